"""Connections: the lines that tie the lots to marks."""

from __future__ import annotations

from collections.abc import Sequence

from survey_tools.core.plan.lots import Dimension
from survey_tools.core.plan.outlines import position_at
from survey_tools.core.segments import Segment


def dimension_connections(
    segments: Sequence[Segment], shown: Sequence[Segment], csf: float, tolerance: float
) -> list[Dimension]:
    """Dimension lines, leaving out any that repeats an earlier one or one already `shown`."""
    from scipy.spatial import cKDTree

    every = [*shown, *segments]
    # Of a line's two directions, either may be the one that is repeated.
    shapes = [
        (*way.start, *position_at(way, 0.5), *way.end)
        for each in every
        for way in (each, each.reversed())
    ]
    repeats = {
        max(pair) // 2
        for pair in cKDTree(shapes).query_pairs(tolerance, p=float("inf"))
        if pair[0] // 2 != pair[1] // 2
    }
    return [
        Dimension(each, csf)
        for index, each in enumerate(segments, len(shown))
        if index not in repeats and each.chord > tolerance
    ]
