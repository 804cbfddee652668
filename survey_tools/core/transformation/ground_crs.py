"""The CRS of ground coordinates, which puts them in the right place on a map.

Scaling a conformal projection about a point gives the same projection with another scale factor
and false origin. Unlike WKT2's derived CRS, that survives a .prj and any other program.
"""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import Note, warning
from survey_tools.core.geodesy import Grid
from survey_tools.core.segments import Position
from survey_tools.core.transformation.ground import GroundGrid

# EPSG's codes for parameters, at the natural origin or at the centre of an oblique projection.
_SCALES, _EASTINGS, _NORTHINGS = ("8805", "8815"), ("8806", "8816"), ("8807", "8817")
_PARALLELS, _MERIDIAN, _LAMBERT_TWO_PARALLELS = ("8823", "8824"), "8822", "9802"


def is_ground_crs(grid: Grid) -> bool:
    """Tell whether a CRS was made by `ground_crs`. A .prj has underscores for blanks."""
    return bool(re.match(r"Ground[ _]coordinates", grid.name))


def already_scaled(grid: Grid, given: float | None) -> Note:
    """Say that ground coordinates take no CSF, with a warning if one was given."""
    text = f"The CRS is '{grid.name}', so its distances are ground distances already."
    if given in (None, 1):
        return Note(text)
    return warning(f"{text} The CSF given, {given:.8f}, is not applied again.")


def ground_crs(ground: GroundGrid, grid: Grid) -> str | None:
    """Return the WKT of ground coordinates on a grid, or None if its projection has no scale factor."""
    origin = re.sub(r"[^\w .-]", "", ground.origin.name)[:40]
    name = f"Ground coordinates{f' about {origin}' if origin else ''}, CSF {ground.csf:.10g}"
    crs = _rescaled(grid, name, ground.origin.position, ground.ground_origin, 1 / ground.csf)
    scaled = Grid.of(crs.to_wkt(), conformal=False)
    return scaled.wkt if _disagreement(ground, grid, scaled) < 1e-5 else None


def grid_beneath(ground: GroundGrid, scaled: Grid, grid: Grid | None = None) -> Grid:
    """Return the map grid of a ground CRS, refusing an origin or a CSF that is not that CRS's."""
    if grid is None:
        ends = ground.ground_origin, ground.origin.position
        code = _rescaled(scaled, "unknown", *ends, ground.csf, rounded=True).to_epsg(60)
        grid = Grid.of(f"EPSG:{code}") if code else None
    if grid is None or not _disagreement(ground, grid, scaled) < 0.001:
        raise SurveyError(
            f"The layer's CRS is '{scaled.name}', which is not what {ground.description(scaled.unit)} "
            f"gives on {grid.title if grid else 'any map grid that PROJ knows'}. Give the origin, "
            "CSF and CRS that it was made with, or use 'MGA transformation', which needs only the CRS."
        )
    return grid


def _disagreement(ground: GroundGrid, grid: Grid, scaled: Grid) -> float:
    """Return how far a CRS is from the arithmetic, within some kilometres of the origin."""
    from pyproj import CRS

    if CRS.from_wkt(grid.wkt).datum.name != CRS.from_wkt(scaled.wkt).datum.name:
        return math.inf
    offsets = np.array([0.0, 5000.0, -3000.0])
    x, y = ground.origin.easting + offsets, ground.origin.northing - offsets
    eastings, northings = scaled.to_grid(*grid.to_geographic(x, y))
    moved = ground.to_ground(x, y)
    return float(np.hypot(eastings - moved.x, northings - moved.y).max())


def _rescaled(
    grid: Grid, name: str, start: Position, end: Position, by: float, rounded: bool = False
) -> Any:
    """Return the CRS in which `start` is at `end`, and distances are `by` times as long."""
    from pyproj import CRS

    crs = _with_scale_factor(CRS.from_wkt(grid.wkt), grid)
    definition = crs.to_json_dict()
    for part in (definition, definition["conversion"]):
        for key in ("id", "ids", "scope", "area", "bbox", "usages", "remarks"):
            part.pop(key, None)
        part["name"] = name
    for entry, each in zip(definition["conversion"]["parameters"], crs.coordinate_operation.params):
        value = each.value * each.unit_conversion_factor
        if each.code in _SCALES:
            value, digits = value * by, 8
        elif each.code in _EASTINGS + _NORTHINGS:
            axis = int(each.code in _NORTHINGS)
            value, digits = end[axis] + (value - start[axis]) * by, 3
        else:
            continue
        value /= each.unit_conversion_factor
        entry["value"] = round(value, digits) if rounded else value
    return CRS.from_json_dict(definition)


def _with_scale_factor(crs: Any, grid: Grid) -> Any:
    """Restate a Lambert grid on two parallels as the same cone on one, which has a scale factor."""
    from pyproj.crs import ProjectedCRS
    from pyproj.crs.coordinate_operation import LambertConformalConic1SPConversion

    conversion = crs.coordinate_operation
    if conversion.method_code != _LAMBERT_TWO_PARALLELS:
        return crs
    radians = {each.code: each.value * each.unit_conversion_factor for each in conversion.params}
    parallels = np.array([radians[code] for code in _PARALLELS])
    eccentricity, sines = math.sqrt(grid.ellipsoid.eccentricity_squared), np.sin(parallels)
    isometric = np.arctanh(sines) - eccentricity * np.arctanh(eccentricity * sines)
    radii = np.cos(parallels) * grid.ellipsoid.prime_vertical_radius(np.degrees(parallels))
    is_tangent = parallels[0] == parallels[1]
    cone = sines[0] if is_tangent else -np.diff(np.log(radii))[0] / np.diff(isometric)[0]
    origin = math.degrees(math.asin(cone)), math.degrees(radians[_MERIDIAN])
    latitude = math.asin(cone)
    rise = math.atanh(cone) - eccentricity * math.atanh(eccentricity * cone) - isometric[0]
    radius = math.cos(latitude) * grid.ellipsoid.prime_vertical_radius(origin[0])
    scale = float(radii[0] / radius * math.exp(-cone * rise))
    return ProjectedCRS(
        LambertConformalConic1SPConversion(*origin, *grid.to_grid(*origin), scale),
        cartesian_cs=crs.coordinate_system,
        geodetic_crs=crs.geodetic_crs,
    )
