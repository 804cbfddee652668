"""The order of radiated set-ups: all that can be oriented, then all that those have placed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from survey_tools.core.angles import format_bearing
from survey_tools.core.errors import SurveyError, listed
from survey_tools.core.fieldbook import SetUp
from survey_tools.core.findings import warning
from survey_tools.core.marks import SAME_POSITION
from survey_tools.core.progress import Progress
from survey_tools.core.traverse.job import TraverseJob
from survey_tools.core.traverse.radiations import Radiated, Radiator
from survey_tools.core.traverse.references import Reference, references_of
from survey_tools.core.traverse.working import Working


def radiate(job: TraverseJob, working: Working | None, progress: Progress) -> Radiated:
    """Compute every set-up that can be placed and oriented, from the route if there is one."""
    radiated = _Waves(job, working).run(progress)
    if working is None and len(radiated.left_out) == len(job.observations.setups):
        raise _nothing_computed(job)
    return radiated


def _nothing_computed(job: TraverseJob) -> SurveyError:
    occupied = job.observations.by_station
    if on_control := [name for name in occupied if name in job.known]:
        return SurveyError(
            f"Nothing orients the set-up at {listed(on_control)}: it has no direction to another "
            "known mark. Add the backsight to the control, or give its bearing (START_BEARING)."
        )
    return SurveyError(
        f"No set-up is on a known mark: the book occupies {listed(occupied)}. "
        "Add a station to the control, or compute it with 'Free station'."
    )


class _Waves:
    def __init__(self, job: TraverseJob, working: Working | None) -> None:
        self._job = job
        self._references, notes = references_of(job, working)
        stations = {mark.name: mark for mark in reversed(working.stations if working else ())}
        self._found = Radiated({**job.known, **stations}, notes=notes)
        self._radiator = Radiator(job, working.route.legs if working else (), self._found)
        self._waiting = dict(enumerate(job.observations.setups))
        self._legs = set(map(frozenset, working.route.legs if working else ()))

    def run(self, progress: Progress) -> Radiated:
        mentions = defaultdict(list)
        for index, setup in self._waiting.items():
            for name in (setup.station, *setup.directions):
                mentions[name].append(index)
        ready: Iterable[int] = list(self._waiting)
        while wave := self._oriented(ready) or self._last_resort():
            progress(1 - len(self._waiting) / len(self._job.observations.setups))
            placed = len(self._found.side_shots)
            setups = [(self._waiting.pop(index), reference) for index, reference in wave]
            self._radiator.shoot(setups)
            names = {setup.station for setup, _ in setups}
            names.update(shot.name for shot in self._found.side_shots[placed:])
            ready = sorted({index for name in names for index in mentions[name]})
        self._found.left_out = [
            setup
            for setup in self._waiting.values()
            if any(
                frozenset((each.station, each.target)) not in self._legs for each in setup.sights
            )
            or not setup.sights
        ]
        return self._found

    def _oriented(self, indexes: Iterable[int]) -> list[tuple[int, Reference]]:
        return [
            (index, reference)
            for index in indexes
            if index in self._waiting and (reference := self._reference(self._waiting[index]))
        ]

    def _reference(self, setup: SetUp) -> Reference | None:
        marks, name = self._found.marks, setup.station
        if name not in marks:
            return None
        declared = setup.backsight.target if setup.backsight else None
        targets = sorted(setup.directions, key=lambda target: target != declared)
        for target in targets:
            if (name, target) in self._references:
                return self._references[name, target]
        placed = [target for target in targets if target in marks]
        for target in sorted(
            placed, key=lambda each: each != declared and self._job.is_side_shot(each)
        ):
            if marks[name].distance_to(marks[target]) > SAME_POSITION:
                return Reference(target, marks[name].bearing_to(marks[target]))
        turned = self._found.far_objects
        return next(
            (Reference(each, turned[name, each]) for each in targets if (name, each) in turned),
            None,
        )

    def _last_resort(self) -> list[tuple[int, Reference]]:
        """Place one station, or orient one set-up, by what the instrument was told."""
        datum, marks, notes = self._job.datum, self._found.marks, self._found.notes
        is_first = len(self._waiting) == len(self._job.observations.setups)
        for index, setup in self._waiting.items():
            name = setup.station
            if name not in marks and name in datum.stored:
                marks[name] = datum.stored[name]
                notes.append(
                    warning(f"No sight reaches {name}, so the instrument's coordinates place it.")
                )
                if wave := self._oriented([index]):
                    return wave
            zero = datum.circle_zero(setup)
            has_bearing = zero is not None or (is_first and not datum.is_given)
            if name in marks and setup.directions and has_bearing:
                source = (
                    "for want of any other" if zero is None else "as the instrument was oriented"
                )
                notes.append(
                    warning(
                        f"The set-up at {name} ({setup.place}) sights no known mark. The bearing "
                        f"of its circle's zero is taken as {format_bearing(zero or 0)}, {source}."
                    )
                )
                return [(index, Reference(None, zero or 0.0))]
        return []
