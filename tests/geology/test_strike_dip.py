"""S1 to S7 are from Walker & Awange 2018, chapter 7, recomputed."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qgis.core import QgsProcessingException

from survey_tools.core import SurveyError, geology
from survey_tools.core.marks import Mark
from tests.geology.sample_runs import SAMPLE_RUNS
from tests.support import near
from tests.support.layers import point_layer, render


def at(name, bearing, distance, **more):
    east, north = (distance * part(math.radians(bearing)) for part in (math.sin, math.cos))
    return {"name": name, "easting": 320000 + east, "northing": 5812000 + north, **more}


def seam(*points):
    rows = [
        at(f"DH{number}", *point[:2], rl=float(point[2])) for number, point in enumerate(points)
    ]
    return point_layer(rows, "EPSG:7855")


def hole(bearing, distance, height, /, **more):
    point = at("H", bearing, distance)
    return geology.Hole(Mark("H", point["easting"], point["northing"], height), **more)


S1 = (0, 0, 90), (63, 72, 73), (130, 111, 58)


@pytest.mark.parametrize(
    ("points", "direction", "dip"),
    [
        (S1, 105.049, 17.639),
        (((0, 0, 90), (63, 72, 73), (80, 111, 58)), 105.154, 17.666),
        (((0, 0, 93), (70, 70, 70), (130, 100, 52)), 110.811, 23.467),
    ],
    ids=["S1", "S2", "S3"],
)
def test_three_holes(run, points, direction, dip):
    outcome = run("strikedip", INPUT=seam(*points))

    assert outcome["DIP_DIRECTION"] == near(direction, 5e-4)
    assert outcome["STRIKE"] == near(direction - 90, 5e-4)
    assert outcome["DIP"] == near(dip, 5e-4)
    assert not outcome.warnings


def test_s3_apparent_dip_and_the_bearings_of_a_fall(run):
    layer = seam((0, 0, 93), (70, 70, 70), (130, 100, 52))
    outcome = run("strikedip", INPUT=layer, BEARING="90", GRADIENT=4)

    assert outcome["APPARENT_DIP"] == near(22.087, 5e-4)
    assert (outcome["LEFT_BEARING"], outcome["RIGHT_BEARING"]) == near((55.972, 165.650), 5e-4)
    assert run("strikedip", INPUT=layer, BEARING="270")["APPARENT_DIP"] == near(-22.087, 5e-4)


def test_s4_thickness_and_an_inclined_hole(run):
    plane = geology.fit_seam([hole(*point) for point in S1]).plane
    leaning = hole(105.049, 7, 100, bearing=105.049, lean=10)
    thickness = run("strikedip", INPUT=seam(*S1), THICKNESS=16)["TRUE_THICKNESS"]

    assert thickness == near(15.248, 5e-4)
    assert plane.angle_to_normal(leaning) == near(27.639, 5e-4)
    assert plane.length_to(hole(105.049, 7, 100)) == near(12.226, 5e-4)
    assert plane.length_to(leaning) == near(13.152, 5e-4)
    assert plane.core_length(thickness, leaning) == near(17.212, 5e-4)
    assert plane.length_to(hole(0, 0, 100, bearing=105, lean=80)) is None


def test_s5_and_s6_depth_to_the_seam_and_a_fall_of_one_in_six(run):
    points = [
        at("P", 15.049 + 70, 73.020, height=87.999, owner="Mine"),
        at("DH0", 0, 0, height=100.0),
        at("Drive", 46.661, 100, height=70.0),
    ]
    outcome = run("strikedip", INPUT=seam(*S1), POINTS=point_layer(points, "EPSG:7855"), GRADIENT=6)
    rows = outcome.named("DEPTHS")

    assert (rows["P"]["seam_height"], rows["P"]["depth"]) == near((68.182, 19.816), 1e-3)
    assert rows["P"]["owner"] == "Mine"
    assert rows["DH0"]["outcrop_distance"] == near(31.450, 5e-4)
    assert (outcome["LEFT_BEARING"], outcome["RIGHT_BEARING"]) == near((46.661, 163.437), 5e-4)
    assert rows["Drive"]["seam_height"] == near(73.333, 1e-3)
    assert (rows["DH0"]["extrapolated"], rows["Drive"]["extrapolated"]) == (False, True)
    assert "seam is above Drive" in outcome.warnings


@pytest.mark.parametrize(("second", "expected"), [(4, 60.3612), (-4, 70.0538)])
def test_s7_pipe_bends(second, expected):
    slopes = geology.slope_of(3), geology.slope_of(second)

    assert geology.angle_in_plane(63, *slopes) == near(expected, 5e-5)
    assert geology.horizontal_angle(expected, *slopes) == near(63, 1e-4)


def test_a_bend_that_cannot_be_made_is_refused():
    with pytest.raises(SurveyError, match="only from 30°00'00\" to 170°00'00\""):
        geology.horizontal_angle(20, 20, -10)


def test_slopes_as_gradients():
    assert [geology.gradient_of(each) for each in (25, 35, 40)] == near([2.145, 1.428, 1.192], 5e-4)


def test_collars_and_depths_give_the_seam_and_a_doubtful_depth_is_reported(run):
    def collars(height_field):
        rows = [
            at(f"DH{number}", *point[:2], depth=float(collar - point[2]), **{height_field: collar})
            for number, (point, collar) in enumerate(zip(S1, (100.0, 95.0, 90.0)))
        ]
        return point_layer(rows)

    assert run("strikedip", INPUT=collars("collar_rl"))["DIP"] == near(17.639, 5e-4)
    assert run("strikedip", INPUT=collars("rl"), DEPTH_FIELD="depth")["DIP"] == near(17.639, 5e-4)
    assert "'depth' is not used" in run("strikedip", INPUT=collars("rl")).warnings


@pytest.mark.parametrize("dip", [-60, 60])
def test_an_inclined_hole_is_followed_to_the_seam(run, dip):
    # The seam dips 30° east, so a hole drilled west at 60° meets it square, 20 m east of A.
    along = 40.0
    collar = 100 - 20 * math.tan(math.radians(30)) + along * math.sin(math.radians(60))
    rows = [
        at("A", 0, 0, collar=110.0, depth=10.0),
        at("B", 0, 50, collar=105.0, depth=5.0),
        at("C", 90, 40, collar=collar, depth=along, azimuth=270, dip=dip, thickness=2.0),
    ]
    outcome = run("strikedip", INPUT=point_layer(rows))

    assert (outcome["DIP"], outcome["DIP_DIRECTION"]) == near((30, 90), 1e-6)
    assert outcome["TRUE_THICKNESS"] == near(2, 1e-9)


def test_least_squares_leaves_a_saddle_in_the_residuals(run):
    # Corners of a 100 m square on a 1 in 10 fall to the east, each moved 0.2 m up or down.
    corners = [(45, 45.2), (135, 44.8), (225, 55.2), (315, 54.8)]
    outcome = run("strikedip", INPUT=seam(*((way, 50 * 2**0.5, rl) for way, rl in corners)))
    (symbol,) = outcome.rows("OUTPUT")

    assert outcome["DIP"] == near(math.degrees(math.atan(0.1)), 1e-8)
    assert [row["residual"] for row in outcome.rows("RESIDUALS")] == near([0.2, -0.2] * 2, 1e-8)
    assert symbol["sd_height"] == near(0.4, 1e-8)
    assert symbol["sd_dip_deg"] == near(math.degrees(0.004 / 1.01), 1e-8)
    assert symbol["sd_strike_deg"] == near(math.degrees(0.04), 1e-7)


@given(st.floats(0, 360), st.floats(0.1, 85))
def test_any_plane_is_recovered(direction, dip):
    places = (10, 80), (140, 120), (250, 60), (300, 200)
    heights = [
        -distance * math.cos(math.radians(bearing - direction)) * math.tan(math.radians(dip))
        for bearing, distance in places
    ]

    plane = geology.fit_seam([hole(*place, rl) for place, rl in zip(places, heights)]).plane

    assert plane.dip == near(dip, 1e-7)
    assert (plane.dip_direction - direction + 180) % 360 == near(180, 1e-6)


def test_a_level_seam_has_no_strike(run):
    outcome = run(
        "strikedip", INPUT=seam((0, 0, 12.3), (63, 72, 12.3), (130, 111, 12.3)), GRADIENT=6
    )

    assert (outcome["STRIKE"], outcome["DIP"], outcome["DIP_DIRECTION"]) == (None, 0, None)
    assert "The seam is level" in outcome.report
    assert render([outcome["OUTPUT"], outcome["RESIDUALS"]])[1].count("0.0°") == 1


def test_a_gradient_steeper_than_the_seam_has_no_bearing(run):
    outcome = run("strikedip", INPUT=seam(*S1), GRADIENT=3)

    assert outcome["LEFT_BEARING"] is None
    assert "no steeper than 1 in 3.145" in outcome.warnings


def test_holes_nearly_in_a_line_are_reported(run):
    outcome = run("strikedip", INPUT=seam((0, 0, 90), (63, 50, 85), (64, 100, 80)))

    assert "nearly in a line" in outcome.warnings


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (
            ((0, 0, 90), (63, 50, 85), (63, 100, 80)),
            "one line.*apparent dip of 5.7° towards 63°00'",
        ),
        (((0, 0, 90), (0, 0, 85), (0, 0, 80)), "all at one position"),
        (S1[:2], "three points on the seam, and there are 2"),
    ],
)
def test_points_that_fix_no_plane_are_refused(run, points, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("strikedip", INPUT=seam(*points))


def test_a_point_with_no_height_is_refused_by_name(run):
    rows = [at("A", 0, 0, rl=1.0), at("B", 0, 50), at("C", 90, 50, rl=2.0)]

    with pytest.raises(QgsProcessingException, match="feature 2: 'B' has no height"):
        run("strikedip", INPUT=point_layer(rows))


def test_the_symbols_tick_points_down_the_dip(run):
    outcome = run("strikedip", INPUT=seam(*S1))
    outcome["OUTPUT"].setLabelsEnabled(False)
    image = render([outcome["OUTPUT"], outcome["RESIDUALS"]], (200, 200))[0]
    colours = {(x, y): image.pixelColor(x, y) for x in range(200) for y in range(200)}
    drawn = np.array(
        [(x, -y) for (x, y), each in colours.items() if each.red() - each.blue() > 120]
    )

    strike = np.linalg.svd(drawn - drawn.mean(axis=0))[2][0]
    across = (drawn - np.median(drawn, axis=0)) @ (math.sin(1.833), math.cos(1.833))
    assert math.degrees(math.atan2(*strike)) % 180 == near(15, 2)
    assert across.max() > 2 * -across.min()


def test_the_sample_is_a_good_fit(run):
    outcome = run("strikedip", **SAMPLE_RUNS["strikedip"]())

    assert outcome.rows("OUTPUT")[0]["sd_height"] < 0.5
    assert not outcome.warnings


def test_a_hole_that_missed_the_seam_does_not_lend_its_collar(run):
    rows = [at(f"DH{n}", *each[:2], rl=100.0, seam_rl=float(each[2])) for n, each in enumerate(S1)]
    missed = at("DH3", 200, 50, rl=100.0, seam_rl=None)

    assert run("strikedip", INPUT=point_layer(rows))["DIP"] == near(17.639, 0.0005)
    with pytest.raises(QgsProcessingException, match=r"feature 4.*missed the seam"):
        run("strikedip", INPUT=point_layer([*rows, missed]))


def test_collars_whose_depths_are_not_found_do_not_give_the_dip_of_the_ground(run):
    holes = point_layer(
        [
            at(f"DH{n}", *each[:2], z=100.0 - 5 * n, collar_rl=100.0 - 5 * n, roof=depth)
            for n, (each, depth) in enumerate(zip(S1, (10.0, 22.0, 32.0)))
        ]
    )

    with pytest.raises(QgsProcessingException, match="Choose the depth field"):
        run("strikedip", INPUT=holes)
    assert run("strikedip", INPUT=holes, DEPTH_FIELD="roof")["DIP"] == near(17.639, 0.0005)


def test_a_flat_drawing_is_not_a_level_seam_in_silence(run):
    outcome = run("strikedip", INPUT=seam((0, 0, 0), (63, 72, 0), (130, 111, 0)))

    assert "Every height is 0" in outcome.warnings
