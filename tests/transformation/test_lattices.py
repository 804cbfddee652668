"""Reading part of a GeoTIFF."""

import numpy as np
import pytest
from osgeo import gdal, osr

from survey_tools.formats.lattices import read_lattice_file
from tests.support import near


@pytest.fixture(params=[-1, 1], ids=["north first", "south first"])
def sloping(request, tmp_path):
    """Write nodes every 0.1° from 40°S 140°E to 30°S 150°E, of 2 × latitude + longitude."""
    path, sense = str(tmp_path / "sloping.tif"), request.param
    latitudes, longitudes = np.mgrid[-40:-30:101j, 140:150:101j]
    tiff = gdal.GetDriverByName("GTiff").Create(path, 101, 101, 1, gdal.GDT_Float32)
    tiff.SetProjection(osr.GetUserInputAsWKT("EPSG:7844"))
    tiff.SetGeoTransform((139.95, 0.1, 0, -35 - 5.05 * sense, 0, 0.1 * sense))
    tiff.WriteRaster(0, 0, 101, 101, (2 * latitudes + longitudes)[::sense].astype("f4").tobytes())
    return path


def test_a_window_has_the_boxs_values_and_two_nodes_more(sloping):
    (window,) = read_lattice_file(sloping, (-33.47, 148.92, -33.31, 149.08)).lattices

    assert window.values.size < 100
    assert window.holds(np.array([-33.6, -33.2]), np.array([148.8, 149.2])).all()
    assert window.bilinear(np.array([-33.38]), np.array([148.97]))[0, 0] == near(82.21, 1e-4)


def test_a_box_outside_gives_the_nearest_corner(sloping):
    (window,) = read_lattice_file(sloping, (-60, 170, -59, 171)).lattices

    assert (window.south, window.west, window.north, window.east) == near(
        (-40, 149.9, -39.9, 150), 1e-9
    )
