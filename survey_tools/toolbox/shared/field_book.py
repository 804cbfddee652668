"""The field book and its control."""

from __future__ import annotations

from typing import TYPE_CHECKING

from survey_tools import core, formats
from survey_tools.core.errors import SurveyError
from survey_tools.toolbox.base.parameters import ANGLE_FORMAT, ANY_TABLE, File, Source
from survey_tools.toolbox.shared.crs import CRS, use_crs_of
from survey_tools.toolbox.shared.marks import MarkFields, read_listings

if TYPE_CHECKING:
    from survey_tools.core.marks import Control
    from survey_tools.toolbox.base.job import Job

FIELD_BOOK = File(
    "FIELD_BOOK",
    "Field book",
    "The instrument's file, or a table of pointings. Its format is recognised from its content.",
    "Field books (*.gsi *.GSI *.csv *.txt)",
)
OBSERVATIONS = Source(
    "OBSERVATIONS",
    "or field book table",
    "The table from 'Import field book', in place of a file. Set 'use' to false to drop a pointing.",
    ANY_TABLE,
).optional()
CONTROL = Source(
    "CONTROL",
    "Control marks",
    "The known marks, by the names that the field book gives them. With no control at all, "
    "coordinates in the instrument's file are used.",
    ANY_TABLE,
).optional()
CONTROL_FILE = File(
    "CONTROL_FILE",
    "or control file",
    "A table of name, easting, northing and height, in place of a layer.",
    "Tables (*.csv *.txt)",
).optional()
CONTROL_FIELDS = MarkFields(CONTROL.key)

BOOK_AND_CONTROL = (FIELD_BOOK.optional(), OBSERVATIONS, CONTROL, CONTROL_FILE, CRS)
BOOK_AND_CONTROL_OPTIONS = (ANGLE_FORMAT, *CONTROL_FIELDS.parameters)


def read_field_book(job: Job) -> core.fieldbook.FieldBook:
    """Read the field book from its file or its table."""
    path, table = job[FIELD_BOOK.optional()], job[OBSERVATIONS]
    if path and table:
        raise SurveyError("Give a field book file or a field book table, not both.")
    if table:
        book = job.compute(formats.fieldbook.field_book_of_sheet, table.sheet(), job[ANGLE_FORMAT])
    elif path:
        book = job.compute(formats.fieldbook.read_field_book, path, job[ANGLE_FORMAT])
    else:
        raise SurveyError("Give a field book: the instrument's file, or a table of pointings.")
    job.log(*book.notes)
    return book


def read_control(job: Job) -> Control | None:
    """Set the job's CRS and read its control, or None if none was given."""
    layer, path = job[CONTROL], job[CONTROL_FILE]
    if layer and path:
        raise SurveyError("Give a control layer or a control file, not both.")
    grid = use_crs_of(job, layer)
    if layer:
        return core.marks.Control.of(read_listings(job, layer, CONTROL_FIELDS))
    return job.compute(formats.marks.read_control, path, grid) if path else None
