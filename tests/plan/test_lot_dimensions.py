import math

import pytest
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer

from survey_tools.core.plan import Rounding
from survey_tools.reports.plan.wording import Wording
from tests.plan.lots import MGA55, lot_layer, polygon, rectangle
from tests.plan.sample_runs import SAMPLE_RUNS
from tests.support import dms, near
from tests.support.layers import render

SEGMENT = "CurvePolygon(CompoundCurve(CircularString(0 10, 6 8, 10 0), (10 0, 0 10)))"


@pytest.mark.pitfall("Which area?")
def test_which_area(run):
    """Which area? A 100 m square on the central meridian, whatever the project's settings."""
    QgsProject.instance().setEllipsoid("EPSG:7030")
    square = lot_layer(rectangle(499950, 6200000, 100, 100), crs=MGA55)

    outcome = run("lotdimensions", INPUT=square, HEIGHT=0, HEIGHT_TYPE=1)
    QgsProject.instance().clear()

    (lot,) = outcome.rows("LOTS")
    assert lot["grid_area"] == near(10000.000, 0.0005)
    assert lot["ground_area"] == near(10008.005, 0.0005)
    assert lot["plan_area"] == "1.001 ha"
    assert {row["distance"] for row in outcome.rows("BOUNDARIES")} == {"100.04"}


@pytest.mark.pitfall("Arcs become chords")
def test_arcs_become_chords(run, tmp_path):
    """Arcs become chords: R 10 through 90° is still an arc after a GeoPackage."""
    outcome = run(
        "lotdimensions",
        INPUT=lot_layer(SEGMENT),
        LOTS=tmp_path / "lots.gpkg",
        BOUNDARIES=tmp_path / "lines.gpkg",
    )

    (lot,) = outcome.rows("LOTS")
    (arc,) = [row for row in outcome.rows("BOUNDARIES") if row["radius"]]
    assert lot["grid_area"] == near(28.540, 0.0005)
    assert (arc["radius"], arc["arc_length"]) == near((10, 15.708), 0.0005)
    assert (arc["bearing"], arc["distance"]) == ("135°00'00\"", "14.142")
    assert "CircularString" in arc["geometry"].asWkt()
    assert "CircularString" in lot["geometry"].asWkt()


def test_a_boundary_has_its_plane_bearing_and_ground_distance(run):
    """Hine & Gardner 2018, case study 2."""
    ends = (625526.045, 6232157.627), (625700.414, 6233177.358)
    lot = lot_layer(polygon(*ends, (626134.283, 6232015.877)), crs=MGA55)

    line = run("lotdimensions", INPUT=lot, CSF=0.99972905).rows("BOUNDARIES")[0]

    assert line["distance"] == "1034.812"
    assert line["grid_bearing_deg"] == near(dms(9, 42, 12.74), 0.005 / 3600)
    assert line["bearing"] == "9°42'12\""


def test_the_csf_comes_from_the_height_of_the_land(run):
    """Hine & Gardner 2018: 1.000409 at this mark."""
    lot = lot_layer(rectangle(221997.144, 6287445.333, 20, 20), crs="EPSG:7856")

    outcome = run("lotdimensions", INPUT=lot, HEIGHT=887.296, N_VALUE=25.798)

    assert outcome.rows("BOUNDARIES")[0]["csf"] == near(1.00040946, 2e-8)
    assert not outcome.warnings


def test_a_missing_height_and_an_inverted_csf_are_warned_of(run):
    lot = lot_layer(rectangle(499950, 6200000, 100, 100), crs=MGA55)

    assert "Neither a CSF nor a height" in run("lotdimensions", INPUT=lot).warnings
    assert "not the reverse" in run("lotdimensions", INPUT=lot, CSF=1.0004).warnings


def test_grid_coordinates_with_no_crs_are_warned_of(run):
    on_grid, local = (lot_layer(rectangle(*at, 9, 9)) for at in ((683000, 6305000), (1000, 5000)))

    assert "look like a map grid's" in run("lotdimensions", INPUT=on_grid).warnings
    assert not run("lotdimensions", INPUT=local).warnings


def test_a_shared_boundary_is_dimensioned_once_and_cut_at_a_neighbours_corner(run):
    lots = lot_layer(rectangle(0, 0, 20, 50), rectangle(20, 0, 30, 20), rectangle(20, 20, 30, 30))

    outcome = run("lotdimensions", INPUT=lots)

    lines = outcome.rows("BOUNDARIES")
    shared = {row["lots"]: row["distance"] for row in lines if "," in row["lots"]}
    assert shared == {"1, 2": "20", "1, 3": "30", "2, 3": "30"}
    assert len(lines) == 10
    assert outcome["PASSED"]


def test_the_misclose_is_that_of_the_rounded_dimensions(run):
    lots = lot_layer(polygon((0, 0), (0, 100.04), (100.04, 0)))

    outcome = run("lotdimensions", INPUT=lots, DISTANCE_ROUNDING=0.1, BEARING_ROUNDING=60)

    assert [row["distance"] for row in outcome.rows("BOUNDARIES")] == ["100", "141.5", "100"]
    assert outcome.rows("LOTS")[0]["misclose"] == near(141.5 - 100 * math.sqrt(2), 1e-9)
    assert not outcome["PASSED"]
    assert "FAIL" in outcome.report


@pytest.mark.parametrize(
    ("second", "fault", "area"),
    [
        (rectangle(19.9, 0, 20, 50), "overlap", 5),
        (rectangle(20.05, 0, 20, 50), "gap", 2.5),
        (polygon((30, 0), (40, 10), (40, 0), (30, 10)), "invalid ring", None),
    ],
)
def test_faults_are_reported(run, second, fault, area):
    outcome = run("lotdimensions", INPUT=lot_layer(rectangle(0, 0, 20, 50), second))

    (found,) = outcome.rows("FAULTS")
    assert found["fault"] == fault
    assert found["area"] == (area and near(area, 1e-6))
    assert (outcome.named("LOTS")["2"]["ground_area"] is None) == (area is None)
    assert "Lot 2" in outcome.warnings
    assert not outcome["PASSED"]


def test_an_easement_and_a_laneway_are_no_faults(run):
    easement = {"wkt": rectangle(10, 10, 20, 3), "class": "Easement"}
    lots = lot_layer(rectangle(0, 0, 20, 50), rectangle(23, 0, 20, 50), easement)

    assert run("lotdimensions", INPUT=lots)["PASSED"]


def test_holes_and_parts_count_in_the_area(run):
    wkt = "MultiPolygon(((0 0,0 9,9 9,9 0,0 0),(1 1,1 3,3 3,3 1,1 1)),((20 0,25 0,25 2,20 2,20 0)))"

    outcome = run("lotdimensions", INPUT=lot_layer(wkt, geometry="MultiPolygon"))

    assert outcome.rows("LOTS")[0]["grid_area"] == near(81 - 4 + 10, 1e-9)
    assert len(outcome.rows("BOUNDARIES")) == 12


def test_a_curve_stored_as_chords_is_warned_of(run):
    fan = [(50 * math.sin(step / 20), 50 * math.cos(step / 20)) for step in range(12)]

    outcome = run("lotdimensions", INPUT=lot_layer(polygon((0, 0), *fan)))

    assert "stored as short chords" in outcome.warnings


def test_a_grid_in_feet_keeps_its_unit(run):
    lots = lot_layer(rectangle(6000000, 2100000, 100, 50), crs="EPSG:2227")

    outcome = run("lotdimensions", INPUT=lots, CSF=1)

    assert outcome.rows("LOTS")[0]["plan_area"] == "5000 ft²"
    assert {row["distance"] for row in outcome.rows("BOUNDARIES")} == {"100", "50"}


@pytest.mark.parametrize(
    ("lots", "more", "message"),
    [
        (lambda: lot_layer(rectangle(148.5, -35, 0.01, 0.01), crs="EPSG:7844"), {}, "EPSG:7855"),
        (lambda: lot_layer(rectangle(0, 0, 9, 9), crs=MGA55), {}, "far outside"),
        (lambda: lot_layer(rectangle(0, 0, 9, 9), {"wkt": None}), {}, "Lot 2 has no outline"),
        (lambda: lot_layer(), {}, "has no lots"),
        (lambda: lot_layer(rectangle(0, 0, 9, 9)), {"BEARING_ROUNDING": 7}, "divides a degree"),
    ],
)
def test_bad_input_is_refused(run, lots, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("lotdimensions", INPUT=lots(), **more)


@pytest.mark.parametrize(
    ("area", "text"),
    [(401.19, "401.2 m²"), (600, "600 m²"), (9999.6, "1 ha"), (123456, "12.35 ha")],
)
def test_areas_have_four_figures(area, text):
    assert Wording(Rounding()).area(area) == text


def test_the_sample_agrees_with_qgis_and_arrives_labelled(run):
    parameters = SAMPLE_RUNS["lotdimensions"]()
    assert QgsVectorLayer(str(parameters["INPUT"])).crs().authid() == MGA55

    outcome = run("lotdimensions", **parameters)

    assert outcome["PASSED"]
    for lot in outcome.rows("LOTS"):
        lot["geometry"].translate(-683000, -6305000)  # Or QGIS loses the second decimal.
        assert lot["grid_area"] == near(lot["geometry"].constGet().segmentize(1e-5).area(), 0.001)
    labels = render([outcome["BOUNDARIES"], outcome["LOTS"]])[1]
    assert "6°20'25\"" in labels


@pytest.mark.parametrize("name", ["ground.gpkg", "ground.shp"])
@pytest.mark.parametrize("csf", [None, 0.9995])
def test_ground_coordinates_are_not_scaled_again(run, tmp_path, name, csf):
    square = lot_layer(rectangle(500000, 6200000, 99.95, 99.95), crs=MGA55, geometry="Polygon")
    ground = run(
        "gridtoground",
        INPUT=square,
        CSF=0.9995,
        ORIGIN_POINT="500000,6200000",
        OUTPUT=tmp_path / name,
    )

    outcome = run("lotdimensions", INPUT=ground["OUTPUT"], CSF=csf)

    assert {row["distance"] for row in outcome.rows("BOUNDARIES")} == {"100"}
    assert outcome.rows("LOTS")[0]["ground_area"] == near(10000, 0.001)
    assert ("is not applied again" in outcome.warnings) == bool(csf)
