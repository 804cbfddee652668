"""Filing a run in the job: its name, its layers, and what becomes of its earlier run."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from survey_tools.core.errors import SurveyError
from survey_tools.toolbox.base.destinations import unwrapped
from survey_tools.toolbox.base.geopackages import table_names
from survey_tools.toolbox.base.kept_layers import table_of
from survey_tools.toolbox.sheets.properties import find_layout
from survey_tools.toolbox.window import records
from survey_tools.toolbox.window.alternatives import FILES_AND_LAYERS
from survey_tools.toolbox.window.places import JobPlaces
from survey_tools.toolbox.window.settings import FOLDER, GEOPACKAGE, read_settings
from survey_tools.toolbox.window.subjects import FILED_NAME, RunSubject, subject_of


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
        home = Path(project.absolutePath())
        # The reports may have a folder of their own within the job's.
        root = home if project.absolutePath() and home in self._folder.parents else self._folder
        self._subject = subject_of(algorithm, parameters, self._context, root)
        self._layout_name = _layout_name(algorithm, parameters)
        self.spared: list[str] = []
        """What the user has changed, and this run therefore leaves alone."""
        earlier = records.read_records(project)
        self._read = records.digests_read(earlier, self._inputs(parameters))
        for number in count(1):
            self._label = f"{self._subject.name} {f'({number})' * (number > 1)}".strip()
            self._key = f"{algorithm.name()}/{self._label}"
            self.places = JobPlaces(algorithm, self._settings, self._label)
            self._earlier = earlier.get(self._key, {"subject": self._subject})
            if RunSubject(*self._earlier["subject"]) != self._subject or self._is_taken(earlier):
                continue
            edited = list(self._edited()) if is_thorough else []
            if not edited:
                break
            self.spared += edited[:1]

    def file(self, results: Mapping[str, Any], *, is_whole: bool = True) -> list[QgsVectorLayer]:
        """Group, name and return the layers of a run, and drop those that they replace.

        A model that stopped is not whole: what its later steps wrote before stays, out of date.
        """
        if is_whole and (layout := self._layout()) is not None:
            layout.setCustomProperty(records.RUN, self._key)
        layers = {
            definition: self._kept_layer(layer)
            for definition in self._algorithm.destinationParameterDefinitions()
            if definition.type() == "sink"
            and (layer := self._layer_at(results.get(definition.name()))) is not None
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
            self._hide_rivals(layer, definition.description())
        own = [layer for definition, layer in layers.items() if is_ours[definition]]
        self._record([each for each in results.values() if isinstance(each, str)], own, is_whole)
        return list(layers.values())

    def written_before(self) -> set[str]:
        """Name the outputs that the earlier run wrote, which this one should not leave behind."""
        stems = {Path(name).stem for name in self._earlier.get("digests", ())}
        tables = {key for key, table in self.places.tables.items() if table in stems}
        return tables | {key for key, path in self.places.files.items() if path.stem in stems}

    def left_behind(self) -> list[str]:
        """Name the files that are still those of an earlier run, once this one is filed."""
        left = records.read_records(self._project).get(self._key, {}).get("left", ())
        return [name for name in left if (self._folder / name).is_file()]

    def to_run_again(self) -> list[str]:
        """Name the runs before or after this one that are out of date, unless they were deleted."""
        runs = records.read_records(self._project)
        stale = (runs[key] for key in records.to_run_again(runs, self._key))
        return [
            run["title"]
            for run in stale
            if any(self._project.mapLayer(each) is not None for each in run["layers"])
            or any((self._folder / name).is_file() for name in run["digests"])
        ]

    def layout_of_another(self) -> str:
        """Say so if this run would redraw the layout of another, or else nothing."""
        layout = self._layout()
        key = None if layout is None else layout.customProperty(records.RUN)
        other = records.read_records(self._project).get(key or self._key)
        if layout is None or other is None or key in (None, self._key):
            return ""
        return f"The layout '{layout.name()}' holds the sheets of {other['title']}"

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
        results, tables = self.places.results_among(outputs), self.places.tables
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
            "left": [name for name in digests if name not in written],
            "is_whole": is_whole,
        }
        records.write_record(self._project, self._key, record)

    def _layout(self) -> QgsPrintLayout | None:
        return find_layout(self._project, self._layout_name) if self._layout_name else None

    def _is_taken(self, runs: records.Records) -> bool:
        """Tell whether another tool's run has a file of the same name, as two models' plans may."""
        names = {path.name for path in self.places.files.values()}
        return any(names & run["digests"].keys() for key, run in runs.items() if key != self._key)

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

    def _edited(self) -> Iterator[str]:
        """Name what this run would replace, and is not as the earlier run left it."""
        digests = self._earlier.get("digests", {})
        places = {(self._settings.get(GEOPACKAGE), table) for table in self.places.tables.values()}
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
            for table in there.intersection(self.places.tables.values()):
                if _digest_of_layer(self._open(table)) != digests.get(table):
                    yield table
        for path in self.places.existing_files():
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
            place and place[1] in self.places.tables.values()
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
        layer.setCustomProperty(FILED_NAME, layer.name())

    def _hide_rivals(self, layer: QgsVectorLayer, title: str) -> None:
        """Show a layer in place of another tool's from the same source, or labels would be doubled."""
        root = self._project.layerTreeRoot()
        rivals = [
            node
            for key, run in records.read_records(self._project).items()
            if not key.startswith(f"{self._algorithm.name()}/")
            and RunSubject(*run["subject"]).origin == self._subject.origin
            for node in map(root.findLayer, run["layers"])
            if node is not None and node.isVisible() and node.name().startswith(f"{title} – ")
        ]
        if rivals and (own := root.findLayer(layer)) is not None:
            own.setItemVisibilityChecked(True)
            for node in rivals:
                node.setItemVisibilityChecked(False)

    def _move(self, layer: QgsVectorLayer, group: QgsLayerTreeGroup) -> None:
        node = self._project.layerTreeRoot().findLayer(layer.id())
        # In this order, since QGIS removes a layer from the project with its last node.
        group.addLayer(layer)
        if node is not None:
            node.parent().removeChildNode(node)


def _layout_name(algorithm: QgsProcessingAlgorithm, parameters: Mapping[str, Any]) -> str:
    """Return the name of the layout that a run draws, or nothing if its tool draws no sheets."""
    if algorithm.parameterDefinition("PAPER") is None:
        return ""
    names = (str(parameters.get(key) or "").strip() for key in ("LAYOUT", "TITLE"))
    return next(filter(None, names), algorithm.parameterDefinition("TITLE").defaultValue())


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
