"""The field book table: one row for each pointing."""

from __future__ import annotations

from survey_tools.core.angles import AngleFormat
from survey_tools.core.errors import SurveyError, quoted
from survey_tools.core.fieldbook import Backsight, FieldBook, Pointing
from survey_tools.formats.table import Column, Row, Sheet, find_table

COLUMNS = (
    Column("station", ("at", "from", "stn", "occupied"), required=True),
    Column("target", ("to", "point", "pt", "name"), required=True),
    Column("hz", ("har", "ha", "horizontal angle", "direction", "horizontal")),
    Column("zenith", ("za", "zenith angle", "va", "vz", "v")),
    Column("slope_distance", ("sd", "s dist", "slope", "slope dist")),
    Column("instrument_height", ("hi", "ih", "instrument")),
    Column("target_height", ("ht", "th", "hr", "prism height")),
    Column("horizontal_distance", ("hd", "h dist", "horizontal dist")),
    Column("face"),
    Column("setup"),
    Column("code", ("description", "desc")),
    Column("use"),
    Column("backsight"),
    Column("backsight_hz"),
    Column("backsight_bearing"),
    Column("prism_constant"),
    Column("ppm"),
    Column("source_file"),
    Column("source_line"),
)
_FACES = {
    **dict.fromkeys(("1", "l", "fl", "f1", "left"), 1),
    **dict.fromkeys(("2", "r", "fr", "f2", "right"), 2),
}


def read(sheet: Sheet, angle_format: AngleFormat) -> FieldBook:
    """Read the table. A blank station repeats the one above, with its instrument height."""
    table = find_table(sheet, COLUMNS)
    pointings: list[Pointing] = []
    for row in table.rows:
        pointings.append(_pointing(row, sheet.name, angle_format, *pointings[-1:]))
    return FieldBook(tuple(pointings), notes=table.notes, name=sheet.name)


def _pointing(
    row: Row, file: str, angle_format: AngleFormat, above: Pointing | None = None
) -> Pointing:
    station, setup = row.text("station"), row.text("setup")
    instrument_height = row.length("instrument_height")
    if above and station in ("", above.station) and setup in ("", above.setup):
        station, setup = above.station, above.setup
        if instrument_height is None:
            instrument_height = above.instrument_height
    if not row.text("target"):
        raise row.error("the pointing has no target.")
    face = row.text("face").lower()
    if face and face not in _FACES:
        raise row.error(f"{quoted(face)} is not a face. Write 1 or 2, or L or R.", "face")
    backsight_hz = row.angle("backsight_hz", angle_format)
    source_line = row.number("source_line")
    measured = (
        row.angle("hz", angle_format),
        row.angle("zenith", angle_format),
        row.length("slope_distance") or None,
        instrument_height,
        row.length("target_height"),
        row.length("horizontal_distance") or None,
    )
    use, prism_constant, ppm = (
        row.flag("use", True),
        row.length("prism_constant"),
        row.number("ppm"),
    )
    bearing = row.angle("backsight_bearing", angle_format)
    try:
        return Pointing(
            station,
            row.text("target"),
            *measured,
            face=_FACES.get(face),
            setup=setup,
            code=row.text("code"),
            use=use,
            backsight=None
            if backsight_hz is None
            else Backsight(row.text("backsight"), backsight_hz, bearing),
            prism_constant=prism_constant,
            ppm=ppm,
            source_file=file if source_line is None else row.text("source_file"),
            source_line=row.line if source_line is None else int(source_line),
        )
    except SurveyError as error:
        raise row.error(error) from None
