"""`gridtoground`."""

import numpy as np
import pyproj
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsPointXY,
    QgsProcessingException,
    QgsVectorLayer,
)

from tests.support import near
from tests.support.layers import make_layer, point_layer
from tests.transformation.support import points, vertices

ZONE_55 = "EPSG:7855"
OFFSETS = np.array([(0, 0), (999.7, 0), (-1999.4, 2999.1)])
ON_GROUND = np.array([(0, 0), (1000, 0), (-2000, 3000)])
ORIGIN = np.array((560_000, 6_305_000))
SITE = {"ORIGIN": "P1", "CSF": 0.9997}
FALSE_ORIGIN = {"GROUND_EASTING": 1000, "GROUND_NORTHING": 5000}


def marks(crs=ZONE_55):
    return points(ORIGIN + OFFSETS, crs)


def on_the_map(layer, crs):
    """Return where QGIS itself draws a layer's points on a map in `crs`."""
    transform = QgsCoordinateTransform(
        layer.crs(), QgsCoordinateReferenceSystem(crs), QgsCoordinateTransformContext()
    )
    drawn = [
        transform.transform(QgsPointXY(each.geometry().vertexAt(0))) for each in layer.getFeatures()
    ]
    return np.array([(each.x(), each.y()) for each in drawn])


@pytest.mark.pitfall("Ground coordinates taken for MGA")
@pytest.mark.parametrize("name", [None, "ground.gpkg", "ground.shp"])
def test_ground_coordinates_have_an_origin_and_a_crs_of_their_own(run, tmp_path, name):
    """Ground coordinates taken for MGA."""
    with pytest.raises(QgsProcessingException, match="Give 'Origin mark'"):
        run("gridtoground", INPUT=marks(), CSF=0.9997)

    outcome = run(
        "gridtoground", INPUT=marks(), **SITE, OUTPUT=tmp_path / name if name else "memory:"
    )

    layer = QgsVectorLayer(outcome["OUTPUT"]) if name else outcome["OUTPUT"]
    assert vertices(outcome)[:, :2] == near(ORIGIN + ON_GROUND, 1e-6)
    assert layer.crs().isValid()
    assert not layer.crs().authid().startswith("EPSG")
    assert "MGA" not in layer.crs().toWkt()
    assert "7855" not in layer.crs().toWkt()
    assert on_the_map(layer, ZONE_55) == near(ORIGIN + OFFSETS, 0.00001)
    back = run("gridtoground", INPUT=layer, **SITE, DIRECTION=1)
    assert vertices(back)[:, :2] == near(ORIGIN + OFFSETS, 0.00001)
    assert back["OUTPUT"].crs().authid() == ZONE_55
    assert not outcome.warnings + back.warnings


@pytest.mark.parametrize(
    ("code", "place"),
    [
        (28350, (116, -32)),
        (20255, (145, -37)),
        (7899, (146, -36.5)),
        (8058, (149, -33)),
        (2193, (174, -41)),
        (2229, (-118, 34)),
        (2056, (8, 47)),
        (28992, (5, 52)),
    ],
)
def test_a_false_origin_lands_in_the_right_place_on_any_grid(run, code, place):
    crs = f"EPSG:{code}"
    start = np.add(pyproj.Proj(crs)(*place), OFFSETS)

    there = run("gridtoground", INPUT=points(start, crs), **SITE, **FALSE_ORIGIN)
    back = run(
        "gridtoground",
        INPUT=there["OUTPUT"],
        MARKS=points(start, crs),
        **SITE,
        **FALSE_ORIGIN,
        DIRECTION=1,
    )

    assert vertices(there)[:, :2] == near(np.add(ON_GROUND, (1000, 5000)), 1e-6)
    assert on_the_map(there["OUTPUT"], crs) == near(start, 0.00001)
    assert vertices(back)[:, :2] == near(start, 0.00001)
    assert back["OUTPUT"].crs().authid() == crs


def test_a_projection_with_no_scale_factor_gives_no_crs(run):
    outcome = run(
        "gridtoground", INPUT=points(np.add((2_660_000, 5_990_000), OFFSETS), "EPSG:27200"), **SITE
    )

    assert not outcome["OUTPUT"].crs().isValid()
    assert "the result has no CRS" in outcome.warnings


def test_mga_transformation_reads_the_ground_crs(run):
    ground = run("gridtoground", INPUT=marks(), **SITE, **FALSE_ORIGIN)["OUTPUT"]

    outcome = run("transformmga", INPUT=ground, TARGET_CRS=ZONE_55)

    assert vertices(outcome)[:, :2] == near(ORIGIN + OFFSETS, 0.00001)


@pytest.mark.parametrize("origin", [{"ORIGIN_POINT": "560000,6305000"}, {"ORIGIN": "P1"}])
def test_a_line_is_scaled_about_a_typed_origin_or_one_of_the_marks(run, origin):
    line = make_layer(
        "LineStringZ", [{"wkt": "LineStringZ (560000 6305000 12, 560999.7 6305000 14)"}], ZONE_55
    )

    outcome = run(
        "gridtoground",
        INPUT=line,
        CSF=0.9997,
        **origin,
        **({"MARKS": marks()} if "ORIGIN" in origin else {}),
    )

    assert vertices(outcome) == near(np.array([(560000, 6305000, 12), (561000, 6305000, 14)]), 1e-6)


@pytest.mark.parametrize(("label", "options"), [(None, {"CRS": ZONE_55}), (ZONE_55, {})])
def test_ground_coordinates_from_elsewhere_come_to_the_grid(run, label, options):
    outcome = run(
        "gridtoground", INPUT=points(ORIGIN + ON_GROUND, label), **SITE, **options, DIRECTION=1
    )

    assert vertices(outcome)[:, :2] == near(ORIGIN + OFFSETS, 1e-6)
    assert outcome["OUTPUT"].crs().authid() == ZONE_55
    assert ("is taken as ground coordinates" in outcome.warnings) == bool(label)


def test_a_drawing_about_a_false_origin_comes_to_the_grid(run):
    drawing = points(np.add(ON_GROUND, (1000, 5000)), None)

    outcome = run(
        "gridtoground",
        INPUT=drawing,
        CSF=0.9997,
        ORIGIN_POINT=f"560000,6305000 [{ZONE_55}]",
        **FALSE_ORIGIN,
        DIRECTION=1,
    )

    assert vertices(outcome)[:, :2] == near(ORIGIN + OFFSETS, 1e-6)
    assert outcome["OUTPUT"].crs().authid() == ZONE_55


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"DIRECTION": 0}, "already. Check the direction"),
        ({"CSF": 0.99971}, "which is not what origin P1"),
        ({"ORIGIN": "P3"}, "which is not what origin P3"),
        ({"CRS": "EPSG:28355"}, "gives on GDA94 / MGA zone 55"),
        ({"CRS": "EPSG:7856"}, "gives on GDA2020 / MGA zone 56"),
        (FALSE_ORIGIN, "does not hold the origin's grid coordinates"),
    ],
)
def test_the_way_back_must_be_the_way_there(run, change, message):
    ground = run("gridtoground", INPUT=marks(), **SITE)["OUTPUT"]

    with pytest.raises(QgsProcessingException, match=message):
        run("gridtoground", INPUT=ground, **(SITE | {"DIRECTION": 1} | change))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: {"ORIGIN": "PM9"}, "no mark named 'PM9'.*P1, P2 and P3"),
        (lambda: {"ORIGIN_POINT": "0,0"}, "lies far outside"),
        (lambda: {"ORIGIN_POINT": "560000,6305000 [EPSG:28355]"}, "The origin is in EPSG:28355"),
        (lambda: {"MARKS": marks("EPSG:28355")}, "is in EPSG:28355"),
        (lambda: {"GROUND_EASTING": 1000}, "Give both"),
        (lambda: {"INPUT": points([(148.5, -34.9)], "EPSG:7844")}, "EPSG:7855"),
        (
            lambda: {"INPUT": make_layer("LineString", [{"wkt": "LineString (0 0, 1 1)"}])},
            "has no points",
        ),
    ],
)
def test_a_doubtful_origin_is_refused(run, change, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("gridtoground", **({"INPUT": marks()} | SITE | change()))


def test_a_csf_that_is_upside_down_gives_a_warning(run):
    layer = point_layer(
        [{"name": "PM101", "easting": 682948.317, "northing": 6305196.742, "height": 869.215}],
        ZONE_55,
    )

    right, wrong = (
        run("gridtoground", INPUT=layer, ORIGIN="PM101", CSF=csf) for csf in (0.999874, 1.000126)
    )

    assert not right.warnings
    assert "but the origin's height is 869 m" in wrong.warnings


def test_data_far_from_the_origin_gives_a_warning(run):
    outcome = run("gridtoground", INPUT=points([ORIGIN, ORIGIN + 20_000], ZONE_55), **SITE)

    assert "1 feature lies more than 10 km from the origin" in outcome.warnings


def test_a_typed_origin_brings_a_false_origin_back_without_naming_the_grid(run):
    ground = run("gridtoground", INPUT=marks(), **SITE, **FALSE_ORIGIN)["OUTPUT"]

    back = run(
        "gridtoground",
        INPUT=ground,
        **SITE,
        **FALSE_ORIGIN,
        ORIGIN_POINT="560000,6305000",
        DIRECTION=1,
    )

    assert vertices(back)[:, :2] == near(ORIGIN + OFFSETS, 0.00001)
    assert back["OUTPUT"].crs().authid() == ZONE_55
    with pytest.raises(QgsProcessingException, match="which is not what origin P1"):
        run("gridtoground", INPUT=ground, **SITE, DIRECTION=1)
