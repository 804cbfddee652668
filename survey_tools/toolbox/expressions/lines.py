"""Expression functions for a line's grid bearing and ground distance, and for the CSF."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any

from qgis.core import QgsExpressionContext, QgsGeometry

from survey_tools import core
from survey_tools.core.errors import SurveyError
from survey_tools.toolbox.expressions.function import Argument, Function, number

# Labels are drawn on Qt's pooled threads, where pyproj crashes QGIS; see `Job.compute`.
_worker = ThreadPoolExecutor(1, "survey_tools")

_LINE = Argument("line", "A straight line of two vertices.")
_HEIGHT = Argument("height", "The AHD height, in the CRS's unit; for a line, the mean of its ends.")
_N_VALUE = Argument("n_value", "N in metres. Give 0 with an ellipsoidal height.")
_CRS = Argument(
    "crs", "The geometry's map grid, such as 'EPSG:7855'. Left out, it is the layer's.", ""
)


def _grid_bearing(context: QgsExpressionContext | None, line: Any, crs: Any) -> float | None:
    """Return the grid bearing at the start of a line, in decimal degrees."""
    return _on_grid(lambda grid, ends: _joined(grid, ends).grid_bearing, context, crs, line, 2)


def _ground_distance(
    context: QgsExpressionContext | None, line: Any, height: Any, n_value: Any, crs: Any
) -> float | None:
    """Return the horizontal length of a line on the ground, in the CRS's unit."""

    def measure(grid: core.geodesy.Grid | None, ends: list[core.geometry.Position]) -> float | None:
        distance = _joined(grid, ends, _above_ellipsoid(grid, height, n_value)).ground_distance
        return distance and distance / _unit(grid)

    return _on_grid(measure, context, crs, line, 2)


def _csf(
    context: QgsExpressionContext | None, geometry: Any, height: Any, n_value: Any, crs: Any
) -> float | None:
    """Return the combined scale factor, grid over ground, at a point or along a line."""

    def measure(grid: core.geodesy.Grid | None, ends: list[core.geometry.Position]) -> float | None:
        above = _above_ellipsoid(grid, height, n_value)
        if grid is None or len(ends) == 2:
            return _joined(grid, ends, above).csf
        return float(core.geodesy.point_factors(grid, *ends[0], above).csf)

    return _on_grid(measure, context, crs, geometry, 1, 2)


def _on_grid(
    measure: Callable[[core.geodesy.Grid | None, list[core.geometry.Position]], float | None],
    context: QgsExpressionContext | None,
    crs: Any,
    geometry: Any,
    *vertex_counts: int,
) -> float | None:
    """Hand the grid and the geometry's vertices, in metres, to `measure` on the computing thread."""
    if not isinstance(geometry, QgsGeometry):
        raise SurveyError("The first argument must be a geometry, such as $geometry.")
    if geometry.isEmpty():
        return None
    if (count := geometry.constGet().nCoordinates()) not in vertex_counts:
        raise SurveyError(
            f"The geometry has {count} vertices, not {' or '.join(map(str, vertex_counts))}. For the "
            "join between a line's ends, give make_line(start_point($geometry), end_point($geometry))."
        )
    vertices = [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]
    definition = str(crs) or _crs_of_layer(context)

    def work() -> float | None:
        grid = _grid_of(definition) if definition else None
        ends = [(x * _unit(grid), y * _unit(grid)) for x, y in vertices]
        if grid:
            grid.check_marks(
                [core.marks.Mark(f"vertex {at}", *end) for at, end in enumerate(ends, 1)]
            )
        return measure(grid, ends)

    return _worker.submit(work).result()


def _crs_of_layer(context: QgsExpressionContext | None) -> str:
    """Return the CRS of the layer in scope, which is empty for a local plane."""
    if context is None or not context.hasVariable("layer_crs"):
        raise SurveyError(
            "No layer says which CRS the geometry is in. Give it, as crs:='EPSG:7855'."
        )
    code = str(context.variable("layer_crs") or "")
    return code if code.startswith("EPSG:") else str(context.variable("layer_crs_definition") or "")


@lru_cache(maxsize=16)
def _grid_of(definition: str) -> core.geodesy.Grid:
    return core.geodesy.Grid.of(definition)


def _unit(grid: core.geodesy.Grid | None) -> float:
    return grid.unit if grid else 1.0


def _above_ellipsoid(grid: core.geodesy.Grid | None, height: Any, n_value: Any) -> float:
    metres = number(height, "height") * _unit(grid)
    if grid:
        core.geodesy.HeightSystem().check_height(metres, grid)
    return metres + number(n_value, "n_value")


def _joined(
    grid: core.geodesy.Grid | None, ends: list[core.geometry.Position], height: float = 0.0
) -> core.geodesy.Line:
    return core.geodesy.join_lines(grid, ends[0], ends[-1], height).each()[0]


FUNCTIONS = (
    Function(
        "survey_grid_bearing",
        _grid_bearing,
        (_LINE, _CRS),
        "survey_format_bearing(survey_grid_bearing($geometry))",
    ),
    Function(
        "survey_ground_distance",
        _ground_distance,
        (_LINE, _HEIGHT, _N_VALUE, _CRS),
        "round(survey_ground_distance($geometry, 862.5, 25.4), 3)",
    ),
    Function(
        "survey_csf",
        _csf,
        (
            Argument("geometry", "A point, or a straight line of two vertices."),
            _HEIGHT,
            _N_VALUE,
            _CRS,
        ),
        'survey_csf($geometry, "height", "n_value")',
    ),
)
