"""The part of a geoid's lattice that a job needs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from survey_tools.core.arrays import Array
from survey_tools.core.geodesy.geoid import Bounds
from survey_tools.core.lattices import Lattice


def window_of(whole: Lattice, bounds: Bounds, read: Callable[[slice, slice], Array]) -> Lattice:
    """Return the nodes in and around a box, whose values come from `read(rows, columns)`."""
    row_count, column_count = whole.values.shape[:2]
    rows = _span(bounds.south, bounds.north, whole.south, whole.latitude_step, row_count)
    columns = _span(bounds.west, bounds.east, whole.west, whole.longitude_step, column_count)
    return replace(
        whole,
        south=whole.south + rows.start * whole.latitude_step,
        west=whole.west + columns.start * whole.longitude_step,
        values=read(rows, columns),
    )


def _span(low: float, high: float, origin: float, step: float, count: int) -> slice:
    """Return the nodes from two before `low` to two after `high`: never fewer than two."""
    first = min(max(math.floor((low - origin) / step) - 1, 0), count - 2)
    return slice(first, min(max(math.floor((high - origin) / step) + 3, first + 2), count))
