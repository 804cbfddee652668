"""The `distance` column of a level book, which bookers fill in several ways."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from survey_tools.core.findings import Note, warning
from survey_tools.formats.table import Row, Table


class DistanceMeaning(IntEnum):
    """What the column `distance` holds."""

    AS_BOOKED = 0
    SETUP_LENGTH = 1
    RUNNING = 2
    SIGHT_LENGTH = 3


_WORDS = {
    DistanceMeaning.SETUP_LENGTH: "the length of each set-up, from its backsight to its foresight",
    DistanceMeaning.RUNNING: "a running distance along the line",
    DistanceMeaning.SIGHT_LENGTH: "the length of each sight on its row",
}


@dataclass(frozen=True)
class Distances:
    """How to read lengths from a book's rows."""

    unit: float
    column: str = "distance"
    meaning: DistanceMeaning | None = None
    is_on_backsight: bool = False
    """Whether the length of a set-up stands on its first row, and not on its last."""
    notes: tuple[Note, ...] = ()

    def of_sight(self, row: Row, kind: str) -> float | None:
        """Return the length of a row's 'bs', 'is' or 'fs'."""
        own = row.length(f"{kind}_distance", self.unit)
        if own is None and self.meaning == DistanceMeaning.SIGHT_LENGTH:
            return row.length(self.column, self.unit)
        return own

    def of_setup(self, first: Row, last: Row) -> float | None:
        """Return the length booked for the set-up between two rows."""
        start, end = first.length(self.column, self.unit), last.length(self.column, self.unit)
        if self.meaning == DistanceMeaning.RUNNING:
            if start is None and not first.text("fs"):
                start = 0.0
            return None if start is None or end is None else abs(end - start)
        if self.meaning != DistanceMeaning.SETUP_LENGTH:
            return None
        row, length = (first, start) if self.is_on_backsight else (last, end)
        if length is not None and length < 0:
            raise row.error(f"a set-up cannot be {row.text(self.column)} long.", self.column)
        return length


def find_distances(
    table: Table, rows: Sequence[Row], meaning: DistanceMeaning, unit: float
) -> Distances:
    """Settle what a book's distances mean: as the user says, or else as the figures show."""
    turning = [row for row in rows if row.text("bs") or row.text("fs")]
    if not any(row.text("distance") for row in turning):
        if any(row.text("chainage") for row in turning) and not table.has("bs_distance"):
            return Distances(unit, "chainage", DistanceMeaning.RUNNING)
        return Distances(unit)
    values = [row.number("distance") for row in turning]
    is_on_backsight = bool(values[0]) and not values[-1]
    is_doubtful = False
    if meaning == DistanceMeaning.AS_BOOKED:
        has_change_rows = any(row.text("bs") and row.text("fs") for row in turning)
        meaning, is_doubtful = _likeliest(values, has_change_rows)
    way_out = " If it is not, choose its meaning under the advanced parameters."
    reading = f"The distance column is read as {_WORDS[meaning]}."
    note = warning(reading + way_out) if is_doubtful else Note(reading)
    return Distances(unit, "distance", meaning, is_on_backsight, (note,))


def _likeliest(
    values: Sequence[float | None], has_change_rows: bool
) -> tuple[DistanceMeaning, bool]:
    """Return the meaning that the figures suggest, and whether another would fit them too."""
    given = [value for value in values if value is not None]
    only_grows = len(given) > 2 and all(one < other for one, other in zip(given, given[1:]))
    if only_grows and values[0] is not None and values[-1] is not None:
        return DistanceMeaning.RUNNING, True
    if values[0] and values[-1]:
        return DistanceMeaning.SIGHT_LENGTH, has_change_rows or len(values) == 2
    return DistanceMeaning.SETUP_LENGTH, only_grows
