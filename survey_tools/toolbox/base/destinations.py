"""Refusing an output that would destroy an input, or another output."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
)

from survey_tools.core.errors import SurveyError
from survey_tools.toolbox.base.geopackages import is_geopackage, table_names

_INPUT_TYPES = ("source", "raster", "file", "multilayer")


def refuse_overwriting(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> list[str]:
    """Refuse a run in which an output file is also an input or another output. Return the inputs.

    A named layer in a GeoPackage is not a whole file, and may be added to an input's file.
    """
    users: list[tuple[str, str, str]] = []
    inputs = []
    for definition in sorted(
        algorithm.parameterDefinitions(), key=lambda each: each.isDestination()
    ):
        is_output = definition.isDestination()
        if is_package_output(definition) or not (is_output or definition.type() in _INPUT_TYPES):
            continue
        for path, table in _places(parameters.get(definition.name()), context, is_output):
            file = os.path.normcase(os.path.realpath(path))
            for other_file, other_table, user in users if is_output else ():
                if file == other_file and table.casefold() in ("", other_table):
                    place = f"the layer {table} of {path}" if table else path
                    raise SurveyError(
                        f"'{definition.description()}' would overwrite {place}, which is also "
                        f"'{user}'. Choose another {'name' if table else 'file'} for it."
                    )
            # A file that is opened without a layer's name usually has one layer, of its own name.
            users.append((file, (table or Path(path).stem).casefold(), definition.description()))
            inputs += [] if is_output else [path]
    return inputs


def is_package_output(definition: QgsProcessingParameterDefinition) -> bool:
    """Tell an output that adds tables to a GeoPackage, and keeps its others, as a drawing does."""
    is_file = definition.type() == "fileDestination"
    return bool(is_file and definition.defaultFileExtension() == "gpkg")


def input_names(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> list[tuple[str, str]]:
    """Return the title of each file or layer that was given, with its file's name or else its own."""
    names, title = [], ""
    for definition in algorithm.parameterDefinitions():
        # 'or a file of them' means nothing without the title before it.
        if not definition.description().startswith("or a "):
            title = definition.description().removeprefix("or ")
        if definition.type() not in _INPUT_TYPES:
            continue
        value = unwrapped(parameters.get(definition.name()), context)
        if isinstance(value, str):
            value = QgsProcessingUtils.mapLayerFromString(value, context, False) or value
        # In a job's GeoPackage, the name on the map is the one that the user knows.
        shown = value.name() if isinstance(value, QgsMapLayer) and value.project() else ""
        files = [
            Path(path).name + ("" if table in ("", Path(path).stem) else f" ({shown or table})")
            for path, table in _places(value, context, False)
        ]
        if name := ", ".join(files) or (value.name() if isinstance(value, QgsMapLayer) else ""):
            names.append((title[0].upper() + title[1:], name))
    return names


def unwrapped(value: Any, context: QgsProcessingContext) -> Any:
    """Return what a source or a destination names, without the options that may wrap it."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    elif isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        return value.valueAsString(context.expressionContext())[0]
    return value


def _places(
    value: Any, context: QgsProcessingContext, is_output: bool
) -> Iterator[tuple[str, str]]:
    """Yield each file that a value names, with the name of its layer there, if it gives one."""
    value = unwrapped(value, context)
    if isinstance(value, str) and not is_output:
        value = QgsProcessingUtils.mapLayerFromString(value, context, False) or value
    if isinstance(value, list):
        for each in value:
            yield from _places(each, context, is_output)
    elif isinstance(value, QgsMapLayer):
        parts = QgsProviderRegistry.instance().decodeUri(value.providerType(), value.source())
        if parts.get("path"):
            yield (
                parts["path"],
                parts.get("layerName") or _table_at(parts["path"], parts.get("layerId")),
            )
    elif isinstance(value, str) and value.startswith("ogr:"):
        uri = QgsDataSourceUri(value.removeprefix("ogr:"))
        if uri.database() and uri.table():
            yield uri.database(), uri.table()
    elif isinstance(value, str) and value and not is_temporary(value):
        path, _, options = value.partition("|")
        table = re.search(r"layername=([^|]*)", options)
        # QGIS makes a GeoPackage of a layer's destination that has no extension.
        path += ".gpkg" if is_output and not Path(path).suffix else ""
        number = re.search(r"layerid=(\d+)", options)
        if is_output:
            yield path, ""
        else:
            yield path, table[1] if table else _table_at(path, number and int(number[1]))


def _table_at(path: str, number: int | None) -> str:
    """Name the layer that QGIS opens in a GeoPackage by its number, or when it is told of none."""
    names = table_names(path) if is_geopackage(path) else []
    return "".join(names[number or 0 :][:1])


def is_temporary(destination: str) -> bool:
    """Tell whether a destination is one that QGIS makes up, where nothing can be overwritten."""
    return destination == "TEMPORARY_OUTPUT" or destination.startswith("memory:")
