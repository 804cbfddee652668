"""Finding columns by their usual names, and the unit that a header states."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from survey_tools.core.angles import AngleFormat
from survey_tools.formats.table.units import ANGLE_UNITS, LENGTH_UNITS, folded, plain, unit_of

_LONGEST_HEADING = 80
_SHAPEFILE_NAME = 10
# The rank of a name that a Shapefile cut short, which comes after every synonym.
_CUT_SHORT = 1_000_000
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_MINUTES = re.compile(r"(?:^|[\s_(\[])(?:min(?:ute)?s?|mm?|')[)\]]?$")
_SECONDS = re.compile(r"""(?:^|[\s_(\[])(?:sec(?:ond)?s?|ss?|"|'')[)\]]?$""")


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
    unit: str = ""
    """As `units.plain` writes it. It need not be one that is known."""
    parts: tuple[int, ...] = ()
    """The columns that would hold the minutes and seconds, if this held an angle's degrees."""

    @property
    def length_unit(self) -> float | None:
        """The length in metres of its unit, if it states one of length."""
        return LENGTH_UNITS.get(self.unit)

    @property
    def angle_format(self) -> AngleFormat | None:
        """Its unit, if it states one of angle."""
        return ANGLE_UNITS.get(self.unit)


Headings = dict[str, list[Heading]]


class _Claim(NamedTuple):
    choice: int
    """0 if this is the likeliest meaning of the heading."""
    column: str
    heading: Heading


def match_headings(
    header: Sequence[str], columns: Sequence[Column], above: Sequence[str] = ()
) -> Headings:
    """Return the headings that name each column, best first.

    `above` is the row above, whose words may begin the headings, as 'Face left' over 'Hz'.
    A heading that could name two columns goes to the first of them that has no better heading.
    """
    names = _names(tuple(columns))
    claims = []
    taken_as_parts: set[int] = set()
    for index, texts in enumerate(_wordings(header, above)):
        if index in taken_as_parts:
            continue
        parts = _parts(header, index)
        for text in texts:
            found = [
                _Claim(choice, column, Heading(index, text, rank, unit, parts))
                for name, unit in _readings(text, names)
                for choice, (column, rank) in enumerate(names[name])
            ]
            if found:
                claims += found
                taken_as_parts.update(part for part in parts if header[part])
                break
    return _settled(claims)


def _settled(claims: list[_Claim]) -> Headings:
    claims.sort(key=lambda claim: (claim.choice, claim.heading.rank))
    headings: Headings = {}
    placed = set()
    for only_if_best in (True, False):
        for _, column, heading in claims:
            best = headings.get(column, [heading])[0]
            if heading.index not in placed and (best.rank == heading.rank or not only_if_best):
                headings.setdefault(column, []).append(heading)
                placed.add(heading.index)
    return {column: sorted(each, key=attrgetter("rank")) for column, each in headings.items()}


@lru_cache(maxsize=32)
def _names(columns: tuple[Column, ...]) -> dict[str, list[tuple[str, int]]]:
    """Return the columns that each name may stand for, with its rank in each."""
    names: dict[str, list[tuple[str, int]]] = {}
    cut = [column.name[:_SHAPEFILE_NAME] for column in columns]
    for column, short in zip(columns, cut):
        for rank, name in enumerate((column.name, *column.synonyms)):
            names.setdefault(plain(name), []).append((column.name, rank))
        if short != column.name and cut.count(short) == 1 and not short.endswith("_"):
            names.setdefault(plain(short), []).append((column.name, _CUT_SHORT))
    for meanings in names.values():
        meanings.sort(key=lambda meaning: (meaning[1] > 0, meaning[1] == _CUT_SHORT))
    return names


def _wordings(header: Sequence[str], above: Sequence[str]) -> Iterator[list[str]]:
    """Yield each heading with the words above it, which may span several columns, then alone."""
    group = ""
    for index in range(max(len(header), len(above))):
        text, over = (row[index] if index < len(row) else "" for row in (header, above))
        group = over or group
        if not text:
            yield [over] if over else []
        else:
            yield [f"{group} {text}", text] if group else [text]


def _parts(header: Sequence[str], index: int) -> tuple[int, ...]:
    following = [folded(text) for text in header[index + 1 : index + 3]]
    if following == ["", ""] or (
        len(following) == 2 and _MINUTES.search(following[0]) and _SECONDS.search(following[1])
    ):
        return index + 1, index + 2
    # Without seconds after it, a last word of 'm' or 'mm' is a length's unit.
    if following and _MINUTES.search(following[0]) and re.search("min|'", following[0]):
        return (index + 1,)
    return ()


def _readings(text: str, names: dict[str, list[tuple[str, int]]]) -> list[tuple[str, str]]:
    """Return the first way to read a heading as a known name, with the unit that it then has."""
    text = text[:_LONGEST_HEADING]
    remarks = _BRACKETS.findall(text)
    bare = _BRACKETS.sub(" ", text).strip()
    stated = ""
    for remark in remarks:
        unit = unit_of(remark)
        if unit is None and plain(f"{bare} {remark}") in names:
            bare = f"{bare} {remark}"
        elif unit is None and plain(remark) not in names:
            stated = plain(remark)
        else:
            stated = stated or unit or ""
    readings = [(plain(bare), stated)]
    for gap in reversed(list(re.finditer(r"[\s_,/]+|(?=°)", bare))):
        start, end = bare[: gap.start()], bare[gap.end() :]
        if (unit := unit_of(end)) is not None:
            readings.append((plain(start), stated or unit))
        if unit_of(start) == "":
            readings.append((plain(end), stated))
    return [reading for reading in readings if reading[0] in names][:1]
