"""`crosssections`. E1 to E7 are from Walker & Awange 2018, chapter 3, recomputed."""

import math

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from survey_tools.core import earthworks
from tests.earthworks.sample_runs import SAMPLE_RUNS
from tests.earthworks.surfaces import EAST, NORTH, box, lines, points, scattered, wkt_of, write_dem
from tests.support import near
from tests.support.layers import make_layer, render


def profile(*rows):
    return make_layer("None", [{"chainage": float(at), "height": float(rl)} for at, rl in rows])


@pytest.fixture
def road(run):
    """Run north for 40 m at RL 10 unless told otherwise, so that an offset is an easting."""

    def cut(ground=None, **more):
        usual = {"ALIGNMENT": lines([(0, 0), (0, 40)]), "PROFILE": profile((0, 10), (40, 10))}
        if ground:
            usual["GROUND"] = points([(x, y, rl) for x, rl in ground for y in (0, 20, 40)])
        return run("crosssections", **usual | {"WIDTH": 5, "CUT_BATTER": 3} | more)

    return cut


def intercepts(row):
    return row["left_offset"], row["right_offset"]


@pytest.mark.parametrize(
    ("left", "right", "offsets", "area"),
    [
        (10.25, 10.25, (-3.250, 3.250), 1.4375),
        (10.50, 10.00, (-3.824, 2.826), 1.5185),
        (10.35, 10.05, (-3.457, 2.902), 1.3613),
    ],
)
def test_e1_intercepts_and_area(road, left, right, offsets, area):
    outcome = road([(-5, left), (0, 10.25), (5, right)])

    assert len(outcome.rows("SECTIONS")) == 3
    for row in outcome.rows("SECTIONS"):
        assert intercepts(row) == near(offsets, 5e-4)
        assert (row["cut_area"], row["fill_area"]) == near((area, 0), 5e-5)
    assert outcome["CUT_VOLUME"] == near(40 * area, 0.002)
    assert not outcome.warnings


def test_e2_an_intercept_beyond_a_break_of_slope(road):
    outcome = road([(-10, 11.3), (-5, 10.8), (0, 10.7), (10, 10.7)], CUT_BATTER=4)

    assert outcome.rows("SECTIONS")[1]["left_offset"] == near(-6.167, 5e-4)


def test_e3_the_long_section(road):
    chainages = 0, 15, 30, 45, 60, 75, 90, 93.3
    levels = 12.00, 12.80, 13.40, 13.90, 14.30, 14.50, 14.30, 14.25
    outcome = road(
        GROUND=points([(x, y, rl) for y, rl in zip(chainages, levels) for x in (-15, 15)]),
        ALIGNMENT=lines([(0, 0), (0, 93.3)]),
        PROFILE=profile((0, 12), (93.3, 14.25)),
        INTERVAL=15,
    )

    depths = [row["depth"] for row in outcome.rows("SECTIONS")]
    assert depths == near([0, 0.438, 0.677, 0.815, 0.853, 0.691, 0.130, 0], 5e-4)


@pytest.mark.parametrize(
    ("chainage", "ground", "left", "right"),
    [
        (0, {-15: 13.191, -10: 12.876, -5: 12.281, 0: 12, 5: 12}, (3.225, 0.181), (2.5, 0)),
        (30, {-15: 14.585, -10: 14.132, -5: 13.747, 0: 13.4, 5: 12.96, 7: 12.725}, (7.304, 1.201), (3.851, 0.338)),
        (60, {-6: 14.614, -5: 14.584, 0: 14.3, 5: 14.129, 10: 13.884}, (7.328, 1.207), (5.191, 0.673)),
        (90, {-9.5: 15.177, -5: 14.858, 0: 14.3, 1.8: 14.153}, (5.349, 0.712), None),
    ],
)  # fmt: skip
def test_e3_intercepts(road, chainage, ground, left, right):
    formation = 12 + 2.25 * chainage / 93.3
    level = profile((0, formation), (40, formation))
    outcome = road(ground.items(), PROFILE=level, CUT_BATTER=4, EXTENSION=2)
    pegs = outcome.named("PEGS")

    assert (-pegs["BL20"]["offset"], pegs["BL20"]["depth"]) == near(left, 5e-4)
    assert pegs["BL20"]["extrapolated"] is (chainage == 60)
    assert ("not surveyed, but carried on" in outcome.warnings) is (chainage >= 60)
    if right:
        assert (pegs["BR20"]["offset"], pegs["BR20"]["depth"]) == near(right, 5e-4)
    else:
        assert pegs["BR20"]["batter"] == "fill"


def test_e4_a_bench(road):
    centre = (353.5 + 392) / 2
    levels = 18.3, 18.0, 17.8, 17.5, 17.2, 16.5, 16.1, 15.5
    ground = [(350 + 6 * index - centre, level) for index, level in enumerate(levels)]

    outcome = road(ground, PROFILE=profile((0, 15.5), (40, 15.5)), WIDTH=38.5, CUT_BATTER=1.25)

    row = outcome.rows("SECTIONS")[1]
    assert (row["left_offset"] + centre, row["cut_area"]) == near((350, 64.1), 1e-5)


def test_e5_and_e7_end_areas_and_simpson():
    northings, areas = (7500, 7493, 7479, 7465, 7451, 7437), (70, 64, 56, 40, 27, 3)
    contours = np.arange(7) / 2, (0, 117, 490, 928, 1319, 1758, 2295)

    assert earthworks.end_area_volume(northings, areas) == near(2660, 1e-9)
    assert earthworks.simpson_volume(northings[1:], areas[1:]) == near(2235.3, 0.05)
    assert earthworks.simpson_volume(northings, areas) == near(469 + 2235.3, 0.05)
    assert earthworks.simpson_volume(*contours) == near(2854.17, 0.005)


@pytest.mark.parametrize("interval", [20, 8, 40 / 3])
def test_simpson_is_exact_on_a_deepening_cut_and_swell_loosens_it(road, interval):
    outcome = road(
        [(-30, 10), (30, 10)], PROFILE=profile((0, 10), (40, 6)), INTERVAL=interval, SWELL=30
    )

    exact = 5 * 4 * 40 / 2 + 3 * 16 * 40 / 3
    assert outcome["SIMPSON_CUT"] == near(exact, 1e-4)
    assert outcome["CUT_VOLUME"] == near(exact + 40 * interval**2 * 0.06 / 12, 1e-4)
    assert outcome["LOOSE_VOLUME"] == near(1.3 * outcome["CUT_VOLUME"], 1e-6)


def test_a_fill_with_a_crown(road):
    outcome = road([(-30, 8), (30, 8)], WIDTH=10, CROSSFALL=-4, FILL_BATTER=2)
    row = outcome.rows("SECTIONS")[0]

    assert intercepts(row) == near((-8.6, 8.6), 1e-6)
    assert (row["cut_area"], row["fill_area"]) == near((0, 19 + 3.6 * 1.8), 1e-6)
    assert outcome["NET_VOLUME"] == near(-40 * 25.48, 1e-4)


def test_part_cut_and_part_fill(road):
    # The ground rises 1 in 5 to the right, and passes through the formation 1 m left of centre.
    outcome = road([(-31, 4), (29, 16)], WIDTH=10, CUT_BATTER=1, FILL_BATTER=2)
    row = outcome.rows("SECTIONS")[1]

    assert intercepts(row) == near((-1 - 4 * 5 / 3, -1 + 6 * 5 / 4), 1e-6)
    assert (row["cut_area"], row["fill_area"]) == near((36 / 8, 16 / 6), 1e-6)
    assert [(each["side"], each["batter"]) for each in outcome.rows("LINES")] == [
        ("left", "fill"),
        ("right", "cut"),
    ]


def test_a_batter_stops_where_it_first_meets_broken_ground(road):
    ditch = [(-20, 11), (3, 11), (4, 10), (5, 14), (30, 14)]

    assert road(ditch, CUT_BATTER=2).rows("SECTIONS")[0]["right_offset"] == near(3.5, 1e-6)


def test_walls(road):
    row = road([(-10, 10.5), (10, 12.5)], CUT_BATTER=0).rows("SECTIONS")[0]

    assert (*intercepts(row), row["cut_area"]) == near((-2.5, 2.5, 7.5), 1e-6)


def test_a_batter_that_never_meets_the_ground_is_reported_and_not_extended(road):
    ground = [(x, y, 11 + 0.5 * x * (y == 40 and x > 0)) for x in (-20, 0, 20) for y in (0, 20, 40)]

    outcome = road(GROUND=points(ground))
    rows = outcome.rows("SECTIONS")

    assert outcome["PASSED"] is False
    assert "At chainage 40.000: the right batter does not meet the ground" in outcome.warnings
    assert (rows[2]["right_offset"], rows[2]["cut_area"], rows[2]["cut_volume"]) == (None,) * 3
    assert list(outcome.named("PEGS")) == ["BL0", "BR0", "BL20", "BR20", "BL40"]
    assert outcome["CUT_VOLUME"] == near(8 * 20, 1e-5)
    assert "leaving out 20.0 m" in outcome.report
    assert [row["end_chainage"] for row in outcome.rows("LINES")] == [40, 20]


def test_a_survey_that_is_too_narrow_or_too_short_is_reported(road):
    outcome = road(GROUND=points([(x, y, 11) for x, y in box(-9, 0, 2, 30)]))

    assert [row["fault"] for row in outcome.rows("SECTIONS")] == [
        *["no ground at the right edge"] * 2,
        "no ground on the centre line",
    ]
    assert [row["geometry"].length() for row in outcome.rows("SECTIONS")] == near([8, 8, 5], 1e-5)


@pytest.mark.parametrize("bearing", range(7, 360, 45))
def test_sections_on_the_first_and_last_rows_of_a_survey_rounded_to_millimetres(road, bearing):
    sine, cosine = math.sin(math.radians(bearing)), math.cos(math.radians(bearing))

    def at(offset, chainage):
        return round(chainage * sine + offset * cosine, 3), round(
            chainage * cosine - offset * sine, 3
        )

    mound = {-15: 10, -10: 11, -5: 11, 0: 12, 5: 11, 10: 11, 15: 10}
    ground = [
        (*at(offset, chainage), rl) for offset, rl in mound.items() for chainage in (0, 20, 40)
    ]

    outcome = road(GROUND=points(ground), ALIGNMENT=lines([at(0, 0), at(0, 40)]))

    assert [row["cut_area"] for row in outcome.rows("SECTIONS")][:3] == near([13] * 3, 0.02)
    assert outcome["PASSED"] is True


def test_a_dem_gives_what_the_same_ground_as_points_gives(road, tmp_path):
    def ground(x, y):
        return 10.2 + 0.12 * x - 0.03 * y

    x, y = np.meshgrid(np.arange(-40, 70, 0.25), np.arange(70, -40, -0.25))
    dem = write_dem(tmp_path / "ground.tif", ground(x, y), -40, 70, 0.25, "EPSG:7855")
    slanting = {"ALIGNMENT": lines([(0, 0), (24, 32)]), "INTERVAL": 10}

    by_dem = road(DEM=dem, **slanting)
    by_points = road(GROUND=points(scattered(ground, box(-40, -40, 70, 70))), **slanting)

    assert by_dem["PEGS"].crs().authid() == "EPSG:7855"
    assert len(by_dem.rows("PEGS")) == 10
    for peg in by_dem.rows("PEGS"):
        assert peg["height"] == near(ground(peg["easting"] - EAST, peg["northing"] - NORTH), 1e-6)
    assert by_dem["CUT_VOLUME"] == near(by_points["CUT_VOLUME"], 1e-4)


def test_a_batter_is_not_followed_across_a_hole_in_a_dem(road, tmp_path):
    heights = np.full((41, 41), 12.0)
    heights[20, 25] = np.nan

    rows = road(DEM=write_dem(tmp_path / "hole.tif", heights, -20, 40)).rows("SECTIONS")

    assert [row["right_offset"] and round(row["right_offset"], 6) for row in rows] == [
        8.5,
        None,
        8.5,
    ]


def test_on_a_curve_the_report_carries_each_area_along_its_centroid(road, tmp_path):
    # A quarter circle of radius 30 m, turning right, in a bowl that rises 1 in 5 outwards.
    x, y = np.meshgrid(np.arange(-10, 40, 0.1), np.arange(40, -10, -0.1))
    dem = write_dem(tmp_path / "bowl.tif", 11 + (np.hypot(x - 30, y) - 30) / 5, -10, 40, 0.1)
    arc = wkt_of([(0, 0), (30 - 30 / 2**0.5, 30 / 2**0.5), (30, 30)])
    curve = make_layer("CircularString", [{"wkt": f"CircularString ({arc})"}])

    outcome = road(
        DEM=dem, ALIGNMENT=curve, PROFILE=profile((0, 10), (50, 10)), WIDTH=10, CUT_BATTER=0
    )

    assert outcome["CUT_VOLUME"] == near(10 * 30 * math.pi / 2, 0.01)
    assert f"allowing for the curves {10 * (30 + 5 / 3) * math.pi / 2:.1f}" in outcome.report


def test_chainages_are_even_with_the_ends_and_those_asked_for(road):
    outcome = road([(-9, 11), (9, 11)], FROM_CHAINAGE=3, INTERVAL=15, CHAINAGES="22.5; 30")

    assert [row["chainage"] for row in outcome.rows("SECTIONS")] == [3, 15, 22.5, 30, 40]
    assert outcome.rows("SECTIONS")[-1]["running_volume"] == near(8 * 37, 1e-5)
    assert outcome["SIMPSON_CUT"] == near(8 * 37, 1e-5)


def test_a_short_profile_is_reported(road):
    assert (
        "stop with the profile"
        in road([(-9, 11), (9, 11)], PROFILE=profile((0, 10), (30, 10))).warnings
    )


def test_the_sample_is_drawn_in_the_report_and_labelled_on_the_map(run):
    outcome = run("crosssections", **SAMPLE_RUNS["crosssections"]())

    assert outcome["PASSED"] is True
    assert not outcome.warnings
    assert outcome.html.count("<svg") == 2 + len(outcome.rows("SECTIONS"))
    assert {"BL100", "100"} <= set(render([outcome["PEGS"], outcome["SECTIONS"]])[1])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (lambda: {"PROFILE": None}, "Give a profile"),
        (lambda: {"GROUND": None}, "Give 'Ground points'"),
        (lambda: {"ALIGNMENT": lines([(500, 0), (500, 40)])}, "No section of lines is on survey"),
        (lambda: {"TO_CHAINAGE": 50}, "Chainage 50.000 is not on both"),
        (lambda: {"FROM_CHAINAGE": 30, "TO_CHAINAGE": 20}, "comes before the first"),
        (lambda: {"CHAINAGES": "10, x"}, "More chainages: 'x' is not a number"),
        (lambda: {"INTERVAL": 0.001}, "40,000 sections, over the limit"),
    ],
)
def test_bad_input_is_refused(road, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        road([(-9, 11), (9, 11)], **parameters())


def test_batter_pegs_feed_radial_set_out(run, road):
    pegs = road([(-9, 11), (9, 11)], NAME_PREFIX="A")["PEGS"]

    rays = run("radialsetout", INPUT=pegs, STATION="ABL0", BACKSIGHT="ABL40").named("OUTPUT")

    assert rays["ABR20"]["ground_distance"] == near(math.hypot(11, 20), 1e-4)
    assert rays["ABR20"]["angle_deg"] == near(math.degrees(math.atan2(11, 20)), 1e-5)
    assert (rays["ABR20"]["height"], rays["ABR20"]["depth"]) == near((11, 1), 1e-6)


def test_a_job_in_feet_has_its_names_offsets_and_volumes_in_feet(road):
    east, north = 6e6 - EAST, 2e6 - NORTH
    ground = points([(east + x, north + y, 11) for x, y in box(-9, 0, 9, 40)], "EPSG:2227")

    outcome = road(GROUND=ground, ALIGNMENT=lines([(east, north), (east, north + 40)]))

    assert outcome.named("PEGS")["BR20"]["offset"] == near(5.5, 1e-5)
    assert outcome["CUT_VOLUME"] == near(8 * 40, 1e-3)
