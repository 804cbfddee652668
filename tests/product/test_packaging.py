"""The zip in a new QGIS profile, and the wheel where there is no QGIS."""

import configparser
import html
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.PyQt.QtCore import QUrl

import survey_tools
from scripts import build_plugin
from survey_tools.toolbox.catalogue import ALGORITHMS
from tests.support import PROJECT, near, sample_job
from tests.support.layers import rows_of
from tests.support.model_runs import MODEL_RUNS
from tests.support.running import with_every_output


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return build_plugin.build(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="module")
def qgis_process(archive, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    build_plugin.install(archive, home / "profiles" / "default")
    # Debian 12's wrapper passes an option that the program rejects.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    # Without the checkout or the venv on its path, so that only the zip can serve.
    environment = os.environ | {
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "PATH": "/usr/bin",
        "PYTHONPATH": "",
    }

    def run(*arguments):
        done = subprocess.run(
            [program, *arguments],
            cwd=home,
            env=environment,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("plugins", "enable", "survey_tools")

    def run_algorithm(name, **parameters):
        pairs = [f"{key}={value}" for key, value in parameters.items()]
        printed = run("run", f"surveytools:{name}", "--json", "--", *pairs)
        return json.loads(printed[printed.index("{") :])["results"]

    return run_algorithm


def test_the_zip_is_as_the_plugin_repository_asks(archive):
    with zipfile.ZipFile(archive) as opened:
        names = opened.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(opened.read("survey_tools/metadata.txt").decode())

    assert {name.partition("/")[0] for name in names} == {"survey_tools"}
    assert {
        f"survey_tools/{name}" for name in ("__init__.py", "LICENSE", metadata["general"]["icon"])
    } <= set(names)
    assert not [name for name in names if name.endswith((".pyc", ".so", ".dll", ".exe"))]
    assert metadata["general"]["version"] == survey_tools.__version__
    assert archive.stat().st_size < 25e6


def test_whoever_publishes_gives_their_own_addresses(tmp_path):
    given = {key: f"https://example.org/a%20{key}" for key in build_plugin.PUBLISHER_KEYS}
    metadata = configparser.ConfigParser()

    with zipfile.ZipFile(build_plugin.build(tmp_path, given)) as opened:
        text = opened.read("survey_tools/metadata.txt").decode()

    metadata.read_string(text)
    assert {key: metadata["general"][key] for key in given} == given
    assert "qgisMinimumVersion=3.22" in text


def test_each_help_button_opens_its_own_page_of_the_installed_manual(archive, tmp_path):
    plugins = build_plugin.install(archive, tmp_path / "a profile").parent
    script = """
from qgis.core import QgsApplication
application = QgsApplication([], False)
from survey_tools.toolbox.catalogue import ALGORITHMS
for each in ALGORITHMS:
    print(each().helpUrl(), each.title, flush=True)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=plugins, capture_output=True, text=True, check=False
    )

    assert len(done.stdout.splitlines()) == len(ALGORITHMS), done.stderr
    for line in done.stdout.splitlines():
        url, _, title = line.partition(" ")
        page = Path(QUrl(url).toLocalFile())
        assert plugins in page.parents
        assert f"<title>{html.escape(title)}" in page.read_text(encoding="utf-8")


def test_qgis_can_disable_the_plugin_and_enable_it_again(archive, tmp_path):
    plugins = build_plugin.install(archive, tmp_path).parent
    script = f"""
import sys
from qgis import utils
from qgis.core import QgsApplication
application = QgsApplication([], False)
utils.plugin_paths = [{str(plugins)!r}]
sys.path += utils.plugin_paths
utils.updateAvailablePlugins()
for _ in range(2):
    started = utils.loadPlugin("survey_tools") and utils.startProcessingPlugin("survey_tools")
    from survey_tools import core
    is_fresh = core.geodesy.Grid.of.__globals__["SurveyError"] is core.errors.SurveyError
    print(started, is_fresh, utils.unloadPlugin("survey_tools"), flush=True)
"""

    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False
    )

    assert done.stdout == "True True True\n" * 2, done.stderr


def test_the_traverse_runs_under_qgis_process(qgis_process, tmp_path):
    results = qgis_process(
        "traverse",
        FIELD_BOOK=sample_job.GSI,
        CONTROL_FILE=sample_job.CONTROL,
        CRS=sample_job.CRS,
        STATIONS=tmp_path / "stations.gpkg",
    )

    assert results["PASSED"] is True
    for row in rows_of(results["STATIONS"]):
        assert (row["easting"], row["northing"], row["height"]) == near(
            sample_job.TRUTH[row["name"]], 0.003
        )


@pytest.mark.parametrize(
    ("model", "output", "file"),
    [
        ("fieldbooktoplan", "plan:OUTPUT", "plan.pdf"),
        ("oldplantonewlots", "plan:OUTPUT", "plan.pdf"),
        ("gda94toschedule", "schedule:REPORT", "schedule.html"),
        ("alignmenttoinstrument", "export:OUTPUT", "pegs.gsi"),
    ],
)
def test_the_models_run_under_qgis_process(plugin, qgis_process, tmp_path, model, output, file):
    parameters = with_every_output(model, MODEL_RUNS[model] | {output: tmp_path / file})

    results = qgis_process(model, **parameters)

    assert results[output] == str(tmp_path / file)
    assert (tmp_path / file).stat().st_size > 1000


def test_the_wheel_computes_a_traverse_without_qgis(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        PROJECT / "survey_tools",
        source / "survey_tools",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(PROJECT / name, source)
    options = [
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--no-compile",
        "--target",
        site,
    ]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    for absent in ("qgis", "osgeo", "PyQt5", "pandas", "openpyxl"):
        (site / f"{absent}.py").write_text("raise ImportError")
    examples = site / "survey_tools" / "examples" / "traverse"

    done = subprocess.run(
        [
            site / "bin" / "survey-tools",
            "traverse",
            examples / "field_book.gsi",
            "--control",
            examples / "control.csv",
            "--crs",
            "EPSG:7855",
            "--report",
            "report.html",
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
        check=False,
    )

    assert done.stdout.startswith("The traverse closes within tolerance."), done.stderr
    assert "<style>\n@page" in (tmp_path / "report.html").read_text(encoding="utf-8")
