"""Where a run's outputs go in the job, and what becomes of those of its earlier run."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from survey_tools.core.errors import SurveyError
from survey_tools.toolbox.base.destinations import is_package_output, unwrapped
from survey_tools.toolbox.base.geopackages import table_names
from survey_tools.toolbox.base.kept_layers import table_of
from survey_tools.toolbox.window import records
from survey_tools.toolbox.window.alternatives import FILES_AND_LAYERS
from survey_tools.toolbox.window.settings import FOLDER, GEOPACKAGE, read_settings
from survey_tools.toolbox.window.subjects import RunSubject, subject_of


class Filing:
    """The names and places of one run's outputs.

    The project keeps a record of each run that was filed: its subject, and a digest of each of its
    layers, tables and files. A run takes the place of an earlier one of the same tool and subject
    only if all of these are as that run left them. Otherwise it takes the next number.
    Without `is_thorough` nothing is read to find edits, which is enough to show the names.
    """

    def __init__(
        self,
        project: QgsProject,
        algorithm: QgsProcessingAlgorithm,
        parameters: Mapping[str, Any],
        *,
        is_thorough: bool = True,
    ) -> None:
        self._project, self._algorithm = project, algorithm
        self._context = QgsProcessingContext()
        self._context.setProject(project)
        self._settings = read_settings(project)
        self._folder = Path(self._settings.get(FOLDER, ""))
        self._names_before = {key: each.name() for key, each in project.mapLayers().items()}
        self._subject = subject_of(algorithm, parameters, self._context, self._folder)
        self.spared: list[str] = []
        """What the user has changed, and this run therefore leaves alone."""
        earlier = records.read_records(project)
        self._read = records.digests_read(earlier, self._inputs(parameters))
        for number in count(1):
            self._label = f"{self._subject.name} {f'({number})' * (number > 1)}".strip()
            self._key = f"{algorithm.name()}/{self._label}"
            self._earlier = earlier.get(self._key, {"subject": self._subject})
            if RunSubject(*self._earlier["subject"]) != self._subject:
                continue
            edited = list(self._edited()) if is_thorough else []
            if not edited:
                break
            self.spared += edited[:1]

    def destinations(self) -> dict[str, str]:
        """Return the place in the job for each output that the job has a place for."""
        places = {key: path.as_posix() for key, path in self._files().items()}
        if GEOPACKAGE in self._settings:
            places |= dict.fromkeys(package_keys(self._algorithm), self._settings[GEOPACKAGE])
        for key, table in self._tables().items():
            uri = QgsDataSourceUri()
            uri.setDatabase(self._settings[GEOPACKAGE])
            uri.setDataSource("", table, "geom")
            places[key] = f"ogr:{uri.uri().strip()}"
        return places

    def file(self, results: Mapping[str, Any], *, is_whole: bool = True) -> list[QgsVectorLayer]:
        """Group, name and return the layers of a run, and drop those that they replace.

        A model that stopped is not whole: what its later steps wrote before stays, out of date.
        """
        layers = {
            definition: self._kept_layer(layer)
            for definition in self._definitions("sink")
            if (layer := self._layer_at(results.get(definition.name()))) is not None
        }
        written = {layer.id() for layer in layers.values()}
        stale = [each for each in self._earlier_layers() if is_whole and each.id() not in written]
        is_ours = {key: self._is_in_job(layer) for key, layer in layers.items()}
        if layers:
            group = records.group_of(self._project, self._key, self._title)
            # A run that was saved elsewhere is a copy, and replaces nothing.
            stale = [each for each in stale if any(is_ours.values()) and self._is_as_left(each)]
            self._project.removeMapLayers([each.id() for each in stale])
        for definition, layer in sorted(layers.items(), key=lambda each: each[1].geometryType()):
            if layer.id() in self._names_before:
                # Processing has named it afresh.
                layer.setName(self._names_before[layer.id()])
            else:
                self._move(layer, group)
                if is_ours[definition]:
                    self._name(layer, definition.description())
        own = [layer for definition, layer in layers.items() if is_ours[definition]]
        self._record([each for each in results.values() if isinstance(each, str)], own, is_whole)
        return list(layers.values())

    def results_among(self, outputs: Sequence[str]) -> dict[str, str]:
        """Return, by their keys, the job's tables and files that are among some destinations."""
        tables = {
            key: each
            for key, table in self._tables().items()
            for each in outputs
            if each.endswith(f"|layername={table}")
        }
        return tables | {
            key: each
            for key, path in self._files().items()
            for each in outputs
            if path in (Path(each), Path(each).with_suffix(""))
        }

    def _kept_layer(self, layer: QgsVectorLayer) -> QgsVectorLayer:
        """Keep to a table's earlier layer, where its filter has made Processing add another."""
        place = None if layer.id() in self._names_before else table_of(layer)
        for earlier in self._earlier_layers() if place else ():
            if table_of(earlier) == place:
                self._project.removeMapLayer(layer)
                return earlier
        return layer

    def _record(self, outputs: list[str], layers: list[QgsVectorLayer], is_whole: bool) -> None:
        """Note the content of those of the job's tables and files that a run has written."""
        results, tables = self.results_among(outputs), self._tables()
        written = {each.id(): _digest_of_layer(each) for each in layers if not table_of(each)}
        for key, place in results.items():
            if key in tables:
                written[tables[key]] = _digest_of_layer(self._open(tables[key]))
            else:
                written[Path(place).name] = _digest_of_file(Path(place))
        # A run that was saved elsewhere leaves the job's results as they were.
        if not written:
            return
        ids = [each.id() for each in {*self._earlier_layers(), *layers}]
        digests = {
            name: digest
            for name, digest in (self._earlier.get("digests", {}) | written).items()
            if name in ids or name not in self._earlier.get("layers", ())
        }
        record = {
            "subject": self._subject,
            "title": self._title,
            "layers": ids,
            "digests": digests,
            "read": {key: each for key, each in self._read.items() if key != self._key},
            "is_whole": is_whole,
        }
        records.write_record(self._project, self._key, record)

    def to_run_again(self) -> list[str]:
        """Name the runs before or after this one that rest on results since replaced."""
        return records.to_run_again(self._project, self._key)

    @property
    def _title(self) -> str:
        return self._titled(self._algorithm.displayName())

    def _inputs(self, parameters: Mapping[str, Any]) -> Iterator[str]:
        """Name each input as the record of the run that wrote it would."""
        for definition in self._algorithm.parameterDefinitions():
            if definition.type() not in (*FILES_AND_LAYERS, "multilayer"):
                continue
            given = unwrapped(parameters.get(definition.name()), self._context)
            for value in given if isinstance(given, list) else [given]:
                layer = value if isinstance(value, QgsMapLayer) else self._layer_at(value)
                if layer is not None:
                    place = table_of(layer)
                    yield place[1] if place else layer.id()
                if isinstance(value, str) and Path(value).parent == self._folder:
                    yield Path(value).name

    def _definitions(self, kind: str) -> list[QgsProcessingParameterDefinition]:
        outputs = self._algorithm.destinationParameterDefinitions()
        return [each for each in outputs if each.type() == kind]

    def _titles(self, kind: str) -> dict[str, str]:
        """Return a title for each output, which no other output of the tool has."""
        titles = {
            each.name(): re.sub(r"^Report: (.*)", r"\1", each.description())
            for each in self._definitions(kind)
        }
        uses = Counter(titles.values())
        return {key: f"{text} {key}" if uses[text] > 1 else text for key, text in titles.items()}

    def _tables(self) -> dict[str, str]:
        if GEOPACKAGE not in self._settings:
            return {}
        names = {
            key: re.sub(r"\W+", "_", f"{self._label} {self._algorithm.name()} {title}".lower())
            for key, title in self._titles("sink").items()
        }
        # SQLite and the GeoPackage keep these beginnings for tables of their own.
        return {
            key: re.sub("^(?=gpkg|sqlite_|rtree_)", "of_", name.strip("_"))
            for key, name in names.items()
        }

    def _files(self) -> dict[str, Path]:
        if FOLDER not in self._settings:
            return {}
        files = {}
        for key, title in self._titles("fileDestination").items():
            if key in package_keys(self._algorithm):
                continue
            words = filter(None, (self._settings.get("REFERENCE"), title, self._label))
            stem = re.sub(r'[\\/:*?"<>|.\x00-\x1f]', "_", " - ".join(words))
            # Where a parameter chooses the kind of file, the tool adds its extension.
            suffix = self._algorithm.parameterDefinition(key).defaultFileExtension()
            has_choice = len(_suffixes(self._algorithm.parameterDefinition(key))) > 1 and any(
                each.name() == "FORMAT" for each in self._algorithm.parameterDefinitions()
            )
            files[key] = Path(self._settings[FOLDER], stem if has_choice else f"{stem}.{suffix}")
        return files

    def _existing_files(self) -> Iterator[Path]:
        for key, path in self._files().items():
            suffixes = (
                [path.suffix]
                if path.suffix
                else _suffixes(self._algorithm.parameterDefinition(key))
            )
            yield from filter(Path.is_file, map(path.with_suffix, suffixes))

    def _edited(self) -> Iterator[str]:
        """Name what this run would replace, and is not as the earlier run left it."""
        digests = self._earlier.get("digests", {})
        places = {(self._settings.get(GEOPACKAGE), table) for table in self._tables().values()}
        for layer in self._project.mapLayers().values():
            is_replaced = isinstance(layer, QgsVectorLayer) and table_of(layer) in places
            if (is_replaced and layer.isEditable()) or (
                layer.id() in self._earlier.get("layers", ()) and not self._is_as_left(layer)
            ):
                yield layer.name()
        if places:
            try:
                there = {name.lower() for name in table_names(self._settings[GEOPACKAGE])}
            except SurveyError:  # The run itself says why it cannot be written.
                there = set()
            for table in there.intersection(self._tables().values()):
                if _digest_of_layer(self._open(table)) != digests.get(table):
                    yield table
        for path in self._existing_files():
            if _digest_of_file(path) != digests.get(path.name):
                yield path.name

    def _is_as_left(self, layer: QgsVectorLayer) -> bool:
        if layer.isEditable():
            return False
        digests = self._earlier.get("digests", {})
        if place := table_of(layer):
            if not Path(place[0]).exists():
                return True
            return _digest_of_layer(self._open(place[1], place[0])) == digests.get(place[1])
        # A temporary layer is empty once its project has been closed.
        return not layer.featureCount() or _digest_of_layer(layer) == digests.get(layer.id())

    def _is_in_job(self, layer: QgsVectorLayer) -> bool:
        place = table_of(layer)
        return layer.providerType() == "memory" or bool(
            place and place[1] in self._tables().values()
        )

    def _earlier_layers(self) -> list[QgsVectorLayer]:
        layers = map(self._project.mapLayer, self._earlier.get("layers", ()))
        return [layer for layer in layers if layer is not None]

    def _open(self, table: str, path: str = "") -> QgsVectorLayer:
        source = f"{path or self._settings[GEOPACKAGE]}|layername={table}"
        return QgsVectorLayer(source, table, "ogr", QgsVectorLayer.LayerOptions(False))

    def _layer_at(self, destination: Any) -> QgsVectorLayer | None:
        if not isinstance(destination, str):
            return None
        return QgsProcessingUtils.mapLayerFromString(destination, self._context, False)

    def _titled(self, title: str) -> str:
        return f"{title}{' – ' if self._subject.name else ' '}{self._label}".strip()

    def _name(self, layer: QgsVectorLayer, title: str) -> None:
        name = self._titled(title)
        others = [each for each in self._project.mapLayersByName(name) if each is not layer]
        layer.setName(f"{name}, by {self._algorithm.displayName()}" if others else name)
        # Another tool's, from the same source, would draw every label twice.
        for node in (self._project.layerTreeRoot().findLayer(each) for each in others):
            if node is not None:
                node.setItemVisibilityChecked(False)

    def _move(self, layer: QgsVectorLayer, group: QgsLayerTreeGroup) -> None:
        node = self._project.layerTreeRoot().findLayer(layer.id())
        # In this order, since QGIS removes a layer from the project with its last node.
        group.addLayer(layer)
        if node is not None:
            node.parent().removeChildNode(node)


def package_keys(algorithm: QgsProcessingAlgorithm) -> list[str]:
    """Name the outputs that are a GeoPackage, to which the tool adds and updates its own tables."""
    return [each.name() for each in algorithm.parameterDefinitions() if is_package_output(each)]


def _suffixes(definition: QgsProcessingParameterDefinition) -> list[str]:
    return list(dict.fromkeys(re.findall(r"\*(\.\w+)", definition.fileFilter())))


def _digest_of_file(path: Path) -> str:
    try:
        return sha256(path.read_bytes()).hexdigest()
    except OSError:  # Another program has it locked.
        return ""


def _digest_of_layer(layer: QgsVectorLayer) -> str:
    digest = sha256(repr(layer.fields().names()).encode())
    for feature in layer.getFeatures():
        digest.update(repr(feature.attributes()).encode() + bytes(feature.geometry().asWkb()))
    return digest.hexdigest()
