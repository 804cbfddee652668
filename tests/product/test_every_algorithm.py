"""What holds for every algorithm of the toolbox."""

import threading
from pathlib import Path

import pyproj
import pytest
from qgis.core import (
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtSvg import QSvgRenderer

from survey_tools.toolbox.base.outputs import LayerOutput
from survey_tools.toolbox.catalogue import ALGORITHMS
from tests.support.background import run_in_background
from tests.support.samples import SAMPLE_RUNS

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda each: each.key)


@every_algorithm
def test_it_explains_itself(algorithm):
    assert QSvgRenderer(algorithm().svgIconPath()).isValid()
    assert len(algorithm.search_tags) >= 3
    assert len(algorithm.help_paragraphs()) >= 2
    for each in (*algorithm.inputs, *algorithm.outputs):
        assert each.help_text.endswith("."), each.key
    keys = [each.key for each in (*algorithm.inputs, *algorithm.outputs)]
    assert len(keys) == len(set(keys))


@every_algorithm
def test_its_sample_gives_every_output_with_aliases(run, algorithm):
    outcome = run(algorithm.key, **SAMPLE_RUNS[algorithm.key]())

    assert outcome.keys() == {output.key for output in algorithm.outputs}
    for output in algorithm.outputs:
        if isinstance(output, LayerOutput):
            layer = outcome[output.key]
            assert isinstance(layer, QgsVectorLayer)
            for field in output.fields:
                assert layer.fields().field(field.name).alias().startswith(field.alias)
    if "REPORT" in outcome:
        assert Path(outcome["REPORT"]).stat().st_size > 0


@every_algorithm
def test_it_leaves_pyproj_to_the_computing_thread(run, algorithm, monkeypatch):
    threads = set()

    def watched(method):
        def record(*arguments, **keywords):
            threads.add(threading.current_thread().name.rpartition("_")[0])
            return method(*arguments, **keywords)

        return record

    parameters = SAMPLE_RUNS[algorithm.key]()
    for owner, name in (
        (pyproj.CRS, "__init__"),
        (pyproj.Transformer, "__init__"),
        (pyproj.Transformer, "transform"),
    ):
        monkeypatch.setattr(owner, name, watched(getattr(owner, name)))
    run(algorithm.key, **parameters)

    assert threads <= {"survey_tools"}


@pytest.mark.pitfall("QGIS crashes on the second run")
@every_algorithm
def test_it_survives_twenty_runs_as_a_background_task(plugin, algorithm):
    parameters = SAMPLE_RUNS[algorithm.key]()

    for _ in range(20):
        assert run_in_background(algorithm.key, parameters).keys() == {
            each.key for each in algorithm.outputs
        }
    QgsProject.instance().clear()
