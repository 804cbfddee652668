"""The control table: `name, easting, northing, height`, and optionally `n_value, xi, eta`."""

from __future__ import annotations

from survey_tools.core.errors import SurveyError
from survey_tools.core.geodesy import Grid
from survey_tools.core.marks import Control, Mark, UnplacedMark
from survey_tools.formats.table import Column, Row, Table, read_table
from survey_tools.formats.text import FilePath

NAME = Column(
    "name",
    (
        *("mark", "point", "station", "point name", "mark name", "station name", "point id"),
        *(
            "point number",
            "point no",
            "pt",
            "stn",
            "hole",
            "hole id",
            "label",
            "id",
            "number",
            "no",
        ),
    ),
)
EASTING = Column("easting", ("east", "e", "eastings", "mga easting", "x"))
NORTHING = Column("northing", ("north", "n", "northings", "mga northing", "y"))
HEIGHT = Column("height", ("rl", "ahd", "ahd height", "elevation", "elev", "level", "ht", "h", "z"))
CODE = Column("code", ("feature code", "description", "desc"))
GEOID_COLUMNS = (
    Column("n_value", ("geoid separation", "separation", "geoid height", "geoid")),
    Column("xi"),
    Column("eta"),
)
MARK_COLUMNS = (NAME, EASTING, NORTHING, HEIGHT, CODE, *GEOID_COLUMNS)


def read_control(path: FilePath, grid: Grid | None = None) -> Control:
    """Read known marks from a table, refusing any that cannot be on `grid`."""
    control = Control.of(marks_of_table(read_table(path, MARK_COLUMNS), grid.unit if grid else 1.0))
    if grid:
        grid.check_marks(list(control.marks.values()))
    return control


def marks_of_table(table: Table, unit: float) -> list[Mark | UnplacedMark]:
    """Read a mark from each row of a table that has its coordinates in columns."""
    if not all(table.has(column.name) for column in (NAME, EASTING, NORTHING)):
        raise SurveyError(f"{table.name} needs a header with name, easting and northing.")
    if not table.rows:
        raise SurveyError(f"{table.name} has a header but no marks.")
    marks = []
    for row in table.rows:
        easting, northing = row.length("easting", unit), row.length("northing", unit)
        if (easting is None) != (northing is None):
            raise row.error("the mark has only one of its easting and northing.")
        if not row.text("name"):
            raise row.error("the mark has no name.")
        position = None if easting is None or northing is None else (easting, northing)
        marks.append(mark_of_row(row, row.text("name"), position, row.length("height", unit)))
    return marks


def mark_of_row(
    row: Row, name: str, position: tuple[float, float] | None, height: float | None
) -> Mark | UnplacedMark:
    """Make a mark, with the code and geoid values that its row holds."""
    geoid = row.length("n_value"), row.number("xi"), row.number("eta")
    if position is None:
        return UnplacedMark(name, height, *geoid, row.place)
    return Mark(name, *position, height, row.text("code"), *geoid, row.place)
