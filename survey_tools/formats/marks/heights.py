"""The heights of a table's marks: which column holds them, what kind they are, and which are none."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Optional

import numpy as np

from survey_tools.core.arrays import Array, array_of, optionals
from survey_tools.core.errors import SurveyError, counted, listed, quoted
from survey_tools.core.findings import Note, warning
from survey_tools.core.geodesy.heights import is_null_height
from survey_tools.core.marks import SAME_POSITION, HeightType, Mark
from survey_tools.core.units import length_text
from survey_tools.formats.marks.columns import ELLIPSOIDAL_HEIGHT, ORTHOMETRIC_HEIGHT
from survey_tools.formats.marks.positions import ROUNDED_FIELD
from survey_tools.formats.table import Row, Table

Values = Sequence[Optional[float]]

_NAMED_AS_AHD = re.compile(r"ahd|ortho", re.IGNORECASE)
# In metres. No mine's offset makes a height as great.
_GREATEST = 200_000.0


@dataclass(frozen=True)
class WantedHeights:
    """What a tool that reduces to the ellipsoid asks of a table with both kinds of height."""

    kind: HeightType | None = None
    """What the user says that the heights are."""
    has_n: bool = True
    """Whether the job has its own N. If not, N is the difference of the two heights."""


@dataclass(frozen=True)
class ListedHeights:
    """Each row's height in metres and its kind, and any N that its two heights give."""

    values: Values
    kinds: Sequence[HeightType | None]
    n_values: Values | None = None
    notes: Sequence[Note] = field(default=())


def column_of_heights(table: Table, column: str, unit: float) -> tuple[Array, list[Note]]:
    """Read a column as metres, with NaN for a blank or a number that stands for no height."""
    if not table.has(column):
        return np.full(len(table.rows), np.nan), []
    heights = array_of(row.length(column, unit) for row in table.rows)
    own_unit = table.headings[column][0].length_unit or unit
    heights, notes = without_null_heights(table.name, heights, own_unit)
    for index in np.flatnonzero(abs(np.nan_to_num(heights)) > _GREATEST)[:1]:
        row = table.rows[index]
        raise row.error(f"{quoted(row.text(column))} cannot be a height.", column)
    return heights, notes


def without_null_heights(source: str, heights: Array, unit: float) -> tuple[Array, list[Note]]:
    """Make NaN of the heights, in metres, that were written as -999 or the like in their unit."""
    is_null = is_null_height(heights, unit)
    return np.where(is_null, np.nan, heights), null_height_notes(source, int(is_null.sum()))


def null_height_notes(source: str, count: int) -> list[Note]:
    """Warn of how many numbers stood for no height."""
    text = f"{source}: Read {counted(count, 'height')} such as -999 or -9999 as no height."
    return [warning(text)] if count else []


def height_or_z(
    source: str, heading: str, heights: Array, z: Array, name_of: Callable[[int], str] | None
) -> tuple[Array, list[Note]]:
    """Take each point's height from its field, whose `heading` is empty if it has none, or else its Z.

    With `name_of`, which names a point by its index, warn where the two differ.
    """
    # Beside an empty height, a Z of 0 is a file format's way to say the same.
    z = np.where(z == 0, np.nan, z) if heading else z
    gaps = np.nan_to_num(abs(heights - z))
    notes = []
    if name_of and (count := int((gaps > ROUNDED_FIELD).sum())):
        notes.append(
            warning(
                f"{source}: The height is read from {quoted(heading)}, which differs from the Z of "
                f"{counted(count, 'point')}, by up to {length_text(gaps.max())} at "
                f"{name_of(int(gaps.argmax()))}. To use Z, rename or remove that field."
            )
        )
    return np.where(np.isnan(heights), z, heights), notes


def heights_of_their_kind(
    table: Table, orthometric: Table, own: Array, unit: float, wanted: WantedHeights | None
) -> ListedHeights:
    """Say what kind the `own` heights are, or take the wanted kind from another column.

    `orthometric` is the same table, with any second column of AHD heights. With nothing `wanted`,
    the marks keep their own heights, and another column serves only where they have none.
    """
    said = wanted.kind if wanted else None
    stated = [_stated_kind(row) for row in table.rows]
    ahd_heading = (
        _heading(table, "height") if _NAMED_AS_AHD.search(_heading(table, "height")) else ""
    )
    if not table.has(ELLIPSOIDAL_HEIGHT.name):
        if said is HeightType.ELLIPSOIDAL and ahd_heading and not any(stated):
            raise _doubt(
                table, f"the heights are said to be ellipsoidal, but their column is {ahd_heading}"
            )
        return _labelled(own, stated, HeightType.AHD if ahd_heading else None)
    heading = _heading(table, ELLIPSOIDAL_HEIGHT.name)
    ellipsoidal = column_of_heights(table, ELLIPSOIDAL_HEIGHT.name, unit)[0]
    ahd = column_of_heights(orthometric, ORTHOMETRIC_HEIGHT.name, unit)[0]
    has_own = not np.isnan(own).all()
    # Where N is 0 the two agree, and only the marks' own word tells.
    is_own_ahd = has_own and (HeightType.AHD in stated or not _agree(own, ellipsoidal))
    has_ahd = is_own_ahd or not np.isnan(ahd).all()
    keeps_own = has_own and (wanted is None or (said is None and any(stated)))
    if said is None:
        said = HeightType.AHD if (is_own_ahd if keeps_own else has_ahd) else HeightType.ELLIPSOIDAL
    if said is HeightType.ELLIPSOIDAL:
        by_n = own + array_of(row.length("n_value") for row in table.rows)
        is_explained = ahd_heading or any(stated) or _agree(own, ahd) or _agree(by_n, ellipsoidal)
        if is_own_ahd and not is_explained:
            raise _doubt(table, f"the marks' heights differ from those in {heading}")
        notes = [] if keeps_own else [Note(f"Heights are from the column {heading}.")]
        labelled = _labelled(own, stated, said) if keeps_own else _labelled(ellipsoidal, (), said)
        return replace(labelled, notes=notes)
    if not has_ahd:
        raise _doubt(table, f"the heights are said to be AHD, but they are those of {heading}")
    notes = []
    if not is_own_ahd:
        own, stated = ahd, []
        notes.append(
            Note(f"Heights are from the column {_heading(orthometric, ORTHOMETRIC_HEIGHT.name)}.")
        )
    lacks_n = any(not row.text("n_value") for row in table.rows)
    if wanted is None or wanted.has_n or not lacks_n:
        return replace(_labelled(own, stated, said), notes=notes)
    notes.append(Note(f"N is {heading} less the AHD height."))
    n_values = optionals(ellipsoidal - own)
    return replace(_labelled(own, stated, said), n_values=n_values, notes=notes)


def of_wanted_kind(mark: Mark, wanted: WantedHeights | None) -> Mark:
    """Give a GNSS shot that has both kinds of height the wanted one, or the N that they show."""
    ellipsoidal = mark.quality.ellipsoidal_height if mark.quality else None
    if wanted is None or ellipsoidal is None or mark.height is None:
        return mark
    if wanted.kind is HeightType.ELLIPSOIDAL:
        return replace(mark, height=ellipsoidal, height_type=wanted.kind)
    return mark if wanted.has_n else replace(mark, n_value=ellipsoidal - mark.height)


def unread_height_notes(table: Table) -> list[Note]:
    """Warn of a file with no column of heights, and some column that might have been one."""
    if table.has("height") or table.has(ELLIPSOIDAL_HEIGHT.name) or not table.unread:
        return []
    unread = listed(map(quoted, table.unread))
    return [warning(f"{table.name} has no column named as a height. These are not read: {unread}.")]


def _labelled(
    heights: Array, stated: Sequence[HeightType | None], usual: HeightType | None
) -> ListedHeights:
    values = optionals(heights)
    kinds = stated or [None] * len(values)
    return ListedHeights(
        values, [None if value is None else kind or usual for value, kind in zip(values, kinds)]
    )


def _stated_kind(row: Row) -> HeightType | None:
    try:
        return HeightType.of(row.text("height_type"))
    except SurveyError as error:
        raise row.error(error, "height_type") from None


def _heading(table: Table, column: str) -> str:
    return quoted(table.headings[column][0].text) if table.has(column) else ""


def _agree(some: Array, others: Array) -> bool:
    gaps = abs(some - others)
    gaps = gaps[~np.isnan(gaps)]
    return bool(gaps.size and gaps.max() <= 2 * SAME_POSITION)


def _doubt(table: Table, fault: str) -> SurveyError:
    return SurveyError(
        f"{table.name}: {fault}. Check what the heights are said to be (HEIGHT_TYPE), or choose "
        "their field (HEIGHT_FIELD)."
    )
