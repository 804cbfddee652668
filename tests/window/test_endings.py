"""The last line of the log, the report's heading, and what a GeoPackage keeps."""

import pytest
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer

from survey_tools.toolbox.base import endings
from survey_tools.toolbox.base.details import SCOPE
from tests.support import sample_job
from tests.support.background import run_in_background
from tests.support.model_runs import MODEL_RUNS
from tests.window.jobs import BLUNDERED_BOOK, BOOK, CONTROL


@pytest.fixture
def heard():
    told = []
    endings.LISTENERS.append(told.append)
    yield told
    endings.LISTENERS.remove(told.append)
    QgsProject.instance().clear()


@pytest.fixture
def traverse(run, write):
    def run_traverse(book=BOOK, **changes):
        files = {"FIELD_BOOK": write("day1.csv", book), "CONTROL_FILE": write("marks.csv", CONTROL)}
        return run("traverse", **files | {"CRS": "EPSG:7855"} | changes)

    return run_traverse


@pytest.mark.parametrize("report", ["TEMPORARY_OUTPUT", None])
def test_the_log_ends_with_the_verdict_and_its_cause(traverse, report):
    assert traverse(REPORT=report).verdict.startswith("Passed: The traverse closes")
    failed = traverse(BLUNDERED_BOOK, REPORT=report).verdict
    assert failed.startswith("Failed: ")
    assert "FAILED" not in failed
    assert "angle at A" in failed


def test_a_run_that_nothing_checks_is_incomplete(traverse):
    open_traverse = "".join(BOOK.splitlines(keepends=True)[:5])

    assert traverse(open_traverse).verdict.startswith("Incomplete: ")


def test_a_tool_that_checks_nothing_says_what_it_did(run, write):
    outcome = run("importfieldbook", FIELD_BOOK=write("day1.csv", BOOK))

    assert outcome.verdict == "Finished: Read 8 pointings from day1.csv."


def test_a_refusal_is_told_to_the_window(traverse, heard):
    with pytest.raises(QgsProcessingException):
        traverse(CRS="EPSG:4326")

    assert [each.status for each in heard] == [endings.Status.STOPPED]
    assert "not a map grid" in heard[0].cause


def test_a_model_has_one_verdict_which_is_that_of_its_worst_step(plugin, write, heard):
    control = write("c.csv", sample_job.CONTROL.read_text().replace("683352.904", "683353.204"))

    outcome = run_in_background(
        "fieldbooktoplan", MODEL_RUNS["fieldbooktoplan"] | {"CONTROL": control}
    )

    assert [each.status for each in heard] == [endings.Status.FAILED]
    assert heard[0].report == outcome["traverse:REPORT"]
    assert outcome.verdict.startswith("Failed: ")
    assert "misclose" in outcome.verdict


def test_a_model_that_is_refused_tells_its_steps_reason(run, heard):
    with pytest.raises(QgsProcessingException):
        run("fieldbooktoplan", **MODEL_RUNS["fieldbooktoplan"] | {"CRS": "EPSG:4326"})

    assert [each.status for each in heard] == [endings.Status.STOPPED]
    assert "not a map grid" in heard[0].cause


def test_a_models_layers_have_aliases_of_which_no_step_warns(plugin, heard):
    outcome = run_in_background("fieldbooktoplan", MODEL_RUNS["fieldbooktoplan"])

    assert "Aliases" not in outcome.log
    stations = outcome.context.getMapLayer(outcome["traverse:STATIONS"])
    assert stations.fields().field("easting").alias() == "Easting"


def test_a_report_is_headed_by_the_job_and_names_its_inputs(traverse, heard):
    for key, text in (("REFERENCE", "24-117"), ("SURVEYOR", "<b>Party 2</b>")):
        QgsProject.instance().writeEntry(SCOPE, f"settings/{key}", text)

    outcome = traverse()

    for text in ("Job number 24-117", "Surveyor <b>Party 2</b>", "day1.csv", "marks.csv"):
        assert text in outcome.report
    assert "<b>" not in outcome.html
    assert "Checked by" in outcome.report


def test_a_geopackage_opened_afresh_has_its_styles_and_aliases(traverse, tmp_path):
    package = tmp_path / "job.gpkg"
    for _ in range(2):
        traverse(
            STATIONS=f"ogr:dbname='{package}' table=\"stations\" (geom)",
            LEGS=tmp_path / "legs.gpkg",
        )

    for source in (f"{package}|layername=stations", str(tmp_path / "legs.gpkg")):
        layer = QgsVectorLayer(source)
        assert layer.labelsEnabled()
        assert layer.renderer().type() == "RuleRenderer"
        assert layer.fields().field("suspect").alias() == "Suspect"
    assert QgsVectorLayer(f"{package}|layername=layer_styles").featureCount() == 1


def test_a_geopackage_has_its_styles_while_the_runs_own_layer_is_open(plugin, write, tmp_path):
    files = {"FIELD_BOOK": write("day1.csv", BOOK), "CONTROL_FILE": write("marks.csv", CONTROL)}
    legs = str(tmp_path / "legs.gpkg")

    outcome = run_in_background("traverse", files | {"CRS": "EPSG:7855", "LEGS": legs})

    assert outcome.context.temporaryLayerStore().count()
    assert QgsVectorLayer(legs).labelsEnabled()
