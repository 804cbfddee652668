"""Values as QGIS's dialogs hand them over."""

import pytest
from qgis.core import QgsFontUtils, QgsProcessingException, QgsProcessingOutputLayerDefinition

from tests.support import near
from tests.traverse.sample_runs import sample

CURVE = {"BEARING": "0", "DEFLECTION": "90", "RADIUS": 100, "CRS": "EPSG:7855"}


def test_grid_coordinates_typed_in_a_new_project_are_not_taken_for_degrees(run):
    pegs = run("curvesetout", POINT="683150,6305020 [EPSG:4326]", **CURVE).named("PEGS")

    assert (pegs["CT1"]["easting"], pegs["CT1"]["northing"]) == near((683250, 6305120), 1e-6)


def test_a_point_picked_on_a_map_in_degrees_is_refused(run):
    with pytest.raises(QgsProcessingException, match="The point is in EPSG:4326"):
        run("curvesetout", POINT="148.9,-33.4 [EPSG:4326]", **CURVE)


def test_an_output_left_blank_in_a_batch_is_skipped(run):
    blank = QgsProcessingOutputLayerDefinition("")

    outcome = run("curvesetout", POINT="683150,6305020", **CURVE, LINES=blank, REPORT=blank)

    assert "PEGS" in outcome
    assert not {"LINES", "REPORT"} & outcome.keys()


def test_labels_name_a_font_that_is_there_so_that_a_project_reopens_without_a_warning(run):
    stations = run("traverse", **sample())["STATIONS"]

    assert QgsFontUtils.fontFamilyOnSystem(stations.labeling().settings().format().font().family())
