"""The bearings that orient set-ups before any other: the traverse's own, or the surveyor's."""

from __future__ import annotations

from typing import NamedTuple

from survey_tools.core.angles import format_bearing
from survey_tools.core.errors import SurveyError, quoted
from survey_tools.core.findings import Note
from survey_tools.core.traverse.job import TraverseJob
from survey_tools.core.traverse.options import TraverseMethod
from survey_tools.core.traverse.working import Working


class Reference(NamedTuple):
    """What orients a set-up: the bearing to a target, or with no target that of the circle's zero."""

    target: str | None
    bearing: float
    is_plane: bool = True
    """False for a grid bearing."""


References = dict[tuple[str, str], Reference]


def references_of(job: TraverseJob, working: Working | None) -> tuple[References, list[Note]]:
    """Return the references by station and target, and say which the surveyor's bearing became."""
    bearings = {**job.datum.bearings, **(_along_route(job, working) if working else {})}
    references = {line: Reference(line[1], bearing) for line, bearing in bearings.items()}
    bearing = job.options.start_bearing
    station = next((name for name in job.observations.by_station if name in job.known), "")
    targets = job.observations.targets(station)
    if working or bearing is None or not targets:
        return references, []
    target = job.options.start_target or targets[0]
    if target not in targets:
        raise SurveyError(
            f"The starting bearing is to {quoted(target)}, which {station} does not sight."
        )
    references[station, target] = Reference(target, bearing, is_plane=False)
    given = (
        f"The bearing from {station} to {target} is taken as {format_bearing(bearing)}, as given."
    )
    return references, [Note(given)]


def _along_route(job: TraverseJob, working: Working) -> dict[tuple[str, str], float]:
    route, marks, closing = working.route, working.stations, working.bearings.closing
    bearings = {}
    if route.backsight and working.opening is not None:
        bearings[route.stations[0], route.backsight] = working.opening
    if route.foresight and closing is not None and job.options.method != TraverseMethod.UNADJUSTED:
        bearings[route.stations[-1], route.foresight] = closing
    for start, end in zip(marks, marks[1:]):
        bearings[start.name, end.name] = start.bearing_to(end)
        bearings[end.name, start.name] = end.bearing_to(start)
    return bearings
