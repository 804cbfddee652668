"""What every tool's dialog and tables hold to."""

import pytest
from qgis.core import QgsApplication, QgsProcessingException

from survey_tools.toolbox.base.outputs import LayerOutput
from survey_tools.toolbox.catalogue import ALGORITHMS
from survey_tools.toolbox.window.alternatives import alternatives, needed_keys
from tests.support import near, sample_job
from tests.support.samples import SAMPLE_RUNS
from tests.window.jobs import BLUNDERED_BOOK, CONTROL, TRUE_A

KINDS = ["source", "raster", "file"]


def tools():
    provider = QgsApplication.processingRegistry().providerById("surveytools")
    return [each.create() for each in provider.algorithms()]


def test_every_this_or_that_runs_from_a_layer_to_a_file_to_what_is_typed(plugin):
    for tool in tools():
        for group in alternatives(tool):
            ranks = [[*KINDS, each.type()].index(each.type()) for each in group]
            assert ranks == sorted(ranks), (tool.name(), group[0].name())
            assert not group[0].description().startswith("or "), tool.name()


def test_a_tool_is_refused_without_what_its_dialog_shows_as_needed(run):
    for tool in (each for each in tools() if each.name() in SAMPLE_RUNS):
        for group in alternatives(tool):
            keys = {each.name() for each in group}
            if keys <= needed_keys(tool):
                rest = {
                    key: each for key, each in SAMPLE_RUNS[tool.name()]().items() if key not in keys
                }
                with pytest.raises(QgsProcessingException):
                    run(tool.name(), **rest)


def test_no_table_has_two_columns_of_one_heading():
    for output in (each for tool in ALGORITHMS for each in tool.outputs):
        if isinstance(output, LayerOutput):
            headings = [
                (field.alias, field.name.endswith(("_deg", "_sec"))) for field in output.fields
            ]
            assert len(headings) == len(set(headings)), output.title


@pytest.mark.parametrize(("field", "value"), [("hz", "251 33 54"), ("hz_deg", 251.565)])
def test_one_edit_mends_a_reading(run, write, field, value):
    table = run("importfieldbook", FIELD_BOOK=write("book.csv", BLUNDERED_BOOK))["OBSERVATIONS"]
    table.startEditing()
    table.changeAttributeValue(4, table.fields().indexOf(field), value)
    assert table.commitChanges()

    outcome = run(
        "traverse", OBSERVATIONS=table, CONTROL_FILE=write("c.csv", CONTROL), CRS="EPSG:7855"
    )

    a = outcome.named("STATIONS")["A"]
    assert (a["easting"], a["northing"]) == near(TRUE_A, 0.001)


def test_the_mga_transformation_has_a_report_with_or_without_its_layer(run):
    outcome = run("transformmga", **SAMPLE_RUNS["transformmga"]() | {"OUTPUT": None})

    assert "EPSG:8048" in outcome.report
    assert "mga94_marks.csv" in outcome.report
    cells = outcome.report.partition(" PM102 ")[2].split()
    new = [float(each) for each in cells[:6] if abs(float(each)) > 1e5][2:]
    assert new == near(sample_job.TRUTH["PM102"][:2], 0.0011)
