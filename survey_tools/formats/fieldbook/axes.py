"""Telling easting from northing by the backsight bearings, where a format leaves it in doubt."""

from __future__ import annotations

from dataclasses import replace

from survey_tools.core.angles import bearing_of, wrap_180
from survey_tools.core.fieldbook import FieldBook
from survey_tools.core.findings import warning
from survey_tools.core.marks import Mark

# A bearing that the instrument computed from its coordinates fits them this well, in degrees.
_FIT = 0.02


def with_settled_axes(book: FieldBook, assumed_order: str = "") -> FieldBook:
    """Swap the stored eastings and northings if the file's bearings fit only that way.

    `assumed_order` is for a file that states none, to warn of if the bearings show none either.
    """
    as_read, swapped = _fits(book)
    if swapped and not as_read:
        note = warning(
            f"{book.name}: The backsight bearings show that the stored coordinates are in the "
            "other order than usual, so they are read that way."
        )
        return replace(
            book,
            points=_swapped(book.points),
            keyed_in=_swapped(book.keyed_in),
            notes=(*book.notes, note),
        )
    if book.points and assumed_order and as_read == swapped:
        note = warning(
            f"{book.name}: Nothing in the file shows the order of its coordinates. They are read "
            f"as {assumed_order}."
        )
        return replace(book, notes=(*book.notes, note))
    return book


def _swapped(marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
    return tuple(replace(mark, easting=mark.northing, northing=mark.easting) for mark in marks)


def _fits(book: FieldBook) -> tuple[bool, bool]:
    """Tell whether any bearing fits the coordinates only as read, and any only when swapped."""
    marks = {mark.name: mark for mark in book.points}
    fits = set()
    for station, backsight in {(each.station, each.backsight) for each in book.pointings}:
        if (
            backsight
            and backsight.bearing is not None
            and {station, backsight.target} <= marks.keys()
        ):
            east = marks[backsight.target].easting - marks[station].easting
            north = marks[backsight.target].northing - marks[station].northing
            if east or north:
                bearings = bearing_of(east, north), bearing_of(north, east)
                fits.add(tuple(abs(wrap_180(each - backsight.bearing)) < _FIT for each in bearings))
    return (True, False) in fits, (False, True) in fits
