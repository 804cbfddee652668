"""Placing a station that has only one locus, by trying it all along that locus.

A traverse with no backsight, whose last station sights a far trig, is fixed in this way: its
second station is swung round the first until that sight meets its mark.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable

from scipy.optimize import minimize_scalar

from survey_tools.core.adjustment.frames import Frame
from survey_tools.core.adjustment.loci import Arc, Locus, Ray
from survey_tools.core.progress import Progress

_STEPS = 360
# Each trial regrows the network, so the stations placed in all of them are bounded.
_MOST_PLACINGS = 90_000
# A trial fits if it misses by under this share of the network's extent.
_FITS = 1e-3


def swept(frame: Frame, progress: Progress) -> dict[str, complex]:
    """Return a station that the rest of the network fits at just one place on its locus, if any."""
    names = frame.figure.neighbours
    if len(frame.positions) < 2:
        return {}
    loci = {name: frame.loci(name)[0] for name in list(names) if name not in frame.positions}
    on_one = [(name, each[0]) for name, each in loci.items() if len(each) == 1]
    for name, locus in on_one[: _MOST_PLACINGS // (_STEPS * len(names))]:
        progress(len(frame.positions) / len(names))
        places = _fitting_places(frame, name, locus)
        if len(places) == 1:
            return {name: places[0]}
        if places:
            frame.ambiguous[name] = places[:2]
    return {}


def _fitting_places(frame: Frame, name: str, locus: Locus) -> list[complex]:
    extent = max(abs(each - locus.origin) for each in frame.positions.values())
    along, limit = _along(locus, extent), _FITS * extent

    def misfit(step: float) -> float:
        return frame.with_station(name, along(step / _STEPS)).misfit

    misfits = [misfit(step + 0.5) for step in range(_STEPS)]
    # Where a whole stretch fits, nothing there tests the station, and so nothing rules it out.
    if any(max(pair) < limit / 100 for pair in zip(misfits, misfits[1:])):
        return []
    places = []
    for step, here in enumerate(misfits):
        if misfits[step - 1] > here <= misfits[(step + 1) % _STEPS]:
            least = minimize_scalar(misfit, bounds=(step - 0.5, step + 1.5), method="bounded")
            place = along(least.x / _STEPS)
            if least.fun + locus.miss(place) < limit:
                places.append(place)
    return places


def _along(locus: Locus, extent: float) -> Callable[[float], complex]:
    """Return the position at each share, from 0 to 1, of the way along a locus."""
    if isinstance(locus, Ray):
        ray = locus
        return lambda share: ray.origin + ray.heading * extent * math.tan(share % 1 * math.pi / 2)
    circle = locus.circle if isinstance(locus, Arc) else locus
    return lambda share: circle.origin + cmath.rect(circle.radius, share * math.tau)
