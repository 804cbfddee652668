"""A distance to be reduced, and where its line lies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from survey_tools.core.angles import components
from survey_tools.core.arrays import Array, array_of
from survey_tools.core.errors import SurveyError, counted
from survey_tools.core.findings import Note, warning
from survey_tools.core.geodesy.edm import EdmCorrections, Included
from survey_tools.core.geodesy.ellipsoid import GRS80, MEAN_EARTH_RADIUS
from survey_tools.core.geodesy.grid import Grid
from survey_tools.core.geodesy.heights import LARGEST_N, NO_N_VALUE, HeightSystem
from survey_tools.core.geodesy.lines import join_lines
from survey_tools.core.geodesy.mark_heights import check_height
from survey_tools.core.marks import Mark
from survey_tools.core.segments import Position

# In metres. Up to here, the scale at one end serves a line within 0.5 mm anywhere in a zone.
_SHORT_LINE = 350.0
_LONGEST = 500_000.0


class DistanceKind(IntEnum):
    """What a given distance is."""

    SLOPE = 0
    MARK_TO_MARK = 1
    GROUND = 2
    SEA_LEVEL = 3
    ELLIPSOID = 4
    GRID = 5


@dataclass(frozen=True)
class LineEnd:
    """What is known of a mark at the end of a line, and the height of the tripod over it."""

    name: str = ""
    position: Position | None = None
    height: float | None = None
    n_value: float | None = None
    tripod: float | None = None

    def __post_init__(self) -> None:
        check_height(self.height)
        if abs(self.n_value or 0) > LARGEST_N:
            raise SurveyError(f"{self.n_value:g} m cannot be an N value.")
        if abs(self.tripod or 0) > 100:
            raise SurveyError(f"{self.tripod:g} m cannot be an instrument or target height.")


@dataclass(frozen=True)
class GivenDistance:
    """A distance. Its latitude, azimuth and scale serve where its ends have no positions."""

    distance: float | None
    start: LineEnd = LineEnd()
    end: LineEnd = LineEnd()
    zenith: float | None = None
    latitude: float | None = None
    azimuth: float | None = None
    line_scale_factor: float | None = None
    corrections: EdmCorrections = EdmCorrections()
    included: Included = Included()
    place: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        for what, value, least, most in (
            ("distance", self.distance, 0.001, _LONGEST),
            ("zenith", self.zenith, 0, 360),
            ("latitude", self.latitude, -90, 90),
            ("line scale factor", self.line_scale_factor, 0.9, 1.1),
        ):
            if value is not None and not least <= value <= most:
                raise SurveyError(f"The {what} {value:g} is not between {least:g} and {most:g}.")


@dataclass(frozen=True)
class Setting:
    """Where each line lies: the earth's radius along it, its scale, and N at its ends."""

    radius: Array
    line_scale_factor: Array
    """NaN where it is not known."""
    start_n: Array
    end_n: Array
    """NaN where there is no N."""
    notes: tuple[Note, ...]


def setting_of(lines: Sequence[GivenDistance], grid: Grid | None, system: HeightSystem) -> Setting:
    """Place lines by their ends' positions, or else by what they say of themselves."""
    ellipsoid = grid.ellipsoid if grid else GRS80
    latitude = array_of(line.latitude for line in lines)
    azimuth = array_of(line.azimuth for line in lines)
    scale = array_of(line.line_scale_factor for line in lines)
    spans = [_span(line) if grid else None for line in lines]
    placed = [index for index, span in enumerate(spans) if span]
    if grid and placed:
        east_1, north_1, east_2, north_2 = np.array([np.ravel(spans[each]) for each in placed]).T
        names = [f"{lines[each].place}: an end" for each in placed]
        grid.check_positions(np.append(east_1, east_2), np.append(north_1, north_2), names * 2)
        joined = join_lines(grid, (east_1, north_1), (east_2, north_2))
        latitude[placed], azimuth[placed] = joined.latitude, joined.azimuth
        scale[placed] = joined.line_scale_factor
    radius = np.where(
        np.isnan(azimuth),
        ellipsoid.mean_radius(latitude),
        ellipsoid.radius_in_azimuth(latitude, azimuth),
    )
    start_n, end_n, notes = _n_values(lines, spans, grid, system)
    notes += _place_notes(lines, spans, radius, scale)
    return Setting(
        np.nan_to_num(radius, nan=MEAN_EARTH_RADIUS), scale, start_n, end_n, tuple(notes)
    )


def _span(line: GivenDistance) -> tuple[Position, Position] | None:
    """Return both ends' positions, roughly where one is known only from the other."""
    start, end = line.start.position, line.end.position
    east, north = (
        (0.0, 0.0) if line.azimuth is None else components(line.azimuth, line.distance or 0)
    )
    if start:
        return start, end or (start[0] + east, start[1] + north)
    return ((end[0] - east, end[1] - north), end) if end else None


def _n_values(
    lines: Sequence[GivenDistance],
    spans: Sequence[tuple[Position, Position] | None],
    grid: Grid | None,
    system: HeightSystem,
) -> tuple[Array, Array, list[Note]]:
    """Give both ends of a line their N from one source, since a false step in N would tilt it."""
    own = np.array([(line.start.n_value, line.end.n_value) for line in lines], float)
    n_values = np.where(np.isnan(own), own[:, ::-1], own)
    notes = [Note("N is from the table or the marks, where they have it.")] * bool(
        np.isfinite(own).any()
    )
    lacking = [index for index in np.flatnonzero(np.isnan(n_values[:, 0])) if spans[index]]
    if grid and system.geoid and lacking:
        marks = [Mark(lines[each].place, *end) for each in lacking for end in spans[each] or ()]
        found = system.separations(grid, marks)
        n_values[lacking] = found.n_value.reshape(-1, 2)
        notes += found.notes
    missing = np.isnan(n_values[:, 0])
    if missing.any() and system.n_value is not None:
        n_values[missing] = system.n_value
        notes.append(Note(f"N is taken as {system.n_value:.3f} m where nothing else gives it."))
    elif missing.any() and not missing.all():
        n_values[missing] = np.nanmean(n_values)
        notes.append(
            warning(f"The mean N of the other lines serves {counted(missing.sum(), 'line')}.")
        )
    elif missing.any() and system.geoid and not system.ellipsoidal:
        raise SurveyError(
            f"No line has a position at which to read {system.geoid.description}. Give the marks "
            "or the lines' coordinates, or give an N value instead."
        )
    elif missing.any() and not system.ellipsoidal:
        notes.append(NO_N_VALUE)
    return n_values[:, 0], n_values[:, 1], notes


def _place_notes(
    lines: Sequence[GivenDistance],
    spans: Sequence[tuple[Position, Position] | None],
    radius: Array,
    scale: Array,
) -> list[Note]:
    notes = []
    if unplaced := int(np.isnan(radius).sum()):
        notes.append(
            Note(
                f"With no position or latitude, the earth's radius is taken as 6371 km for "
                f"{counted(unplaced, 'line')}: within 0.9 ppm for each 1000 m of height."
            )
        )
    if unscaled := int(np.isnan(scale).sum()):
        notes.append(
            warning(
                f"With no position on a map grid, there is no grid distance for "
                f"{counted(unscaled, 'line')}. Give the marks, or the lines' coordinates and a CRS."
            )
        )
    one_ended = [
        line.distance or 0 for line, span in zip(lines, spans) if span and span[0] == span[1]
    ]
    if one_ended:
        longest = max(one_ended)
        text = f"The scale at its one known end serves {counted(len(one_ended), 'line')}"
        notes.append(
            Note(f"{text}.")
            if longest <= _SHORT_LINE
            else warning(
                f"{text}, whose grid distance can be {0.5 * (longest / _SHORT_LINE) ** 2:.1f} mm "
                "out. Give the other end, or the bearing."
            )
        )
    return notes
