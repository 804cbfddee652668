"""Geoid files, known by their content: NTv2, GeoTIFF, GTX and AUSGeoid's text form."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from survey_tools.core.errors import SurveyError, quoted
from survey_tools.core.geodesy.geoid import MODEL_OF_DATUM, Bounds, Geoid, model_named
from survey_tools.core.geodesy.heights import LARGEST_N
from survey_tools.core.lattices import Lattice
from survey_tools.formats.geodesy.geoid_text import is_geoid_text, open_geoid_text
from survey_tools.formats.geodesy.windows import window_of
from survey_tools.formats.lattices import LatticeFile, lattice_kind, read_lattice_file
from survey_tools.formats.text import FilePath

NodeReader = Callable[[Bounds], Sequence[Lattice]]

# The forms with xi and eta come first, and of those the quicker.
_SUFFIXES = (".gsb", ".dat", ".tif", ".tiff", ".gtx")
# Geoscience Australia publishes each model's uncertainty in a file of the same form.
_UNCERTAINTY = re.compile(r"error|uncertaint", re.IGNORECASE)
_VERTICAL = re.compile(r"AHD|AVWS|AGQG|GEOID|EGM|MSL|VD|HEIGHT", re.IGNORECASE)
_GTX_HEADER = struct.Struct(">4d2i")
_GTX_VOID = np.float32(-88.8888)


def read_geoid(path: FilePath, *, bicubic: bool = False) -> Geoid:
    """Open a geoid model: `.gsb`, GeoTIFF, `.gtx` or AUSGeoid's `.dat`. It is read as needed."""
    file = Path(path)
    is_lattice = lattice_kind(file)
    if _UNCERTAINTY.search(file.name):
        raise SurveyError(
            f"By its name {file.name} holds a geoid's uncertainty, not its N. Choose the model "
            "itself; or, if this is it, rename it."
        )
    try:
        read = _open_lattices(file) if is_lattice else _open_other(file)
    except OSError as error:
        raise SurveyError(f"{file} cannot be read: {error.strerror}.") from None
    return Geoid(file.name, lambda bounds: [_without_voids(each) for each in read(bounds)], bicubic)


def find_geoid(datum: str, folders: Iterable[FilePath]) -> Path | None:
    """Return a file of the model that gives AHD on a datum, if one of the folders holds it."""
    model = MODEL_OF_DATUM.get(datum)
    found = [
        file
        for folder in folders
        for file in sorted(Path(folder).glob("*"))
        if model
        and model_named(file.name) == model
        and file.suffix.lower() in _SUFFIXES
        and not _UNCERTAINTY.search(file.name)
    ]
    return min(found, key=lambda file: _SUFFIXES.index(file.suffix.lower()), default=None)


def _open_lattices(file: Path) -> NodeReader:
    # Any corner of the file tells what it holds.
    bands = _geoid_bands(read_lattice_file(file, Bounds(0, 0, 0, 0)))
    return lambda bounds: [
        _cut(lattice, bounds, bands) for lattice in read_lattice_file(file, bounds).lattices
    ]


def _geoid_bands(grid: LatticeFile) -> int:
    """Return how many bands are N, xi and eta, refusing a grid of anything else."""
    advice = "Choose a geoid model, such as AUSGeoid."
    if "SYSTEM_T" in grid.header:
        # NTv2 was made for datum shifts, and only its labels tell a geoid from one.
        labels = (grid.header["SYSTEM_T"], *(lattice.name for lattice in grid.lattices))
        if not _VERTICAL.search(" ".join(labels)):
            raise SurveyError(
                f"{grid.name} shifts positions to {quoted(labels[0])}, and holds no N. {advice}"
            )
        return 3
    kind, unit = grid.header.get("TYPE", ""), grid.bands[0].unit
    if kind not in ("", "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"):
        raise SurveyError(f"{grid.name} is a grid of {quoted(kind)}, and holds no N. {advice}")
    if unit.lower() not in ("", "m", "metre", "metres", "meter", "meters"):
        raise SurveyError(f"{grid.name} holds values in {quoted(unit)}, not metres. {advice}")
    return 1


def _open_other(file: Path) -> NodeReader:
    with file.open("rb") as stream:
        start = stream.read(4096)
    if is_geoid_text(start):
        return open_geoid_text(file)
    south, west, *steps, rows, columns = _GTX_HEADER.unpack_from(start.ljust(_GTX_HEADER.size))
    is_gtx = abs(south) <= 91 and abs(west) <= 361 and all(1e-6 < step < 90 for step in steps)
    if not is_gtx or min(rows, columns) < 2:
        raise SurveyError(
            f"{file.name} is not a geoid file. Those read are binary NTv2 (.gsb), GeoTIFF, GTX "
            "and AUSGeoid's text form (.dat)."
        )
    if file.stat().st_size != _GTX_HEADER.size + 4 * rows * columns:
        raise SurveyError(f"{file.name} is damaged or cut short. Download it again.")
    values = np.memmap(file, ">f4", "r", _GTX_HEADER.size, (rows, columns, 1))
    whole = Lattice("", south, west, steps[0], steps[1], values)
    return lambda bounds: [_cut(whole, bounds, 1)]


def _cut(lattice: Lattice, bounds: Bounds, bands: int) -> Lattice:
    return window_of(lattice, bounds, lambda rows, columns: lattice.values[rows, columns, :bands])


def _without_voids(lattice: Lattice) -> Lattice:
    """Give a window its three bands, with NaN for AUSGeoid's -999 and GTX's -88.8888."""
    values = np.full((*lattice.values.shape[:2], 3), math.nan)
    values[..., : lattice.values.shape[2]] = lattice.values
    values[~(abs(np.nan_to_num(values)) <= LARGEST_N) | (values == _GTX_VOID)] = math.nan
    return replace(lattice, values=values)
