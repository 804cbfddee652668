"""Values at regular steps of latitude and longitude: datum shifts, or a geoid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from survey_tools.core.arrays import Array

# About 0.01 mm, so that a point on the edge is not lost to rounding.
_EDGE = 1e-10


@dataclass(frozen=True, eq=False)
class Lattice:
    """Nodes from the south-west corner, in degrees. `values` is indexed by row, column and band."""

    name: str
    south: float
    west: float
    latitude_step: float
    longitude_step: float
    values: Array = field(repr=False)

    @property
    def north(self) -> float:
        """The latitude of the last row."""
        return float(self.south + (self.values.shape[0] - 1) * self.latitude_step)

    @property
    def east(self) -> float:
        """The longitude of the last column."""
        return float(self.west + (self.values.shape[1] - 1) * self.longitude_step)

    def holds(self, latitudes: Array, longitudes: Array, reach: float = _EDGE) -> Array:
        """Tell which points are inside, or within `reach` degrees of the edge."""
        return (
            (latitudes >= self.south - reach)
            & (latitudes <= self.north + reach)
            & (longitudes >= self.west - reach)
            & (longitudes <= self.east + reach)
        )

    def bilinear(self, latitudes: Array, longitudes: Array) -> Array:
        """Return a row of bands for each point. One outside takes the nearest edge's values."""
        rows, up = _cells((latitudes - self.south) / self.latitude_step, self.values.shape[0])
        columns, across = _cells(
            (longitudes - self.west) / self.longitude_step, self.values.shape[1]
        )
        lower, upper = (
            self.values[row, columns] * (1 - across) + self.values[row, columns + 1] * across
            for row in (rows, rows + 1)
        )
        return lower * (1 - up) + upper * up


def finest(
    lattices: Sequence[Lattice], latitudes: Array, longitudes: Array, reach: float = _EDGE
) -> Array:
    """Return the index of the finest lattice that holds each point, or -1."""
    chosen = np.full(len(latitudes), -1)
    cell_sizes = [round(each.latitude_step * each.longitude_step, 15) for each in lattices]
    for index in np.argsort(cell_sizes, kind="stable"):
        chosen[(chosen < 0) & lattices[index].holds(latitudes, longitudes, reach)] = index
    return chosen


def _cells(steps: Array, nodes: int) -> tuple[Array, Array]:
    """Return each point's cell along one axis, and how far across the cell it is."""
    steps = np.clip(steps, 0, nodes - 1)
    cells = np.minimum(steps.astype(int), nodes - 2)
    return cells, (steps - cells)[:, np.newaxis]
