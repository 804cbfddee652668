"""The heights that a level book is held to, and the height at which each line starts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar, Union

from survey_tools.core.errors import SurveyError, listed
from survey_tools.core.findings import Note, warning
from survey_tools.core.levelling.book import LevelBook
from survey_tools.core.levelling.rows import BookRow
from survey_tools.core.marks import SAME_POSITION, Control, Mark, UnplacedMark, match_names
from survey_tools.core.units import length_text

Listing = TypeVar("Listing", bound=Union[Mark, UnplacedMark])


@dataclass(frozen=True)
class StartingHeights:
    """Heights before any misclose is spread."""

    starts: Mapping[int, float]
    """The height of the first row of each line, by the line's index."""
    heights: Mapping[str, float]
    """The known height of each point, or else the first that was found for it."""
    assumed: Mapping[str, float]
    """The start of each group of lines that reaches no known mark."""


def require_bench_marks(
    book: LevelBook, marks: Sequence[Mark | UnplacedMark], has_start_height: bool
) -> list[Note]:
    """Refuse a list of bench marks that gives the book no height, since it was meant to.

    Beside a typed height it may be no more than the job's control, and is only warned of.
    """
    with_heights = [mark.name for mark in marks if mark.height is not None]
    if (
        not marks
        or not book.names.isdisjoint(with_heights)
        or match_names(with_heights, book.names)[0]
    ):
        return []
    fault = (
        f"{book.name} names none of the bench marks, which are {listed(with_heights)}."
        if with_heights
        else "None of the bench marks has a height."
    )
    if has_start_height:
        return [warning(f"{fault} They are not used.")]
    way_out = "Correct their names" if with_heights else "Choose their height field"
    raise SurveyError(f"{fault} {way_out}, or give no bench marks to use the book's own heights.")


def as_booked(book: LevelBook, marks: Sequence[Listing]) -> tuple[list[Listing], list[Note]]:
    """Return marks with their names spelled as the book has them."""
    spellings, notes = match_names(book.names, (mark.name for mark in marks))
    booked = {theirs: own for own, theirs in spellings.items()}
    return [replace(mark, name=booked.get(mark.name, mark.name)) for mark in marks], notes


def known_heights(
    book: LevelBook, control: Iterable[Mark | UnplacedMark]
) -> tuple[dict[str, float], list[Note]]:
    """Return the known heights of the points that the book names."""
    names = book.names
    merged = Control.of(
        UnplacedMark(mark.name, mark.height, place=mark.place)
        for mark in (*control, *book.bench_marks)
        if mark.name in names
    )
    known = {name: mark.height for name, mark in merged.unplaced.items() if mark.height is not None}
    has_bench_marks = bool(known)
    held = listed((f"{name} at {length_text(height, '.4f')}" for name, height in known.items()), 20)
    notes = [Note(f"The known heights are {held}.")] if known else []
    for mark in book.keyed_heights:
        if mark.height is None:
            continue
        keyed = f"{mark.place}: {mark.name} was keyed in at {length_text(mark.height, '.4f')}"
        if mark.name not in known and not has_bench_marks:
            known[mark.name] = mark.height
            notes.append(Note(f"{keyed}, and is held at that height."))
        elif mark.name not in known:
            notes.append(Note(f"{keyed}. The bench marks are held, and that height is not."))
        elif abs(known[mark.name] - mark.height) > SAME_POSITION:
            notes.append(
                warning(f"{keyed}, but is held at {length_text(known[mark.name], '.4f')}.")
            )
    return known, notes


def find_datum(lines: Sequence[Sequence[BookRow]], known: Mapping[str, float]) -> StartingHeights:
    """Carry heights from the known marks, through each line's rows on points that it may share."""
    heights, starts, assumed = dict(known), {}, {}
    waiting = dict(enumerate(lines))
    while waiting:
        reached = (
            (index, heights[row.point] - row.height)
            for index, rows in waiting.items()
            for row in rows
            if row.point in heights
        )
        index, start = next(reached, (None, 0.0))
        if index is None:
            index = next(iter(waiting))
            first = waiting[index][0]
            start = assumed[first.point] = first.sight.recorded_height or 0.0
        starts[index] = start
        for row in waiting.pop(index):
            heights.setdefault(row.point, start + row.height)
    return StartingHeights(starts, heights, assumed)
