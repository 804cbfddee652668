"""Ground coordinates: a map grid scaled about an origin, so that distances are as measured."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from survey_tools.core.arrays import Numbers
from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import Note, warning
from survey_tools.core.geodesy import Grid
from survey_tools.core.marks import Mark
from survey_tools.core.segments import Position
from survey_tools.core.transformation.moves import Moved, as_points
from survey_tools.core.transformation.scale_comparison import ground_height
from survey_tools.core.units import length_text

# In metres. At this distance from the origin the scale of MGA may have changed by 60 ppm.
_REACH = 10_000
# In metres of height, which is 30 ppm; and the heights that any mine or mountain of ours has.
_HEIGHT_ALLOWED, _LOWEST, _HIGHEST = 200, -2000, 3000
_FAR = (
    "more than 10 km from the origin, which is far for one CSF. Check the origin and the direction"
)


@dataclass(frozen=True)
class GroundGrid:
    """Ground = ground origin + (grid - origin) / CSF, in metres. Bearings and heights stay.

    >>> ground = GroundGrid(Mark("PM1", 683000.0, 6305000.0), 0.9997, (1000.0, 5000.0))
    >>> print(f"{ground.to_ground(683999.7, 6305000.0).x[0]:.3f}")
    2000.000
    """

    origin: Mark
    csf: float
    """Grid distance / ground distance."""
    false_origin: Position | None = None
    """The origin's ground coordinates, if they are not its grid coordinates."""

    def __post_init__(self) -> None:
        if not 0.99 <= self.csf <= 1.01:
            raise SurveyError(f"The CSF is {self.csf:g}. It is a factor near 1, such as 0.9997.")

    @property
    def ground_origin(self) -> Position:
        """The origin's ground coordinates."""
        return self.false_origin or self.origin.position

    def description(self, unit: float = 1.0) -> str:
        """Return the origin and the CSF, with coordinates in a unit `unit` metres long."""
        grid, ground = (
            f"{easting / unit:.4f}, {northing / unit:.4f}"
            for easting, northing in (self.origin.position, self.ground_origin)
        )
        name = f" {self.origin.name}" if self.origin.name else ""
        return f"origin{name} at grid {grid} and ground {ground}; CSF {self.csf:.10g}"

    def to_ground(self, eastings: Numbers, northings: Numbers, heights: Numbers = None) -> Moved:
        """Return the ground coordinates of points on the grid."""
        ends = self.origin.position, self.ground_origin
        return _scaled(eastings, northings, heights, *ends, 1 / self.csf)

    def to_grid(self, eastings: Numbers, northings: Numbers, heights: Numbers = None) -> Moved:
        """Return the grid coordinates of points on the ground."""
        ends = self.ground_origin, self.origin.position
        return _scaled(eastings, northings, heights, *ends, self.csf)

    def notes(self, grid: Grid | None) -> list[Note]:
        """Return the height for which the CSF is right, as a warning if the site is not at it."""
        if grid is None:
            return []
        height = ground_height(grid, self.origin.position, self.csf)
        text = (
            f"At the origin, a CSF of {self.csf:.8f} is that of ground "
            f"{length_text(height, '.0f')} above the ellipsoid"
        )
        own = self.origin.height
        # A height of zero is usually a point that was given none.
        if own and not math.isclose(own, height, abs_tol=_HEIGHT_ALLOWED):
            text += f", but the origin's height is {length_text(own, '.0f')}"
        elif own or _LOWEST < height < _HIGHEST:
            return [Note(f"{text}.")]
        return [warning(f"{text}. Check the CSF, which is grid distance / ground distance.")]


def _scaled(
    eastings: Numbers,
    northings: Numbers,
    heights: Numbers,
    start: Position,
    end: Position,
    by: float,
) -> Moved:
    x, y, z = as_points(eastings, northings, heights)
    east, north = x - start[0], y - start[1]
    doubts = {_FAR: np.hypot(east, north) > _REACH}
    return Moved(end[0] + east * by, end[1] + north * by, z, np.zeros(len(x)), doubts)
