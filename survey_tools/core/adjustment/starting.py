"""Starting coordinates for the stations that came without any."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from survey_tools.core.adjustment.equations import Equations
from survey_tools.core.adjustment.figure import NORTH, Figure
from survey_tools.core.adjustment.frames import Frame
from survey_tools.core.adjustment.network import COORDINATES, Quantity
from survey_tools.core.arrays import Array
from survey_tools.core.errors import SurveyError, listed
from survey_tools.core.progress import Progress, unwatched

# Where a network with no coordinates at all is put: easting, northing and height.
ASSUMED_ORIGIN = (1000.0, 5000.0, 100.0)


class Start(NamedTuple):
    """A row of coordinates for each station, with NaN for any that are neither given nor needed."""

    coordinates: Array
    failure: SurveyError | None = None
    """Set if some are arbitrary. They then serve only to find out whether they are determined."""


def starting_coordinates(
    equations: Equations, left_out: Sequence[int] = (), progress: Progress = unwatched
) -> Start:
    """Fill in the coordinates that the stations came without, from the observations."""
    coordinates, is_used = equations.given(), equations.used(left_out)
    for axis, quantity in enumerate(COORDINATES):
        rows = equations.are(quantity) & is_used & np.isnan(coordinates[equations.at, axis])
        coordinates[equations.at[rows], axis] = equations.observed[rows]
    lacking = equations.coordinates(equations.is_observed) & np.isnan(coordinates)
    failure = None
    if lacking[:, :2].any():
        figure = Figure(list(compress(equations.observations, is_used)))
        failure = _fill_plan(equations, figure, coordinates, progress)
    if lacking[:, 2].any():
        failure = _fill_heights(equations, is_used, coordinates, failure)
    return Start(coordinates, failure)


def _fill_plan(
    equations: Equations, figure: Figure, coordinates: Array, progress: Progress
) -> SurveyError | None:
    needed = np.flatnonzero(equations.coordinates(equations.is_observed)[:, 0]).tolist()
    known = {
        equations.names[index]: complex(coordinates[index, 1], coordinates[index, 0])
        for index in needed
        if not np.isnan(coordinates[index, :2]).any()
    }
    frame = _framed(figure, known, progress)
    unplaced = []
    centre = next(iter(frame.positions.values()), 0j)
    scatter = np.random.default_rng(0)
    for index in needed:
        name = equations.names[index]
        if name in frame.positions:
            position = frame.positions[name]
        elif name in frame.ambiguous:
            position = frame.ambiguous[name][0]
        else:
            unplaced.append(name)
            position = centre + complex(*scatter.normal(0, 100, 2))
        coordinates[index, :2] = position.imag, position.real
    if frame.ambiguous:
        name, sides = next(iter(frame.ambiguous.items()))
        return SurveyError(
            f"{name} is not determined: its observations fit two positions equally well, "
            f"{listed(f'({side.imag:.3f}, {side.real:.3f})' for side in sides)}. Add an "
            "observation that tells them apart, or use 'Intersection' and choose the side."
        )
    return _no_start(unplaced, "coordinates") if unplaced else None


def _no_start(names: list[str], what: str) -> SurveyError:
    return SurveyError(
        f"No starting {what} can be found for {listed(names)}, since no radiation, intersection "
        "or resection reaches that far. Add observations, or give rough values in a .gkf file."
    )


def _framed(figure: Figure, known: dict[str, complex], progress: Progress) -> Frame:
    """Grow from the known stations, and fit on the parts that can only be built by themselves."""
    frame = Frame(figure, known)
    frame.grow(progress)
    while True:
        parts = []
        for part, is_handed in _parts(figure, frame, progress):
            parts.append(part)
            fitted = _fitted(part, frame, is_handed)
            if fitted:
                break
        else:
            if not parts or len(frame.positions) > 1:
                return frame
            # With one known station or none, the network's bearing is anyone's choice.
            fitted = _assumed(max(parts, key=lambda part: len(part.positions)), frame)
        for name, position in fitted.items():
            if name not in frame.positions:
                frame.place(name, position)
        frame.grow(progress)


def _parts(figure: Figure, frame: Frame, progress: Progress) -> Iterator[tuple[Frame, bool]]:
    """Yield local frames around unplaced stations, and whether each knows left from right."""
    for is_scaled, lines in ((True, figure.lengths), (False, figure.headings)):
        covered: set[str] = set()
        # Lines with a heading come first, since more can be built on them.
        for station, target in sorted(lines, key=lambda line: line not in figure.headings):
            ends = {station, target}
            if ends <= frame.positions.keys() or ends <= covered:
                continue
            length = figure.lengths[station, target] if is_scaled else 100.0
            part = Frame(figure, {station: 0j, target: complex(length)}, True, is_scaled)
            part.grow(progress)
            is_handed = len(part.positions) > 2 or not part.ambiguous
            if not is_handed:
                name, sides = next(iter(part.ambiguous.items()))
                part.place(name, sides[0])
                part.grow(progress)
            covered.update(part.positions)
            yield part, is_handed


def _fitted(part: Frame, frame: Frame, is_handed: bool) -> dict[str, complex]:
    """Return a part's stations in the main frame, or nothing if too little ties the two."""
    common = [name for name in part.positions if name in frame.positions]
    if len(common) == 1 and is_handed and part.is_scaled and part.turn(NORTH):
        return _assumed(part, frame)
    if len(common) < (2 if is_handed else 3):
        return {}
    target = np.array([frame.positions[name] for name in common])
    fits = []
    for mirror in (complex,) if is_handed else (complex, complex.conjugate):
        source = np.array([mirror(part.positions[name]) for name in common])
        arms = source - source.mean()
        if not arms.any():
            return {}
        turn = np.vdot(arms, target - target.mean()) / np.vdot(arms, arms)
        moved = {
            name: complex(target.mean() + turn * (mirror(position) - source.mean()))
            for name, position in part.positions.items()
        }
        fits.append((abs(target.mean() + turn * arms - target).sum(), moved))
    fits.sort(key=lambda fit: fit[0])
    return fits[0][1] if is_handed or fits[1][0] > 3 * fits[0][0] + 0.01 else {}


def _assumed(part: Frame, frame: Frame) -> dict[str, complex]:
    """Hang a part on the one station that it shares, or else on the assumed origin."""
    pivot = next((name for name in part.positions if name in frame.positions), None)
    origin = frame.positions[pivot] if pivot else complex(ASSUMED_ORIGIN[1], ASSUMED_ORIGIN[0])
    local_origin = part.positions[pivot] if pivot else 0j
    north = part.turn(NORTH) or 1
    return {name: origin + (each - local_origin) / north for name, each in part.positions.items()}


def _fill_heights(
    equations: Equations, is_used: Array, coordinates: Array, failure: SurveyError | None
) -> SurveyError | None:
    rises = _rises(equations, is_used, coordinates)
    heights = coordinates[:, 2]
    needed = equations.coordinates(equations.is_observed)[:, 2]
    waiting = deque(np.flatnonzero(needed & ~np.isnan(heights)).tolist())
    if not waiting:
        waiting.append(next(iter(rises), int(needed.argmax())))
        heights[waiting[0]] = ASSUMED_ORIGIN[2]
    while waiting:
        station = waiting.popleft()
        for target, rise in rises.get(station, ()):
            if math.isnan(heights[target]):
                heights[target] = heights[station] + rise
                waiting.append(target)
    unreached = np.flatnonzero(needed & np.isnan(heights))
    heights[unreached] = np.nanmean(heights) + np.random.default_rng(0).normal(0, 9, len(unreached))
    if failure or not len(unreached):
        return failure
    return _no_start([equations.names[index] for index in unreached], "height")


def _rises(
    equations: Equations, is_used: Array, coordinates: Array
) -> dict[int, list[tuple[int, float]]]:
    """Return the height differences from each station, levelled or by zenith."""
    slopes = {
        each[1:3]: each.value
        for each in equations.observations
        if each.quantity is Quantity.SLOPE_DISTANCE
    }
    rises = defaultdict(list)
    for row in np.flatnonzero(equations.are(Quantity.HEIGHT_DIFFERENCE, Quantity.ZENITH) & is_used):
        each, at, to = equations.observations[row], int(equations.at[row]), int(equations.to[row])
        rise = each.value
        if each.quantity is Quantity.ZENITH:
            zenith = math.radians(each.value)
            level = math.dist(coordinates[at, :2], coordinates[to, :2])
            slope = slopes.get(each[1:3]) or level / max(math.sin(zenith), 1e-3)
            rise = slope * math.cos(zenith) + each.instrument_height - each.target_height
        rises[at].append((to, rise))
        rises[to].append((at, -rise))
    return rises
