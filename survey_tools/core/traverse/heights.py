"""Heights carried along a route from the stations that have one."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from survey_tools.core.traverse.balancing import shares


@dataclass(frozen=True)
class HeightSection:
    """The legs between two known heights, and their misclose, known - computed."""

    from_name: str
    to_name: str
    length: float
    misclose: float


@dataclass(frozen=True)
class Heights:
    """Each station's height, None where no chain of zeniths reaches it."""

    of_stations: list[float | None]
    sections: list[HeightSection]


def carry_heights(
    stations: Sequence[str],
    rises: Sequence[float | None],
    distances: Sequence[float],
    known: Mapping[str, float],
    adjusted: bool,
) -> Heights:
    """Carry each leg's rise both ways from known heights, sharing a misclose by distance."""
    heights: list[float | None] = []
    sections: list[HeightSection] = []
    breaks = [index + 1 for index, rise in enumerate(rises) if rise is None]
    for first, end in zip([0, *breaks], [*breaks, len(stations)]):
        names, lengths = stations[first:end], distances[first : end - 1]
        steps = [rise or 0.0 for rise in rises[first : end - 1]]
        held = [index for index, name in enumerate(names) if name in known]
        for low, high in zip(held, held[1:]):
            misclose = known[names[high]] - known[names[low]] - math.fsum(steps[low:high])
            sections.append(
                HeightSection(names[low], names[high], sum(lengths[low:high]), misclose)
            )
            for index, share in enumerate(shares(misclose, lengths[low:high]) if adjusted else ()):
                steps[low + index] += share
        above_first = list(accumulate(steps, initial=0.0))
        base = known[names[held[0]]] - above_first[held[0]] if held else None
        heights += [None if base is None else base + rise for rise in above_first]
    if stations[0] == stations[-1] and not sections and None not in rises:
        # A loop closes in height even where no height is known, or only one away from its start.
        return _loop(stations, [rise or 0.0 for rise in rises], distances, known, adjusted)
    return Heights(heights, sections)


def _loop(
    stations: Sequence[str],
    rises: Sequence[float],
    distances: Sequence[float],
    known: Mapping[str, float],
    adjusted: bool,
) -> Heights:
    relative = carry_heights(stations, rises, distances, {stations[0]: 0.0}, adjusted)
    above_start = [height or 0.0 for height in relative.of_stations]
    bases = [known[name] - rise for name, rise in zip(stations, above_start) if name in known]
    return Heights([bases[0] + rise if bases else None for rise in above_start], relative.sections)
