"""What was made with a release works in every later one. Nothing in tests/released/ is ever edited."""

import shutil

import pytest
from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProject,
    QgsVectorLayer,
)

from scripts import interface
from survey_tools.toolbox.window.settings import follow_moved_job, read_settings
from tests.plan import pdfs
from tests.support import EXAMPLES, PROJECT, near, sample_job
from tests.support.layers import rows_of
from tests.support.model_runs import MODEL_RUNS

RELEASED = PROJECT / "tests" / "released"
every_release = pytest.mark.parametrize(
    "release", sorted(RELEASED.iterdir()), ids=lambda path: path.name
)


def assert_true(rows, tolerance):
    assert len(rows) == len(sample_job.ROUTE)
    for row in rows:
        assert (row["easting"], row["northing"], row["height"]) == near(
            sample_job.TRUTH[row["name"]], tolerance
        )


def requires_less(promise, kept):
    """A parameter that was required may become optional."""
    name, _, then = promise.partition(" requires ")
    now = (each.partition(" requires ")[2] for each in kept if each.startswith(f"{name} requires "))
    return any(set(each.split(", ")) <= {*then.split(", "), "nothing"} for each in now)


@every_release
def test_no_promise_is_broken(plugin, release):
    promised = (release / "interface.txt").read_text(encoding="utf-8").splitlines()
    kept = set(interface.promises())

    assert [each for each in promised if each not in kept and not requires_less(each, kept)] == []


@every_release
def test_its_saved_model_is_valid_and_runs(plugin, release, tmp_path):
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(release / "field_book_to_plan.model3"))
    parameters = {key: str(value) for key, value in MODEL_RUNS["fieldbooktoplan"].items()}
    parameters |= {
        each.name(): "TEMPORARY_OUTPUT" for each in model.destinationParameterDefinitions()
    }

    results = processing.run(model, parameters)

    QgsProject.instance().clear()
    assert model.validate() == (True, [])
    assert results["plan:PASSED"] is True
    assert_true(rows_of(results["traverse:STATIONS"]), 0.003)


@every_release
def test_its_observation_table_gives_the_traverse(run, release):
    outcome = run(
        "traverse",
        OBSERVATIONS=release / "observations.csv",
        CONTROL_FILE=sample_job.CONTROL,
        CRS=sample_job.CRS,
    )

    assert_true(outcome.rows("STATIONS"), 0.003)
    assert not outcome.warnings


@every_release
def test_its_site_grid_gives_the_site_coordinates(run, release):
    marks = EXAMPLES / "transformation" / "mga94_marks.csv"

    outcome = run("applysitegrid", INPUT=marks, SITE_GRID=release / "site_grid.json")

    row = outcome.named("OUTPUT")["PM104"]
    assert (row["easting"], row["northing"]) == near((1425.935, 5126.847), 0.003)


def test_the_saved_model_of_a_subdivision_is_valid(plugin):
    model = QgsProcessingModelAlgorithm()

    assert model.fromFile(str(RELEASED / "1.1.0" / "old_plan_to_new_lots.model3"))
    assert model.validate() == (True, [])


@pytest.fixture
def job(plugin, tmp_path):
    """The folder of a job that the window of 1.1.0 made, moved to another place and opened."""
    folder = shutil.copytree(RELEASED / "1.1.0" / "job", tmp_path / "job")
    assert QgsProject.instance().read(str(folder / "job.qgz"))
    follow_moved_job(QgsProject.instance())
    yield folder
    QgsProject.instance().clear()


def test_a_saved_job_has_its_settings_its_layers_and_its_plan(job):
    project = QgsProject.instance()
    exporter = QgsLayoutExporter(project.layoutManager().layoutByName("Plan of Lot 12"))
    settings = exporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText

    exporter.exportToPdf(str(job / "plan.pdf"), settings)

    assert read_settings(project) == {
        "REFERENCE": "24-117",
        "LOCALITY": "Simulated site",
        "JOB_FOLDER": job.as_posix(),
        "JOB_GEOPACKAGE": (job / "job.gpkg").as_posix(),
        "CRS": "EPSG:7855",
        "CONTROL_FILE": (job / "control.csv").as_posix(),
        "CSF": "0.999874",
        "LINEAR_TOLERANCE": "12",
    }
    assert [each.isValid() for each in project.mapLayers().values()] == [True] * 10
    assert_true(rows_of(project.mapLayersByName("Stations – field_book")[0]), 0.003)
    assert "DATUMLINE" in pdfs.text_of(job / "plan.pdf").replace(" ", "")


def test_a_saved_jobs_plan_is_updated_in_place(job):
    import processing

    project, context = QgsProject.instance(), QgsProcessingContext()
    context.setProject(project)
    (lots,) = project.mapLayersByName("Lots – field_book")
    given = {
        "LOTS": lots,
        "CSF": 0.999874,
        "TITLE": "Plan of Lot 12",
        "OUTPUT": str(job / "new.pdf"),
    }

    processing.run("surveytools:surveyplan", given, context=context)

    assert len(project.layoutManager().printLayouts()) == 1
    assert len(project.mapLayers()) == 10
    assert "24-117" in pdfs.text_of(job / "new.pdf")


def test_a_saved_jobs_geopackage_has_its_styles_and_its_field_book(job, run):
    def table(name):
        return QgsVectorLayer(f"{job / 'job.gpkg'}|layername=field_book_{name}")

    outcome = run(
        "traverse",
        OBSERVATIONS=table("importfieldbook_observations"),
        CONTROL_FILE=job / "control.csv",
        CRS=sample_job.CRS,
    )

    assert_true(outcome.rows("STATIONS"), 0.003)
    assert table("traverse_stations").labelsEnabled()
