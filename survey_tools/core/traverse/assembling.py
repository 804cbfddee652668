"""Putting a route's working and its radiations together as one result."""

from __future__ import annotations

from collections.abc import Sequence

from survey_tools.core.errors import counted, listed
from survey_tools.core.fieldbook import Disagreement, reduction_notes
from survey_tools.core.fieldbook.rounds import disagreement_notes
from survey_tools.core.findings import Note, warning
from survey_tools.core.marks import Mark
from survey_tools.core.progress import Progress, unwatched
from survey_tools.core.traverse import figure
from survey_tools.core.traverse.balancing import sections_of
from survey_tools.core.traverse.check_shots import check_shot_notes
from survey_tools.core.traverse.closure import Closure, check_shots_check, closure_of, repeats_check
from survey_tools.core.traverse.diagnosis import Diagnosis, diagnose
from survey_tools.core.traverse.free_start import free_start_check
from survey_tools.core.traverse.job import TraverseJob
from survey_tools.core.traverse.radiations import Radiated
from survey_tools.core.traverse.results import Traverse
from survey_tools.core.traverse.route import is_open
from survey_tools.core.traverse.working import Working

_MOST_NAMES_IN_ROUTE = 40


def assemble(
    job: TraverseJob,
    working: Working | None,
    radiated: Radiated,
    notes: Sequence[Note] = (),
    progress: Progress = unwatched,
) -> Traverse:
    """Judge the job, and gather all that was assumed."""
    ellipses = figure.ellipses_of(job, working) if working else []
    closure = closure_of(working, ellipses, job.options.tolerances) if working else Closure()
    diagnosis = diagnose(job, working, closure, progress) if working else Diagnosis()
    legs = figure.legs_of(working, job.site, diagnosis.legs) if working else ()
    grid_area, ground_area = figure.areas_of(working, legs) if working else (None, None)
    between_setups = [*(working.disagreements if working else ()), *radiated.disagreements]
    disagreements = (*job.meaned.disagreements, *between_setups)
    marks = [radiated.marks[name] for name in _station_names(job, working)]
    by_name = figure.station_ellipses(job, working, ellipses)
    connection = _connection(job, working) if working else ()
    all_notes = (
        *diagnosis.notes,
        *job.notes,
        *notes,
        *(_route_notes(job, working) if working else ()),
        *disagreement_notes(between_setups),
        *radiated.notes,
        *check_shot_notes(radiated.check_shots),
        *_left_out_notes(job, radiated),
        *_connection_notes(connection),
        *(_unchecked_notes(job, working, radiated) if working else ()),
        *_reduction_notes(job, marks, radiated),
    )
    return Traverse(
        kind=_kind(job, working),
        stations=figure.stations_of(job, marks, by_name, diagnosis.stations),
        legs=legs,
        side_shots=tuple(radiated.side_shots),
        check_shots=tuple(radiated.check_shots),
        closure=closure,
        checks=(
            *(closure.checks or check_shots_check(radiated.check_shots)),
            *free_start_check(job),
            *repeats_check(_bearing_on(working, disagreements)),
        ),
        grid_area=grid_area,
        ground_area=ground_area,
        notes=tuple(dict.fromkeys(all_notes)),
        options=job.options,
        setups=job.meaned.setups,
        disagreements=disagreements,
        working=working,
        blunders=diagnosis.blunders,
        ties=figure.ties_of(radiated, job.site),
        connection=connection,
    )


def _kind(job: TraverseJob, working: Working | None) -> str:
    if working is None:
        return "radiations"
    if not working.positions.sections:
        return "open"
    route = working.route
    return "loop" if route.is_ring and not is_open(route.stations, job.known) else "link"


def _station_names(job: TraverseJob, working: Working | None) -> list[str]:
    """Return the route after its backsight, then the other known marks that were used."""
    names = [name for name in job.observations.names if name in job.known]
    if working:
        backsight, stations = working.route.backsight, working.route.stations
        before = [name for name in names if name == backsight and name not in stations]
        names = [*before, *stations, *names]
    return list(dict.fromkeys(names))


def _bearing_on(
    working: Working | None, disagreements: Sequence[Disagreement]
) -> Sequence[Disagreement]:
    """Return the disagreements on the traverse's own lines, or all if there is no traverse."""
    if working is None:
        return disagreements
    lines = set(map(frozenset, (*working.route.legs, *working.ties)))
    return [each for each in disagreements if frozenset((each.station, each.target)) in lines]


def _route_notes(job: TraverseJob, working: Working) -> list[Note]:
    names = working.route.stations
    if len(names) > _MOST_NAMES_IN_ROUTE:
        names = (*names[: _MOST_NAMES_IN_ROUTE - 5], "…", *names[-4:])
    source = "as given" if job.route_names else "as found in the book"
    notes = [Note(f"The route is {' - '.join(names)}, {source}."), working.start.note]
    return [*notes, working.adjustment.scaling] if working.adjustment else notes


def _left_out_notes(job: TraverseJob, radiated: Radiated) -> list[Note]:
    notes = []
    if stations := dict.fromkeys(setup.station for setup in radiated.left_out):
        count = counted(len(radiated.left_out), "set-up")
        notes.append(warning(f"{count} could not be placed or oriented, at {listed(stations)}."))
    # A backsight is often a far object, sighted for its direction alone.
    observations = job.observations
    targets = [observations.targets(station) for station in observations.by_station]
    backsights = {name for each in targets for name in each[:1]}
    backsights.difference_update(*(each[1:] for each in targets))
    if unplaced := [
        name for name in observations.names if name not in radiated.marks and name not in backsights
    ]:
        notes.append(
            warning(f"No bearing with a distance reaches {listed(unplaced)}, which are left out.")
            if unplaced[1:]
            else warning(f"No bearing with a distance reaches {unplaced[0]}, which is left out.")
        )
    return notes


def _connection(job: TraverseJob, working: Working) -> tuple[str, ...]:
    stations = working.route.stations
    checked = {leg for legs in sections_of(stations, job.known) for leg in legs}
    loose = [leg for leg in range(max(checked, default=0)) if leg not in checked]
    return tuple(dict.fromkeys(name for leg in loose for name in stations[leg : leg + 2]))


def _connection_notes(connection: Sequence[str]) -> list[Note]:
    if not connection:
        return []
    return [
        warning(
            f"The closure does not check the connection through {listed(connection)}. A wrong "
            "angle or distance there would swing or shift the whole loop."
        )
    ]


def _unchecked_notes(job: TraverseJob, working: Working, radiated: Radiated) -> list[Note]:
    stations = working.route.stations
    closed = set(stations[: max(map(max, sections_of(stations, job.known)), default=-1) + 1])
    unchecked = dict.fromkeys(
        name
        for name in (*job.observations.by_station, *stations)
        if name in radiated.marks and name not in closed and name not in job.known
    )
    if not (closed and unchecked):
        return []
    return [
        warning(
            f"The closure does not check {listed(unchecked)}, computed by bearing and distance "
            "alone. 'Adjust network' uses every sight."
        )
    ]


def _reduction_notes(job: TraverseJob, marks: Sequence[Mark], radiated: Radiated) -> list[Note]:
    observations = job.observations
    occupied = {
        name: radiated.marks[name] for name in observations.by_station if name in radiated.marks
    }
    sights = [
        sight
        for setup in observations.setups
        for sight in setup.sights
        if observations.has_distance(sight.station, sight.target)
    ]
    return reduction_notes(
        sights, list(({mark.name: mark for mark in marks} | occupied).values()), job.site
    )
