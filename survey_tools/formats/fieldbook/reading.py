"""Recognising a field book by its content, and reading it."""

from __future__ import annotations

from itertools import islice
from pathlib import Path

from survey_tools.core.angles import AngleFormat
from survey_tools.core.errors import SurveyError
from survey_tools.core.fieldbook import FieldBook
from survey_tools.core.progress import unwatched
from survey_tools.formats.fieldbook import book_table, jobxml
from survey_tools.formats.fieldbook.fbk import Fbk
from survey_tools.formats.fieldbook.gsi import Gsi
from survey_tools.formats.fieldbook.gts7 import Gts7
from survey_tools.formats.fieldbook.instrument import Instrument
from survey_tools.formats.fieldbook.m5 import M5
from survey_tools.formats.fieldbook.nikon import NikonRaw
from survey_tools.formats.fieldbook.recorder import Recorder
from survey_tools.formats.fieldbook.rw5 import Rw5
from survey_tools.formats.fieldbook.sdr import Sdr
from survey_tools.formats.table import Sheet, sheet_of_text
from survey_tools.formats.text import FilePath, TextFile, decode_text, read_bytes
from survey_tools.formats.xml_tree import parse_xml, root_tag

INSTRUMENTS: tuple[type[Instrument], ...] = (Gsi, Sdr, Rw5, NikonRaw, Gts7, M5, Fbk)
_LINES_SAMPLED = 1000


def read_field_book(
    path: FilePath, angle_format: AngleFormat = AngleFormat.AS_WRITTEN
) -> FieldBook:
    """Read an instrument's file or a field book table. `angle_format` serves a table alone."""
    name, data = Path(path).name, read_bytes(path)
    if root_tag(data) == jobxml.ROOT_TAG:
        return _with_pointings(jobxml.read(parse_xml(name, data), unwatched))
    text = decode_text(name, data)
    if instrument := _instrument_of(text):
        return _with_pointings(instrument(Recorder(name)).read(text, unwatched))
    return field_book_of_sheet(sheet_of_text(text), angle_format)


def _instrument_of(text: TextFile) -> type[Instrument] | None:
    sample = [line.lstrip()[:300] for _, line in islice(text.numbered(), _LINES_SAMPLED)]
    matches = {
        each: sum(bool(each.signature.match(line)) for line in sample) for each in INSTRUMENTS
    }
    best = max(INSTRUMENTS, key=matches.__getitem__)
    # One line could be a table's by chance.
    return best if matches[best] >= 2 or matches[best] == len(sample) == 1 else None


def field_book_of_sheet(sheet: Sheet, angle_format: AngleFormat) -> FieldBook:
    """Read a field book table, from a file or a layer."""
    return _with_pointings(book_table.read(sheet, angle_format))


def _with_pointings(book: FieldBook) -> FieldBook:
    if not book.pointings:
        raise SurveyError(f"{book.name} holds no pointings.")
    return book
