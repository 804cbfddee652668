"""Input layers as plain values."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from survey_tools import formats
from survey_tools.core.errors import SurveyError, quoted

if TYPE_CHECKING:
    from survey_tools.toolbox.base.job import Job


class Layer:
    """An input layer, or its selected features."""

    def __init__(self, job: Job, source: QgsProcessingFeatureSource) -> None:
        self._progress = job.progress
        self._source = source
        self.name: str = source.sourceName()
        self.crs: QgsCoordinateReferenceSystem = real_crs(source.sourceCrs())
        self.fields = source.fields()
        self.geometry_type = source.wkbType()

    @property
    def has_geometry(self) -> bool:
        """False for a plain table."""
        return bool(self.geometry_type != QgsWkbTypes.Type.NoGeometry)

    @property
    def count(self) -> int:
        """How many features there are; 0 if the provider cannot say."""
        return max(int(self._source.featureCount()), 0)

    @cached_property
    def features(self) -> list[QgsFeature]:
        """All the features. `stream` gives them without holding them."""
        return list(self.stream())

    def stream(self) -> Iterator[QgsFeature]:
        """Yield the features with progress, the invalid too: an algorithm names their faults."""
        count = self.count
        for index, feature in enumerate(self.iterate()):
            if index % 1000 == 0:
                self._progress(index / count if count else 0)
            yield feature

    def first_position(self) -> tuple[float, float] | None:
        """Return a point of the layer, in its own CRS, by which to suggest a zone."""
        for feature in self.iterate():
            if not feature.geometry().isEmpty():
                vertex = feature.geometry().vertexAt(0)
                return vertex.x(), vertex.y()
        return None

    def place(self, feature: QgsFeature) -> str:
        """Name a feature for a message."""
        return f"{self.name}, feature {feature.id()}"

    def sheet(self, chosen: Mapping[str, str | None] | None = None) -> formats.table.Sheet:
        """Return the attributes for the table reader, a row for each of `features`.

        `chosen` maps a column's name to the field that the user chose for it, if any.
        """
        header = list(self.fields.names())
        renamed = {}
        for column, field in (chosen or {}).items():
            if field and self.fields.lookupField(field) < 0:
                raise SurveyError(f"{self.name} has no field {quoted(field)}.")
            if field:
                renamed[column] = self.fields.lookupField(field)
        header = ["" if name.lower() in renamed else name for name in header] + list(renamed)
        for index in renamed.values():
            header[index] = ""
        text = formats.table.cell_text
        rows = []
        for feature in self.features:
            cells = [text(plain_value(value)) for value in feature.attributes()]
            rows.append((feature.id(), cells + [cells[index] for index in renamed.values()]))
        return formats.table.Sheet(self.name, rows, "feature", header)

    def iterate(self) -> Any:
        """Return QGIS's own iterator over the features, which reports no progress."""
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return self._source.getFeatures(QgsFeatureRequest(), unchecked)


def open_layer(job: Job, key: str) -> Layer | None:
    """Open the layer that a parameter names."""
    source = job.algorithm.parameterAsSource(job.parameters, key, job.context)
    return None if source is None else Layer(job, source)


def real_crs(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Return a layer's CRS, or none if it is only a file's way of saying 'a local plane'."""
    if not crs.isValid() or crs.authid().startswith("EPSG:"):
        return crs
    # A GeoPackage with no CRS has the first, which QGIS 3.22 takes for latitude and longitude.
    is_undefined = crs.description().lower().replace("_", " ").startswith("undefined ")
    is_local = re.match(r'LOCAL_CS\[.*UNIT\["[^"]*",1[],]', crs.toWkt())
    return QgsCoordinateReferenceSystem() if is_undefined or is_local else crs


def plain_value(value: Any) -> Any:
    """Return an attribute as a Python value: None for NULL, and ISO text for a date or time."""
    if type(value) in (float, str, int, bool):
        return value
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if value is None or value == NULL else value


def require_same_crs(
    crs: QgsCoordinateReferenceSystem, other: QgsCoordinateReferenceSystem, what: str
) -> None:
    """Refuse an input in another CRS, since QGIS might move it by the wrong transformation."""
    if crs.isValid() and other.isValid() and crs != other:
        raise SurveyError(
            f"{what} is in {other.userFriendlyIdentifier()}, but the job is in "
            f"{crs.userFriendlyIdentifier()}. Bring them to one CRS with 'MGA transformation'."
        )
