"""How well each set-up was observed: collimation, index error and spread."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from survey_tools.reports.fields import Field, Fields, Kind, within
from survey_tools.reports.page import Page

if TYPE_CHECKING:
    from survey_tools.core.fieldbook import SetUp


def _widest(quantity: str, scale: float = 1.0) -> Callable[[SetUp], float | None]:
    def spread(setup: SetUp) -> float | None:
        means = filter(None, (getattr(sight, quantity) for sight in setup.sights))
        return max((mean.spread * scale for mean in means if mean.readings > 1), default=None)

    return spread


_SETUP_FIELDS: Fields = (
    Field("station", "Station"),
    Field("place", "Starts at"),
    Field("pointings", "Pointings", Kind.INTEGER),
    Field("collimation_sec", "Collimation", Kind.SECONDS, signed=True),
    Field("index_error_sec", "Index error", Kind.SECONDS, signed=True),
    Field("direction", "Spread of directions", Kind.SECONDS, _widest("direction", 3600)),
    Field("zenith", "Spread of zeniths", Kind.SECONDS, _widest("zenith", 3600)),
    Field("distance", "Spread of distances", Kind.LENGTH, _widest("distance")),
)
_MEAN_FIELDS: Fields = (
    Field("station", "Station"),
    Field("target", "Target"),
    *within(
        "direction",
        (
            Field("readings", "Readings", Kind.INTEGER),
            Field("value", "Direction", Kind.BEARING, decimals=1),
        ),
    ),
    *within("zenith", (Field("value", "Zenith", Kind.ANGLE, decimals=1),)),
    *within("slope_distance", (Field("value", "Slope distance", Kind.LENGTH, decimals=4),)),
    *within(
        "horizontal_distance", (Field("value", "Horizontal distance", Kind.LENGTH, decimals=4),)
    ),
    Field("instrument_height", "Instrument", Kind.LENGTH),
    Field("target_height", "Target", Kind.LENGTH),
)


def add_setups(page: Page, setups: Sequence[SetUp]) -> None:
    """Add a row for each set-up, then the means of their rounds."""
    page.heading("Set-ups")
    page.paragraph(
        "A spread is the widest range among the readings that were meaned to one target."
    )
    page.table(_SETUP_FIELDS, setups)
    page.heading("Means of the rounds, on face left")
    page.table(_MEAN_FIELDS, [sight for setup in setups for sight in setup.sights])
