"""A moved layer in the formats that cannot hold all of it."""

import math

import pytest
from qgis.core import QgsProcessingException

from tests.support import near
from tests.support.layers import make_layer
from tests.transformation.support import vertices

# Half a circle of radius 10, whose centre is 400500.998, 6500001.495 on MGA2020.
ARC = "CircularStringZM (400490 6500000 60 1, 400500 6500010 60 2, 400510 6500000 60 3)"
CURVES = {
    "CompoundCurveZM": f"CompoundCurveZM ({ARC})",
    "CurvePolygonZM": f"CurvePolygonZM (CompoundCurveZM ({ARC}, "
    "(400510 6500000 60 3, 400490 6500000 60 1)))",
}


@pytest.fixture
def move(run, tmp_path):
    def to_file(name, kind, *rows):
        layer = make_layer(kind, rows, "EPSG:28350")
        return run("transformmga", INPUT=layer, TARGET_CRS="EPSG:7850", OUTPUT=tmp_path / name)

    return to_file


@pytest.mark.parametrize("kind", CURVES)
@pytest.mark.parametrize("name", ["out.shp", "out.geojson", "out.dxf"])
def test_a_curve_with_heights_is_written_as_chords(move, name, kind):
    outcome = move(name, kind, {"wkt": CURVES[kind], "name": "kerb"})

    places = vertices(outcome)
    assert len(places) > 100
    for east, north, height in places:
        assert (math.hypot(east - 400500.998, north - 6500001.495), height) == near((10, 60), 0.001)
    assert "cannot hold true arcs" in outcome.warnings


def test_a_curve_keeps_its_measures_in_a_shapefile(move):
    (row,) = move("out.shp", "CompoundCurveZM", {"wkt": CURVES["CompoundCurveZM"]}).rows("OUTPUT")

    measures = [each.m() for each in row["geometry"].vertices()]
    assert (measures[0], measures[-1]) == near((1, 3), 1e-9)


def test_a_dxf_takes_the_shapes_on_their_cad_layers(move):
    peg = {"wkt": "PointZ (400500 6500000 60)", "name": "P1", "Layer": "PEGS"}

    outcome = move("out.dxf", "PointZ", peg, {"name": "Not found"})

    assert [row["Layer"] for row in outcome.rows("OUTPUT")] == ["PEGS"]
    assert vertices(outcome)[0] == near((400500.998, 6500001.495, 60), 0.001)
    assert "out.dxf holds only shapes" in outcome.warnings


def test_a_table_is_refused_as_a_dxf(run, write, tmp_path):
    book = write("book.csv", "station,target,hz,zenith,slope_distance\nA,B,10,90,25.0\n")

    with pytest.raises(QgsProcessingException, match="is a table with no shapes"):
        run("importfieldbook", FIELD_BOOK=book, OBSERVATIONS=tmp_path / "out.dxf")


def test_no_earlier_shift_is_left_under_a_shapefiles_short_name(run, move):
    there = move("out.shp", "Point", {"wkt": "Point (400500 6500000)"})

    (row,) = run("transformmga", INPUT=there["OUTPUT"], TARGET_CRS="EPSG:28350").rows("OUTPUT")

    shifts = [value for name, value in row.items() if name.startswith("shift")]
    assert shifts == near([-0.998, -1.495], 0.001)


@pytest.mark.parametrize("name", ["out.tab", "out.mif"])
def test_mapinfo_does_not_round_in_silence(move, name):
    outcome = move(name, "Point", {"wkt": "Point (400500 6500000)"})

    assert "may round its shapes by a centimetre" in outcome.warnings
