"""The sketch of a traverse."""

from __future__ import annotations

from typing import TYPE_CHECKING

from survey_tools.reports.ellipses import drawn_ellipses, ellipses_caption
from survey_tools.reports.figures import Sketch
from survey_tools.reports.page import Page
from survey_tools.reports.palette import GREY, NAVY, ORANGE, RED, TEAL

if TYPE_CHECKING:
    from survey_tools.core.traverse import Traverse

# More side shots than this would only blacken the sketch and swell the page.
_MOST_DRAWN, _MOST_NAMED = 2000, 40


def add_sketch(page: Page, traverse: Traverse) -> None:
    """Draw the legs, the lines that orient them, the side shots and the ellipses."""
    shots = traverse.side_shots[:: len(traverse.side_shots) // _MOST_DRAWN + 1]
    ellipses = drawn_ellipses(traverse.stations)
    positions = {station.name: station.position for station in traverse.stations}
    extent = [*positions.values(), *((shot.easting, shot.northing) for shot in shots)]
    extent += [position for each in ellipses for position in each.outline[::6]]
    sketch = Sketch(extent, page.unit)
    for each in ellipses[:_MOST_DRAWN]:
        sketch.area(each.outline, TEAL, 0.25)
    for shot in shots:
        sketch.line([shot.station.position, (shot.easting, shot.northing)], GREY, 0.4)
    for station, target in traverse.working.ties if traverse.working else ():
        if target in positions:
            sketch.line([positions[station], positions[target]], GREY, 1, dashed=True)
    for leg in traverse.legs:
        sketch.line([leg.start.position, leg.end.position], RED if leg.suspect else NAVY)
    for mark in sorted(traverse.stations, key=lambda each: not (each.is_control or each.suspect))[
        :_MOST_DRAWN
    ]:
        colour = RED if mark.suspect else ORANGE if mark.is_control else NAVY
        sketch.mark(mark.position, mark.name, "triangle" if mark.is_control else "circle", colour)
    for shot in shots:
        name = shot.name if len(shots) <= _MOST_NAMED else ""
        sketch.mark((shot.easting, shot.northing), name, "dot", GREY)
    parts = ("Triangles are control", ellipses_caption(ellipses))
    page.figure(sketch, "; ".join(filter(None, parts)) + ".")
