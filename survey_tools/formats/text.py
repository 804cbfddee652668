"""The one text reader: any encoding and any line end, within stated limits."""

from __future__ import annotations

import codecs
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from survey_tools.core.errors import SurveyError, quoted
from survey_tools.core.findings import Note

FilePath = Union[str, "os.PathLike[str]"]

LARGEST_FILE = 200_000_000
LONGEST_LINE = 1_000_000

# UTF-32 comes first because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LINE_END = re.compile(r"\r+\n|\r|\n")
# Serial transfers wrap a file in STX and ETX, and DOS ends it with Ctrl-Z.
_TRANSFER_CODES = dict.fromkeys(map(ord, "\x00\x02\x03\x1a\ufeff"))
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class TextFile:
    """A decoded file. `name` is the file's name without its folder."""

    name: str
    lines: tuple[str, ...]
    notes: tuple[Note, ...] = ()

    def numbered(self) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, with its number counted from 1."""
        return ((number, line) for number, line in enumerate(self.lines, 1) if line.strip())

    def place(self, line_number: int) -> str:
        """Name a line for a message."""
        return f"{self.name}, line {line_number}"


def read_bytes(path: FilePath) -> bytes:
    """Read a whole file, refusing one that is missing, empty or too large."""
    file = Path(path)
    try:
        if not file.is_file():
            raise SurveyError(f"There is no file {file}.")
        size = file.stat().st_size
        if size > LARGEST_FILE:
            raise SurveyError(f"{file.name} is {size / 1e6:.0f} MB, over the limit of 200 MB.")
        if size == 0:
            raise SurveyError(f"{file.name} is empty.")
        return file.read_bytes()
    except OSError as error:
        raise SurveyError(f"{file} cannot be read: {error.strerror}.") from None


def read_text(path: FilePath) -> TextFile:
    """Read a text file, however it was saved."""
    return decode_text(Path(path).name, read_bytes(path))


def decode_text(name: str, data: bytes) -> TextFile:
    """Decode a file's bytes and split them into lines."""
    text, notes = _decode(name, data)
    lines = tuple(_LINE_END.split(text.translate(_TRANSFER_CODES)))
    longest = max(lines, key=len)
    if len(longest) > LONGEST_LINE:
        raise SurveyError(f"{name}, line {lines.index(longest) + 1} is over the limit of 1 MB.")
    return TextFile(name, lines, notes)


def _decode(name: str, data: bytes) -> tuple[str, tuple[Note, ...]]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace"), ()
    start = data[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return data.decode(encoding, errors="replace"), ()
    try:
        return data.decode("utf-8"), ()
    except UnicodeDecodeError:
        note = Note(f"{name} is not UTF-8, so its letters are read as Windows-1252.")
        return data.decode("cp1252", errors="replace"), (note,)


def is_number(text: str) -> bool:
    """Tell whether the text is written as a plain number."""
    return bool(_NUMBER.fullmatch(text.strip()))


def parse_number(text: str) -> float:
    """Read a plain number as a program writes it. Unlike `float`, it refuses 'nan' and '1_0'."""
    if not _NUMBER.fullmatch(text.strip()) or not math.isfinite(number := float(text)):
        raise SurveyError(f"{quoted(text)} is not a number.")
    return number
