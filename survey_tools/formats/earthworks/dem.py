"""A DEM in any raster format that GDAL reads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from survey_tools.core.arrays import Array
from survey_tools.core.earthworks import Dem
from survey_tools.core.errors import SurveyError

# No ground is this far from the datum, so such a value is an undeclared 'no data'.
_IMPOSSIBLE_HEIGHT = 9000.0


def open_dem(
    path: str, name: str, unit: float = 1.0, no_data: Sequence[tuple[float, float]] = ()
) -> Dem:
    """Open a raster whose coordinates and heights are in a unit `unit` metres long.

    `no_data` holds ranges of values that mean no height, besides the file's own.
    """
    dataset = _open(path, name)
    size = dataset.RasterXSize, dataset.RasterYSize
    transform = dataset.GetGeoTransform(can_return_null=True)
    if transform is None or min(size) < 2:
        raise SurveyError(f"{name} is not a DEM: it needs a position, and 2 by 2 cells or more.")
    if dataset.RasterCount > 2:
        raise SurveyError(f"{name} has {dataset.RasterCount} bands, like an image. Give its DEM.")
    corner, *steps = np.reshape(transform, (2, 3)).T * unit

    def read(*window: int) -> Array:
        band = dataset.GetRasterBand(1)
        values = _values(band, window, name)
        is_missing = _values(band.GetMaskBand(), window, name) == 0
        for low, high in no_data:
            is_missing |= (values >= low) & (values <= high)
        heights = np.where(is_missing, np.nan, values) * (band.GetScale() or 1) + (
            band.GetOffset() or 0
        )
        is_possible = (abs(heights * unit) < _IMPOSSIBLE_HEIGHT) & (heights != -9999)
        return np.where(is_possible, heights * unit, np.nan)

    return Dem(name, size, corner + np.sum(steps, axis=0) / 2, np.array(steps), read)


def _open(path: str, name: str) -> Any:
    try:
        from osgeo import gdal
    except ImportError:
        raise SurveyError(f"{name} is a raster, which needs GDAL. Install it.") from None
    try:
        dataset = gdal.OpenEx(path, gdal.OF_RASTER)
    except RuntimeError:
        dataset = None
    if dataset is None or not dataset.RasterCount:
        raise SurveyError(f"{name} cannot be read as a raster: {path}.")
    return dataset


def _values(band: Any, window: Sequence[int], name: str) -> Array:
    from osgeo import gdal

    # As bytes, since GDAL's numpy bindings are often built for another numpy.
    try:
        data = band.ReadRaster(*window, buf_type=gdal.GDT_Float64)
    except RuntimeError:
        data = None
    if data is None:
        raise SurveyError(f"Part of {name} cannot be read. The file may be damaged or cut short.")
    return np.frombuffer(data, np.float64).reshape(window[3], window[2])
