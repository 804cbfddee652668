"""`adjustnetwork` from field books, against a simulation of the truth and a real network."""

import math
from collections import defaultdict

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.optimize import least_squares

from tests.adjustment.networks import (
    KNOWN,
    NEW,
    NOISE,
    SETUPS,
    TRUTH,
    coordinates,
    on_grid,
    survey_of,
)
from tests.support import near, sample_job, shared
from tests.support.layers import point_layer, render
from tests.support.simulation import Survey, as_csv

GSI = "data/fieldbooks/gsi16/network.GSI"


def assert_true(outcome, names=NEW, truth=TRUTH, tolerance=1e-4):
    stations = outcome.named("STATIONS")
    for name in names:
        assert coordinates(stations[name]) == near(truth[name], tolerance), name


def test_an_error_free_book_gives_the_truth_on_the_grid(run, write):
    survey = survey_of(collimation=12, index_error=-9)
    rows = survey.observe(SETUPS, rounds=2, reset_circle=True)

    outcome = run("adjustnetwork", **on_grid(write, rows, survey.control(KNOWN)))

    assert_true(outcome)
    assert outcome["DEGREES_OF_FREEDOM"] == 3 * 24 - 3 * 4 - 6
    assert outcome["PASSED"] is True


def test_long_steep_lines_at_the_edge_of_the_zone_give_the_truth(run, write):
    truth = {
        name: (
            790_000 + 15 * (east - 683_000),
            6_300_000 + 15 * (north - 6_305_000),
            60 * (up - 850),
        )
        for name, (east, north, up) in TRUTH.items()
    }
    survey = survey_of(truth, xi=6, eta=-8)
    control = survey.control(KNOWN, geoid=True)

    outcome = run("adjustnetwork", **on_grid(write, survey.observe(SETUPS), control))

    assert_true(outcome, truth=truth, tolerance=5e-4)


def test_a_station_with_angles_alone_is_intersected_in_three_dimensions(run, write):
    survey = survey_of()
    rows = [
        row | {"slope_distance": None} if row["target"] == "T2" else row
        for row in survey.observe([each for each in SETUPS if each[0] != "T2"])
    ]

    assert_true(run("adjustnetwork", **on_grid(write, rows, survey.control(KNOWN))))


def dense_solution_of_gsi(text):
    """Adjust the file's plan with scipy, sharing no code with the product. Return each position."""
    sets, lengths = defaultdict(list), defaultdict(list)
    for record in text.splitlines():
        words = {word[:2]: word[7:] for word in record.lstrip("*").split()}
        if "42" in words:
            station = words["42"].lstrip("0")
        elif "21" in words:
            hz, zenith = (int(words[key]) * math.pi / 200e5 for key in ("21", "22"))
            line = station, words["11"].lstrip("0")
            sets[line].append(np.exp(1j * hz) * (1 if zenith < math.pi else -1))
            slope = int(words["31"]) / 1000
            midway = min(zenith, 2 * math.pi - zenith) - 0.87 * slope / (2 * 6_371_000)
            lengths[line].append(
                slope * math.sin(midway) * (1 - 1.55 / 6_371_000)
            )  # Down the tripods.
    vectors = {line: np.mean(sets[line]) * np.mean(lengths[line]) for line in sets}
    places, turns = {"BP04": 0j}, {"BP04": 1}
    for (station, target), vector in [*vectors.items()] * 22:
        if station in turns and target not in turns and (target, station) in vectors:
            places[target] = places[station] + turns[station] * vector
            turns[target] = -turns[station] * vector / vectors[target, station]
    names = list(places)
    at, to = (np.array([names.index(line[end]) for line in vectors]) for end in (0, 1))
    observed, counts = np.array([*vectors.values()]), np.array([*map(len, sets.values())])

    def misfits(unknowns):
        north, east, zeros = np.concatenate(
            [[0], unknowns[:21], [0], unknowns[21:42], [0], unknowns[42:]]
        ).reshape(3, -1)
        joins = (north + 1j * east)[to] - (north + 1j * east)[at]
        turned = np.angle(joins / observed * np.exp(-1j * zeros[at])) / math.radians(5 / 3600)
        return (
            np.concatenate([turned, (abs(joins) - abs(observed)) / 0.002])
            * np.tile(counts, 2) ** 0.5
        )

    start = np.array([*places.values()])[1:]
    zeros = np.angle([turns[name] for name in names[1:]])
    found = least_squares(misfits, np.concatenate([start.real, start.imag, zeros]), method="lm").x
    return dict(zip(names, [0j, *(found[:21] + 1j * found[21:42])]))


def test_the_real_network_adjusts_from_its_raw_file(run):
    outcome = run("adjustnetwork", FIELD_BOOK=shared(GSI))

    assert len(outcome.rows("STATIONS")) == 22
    assert outcome["PASSED"] is True
    assert "BP04 is assumed to be at" in outcome.warnings


def test_the_real_network_has_the_shape_of_an_independent_solution(run):
    expected = dense_solution_of_gsi(shared(GSI).read_text())

    outcome = run("adjustnetwork", FIELD_BOOK=shared(GSI), SD_CENTRING=0, SD_PPM=0, BLUNDERS=1)

    found = {name: coordinates(row)[:2] for name, row in outcome.named("STATIONS").items()}
    for one in expected:
        for other in expected:
            length = abs(expected[one] - expected[other])
            assert math.dist(found[one], found[other]) == near(length, 1e-4)


def radiation(run, write, rounds, **parameters):
    book = "station,target,hz,horizontal_distance\n" + "A,B,0,\nA,P,60,50\n" * rounds
    control = write("control.csv", "name,easting,northing\nA,0,0\nB,0,100\nC,9,9\n")
    # A second set-up makes P a station, and so keeps its correlation with the backsight.
    path = write("book.csv", book + "P,A,0,\n")
    outcome = run("adjustnetwork", FIELD_BOOK=path, CONTROL_FILE=control, **parameters)
    return next(row for row in outcome.rows("LINES") if row["to_name"] == "P")


@pytest.mark.parametrize("rounds", [1, 50])
def test_rounds_do_not_average_the_centring_away(run, write, rounds):
    """Deakin 2012, equation 22."""
    centring = math.degrees(0.002 * math.sqrt(1 / 100**2 + 1 / 50**2 - 0.5 / 5000)) * 3600

    line = radiation(run, write, rounds, SD_PPM=0)

    assert line["sd_bearing_sec"] == near(math.hypot(centring, 5 * math.sqrt(2 / rounds)), 1e-3)
    assert line["sd_distance"] == near(math.hypot(0.002, 0.002 / math.sqrt(rounds)), 1e-7)


def test_a_free_network_keeps_its_shape_and_shows_the_mark_that_is_out(run, write):
    survey = survey_of()
    control = survey.control(KNOWN)
    control[3]["northing"] += 0.08
    parameters = on_grid(write, survey.observe(SETUPS), control)

    minimal, free = (run("adjustnetwork", **parameters, DATUM=each) for each in (1, 2))

    assert_true(minimal, list(TRUTH))
    assert minimal["DEGREES_OF_FREEDOM"] == free["DEGREES_OF_FREEDOM"] == 72 - 24 - 6 + 4
    assert free["VARIANCE_FACTOR"] == near(0, 1e-3)
    marks = [free.named("STATIONS")[name] for name in KNOWN]
    assert sum(row["shift_northing"] for row in marks) == near(0, 1e-6)
    assert min(marks, key=lambda row: row["shift_northing"])["name"] == "PM104"


@pytest.mark.parametrize("as_layer", [False, True])
def test_weighted_control_gives_way_as_its_own_deviations_allow(run, write, as_layer):
    survey = survey_of()
    control = survey.control(KNOWN)
    control[3] |= {"northing": TRUTH["PM104"][1] + 0.08, "sd_easting": 0.2, "sd_northing": 0.2}
    parameters = on_grid(write, survey.observe(SETUPS), control)
    if as_layer:
        parameters |= {"CONTROL_FILE": None, "CONTROL": point_layer(control, sample_job.CRS)}

    outcome = run("adjustnetwork", **parameters)

    assert_true(outcome, [*NEW, "PM104"])
    mark = outcome.named("STATIONS")["PM104"]
    assert (mark["control"], mark["shift_northing"]) == ("weighted", near(-0.08, 1e-4))


def test_the_controls_uncertainty_passes_to_the_new_stations(run, write):
    """Four marks of 100 mm each hold a far better network to 50 mm in height."""
    survey = survey_of()
    parameters = on_grid(write, survey.observe(SETUPS), survey.control(KNOWN))

    outcome = run("adjustnetwork", **parameters, SD_CONTROL=100, SD_CONTROL_HEIGHT=100)

    assert outcome.named("STATIONS")["T2"]["sd_height"] == near(0.05, 1e-4)
    assert outcome.named("STATIONS")["T2"]["sd_easting"] > 0.05


@pytest.mark.parametrize(("target", "bearing"), [("", "90"), ("RO", "30")])
def test_one_mark_and_a_bearing_orient_a_network(run, write, target, bearing):
    book = "station,target,hz,horizontal_distance\nA,RO,10,\nA,B,70,100\nB,A,0,100\nB,C,90,50\n"

    outcome = run(
        "adjustnetwork",
        FIELD_BOOK=write("book.csv", book),
        CONTROL_FILE=write("control.csv", "name,easting,northing\nA,0,0\n"),
        START_BEARING=bearing,
        START_TARGET=target,
    )

    assert coordinates(outcome.named("STATIONS")["C"]) == (near(100, 1e-6), near(50, 1e-6), None)
    assert ("not determined" in outcome.warnings) == (not target)


def test_one_mark_and_no_bearing_is_refused(run, write):
    survey = survey_of()

    with pytest.raises(QgsProcessingException, match=r"Only PM102 is held.*orientation"):
        run("adjustnetwork", **on_grid(write, survey.observe(SETUPS), survey.control(["PM102"])))


def test_heights_are_not_invented_where_none_is_known(run, write):
    survey = survey_of()
    control = [row | {"height": None} for row in survey.control(KNOWN)]

    outcome = run("adjustnetwork", **on_grid(write, survey.observe(SETUPS), control), HEIGHT=862)

    station = outcome.named("STATIONS")["T2"]
    assert coordinates(station) == (*(near(each, 2e-4) for each in TRUTH["T2"][:2]), None)
    assert "to a known height" in outcome.report


@pytest.mark.parametrize(("dimensions", "freedom"), [(1, 48 - 8 - 6), (2, 24 - 4)])
def test_plan_or_heights_can_be_adjusted_alone(run, write, dimensions, freedom):
    survey = survey_of()
    parameters = on_grid(write, survey.observe(SETUPS), survey.control(KNOWN))

    outcome = run("adjustnetwork", **parameters, DIMENSIONS=dimensions)

    axis = 0 if dimensions == 1 else 2
    assert outcome["DEGREES_OF_FREEDOM"] == freedom
    assert coordinates(outcome.named("STATIONS")["T3"])[axis] == near(TRUTH["T3"][axis], 1e-4)


def test_a_plan_alone_is_still_reduced_at_each_lines_own_height(run, write):
    truth = {name: (east, north, 30 * (up - 850)) for name, (east, north, up) in TRUTH.items()}
    survey = survey_of(truth)

    outcome = run(
        "adjustnetwork",
        **on_grid(write, survey.observe(SETUPS), survey.control(KNOWN)),
        DIMENSIONS=1,
    )

    assert coordinates(outcome.named("STATIONS")["T3"])[:2] == near(truth["T3"][:2], 1e-4)


def test_a_grid_in_feet_keeps_its_unit(run, write):
    foot = 1200 / 3937
    truth = {name: (e + 1_317_000, n - 5_655_000, h) for name, (e, n, h) in TRUTH.items()}
    survey = Survey("EPSG:26943", truth)
    control = [
        {key: value if key == "name" else value / foot for key, value in row.items()}
        for row in survey.control(KNOWN)
    ]

    outcome = run(
        "adjustnetwork",
        **on_grid(write, survey.observe(SETUPS), control) | {"CRS": "EPSG:2227", "N_VALUE": 0},
    )

    expected = [value / foot for value in survey.marks["T3"]]
    assert coordinates(outcome.named("STATIONS")["T3"]) == near(expected, 1e-3)


def test_the_map_is_labelled_and_names_stay_text(run, write):
    survey = survey_of(**NOISE)
    text = as_csv(survey.observe(SETUPS)).replace("T2", "<b>T2")
    parameters = on_grid(write, [], survey.control(KNOWN)) | {"FIELD_BOOK": write("b.csv", text)}

    outcome = run("adjustnetwork", **parameters)

    assert "<b>T2" in render([outcome[key] for key in ("STATIONS", "ELLIPSES", "RESIDUALS")])[1]
    assert "<b>" not in outcome.html
