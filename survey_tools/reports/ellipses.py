"""Error ellipses as they are drawn: at 95%, and enlarged until they can be seen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from survey_tools.core.precision import CONFIDENCE_95, Ellipse
from survey_tools.reports.fields import Field, Fields, Kind, within
from survey_tools.reports.figures import round_step


class DrawnEllipse(NamedTuple):
    """A station's ellipse, and how many times its true size it is drawn."""

    name: str
    easting: float
    northing: float
    ellipse: Ellipse
    exaggeration: float

    @property
    def outline(self) -> list[tuple[float, float]]:
        """Positions round it."""
        return self.ellipse.outline(self.easting, self.northing, self.exaggeration)


def drawn_ellipses(stations: Sequence[Any]) -> list[DrawnEllipse]:
    """Enlarge the `ellipse` of each station that has one, all by one round factor."""
    uncertain = [each for each in stations if each.ellipse and each.ellipse.semi_major > 0]
    if not uncertain:
        return []
    eastings, northings = zip(*((each.easting, each.northing) for each in stations))
    extent = math.hypot(max(eastings) - min(eastings), max(northings) - min(northings))
    # About a fifth of the way to the next station, were they spread evenly.
    room = extent / (5 * math.sqrt(len(stations)) + 4)
    largest = CONFIDENCE_95 * max(each.ellipse.semi_major for each in uncertain)
    factor = round_step(max(room / largest, 1))
    return [
        DrawnEllipse(each.name, each.easting, each.northing, each.ellipse, factor)
        for each in uncertain
    ]


def ellipses_caption(ellipses: Sequence[DrawnEllipse]) -> str:
    """Say what the ellipses are, or nothing if there are none."""
    return (
        f"95% ellipses, drawn {ellipses[0].exaggeration:,.0f} times true size" if ellipses else ""
    )


SD_FIELDS: Fields = within(
    "ellipse",
    (
        Field("sd_easting", "SD easting", Kind.LENGTH, decimals=4),
        Field("sd_northing", "SD northing", Kind.LENGTH, decimals=4),
    ),
)
AXIS_FIELDS: Fields = within(
    "ellipse",
    (
        Field("semi_major", "Semi-major axis", Kind.LENGTH, decimals=4),
        Field("semi_minor", "Semi-minor axis", Kind.LENGTH, decimals=4),
        Field("major_bearing_deg", "Bearing of major axis", Kind.BEARING, "bearing"),
    ),
)
"""Of the standard ellipse: one sigma."""

AXIS_95_FIELDS: Fields = within(
    "ellipse",
    (
        Field(
            "semi_major_95",
            "95% semi-major axis",
            Kind.LENGTH,
            lambda each: CONFIDENCE_95 * each.semi_major,
            4,
        ),
        Field(
            "semi_minor_95",
            "95% semi-minor axis",
            Kind.LENGTH,
            lambda each: CONFIDENCE_95 * each.semi_minor,
            4,
        ),
    ),
)
ELLIPSE_FIELDS: Fields = (
    Field("name", "Name"),
    *AXIS_FIELDS,
    *AXIS_95_FIELDS,
    Field("exaggeration", "Times true size", Kind.NUMBER, decimals=0),
)
