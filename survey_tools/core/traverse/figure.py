"""A route's working as the figure on the map: stations with their precision, legs, and area."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import astuple
from statistics import fmean

import numpy as np

from survey_tools.core.arrays import Array, array_of
from survey_tools.core.fieldbook import Site
from survey_tools.core.geodesy import Line, join_lines
from survey_tools.core.marks import Mark
from survey_tools.core.precision import Ellipse, Precision
from survey_tools.core.segments import Segment, ring_area
from survey_tools.core.traverse.job import TraverseJob
from survey_tools.core.traverse.options import TraverseMethod
from survey_tools.core.traverse.propagation import Step, propagate
from survey_tools.core.traverse.radiations import Radiated
from survey_tools.core.traverse.results import Leg, Station
from survey_tools.core.traverse.working import Turn, Working

ERROR_FREE = Ellipse(0.0, 0.0, 0.0)


def ellipses_of(job: TraverseJob, working: Working) -> list[Ellipse]:
    """Return the precision of each station of the route, carried from the end that is oriented."""
    route, known, options = working.route, job.known, job.options
    lengths = dict(zip(route.legs, working.distances))
    lengths |= {(end, start): length for (start, end), length in lengths.items()}
    for (station, target), line in working.ties.items():
        joined = (
            known[station].distance_to(known[target]) if {station, target} <= known.keys() else None
        )
        lengths.setdefault((station, target), joined or line.plane_distance or math.inf)
    sd_angles = [_sd_angle(turn, lengths, options.precision) for turn in working.turns]
    sd_angles = [0.0] * (not route.backsight) + sd_angles + [0.0] * (not route.foresight)
    holds = options.method != TraverseMethod.UNADJUSTED
    held = [holds and name in known for name in route.stations]
    bearings, distances = working.bearings.of_legs, working.distances
    if working.opening is None and route.foresight and not route.is_polygon:
        back = [bearing + 180 for bearing in reversed(bearings)]
        steps = map(Step, back, distances[::-1], sd_angles[::-1], [True, *held[1:-1]][::-1])
        return [*reversed(propagate(list(steps), options.precision)), ERROR_FREE]
    steps = map(Step, bearings, distances, sd_angles, held[1:])
    return [ERROR_FREE, *propagate(list(steps), options.precision)]


def station_ellipses(
    job: TraverseJob, working: Working | None, carried: Sequence[Ellipse]
) -> dict[str, Ellipse]:
    """Return each station's precision: by least squares, or else as `carried` along the route."""
    if working and working.adjustment:
        return {each.name: each.ellipse for each in working.adjustment.stations if each.ellipse}
    # Reversed, so that a loop's start keeps the precision that it began with.
    by_name = dict(zip(working.route.stations[::-1], carried[::-1])) if working else {}
    free = job.free_start
    if free is None or free.ellipse is None:
        return by_name
    return {
        name: Ellipse(*map(sum, zip(astuple(ellipse), astuple(free.ellipse))))
        for name, ellipse in ({free.name: ERROR_FREE} | by_name).items()
        if name not in free.control.marks
    }


def _sd_angle(turn: Turn, lengths: Mapping[tuple[str, str], float], precision: Precision) -> float:
    angle = turn.angle
    back, fore = (max(lengths[angle.station, end], 0.01) for end in (angle.back, angle.fore))
    return math.hypot(
        precision.direction_sec * math.sqrt(angle.cofactor),
        precision.of_centring_sec(angle.value, back, fore),
    )


def stations_of(
    job: TraverseJob,
    marks: Sequence[Mark],
    ellipses: Mapping[str, Ellipse],
    suspects: Collection[str],
) -> tuple[Station, ...]:
    """Return the marks with their codes, their N and their precision."""
    site, known = job.site, job.free_start.control.marks if job.free_start else job.known
    n_values: Sequence[float | None] = [mark.n_value for mark in marks]
    if site.grid:
        found = site.heights.separations(site.grid, [*marks, *site.geoid_marks])
        n_values = found.n_value.tolist() if found.is_known else n_values
    sights = (sight for setup in job.observations.setups[::-1] for sight in setup.sights)
    codes = {sight.target: sight.code for sight in sights if sight.code}
    codes |= {name: mark.code for name, mark in known.items() if mark.code}
    return tuple(
        Station(
            mark.name,
            *mark.position,
            mark.height,
            codes.get(mark.name, ""),
            n_value,
            mark.name in known,
            ellipses.get(mark.name, ERROR_FREE),
            mark.name in suspects,
        )
        for mark, n_value in zip(marks, n_values)
    )


def legs_of(working: Working, site: Site, suspects: Collection[frozenset[str]]) -> tuple[Leg, ...]:
    """Return each leg, joined between its final coordinates."""
    starts, ends = working.stations[:-1], working.stations[1:]
    parts = zip(starts, ends, _joins(starts, ends, site), working.legs, working.bearings.of_legs)
    flags = (frozenset(leg) in suspects for leg in working.route.legs)
    return tuple(
        Leg(*part, *correction, flag)
        for part, correction, flag in zip(parts, working.positions.corrections, flags)
    )


def ties_of(radiated: Radiated, site: Site) -> tuple[Leg, ...]:
    """Return the other lines that were measured between stations and known marks."""
    if not radiated.ties:
        return ()
    starts, ends, measured, bearings = zip(*radiated.ties)
    return tuple(map(Leg, starts, ends, _joins(starts, ends, site), measured, bearings))


def _joins(starts: Sequence[Mark], ends: Sequence[Mark], site: Site) -> Iterable[Line]:
    start, end = (np.array([mark.position for mark in marks]).T for marks in (starts, ends))
    heights = _mean_heights(starts, ends, site)
    return join_lines(site.grid, (start[0], start[1]), (end[0], end[1]), heights).each()


def _mean_heights(starts: Sequence[Mark], ends: Sequence[Mark], site: Site) -> Array:
    """Return each line's ellipsoidal height, filled in as the reduction fills it."""
    start, end = (array_of(mark.height for mark in marks) for marks in (starts, ends))
    mean = (np.where(np.isnan(start), end, start) + np.where(np.isnan(end), start, end)) / 2
    mean = np.nan_to_num(mean, nan=site.height or 0)
    if site.grid is None or site.heights.ellipsoidal:
        return mean
    marks = [*starts, *ends]
    n_values = site.heights.separations(site.grid, [*marks, *site.geoid_marks]).n_value
    return mean + (n_values[: len(starts)] + n_values[len(starts) : len(marks)]) / 2


def areas_of(working: Working, legs: Sequence[Leg]) -> tuple[float | None, float | None]:
    """Return the grid and the ground area of a loop that does not cross itself."""
    if not working.route.is_ring:
        return None, None
    from shapely.geometry import LinearRing

    first = working.route.loop_start
    corners = [mark.position for mark in working.stations[first : None if first is None else -1]]
    if not LinearRing(corners).is_simple:
        return None, None
    area = abs(ring_area(list(map(Segment, corners, [*corners[1:], corners[0]]))))
    return area, area / fmean(leg.line.csf or 1.0 for leg in legs[first:]) ** 2
