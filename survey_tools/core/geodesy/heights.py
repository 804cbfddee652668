"""What a job's heights mean, and where its geoid separation N comes from. h = H + N."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from survey_tools.core.arrays import Array, Numbers, array_of
from survey_tools.core.errors import SurveyError, listed, quoted
from survey_tools.core.findings import Note, warning
from survey_tools.core.geodesy.ellipsoid import Ellipsoid
from survey_tools.core.geodesy.geoid import MODEL_OF_DATUM
from survey_tools.core.marks import Mark

NO_N_VALUE = warning(
    "No N value was given, so N is taken as zero. Each 6.4 m of true N puts distances out by "
    "1 ppm: in Australia, where N runs from about -35 m to +75 m, by up to 12 ppm. "
    "Give a geoid file or an N value."
)

# No geoid is further than this from its ellipsoid, in metres.
LARGEST_N = 150.0
# Within a metre or two, the semi-major axis of every earth-centred datum.
_GEOCENTRIC_AXIS = 6_378_137.0


class GeoidModel(Protocol):
    """A geoid model, such as AUSGeoid."""

    @property
    def description(self) -> str:
        """The model and its file, for the log and the report."""

    @property
    def model(self) -> str | None:
        """The published model that it is known to be, such as 'AUSGeoid09'."""

    def sample(
        self, latitudes: Array, longitudes: Array, names: Sequence[str]
    ) -> tuple[Array, Array, Array]:
        """Return N, xi and eta (NaN if it has none), refusing by name a point that is outside."""


class Frame(Protocol):
    """Coordinates that have a latitude and longitude: those of a `Grid` or a `Graticule`."""

    @property
    def datum(self) -> str:
        """The name of the datum, such as 'GDA2020'."""

    @property
    def ellipsoid(self) -> Ellipsoid:
        """The datum's ellipsoid."""

    def to_geographic(self, easting: Numbers, northing: Numbers) -> tuple[Numbers, Numbers]:
        """Return latitude and longitude."""


@dataclass(frozen=True)
class Separations:
    """N in metres, and xi and eta in seconds or NaN, at each of some points."""

    n_value: Array
    xi: Array
    eta: Array
    is_local: Array
    """True where N belongs to that very point, so that differences in N are real."""
    is_known: bool
    """False if nothing gave an N, and zero stands in."""
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class HeightSystem:
    """Whether heights are ellipsoidal or AHD, and N for the marks that do not carry their own."""

    ellipsoidal: bool = False
    geoid: GeoidModel | None = None
    n_value: float | None = None

    def separations(self, grid: Frame, marks: Sequence[Mark]) -> Separations:
        """Take each mark's own N, else the geoid's, else the one value, else its neighbour's."""
        eastings = array_of(mark.easting for mark in marks)
        northings = array_of(mark.northing for mark in marks)
        n_value = array_of(mark.n_value for mark in marks)
        xi, eta = array_of(mark.xi for mark in marks), array_of(mark.eta for mark in marks)
        _refuse_impossible_n(marks, n_value)
        lacking = np.flatnonzero(np.isnan(n_value))
        names = [marks[index].name for index in lacking]
        is_local = ~np.isnan(n_value)
        notes = []
        if is_local.any():
            notes.append(Note("N is the marks' own value where they have one."))
        if lacking.size and self.geoid:
            position = grid.to_geographic(eastings[lacking], northings[lacking])
            n_value[lacking], *deflection = self.geoid.sample(*position, names)
            for own, modelled in zip((xi, eta), deflection):
                own[lacking] = np.where(np.isnan(own[lacking]), modelled, own[lacking])
            is_local[:] = True
            notes += _geoid_notes(self.geoid, grid)
        elif lacking.size and self.n_value is not None:
            n_value[lacking] = self.n_value
            notes.append(Note(f"N is taken as {self.n_value:.3f} m."))
        elif lacking.size and is_local.any():
            from scipy.spatial import cKDTree

            positions = np.column_stack([eastings, northings])
            nearest = cKDTree(positions[is_local]).query(positions[lacking])[1]
            n_value[lacking] = n_value[is_local][nearest]
            notes.append(
                Note(
                    f"N at {listed(dict.fromkeys(names))} is that of the nearest mark that has one."
                )
            )
        is_known = not np.isnan(n_value).any()
        if not is_known and not self.ellipsoidal:
            notes.append(NO_N_VALUE)
        return Separations(np.nan_to_num(n_value), xi, eta, is_local, is_known, tuple(notes))

    def to_ellipsoidal(self, heights: Array, separations: Separations) -> Array:
        """Return the job's heights as ellipsoidal ones."""
        return heights if self.ellipsoidal else heights + separations.n_value


def _refuse_impossible_n(marks: Sequence[Mark], n_values: Array) -> None:
    for index in np.flatnonzero(abs(np.nan_to_num(n_values)) > LARGEST_N)[:1]:
        mark = marks[index]
        raise SurveyError(
            f"{mark.place}: N at {quoted(mark.name)} is {n_values[index]:.3f} m, and no geoid is "
            f"more than {LARGEST_N:g} m from the ellipsoid. Mend its n_value.".lstrip(": ")
        )


def _geoid_notes(geoid: GeoidModel, frame: Frame) -> list[Note]:
    notes = [Note(f"N is from {geoid.description}, taken as on {frame.datum}.")]
    proper = MODEL_OF_DATUM.get(frame.datum)
    if proper and geoid.model not in (None, proper):
        notes.append(
            warning(
                f"By its name the geoid file is {geoid.model}, but the model that gives AHD on "
                f"{frame.datum} is {proper}. Heights through another can be decimetres out."
            )
        )
    if abs(frame.ellipsoid.semi_major_axis - _GEOCENTRIC_AXIS) > 2:
        notes.append(
            warning(
                f"{frame.datum} is not earth-centred. Unless the geoid file was made for it, "
                "which AUSGeoid was not, its N can be tens of metres out: 1 ppm for each 6.4 m."
            )
        )
    return notes
