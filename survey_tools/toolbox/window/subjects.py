"""What a run works on, which tells a correction of an earlier run from another piece of work."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from survey_tools.toolbox.base.destinations import unwrapped
from survey_tools.toolbox.base.details import SCOPE
from survey_tools.toolbox.window.alternatives import FILES_AND_LAYERS, alternatives, is_advanced
from survey_tools.toolbox.window.records import read_records

# With one of these changed, a run is another piece of work. The first kind is put in its name.
_NAMING_TEXTS = (
    *("NAME", "STATION", "FREE_STATION", "ALIGNMENT_NAME", "SURFACE_NAME", "TITLE"),
    *("LOT", "CORNER", "FROM_MARK"),
)
_NAMING_SOURCES = ("BOUNDARY",)
_OTHER_VALUES = (
    "POINT",
    "PAIRS",
    "DEPTH",
    "STATION_POINT",
    "TARGET_CRS",
    "SECOND_SURFACE_NAME",
    "DESIGN_SURFACE_NAME",
)
_OTHER_SOURCES = (
    *("ALIGNMENT", "ALIGNMENT_FILE", "SURFACE_FILE", "STRINGS", "SITE_GRID"),
    *("SECOND_SURVEY", "SECOND_DEM", "SECOND_SURFACE_FILE"),
    *("GROUND", "DEM", "DESIGN", "DESIGN_DEM", "DESIGN_SURFACE_FILE"),
)
_LONGEST_NAME = 60
FILED_NAME = f"{SCOPE}/name"
"""The custom property of a layer that keeps the name that its run gave it."""


class RunSubject(NamedTuple):
    """What a run works on. `origin` tells apart two of one name, such as each day's book.gsi."""

    name: str
    origin: str


def subject_of(
    algorithm: QgsProcessingAlgorithm,
    parameters: Mapping[str, Any],
    context: QgsProcessingContext,
    folder: Path,
) -> RunSubject:
    """Return the subject of a run in the context's project, whose job is in `folder`."""
    groups = alternatives(algorithm)
    values = {
        each.name(): unwrapped(parameters.get(each.name()), context)
        for group in groups
        for each in group
        if not is_advanced(each)
        or each.name() in ("ALIGNMENT_NAME", *_OTHER_VALUES, *_OTHER_SOURCES)
    }
    given = {
        each.name(): each
        for group in groups
        for each in group
        if values.get(each.name()) and values[each.name()] != each.defaultValue()
    }
    sources = {
        key: _source(key, parameters[key], context, folder)
        for key, each in given.items()
        if each.type() in FILES_AND_LAYERS
    }
    first = next((each.name() for each in groups[0] if each.name() in sources), "")
    # What is typed has no name, so only the very same figures are the same subject.
    typed = [each for each in values.values() if isinstance(each, (str, int, float))]
    name, origin = sources.pop(first, RunSubject("", _digest(typed)))
    names = [
        *(str(values[key]) for key in _NAMING_TEXTS if key in given),
        *(sources[key].name for key in _NAMING_SOURCES if key in sources),
    ]
    whole = " ".join(" ".join([name, *names]).split())
    others = [
        *(sources[key] for key in (*_NAMING_SOURCES, *_OTHER_SOURCES) if key in sources),
        *_other_values(given, values),
        *filter(None, [whole[_LONGEST_NAME:]]),
    ]
    return RunSubject(whole[:_LONGEST_NAME], f"{origin} {_digest(others)}" if others else origin)


def _other_values(
    given: Mapping[str, QgsProcessingParameterDefinition], values: Mapping[str, Any]
) -> Iterator[str]:
    yield from (str(values[key]) for key in _OTHER_VALUES if key in given)
    if "LOTS" in given and given["LOTS"].type() == "string":
        # The lots' numbers, and not their corners, which may be corrected.
        yield from (each.strip() for each in re.findall(r"([^;\n]*):", values["LOTS"]))


def _source(key: str, given: Any, context: QgsProcessingContext, folder: Path) -> RunSubject:
    value = unwrapped(given, context)
    layer = value if isinstance(value, QgsMapLayer) else context.project().mapLayer(str(value))
    if layer is None:
        return RunSubject(Path(str(value).partition("|")[0]).stem, _origin(str(value), folder))
    name, origin = _whole_layer(key, layer, context, folder)
    if isinstance(layer, QgsVectorLayer):
        is_selection = getattr(given, "selectedFeaturesOnly", False)
        part = layer.subsetString(), sorted(layer.selectedFeatureIds()) if is_selection else []
        origin += f" {_digest(part)}" * any(part)
    return RunSubject(name, origin)


def _whole_layer(
    key: str, layer: QgsMapLayer, context: QgsProcessingContext, folder: Path
) -> RunSubject:
    for run, record in read_records(context.project()).items():
        if layer.id() not in record["layers"]:
            continue
        # A mended table stands for the field book that it was imported from.
        if key == "OBSERVATIONS":
            return RunSubject(*record["subject"])
        # Another run's layer passes on that run's name, so that names do not grow at each step.
        return RunSubject(
            run.partition("/")[2], f"{run}/{layer.customProperty(FILED_NAME, layer.name())}"
        )
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return RunSubject(layer.name(), _origin(parts.get("path") or "", folder))


def _origin(path: str, folder: Path) -> str:
    """Name a file from the job's folder, which may be moved."""
    file = Path(path)
    return (file.relative_to(folder) if folder in file.parents else file).as_posix()


def _digest(values: object) -> str:
    return sha256(repr(values).encode()).hexdigest()
