"""Points on a seam, or the collars of holes with the depth at which each meets it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from survey_tools.core.angles import AngleFormat
from survey_tools.core.errors import SurveyError, listed, quoted
from survey_tools.core.findings import Note, warning
from survey_tools.core.geology import Hole
from survey_tools.core.marks import SAME_POSITION, Mark
from survey_tools.formats.table import Column, Row, Sheet, Table, find_table

_COLUMNS = (
    Column("seam_height", ("seam rl", "seam level", "seam elevation")),
    Column("collar_height", ("collar rl", "collar", "collar level", "collar elevation")),
    Column("seam_depth", ("depth to seam",)),
    Column("depth", ("depth from", "from")),
    Column("azimuth", ("hole azimuth", "azi", "bearing")),
    Column("dip", ("hole dip",)),
    Column("inclination", ("incl",)),
    Column("thickness", ("seam thickness", "core length")),
)


def holes_of_sheet(
    sheet: Sheet,
    marks: Sequence[Mark],
    unit: float = 1.0,
    angle_format: AngleFormat = AngleFormat.AS_WRITTEN,
) -> tuple[list[Hole], list[Note]]:
    """Make a hole of each mark, with what its row of the sheet adds.

    A plain `depth` beside a plain height is not used, since that height may be the seam's already.
    """
    table = find_table(sheet, _COLUMNS)
    depth = _depth_column(table)
    leans, notes = _leans(table, angle_format)
    holes = []
    for row, mark, lean in zip(table.rows, marks, leans):
        height = row.length("collar_height", unit) if depth else _seam_height(table, row, unit)
        bearing = row.angle("azimuth", angle_format) if lean % 180 else 0.0
        if bearing is None:
            raise row.error("the hole is inclined, and needs an azimuth.")
        holes.append(
            Hole(
                mark if height is None else replace(mark, height=height),
                _depth(row, depth, unit) if depth else 0.0,
                bearing,
                lean,
                row.length("thickness", unit),
            )
        )
    if not depth and not table.has("seam_height"):
        _refuse_collars(table, marks, unit)
    return holes, [*table.notes, *_height_notes(table, depth), *notes]


def _depth_column(table: Table) -> str | None:
    if table.has("seam_height"):
        return None
    if table.has("seam_depth"):
        return "seam_depth"
    return "depth" if table.has("depth") and table.has("collar_height") else None


def _seam_height(table: Table, row: Row, unit: float) -> float | None:
    """Read the seam's own column, if there is one. The mark's height beside it is the collar's."""
    height = row.length("seam_height", unit)
    if height is None and table.has("seam_height"):
        raise row.error("the cell is empty. Leave out a hole that missed the seam.", "seam_height")
    return height


def _refuse_collars(table: Table, marks: Sequence[Mark], unit: float) -> None:
    """Refuse heights that are the collars', whose plane is that of the ground."""
    collars = [row.length("collar_height", unit) for row in table.rows]
    if table.has("collar_height") and all(
        mark.height is None or (collar is not None and abs(mark.height - collar) <= SAME_POSITION)
        for mark, collar in zip(marks, collars)
    ):
        raise SurveyError(
            f"{table.name} has the heights of collars, and none on the seam. Choose the depth field."
        )


def _depth(row: Row, column: str, unit: float) -> float:
    depth = row.length(column, unit)
    if depth is None:
        raise row.error("the hole has no depth. Leave out a hole that missed the seam.", column)
    if depth < 0:
        raise row.error(f"the depth is {row.text(column)}. Give it without a sign.", column)
    return depth


def _leans(table: Table, angle_format: AngleFormat) -> tuple[list[float], list[Note]]:
    """Return each hole's angle from straight down. A dip is a hole's only beside an azimuth."""
    if not (table.has("dip") and table.has("azimuth")):
        unused = [
            table.headings[name][0].text for name in ("dip", "inclination") if table.has(name)
        ]
        return [0.0] * len(table.rows), [
            warning(
                f"The field {quoted(name)} is not used, and holes are taken as vertical. An "
                "inclined hole needs 'azimuth', and 'dip' from the horizontal."
            )
            for name in unused
        ]
    dips = [row.angle("dip", angle_format) for row in table.rows]
    for row, dip in zip(table.rows, dips):
        if abs(dip or 0) > 90:
            raise row.error(f"a hole cannot dip at {row.text('dip')}.", "dip")
    is_signed = any((dip or 0) < 0 for dip in dips)
    leans = [0.0 if dip is None else 90 + (dip if is_signed else -dip) for dip in dips]
    down = "negative" if is_signed else "positive"
    notes = [Note(f"Holes are straight, and their dip is from the horizontal, {down} downwards.")]
    if upward := [row.place for row, lean in zip(table.rows, leans) if lean > 90]:
        notes.append(warning(f"A positive dip is taken as drilled upwards: {listed(upward, 3)}."))
    return leans, notes


def _height_notes(table: Table, depth: str | None) -> list[Note]:
    if depth:
        return [Note("Each point is a collar, and the seam is at its depth along the hole.")]
    if table.has("depth") and not table.has("seam_height"):
        return [
            warning(
                f"The heights are taken to be on the seam, and {quoted(table.headings['depth'][0].text)} "
                "is not used. If they are collars, choose it as the depth field."
            )
        ]
    return []
