"""Drill holes, which are taken to be straight."""

from __future__ import annotations

import math
from dataclasses import dataclass

from survey_tools.core.angles import components
from survey_tools.core.errors import SurveyError, quoted
from survey_tools.core.marks import Mark


@dataclass(frozen=True)
class Hole:
    """A hole that meets the seam `depth` along it. A point on the seam is one of no depth."""

    collar: Mark
    depth: float = 0.0
    bearing: float = 0.0
    lean: float = 0.0
    """The angle from straight down, towards `bearing`."""
    core_length: float | None = None
    """The length of seam that it cuts."""

    @property
    def direction(self) -> tuple[float, float, float]:
        """The change in easting, northing and height in each metre along it."""
        lean = math.radians(self.lean)
        return (*components(self.bearing, math.sin(lean)), -math.cos(lean))

    @property
    def collar_height(self) -> float:
        """The height of its collar, which it must have."""
        if self.collar.height is None:
            where = f"{self.collar.place}: {quoted(self.collar.name)}".lstrip(": ")
            raise SurveyError(f"{where} has no height. Give it one, or choose the height field.")
        return self.collar.height

    @property
    def intercept(self) -> tuple[float, float, float]:
        """Where it meets the seam: easting, northing and height."""
        east, north, up = (self.depth * part for part in self.direction)
        return self.collar.easting + east, self.collar.northing + north, self.collar_height + up
