"""Free stations and intersections. A1 to A3 are from Walker & Awange 2018."""

import math

import pytest
from qgis.core import QgsProcessingException

from tests.adjustment.networks import KNOWN, TRUTH, coordinates, on_grid, spoil, survey_of
from tests.support import near

MARKS = TRUTH | {"FS": (683168.42, 6305112.75, 861.305), "ECC": (683032.9, 6305062.4, 862.5)}
ON_CIRCLE = "name,easting,northing\nA,-100,0\nB,0,100\nC,100,0\n"


def position(outcome):
    return outcome["EASTING"], outcome["NORTHING"]


def test_a1_free_station(run, write):
    outcome = run(
        "freestation",
        SIGHTS="A, 0, 295.055\nB, 48 53 15, 304.864",
        CONTROL_FILE=write("control.csv", "name,easting,northing\nA,1000,5000\nB,1160,5190\n"),
        SD_DIRECTION=10 / math.sqrt(2),
        SD_DISTANCE=10,
        SD_PPM=0,
        SD_CENTRING=0,
    )

    assert position(outcome) == near((1281.0567, 4910.2040), 5e-5)
    assert (outcome["VARIANCE_FACTOR"], outcome["DEGREES_OF_FREEDOM"]) == (near(0.689, 5e-4), 1)
    back, to_a, fore, to_b = outcome.rows("RESIDUALS")
    assert fore["residual_sec"] - back["residual_sec"] == near(-7.6, 0.05)
    assert (to_a["residual"], to_b["residual"]) == near((-0.0022, -0.0026), 5e-5)
    station = outcome.named("STATIONS")["FS1"]
    variances = station["sd_easting"] ** 2, station["sd_northing"] ** 2
    assert variances == near((1.609e-4, 1.813e-4), 5e-8)


def test_a2_trilateration(run, write):
    control = "name,e,n\nA,1188.113,5333.960\nB,1069.120,5290.789\nC,1046.174,5348.466\n"

    outcome = run(
        "freestation",
        SIGHTS="A;;152,42\nB;;138,58\nC;;84,11",
        CONTROL_FILE=write("control.csv", control),
        SD_PPM=0,
        SD_CENTRING=0,
    )

    assert position(outcome) == near((1069.2371, 5429.3601), 5e-5)
    assert outcome["ORIENTATION"] is None


def test_a3_intersection_by_distances(run):
    outcome = run(
        "intersection",
        FIRST_POINT="417.584,7402.710",
        FIRST_DISTANCE=70.116,
        SECOND_POINT="322.099,7432.392",
        SECOND_DISTANCE=36.248,
    )

    assert position(outcome) == near((357.704, 7439.188), 5e-4)
    assert "The other solution is at" in outcome.report


@pytest.mark.parametrize(("side", "expected"), [(0, (1038.434, 905.764)), (1, (1030.661, 954.856))])
def test_a3_intersection_by_angles(run, side, expected):
    outcome = run(
        "intersection",
        FIRST_POINT="892.387,907.800",
        FIRST_ANGLE="9 47 47",
        SECOND_POINT="1194.656,955.662",
        SECOND_ANGLE="8 42 58",
        SIDE=side,
    )

    assert position(outcome) == near(expected, 5e-4)
    assert "cut at only 18°31'" in outcome.warnings


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"FIRST_BEARING": "45", "SECOND_BEARING": "N45W"}, (50, 50)),
        ({"FIRST_BEARING": "135", "SECOND_ANGLE": "45"}, (50, -50)),
        ({"FIRST_DISTANCE": 60, "SECOND_DISTANCE": 80, "SIDE": 1}, (36, 48)),
        ({"FIRST_DISTANCE": 60 / 0.96, "SECOND_DISTANCE": 80 / 0.96, "CSF": 0.96}, (36, -48)),
        ({"FIRST_BEARING": "90", "SECOND_DISTANCE": 30}, (70, 0)),
        ({"FIRST_BEARING": "90", "SECOND_DISTANCE": 30, "FARTHER": True}, (130, 0)),
        ({"FIRST_DISTANCE": 125, "SECOND_BEARING": "0"}, (100, 75)),
        ({"FIRST_DISTANCE": 125, "SECOND_ANGLE": "90"}, (100, -75)),
    ],
)
def test_any_pairing_intersects(run, given, expected):
    outcome = run("intersection", FIRST_POINT="0,0", SECOND_POINT="100,0", **given)

    assert position(outcome) == near(expected, 1e-7)
    assert [row["to_name"] for row in outcome.rows("LINES")] == ["New point"] * 2


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"FIRST_DISTANCE": 40, "SECOND_DISTANCE": 50}, "cannot meet"),
        ({"FIRST_DISTANCE": 50, "SECOND_DISTANCE": 50}, "only graze"),
        ({"FIRST_BEARING": "10", "SECOND_BEARING": "10"}, "do not meet ahead"),
        ({"FIRST_BEARING": "225", "SECOND_BEARING": "315"}, "do not meet ahead"),
        ({"FIRST_ANGLE": "100", "SECOND_ANGLE": "90"}, "do not meet ahead"),
        ({"FIRST_BEARING": "0", "SECOND_DISTANCE": 50}, "never comes to"),
        ({"FIRST_ANGLE": "200", "SECOND_ANGLE": "10"}, "inner angle"),
        ({"FIRST_BEARING": "10"}, "from the second point: it has 0"),
        ({"FIRST_BEARING": "47.515", "SECOND_BEARING": "0"}, "has no unit"),
    ],
)
def test_an_impossible_intersection_is_refused(run, given, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("intersection", FIRST_POINT="0,0", SECOND_POINT="100,0", **given)


@pytest.mark.parametrize(
    ("station", "targets", "ranged"),
    [
        ("FS", KNOWN, KNOWN),
        ("FS", KNOWN[:3], []),
        ("FS", ["PM102", "PM104"], ["PM102", "PM104"]),
        ("ECC", ["PM102", "PM104"], ["PM102"]),
    ],
    ids=["everything", "angles alone", "two marks", "eccentric"],
)
def test_a_free_station_and_its_side_shot_are_true_on_the_grid(
    run, write, station, targets, ranged
):
    survey = survey_of(MARKS)
    rows = [
        row if row["target"] in (*ranged, "T1") else row | {"slope_distance": None}
        for row in survey.observe([(station, [*targets, "T1"])])
    ]

    outcome = run("freestation", **on_grid(write, rows, survey.control(KNOWN)))

    assert (*position(outcome), outcome["STATION_HEIGHT"]) == near(MARKS[station], 1e-4)
    assert coordinates(outcome.named("SIDE_SHOTS")["T1"]) == near(MARKS["T1"], 1e-4)
    east, north = (MARKS[targets[0]][axis] - MARKS[station][axis] for axis in (0, 1))
    assert outcome["ORIENTATION"] == near(math.degrees(math.atan2(east, north)) % 360, 1e-3)


def test_a_free_station_names_the_sight_that_is_wrong(run, write):
    survey = survey_of(MARKS)
    rows = spoil(survey.observe([("FS", KNOWN)]), "FS", "PM103", "hz_deg", 1)

    outcome = run("freestation", **on_grid(write, rows, survey.control(KNOWN)))

    assert "The direction from FS to PM103 is about 1°00' too large" in outcome.warnings
    assert position(outcome) == near(MARKS["FS"][:2], 1e-4)
    assert outcome["PASSED"] is False


def test_a_known_mark_can_be_fixed_afresh(run, write):
    survey = survey_of(MARKS)
    control = survey.control(KNOWN)
    control[1]["easting"] += 1
    parameters = on_grid(write, survey.observe([("PM102", ["PM101", "PM103", "PM104"])]), control)

    with pytest.raises(QgsProcessingException, match="Every set-up is on a known mark"):
        run("freestation", **parameters)
    assert position(run("freestation", **parameters, FREE_STATION="PM102")) == near(
        MARKS["PM102"][:2], 1e-4
    )


@pytest.mark.parametrize(("south", "is_near"), [(105, True), (92, True), (30, False), (200, False)])
def test_it_warns_near_the_danger_circle(run, write, south, is_near):
    angle = math.degrees(math.atan2(100, south))

    outcome = run(
        "freestation",
        SIGHTS=f"A, 0\nB, {angle:.10f}°\nC, {2 * angle:.10f}°",
        CONTROL_FILE=write("control.csv", ON_CIRCLE),
    )

    assert position(outcome) == near((0, -south), 1e-4)
    assert ("danger circle" in outcome.warnings) == is_near
    assert outcome["PASSED"] is None


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("A, 0\nB, 45\nC, 90", "danger circle"),
        ("A, 0\nB, 45", "too few to fix a free station"),
        ("A, , 100\nC, , 150", "use 'Intersection'"),
        ("A, 0, 100\nB 45 00 00", "Typed sights, line 2"),
        ("A, 0, 100\nB, 45, -3", "Typed sights, line 2"),
    ],
)
def test_a_free_station_that_cannot_be_fixed_is_refused(run, write, typed, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("freestation", SIGHTS=typed, CONTROL_FILE=write("control.csv", ON_CIRCLE))
