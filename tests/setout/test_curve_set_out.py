"""Published values are from Walker and Awange 2018, chapter 8, recomputed where it has misprints."""

import math

import pytest
from qgis.core import QgsVectorLayer, QgsWkbTypes
from scipy.special import fresnel

from tests.setout.support import MM, TENTH_SECOND, assert_values, position, refused
from tests.support import dms, near
from tests.support.layers import render, rows_of

BOOK = {
    "POINT": "100,500",
    "CHAINAGE": 1328.450,
    "BEARING": "35 20 30",
    "DEFLECTION": "80",
    "RADIUS": 200,
    "INTERVAL": 50,
}
BOOK_PEGS = {
    "CH1350": (dms(3, 5, 12.5), 21.540, 113.388, 516.874),
    "CH1400": (dms(10, 14, 55.6), 71.169, 150.840, 549.803),
    "CH1450": (dms(17, 24, 38.7), 119.688, 195.275, 572.442),
    "CH1500": (dms(24, 34, 21.8), 166.339, 243.930, 583.385),
    "CH1550": (dms(31, 44, 4.9), 210.395, 293.779, 581.950),
    "CH1600": (dms(38, 53, 48.0), 251.167, 341.723, 568.226),
    "CT1": (40, 257.115, 348.746, 565.064),
}
NORTHWARDS = {"POINT": "0,0", "BEARING": "0"}
SPIRALS = NORTHWARDS | {"DEFLECTION": "40", "RADIUS": 300, "TRANSITION_LENGTH": 60}


def test_the_books_curve_by_deflection_chord_and_coordinates(run):
    pegs = run("curvesetout", **BOOK).named("PEGS")

    assert pegs.keys() == {*BOOK_PEGS, "TC1", "CR1", "IP1", "CEN1"}
    for name, (deflection, chord, easting, northing) in BOOK_PEGS.items():
        assert pegs[name]["deflection_deg"] == near(deflection, TENTH_SECOND)
        assert_values(pegs[name], chord=chord, easting=easting, northing=northing)
    assert pegs["CH1350"]["deflection"] == "3°05'12.5\""
    assert_values(pegs["CT1"], chainage=1607.703)
    assert_values(pegs["IP1"], chainage=1496.270, deflection_deg=0, chord=167.820)
    assert_values(pegs["CEN1"], deflection_deg=90, chord=200)


def test_the_books_elements_and_check_chords(run):
    outcome = run("curvesetout", **BOOK)

    assert_values(outcome, TANGENT_LENGTH=167.820, CURVE_LENGTH=279.253, LONG_CHORD=257.115)
    for fact in (
        *("External 61.081", "Mid-ordinate 46.791"),
        *("In chord 21.540", "Through chord 49.870", "Out chord 7.702"),
    ):
        assert fact in outcome.report
    chords = [outcome.named("PEGS")[name]["check_chord"] for name in BOOK_PEGS]
    assert chords == near([21.540, *[49.870] * 5, 7.702], MM)


def test_offsets_and_the_far_end_follow_the_circles_formulas(run):
    pegs = run("curvesetout", **BOOK).named("PEGS")

    whole = math.radians(80)
    for name in ("CH1350", "CH1500", "CR1"):
        turn = (pegs[name]["chainage"] - 1328.450) / 200
        assert_values(
            pegs[name],
            1e-6,
            tangent_distance=200 * math.sin(turn),
            tangent_offset=200 * (1 - math.cos(turn)),
            back_tangent_distance=200 * math.sin(whole - turn),
            back_tangent_offset=200 * (1 - math.cos(whole - turn)),
            back_deflection_deg=math.degrees(whole - turn) / 2,
            back_reading_deg=360 - math.degrees(whole - turn) / 2,
            back_chord=400 * math.sin((whole - turn) / 2),
            chord_distance=200 * (math.sin(whole / 2) + math.sin(turn - whole / 2)),
            chord_offset=200 * (math.cos(turn - whole / 2) - math.cos(whole / 2)),
        )


def test_the_same_curve_from_its_ip(run):
    tangent, bearing = 200 * math.tan(math.radians(40)), math.radians(dms(35, 20, 30))
    ip = f"{100 + tangent * math.sin(bearing)},{500 + tangent * math.cos(bearing)}"

    given = BOOK | {"POINT": ip, "KNOWN_POINT": 1, "CHAINAGE": 1496.270}
    pegs = run("curvesetout", **given).named("PEGS")

    assert_values(pegs["TC1"], easting=100, northing=500, chainage=1328.450)
    assert_values(pegs["CH1500"], easting=243.930, northing=583.385)


def test_the_books_haul_road_with_offsets(run):
    outcome = run(
        "curvesetout",
        POINT="994,3111",
        CHAINAGE=211,
        BEARING="360",
        DEFLECTION="81",
        RADIUS=105,
        INTERVAL=25,
        OFFSETS="formation ±31, pavement L20 R20",
    )

    pegs = outcome.named("PEGS")
    assert_values(outcome, TANGENT_LENGTH=89.678, CURVE_LENGTH=148.440, LONG_CHORD=136.384)
    assert "External 33.084" in outcome.report
    assert_values(pegs["CH225"], easting=994.932, northing=3124.959)
    assert_values(pegs["CH300"], easting=1029.514, northing=3189.719)
    assert_values(pegs["CT1"], chainage=359.440, easting=1082.574, northing=3214.707)
    lines = outcome.named("LINES", "offset")
    for offset, label, radius in (
        (-31, "L31", 136),
        (-20, "L20", 125),
        (20, "R20", 85),
        (31, "R31", 74),
    ):
        assert_values(lines[offset], radius=radius, length=radius * math.radians(81))
        peg = pegs[f"CH300{label}"]
        assert math.dist(position(peg), (1099, 3111)) == near(radius, 1e-6)
        assert peg["station"] == f"TC1{label}"
        assert_values(
            peg, deflection_deg=math.degrees(89 / 210), chord=2 * radius * math.sin(89 / 210)
        )
    assert pegs["CH300L31"]["code"] == "formation"


def test_clothoid_transitions_to_a_tenth_of_a_millimetre(run):
    outcome = run("curvesetout", **SPIRALS)

    pegs = outcome.named("PEGS")
    assert_values(pegs["SC1"], 1e-4, tangent_distance=59.9400, tangent_offset=1.9986)
    assert_values(pegs["CS1"], 1e-4, back_tangent_distance=59.9400, back_tangent_offset=1.9986)
    assert pegs["CS1"]["chainage"] - pegs["SC1"]["chainage"] == near(149.4395, 1e-4)
    assert outcome["TANGENT_LENGTH"] == near(139.3630, 1e-4)
    assert pegs["CEN1"]["easting"] - 300 == near(0.4998, 1e-4)
    assert "Its shift 0.500" in outcome.report


def test_the_sheet_sets_the_arc_out_from_the_end_of_the_transition(run):
    sheet = run("curvesetout", **SPIRALS).report.partition("circular arc alone")[2]

    # 20 m of arc on a radius of 300 m.
    assert "Set up on SC1, or on CS1" in sheet
    assert "CH80 80.000 1°54'35.5\" 1°54'35.5\" 19.996" in sheet


def test_a_transition_is_drawn_within_a_tenth_of_a_millimetre(run):
    (line,) = run("curvesetout", **SPIRALS).rows("LINES")

    scale = math.sqrt(math.pi * 300 * 60)
    drawn = line["geometry"].constGet()
    for along in range(1, 60):
        point = drawn.interpolatePoint(along)
        assert (
            math.dist((point.x(), point.y()), [scale * each for each in fresnel(along / scale)])
            < 1e-4
        )


def test_unequal_transitions_end_on_the_leaving_straight(run):
    given = SPIRALS | {"KNOWN_POINT": 1, "TRANSITION_OUT": 25}
    pegs = run("curvesetout", **given).named("PEGS")

    assert position(pegs["IP1"]) == near((0, 0), 1e-6)
    assert math.degrees(math.atan2(*position(pegs["ST1"]))) == near(40, 1e-8)
    assert pegs["ST1"]["chainage"] - pegs["CS1"]["chainage"] == near(25, 1e-9)


def test_a_curve_may_be_all_transition(run):
    given = SPIRALS | {"DEFLECTION": f"{math.degrees(0.2):.10f}°"}
    pegs = run("curvesetout", **given).named("PEGS")

    assert_values(pegs["SS1"], chainage=60, easting=1.9986, northing=59.9400)
    assert_values(pegs["ST1"], chainage=120)


def test_a_left_curve_is_read_backwards_round_the_circle(run):
    peg = run("curvesetout", **BOOK, TURN=1).named("PEGS")["CH1350"]

    assert (peg["deflection"], peg["reading"]) == ("3°05'12.5\"", "356°54'47.5\"")
    assert peg["tangent_offset"] == near(200 * (1 - math.cos(21.55 / 200)), 1e-6)
    assert peg["chord_offset"] > 0


def test_a_loop_has_no_ip(run):
    outcome = run("curvesetout", **NORTHWARDS, DEFLECTION="270", RADIUS=15)

    pegs = outcome.named("PEGS")
    assert "IP1" not in pegs
    assert outcome["TANGENT_LENGTH"] is None
    assert_values(pegs["CT1"], easting=15, northing=-15, deflection_deg=135)


@pytest.mark.pitfall("A deed's curve cannot be entered")
@pytest.mark.parametrize("size", [{"ARC_LENGTH": 100}, {"CHORD": 95.88511}])
def test_a_curve_by_its_arc_or_chord(run, size):
    """A deed's curve cannot be entered."""
    outcome = run("curvesetout", **NORTHWARDS, RADIUS=100, **size)

    assert_values(outcome, LONG_CHORD=95.885, CURVE_LENGTH=100)
    assert "long chord 28°38'52.4\"" in outcome.report


@pytest.mark.pitfall("Arcs become chords")
def test_an_arc_survives_a_geopackage(run, tmp_path):
    """Arcs become chords."""
    path = tmp_path / "lines.gpkg"
    run("curvesetout", **NORTHWARDS, DEFLECTION="90", RADIUS=10, LINES=path)

    (line,) = rows_of(QgsVectorLayer(str(path)))
    assert QgsWkbTypes.isCurvedType(line["geometry"].wkbType())
    assert line["geometry"].constGet().nCoordinates() == 3
    assert line["geometry"].length() == near(15.708, MM)


@pytest.mark.pitfall("Metres added to degrees")
def test_a_point_in_degrees_is_refused_with_its_zone(run):
    """Metres added to degrees."""
    with refused("EPSG:7855"):
        run("curvesetout", **BOOK | {"POINT": "148.545,-34.954 [EPSG:7844]"})


def test_grid_distances_are_flagged_and_a_csf_brings_them_to_the_ground(run):
    on_grid = BOOK | {"POINT": "500000,6305000 [EPSG:7855]"}

    assert "grid distances" in run("curvesetout", **on_grid).warnings
    outcome = run("curvesetout", **on_grid, CSF=0.9995)
    assert not outcome.warnings
    assert outcome["PEGS"].crs().authid() == "EPSG:7855"
    assert_values(
        outcome.named("PEGS")["CT1"],
        chord=257.115 / 0.9995,
        chainage=1607.703,
        northing=6305065.064,
    )
    assert "Through chord 49.895" in outcome.report


def test_a_grid_in_feet_keeps_its_unit(run):
    given = BOOK | {"POINT": "6000100,2100500", "CRS": "EPSG:2227", "OFFSETS": "12"}
    pegs = run("curvesetout", **given).named("PEGS")

    assert_values(pegs["CH1400"], chord=71.169, easting=6000150.840, northing=2100549.803)
    assert_values(pegs["CH1400R12"], offset=12)


def test_the_map_labels_the_centre_line_alone(run):
    outcome = run("curvesetout", **BOOK, OFFSETS="±10")

    labels = set(render([outcome["PEGS"], outcome["LINES"]])[1])
    assert {"CH1400", "CR1", "IP1"} <= labels
    assert not [label for label in labels if label.endswith(("L10", "R10"))]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"OFFSETS": "200"}, ["200.000 m right", "centre", "IP1"]),
        ({"OFFSETS": "-250", "TURN": 1}, ["250.000 m left", "centre"]),
        ({"TRANSITION_LENGTH": 300}, ["more than the deflection"]),
        ({"BEARING": "35.2030"}, ["has no unit"]),
        ({"BEARING": "400"}, ["0° to 360°"]),
        ({"DEFLECTION": "-80"}, ["without a sign"]),
        ({"DEFLECTION": "0"}, ["more than 0°"]),
        ({"DEFLECTION": "200", "KNOWN_POINT": 1}, ["has no IP"]),
        ({"DEFLECTION": None}, ["just one"]),
        ({"ARC_LENGTH": 50}, ["just one"]),
        ({"DEFLECTION": None, "CHORD": 401}, ["does not fit"]),
        ({"DEFLECTION": None, "CHORD": 100, "TRANSITION_LENGTH": 5}, ["not the chord"]),
        ({"CHAINAGE": 1e15}, ["too great"]),
        ({"RADIUS": 0}, ["more than 0"]),
        ({"INTERVAL": 0.00001}, ["over the limit of 5,000,000"]),
        ({"POINT": "6305000,683000", "CRS": "EPSG:7855"}, ["swapped"]),
    ],
)
def test_bad_input_is_refused(run, change, words):
    with refused(*words):
        run("curvesetout", **BOOK | change)


def test_a_script_may_give_the_offsets_as_a_list(run):
    lines = run("curvesetout", **BOOK, OFFSETS=[-3, 4.5]).rows("LINES")

    assert sorted(line["offset"] for line in lines) == [-3, 0, 4.5]


def test_offsets_may_be_written_with_their_metres_but_not_in_a_job_in_feet(run):
    lines = run("curvesetout", **BOOK, OFFSETS="3.5m left, 6 m").rows("LINES")

    assert sorted(line["offset"] for line in lines) == [-3.5, 0, 6]
    with refused("'3.5m' is not clear"):
        run("curvesetout", **BOOK | {"POINT": "6500000,1900000"}, OFFSETS="3.5m", CRS="EPSG:2229")


def test_a_typed_map_grid_point_with_no_crs_still_warns_of_grid_chords(run):
    assert "grid distances" in run("curvesetout", **BOOK | {"POINT": "400000,6000000"}).warnings
    assert not run("curvesetout", **BOOK).warnings
