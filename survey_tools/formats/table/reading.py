"""Tables from files."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from survey_tools.core.errors import SurveyError
from survey_tools.core.progress import Progress, unwatched
from survey_tools.formats.table import excel, open_document
from survey_tools.formats.table.delimited import sheet_of_text
from survey_tools.formats.table.sheets import Sheet
from survey_tools.formats.table.workbooks import Workbook, is_workbook
from survey_tools.formats.text import FilePath, decode_text, read_bytes


def read_sheet(path: FilePath, progress: Progress = unwatched) -> Sheet:
    """Read the cells of a text file, or of an .xlsx or .ods workbook."""
    return sheet_of_bytes(Path(path).name, read_bytes(path), progress)


def sheet_of_bytes(name: str, data: bytes, progress: Progress = unwatched) -> Sheet:
    """Read a file's bytes as `read_sheet` does."""
    if not is_workbook(data):
        return sheet_of_text(decode_text(name, data), progress)
    workbook = Workbook(name, data, progress)
    if workbook.has(excel.MAIN_PART):
        pages = excel.read(workbook)
    elif workbook.has(open_document.MAIN_PART):
        pages = open_document.read(workbook)
    else:
        raise SurveyError(f"{name} is a zip archive, not an .xlsx or .ods workbook. Unpack it.")
    filled = [page for page in pages if page.rows]
    if not filled:
        raise SurveyError(f"{name} is empty.")
    first, *others = (page.sheet(name, is_alone=len(filled) == 1) for page in filled)
    return replace(first, others=tuple(others))
