"""The `importfieldbook` algorithm."""

from __future__ import annotations

from survey_tools import formats
from survey_tools.core.errors import counted
from survey_tools.reports.fieldbook.fields import POINTING_FIELDS
from survey_tools.reports.fields import CODE_FIELD, POINT_FIELDS
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import LayerOutput
from survey_tools.toolbox.base.parameters import ANGLE_FORMAT
from survey_tools.toolbox.shared.crs import CRS, use_crs_of
from survey_tools.toolbox.shared.field_book import FIELD_BOOK

OBSERVATIONS = LayerOutput(
    "OBSERVATIONS",
    "Observations",
    "The pointings in file order, in metres and degrees.",
    POINTING_FIELDS,
)
POINTS = LayerOutput(
    "POINTS",
    "Stored points",
    "The coordinates that the instrument stored. They are often dummies.",
    (*POINT_FIELDS, CODE_FIELD),
    shapes.POINT_Z,
    shapes.point,
    styles.combined(styles.drawn(styles.marker("cross")), styles.labelled()),
)


class ImportFieldBook(SurveyAlgorithm):
    """Reads an instrument's file into a table with one row for each pointing.

    Edit the table in QGIS to mend a name or a height, or set 'use' to false to drop a pointing.
    Then give it to a traverse or an adjustment in place of the file.
    """

    key = "importfieldbook"
    title = "Import field book"
    toolbox_group = Group.FIELDBOOK
    search_tags = ("total station", "raw", "observations", "leica", "gsi")
    inputs = (FIELD_BOOK, CRS, ANGLE_FORMAT)
    outputs = (OBSERVATIONS, POINTS)

    def perform(self, job: Job) -> None:
        use_crs_of(job, None)

        book = job.compute(formats.fieldbook.read_field_book, job[FIELD_BOOK], job[ANGLE_FORMAT])

        job.say(f"Read {counted(len(book.pointings), 'pointing')} from {book.name}.")
        job.log(*book.notes)
        job.write(OBSERVATIONS, book.pointings)
        job.write(POINTS, book.points)
