"""Refusing an output that would destroy an input, or another output."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
)

from survey_tools.core.errors import SurveyError


def refuse_overwriting(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> None:
    """Refuse a run in which an output file is also an input or another output.

    A named layer in a GeoPackage is not a whole file, and may be added to an input's file.
    """
    users: dict[str, str] = {}
    for definition in sorted(
        algorithm.parameterDefinitions(), key=lambda each: each.isDestination()
    ):
        is_output = definition.isDestination()
        if not is_output and definition.type() not in ("source", "raster", "file", "multilayer"):
            continue
        for path in _paths(parameters.get(definition.name()), context, is_output):
            file = os.path.normcase(os.path.realpath(path))
            if is_output and file in users:
                raise SurveyError(
                    f"'{definition.description()}' would overwrite {path}, which is also "
                    f"'{users[file]}'. Choose another file for it."
                )
            users[file] = definition.description()


def _paths(value: Any, context: QgsProcessingContext, is_output: bool) -> Iterator[str]:
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    elif isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    if isinstance(value, str) and not is_output:
        value = QgsProcessingUtils.mapLayerFromString(value, context, False) or value
    if isinstance(value, QgsMapLayer):
        parts = QgsProviderRegistry.instance().decodeUri(value.providerType(), value.source())
        value = parts.get("path")
    if isinstance(value, list):
        for each in value:
            yield from _paths(each, context, is_output)
    elif (
        isinstance(value, str)
        and os.path.splitext(value)[1]
        and not value.startswith(("ogr:", "memory:"))
    ):
        yield value.partition("|")[0]
