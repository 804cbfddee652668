import math

import pytest
from qgis.core import QgsProcessingException, QgsWkbTypes
from qgis.PyQt.QtCore import Qt

from tests.geodesy import truth
from tests.support import dms, near
from tests.support.layers import make_layer, render
from tests.support.running import Log

# Hine & Gardner 2018, figures 8, 9, 32 and 38; the last row is from Deakin 2010.
# Zone, start, end; ellipsoid and plane distances; grid bearings; arcs-to-chord; line scale.
PUBLISHED = """
55 737283.595 6291260.090 737694.224 6291635.411   556.147   556.311  47 34 20.24 227 34 19.78 -0.23  0.23 1.00029540
56 222007.144 6287455.333 221391.685 6303291.852 15839.683 15848.474 357 46 16.71 177 46 39.11 11.20 -11.21 1.00055499
55 556935.957 6728431.135 558219.393 6732962.691  4711.491  4709.799  15 48 48.49 195 48 47.16 -0.66  0.67 0.99964091
55 625526.045 6232157.627 625700.414 6233177.358  1034.744  1034.532   9 42 12.74 189 42 12.09 -0.33  0.33 0.99979451
55 228854.041 5828259.033 232681.899 5867898.055 39803.795 39823.417   5 30 29.82 185 31 24.04 27.17 -27.05 1.00049298
""".strip().splitlines()
MGA = "EPSG:7855"
START, END = (683000, 6305000), (683300, 6305400)


def lines(*shapes, crs=MGA, kind="LineString", **attributes):
    return make_layer(kind, [{"wkt": wkt, **attributes} for wkt in shapes], crs, "lines")


def sloping(first, second, **attributes):
    wkt = f"LineStringZ ({START[0]} {START[1]} {first}, {END[0]} {END[1]} {second})"
    return lines(wkt, kind="LineStringZ", **attributes)


def published_line(run, text):
    zone, *ends = text.split()[:5]
    layer = lines("LineString ({} {}, {} {})".format(*ends), crs=f"EPSG:283{zone}")
    return run("gridbearings", INPUT=layer).rows("OUTPUT")[0]


@pytest.mark.parametrize("text", PUBLISHED)
def test_published_joins(run, text):
    printed = [float(each) for each in text.split()[5:]]

    row = published_line(run, text)

    assert [row["ellipsoid_distance"], row["plane_distance"]] == near(printed[:2], 0.0005)
    assert row["grid_bearing_deg"] == near(dms(*printed[2:5]), 0.005 / 3600)
    assert row["reverse_grid_bearing_deg"] == near(dms(*printed[5:8]), 0.005 / 3600)
    assert [row["arc_to_chord_sec"], row["reverse_arc_to_chord_sec"]] == near(printed[8:10], 0.005)
    assert row["line_scale_factor"] == near(printed[10], 5e-9)


@pytest.mark.parametrize(("index", "printed"), [(1, (1, 39, 13.17)), (4, (1, 52, 43.22))])
def test_published_convergence(run, index, printed):
    row = published_line(run, PUBLISHED[index])

    assert row["convergence_deg"] == near(-dms(*printed), 0.005 / 3600)


@pytest.mark.pitfall("Which north?")
def test_which_north(run):
    """Which north? True north at 39°S 146°E has grid bearing 359°22'14.3" in zone 55."""
    ends = (*truth.projection(MGA)(146, -39), *truth.projection(MGA)(146, -38.99))
    layer = lines("LineString ({} {}, {} {})".format(*ends))

    outcome = run("gridbearings", INPUT=layer, BEARING_ROUNDING=0.1)

    (row,) = outcome.rows("OUTPUT")
    assert row["bearing"] == "359°22'14.3\""
    assert (row["azimuth_deg"] + 180) % 360 == near(180, 0.001 / 3600)
    assert outcome["OUTPUT"].fields().field("bearing").alias() == "Grid bearing"


@pytest.mark.pitfall("60 seconds printed")
@pytest.mark.pitfall("Bearings wrap at 180°")
@pytest.mark.parametrize(
    ("bearing", "rounding", "text"),
    [
        (dms(321, 1, 59.9), 1, "321°02'00\""),
        (dms(359, 59, 59.6), 1, "0°00'00\""),
        (182.5432, 0.01, "182°32'35.52\""),
        (182.5432, 10, "182°32'40\""),
        (182.5432, 60, "182°33'"),
    ],
)
def test_the_label_is_rounded_as_asked(run, bearing, rounding, text):
    """60 seconds printed; Bearings wrap at 180°."""
    east, north = (100.0026 * each(math.radians(bearing)) for each in (math.sin, math.cos))
    layer = lines(f"LineString (0 0, {east} {north})", crs=None)

    outcome = run("gridbearings", INPUT=layer, BEARING_ROUNDING=rounding, DISTANCE_ROUNDING=0.005)

    (row,) = outcome.rows("OUTPUT")
    assert (row["bearing"], row["distance"]) == (text, "100.005")
    assert "local plane" in outcome.log


@pytest.mark.parametrize(
    ("layer", "parameters"),
    [
        (lambda: sloping(840, 900), {"N_VALUE": 25}),
        (lambda: sloping(840, 900, n_value=25.0), {"N_VALUE": -30}),
        (lambda: sloping(865, 925), {"HEIGHT_TYPE": 1}),
        (lambda: sloping(0, 0), {"HEIGHT": 870, "N_VALUE": 25}),
        (lambda: sloping(840, 900), {"HEIGHT": 10, "N_VALUE": 25}),
        (
            lambda: lines("LineString (683000 6305000, 683300 6305400)"),
            {"HEIGHT": 870, "N_VALUE": 25},
        ),
    ],
)
def test_the_ground_distance_is_at_the_mean_ellipsoidal_height(run, layer, parameters):
    outcome = run("gridbearings", INPUT=layer(), **parameters)

    expected = truth.ground_distance(MGA, (*START, 895), (*END, 895))
    assert outcome.rows("OUTPUT")[0]["ground_distance"] == near(expected, 1e-5)
    assert not outcome.warnings


@pytest.mark.parametrize(
    ("heights", "parameters", "warning"),
    [
        ((840, 900), {}, "N is taken as zero"),
        ((0, 0), {"N_VALUE": 25}, "exactly zero"),
        ((0, 900), {"N_VALUE": 25}, "exactly zero"),
    ],
)
def test_a_doubtful_height_is_warned_of(run, heights, parameters, warning):
    assert warning in run("gridbearings", INPUT=sloping(*heights), **parameters).warnings


def test_with_no_height_the_label_says_that_it_is_a_grid_distance(run):
    outcome = run("gridbearings", INPUT=lines("LineString (683000 6305000, 683300 6305400)"))

    (row,) = outcome.rows("OUTPUT")
    assert (row["ground_distance"], row["csf"], row["distance"]) == (None, None, "500.000 grid")
    assert "no ground distance" in outcome.warnings


def test_every_ring_and_part_is_cut_into_segments_that_keep_their_attributes(run):
    layer = lines(
        "MultiPolygon (((0 0, 0 90, 0 90, 90 0, 0 0), (5 5, 20 5, 5 20, 5 5)), "
        "((100 0, 100 9, 109 0, 100 0)))",
        None,
        kind="MultiPolygon",
        crs=None,
        lot="007",
    )

    outcome = run("gridbearings", INPUT=layer)

    rows = outcome.rows("OUTPUT")
    assert [row["segment"] for row in rows] == list(range(1, 10))
    assert [row["grid_bearing_deg"] for row in rows[:6]] == near([0, 135, 270, 90, 315, 180], 1e-9)
    assert {row["lot"] for row in rows} == {"007"}
    assert "left out: 2" in outcome.warnings


def test_an_arc_stays_an_arc_and_has_its_chords_bearing(run):
    layer = lines("CircularString (0 10, 6 8, 10 0)", kind="CircularString", crs=None)

    (row,) = run("gridbearings", INPUT=layer).rows("OUTPUT")

    assert (row["radius"], row["arc_length"], row["plane_distance"]) == near(
        (10, 15.708, 14.142), 0.0005
    )
    assert row["bearing"] == "135°00'00\""
    assert row["geometry"].constGet().curveAt(0).wkbType() == QgsWkbTypes.Type.CircularString


def test_a_shared_side_is_labelled_once_and_a_chord_is_called_one(run):
    shapes = (
        "CompoundCurve ((0 0, 60 80))",
        "CompoundCurve ((60 80, 0 0), CircularString (0 0, 50 9, 99 20))",
    )

    outcome = run("gridbearings", INPUT=lines(*shapes, kind="CompoundCurve", crs=None))

    assert [row["is_repeat"] for row in outcome.rows("OUTPUT")] == [False, True, False]
    frame = lines("LineString (-50 -50, 150 150)", crs=None)
    assert sorted(render([outcome["OUTPUT"], frame])[1]) == [
        "100.000",
        "36°52'12\"",
        "78°34'44\"",
        "CH 101.000",
    ]


def test_a_grid_in_feet_keeps_its_unit(run):
    crs, foot = "EPSG:2227", 1200 / 3937
    layer = lines("LineString (6000000 2100000, 6003000 2104000)", crs=crs)

    (row,) = run("gridbearings", INPUT=layer, HEIGHT=1000, N_VALUE=-32).rows("OUTPUT")

    height = 1000 * foot - 32
    metres = truth.ground_distance(crs, (6000000, 2100000, height), (6003000, 2104000, height))
    assert row["plane_distance"] == near(5000, 1e-6)
    assert row["ground_distance"] == near(metres / foot, 0.0001)
    assert row["distance"] == f"{metres / foot:.3f}"


def test_labels_lie_along_the_line_and_upright(run):
    layer = lines("LineString (683300 6305400, 683000 6305000, 683500 6305100)")

    output = run("gridbearings", INPUT=layer, HEIGHT=0, HEIGHT_TYPE=1)["OUTPUT"]

    expected = [each for row in output.getFeatures() for each in (row["bearing"], row["distance"])]
    assert sorted(render([output])[1]) == sorted(expected)
    for rule in output.labeling().rootRule().children():
        assert rule.settings().upsidedownLabels == 0


@pytest.mark.parametrize(
    ("layer", "parameters", "message"),
    [
        (lambda: lines("LineString (148.5 -34.9, 148.6 -35)", crs="EPSG:7844"), {}, "EPSG:7855"),
        (
            lambda: lines("LineString (16535000 -4157000, 16536000 -4157000)", crs="EPSG:3857"),
            {},
            "EPSG:7855",
        ),
        (lambda: lines("LineString (6305000 683000, 6305400 683300)"), {}, "feature 1.*swapped"),
        (lambda: lines("LineString (683000 6305000, 683000 6305000)"), {}, "no line of any length"),
        (lambda: sloping(870, -9999), {}, "feature 1: -9999.000 m is not a height"),
        (lambda: sloping(870, 870, n_value=870.0), {}, "no geoid is more than 150 m"),
        (lambda: sloping(870, 870), {"BEARING_ROUNDING": 7}, "divide a degree"),
    ],
)
def test_unfit_input_is_refused(run, layer, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("gridbearings", INPUT=layer(), **parameters)


def test_a_long_run_can_be_cancelled(run):
    vertices = ", ".join(f"{683000 + index} {6305000 + index % 2}" for index in range(12_000))
    feedback = Log()
    feedback.progressChanged.connect(
        lambda done: done > 50 and feedback.cancel(), Qt.ConnectionType.DirectConnection
    )

    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("gridbearings", feedback, INPUT=lines(f"LineString ({vertices})"))
