"""Side shots from oriented set-ups, and their sights to marks that are already placed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from survey_tools.core.angles import SECOND, components, wrap_360
from survey_tools.core.fieldbook import Disagreement, SetUp, Sight
from survey_tools.core.findings import Note
from survey_tools.core.marks import SAME_POSITION, Mark
from survey_tools.core.traverse.check_shots import CheckShot, check_shot
from survey_tools.core.traverse.job import TraverseJob
from survey_tools.core.traverse.measured import LineToMeasure, MeasuredLine, measure_lines
from survey_tools.core.traverse.references import Reference
from survey_tools.core.traverse.working import UNMEASURED_SIGHT

# Two side shots of one name that are further apart than this, in metres, are two points.
_ANOTHER_POINT = 0.1
# Beyond this, in metres, a target's rough position is too rough for its corrections.
_LONG_SIGHT = 500.0


class SideShot(NamedTuple):
    """A point fixed by one bearing and distance."""

    name: str
    easting: float
    northing: float
    height: float | None
    code: str
    station: Mark
    plane_bearing: float
    ground_distance: float


class Tie(NamedTuple):
    """A measured line, other than a leg, between two marks that are placed."""

    station: Mark
    target: Mark
    measured: MeasuredLine
    plane_bearing: float


@dataclass
class Radiated:
    """What the set-ups give beyond the traverse itself."""

    marks: dict[str, Mark]
    side_shots: list[SideShot] = field(default_factory=list)
    check_shots: list[CheckShot] = field(default_factory=list)
    ties: list[Tie] = field(default_factory=list)
    disagreements: list[Disagreement] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    left_out: list[SetUp] = field(default_factory=list)
    far_objects: dict[tuple[str, str], float] = field(default_factory=dict)
    """The plane bearing from a station to a target with no distance, which can orient it again."""


class _Shot(NamedTuple):
    setup: SetUp
    reference: Reference
    target: str
    direction: float
    sights: Sequence[Sight]


class Radiator:
    """Adds what set-ups give to `found`. The sights along `legs` are the traverse's own."""

    def __init__(
        self, job: TraverseJob, legs: Collection[tuple[str, str]], found: Radiated
    ) -> None:
        self._job = job
        self._legs = {*legs, *((end, start) for start, end in legs)}
        self._found = found

    def shoot(self, setups: Sequence[tuple[SetUp, Reference]]) -> None:
        """Compute set-ups whose stations are placed, all in one reduction."""
        groups = [shots for each in setups if (shots := self._shots(*each))]
        shots = [shot for group in groups for shot in group]
        lines = [self._rough_line(shot) for shot in shots]
        site, spread = self._job.site, self._job.options.spread
        measured = measure_lines(lines, site, spread)
        gained_height = [self._lend_height(*each) for each in zip(shots, measured)]
        bearings = _bearings(groups, measured)
        if any(gained_height) or any((each.plane_distance or 0) > _LONG_SIGHT for each in measured):
            lines = [self._rough_line(*each) for each in zip(shots, bearings, measured)]
            measured = measure_lines(lines, site, spread)
            bearings = _bearings(groups, measured)
        for shot, bearing, line in zip(shots, bearings, measured):
            self._record(shot, bearing, line)

    def _shots(self, setup: SetUp, reference: Reference) -> list[_Shot]:
        """Return the set-up's sights by target, the reference first."""
        by_target = defaultdict(list)
        for sight in setup.sights:
            by_target[sight.target].append(sight)
        shots = []
        for target, direction in setup.directions.items():
            sights = by_target[target]
            if target != reference.target and (setup.station, target) in self._legs:
                continue
            if target not in self._found.marks and not any(each.distance for each in sights):
                sights = sights + self._job.observations.sights(target, setup.station)
            shots.append(_Shot(setup, reference, target, direction.value, sights))
        shots.sort(key=lambda shot: shot.target != reference.target)
        has_work = any((setup.station, shot.target) not in self._legs for shot in shots)
        return shots if has_work else []

    def _rough_line(
        self, shot: _Shot, bearing: float | None = None, line: MeasuredLine | None = None
    ) -> LineToMeasure:
        station = self._found.marks[shot.setup.station]
        target = self._found.marks.get(shot.target)
        if target is None:
            if bearing is None:
                zero = (
                    shot.setup.directions[shot.reference.target].value
                    if shot.reference.target
                    else 0
                )
                bearing = shot.reference.bearing + shot.direction - zero
            rough = (each.level_distance for each in shot.sights)
            distance = line.plane_distance if line else next(filter(None, rough), None)
            rise = line.height_difference if line else None
            target = self._reached(
                station, shot.target, bearing, distance or UNMEASURED_SIGHT, rise
            )
        return LineToMeasure(station, target, shot.sights)

    def _reached(
        self, station: Mark, name: str, bearing: float, distance: float, rise: float | None
    ) -> Mark:
        east, north = components(bearing, distance)
        height = None if rise is None or station.height is None else station.height + rise
        return self._job.datum.control.placed(
            name, (station.easting + east, station.northing + north), height
        )

    def _lend_height(self, shot: _Shot, line: MeasuredLine) -> bool:
        """Give a station that has no height one from a sight to a mark that has."""
        station = self._found.marks[shot.setup.station]
        if station.height is not None or line.height_difference is None or not line.plane_distance:
            return False
        target = self._found.marks.get(shot.target) or self._job.datum.control.listing(shot.target)
        if target.height is None:
            return False
        height = target.height - line.height_difference
        self._found.marks[station.name] = replace(station, height=height)
        self._found.notes.append(Note(f"The height of {station.name} comes from {target.name}."))
        return True

    def _record(self, shot: _Shot, bearing: float, line: MeasuredLine) -> None:
        found, station = self._found, self._found.marks[shot.setup.station]
        if (station.name, shot.target) in self._legs:
            return
        found.disagreements += line.disagreements
        earlier, tolerances = found.marks.get(shot.target), self._job.options.tolerances
        if line.plane_distance is None or line.ground_distance is None:
            found.far_objects.setdefault((station.name, shot.target), bearing)
            if earlier and shot.target != shot.reference.target:
                distance = station.distance_to(earlier)
                aimed_at = self._reached(station, shot.target, bearing, distance, None)
                found.check_shots.append(check_shot(station, earlier, aimed_at, tolerances))
            return
        reached = self._reached(
            station, shot.target, bearing, line.plane_distance, line.height_difference
        )
        if earlier:
            found.check_shots.append(check_shot(station, earlier, reached, tolerances))
            if not self._job.is_side_shot(shot.target):
                if station.distance_to(earlier) > SAME_POSITION:
                    found.ties.append(Tie(station, earlier, line, bearing))
                return
            if earlier.distance_to(reached) <= _ANOTHER_POINT:
                return
        found.marks.setdefault(shot.target, reached)
        code = next((each.code for each in shot.sights if each.code), "")
        found.side_shots.append(
            SideShot(
                shot.target,
                *reached.position,
                reached.height,
                code,
                station,
                bearing,
                line.ground_distance,
            )
        )


def _bearings(groups: Sequence[Sequence[_Shot]], measured: Sequence[MeasuredLine]) -> list[float]:
    """Return the plane bearing of every shot. Each group is a set-up, led by its reference."""
    bearings: list[float] = []
    for shots in groups:
        lines = measured[len(bearings) : len(bearings) + len(shots)]
        sights = [line.seen_from(line.station) for line in lines]
        directions = [
            shot.direction + each.to_plane_sec * SECOND for shot, each in zip(shots, sights)
        ]
        target, zero, is_plane = shots[0].reference
        if target:
            zero += (0 if is_plane else sights[0].arc_to_chord_sec * SECOND) - directions[0]
        bearings += [wrap_360(zero + direction) for direction in directions]
    return bearings
