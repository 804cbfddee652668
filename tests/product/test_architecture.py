"""Imports run one way, and QGIS's start loads none of the heavy libraries."""

import ast
import subprocess
import sys

import pytest

from tests.support import PROJECT

PACKAGE = PROJECT / "survey_tools"
MAY_IMPORT = {
    "core": {"core"},
    "formats": {"core", "formats"},
    "reports": {"core", "reports"},
    "cli": {"core", "formats", "reports"},
    "toolbox": {"core", "formats", "reports", "toolbox", "qgis", "processing"},
}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (name.removeprefix("survey_tools.").partition(".")[0] for name in names)


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_imports_run_one_way(part):
    forbidden = {
        *MAY_IMPORT,
        "qgis",
        "processing",
        "PyQt5",
        "PyQt6",
        "pandas",
        "openpyxl",
    } - MAY_IMPORT[part]
    for path in (*PACKAGE.glob(f"{part}/**/*.py"), *PACKAGE.glob(f"{part}.py")):
        assert not forbidden & set(imported_parts(path)), path


@pytest.mark.pitfall("The plugin does not load")
def test_the_plugin_loads_without_pandas_or_openpyxl_and_loads_no_computation():
    script = """
import sys
from qgis.core import QgsApplication
application = QgsApplication([], False)
sys.modules.update(pandas=None, openpyxl=None)
before = set(sys.modules)
import survey_tools
plugin = survey_tools.classFactory(None)
plugin.initProcessing()
print(*sorted(set(sys.modules) - before), flush=True)
plugin.unload()
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=PROJECT, capture_output=True, text=True, check=False
    )
    loaded = done.stdout.split()

    assert "survey_tools.toolbox.provider" in loaded, done.stderr
    assert not {"numpy", "scipy", "pyproj", "shapely", "osgeo"} & set(loaded)
    subjects = [
        f"survey_tools.core.{path.parent.name}" for path in PACKAGE.glob("core/*/__init__.py")
    ]
    assert not [
        name for name in loaded if name in subjects or name.startswith("survey_tools.formats.")
    ]
