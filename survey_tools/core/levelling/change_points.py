"""Telling change points from marks, since levels and bookers use the same numbers again."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence

from survey_tools.core.levelling.book import LevelLine

_CHANGE_POINT = re.compile(
    r"\d{1,3}|(?:[ct]\.? ?p\.?|(?:change|turning) ?(?:point|plate|pt))[-_ ]?\d*", re.IGNORECASE
)


def is_change_point_name(name: str) -> bool:
    """Tell whether a name, such as 7, CP7 or TP, is of the kind that is used again."""
    return bool(_CHANGE_POINT.fullmatch(name))


def distinct_names(lines: Sequence[LevelLine], known: Collection[str]) -> list[list[str]]:
    """Name the turning points of each line, so that one name is one point throughout the book.

    A mark keeps its name, and so does a change point whose name nothing else has. A later line
    may start from such a change point.
    """
    names = [[sight.name for sight in line.turning_points] for line in lines]
    uses: Counter[str] = Counter()
    for start, *foresights in names:
        uses.update(foresights if start in uses else [start, *foresights])
    for line, line_names in zip(lines, names):
        uses_here = Counter(line_names[1:-1])
        for index, name in enumerate(line_names[1:-1], 1):
            if uses[name] > 1 and name not in known and is_change_point_name(name):
                setup = f", set-up {index}" if uses_here[name] > 1 else ""
                line_names[index] = f"{name} (line {line.name}{setup})"
    return names
