"""Connections: the lines that tie the lots to marks."""

from __future__ import annotations

from collections.abc import Sequence

from survey_tools.core.findings import Check
from survey_tools.core.geodesy import Comparison
from survey_tools.core.plan.lots import Dimension
from survey_tools.core.plan.outlines import position_at
from survey_tools.core.segments import Segment
from survey_tools.core.units import PPM


def validation_check(comparison: Comparison) -> Check:
    """Hold the datum line against a measurement of it."""
    name = f"Datum line against {comparison.method}"
    limit = 0.040 + 200 * PPM * comparison.measured_distance
    return Check.within(name, comparison.difference, limit, "m", "40 mm + 200 ppm (NSW, 2024)")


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
