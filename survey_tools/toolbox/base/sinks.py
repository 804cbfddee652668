"""Writing rows as features, and dressing the layer when the run is over."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from qgis.core import (
    Qgis,
    QgsEditorWidgetSetup,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant
from qgis.PyQt.QtGui import QTransform

from survey_tools.reports.fields import Field, Kind
from survey_tools.toolbox.base.layers import real_crs

if TYPE_CHECKING:
    from survey_tools.toolbox.base.job import Job
    from survey_tools.toolbox.base.layers import Layer
    from survey_tools.toolbox.base.outputs import LayerOutput
    from survey_tools.toolbox.base.styles import Style

# QgsField takes only QVariant's types before 3.38, and deprecates them from then on.
if Qgis.QGIS_VERSION_INT >= 33800:
    _DOUBLE = QMetaType.Type.Double
    _TYPES = {
        Kind.TEXT: QMetaType.Type.QString,
        Kind.FLAG: QMetaType.Type.Bool,
        Kind.INTEGER: QMetaType.Type.Int,
    }
else:
    _DOUBLE = QVariant.Double
    _TYPES = {Kind.TEXT: QVariant.String, Kind.FLAG: QVariant.Bool, Kind.INTEGER: QVariant.Int}

_DEGREES = (Kind.ANGLE, Kind.BEARING)


def qgis_field(field: Field) -> QgsField:
    """Make a field. It is given no precision, since a memory layer would round to it."""
    return QgsField(field.name, _TYPES.get(field.kind, _DOUBLE))


class Sink:
    """An output layer that is being written: its own fields, then those of its source.

    A source's field gives way to an own field of the same name, so that none is left stale.
    """

    def __init__(
        self, job: Job, output: LayerOutput, source: Layer | None, style: Style | None
    ) -> None:
        self._output = output
        self._readers = [field.reader(job.unit) for field in output.fields]
        self._scale = 1 / job.unit
        self._fields = QgsFields()
        for field in output.fields:
            self._fields.append(qgis_field(field))
        taken = {field.name.lower() for field in output.fields}
        self._carried = []
        for index, carried in enumerate(source.fields if source else ()):
            if carried.name().lower() not in taken:
                self._carried.append(index)
                self._fields.append(carried)
        geometry = output.geometry
        if geometry is None:
            geometry = source.geometry_type if source else QgsWkbTypes.Type.NoGeometry
        self._outlet = job.outlet(output, self._fields, geometry, style)

    def add(
        self, row: Any, source: QgsFeature | None = None, geometry: QgsGeometry | None = None
    ) -> None:
        """Write a row. `geometry`, in the CRS's unit, stands in for the output's own shape."""
        if self._outlet is None:
            return
        feature = QgsFeature(self._fields)
        values = [read(row) for read in self._readers]
        if self._carried:
            carried = source.attributes() if source else None
            values += [carried[index] if carried else None for index in self._carried]
        feature.setAttributes(values)
        if geometry is None:
            geometry = self._shape(row) if self._output.shape else source and source.geometry()
        if geometry:
            feature.setGeometry(geometry)
        self._outlet.add([feature])

    def _shape(self, row: Any) -> QgsGeometry | None:
        shape = self._output.shape(row) if self._output.shape else None
        if shape is None:
            return None
        if self._scale != 1:
            shape.transform(QTransform.fromScale(self._scale, self._scale), 0, self._scale)
        return QgsGeometry(shape)


class WrittenLayer(NamedTuple):
    """A finished layer that awaits its aliases and its style."""

    destination: str
    output: LayerOutput
    style: Style | None
    aliases: Mapping[str, str]
    """Those that came with the fields of its source."""

    def dress(self, context: QgsProcessingContext) -> None:
        """Give it aliases, displayed decimals and its style, on the context's own thread."""
        layer = QgsProcessingUtils.mapLayerFromString(self.destination, context)
        if not isinstance(layer, QgsVectorLayer):
            return
        if (crs := real_crs(layer.crs())) != layer.crs():
            layer.setCrs(crs)
        for name, alias in self.aliases.items():
            layer.setFieldAlias(layer.fields().indexOf(name), alias)
        dress_fields(layer, self.output.fields)
        if self.style and layer.isSpatial():
            self.style(layer)
        if context.willLoadLayerOnCompletion(self.destination):
            # A model on QGIS 3.22 names a layer by its output's key.
            details = context.layerToLoadOnCompletionDetails(self.destination)
            details.name = self.output.title if details.name == self.output.key else details.name


def dress_fields(layer: QgsVectorLayer, fields: Iterable[Field]) -> None:
    """Give aliases and displayed decimals to those of the fields that a layer has."""
    for field in fields:
        index = layer.fields().indexOf(field.name)
        if index < 0:
            continue
        layer.setFieldAlias(index, _alias(field))
        if field.kind not in _TYPES and layer.fields().at(index).type() == _DOUBLE:
            layer.setEditorWidgetSetup(index, _number_widget(field))


def _alias(field: Field) -> str:
    return field.alias + (
        " (°)" if field.kind in _DEGREES else ' (")' if field.kind is Kind.SECONDS else ""
    )


def _number_widget(field: Field) -> QgsEditorWidgetSetup:
    decimals = field.shown_decimals + (5 if field.kind in _DEGREES else 0)
    settings = {
        "Precision": decimals,
        "AllowNull": True,
        "Style": "SpinBox",
        "Min": -1e12,
        "Max": 1e12,
    }
    return QgsEditorWidgetSetup("Range", settings)
