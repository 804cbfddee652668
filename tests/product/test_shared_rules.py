"""Rules for inputs and outputs, to which every algorithm is held by its sample run."""

import csv
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QTransform

from survey_tools.core.errors import SurveyError
from survey_tools.formats.table import Row, is_figure
from survey_tools.reports.fields import Field
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import FileOutput, LayerOutput, ValueOutput
from survey_tools.toolbox.base.parameters import Length
from survey_tools.toolbox.catalogue import ALGORITHMS
from survey_tools.toolbox.inputs.layer_or_file import LayerOrFile
from tests.support import OnLocalPlane, WithLengths, near
from tests.support.disks import contents, room_for
from tests.support.running import run_algorithm
from tests.support.samples import SAMPLE_RUNS

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda each: each.key)
FOOT = 0.3048


@pytest.fixture(autouse=True)
def _clear_the_project(plugin):
    yield
    QgsProject.instance().clear()


def kinds_of(algorithm):
    return {each.key: each.definition().type() for each in algorithm.inputs}


def destinations_of(algorithm):
    registered = QgsApplication.processingRegistry().algorithmById(f"surveytools:{algorithm.key}")
    return registered.destinationParameterDefinitions()


def run_briefly(algorithm, parameters):
    """Run without the report and the PDF, which are slow and hold nothing that the rest lack."""
    unwanted = {
        each.name(): ""
        for each in destinations_of(algorithm)
        if each.defaultFileExtension() in ("html", "pdf") or each.name() == "DRAWING"
    }
    return run_algorithm(algorithm.key, **parameters | unwanted)


def in_memory(path):
    layer = QgsVectorLayer(str(path), Path(path).stem)
    assert layer.isValid(), path
    return layer.materialize(QgsFeatureRequest())


def results_of(algorithm, outcome):
    found = {}
    for output in algorithm.outputs:
        value = outcome.get(output.key)
        if isinstance(output, LayerOutput):
            value = [
                row | {"geometry": row["geometry"].asWkt()} for row in outcome.rows(output.key)
            ]
            # A row may be cited by its id, which is negative until it is saved.
            value = [re.sub(r"(feature|line) -?\d+", r"\1", repr(row)) for row in value]
        elif isinstance(output, FileOutput) and value:
            # An instrument's file may hold the time of day.
            value = re.sub(rb"\d\d(:\d\d)+", b"", Path(value).read_bytes())
        found[output.key] = value
    return found


class Sample(NamedTuple):
    results: dict
    layer_keys: dict
    """For a file's parameter, that of the layer which may stand for it."""
    length_headings: set
    ends_on_local_plane: bool


@cache
def watched_sample(algorithm):
    twins, lengths = {}, set()
    read, length = LayerOrFile.read, Row._length

    def watch_read(self, job):
        twins[self.file.key] = self.layer.key
        return read(self, job)

    def watch_length(self, heading, *more):
        lengths.add(heading.text)
        return length(self, heading, *more)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LayerOrFile, "read", watch_read)
        patch.setattr(Row, "_length", watch_length)
        outcome = run_briefly(algorithm, SAMPLE_RUNS[algorithm.key]())
    layers = {key: each for key, each in outcome.items() if isinstance(each, QgsVectorLayer)}
    crss = [each.crs() for each in layers.values() if each.isSpatial()]
    results = outcome | {key: outcome.rows(key) for key in layers}
    # N is in metres in any CRS.
    return Sample(results, twins, lengths - {"n_value"}, bool(crss) and not crss[0].isValid())


def with_layers(algorithm, change):
    """Return the sample with each table as a layer in memory, to which `change` is done."""
    twins, kinds = watched_sample(algorithm).layer_keys, kinds_of(algorithm)
    sample = {
        twins.get(key, key) if str(value).endswith(".csv") else key: value
        for key, value in SAMPLE_RUNS[algorithm.key]().items()
    }
    layers = {key: change(in_memory(sample[key])) for key in sample if kinds[key] == "source"}
    if not layers:
        pytest.skip("Its sample has no table that could be a layer.")
    return sample | layers


@cache
def from_plain_layers(algorithm):
    return results_of(algorithm, run_briefly(algorithm, with_layers(algorithm, lambda same: same)))


def selected(layer):
    wanted = layer.allFeatureIds()
    assert layer.dataProvider().addFeatures([next(layer.getFeatures())])[0]
    layer.selectByIds(wanted)
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    QgsProject.instance().addMapLayer(layer)
    return selection


def half_unsaved(layer):
    later = list(layer.getFeatures())[(layer.featureCount() + 1) // 2 :]
    assert layer.dataProvider().deleteFeatures([each.id() for each in later])
    layer.startEditing()
    for feature in later:
        assert layer.addFeature(QgsFeature(feature))
    return layer


@pytest.mark.parametrize("change", [selected, half_unsaved])
@every_algorithm
def test_rows_keep_their_order(algorithm, change):
    expected = from_plain_layers(algorithm)

    outcome = run_briefly(algorithm, with_layers(algorithm, change))

    assert results_of(algorithm, outcome) == expected


def earlier_outputs(algorithm, folder):
    """Put a file at each destination. Layers are GeoJSON, whose writer reports no failure."""
    paths = {}
    for each in destinations_of(algorithm):
        suffix = "geojson" if each.type() == "sink" else each.defaultFileExtension()
        paths[each.name()] = folder / f"{each.name()}.{suffix}"
        paths[each.name()].write_text("The earlier output.")
    if not paths:
        pytest.skip("It writes no file.")
    return paths


@every_algorithm
def test_a_full_disk_is_an_error_and_leaves_the_earlier_file(run, algorithm, tmp_path):
    paths = earlier_outputs(algorithm, tmp_path)
    first, *others = paths
    parameters = SAMPLE_RUNS[algorithm.key]() | dict.fromkeys(others, "") | {first: paths[first]}
    before = contents(tmp_path)

    with pytest.raises(QgsProcessingException, match="cannot be written"), room_for(50):
        run(algorithm.key, **parameters)

    assert contents(tmp_path) == before


@every_algorithm
def test_it_replaces_no_file_until_the_run_has_succeeded(run, algorithm, tmp_path, monkeypatch):
    def fail(job):
        raise SurveyError("Too late.")

    paths = earlier_outputs(algorithm, tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(Job, "finish", fail)

    with pytest.raises(QgsProcessingException, match="Too late"):
        run(algorithm.key, **SAMPLE_RUNS[algorithm.key]() | paths)

    assert contents(tmp_path) == before


def crs_in_feet(crs):
    definition = QgsCoordinateReferenceSystem(crs).toProj().replace("+units=m", "+units=ft")
    wkt = QgsCoordinateReferenceSystem.fromProj(definition).toWkt()
    return QgsCoordinateReferenceSystem.fromWkt(re.sub('"[^"]*"', '"Grid in feet"', wkt, count=1))


def table_in_feet(path, lengths, folder):
    """Convert a table of coordinates. Any other keeps its metres, and says so in its headings."""
    header, *rows = csv.reader(Path(path).read_text(encoding="utf-8-sig").splitlines())
    if "easting" in header:
        rows = [
            [
                float(cell) / FOOT if cell and name in lengths else cell
                for name, cell in zip(header, row)
            ]
            for row in rows
        ]
    elif any(map(is_figure, header)):
        header, *rows = (
            [float(cell) / FOOT if "." in cell else cell for cell in row] for row in (header, *rows)
        )
    else:
        header = [f"{name} (m)" if name in lengths else name for name in header]
    with (folder / Path(path).name).open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([header, *rows])
    return folder / Path(path).name


def layer_in_feet(layer, lengths):
    if not layer.crs().isValid():
        return layer
    layer.startEditing()
    for feature in layer.getFeatures():
        shape = feature.geometry()
        shape.transform(QTransform.fromScale(1 / FOOT, 1 / FOOT), 0, 1 / FOOT)
        feature.setGeometry(shape)
        for name in {*lengths, "easting", "northing"} & set(layer.fields().names()):
            feature[name] = float(feature[name]) / FOOT if feature[name] else feature[name]
        layer.updateFeature(feature)
    assert layer.commitChanges()
    layer.setCrs(crs_in_feet(layer.crs()))
    return layer


def sample_in_feet(algorithm, folder):
    sample, kinds = SAMPLE_RUNS[algorithm.key](), kinds_of(algorithm)
    lengths, feet = watched_sample(algorithm).length_headings, {}
    for each in algorithm.inputs:
        value, kind = sample.get(each.key, each.default), kinds[each.key]
        if value is None or isinstance(value, OnLocalPlane):
            continue
        if isinstance(getattr(each, "_inner", each), Length):
            feet[each.key] = value / FOOT
        elif isinstance(value, WithLengths):
            feet[each.key] = value.in_unit(FOOT)
        elif kind == "crs":
            feet[each.key] = crs_in_feet(value)
        elif kind == "point":
            easting, northing, crs = re.fullmatch(r"(.+),(\S+)(?: \[(.+)\])?", value).groups()
            feet[each.key] = f"{float(easting) / FOOT},{float(northing) / FOOT}"
            feet |= {"CRS": crs_in_feet(crs)} if crs else {}
        elif kind == "source" and (layer := in_memory(value)).isSpatial():
            feet[each.key] = layer_in_feet(layer, lengths)
        elif kind in ("source", "file") and str(value).endswith(".csv"):
            feet[each.key] = table_in_feet(value, lengths, folder)
    crss = [each.crs() if isinstance(each, QgsVectorLayer) else each for each in feet.values()]
    if not any(isinstance(each, QgsCoordinateReferenceSystem) and each.isValid() for each in crss):
        pytest.skip("Its sample is on a local plane, which is in metres.")
    return sample | feet


def in_unit(value, kind, unit):
    """Return what a result in metres should be in a unit. Text may name a length, so is left out."""
    if not isinstance(value, float):
        return None if isinstance(value, str) else value
    feet = Field("value", "Value", kind, lambda same: same).reader(unit)(value)
    # The blocks and contours that check a volume are of a round size in either unit.
    share = {"VOLUME": 1e-3, "AREA": 1e-6, "NUMBER": 1e-5, "BEARING": 1e-5}.get(kind.name, 0)
    return near(feet, 1e-4 + share * abs(feet))


def not_text(value):
    return None if isinstance(value, str) else value


@every_algorithm
def test_a_run_in_feet_is_the_run_in_metres(algorithm, tmp_path):
    sample = watched_sample(algorithm)
    metres, unit = sample.results, 1.0 if sample.ends_on_local_plane else FOOT

    try:
        feet = run_briefly(algorithm, sample_in_feet(algorithm, tmp_path))
    except QgsProcessingException as refusal:
        # A tool that is tied to certain grids may refuse this one, but must say so.
        if "Grid in feet" in str(refusal) and "Traceback" not in str(refusal):
            return
        raise

    for output in algorithm.outputs:
        if isinstance(output, ValueOutput):
            assert not_text(feet[output.key]) == in_unit(metres[output.key], output.kind, unit), (
                output.key
            )
        elif isinstance(output, LayerOutput):
            rows, expected = feet.rows(output.key), metres[output.key]
            assert len(rows) == len(expected), output.key
            for row, wanted in zip(rows, expected):
                for field in output.fields:
                    assert not_text(row[field.name]) == in_unit(
                        wanted[field.name], field.kind, unit
                    ), (
                        output.key,
                        field.name,
                    )
                start, wanted_start = (each["geometry"].vertexAt(0) for each in (row, wanted))
                if not wanted_start.isEmpty():
                    assert wanted_start.distance(start.x() * unit, start.y() * unit) < 1e-4, (
                        output.key
                    )
