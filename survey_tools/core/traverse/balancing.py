"""Sharing a misclose among legs, by the rules that surveyors use by hand."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

Vector = tuple[float, float]
"""A difference in easting and northing."""


def sections_of(stations: Sequence[str], known: Collection[str]) -> Iterator[list[int]]:
    """Yield the legs, by number, of each run between known marks and of each loop along one.

    >>> list(sections_of("ABCDBE", known="AE"))
    [[1, 2, 3], [0, 4]]
    """
    leaving: dict[str, int] = {}
    for leg, (start, end) in enumerate(zip(stations, stations[1:])):
        leaving[start] = leg
        if end in leaving:
            loop = [leaving.popitem()[1]]
            while end in leaving:
                loop.append(leaving.popitem()[1])
            yield loop[::-1]
        elif end in known:
            if next(iter(leaving)) in known:
                yield list(leaving.values())
            leaving = {}


def shares(total: float, weights: Sequence[float]) -> list[float]:
    """Share a total in proportion to weights, or equally if they are all zero."""
    whole = math.fsum(weights)
    return [total * (weight / whole if whole > 1e-9 else 1 / len(weights)) for weight in weights]


def bowditch(legs: Sequence[Vector], misclose: Vector) -> list[Vector]:
    """Return each leg's correction, in proportion to its length."""
    lengths = [math.hypot(*leg) for leg in legs]
    return list(zip(shares(misclose[0], lengths), shares(misclose[1], lengths)))


def transit(legs: Sequence[Vector], misclose: Vector) -> list[Vector]:
    """Return each leg's correction, in proportion to its departure and to its latitude."""
    departures, latitudes = ([abs(leg[axis]) for leg in legs] for axis in (0, 1))
    return list(zip(shares(misclose[0], departures), shares(misclose[1], latitudes)))
