"""Transformation grids: which datums a file is for, and finding the one that a job needs."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from survey_tools.core.arrays import Array
from survey_tools.core.errors import SurveyError, listed
from survey_tools.core.transformation import Datum, PublishedGrid, ShiftGrid
from survey_tools.formats.lattices import NTV2, PER_DEGREE, LatticeFile, read_lattice_file
from survey_tools.formats.text import FilePath

_VERSIONS = {
    "A66_0901": PublishedGrid.AGD66,
    "N84_0301": PublishedGrid.AGD84,
    "XMAS_C1": PublishedGrid.CHRISTMAS_ISLAND,
    "COCOS_C1": PublishedGrid.COCOS_ISLANDS,
}
_DATUM_CODES = {
    "4283": Datum.GDA94,
    "7844": Datum.GDA2020,
    "4202": Datum.AGD66,
    "4203": Datum.AGD84,
}
_TIFF_UNITS = {"": 3600, "arc-second": 3600, "degree": 1}
_EXTENSIONS = (".gsb", ".tif", ".tiff")


def read_shift_grid(path: FilePath) -> ShiftGrid:
    """Read an NTv2 or GeoTIFF grid between two Australian datums, refusing any other."""
    file = read_lattice_file(path)
    published = _published(file)
    source, target = _ntv2_datums(file, published) if file.kind == NTV2 else _geotiff_datums(file)
    if published and (published.source, published.target) != (source, target):
        published = None
    to_degrees = _ntv2_bands(file) if file.kind == NTV2 else _geotiff_bands(file)
    return ShiftGrid(file.name, source, target, published, file.lattices, to_degrees)


class GridFinder:
    """Gives the grid that the user chose, else one by its published name from some folders.

    A route may need two grids, so the folder of the chosen one is searched too.
    """

    def __init__(self, chosen: FilePath | None = None, folders: Iterable[FilePath] = ()) -> None:
        self._path = Path(chosen) if chosen else None
        self._folders = [Path(folder) for folder in folders]
        self._chosen: ShiftGrid | None = None
        self._wanted: list[PublishedGrid] = []

    def __call__(self, wanted: PublishedGrid) -> ShiftGrid:
        """Return the grid that serves as a published one."""
        self._wanted.append(wanted)
        chosen = self._read_chosen(f" {_needs(wanted)}")
        if chosen and _has_datums_of(chosen, wanted):
            return _checked(chosen, wanted)
        for folder in [*([self._path.parent] if self._path else []), *self._folders]:
            for file in sorted(folder.glob("*")):
                if file.suffix.lower() in _EXTENSIONS and _named(file.name) is wanted:
                    return _checked(read_shift_grid(file), wanted)
        given = f"{_says(chosen)} " if chosen else ""
        installed = f", or put it in {self._folders[0]}" if self._folders else ""
        raise SurveyError(f"{given}{_needs(wanted)} Give it as 'Grid file' (GRID){installed}.")

    def refuse_unused(self) -> None:
        """Refuse a chosen grid that served no step, since the user will think that it did."""
        chosen = self._read_chosen("")
        if chosen is None or any(_has_datums_of(chosen, each) for each in self._wanted):
            return
        if self._wanted:
            raise SurveyError(f"{_says(chosen)} {_needs(self._wanted[0])}")
        raise SurveyError(
            f"{_says(chosen)} With these CRSs the chosen method uses no grid. Choose a method that "
            "does, or leave 'Grid file' empty."
        )

    def _read_chosen(self, way_out: str) -> ShiftGrid | None:
        if self._path and self._chosen is None:
            try:
                self._chosen = read_shift_grid(self._path)
            except SurveyError as error:
                raise SurveyError(f"{error}{way_out}") from None
        return self._chosen


def _has_datums_of(grid: ShiftGrid, wanted: PublishedGrid) -> bool:
    return (grid.source, grid.target) == (wanted.source, wanted.target)


def _checked(grid: ShiftGrid, wanted: PublishedGrid) -> ShiftGrid:
    if not _has_datums_of(grid, wanted):
        raise SurveyError(f"{_says(grid)} {_needs(wanted)}")
    if grid.published and grid.published.is_conformal != wanted.is_conformal:
        kind = "conformal" if grid.published.is_conformal else "conformal and distortion"
        raise SurveyError(
            f"{grid.name} is a {kind} grid, which is another method. {_needs(wanted)}"
        )
    return grid


def _says(grid: ShiftGrid) -> str:
    return f"{grid.name} is a grid from {grid.source.name} to {grid.target.name}."


def _needs(wanted: PublishedGrid) -> str:
    datums = f"{wanted.source.name} to {wanted.target.name}"
    return f"This job needs the grid {wanted.stem}, for {datums}. {wanted.where_to_get}"


def _named(name: str) -> PublishedGrid | None:
    """Return the grid that a file's name means, as ICSM, EPSG, PROJ or a browser writes it."""

    def plain(text: str) -> str:
        return re.sub(r"^au_icsm_|\(\d\)$|[\W_]", "", text.lower())

    return next(
        (each for each in PublishedGrid if plain(each.stem) == plain(Path(name).stem)), None
    )


def _published(file: LatticeFile) -> PublishedGrid | None:
    origin = re.search(r"Converted from (\S+)", file.header.get("TIFFTAG_IMAGEDESCRIPTION", ""))
    version = _VERSIONS.get(file.header.get("VERSION", ""))
    named = _named(origin[1] if origin else file.name)
    # The AGD grids' headers name only ellipsoids, so a file's name alone must not vouch for one.
    return version or (None if named and named.source.is_agd and file.kind == NTV2 else named)


def _ntv2_datums(file: LatticeFile, published: PublishedGrid | None) -> tuple[Datum, Datum]:
    names = file.header["SYSTEM_F"], file.header["SYSTEM_T"]
    # ICSM's older headers name ellipsoids in place of datums, and both GDAs have the same one.
    if names == ("GRS80", "GRS80") and published and not published.source.is_agd:
        return published.source, published.target
    if names != ("ANS", "GRS80"):
        return _datums(file, Datum.named(names[0]), Datum.named(names[1]), names)
    if published and published.source.is_agd:
        return published.source, Datum.GDA94
    years = set(
        re.findall(r"(?:A|AGD|N)[ _]?(66|84)", f"{file.header['VERSION']} {file.name}".upper())
    )
    if len(years) != 1:
        raise SurveyError(
            f"{file.name} does not say whether it is for AGD66 or AGD84, which differ by up to 6 m. "
            "Put the right one in its name."
        )
    return Datum[f"AGD{years.pop()}"], Datum.GDA94


def _geotiff_datums(file: LatticeFile) -> tuple[Datum, Datum]:
    if file.header.get("TYPE") != "HORIZONTAL_OFFSET":
        raise SurveyError(f"{file.name} is not a grid of shifts in latitude and longitude.")
    name, code = file.header["CRS"], file.header.get("target_crs_epsg_code", "")
    return _datums(file, Datum.named(name), _DATUM_CODES.get(code), (name, code and f"EPSG:{code}"))


def _datums(
    file: LatticeFile, source: Datum | None, target: Datum | None, names: tuple[str, str]
) -> tuple[Datum, Datum]:
    if source is None or target is None:
        start, end = (name or "an unnamed datum" for name in names)
        raise SurveyError(
            f"{file.name} is a grid from {start} to {end}, and not between two of "
            f"{listed(each.name for each in _DATUM_CODES.values())}."
        )
    return source, target


def _ntv2_bands(file: LatticeFile) -> Array:
    # The shift in longitude is positive to the west, and the last two bands are accuracies.
    return np.array([[1, 0], [0, -1], [0, 0], [0, 0]]) / PER_DEGREE[file.header["GS_TYPE"].upper()]


def _geotiff_bands(file: LatticeFile) -> Array:
    names = [band.description for band in file.bands]
    matrix = np.zeros((len(names), 2))
    for axis, name in enumerate(("latitude_offset", "longitude_offset")):
        # PROJ's format puts them first, in this order, where the bands have no names.
        index = names.index(name) if name in names else len(names) if any(names) else axis
        if index >= len(names) or file.bands[index].unit not in _TIFF_UNITS:
            raise SurveyError(f"{file.name} has no band {name} in seconds or degrees.")
        band = file.bands[index]
        sign = -1 if band.metadata.get("positive_value") == "west" else 1
        matrix[index, axis] = sign / _TIFF_UNITS[band.unit]
    return matrix
