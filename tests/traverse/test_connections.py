"""Routes that come back to a station, and the lines that are measured beside the legs."""

import cmath
import math

import pytest

from tests.support import near, sample_job
from tests.traverse.jobs import KNOWN, assert_true, parameters_of, route_of, site

# From PM102 to T1, then round T2, T3 and T4.
CONNECTED = [
    ("PM102", ["PM101", "T1"]),
    ("T1", ["PM102", "T2"]),
    ("T2", ["T1", "T3", "C2"]),
    ("T3", ["T2", "T4"]),
    ("T4", ["T3", "T1"]),
]
ROUTE = ["PM102", "T1", "T2", "T3", "T4", "T1"]


def connected(write, rows, known=KNOWN[:2]):
    return parameters_of(write, site(), rows, known) | {"ANGLE_FORMAT": 2}


def spoiled(rows, ends, column, error):
    return [
        row | {column: row[column] + error} if (row["station"], row["target"]) in ends else row
        for row in rows
    ]


@pytest.mark.parametrize("method", range(4))
@pytest.mark.parametrize("closing", [["T4", "T2"], ["T4", "PM102"]])
def test_a_connection_followed_by_a_loop_closes(run, write, method, closing):
    rows = site().observe([*CONNECTED, ("T1", closing)])

    outcome = run("traverse", **connected(write, rows), METHOD=method)

    assert route_of(outcome) == ROUTE
    assert_true(outcome, site(), ["T1", "T2", "T3", "T4", "C2"])
    assert outcome["ANGULAR_MISCLOSE"] == near(0, 0.02)
    assert (outcome["LINEAR_MISCLOSE"], outcome["HEIGHT_MISCLOSE"]) == near((0, 0), 0.0005)
    assert outcome["PASSED"] is True
    assert "does not check the connection through PM102 and T1" in outcome.warnings
    assert "no closure checks its connection" in outcome.report


def test_a_loop_keeps_its_misclose_from_its_connection(run, write):
    """A square of 100 m, whose first angle is 8" too large and whose last side is 20 mm too long."""
    book = (
        "station,target,hz,horizontal_distance\nA,B,0,50\nB,A,0,\nB,C,180,100\nC,B,0,\n"
        "C,D,270 00 08,100\nD,C,0,\nD,E,270,100\nE,D,0,\nE,B,270,100.02\nB,E,0,\nB,C,270,\n"
    )
    sides = [(0, 100), (90 + 6 / 3600, 100), (180 + 4 / 3600, 100), (270 + 2 / 3600, 100.02)]
    vectors = [cmath.rect(length, math.radians(bearing)) for bearing, length in sides]
    at_d = 50 + sum(vectors[:2]) - sum(vectors) * 200 / 400.02

    outcome = run(
        "traverse",
        FIELD_BOOK=write("book.csv", book),
        CONTROL_FILE=write("control.csv", "name,easting,northing\nA,0,0\n"),
        START_BEARING="0",
    )

    stations = outcome.named("STATIONS")
    assert outcome["ANGULAR_MISCLOSE"] == near(-8, 1e-6)
    assert outcome["LINEAR_MISCLOSE"] == near(abs(sum(vectors)), 1e-6)
    assert (stations["B"]["easting"], stations["B"]["northing"]) == near((0, 50), 1e-6)
    assert (stations["D"]["northing"], stations["D"]["easting"]) == near(
        (at_d.real, at_d.imag), 1e-6
    )
    assert outcome["GRID_AREA"] == near(10_001, 1)


def test_a_blunder_in_a_connected_loop_is_found(run, write):
    rows = site().observe([*CONNECTED, ("T1", ["T4", "PM102"])])

    outcome = run("traverse", **connected(write, spoiled(rows, [("T3", "T4")], "hz_deg", 2 / 60)))

    assert outcome["PASSED"] is False
    assert "angle at T3 is about 2' too large" in outcome.warnings


def test_least_squares_counts_a_closing_angle_turned_in_parts_once(run, write):
    parameters = connected(write, site().observe([*CONNECTED, ("T1", ["T4", "PM102"])]))

    along_route = run("traverse", **parameters, METHOD=3).named("STATIONS")["T3"]

    in_network = run("adjustnetwork", **parameters).named("STATIONS")["T3"]
    assert along_route["sd_easting"] == near(in_network["sd_easting"], 1e-6)
    assert along_route["sd_northing"] == near(in_network["sd_northing"], 1e-6)


def test_a_loop_on_the_way_of_a_link_closes_by_itself(run, write):
    setups = [*CONNECTED, ("T1", ["T4", "PM103"]), ("PM103", ["T1", "PM104"])]
    rows = spoiled(site().observe(setups), [("T2", "T3"), ("T3", "T2")], "slope_distance", 0.5)

    outcome = run("traverse", **connected(write, rows, KNOWN))

    assert route_of(outcome) == [*ROUTE, "PM103"]
    assert outcome["LINEAR_MISCLOSE"] == near(0.5, 0.005)
    assert "Linear misclose, loop from T1" in outcome.errors
    assert_true(outcome, site(), ["T1"])


def test_a_connected_loop_may_be_given_as_the_route(run, write):
    parameters = connected(write, site().observe(CONNECTED))

    outcome = run("traverse", **parameters, ROUTE=", ".join(ROUTE))

    assert route_of(outcome) == ROUTE
    assert outcome["LINEAR_MISCLOSE"] == near(0, 0.0005)


@pytest.mark.parametrize(
    ("setups", "levelled"),
    [
        (CONNECTED, ("PM102", "T2")),
        ([*CONNECTED[:4], ("T4", ["T3", "PM102"])], ("T1", "T2")),
    ],
)
def test_bench_marks_on_a_loop_leave_none_of_it_unchecked(run, write, setups, levelled):
    rows = spoiled(site().observe(setups), [("T3", "T4")], "target_height", 0.3)
    rows = spoiled(rows, [("T4", "T3")], "instrument_height", 0.3)
    control = "name,easting,northing,height\n"
    for name in ("PM101", "PM102", "T1", "T2"):
        easting, northing, height = sample_job.TRUTH[name]
        position = f"{easting},{northing}" if name in KNOWN else ","
        control += f"{name},{position},{height if name in levelled else ''}\n"
    parameters = connected(write, rows) | {"CONTROL_FILE": write("levels.csv", control)}

    outcome = run("traverse", **parameters)

    assert outcome["HEIGHT_MISCLOSE"] == near(0.3, 0.001)
    assert outcome["PASSED"] is False


@pytest.mark.parametrize("tool", ["traverse", "radiations"])
def test_the_line_to_the_backsight_can_be_the_datum_line(run, write, tool):
    rows = spoiled(site().observe(CONNECTED), [("PM102", "PM101")], "slope_distance", 0.012)
    computed = run(tool, **connected(write, rows))

    outcome = run(
        "datumline",
        INPUT=computed["STATIONS"],
        MEASURED=computed["MEASURED_LINES"],
        DATUM_FROM="PM102",
        DATUM_TO="PM101",
    )

    assert outcome.rows("COMPARISONS")[0]["difference"] == near(0.012, 0.0005)


@pytest.mark.parametrize("tool", ["traverse", "adjustnetwork"])
def test_a_starting_bearing_that_may_be_the_backsights_is_queried(run, write, tool):
    rows = site().observe(CONNECTED)
    parameters = connected(write, rows, ["PM102"]) | {"START_BEARING": "10"}

    assert "give PM101 as 'Starting bearing is to'" in run(tool, **parameters).warnings
    assert "START_TARGET" not in run(tool, **parameters, START_TARGET="T1").warnings


def test_a_point_with_only_directions_is_not_dropped_in_silence(run, write):
    book = "station,target,hz\nA,B,0\nA,X,40\nB,X,0\nB,A,50\n"
    control = "name,easting,northing\nA,0,0\nB,100,0\n"

    outcome = run(
        "radiations", FIELD_BOOK=write("book.csv", book), CONTROL_FILE=write("marks.csv", control)
    )

    assert "No bearing with a distance reaches X" in outcome.warnings


def test_a_free_station_with_one_distance_gives_its_side_shots(run, write):
    book = "station,target,hz,horizontal_distance\nX,A,0,30\nX,B,90,\nX,P,180,10\n"
    control = "name,easting,northing\nA,100,130\nB,140,100\n"

    outcome = run(
        "traverse", FIELD_BOOK=write("book.csv", book), CONTROL_FILE=write("marks.csv", control)
    )

    point = outcome.named("SIDE_SHOTS")["P"]
    assert (point["easting"], point["northing"]) == near((100, 90), 1e-5)
