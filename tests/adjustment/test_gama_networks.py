"""Gama's files: the 24 networks with gama-local 2.33's answers, and the rest of the format."""

import json
import math

import pytest
from qgis.core import QgsProcessingException

from tests.adjustment.networks import SQUARE, coordinates, gkf, points, sights
from tests.support import SHARED, near, shared

NAMES = [path.stem for path in sorted(SHARED.glob("data/networks/*.gkf"))]
MILLIMETRES = {"sx_mm", "sy_mm", "sz_mm", "a_mm", "b_mm"}


def as_gama_has_it(row, axes):
    """Return a station in a file's own axes, with its precision in millimetres."""
    along = {"e": "easting", "w": "easting", "n": "northing", "s": "northing"}
    found = {"z": row["height"], "sz_mm": row["sd_height"]}
    found |= {"a_mm": row["semi_major"], "b_mm": row["semi_minor"]}
    for axis, letter in zip("xy", axes):
        found[axis] = (row[along[letter]] or 0) * (-1 if letter in "sw" else 1)
        found[f"s{axis}_mm"] = row[f"sd_{along[letter]}"]
    return {key: (value or 0) * (1000 if key in MILLIMETRES else 1) for key, value in found.items()}


@pytest.mark.parametrize("name", NAMES or ["absent"])
def test_a_network_has_the_answer_of_gama(run, name):
    expected = json.loads(shared(f"data/networks/{name}.expected.json").read_text())

    outcome = run("adjustnetwork", FIELD_BOOK=shared(f"data/networks/{name}.gkf"))

    assert outcome["DEGREES_OF_FREEDOM"] == expected["dof"]
    assert math.sqrt(outcome["VARIANCE_FACTOR"]) == near(expected["sigma_ratio"], 1e-4)
    assert outcome["PASSED"] == expected["chi2_test_passed"]
    redundancies = [row["redundancy"] for row in outcome.rows("RESIDUALS")]
    assert sum(redundancies) == near(expected["dof"], 1e-4)
    stations = outcome.named("STATIONS")
    for point, values in expected["points"].items():
        found, bearing = as_gama_has_it(stations[point], expected["axes_xy"]), None
        for key, value in values.items():
            if key == "bearing_deg":
                bearing = value
            else:
                assert found[key] == near(value, 0.005 if key in MILLIMETRES else 5e-6), point
        if bearing is not None:
            turn = math.remainder(stations[point]["major_bearing_deg"] - bearing, 180)
            assert turn == near(0, 0.02)


def test_ghilanis_blunder_is_named_and_can_be_set_aside(run):
    path = shared("data/networks/Ghilani21_10_DistanceAngle_fix.gkf")

    kept, set_aside = (run("adjustnetwork", FIELD_BOOK=path, BLUNDERS=each) for each in (0, 2))

    (suspect,) = (row for row in kept.rows("RESIDUALS") if row["suspect"])
    assert abs(suspect["standardised_residual"]) == near(3.14, 0.005)
    assert "The angle at D from A to B is about 1' too large. It is still in" in kept.warnings
    assert "It is set aside" in set_aside.report
    assert set_aside["DEGREES_OF_FREEDOM"] == 9


@pytest.mark.parametrize("angles", ["left-handed", "right-handed"])
@pytest.mark.parametrize("axes", ["ne", "sw", "es", "wn", "en", "nw", "se", "ws"])
def test_every_way_of_laying_the_axes_gives_the_same_point(run, write, axes, angles):
    def placed(east, north):
        x, y = ({"e": east, "w": -east, "n": north, "s": -north}[letter] for letter in axes)
        return f'x="{x}" y="{y}"'

    angle = "90-0-0" if angles == "left-handed" else "300"
    body = f"""<point id="A" {placed(100, 200)} fix="xy"/><point id="B" {placed(100, 300)} fix="xy"/>
        <point id="P" adj="xy"/>
        <obs from="A"><angle bs="B" fs="P" val="{angle}"/><distance to="P" val="50"/></obs>"""
    path = write("a.gkf", gkf(body, f'axes-xy="{axes}" angles="{angles}"'))

    found = run("adjustnetwork", FIELD_BOOK=path).named("STATIONS")["P"]

    assert coordinates(found) == (near(150, 1e-6), near(200, 1e-6), None)
    assert found["sd_easting"] == near(0.003, 1e-7)


@pytest.mark.parametrize(
    ("fixed", "lines", "kinds"),
    [
        ("AB", "AB AE AD BA BE BC EA EC ED", "direction"),
        ("ABC", "EA EB EC DA DC DE", "direction"),
        ("ABC", "EA EB EC DA DC DE", "distance"),
        ("AB", "CA CB CD DA DB DC EA EB EC", "direction"),
        ("AC", "BA BE EB ED DE DC", "direction distance"),
        ("A", "AB BC CD DE", "azimuth distance"),
    ],
    ids=["intersections", "resections", "trilateration", "Hansen", "unoriented", "bearings"],
)
def test_starting_coordinates_are_found(run, write, fixed, lines, kinds):
    path = write("a.gkf", gkf(points(SQUARE, fixed) + sights(SQUARE, lines, kinds)))

    stations = run("adjustnetwork", FIELD_BOOK=path).named("STATIONS")

    for name in "CDE":
        assert coordinates(stations[name])[:2] == near(SQUARE[name][:2], 1e-5)


def test_slope_distances_and_zeniths_give_three_dimensions(run, write):
    observed = sights(SQUARE, "AB AE EA EC ED CB CE", "direction s-distance z-angle")
    path = write("a.gkf", gkf(points(SQUARE, "AB", "xyz") + observed))

    stations = run("adjustnetwork", FIELD_BOOK=path).named("STATIONS")

    for name, truth in SQUARE.items():
        assert coordinates(stations[name]) == near(truth, 1e-5)


def test_two_levellings_give_their_weighted_mean_and_its_statistics(run, write):
    """By hand: weights 1 and 1/4, so the mean is 1.001, with 0.8 mm² and redundancies 0.2, 0.8."""
    body = """<point id="A" z="10" fix="z"/><point id="B" adj="z"/><height-differences>
        <dh from="A" to="B" val="1.000" dist="1"/><dh from="A" to="B" val="1.005" dist="4"/>
        </height-differences>"""
    path = write("a.gkf", gkf(body, parameters='sigma-apr="1" sigma-act="apriori"'))

    outcome = run("adjustnetwork", FIELD_BOOK=path)

    station, (first, second) = outcome.named("STATIONS")["B"], outcome.rows("RESIDUALS")
    assert (station["height"], station["sd_height"]) == near((11.001, 0.001 * 0.8**0.5), 1e-9)
    assert station["geometry"].isNull()
    assert outcome["VARIANCE_FACTOR"] == near(5, 1e-6)
    assert (first["residual"], second["residual"]) == near((0.001, -0.004), 1e-9)
    assert (first["redundancy"], second["redundancy"]) == near((0.2, 0.8), 1e-9)
    assert first["standardised_residual"] == near(5**0.5, 1e-6)
    # Baarda's 4.13, for a level of 0.1% and a power of 80%.
    assert first["detectable_blunder"] == near(4.13 * 0.001 / 0.2**0.5, 1e-5)


def test_correlated_observations_are_weighted_by_their_covariance(run, write):
    """By hand: [[1, 1], [1, 4]] gives the second no weight at all."""
    body = """<point id="A" z="10" fix="z"/><point id="B" adj="z"/><height-differences>
        <dh from="A" to="B" val="1.000"/><dh from="A" to="B" val="1.003"/>
        <cov-mat dim="2" band="1">1 1 4</cov-mat></height-differences>"""

    outcome = run("adjustnetwork", FIELD_BOOK=write("a.gkf", gkf(body)))

    assert outcome.named("STATIONS")["B"]["height"] == near(11, 1e-9)
    assert outcome["VARIANCE_FACTOR"] == near(3, 1e-6)


def test_one_matrix_may_hold_many_vectors(run, write):
    vectors = '<vec from="A" to="B" dx="1" dy="2" dz="3"/>' * 400
    band = " ".join(["4 1 0 4 0 0 9 0 0"] * 399 + ["4 1 0 4 0 9"])
    body = f"""<point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" adj="xyz"/>
        <vectors>{vectors}<cov-mat dim="1200" band="2">{band}</cov-mat></vectors>"""

    found = run("adjustnetwork", FIELD_BOOK=write("a.gkf", gkf(body))).named("STATIONS")["B"]

    assert (found["semi_major"], found["sd_height"]) == near(
        (0.001 * 5**0.5 / 20, 0.003 / 20), 1e-9
    )


def test_an_observation_to_a_point_with_no_role_is_left_out_aloud(run, write):
    marks = {name: SQUARE[name] for name in "ABE"}
    body = points(marks, "AB") + sights(SQUARE, "AB AE AC", "direction distance")

    outcome = run("adjustnetwork", FIELD_BOOK=write("a.gkf", gkf(body)))

    assert "2 observations left out" in outcome.warnings
    assert outcome.named("STATIONS").keys() == marks.keys()


@pytest.mark.parametrize(
    ("fixed", "lines", "kinds", "words"),
    [
        ("AB", "AB AE", "direction", "E is not determined. E has only the direction from A to E"),
        ("AB", "EA EB", "distance", "E is not determined: its observations fit two positions"),
        ("AB", "AB AE CD", "direction distance", "Nothing joins C and D to the control"),
        ("A", "AB AE BA BE", "direction distance", "Only A is held.*its orientation"),
        ("", "AB AE BA BE", "direction", "position .*orientation .*scale .*free network"),
    ],
)
def test_a_network_that_cannot_be_solved_says_why(run, write, fixed, lines, kinds, words):
    path = write("a.gkf", gkf(points(SQUARE, fixed) + sights(SQUARE, lines, kinds)))

    with pytest.raises(QgsProcessingException, match=words):
        run("adjustnetwork", FIELD_BOOK=path)


def test_a_network_with_no_control_can_be_adjusted_free(run, write):
    body = points(SQUARE, "") + sights(SQUARE, "AB AE BA BE", "direction distance")

    outcome = run("adjustnetwork", FIELD_BOOK=write("a.gkf", gkf(body)), DATUM=2)

    lengths = {row["from_name"] + row["to_name"]: row for row in outcome.rows("LINES")}
    assert lengths["AE"]["plane_distance"] == near(math.hypot(170, 230), 1e-6)
    assert outcome["DEGREES_OF_FREEDOM"] == 8 - 8 + 3


@pytest.mark.parametrize(
    ("element", "words"),
    [
        ('<obs from="A"><distance to="B" val="x"/></obs>', "line 4, 'val'"),
        ('<obs from="A"><distance to="B" val="-5"/></obs>', "A-B is not more than zero"),
        ('<obs from="A"><distance to="A" val="5"/></obs>', "names one station twice"),
        ('<obs from="A"><distance to="B" val="5" stdev="0"/></obs>', "more than zero"),
        ('<obs from="A"><direction to="B" val="10-61-0"/></obs>', "10-61-0"),
        ('<obs from="A"><bearing to="B" val="5"/></obs>', "<bearing> has no meaning"),
        ('<obs><distance to="B" val="5"/></obs>', "has no 'from'"),
        ('<obs from="A"><dh to="B" val="5"/></obs>', "has no standard deviation"),
        ('<point id="C" fix="xy"/>', "'C' is fixed in a coordinate that it does not have"),
        ('<point id="C" adj="x"/>', "Give xy, z or xyz"),
        ('<obs from="A"><dh to="B" val="5"/><cov-mat dim="2" band="0">1 1</cov-mat></obs>', "dim"),
        ('<obs from="A"><dh to="B" val="5"/><cov-mat dim="1" band="0">-1</cov-mat></obs>', "defin"),
        ("", "has no observations"),
    ],
)
def test_a_faulty_file_is_refused_by_its_place(run, write, element, words):
    body = '<point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" adj="xyz"/>' + element

    with pytest.raises(QgsProcessingException, match=words):
        run("adjustnetwork", FIELD_BOOK=write("a.gkf", gkf(body)))


def test_control_beside_a_gama_file_is_refused(run, write):
    control = write("control.csv", "name,easting,northing\nA,0,0\n")

    with pytest.raises(QgsProcessingException, match="Leave CONTROL_FILE unset"):
        run("adjustnetwork", FIELD_BOOK=write("a.gkf", gkf("")), CONTROL_FILE=control)
