"""The shipped models."""

import subprocess
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)

from survey_tools.toolbox.listing import MODEL_FILES
from survey_tools.toolbox.models import ShippedModel
from survey_tools.toolbox.window.settings import SETTINGS
from tests.support import near, sample_job
from tests.support.background import run_in_background
from tests.support.layers import rows_of
from tests.support.model_runs import MODEL_RUNS
from tests.window import jobs


def text_of(pdf):
    return subprocess.run(
        ["pdftotext", "-raw", pdf, "-"], capture_output=True, text=True, check=True
    ).stdout


@pytest.fixture
def run_model(plugin):
    outcomes = []
    QgsProject.instance().clear()

    def run(name, **changes):
        outcomes.append(run_in_background(name, MODEL_RUNS[name] | changes))
        return outcomes[-1]

    yield run
    outcomes.clear()
    QgsProject.instance().clear()


@pytest.mark.parametrize("path", MODEL_FILES.values(), ids=lambda path: path.stem)
def test_it_is_valid_for_the_designer_and_explains_itself(plugin, path):
    model = QgsProcessingModelAlgorithm()

    assert model.fromFile(str(path))
    assert model.validate() == (True, [])
    registered = QgsApplication.processingRegistry().algorithmById(f"surveytools:{path.stem}")
    assert registered.displayName() == model.name()
    assert registered.shortDescription()
    assert Path(registered.svgIconPath()).exists()
    for name in model.parameterComponents():
        assert model.helpContent()[name].endswith("."), name


@pytest.mark.parametrize("path", MODEL_FILES.values(), ids=lambda path: path.stem)
def test_every_setting_of_a_job_reaches_each_step_that_takes_it(plugin, path):
    model = ShippedModel(path.stem)
    for step in model.childAlgorithms().values():
        for key, setting in SETTINGS.items():
            # Later steps have the CRS from their layers.
            if key == "CRS" or not setting.fills(step.algorithm().parameterDefinition(key)):
                continue
            (source,) = step.parameterSources()[key]
            assert setting.fills(model.parameterDefinition(key)), key
            assert (
                source.parameterName() == key
                or source.outputName() == "SITE_CSF"
                or f"@{key}" in source.expression()
            ), (step.childId(), key)


@pytest.mark.parametrize("name", ["fieldbooktoplan", "oldplantonewlots"])
def test_a_plan_takes_the_jobs_tolerance_and_csf(run_model, name):
    usual = run_model(name)
    assert "0.999874" in text_of(usual["plan:OUTPUT"])

    strict = run_model(name, ANGULAR_TOLERANCE=0.1, CSF=0.999871)

    assert (usual["traverse:PASSED"], strict["traverse:PASSED"]) == (True, False)
    assert "0.999871" in text_of(strict["plan:OUTPUT"])


def test_field_book_to_plan_where_n_is_nought(run_model, write):
    files = {
        "FIELD_BOOK": write("day1.csv", jobs.BOOK),
        "CONTROL": write("marks.csv", jobs.CONTROL),
    }

    lot = "POLYGON((499910 6200010,499950 6200010,499950 6200040,499910 6200010))"
    files["LOTS"] = write("lots.csv", f'name,WKT\n1,"{lot}"\n')

    outcome = run_model("fieldbooktoplan", **files, DATUM_FROM="K2", DATUM_TO="K3")

    assert outcome["traverse:PASSED"] is True
    assert "0.999600" in text_of(outcome["plan:OUTPUT"])


def test_field_book_to_plan(run_model):
    outcome = run_model("fieldbooktoplan")

    assert (outcome["traverse:PASSED"], outcome["plan:PASSED"]) == (True, True)
    text = text_of(outcome["plan:OUTPUT"])
    assert "PM102 683 031.466 6 305 061.208 B 2 SCIMS FOUND" in text
    assert all(name in text for name in ("C1", "C4", "RM1", "RM2"))
    assert "FAIL" not in text
    assert outcome.context.getMapLayer(outcome["traverse:LEGS"]).labelsEnabled()
    assert len(QgsProject.instance().layoutManager().printLayouts()) == 1


def test_field_book_to_plan_from_the_observation_table_with_its_details(run_model, run, tmp_path):
    run("importfieldbook", FIELD_BOOK=sample_job.GSI, OBSERVATIONS=str(tmp_path / "book.gpkg"))
    files = {"plan:DXF": tmp_path / "plan.dxf", "plan:LANDXML": tmp_path / "plan.xml"}

    outcome = run_model(
        "fieldbooktoplan",
        FIELD_BOOK=None,
        OBSERVATIONS=tmp_path / "book.gpkg",
        REFERENCE="JOB-4471",
        **files,
    )

    assert outcome["plan:PASSED"]
    assert "JOB-4471" in text_of(outcome["plan:OUTPUT"])
    assert 'surveyorReference="JOB-4471"' in files["plan:LANDXML"].read_text(encoding="utf-8")
    assert "LOT_OUTLINES" in files["plan:DXF"].read_text(encoding="utf-8")


def test_a_failed_closure_shows_in_the_results_the_log_and_the_plan(run_model, write):
    control = write(
        "control.csv", sample_job.CONTROL.read_text().replace("683352.904", "683353.204")
    )

    outcome = run_model("fieldbooktoplan", CONTROL=control)

    assert (outcome["traverse:PASSED"], outcome["plan:PASSED"]) == (False, False)
    assert "Linear misclose" in outcome.errors
    assert "FAIL" in text_of(outcome["plan:OUTPUT"])


def test_gda94_marks_to_schedule(run_model):
    outcome = run_model("gda94toschedule")

    marks = outcome.context.getMapLayer(outcome["schedule:OUTPUT"])
    assert marks.crs().authid() == sample_job.CRS
    for row in rows_of(marks):
        assert (row["easting"], row["northing"], row["height"]) == near(
            sample_job.TRUTH[row["name"]], 0.001
        )
    assert "EPSG:8048" in outcome["transform:OPERATION"]
    assert "GDA2020" in Path(outcome["schedule:REPORT"]).read_text(encoding="utf-8")


def test_alignment_to_instrument_file(run_model, run):
    outcome = run_model("alignmenttoinstrument")

    pegs = rows_of(outcome.context.getMapLayer(outcome["radial:OUTPUT"]))
    read_back = run("importpoints", INPUT=outcome["export:OUTPUT"], CRS=sample_job.CRS).named(
        "OUTPUT"
    )
    assert len(pegs) == len(read_back) > 20
    for peg in pegs:
        position = [read_back[peg["name"]][axis] for axis in ("easting", "northing")]
        assert position == near([peg["easting"], peg["northing"]], 0.0005)


def test_a_models_layers_arrive_with_names_that_people_read(run_model):
    to_load = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())

    outcome = run_model("gda94toschedule", **{"schedule:OUTPUT": to_load})

    (details,) = outcome.context.layersToLoadOnCompletion().values()
    assert details.name in ("Scale factors", "Marks on MGA2020")
