"""The sketch of a network."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from survey_tools.reports.ellipses import drawn_ellipses, ellipses_caption
from survey_tools.reports.figures import Sketch
from survey_tools.reports.page import Page
from survey_tools.reports.palette import GREY, NAVY, ORANGE, RED, TEAL

if TYPE_CHECKING:
    from survey_tools.core.adjustment import AdjustedLine, AdjustedStation, Residual

# In a larger network only the control and the suspects are marked, and in a vast one drawn.
_MOST_MARKED, _MOST_LINES = 150, 12_000


def position(station: Any) -> tuple[float, float]:
    """Return the easting and northing of a station that has them."""
    return station.easting, station.northing


def placed(stations: Sequence[AdjustedStation]) -> list[AdjustedStation]:
    """Return the stations that have positions."""
    return [each for each in stations if each.easting is not None]


def add_sketch(
    page: Page,
    stations: Sequence[AdjustedStation],
    lines: Sequence[AdjustedLine],
    suspects: Sequence[Residual] = (),
) -> None:
    """Draw the observed lines, the stations and their ellipses, with suspects in red."""
    stations = placed(stations)
    if len(stations) < 2:
        return
    is_small = len(stations) <= _MOST_MARKED
    ellipses = drawn_ellipses(stations) if is_small else []
    extent = [*map(position, stations), *(at for each in ellipses for at in each.outline[::6])]
    sketch = Sketch(extent, page.unit, 520)
    for line in lines if len(lines) <= _MOST_LINES else ():
        if len(ends := placed(line[:2])) == 2:
            sketch.line(map(position, ends), GREY, 0.8 if is_small else 0.4)
    for each in suspects:
        if each.target and len(ends := placed((each.station, each.target))) == 2:
            sketch.line(map(position, ends), RED, 2, dashed=not each.is_used)
    for ellipse in ellipses:
        sketch.area(ellipse.outline, TEAL, 0.3)
    ranked = sorted(stations, key=lambda each: (not each.suspect, not _is_held(each)))
    for station in ranked[:_MOST_MARKED]:
        if is_small or station.suspect or _is_held(station):
            colour = RED if station.suspect else ORANGE if _is_held(station) else NAVY
            symbol = "triangle" if _is_held(station) else "dot"
            sketch.mark(position(station), station.name, symbol, colour)
    has_red = suspects or any(each.suspect for each in stations)
    parts = (
        "Triangles are control",
        "suspects are red" if has_red else "",
        ellipses_caption(ellipses),
    )
    page.figure(sketch, "; ".join(filter(None, parts)) + ".")


def _is_held(station: AdjustedStation) -> bool:
    return station.control in ("fixed", "weighted")
