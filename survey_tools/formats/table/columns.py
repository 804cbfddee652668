"""Finding columns by their usual names, and the unit that a header states."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from survey_tools.core import units
from survey_tools.core.angles import AngleFormat

_ANGLE_UNITS = {
    **dict.fromkeys(("dmmss", "ddmmss", "dddmmss", "dms", "hp"), AngleFormat.PACKED_DMS),
    **dict.fromkeys(("deg", "degrees", "decimaldegrees", "dd", "°"), AngleFormat.DEGREES),
    **dict.fromkeys(("gon", "gons", "grad", "grads"), AngleFormat.GON),
}
_LENGTH_UNITS = {
    **dict.fromkeys(("m", "metres", "meters"), units.METRE),
    "mm": units.MILLIMETRE,
    "km": 1000.0,
    **dict.fromkeys(("ft", "feet"), units.FOOT),
    **dict.fromkeys(("usft", "ftus", "usfeet"), units.US_SURVEY_FOOT),
    **dict.fromkeys(("links", "lks"), units.LINK),
}


@dataclass(frozen=True)
class Column:
    """A column that a reader wants. Case, blanks and punctuation do not matter in its names."""

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = False


@dataclass(frozen=True)
class Heading:
    """A cell of the header row that names a column."""

    index: int
    text: str
    rank: int
    """0 for the column's own name, then the synonyms in their order."""
    angle_format: AngleFormat | None = None
    length_unit: float | None = None


def match_headings(header: Sequence[str], columns: Sequence[Column]) -> dict[str, list[Heading]]:
    """Return the headings that name each column, best first."""
    names: dict[str, tuple[str, int]] = {}
    for column in columns:
        for rank, name in enumerate((column.name, *column.synonyms)):
            if rank < names.get(_plain(name), ("", rank + 1))[1]:
                names[_plain(name)] = column.name, rank
    found: dict[str, list[Heading]] = {}
    for index, text in enumerate(header):
        for name, unit in _readings(text):
            if name in names:
                column_name, rank = names[name]
                heading = Heading(
                    index, text, rank, _ANGLE_UNITS.get(unit), _LENGTH_UNITS.get(unit)
                )
                found.setdefault(column_name, []).append(heading)
                break
    return {name: sorted(headings, key=lambda each: each.rank) for name, headings in found.items()}


def _plain(text: str) -> str:
    return re.sub(r"[^\w°]|_", "", text.casefold())


def _readings(text: str) -> list[tuple[str, str]]:
    """Return each way to read a heading as a name and then a unit, or as a name alone."""
    readings = [(_plain(text), "")]
    for gap in re.finditer(r"[\s_(\[]+", text[:80]):
        unit = _plain(text[gap.end() :])
        if unit in _ANGLE_UNITS or unit in _LENGTH_UNITS:
            readings.append((_plain(text[: gap.start()]), unit))
    return readings
