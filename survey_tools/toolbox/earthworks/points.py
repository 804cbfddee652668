"""A surface's points and breaklines from layers, as arrays. A survey may have millions."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qgis.core import QgsFeature, QgsGeometry, QgsWkbTypes

from survey_tools import core, formats
from survey_tools.core.errors import SurveyError, counted, quoted
from survey_tools.core.findings import Note, warning
from survey_tools.core.units import length_text
from survey_tools.toolbox.base.layers import Layer, plain_value

if TYPE_CHECKING:
    from survey_tools.core.arrays import Array
    from survey_tools.toolbox.base.job import Job

# A curved breakline becomes chords that each turn this many radians.
_ARC_STEP = math.radians(2)
# A field that was rounded to centimetres is this near its Z, in metres.
_ROUNDING = 0.006
_AXES = ("easting", "northing", "height")


def read_points(job: Job, layer: Layer, height_field: str | None) -> Array:
    """Read easting, northing and height in metres. The height is the field's, else Z, else NaN."""
    import numpy as np

    core.earthworks.check_point_count(layer.count, layer.name)
    kind = QgsWkbTypes.geometryType(layer.geometry_type)
    if layer.has_geometry and kind != QgsWkbTypes.GeometryType.PointGeometry:
        raise SurveyError(f"{layer.name} does not hold points. Give lines as breaklines.")
    columns = _columns(layer, height_field)
    coordinates, owners = array("d"), array("l")
    for index, feature in enumerate(layer.stream()):
        for column in columns.values():
            column.take(feature)
        for point in feature.geometry().vertices():
            coordinates.extend((point.x(), point.y(), point.z()))
            owners.append(index)

    values = {axis: np.array(each.lengths(job.unit), float) for axis, each in columns.items()}
    points = np.array(coordinates).reshape(-1, 3) * job.unit
    if not layer.has_geometry:
        points = np.column_stack([values[axis] for axis in _AXES])
    elif values:
        heights = values["height"][np.array(owners, int)]
        if not height_field:
            job.log(*_clash_notes(layer, columns["height"].name, heights, points[:, 2]))
        points[:, 2] = np.where(np.isnan(heights), points[:, 2], heights)
    points = points[np.isfinite(points[:, :2]).all(axis=1)]
    if len(points) < layer.count:
        job.log(warning(f"Features of {layer.name} that have no position are left out."))
    source = f"field {quoted(columns['height'].name)}" if columns else "Z"
    job.log(Note(f"The heights of {layer.name} are from its {source}."))
    return points


def _clash_notes(layer: Layer, field: str, heights: Array, z: Array) -> Iterator[Note]:
    """Warn where a field that was found by its name overrules a Z. A Z of 0 is no height."""
    gaps = abs(heights - z)[z != 0]
    if (clashes := gaps[gaps > _ROUNDING]).size:
        yield warning(
            f"The field {quoted(field)} of {layer.name} differs from Z at "
            f"{counted(clashes.size, 'point')}, by up to {length_text(clashes.max())}. The field is "
            "used. To use Z, rename the field."
        )


def read_breaklines(job: Job, layer: Layer) -> list[Array]:
    """Read each line or ring. A layer that is all at 0 was drawn flat, and has no heights."""
    import numpy as np

    lines = [
        np.array(vertices) * job.unit
        for feature in layer.stream()
        for vertices in _lines_of(feature.geometry())
    ]
    if not any(line[:, 2].any() for line in lines):
        for line in lines:
            line[:, 2] = np.nan
    return lines


def _lines_of(geometry: QgsGeometry) -> Iterator[list[tuple[float, float, float]]]:
    if geometry.isEmpty():
        return
    straightened = geometry.constGet().segmentize(_ARC_STEP)
    for rings in straightened.coordinateSequence():
        yield from ([(each.x(), each.y(), each.z()) for each in ring] for ring in rings if ring)


class _Column:
    """The values of one field. All but plain numbers go through the table reader."""

    def __init__(self, layer: Layer, axis: str, heading: formats.table.columns.Heading) -> None:
        self.name = layer.fields.at(heading.index).name()
        self._layer, self._axis, self._heading = layer, axis, heading
        self._ids = array("q")
        self._values: list[Any] = []

    def take(self, feature: QgsFeature) -> None:
        self._ids.append(feature.id())
        self._values.append(plain_value(feature.attribute(self._heading.index)))

    def lengths(self, unit: float) -> list[float | None]:
        if not self._heading.unit and all(type(value) is float for value in self._values):
            return [value * unit for value in self._values]
        table = formats.table
        rows = [(each, [table.cell_text(value)]) for each, value in zip(self._ids, self._values)]
        sheet = table.Sheet(self._layer.name, rows, "feature", [self._heading.text])
        found = table.find_table(sheet, formats.marks.MARK_COLUMNS)
        return [row.length(self._axis, unit) for row in found.rows]


def _columns(layer: Layer, height_field: str | None) -> dict[str, _Column]:
    """Find the height field, if there is one, and those of a table's coordinates."""
    header = list(layer.fields.names())
    if height_field:
        chosen = layer.fields.lookupField(height_field)
        if chosen < 0:
            raise SurveyError(f"{layer.name} has no field {quoted(height_field)}.")
        header = ["" if name.lower().startswith("height") else name for name in header]
        header[chosen] = "height"
    sheet = formats.table.Sheet(layer.name, [], "feature", header)
    headings = formats.table.find_table(sheet, formats.marks.MARK_COLUMNS).headings
    if not layer.has_geometry and not all(axis in headings for axis in _AXES):
        raise SurveyError(f"{layer.name} needs fields for easting, northing and height.")
    wanted = _AXES[2:] if layer.has_geometry else _AXES
    return {axis: _Column(layer, axis, headings[axis][0]) for axis in wanted if axis in headings}
