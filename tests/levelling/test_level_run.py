"""`levelrun` on tables. L1 to L6 are from Walker & Awange 2018, chapter 2, recomputed."""

import math
import random

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from tests.levelling.sample_runs import SAMPLE_RUNS
from tests.support import near
from tests.support.layers import make_layer, point_layer, render

LINE = "name,bs,is,fs,height\nA,1.742,,,10.125\nB,1.580,,1.522,\nC,0.625,,1.892,\nD,,,1.732,8.930\n"
AREA = """name,bs,is,fs,height
A,1.742,,,10.125
IS1,,1.628
IS2,,1.205
IS3,,1.585
IS4,,1.625
IS5,,1.550
B,1.580,,1.522
IS6,,1.635
IS7,,1.640
IS8,,1.825
IS9,,1.745
C,0.625,,1.892
IS10,,1.254
IS11,,1.365
IS12,,1.158
D,,,1.732
"""


@pytest.fixture
def reduce(run, write):
    return lambda text, **more: run("levelrun", FIELD_BOOK=write("book.csv", text), **more)


def column(outcome, field, key="OUTPUT"):
    return [row[field] for row in outcome.rows(key)]


def with_distances(*distances):
    cells = ["distance", *distances]
    return "\n".join(f"{row},{cell}" for row, cell in zip(LINE.splitlines(), cells))


def test_l2_line_of_levels(reduce):
    outcome = reduce(LINE, LENGTH=250)

    assert column(outcome, "height") == near([10.125, 10.345, 10.033, 8.926], 1e-9)
    assert column(outcome, "adjusted_height") == near([10.125, 10.3463, 10.0357, 8.93], 5e-5)
    assert outcome["MISCLOSE"] == near(0.004, 1e-9)
    assert outcome["PASSED"] is True
    assert "3.947 − 5.146 = -1.199" in outcome.report
    assert "0.220 − 1.419 = -1.199" in outcome.report
    assert not outcome["OUTPUT"].isSpatial()


def test_l3_area_levelling_by_both_reductions(reduce):
    outcome = reduce(AREA)

    assert column(outcome, "height") == near(
        [
            *(10.125, 10.239, 10.662, 10.282, 10.242, 10.317, 10.345, 10.290),
            *(10.285, 10.100, 10.180, 10.033, 9.404, 9.293, 9.500, 8.926),
        ],
        1e-9,
    )
    collimations = list(filter(None, column(outcome, "collimation_height")))
    assert collimations == near([11.867, 11.925, 10.658], 1e-9)
    assert "0.927 − 2.126 = -1.199" in outcome.report
    assert "173.459 − 18.215 − 5.146 = +150.098" in outcome.report
    assert "Σlevels after the first +150.098" in outcome.report


def test_an_intermediate_sight_takes_the_correction_of_its_setup(reduce):
    rows = reduce(AREA, END_HEIGHT=8.932).named("OUTPUT")

    corrections = [rows[name]["correction"] for name in ("A", "IS1", "B", "IS6", "IS12", "D")]
    assert corrections == near([0, 0.002, 0.002, 0.004, 0.006, 0.006], 1e-9)


def test_l4_readings_to_set_out_levels(reduce):
    designs = "".join(f"P{index},,,{10.5 - index / 10}\n" for index in range(5))
    outcome = reduce(f"name,bs,height,design_height\nB,1.370,10.345,\n{designs}")

    readings = column(outcome, "required_reading", "SET_OUT")
    assert readings == near([1.215, 1.315, 1.415, 1.515, 1.615], 1e-9)


def test_a_peg_that_was_read_has_its_cut(reduce):
    outcome = reduce("name,bs,is,height,design rl\nB,1.370,,10.345,\nP,,1.100,,10.500\n")

    assert column(outcome, "cut", "SET_OUT") == near([0.115], 1e-9)


def test_l5_three_wires_give_lengths_and_show_a_blunder(reduce):
    outcome = reduce(
        "name,bs,fs,height,bs_top,bs_bottom,fs_top,fs_bottom\n"
        "A,1.742,,10.125,1.542,1.943,,\n"
        "B,2.745,1.522,,2.780,2.710,1.627,1.417\n"
        "C,,1.590,,,,1.653,1.407\n"
    )

    assert column(outcome, "distance", "HEIGHT_DIFFERENCES") == near([40.1 + 21, 7 + 24.6], 1e-9)
    assert column(outcome, "suspect") == [False, False, True]
    assert "line 4: the middle wire on C reads 1.590 m, but the other two give 1.530" in (
        outcome.warnings
    )
    assert outcome["PASSED"] is False


def test_l6_curvature_and_refraction_over_unequal_sights(reduce):
    middle = "".join(f"CP{index},1.5,1.5,,21,8\n" for index in range(4))
    book = f"name,bs,fs,height,bs_distance,fs_distance\nA,1.5,,0,21,\n{middle}B,,1.5,,,8\n"
    outcome = reduce(book, CURVATURE=True)

    assert column(outcome, "height")[-1] == near(-0.000127, 5e-7)
    assert "backsights are 65.0 m longer" in outcome.warnings


def test_a_simulated_level_with_a_tilted_sight_gives_the_true_heights(reduce):
    chance = random.Random(4)
    heights = [50 + chance.uniform(-2, 2) for _ in range(12)]
    rows = [[f"P{index}", "", "", "", "", ""] for index in range(12)]
    rows[0][3] = heights[0]
    for index in range(11):
        level = 50 + chance.uniform(-1, 1)  # So that the staff is inverted on some points.
        for row, point, reading, length in ((index, index, 1, 4), (index + 1, index + 1, 2, 5)):
            distance = chance.uniform(5, 70)
            sight = level - distance * math.radians(25 / 3600) + 0.86 * distance**2 / (2 * 6371e3)
            rows[row][reading], rows[row][length] = sight - heights[point], distance
    book = "\n".join(",".join(map(str, row)) for row in rows)

    outcome = reduce(f"name,bs,fs,rl,bs dist,fs dist\n{book}", COLLIMATION=25, CURVATURE=True)

    assert column(outcome, "height") == near(heights, 1e-6)


@pytest.mark.pitfall("Inverted staff loses its sign")
def test_an_inverted_staff(reduce):
    """Inverted staff loses its sign."""
    outcome = reduce("name,bs,is,fs,height\nA,1.500,,,10.000\nROOF,-1.0,,-2.000,\nB,,,0.5,\n")

    assert column(outcome, "height") == near([10, 13.5, 12], 1e-9)


@pytest.mark.parametrize(("tolerance", "passed"), [(2, False), (6, False), (8, True), (12, True)])
def test_the_limit_is_n_root_km(reduce, tolerance, passed):
    outcome = reduce(with_distances("", 100, 50, 100), TOLERANCE=tolerance)

    assert outcome["PASSED"] is passed
    assert f"limit {tolerance / 2000:.4f} m" in outcome.report
    assert ("FAIL" in outcome.errors) is not passed
    assert len(outcome.rows("OUTPUT")) == 4


@pytest.mark.parametrize(
    "distances", [("", 100, 50, 250), (0, 100, 150, 400), (100, 50, 250, ""), (600, 700, 750, 1000)]
)
def test_spread_by_distance_however_distances_are_booked(reduce, distances):
    outcome = reduce(with_distances(*distances), METHOD=1)

    assert column(outcome, "correction") == near([0, 0.001, 0.0015, 0.004], 1e-9)


def test_distances_that_could_be_read_two_ways_are_reported_and_can_be_settled(reduce):
    book = with_distances("", 50, 100, 250)

    assert "choose its meaning" in reduce(book).warnings
    running = reduce(book, DISTANCE_MEANING=2)
    assert column(running, "running_distance") == near([0, 50, 100, 250], 1e-9)
    assert not running.warnings


def test_no_spread_leaves_the_levels_as_reduced(reduce):
    assert column(reduce(LINE, METHOD=2), "adjusted_height")[-1] == near(8.926, 1e-9)


def test_levels_that_cannot_be_judged_do_not_pass(reduce):
    without_length, open_ended = reduce(LINE), reduce(AREA)

    assert without_length["PASSED"] is None
    assert "needs the distance levelled" in without_length.warnings
    assert (open_ended["PASSED"], open_ended["MISCLOSE"]) == (None, None)
    assert "No misclose checks" in open_ended.warnings


def test_a_blunder_fails_even_with_no_length(reduce):
    assert reduce(LINE.replace("1.892", "1.982"))["PASSED"] is False


def test_a_forward_and_a_back_run_are_meaned_and_reused_change_points_kept_apart(reduce):
    outcome = reduce(
        "line,name,bs,fs,height\nout,BM,1.5,,20\nout,CP1,1.5,1.0,\nout,TBM,,1.0,\n"
        "back,TBM,1.0,,\nback,CP1,1.0,1.9,\nback,BM,,1.104,\n",
        LENGTH=400,
    )

    assert outcome["MISCLOSE"] == near(0.004, 1e-9)
    assert column(outcome, "adjusted_height") == near(
        [20, 20.501, 21.002, 21.002, 20.103, 20], 1e-9
    )


def test_a_known_mark_on_the_way_is_held_and_each_part_is_judged(reduce):
    outcome = reduce(LINE.replace("1.522,", "1.522,10.343"), LENGTH=3000)

    assert column(outcome, "adjusted_height") == near([10.125, 10.343, 10.034, 8.93], 1e-9)
    assert outcome["MISCLOSE"] == near(0.006, 1e-9)


def test_levels_reduced_by_hand_are_checked_and_not_held(reduce):
    book = LINE.replace("1.522,", "1.522,10.354").replace("1.892,", "1.892,10.042")
    outcome = reduce(book.replace("8.930", "8.935"))

    assert column(outcome, "height")[-1] == near(8.926, 1e-9)
    assert column(outcome, "suspect") == [False, True, False, False]
    assert outcome["PASSED"] is False


@pytest.mark.parametrize(
    "text",
    [
        "Job 12\n\nPoint;Back sight;Inter;Fore sight;RL\n"
        + LINE.partition("\n")[2].replace(",", ";").replace(".", ","),
        "name,bs (mm),fs (mm),height\nA,1742,,10.125\nB,1580,1522\nC,625,1892\nD,,1732,8.930\n",
        "name,bs,fs,rl\nA,1.742,,10.125\nB,,1.522\nB,1.580\nC,,1.892\n,0.625\nD,,1.732,8.930\n",
        "BS,IS,FS,RL,Remarks\n1.742,,,10.125,A\n1.580,,1.522,,CP\n0.625,,1.892,,CP\n,,1.732,8.930,D",
        LINE + "Sum,3.947,,5.146,\n",
        LINE.encode("utf-16"),
    ],
    ids=["semicolons", "millimetres", "a row a sight", "remarks", "sums", "utf-16"],
)
def test_a_book_gives_the_same_however_it_is_kept(reduce, text):
    outcome = reduce(text)

    assert column(outcome, "adjusted_height") == near([10.125, 10.3463, 10.0357, 8.93], 5e-5)


def test_a_layer_serves_as_the_book_and_another_as_bench_marks(run):
    book = make_layer("None", [{"name": "A", "bs": 1.5}, {"name": "B", "fs": 0.5}])
    marks = point_layer(
        [{"mark": "B", "ahd": 31.0, "easting": 145.0, "northing": -37.0}], "EPSG:7844"
    )

    outcome = run("levelrun", OBSERVATIONS=book, CONTROL=marks)

    assert column(outcome, "height") == near([30, 31], 1e-9)


def test_the_sample_is_placed_and_labelled_with_adjusted_heights(run):
    outcome = run("levelrun", **SAMPLE_RUNS["levelrun"]())
    rows = outcome.named("OUTPUT")

    assert outcome["PASSED"] is True
    assert not outcome.warnings
    assert rows["SOFFIT"]["height"] - rows["ROAD"]["height"] == near(2.615 + 1.987, 1e-9)
    assert rows["SOFFIT"]["geometry"].isNull()
    assert rows["SSM771"]["geometry"].vertexAt(0).z() == near(52.870, 1e-9)
    assert "SSM771\n52.870" in render([outcome["OUTPUT"]])[1]


def test_a_job_in_feet_stays_in_feet(reduce):
    outcome = reduce("name,bs,fs,height\nA,12.5,,100\nB,,2.5,110.02\n", CRS="EPSG:2227")

    assert column(outcome, "height") == near([100, 110], 1e-9)
    assert outcome["MISCLOSE"] == near(0.02, 1e-9)


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        (LINE.replace("1.580", "1.58o"), {}, "line 3, column 'bs': '1.58o' is not a number"),
        (LINE.replace("1.580", "1580"), {}, "line 3: a reading of 1580 m"),
        (LINE.replace("1.580", ""), {}, "line 4: there is no backsight before 'C'"),
        (LINE.replace("1.522", ""), {}, "line 3: there is a backsight on 'B'"),
        (LINE.replace("1.580,", "1.580,1.2"), {}, "line 3: an intermediate sight cannot share"),
        ("name,bs,is,fs,height\n", {}, "no readings"),
        (LINE, {"METHOD": 1}, "from A to B has no length"),
        (LINE, {"CURVATURE": True}, "line 2: the sight has no length"),
        (LINE, {"START_HEIGHT": 11}, "heights 11.000 and 10.125"),
        (with_distances("", 90, 50, 70), {"LENGTH": 5}, "has its own distances"),
    ],
)
def test_a_bad_book_is_refused_by_place(reduce, text, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        reduce(text, **parameters)


def test_bench_marks_that_the_book_does_not_name_are_refused(reduce, write):
    with pytest.raises(QgsProcessingException, match="names none of the bench marks, which are Z"):
        reduce(AREA, CONTROL_FILE=write("marks.csv", "name,height\nZ,10\n"))


def test_beside_a_typed_height_bench_marks_that_are_not_named_are_warned_of(reduce, write):
    control = write("marks.csv", "name,height\nZ,10\n")

    outcome = reduce(LINE.replace("10.125", ""), CONTROL_FILE=control, START_HEIGHT=10.125)

    assert "names none of the bench marks, which are Z. They are not used." in outcome.warnings
    assert outcome["MISCLOSE"] == near(8.930 - (10.125 + 3.947 - 5.146), 1e-9)


def test_a_short_book_reduced_by_hand_does_not_pass_by_closing_on_itself(reduce):
    outcome = reduce("name,bs,fs,rl\nA,1.5,,10\nB,1.5,1.0,10.5\nC,,1.0,11\n", LENGTH=100)

    assert outcome["PASSED"] is None


def test_readings_under_an_unknown_heading_are_not_lost_in_silence(reduce):
    outcome = reduce(AREA.replace("bs,is,fs", "bs,side,fs"))

    assert "no bs, is or fs for IS1" in outcome.warnings
    assert "The columns not read are 'side'" in outcome.warnings


def test_a_workbook_serves_as_the_book(run, write, tmp_path):
    path = tmp_path / "book.xlsx"
    gdal.VectorTranslate(str(path), write("book.csv", LINE), format="XLSX")

    assert run("levelrun", FIELD_BOOK=path)["MISCLOSE"] == near(0.004, 1e-9)


@pytest.mark.parametrize(
    ("book", "shares"), [(LINE, (1 / 3, 2 / 3)), (with_distances("", 100, 50, 250), (1 / 4, 3 / 8))]
)
def test_height_differences_feed_the_network_adjustment(run, reduce, write, book, shares):
    differences = reduce(book)["HEIGHT_DIFFERENCES"]
    control = write("marks.csv", "name,height\nA,10.125\nD,8.930\n")

    adjusted = run("adjustnetwork", HEIGHT_DIFFERENCES=differences, CONTROL_FILE=control)

    heights = [adjusted.named("STATIONS")[name]["height"] for name in "BC"]
    assert heights == near([10.345 + 0.004 * shares[0], 10.033 + 0.004 * shares[1]], 1e-6)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "csv"])
def test_tables_saved_to_a_file_open_there_and_feed_the_adjustment(
    run, reduce, write, tmp_path, suffix
):
    paths = {key: tmp_path / f"{key}.{suffix}" for key in ("OUTPUT", "HEIGHT_DIFFERENCES")}
    levels = reduce(LINE, **paths)
    control = write("marks.csv", "name,height\nA,10.125\nD,8.930\n")

    adjusted = run(
        "adjustnetwork", HEIGHT_DIFFERENCES=paths["HEIGHT_DIFFERENCES"], CONTROL_FILE=control
    )

    assert column(levels, "name") == list("ABCD")
    assert adjusted.named("STATIONS")["B"]["height"] == near(10.345 + 0.004 / 3, 1e-6)


def test_a_run_in_which_every_point_is_a_known_mark_is_held_to_each(reduce):
    book = "name,bs,is,fs,height\nA,1.5,,,10\nK,,2.0\nB,1.3,,1.0,10.502\nC,,,1.1,10.701\n"

    outcome = reduce(book, LENGTH=200)

    assert column(outcome, "adjusted_height") == near([10, 9.502, 10.502, 10.701], 1e-9)
    assert (outcome["MISCLOSE"], outcome["PASSED"]) == (near(0.002, 1e-9), True)


def test_distances_in_kilometres_are_doubted_until_the_header_says_so(reduce):
    book = with_distances("", 0.06, 0.08, 0.06)
    named = reduce(book.replace("distance", "distance (km)"))

    assert "'distance (km)'" in reduce(book).warnings
    assert "in km" in reduce(LINE, LENGTH=0.2).warnings
    assert (named["PASSED"], named.warnings) == (True, "")
