"""Leica GSI-8 and GSI-16 from total stations."""

from __future__ import annotations

import math
import re

from survey_tools.core.angles import components
from survey_tools.core.errors import SurveyError, quoted
from survey_tools.core.fieldbook import Backsight
from survey_tools.core.units import FOOT, MILLIMETRE
from survey_tools.formats.fieldbook.instrument import Instrument
from survey_tools.formats.fieldbook.recorder import Recorder
from survey_tools.formats.gsi_words import FOOT_UNITS, Word, words_of
from survey_tools.formats.text import is_number, parse_number

NAME, STATION_NAME, HZ, ZENITH, SLOPE, HORIZONTAL = 11, 16, 21, 22, 31, 32
CODE, CORRECTIONS, PRISM_CONSTANT, PPM, REMARK = 41, 51, 58, 59, 71
TARGET_COORDINATES, STATION_COORDINATES = (81, 82, 83), (84, 85, 86)
ORIENTATION, TARGET_HEIGHT, INSTRUMENT_HEIGHT = 25, 87, 88
_STAFF_READINGS = frozenset(range(330, 337))

# The codes by which offices mark a set-up: word 42 is the station and 43 the instrument height.
_STATION_CODES = frozenset(("2", "21", "ST", "STN", "STATION"))
# The origin digit of a value that the instrument computed.
_COMPUTED = "4"
_PPM_AND_CONSTANT = re.compile(r"([-+]\d+)([-+]\d+)", re.ASCII)

Block = dict[int, Word]


class Gsi(Instrument):
    """A block with words 84 to 88, or a code block, marks a set-up."""

    title = "Leica GSI"
    signature = re.compile(r"\*?[14]1[\d.]{4}[-+].{8}", re.ASCII)
    has_fixed_words = True

    def __init__(self, book: Recorder) -> None:
        super().__init__(book)
        self._code = ""
        self._station_position: tuple[float | None, ...] = ()
        self._names_by_position: dict[tuple[float | None, ...], str] = {}
        # Where a pointing's own coordinates put the instrument, and how far out that may be.
        self._shown_position: tuple[tuple[float, float], float] | None = None
        # How many pointings have followed the last that had coordinates; None before that one.
        self._without_coordinates: int | None = None

    def read_line(self, line: str) -> None:
        """Read a block by the words that it holds."""
        block = words_of(line)
        if block.keys() & _STAFF_READINGS:
            raise SurveyError("this is a digital level's file. Give it to 'Level run'.")
        if CODE in block and NAME not in block:
            self._code_block(block)
        elif block.keys() & {ZENITH, SLOPE, HORIZONTAL} or (
            HZ in block and STATION_COORDINATES[0] not in block
        ):
            self._measurement(block)
        elif NAME in block or STATION_NAME in block:
            self._point_or_station(block)
        elif not self._take_settings(block):
            self.book.not_understood(line[:2] if block else line)

    def _code_block(self, block: Block) -> None:
        code = block[CODE].text
        if _marks_set_up(block):
            self.book.occupy(block[42].text, self._typed_height(block.get(43)))
            self.book.assume(
                f"Code {code} is read as a set-up, with the station in word 42 and the "
                "instrument height in word 43."
            )
        else:
            self._code = code

    def _typed_height(self, word: Word | None) -> float | None:
        if word and "." in word.value:
            return parse_number(word.sign + word.value)
        return self._length(word)

    def _point_or_station(self, block: Block) -> None:
        name = (block.get(STATION_NAME) or block[NAME]).text
        if TARGET_COORDINATES[0] in block:
            self._store(name, block, TARGET_COORDINATES)
        elif block.keys() & {STATION_NAME, INSTRUMENT_HEIGHT, *STATION_COORDINATES}:
            self._station(name, block)
        else:
            self.book.leave_out("block", "with a name and no measurement")
        self._take_settings(block)

    def _station(self, name: str, block: Block) -> None:
        book = self.book
        resecting = min(self._without_coordinates or 0, len(book.setup_pointings))
        easting = block.get(STATION_COORDINATES[0])
        if easting and easting.flags[4:5] == _COMPUTED and book.has_sighted:
            if resecting:
                self._take_settings(block)
                turn = block[ORIENTATION].angle() if ORIENTATION in block else None
                book.resect(name, resecting, None if turn is None else Backsight("", 0.0, turn))
                book.tally("free station", "Gave {} the sights just before, which fixed it")
            else:
                book.tally("free station", "Found {}: the sights just before may be from it", True)
        book.occupy(name, None)
        self._station_position = self._store(name, block, STATION_COORDINATES)

    def _measurement(self, block: Block) -> None:
        hz, zenith = (block[index].angle() if index in block else None for index in (HZ, ZENITH))
        slope, level = (self._length(block.get(index)) for index in (SLOPE, HORIZONTAL))
        self._follow_station(block)
        if hz is not None and zenith is not None and slope:
            self._follow_coordinates(block, components(hz, slope * math.sin(math.radians(zenith))))
        self._take_settings(block)
        name = block[NAME].text if NAME in block else ""
        if self._code:
            self.book.assume("A code block is taken to describe the pointing after it.")
        self.book.sight(
            name,
            hz,
            zenith,
            slope,
            horizontal_distance=level,
            code=self._code or _code_of(block),
        )
        self._code = ""
        if TARGET_COORDINATES[0] in block:
            self._store(name, block, TARGET_COORDINATES)
            self._without_coordinates = 0
        elif self._without_coordinates is not None:
            self._without_coordinates += 1

    def _follow_coordinates(self, block: Block, sight: tuple[float, float]) -> None:
        """Notice a move that nothing but a pointing's own coordinates shows."""
        book = self.book
        easting, northing = (self._length(block.get(index)) for index in TARGET_COORDINATES[:2])
        if easting is None or northing is None or not (easting or northing):
            return
        position = easting - sight[0], northing - sight[1]
        # Wide enough for any scale factor.
        allowance = 0.025 + 0.002 * math.hypot(*sight)
        shown = self._shown_position if book.has_sighted else None
        if shown and math.dist(position, shown[0]) < allowance + shown[1]:
            return
        self._shown_position = position, allowance
        if not book.station:
            if shown:
                book.occupy("", book.instrument_height)
            east, north = (round(each, 3) + 0 for each in position)
            book.assume(
                f"From line {book.line}, the stored coordinates show a set-up at easting "
                f"{east:.3f} m, northing {north:.3f} m."
            )
        elif shown:
            book.tally(
                "move",
                "The stored coordinates show {} of the instrument with no station record. It is "
                "taken to be still on its station: check the pointings from there on",
                is_warning=True,
            )

    def _follow_station(self, block: Block) -> None:
        """Start a set-up where only the words repeated on each pointing show a move."""
        book = self.book
        position = tuple(self._length(block.get(index)) for index in STATION_COORDINATES[:2])
        height = self._length(block.get(INSTRUMENT_HEIGHT))
        if STATION_NAME in block:
            if block[STATION_NAME].text != book.station:
                book.occupy(block[STATION_NAME].text, None)
                self._store(book.station, block, STATION_COORDINATES)
        elif None not in position and position != self._station_position:
            if book.has_sighted or not book.station:
                book.occupy(self._names_by_position.get(position, ""), None)
            self._station_position = position
        elif height and book.instrument_height and height != book.instrument_height:
            if not book.station:
                book.occupy("", height)
            elif book.has_sighted:
                book.warn(
                    f"The instrument height changes on line {book.line} with no station record. "
                    f"The instrument is taken to be still on {quoted(book.station)}."
                )

    def _take_settings(self, block: Block) -> bool:
        """Take the heights and corrections that stay in force, and tell if there were any."""
        book = self.book
        if INSTRUMENT_HEIGHT in block:
            book.instrument_height = self._length(block[INSTRUMENT_HEIGHT])
        if TARGET_HEIGHT in block:
            book.target_height = self._length(block[TARGET_HEIGHT])
        word = block.get(CORRECTIONS)
        if word and (both := _PPM_AND_CONSTANT.fullmatch(word.sign + word.value[:20])):
            book.ppm, book.prism_constant = float(both[1]), float(both[2]) * MILLIMETRE
        if PRISM_CONSTANT in block:
            book.prism_constant = self._length(block[PRISM_CONSTANT])
        return bool(block.keys() & {INSTRUMENT_HEIGHT, TARGET_HEIGHT, CORRECTIONS, PRISM_CONSTANT})

    def _store(self, name: str, block: Block, words: tuple[int, ...]) -> tuple[float | None, ...]:
        easting, northing, height = (self._length(block.get(index)) for index in words)
        self.book.store(name, easting, northing, height, _code_of(block))
        self._names_by_position[easting, northing] = name
        return easting, northing

    def _length(self, word: Word | None) -> float | None:
        length = word.length() if word else None
        if word is None or length is None or word.unit not in FOOT_UNITS:
            return length
        return length * self.book.foot() / FOOT


def _marks_set_up(block: Block) -> bool:
    """Tell a set-up from a feature with the same code, whose other words are zeros or remarks."""
    code = block[CODE].text.upper()
    if code not in _STATION_CODES or 42 not in block or not block[42].value.strip("0-."):
        return False
    if 43 not in block:
        return not code.isdigit()
    return is_number(block[43].value)


def _code_of(block: Block) -> str:
    """Return the feature code. An unused remark is all zeros or dashes."""
    word = block.get(CODE) or block.get(REMARK)
    return word.text if word and word.value.strip("0-.") else ""
