"""Writing rows as features, and dressing the layer when the run is over."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QTransform

from survey_tools.toolbox.base.angle_twins import follow_edits
from survey_tools.toolbox.base.fields import dress_fields, fit_columns, qgis_field
from survey_tools.toolbox.base.kept_layers import keep_style, project_of, read_again
from survey_tools.toolbox.base.layers import real_crs

if TYPE_CHECKING:
    from survey_tools.reports.fields import Field
    from survey_tools.toolbox.base.layer_writers import LayerWriter
    from survey_tools.toolbox.base.outputs import LayerOutput
    from survey_tools.toolbox.base.styles import Style


class Carried(Protocol):
    """What an output takes further attributes from: a layer, or a file's other columns."""

    fields: QgsFields
    geometry_type: Any

    @property
    def features(self) -> Iterable[QgsFeature]:
        """One for each row, in their order."""


class Sink:
    """An output layer that is being written: its own fields, then those of its source.

    A source's field gives way to an own field of the same name, so that none is left stale.
    """

    def __init__(
        self,
        output: LayerOutput,
        source: Carried | None,
        unit: float,
        open_writer: Callable[[QgsFields, Any], LayerWriter | None],
    ) -> None:
        self._output = output
        self._readers = [field.reader(unit) for field in output.fields]
        self._unit, self._scale = unit, 1 / unit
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
        self._writer = open_writer(self._fields, geometry)

    def add(
        self, row: Any, source: QgsFeature | None = None, geometry: QgsGeometry | None = None
    ) -> None:
        """Write a row. `geometry`, in the CRS's unit, stands in for the output's own shape."""
        if self._writer is None:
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
        self._writer.add([feature])

    def add_all(self, rows: Sequence[Any]) -> None:
        """Write rows that carry nothing from a source, more quickly than one by one."""
        if self._writer is None:
            return
        columns = [field.column(rows, self._unit) for field in self._output.fields]
        features = []
        for index, values in enumerate(map(list, zip(*columns))):
            feature = QgsFeature(self._fields)
            feature.setAttributes(values)
            if (geometry := self._shape(rows[index])) is not None:
                feature.setGeometry(geometry)
            features.append(feature)
        self._writer.add(features)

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

    def dress(
        self, context: QgsProcessingContext, carried: Iterable[Field] = (), *, is_final: bool = True
    ) -> None:
        """Give it aliases, displayed decimals and its style, on the context's own thread.

        Within a model it is not yet final, and has no aliases: QGIS's own steps warn of each one.
        """
        layer = QgsProcessingUtils.mapLayerFromString(self.destination, context)
        if not isinstance(layer, QgsVectorLayer):
            return
        if (project := project_of(context)) is not None:
            read_again(project, layer)
        if (crs := real_crs(layer.crs())) != layer.crs():
            layer.setCrs(crs)
        dress_fields(layer, carried)
        for name, alias in self.aliases.items():
            layer.setFieldAlias(layer.fields().indexOf(name), alias)
        dress_fields(layer, self.output.fields)
        if self.style and layer.isSpatial():
            self.style(layer)
        if is_final:
            fit_columns(layer)
            keep_style(layer)
            follow_edits(layer)
        else:
            for index in layer.attributeList():
                layer.removeFieldAlias(index)
        if context.willLoadLayerOnCompletion(self.destination):
            # A model on QGIS 3.22 names a layer by its output's key.
            details = context.layerToLoadOnCompletionDetails(self.destination)
            details.name = self.output.title if details.name == self.output.key else details.name
