"""The ground: a surface, and its profile along one line."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

import numpy as np

from survey_tools.core.arrays import Array
from survey_tools.core.findings import Note
from survey_tools.core.segments import Position

if TYPE_CHECKING:
    from survey_tools.core.earthworks.tin import Tin

Bounds = tuple[float, float, float, float]
"""West, south, east and north."""

# A survey's outermost slope is taken over this many metres, since its last step may be tiny.
_LAST_SLOPE = 1.0


@dataclass(frozen=True, eq=False)
class GroundLine:
    """Unbroken ground across a centre line, straight between its offsets."""

    offsets: Array
    heights: Array
    doubtful: Array = field(default_factory=lambda: np.empty((0, 2)))
    """The first and last offset of each stretch that bridges a gap in the survey."""

    def at(self, offset: float) -> float:
        """Return the height at an offset that it reaches."""
        return float(np.interp(offset, self.offsets, self.heights))

    def doubtful_length(self, left: float = -np.inf, right: float = np.inf) -> float:
        """Return how much of it, between two offsets, bridges gaps in the survey."""
        return float(np.diff(np.clip(self.doubtful, left, right)).sum())

    def extended(self, distance: float) -> GroundLine:
        """Return it with the slope at each end carried on for a distance."""
        if not distance:
            return self
        first, last = self.offsets[[0, -1]]
        run = min(_LAST_SLOPE, last - first)
        left, right = (
            self.at(end) + (self.at(end) - self.at(inner)) * distance / run
            for end, inner in ((first, first + run), (last, last - run))
        )
        offsets = np.r_[first - distance, self.offsets, last + distance]
        return GroundLine(offsets, np.r_[left, self.heights, right], self.doubtful)


class Surface(Protocol):
    """Surveyed points or a DEM."""

    @property
    def name(self) -> str:
        """The layer or file that it came from."""

    @property
    def notes(self) -> tuple[Note, ...]:
        """How it was made, and what was left out."""

    def section(
        self, centre: Position, rightwards: Position, left: float, right: float
    ) -> GroundLine | None:
        """Return the ground between two offsets along a unit vector; None if `centre` is off it."""

    def tin_within(self, bounds: Bounds | None) -> Tin:
        """Return triangles that cover at least the part within bounds, or else all of it."""
