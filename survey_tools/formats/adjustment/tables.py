"""Tables of levelled height differences, of GNSS baselines, and of the control's precision."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from survey_tools.core.adjustment import Baseline, Levelled
from survey_tools.core.arrays import Array
from survey_tools.core.errors import SurveyError, listed
from survey_tools.core.findings import Note
from survey_tools.formats.marks import MARK_COLUMNS
from survey_tools.formats.table import Column, Row, Sheet, Table, find_table

_ENDS = (
    Column(
        "from_name", ("from", "from point", "from mark", "from station", "station"), required=True
    ),
    Column("to_name", ("to", "to point", "to mark", "to station", "target"), required=True),
)
_USE = Column("use")
_RISE = ("dh", "delta h", "height diff", "level difference", "rise")
_LEVEL_COLUMNS = (
    *_ENDS,
    Column("height_difference", _RISE, required=True),
    Column("distance", ("length", "dist")),
    Column("sd", ("sigma", "stdev", "std dev", "standard deviation")),
    _USE,
)
_CONTROL_SDS = ("sd_easting", "sd_northing", "sd_height")


class _Axes(NamedTuple):
    """One way to write a baseline: its axes' letters, and the names of their differences."""

    letters: str
    differences: tuple[Column, ...]
    sds: tuple[Column, ...]

    @property
    def columns(self) -> list[Column]:
        pairs = [one + other for at, one in enumerate(self.letters) for other in self.letters[at:]]
        covariances = [
            Column(f"cov_{pair}", (f"q{pair}", f"c{pair}", f"cov {pair[::-1]}", f"q{pair[::-1]}"))
            for pair in pairs
        ]
        return [*self.differences, *self.sds, *covariances]


_GEOCENTRIC = _Axes(
    "xyz",
    tuple(Column(f"d{axis}", (f"delta {axis}",)) for axis in "xyz"),
    tuple(Column(f"sd_{axis}", (f"sd d{axis}", f"sigma {axis}", f"s{axis}")) for axis in "xyz"),
)
_ON_GRID = _Axes(
    "enh",
    (
        Column("de", ("easting difference", "delta e", "delta easting")),
        Column("dn", ("northing difference", "delta n", "delta northing")),
        Column("dh", ("height difference", "delta h", "delta height")),
    ),
    tuple(Column(name, (name[:4], f"sd d{name[3]}")) for name in _CONTROL_SDS),
)


def levels_of_sheet(sheet: Sheet, unit: float = 1.0) -> tuple[list[Levelled], list[Note]]:
    """Read `from_name, to_name, height_difference`, and optionally `distance, sd, use`."""
    table = find_table(sheet, _LEVEL_COLUMNS)
    rows, notes = _rows_in_use(table)
    levels = []
    for row in rows:
        distance, sd = row.length("distance", unit), row.length("sd", unit)
        if distance is not None and distance < 0:
            raise row.error("the distance is less than zero.", "distance")
        rise = _required(row, "height_difference", unit)
        levels.append(Levelled(*_ends(row), rise, distance, sd, row.place))
    if any(each.distance is None and each.sd is None for each in levels):
        notes.append(
            Note("A height difference with no distance or sd is weighted as one kilometre.")
        )
    return levels, notes


def baselines_of_sheet(sheet: Sheet, unit: float = 1.0) -> tuple[list[Baseline], list[Note]]:
    """Read earth-centred baselines in metres, or differences on the grid in its unit."""
    table = find_table(sheet, (*_ENDS, _USE, *_GEOCENTRIC.columns, *_ON_GRID.columns))
    is_geocentric = all(table.has(column.name) for column in _GEOCENTRIC.differences)
    if not is_geocentric and not (table.has("de") and table.has("dn")):
        raise SurveyError(
            f"{table.name} has no columns for a baseline. Give dx, dy and dz (earth-centred), or "
            "de, dn and optionally dh (on the grid)."
        )
    axes, unit = (_GEOCENTRIC, 1.0) if is_geocentric else (_ON_GRID, unit)
    rows, notes = _rows_in_use(table)
    baselines = []
    for row in rows:
        parts = axes.differences if is_geocentric or row.text("dh") else axes.differences[:2]
        vector = tuple(_required(row, column.name, unit) for column in parts)
        covariance = _covariance(row, axes, len(parts), unit)
        baselines.append(Baseline(*_ends(row), vector, covariance, is_geocentric, row.place))
    frame = (
        "earth-centred, on the axes of the job's datum"
        if is_geocentric
        else "differences of grid coordinates and of the job's heights"
    )
    return baselines, [*notes, Note(f"The baselines in {table.name} are {frame}.")]


def control_sds_of_sheet(sheet: Sheet, unit: float = 1.0) -> dict[str, Sequence[float | None]]:
    """Read each mark's `sd_easting, sd_northing, sd_height`, where it has any."""
    if sheet.header is None and not sheet.rows:
        return {}
    found: dict[str, Sequence[float | None]] = {}
    for row in find_table(sheet, (*MARK_COLUMNS, *_ON_GRID.sds)).rows:
        sds = [row.length(column, unit) for column in _CONTROL_SDS]
        if any(sd is not None and sd < 0 for sd in sds):
            raise row.error("a standard deviation is less than zero.")
        if bool(sds[0]) != bool(sds[1]):
            raise row.error("give both sd_easting and sd_northing, or neither.")
        if any(sd is not None for sd in sds):
            found[row.text("name") or str(row.line)] = sds
    return found


def _rows_in_use(table: Table) -> tuple[list[Row], list[Note]]:
    rows = [row for row in table.rows if row.flag("use", default=True)]
    if not rows:
        raise SurveyError(f"{table.name} has no rows in use.")
    dropped = [row.line for row in table.rows if not row.flag("use", default=True)]
    note = Note(f"{table.name}: 'use' is false at {listed(dropped)}, left out.")
    return rows, [*table.notes, *([note] if dropped else ())]


def _ends(row: Row) -> tuple[str, str]:
    for column in _ENDS:
        if not row.text(column.name):
            raise row.error("the mark has no name.", column.name)
    return row.text("from_name"), row.text("to_name")


def _required(row: Row, column: str, unit: float) -> float:
    value = row.length(column, unit)
    if value is None:
        raise row.error("the value is missing.", column)
    return value


def _covariance(row: Row, axes: _Axes, size: int, unit: float) -> Array:
    covariance, lacking = np.zeros((size, size)), []
    for first, second in zip(*np.triu_indices(size)):
        column = f"cov_{axes.letters[first]}{axes.letters[second]}"
        value = row.number(column)
        if value is not None:
            covariance[first, second] = covariance[second, first] = value * unit**2
        elif first == second:
            sd = row.length(axes.sds[first].name, unit)
            if sd is None:
                raise row.error(f"the baseline needs {column} or {axes.sds[first].name}.")
            covariance[first, first] = sd * abs(sd)
        else:
            lacking.append(column)
    if lacking and np.triu(covariance, 1).any():
        raise row.error(
            f"the covariance lacks {listed(lacking)}. Give it whole, or only its diagonal."
        )
    return covariance
