"""How well a figure of bearings and distances closes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from survey_tools.core.angles import bearing_of, components
from survey_tools.core.findings import Check
from survey_tools.core.units import MILLIMETRE, PPM

# A misclose under this, in metres, is float noise, and has neither a ratio nor a bearing.
_EXACT = 1e-6


@dataclass(frozen=True)
class Closure:
    """The start of a figure minus its computed end, and the distance around it."""

    east: float
    north: float
    perimeter: float

    @classmethod
    def of(cls, lines: Iterable[tuple[float, float]], perimeter: float) -> Closure:
        """Close a figure of (bearing, distance) pairs."""
        steps = [components(bearing, distance) for bearing, distance in lines]
        east, north = (-math.fsum(step[axis] for step in steps) for axis in (0, 1))
        return cls(east, north, perimeter)

    @property
    def misclose(self) -> float:
        """The length of the gap."""
        return math.hypot(self.east, self.north)

    @property
    def bearing(self) -> float | None:
        """The bearing from the computed end to the start."""
        return bearing_of(self.east, self.north) if self.misclose > _EXACT else None

    @property
    def ratio(self) -> float | None:
        """The N of 1:N; None if the figure closes exactly."""
        return self.perimeter / self.misclose if self.misclose > _EXACT else None


@dataclass(frozen=True)
class ClosureLimit:
    """The misclose allowed. The defaults are those of Victoria's 2005 cadastral regulations."""

    constant_mm: float = 15.0
    ppm: float = 100.0

    def check(self, name: str, closure: Closure) -> Check:
        """Hold a closure against the limit."""
        limit = self.constant_mm * MILLIMETRE + self.ppm * PPM * closure.perimeter
        rule = f"{self.constant_mm:g} mm + {self.ppm:g} ppm of the perimeter"
        return Check.within(name, closure.misclose, limit, "m", rule)
