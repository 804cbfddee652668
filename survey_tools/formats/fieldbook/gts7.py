"""Topcon GTS-7, which South also writes: a keyword, then values parted by commas."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from survey_tools.core.fieldbook import Backsight, FieldBook
from survey_tools.core.units import METRE
from survey_tools.formats.fieldbook import values
from survey_tools.formats.fieldbook.axes import with_settled_axes
from survey_tools.formats.fieldbook.instrument import Instrument
from survey_tools.formats.fieldbook.recorder import Recorder
from survey_tools.formats.text import parse_number

_ANGLE_UNITS = {"D": values.packed, "G": values.gon}
_LENGTH_UNITS = {"M": METRE, "F": values.EITHER_FOOT}
_REMARKS = frozenset(("JOB", "INST", "NAME", "DATE", "TEMP", "ATMOS", "NOTE", "CTL"))


class Gts7(Instrument):
    """A pointing takes two lines: its target, then its measurement."""

    title = "Topcon GTS-7"
    signature = re.compile(
        r"(?:SD|HV|HD) +-?\d+\.\d+,-?\d+\.\d|UNITS +[MF],[DG]|BKB +[^,]*,\d|GTS-7"
        r"|(?:STN|XYZ) {5}[^ ,]+,-?[\d.]+,"
    )

    def __init__(self, book: Recorder) -> None:
        super().__init__(book)
        self._named = ""
        self._target = ""
        self._code = ""
        self._has_begun = False

    def read_line(self, line: str) -> None:
        """Read a record by its keyword."""
        keyword, *rest = line.split(maxsplit=1)
        first, second, third = values.padded("".join(rest).split(","), 3)
        if keyword in ("SD", "HV", "HD"):
            self._measurement(keyword, first, second, third)
        elif keyword in ("BS", "FS", "SS"):
            self._named = self._target = first
            self._code = third
            if second:
                self.book.target_height = self.length(second)
        elif keyword == "STN":
            self._named, self._target, self._code = first, "", third
            self.book.occupy(first, self.length(second))
        elif keyword == "BKB":
            self._named, self._target, self._code = first, first, ""
            self.book.orient(Backsight(first, self.angle(third) or 0.0, self.angle(second)))
        elif keyword == "XYZ":
            self.book.store(
                self._named, self.length(first), self.length(second), self.length(third), self._code
            )
        else:
            self._other(keyword, first, second, third)
        self._has_begun = True

    def finish(self) -> FieldBook:
        """Return the book. The format does not say in which order its coordinates are."""
        return with_settled_axes(self.book.book(), "easting, then northing")

    def _other(self, keyword: str, first: str, second: str, third: str) -> None:
        book = self.book
        if keyword == "UNITS":
            self.metres = values.setting("distance unit", first, _LENGTH_UNITS)
            self.angle_unit = values.setting("angle unit", second, _ANGLE_UNITS)
        elif keyword == "SCALE":
            book.ignore_scale(parse_number(first or "1"))
        elif keyword == "OFFSET" and book.has_sighted:
            if any(map(self.length, (first, second, third))):
                book.pointings[-1] = replace(book.pointings[-1], use=False)
                book.warn("Shots with an OFFSET do not point at their mark, so 'use' is false.")
        # The first line may be a banner of any words.
        elif keyword not in _REMARKS and self._has_begun:
            book.not_understood(keyword)

    def _measurement(self, keyword: str, hz: str, second: str, third: str) -> None:
        slope_distance = horizontal_distance = zenith = None
        if keyword == "HD":
            horizontal_distance, rise = self.length(second), self.length(third)
            if horizontal_distance and rise is not None:
                zenith = math.degrees(math.atan2(horizontal_distance, rise))
                self.book.assume("An HD record's height difference is from instrument to prism.")
        else:
            zenith = self.angle(second)
            slope_distance = self.length(third) if keyword == "SD" else None
        self.book.sight(
            self._target,
            self.angle(hz),
            zenith,
            slope_distance,
            horizontal_distance=horizontal_distance,
            code=self._code,
        )
