"""A grid of shifts in latitude and longitude, from one datum to another."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from survey_tools.core.arrays import Array
from survey_tools.core.lattices import Lattice, finest
from survey_tools.core.transformation.datums import Datum
from survey_tools.core.transformation.operations import PublishedGrid

# In degrees. A point that a 200 m shift has carried off the grid is still within this of its edge.
_REACH = 0.005
# About 2 m, which is the largest step between two parts of a national grid, and about 1 mm.
_SEAM_WIDTH, _SEAM_STEP = 2e-5, 1e-8


@dataclass(frozen=True)
class ShiftGrid:
    """A transformation grid. `published` is None for a grid that is not one of ICSM's."""

    name: str
    source: Datum
    target: Datum
    published: PublishedGrid | None
    lattices: tuple[Lattice, ...] = field(repr=False)
    to_degrees: Array = field(repr=False, compare=False)
    """The matrix from a node's bands to its shift north and east."""

    def holds(self, latitudes: Array, longitudes: Array) -> Array:
        """Tell which points are on the grid."""
        return finest(self.lattices, latitudes, longitudes) >= 0

    def shifts(self, latitudes: Array, longitudes: Array) -> Array:
        """Return rows of degrees north and east: the edge's just off the grid, and NaN beyond."""
        chosen = finest(self.lattices, latitudes, longitudes)
        if (outside := chosen < 0).any():
            chosen[outside] = finest(self.lattices, latitudes[outside], longitudes[outside], _REACH)
        shifts = np.full((len(latitudes), 2), np.nan)
        used = np.flatnonzero(self.to_degrees.any(axis=1))
        for index in np.unique(chosen[chosen >= 0]):
            here = chosen == index
            bands = self.lattices[index].bilinear(latitudes[here], longitudes[here])
            shifts[here] = bands[:, used] @ self.to_degrees[used]
        return shifts

    def is_on_seam(self, latitudes: Array, longitudes: Array) -> Array:
        """Tell which points lie where two parts of the grid meet and disagree."""
        sides = [(latitudes + step, longitudes + step) for step in (-_SEAM_WIDTH, _SEAM_WIDTH)]
        on_seam = finest(self.lattices, *sides[0]) != finest(self.lattices, *sides[1])
        one, other = (self.shifts(north[on_seam], east[on_seam]) for north, east in sides)
        on_seam[on_seam] = np.hypot(*(one - other).T) > _SEAM_STEP
        return on_seam
