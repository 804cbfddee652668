"""The base of the readers of instruments' text files."""

from __future__ import annotations

import re
from typing import ClassVar

from survey_tools.core.errors import CancelledError, SurveyError
from survey_tools.core.fieldbook import FieldBook
from survey_tools.core.progress import Progress, tracked
from survey_tools.core.units import METRE
from survey_tools.formats.fieldbook import values
from survey_tools.formats.fieldbook.recorder import Recorder
from survey_tools.formats.text import TextFile, parse_number

_ENDS_IN_NUMBER = re.compile(r"(?:^|[^\d:])[\d.]+$")


class Instrument:
    """Reads one format, line by line, into a `Recorder`."""

    title: ClassVar[str]
    signature: ClassVar[re.Pattern[str]]
    """Matches the start of lines that only this format has."""
    has_fixed_words: ClassVar[bool] = False
    """Whether a value that is cut short shows it, and is refused."""

    def __init__(self, book: Recorder) -> None:
        self.book = book
        self.metres: float | None = None
        """The length of the file's unit, once the file has stated it."""
        self.angle_unit: values.AngleUnit | None = None

    def read(self, text: TextFile, progress: Progress) -> FieldBook:
        """Read a whole file, giving any error its place."""
        try:
            for self.book.line, line in enumerate(tracked(text.lines, progress), 1):
                if line.strip():
                    self.read_line(line)
            self._check_end(text)
            return self.finish()
        except CancelledError:
            raise
        except SurveyError as error:
            raise SurveyError(f"{self.book.place}: {error}") from None

    def read_line(self, line: str) -> None:
        """Read a line that is not blank."""
        raise NotImplementedError

    def finish(self) -> FieldBook:
        """Return the book, after the last line."""
        return self.book.book()

    def _check_end(self, text: TextFile) -> None:
        """Warn where a broken transfer may have left SD12 of SD123.456."""
        is_pointing = any(each.source_line == len(text.lines) for each in self.book.pointings[-1:])
        if (
            is_pointing
            and not self.has_fixed_words
            and _ENDS_IN_NUMBER.search(text.lines[-1][-30:])
        ):
            self.book.warn("The last pointing has no line end, so it may have been cut short.")

    def length(self, text: str | None) -> float | None:
        """Read a length in the file's unit as metres. A blank is None."""
        if not text or text.isspace():
            return None
        if self.metres is None:
            self.book.warn("The file does not state its unit of length, so metres are assumed.")
        return self.in_metres(text, self.metres or METRE)

    def in_metres(self, text: str, unit: float) -> float:
        """Read a length that is in `unit`, which may be `values.EITHER_FOOT`."""
        return parse_number(text) * (self.book.foot() if unit == values.EITHER_FOOT else unit)

    def angle(self, text: str | None) -> float | None:
        """Read an angle in the file's unit as degrees. A blank is None."""
        if not text or text.isspace():
            return None
        if self.angle_unit is None:
            self.book.warn("The file does not state its unit of angle, so D.MMSS is assumed.")
        return (self.angle_unit or values.packed)(text)
