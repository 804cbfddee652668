"""What every instrument's reader shares: the values in force, and the book that they build."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from survey_tools.core.errors import SurveyError, counted, listed, quoted
from survey_tools.core.fieldbook import Backsight, FieldBook, Pointing
from survey_tools.core.findings import Note, warning
from survey_tools.core.marks import Mark
from survey_tools.core.progress import Progress, tracked
from survey_tools.formats.text import TextFile


class Recorder:
    """Replays a file's records as the instrument wrote them, in metres and degrees."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.line = 0
        self.station = ""
        self.instrument_height: float | None = None
        self.target_height: float | None = None
        self.prism_constant: float | None = None
        self.ppm: float | None = None
        self.backsight: Backsight | None = None
        self.pointings: list[Pointing] = []
        self._setups = 0
        self._setup_start = 0
        self._points: list[Mark] = []
        self._notes: dict[Note, None] = {}
        self._unread: dict[str, list[int]] = {}
        self._left_out: dict[str, list[int]] = {}

    @property
    def place(self) -> str:
        """The record being read, for messages."""
        return f"{self.file}, line {self.line}"

    @property
    def has_sighted(self) -> bool:
        """Whether the present set-up has a pointing yet."""
        return len(self.pointings) > self._setup_start

    def replay(self, text: TextFile, read_line: Callable[[str], None], progress: Progress) -> None:
        """Give each line that is not blank to `read_line`, and its place to any error."""
        self._notes.update(dict.fromkeys(text.notes))
        for self.line, line in enumerate(tracked(text.lines, progress), 1):
            if line.strip():
                try:
                    read_line(line)
                except SurveyError as error:
                    raise SurveyError(f"{self.place}: {error}") from None

    def occupy(self, station: str, instrument_height: float | None) -> None:
        """Start a set-up that is not yet oriented."""
        self.station, self.instrument_height = station, instrument_height
        self.backsight = None
        self._setup_start = len(self.pointings)

    def orient(self, backsight: Backsight | None) -> None:
        """Set the circle anew, so that what follows is a set-up of its own."""
        self.backsight = backsight
        self._setup_start = len(self.pointings)

    def amend_setup(self, backsight: Backsight) -> None:
        """Orient the present set-up, with the pointings that it already has on the same circle."""
        self.backsight = backsight
        self.pointings[self._setup_start :] = [
            replace(each, backsight=backsight) for each in self.pointings[self._setup_start :]
        ]

    def sight(
        self,
        target: str,
        hz: float | None,
        zenith: float | None,
        slope_distance: float | None,
        *,
        horizontal_distance: float | None = None,
        face: int | None = None,
        code: str = "",
    ) -> None:
        """Record a pointing. Instruments write a distance of 0 where they measured none."""
        if hz is None and zenith is None and not slope_distance and not horizontal_distance:
            self.leave_out("record", "with nothing measured")
            return
        if not target:
            target = f"line {self.line}"
            self.warn("A pointing with no target's name is named after its line in the file.")
        if not self.has_sighted:
            self._setups += 1
        self.pointings.append(
            Pointing(
                self.station,
                target,
                hz,
                zenith,
                slope_distance or None,
                self.instrument_height,
                self.target_height,
                horizontal_distance or None,
                face,
                str(self._setups),
                code,
                backsight=self.backsight,
                prism_constant=self.prism_constant,
                ppm=self.ppm,
                source_file=self.file,
                source_line=self.line,
            )
        )

    def store(
        self,
        name: str,
        easting: float | None,
        northing: float | None,
        height: float | None,
        code: str = "",
    ) -> None:
        """Keep a stored point, if it has a name and a position."""
        if name and easting is not None and northing is not None:
            self._points.append(Mark(name, easting, northing, height, code, place=self.place))

    def assume(self, text: str) -> None:
        """Say once what was assumed."""
        self._notes[Note(f"{self.file}: {text}")] = None

    def warn(self, text: str) -> None:
        """Say once what needs a look."""
        self._notes[warning(f"{self.file}: {text}")] = None

    def leave_out(self, noun: str, reason: str) -> None:
        """Count a record that is understood, and is rightly no pointing."""
        self._left_out.setdefault(f"{noun}|{reason}", []).append(self.line)

    def not_understood(self, kind: str) -> None:
        """Count a record that the reader does not know."""
        self._unread.setdefault(quoted(kind.strip(), 20), []).append(self.line)

    def book(self) -> FieldBook:
        """Return all that was recorded, with a count of what was not."""
        for key, lines in self._left_out.items():
            noun, reason = key.split("|")
            self.assume(f"Left out {counted(len(lines), noun)} {reason} ({name_lines(lines)}).")
        if self._unread:
            kinds = (f"{kind} ({name_lines(lines)})" for kind, lines in self._unread.items())
            count = counted(sum(map(len, self._unread.values())), "record")
            self.warn(f"Did not understand {count}, and left out {listed(kinds, most=12)}.")
        return FieldBook(tuple(self.pointings), tuple(self._points), tuple(self._notes), self.file)


def name_lines(lines: list[int]) -> str:
    """Write 'line 3' or 'lines 3, 8, 9 and 12 more'."""
    return f"{'line' if len(lines) == 1 else 'lines'} {listed(lines, most=3)}"
