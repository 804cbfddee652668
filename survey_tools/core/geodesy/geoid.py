"""A geoid model such as AUSGeoid: N, xi and eta between the nodes of a lattice."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from survey_tools.core.angles import wrap_180
from survey_tools.core.arrays import Array
from survey_tools.core.errors import SurveyError, counted, quoted
from survey_tools.core.lattices import Lattice, finest

MODEL_OF_DATUM = {"GDA2020": "AUSGeoid2020", "GDA94": "AUSGeoid09"}
"""The model that gives AHD from each datum's ellipsoidal heights."""

_MODELS = ("AUSGeoid2020", "AUSGeoid09", "AUSGeoid98", "AUSGeoid93", "AGQG", "EGM")
# 400", four times the greatest deflection of the vertical on earth, in metres per degree.
_STEEPEST = 215.0


class Bounds(NamedTuple):
    """A box, in degrees."""

    south: float
    west: float
    north: float
    east: float


@dataclass(frozen=True)
class Geoid:
    """A geoid file, of which only the parts around the points asked for are ever read.

    `nodes_within` gives lattices of N, xi and eta that reach two nodes past a box, as far as
    the file does, with NaN where it has no value.
    """

    file_name: str
    nodes_within: Callable[[Bounds], Sequence[Lattice]] = field(repr=False)
    bicubic: bool = False

    @property
    def description(self) -> str:
        """The file, and how it is interpolated."""
        return f"{self.file_name} ({'bicubic' if self.bicubic else 'bilinear'})"

    @property
    def model(self) -> str | None:
        """The model that the file's name declares. Its header is not to be believed."""
        return model_named(self.file_name)

    def sample(
        self, latitudes: Array, longitudes: Array, names: Sequence[str]
    ) -> tuple[Array, Array, Array]:
        """Return N, xi and eta (NaN if it has none), refusing by name a point that is outside."""
        values = np.full((len(latitudes), 3), np.nan)
        # Some models count longitude from 0 to 360.
        for turn in (0, 360):
            lacking = np.flatnonzero(np.isnan(values[:, 0]) & np.isfinite(latitudes + longitudes))
            for group in _by_whole_degree(lacking, latitudes, longitudes):
                values[group] = self._values(latitudes[group], wrap_180(longitudes[group]) + turn)
        outside = np.flatnonzero(np.isnan(values[:, 0]))
        if outside.size:
            first = outside[0]
            others = f", as do {counted(outside.size - 1, 'more', 'more')}" * (outside.size > 1)
            raise SurveyError(
                f"{quoted(names[first])} at latitude {latitudes[first]:.5f}, longitude "
                f"{longitudes[first]:.5f} lies outside the geoid {self.file_name}{others}. "
                "Check the CRS, give a geoid file that covers the job, or give an N value instead."
            )
        return values[:, 0], values[:, 1], values[:, 2]

    def _values(self, latitudes: Array, longitudes: Array) -> Array:
        bounds = Bounds(latitudes.min(), longitudes.min(), latitudes.max(), longitudes.max())
        lattices = self.nodes_within(bounds)
        chosen = finest(lattices, latitudes, longitudes)
        values = np.full((len(latitudes), 3), np.nan)
        for index in np.unique(chosen[chosen >= 0]):
            lattice, held = lattices[index], chosen == index
            self._refuse_terrain(lattice)
            values[held] = lattice.bilinear(latitudes[held], longitudes[held])
            if self.bicubic:
                smooth = _bicubic(lattice, latitudes[held], longitudes[held])
                values[held] = np.where(np.isnan(smooth), values[held], smooth)
        return values

    def _refuse_terrain(self, lattice: Lattice) -> None:
        for axis, step in enumerate((lattice.latitude_step, lattice.longitude_step)):
            rises = np.nan_to_num(abs(np.diff(lattice.values[..., 0], axis=axis)))
            # The centimetre is for a fine lattice of rounded values.
            if rises.max() > _STEEPEST * step + 0.01:
                raise SurveyError(
                    f"{self.file_name} changes by {rises.max():.3f} m from one node to the next, "
                    "which no geoid does. Choose a geoid model, such as AUSGeoid."
                )


def model_named(file_name: str) -> str | None:
    """Return the model whose name is in a file's name.

    >>> model_named("au_ga_AUSGeoid09_V1.01.tif")
    'AUSGeoid09'
    """
    letters = re.sub(r"[\W_]", "", file_name).lower().replace("geoid2009", "geoid09")
    return next((model for model in _MODELS if model.lower() in letters), None)


def _by_whole_degree(indices: Array, latitudes: Array, longitudes: Array) -> Iterator[Array]:
    """Group points, so that two in far corners do not bring in all the nodes between them."""
    squares = np.floor(latitudes[indices]) * 1000 + np.floor(longitudes[indices])
    for square in np.unique(squares):
        yield indices[squares == square]


def _bicubic(lattice: Lattice, latitudes: Array, longitudes: Array) -> Array:
    """Interpolate with slopes from central differences. It is NaN in the outermost cells."""
    padded = np.pad(lattice.values, ((1, 1), (1, 1), (0, 0)), constant_values=np.nan)
    row_count, column_count = lattice.values.shape[:2]
    rows, up = _cubic_weights((latitudes - lattice.south) / lattice.latitude_step, row_count)
    columns, across = _cubic_weights(
        (longitudes - lattice.west) / lattice.longitude_step, column_count
    )
    nodes = padded[rows[:, :, np.newaxis], columns[:, np.newaxis, :]]
    return np.einsum("pr,pc,prcb->pb", up, across, nodes)


def _cubic_weights(steps: Array, node_count: int) -> tuple[Array, Array]:
    """Return each point's four nodes along a padded axis, and their Catmull-Rom weights."""
    cells = np.clip(steps.astype(int), 0, node_count - 2)
    powers = (steps - cells)[:, np.newaxis] ** np.arange(4)
    basis = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
    return cells[:, np.newaxis] + np.arange(4), powers @ basis
