"""Marks' heights on the ellipsoid and on the geoid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from survey_tools.core.arrays import Array, array_of, optionals
from survey_tools.core.errors import SurveyError, counted, listed, quoted
from survey_tools.core.findings import Note, warning
from survey_tools.core.geodesy.heights import Frame, HeightSystem
from survey_tools.core.marks import NULL_HEIGHTS, Mark
from survey_tools.core.units import length_text

# In metres. Beyond these a height is a mine's RL, or stands for no height.
LOWEST, HIGHEST = -4000.0, 9000.0
# In metres: what two ways of interpolating one model can differ by.
_SAME_N = 0.005
_GIVE_N = "Give a geoid file, an N value, or an n_value for each mark."


@dataclass(frozen=True)
class MarkHeights:
    """Each mark's ellipsoidal height and the N that gave it, or NaN."""

    ellipsoidal: Array
    n_value: Array
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class ConvertedMark:
    """A mark with both its heights. `height` is the kind that it did not have."""

    mark: Mark
    height: float | None
    orthometric_height: float | None
    ellipsoidal_height: float | None
    n_value: float
    xi: float | None
    eta: float | None


def ellipsoidal_heights(
    frame: Frame,
    marks: Sequence[Mark],
    system: HeightSystem,
    *,
    neighbours: Sequence[Mark] = (),
    needs_n: bool = False,
) -> MarkHeights:
    """Put marks on the ellipsoid. With no N it is zero, or is refused if the work `needs_n`.

    `neighbours` lend their own N if nothing else gives one.
    """
    heights = _checked_heights(marks)
    known = np.flatnonzero(~np.isnan(heights))
    n_value = np.full(len(marks), np.nan)
    if not known.size:
        return MarkHeights(heights, n_value, ())
    notes = _height_notes(heights[known], system)
    if system.ellipsoidal:
        return MarkHeights(heights, n_value, notes)
    lenders = [mark for mark in (*marks, *neighbours) if mark.n_value is not None]
    found = system.separations(frame, [*(marks[index] for index in known), *lenders])
    if needs_n and not found.is_known:
        raise SurveyError(
            "The heights are AHD and there is no N, so the CSF would be wrong in its sixth "
            f"decimal, by 1 ppm for each 6.4 m of N. {_GIVE_N} If they are ellipsoidal, say so."
        )
    n_value[known] = found.n_value[: known.size]
    return MarkHeights(heights + n_value, n_value, (*notes, *found.notes))


def convert_heights(
    frame: Frame, marks: Sequence[Mark], system: HeightSystem
) -> tuple[list[ConvertedMark], tuple[Note, ...]]:
    """Turn AHD heights into ellipsoidal ones, or the reverse. No mark borrows another's N."""
    heights = _checked_heights(marks)
    lacking = [mark.name for mark in marks if mark.n_value is None]
    if lacking and system.geoid is None and system.n_value is None:
        raise SurveyError(f"There is no N for {listed(lacking)}. {_GIVE_N}")
    found = system.separations(frame, marks)
    ellipsoidal = system.to_ellipsoidal(heights, found)
    ahd = heights - found.n_value if system.ellipsoidal else heights
    columns = (ahd if system.ellipsoidal else ellipsoidal, ahd, ellipsoidal)
    rows = zip(marks, *map(optionals, (*columns, found.n_value, found.xi, found.eta)))
    notes = [*_height_notes(heights[~np.isnan(heights)], system), *found.notes]
    if without := [mark.name for mark in marks if mark.height is None]:
        notes.append(warning(f"With no height, {listed(without)} can be given only N."))
    notes += _overruled_geoid(frame, [mark for mark in marks if mark.n_value is not None], system)
    if not found.is_local.all():
        notes.append(
            warning(
                f"One N serves {counted(len(lacking), 'mark')}. The geoid commonly slopes by "
                "30 mm in a kilometre, so use a geoid file on all but a small site."
            )
        )
    return [ConvertedMark(*row) for row in rows], tuple(notes)


def check_height(height: float | None) -> None:
    """Refuse a number that cannot be a height above the sea or the ellipsoid."""
    if height is not None and (not LOWEST <= height <= HIGHEST or height in NULL_HEIGHTS):
        raise SurveyError(
            f"{length_text(height)} is not a height above the sea. If it stands for no height, empty "
            "it; if it is a mine's RL, take off the mine's offset."
        )


def _overruled_geoid(frame: Frame, marks: Sequence[Mark], system: HeightSystem) -> list[Note]:
    """Warn where marks' own N, which may be from an older model, is not the geoid file's."""
    if system.geoid is None or not marks:
        return []
    try:
        modelled = system.separations(frame, [replace(mark, n_value=None) for mark in marks])
    except SurveyError:
        return []  # They lie outside it, and have no need of it.
    worst = abs(modelled.n_value - array_of(mark.n_value for mark in marks)).max()
    text = (
        f"The marks' own n_value is used, and is up to {worst:.3f} m from that of "
        f"{system.geoid.description}. To use the file, remove the field."
    )
    return [warning(text)] if worst > _SAME_N else []


def _checked_heights(marks: Sequence[Mark]) -> Array:
    for mark in marks:
        try:
            check_height(mark.height)
        except SurveyError as error:
            raise SurveyError(f"{mark.place or quoted(mark.name)}: {error}") from None
    return array_of(mark.height for mark in marks)


def _height_notes(heights: Array, system: HeightSystem) -> tuple[Note, ...]:
    kind = Note(f"Heights are {'ellipsoidal' if system.ellipsoidal else 'AHD (orthometric)'}.")
    zeros = int(np.count_nonzero(heights == 0))
    if not zeros:
        return (kind,)
    return kind, warning(
        f"{zeros:,} of {counted(heights.size, 'height')} {'is' if zeros == 1 else 'are'} exactly "
        "zero, which in a drawing often means none. Zero is used: 1 ppm for each 6.4 m it is out."
    )
