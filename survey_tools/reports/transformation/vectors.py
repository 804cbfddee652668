"""Residuals as vectors that are long enough to see."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from survey_tools.core.segments import Position
from survey_tools.reports.figures import round_step

if TYPE_CHECKING:
    from survey_tools.core.transformation import Residual, SiteFit


class Vector(NamedTuple):
    """A residual, drawn from its mark."""

    residual: Residual
    exaggeration: float

    @property
    def ends(self) -> tuple[Position, Position]:
        """Where it starts and ends."""
        easting, northing = self.residual.target.position
        east, north = (
            self.exaggeration * each for each in (self.residual.east, self.residual.north)
        )
        return (easting, northing), (easting + east, northing + north)


def vectors_of(fit: SiteFit, exaggeration: float | None = None) -> list[Vector]:
    """Return the vectors. By default the longest is about a fifth as long as the site."""
    # Residuals of less than a few millimetres are rounding, and should look small.
    longest = max(0.005, *(each.length for each in fit.residuals))
    factor = exaggeration or round_step(max(fit.grid.target.spread / 5 / longest, 1))
    return [Vector(each, factor) for each in fit.residuals]
