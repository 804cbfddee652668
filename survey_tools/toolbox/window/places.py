"""The names of a run's tables in the job's GeoPackage, and of its files in the job's folder."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsProcessingAlgorithm, QgsProcessingParameterDefinition

from survey_tools.toolbox.base.destinations import is_package_output
from survey_tools.toolbox.window.settings import FOLDER, GEOPACKAGE


class JobPlaces:
    """The places in a job for the run of a tool that has a label, such as 'day1 (2)'."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, settings: Mapping[str, str], label: str
    ) -> None:
        self._algorithm, self._settings, self._label = algorithm, settings, label

    def destinations(self) -> dict[str, str]:
        """Return the place in the job for each output that the job has a place for."""
        places = {key: path.as_posix() for key, path in self.files.items()}
        if GEOPACKAGE in self._settings:
            places |= dict.fromkeys(package_keys(self._algorithm), self._settings[GEOPACKAGE])
        for key, table in self.tables.items():
            uri = QgsDataSourceUri()
            uri.setDatabase(self._settings[GEOPACKAGE])
            uri.setDataSource("", table, "geom")
            places[key] = f"ogr:{uri.uri().strip()}"
        return places

    def results_among(self, outputs: Sequence[str]) -> dict[str, str]:
        """Return, by their keys, the job's tables and files that are among some destinations."""
        tables = {
            key: each
            for key, table in self.tables.items()
            for each in outputs
            if each.endswith(f"|layername={table}")
        }
        return tables | {
            key: each
            for key, path in self.files.items()
            for each in outputs
            if path in (Path(each), Path(each).with_suffix(""))
        }

    @cached_property
    def tables(self) -> dict[str, str]:
        """The tables in the job's GeoPackage, by their outputs' keys."""
        if GEOPACKAGE not in self._settings:
            return {}
        names = {
            key: _table_name(f"{self._label} {self._algorithm.name()} {title}")
            for key, title in _titles(self._algorithm, "sink").items()
        }
        # SQLite and the GeoPackage keep these beginnings for tables of their own.
        return {key: re.sub("^(?=gpkg|sqlite_|rtree_)", "of_", name) for key, name in names.items()}

    @cached_property
    def files(self) -> dict[str, Path]:
        """The files in the job's folder, by their outputs' keys."""
        if FOLDER not in self._settings:
            return {}
        files = {}
        for key, title in _titles(self._algorithm, "fileDestination").items():
            if key in package_keys(self._algorithm):
                continue
            words = filter(None, (self._settings.get("REFERENCE"), title, self._label))
            stem = _file_name(" - ".join(words))
            # Where a parameter chooses the kind of file, the tool adds its extension.
            suffix = self._algorithm.parameterDefinition(key).defaultFileExtension()
            has_choice = len(_suffixes(self._algorithm.parameterDefinition(key))) > 1 and any(
                each.name() == "FORMAT" for each in self._algorithm.parameterDefinitions()
            )
            files[key] = Path(self._settings[FOLDER], stem if has_choice else f"{stem}.{suffix}")
        return files

    def existing_files(self) -> Iterator[Path]:
        """Yield those of its files that are there already, of any kind that they may be."""
        for key, path in self.files.items():
            suffixes = (
                [path.suffix]
                if path.suffix
                else _suffixes(self._algorithm.parameterDefinition(key))
            )
            yield from filter(Path.is_file, map(path.with_suffix, suffixes))


def is_job_place(algorithm: QgsProcessingAlgorithm, key: str, destination: str) -> bool:
    """Tell whether an output's destination is named as it would be in a job, this one or another."""
    definition = algorithm.parameterDefinition(key)
    title = _titles(algorithm, definition.type())[key]
    if definition.type() == "sink":
        table = QgsDataSourceUri(destination.removeprefix("ogr:")).table()
        return bool(table.endswith(_table_name(f"{algorithm.name()} {title}")))
    return bool(
        re.search(rf"(^| - ){re.escape(_file_name(title))}( - | ?\(|$)", Path(destination).stem)
    )


def _titles(algorithm: QgsProcessingAlgorithm, kind: str) -> dict[str, str]:
    """Return a title for each output of a kind, which no other output of the tool has."""
    titles = {
        each.name(): re.sub(r"^Report: (.*)", r"\1", each.description())
        for each in algorithm.destinationParameterDefinitions()
        if each.type() == kind
    }
    uses = Counter(titles.values())
    return {key: f"{text} {key}" if uses[text] > 1 else text for key, text in titles.items()}


def _table_name(words: str) -> str:
    return re.sub(r"\W+", "_", words.lower()).strip("_")


def _file_name(words: str) -> str:
    return re.sub(r'[\\/:*?"<>|.\x00-\x1f]', "_", words)


def package_keys(algorithm: QgsProcessingAlgorithm) -> list[str]:
    """Name the outputs that are a GeoPackage, to which the tool adds and updates its own tables."""
    return [each.name() for each in algorithm.parameterDefinitions() if is_package_output(each)]


def _suffixes(definition: QgsProcessingParameterDefinition) -> list[str]:
    return list(dict.fromkeys(re.findall(r"\*(\.\w+)", definition.fileFilter())))
