"""Imports run one way, and QGIS's start loads none of the heavy libraries."""

import ast
import subprocess
import sys
from collections import Counter, defaultdict
from graphlib import TopologicalSorter

import pytest

from tests.support import PROJECT

PACKAGE = PROJECT / "survey_tools"
MAY_IMPORT = {
    "core": {"core"},
    "formats": {"core", "formats"},
    "reports": {"core", "reports"},
    "drafting": {"core", "reports", "drafting"},
    "cli": {"core", "formats", "reports"},
    "toolbox": {"core", "formats", "reports", "drafting", "toolbox", "qgis", "processing"},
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


def modules():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        yield ".".join(parts).removesuffix(".__init__"), path


def imported_modules(path, known):
    """Yield what a file imports, for types too, or reaches on first use as `core.subject`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("survey_tools."):
            module = node.module.removeprefix("survey_tools.")
            names = [f"{module}.{alias.name}" for alias in node.names]
            yield from (name if name in known else module for name in names)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            yield from {f"{node.value.id}.{node.attr}"} & known


def graph_of(group):
    known = {name for name, _ in modules()}
    graph = defaultdict(set)
    for name, path in modules():
        if path.name == "__init__.py" and name in ("core", "formats", "__init__"):
            continue
        graph[group(name)] |= {group(each) for each in imported_modules(path, known)}
    return {name: others - {name} for name, others in graph.items()}


def subject_of(module):
    return ".".join(module.split(".")[:2])


@pytest.mark.parametrize("group", [str, subject_of], ids=["modules", "subjects"])
def test_there_is_no_circle_of_imports(group):
    graph = graph_of(group)

    assert set(TopologicalSorter(graph).static_order()) >= set(graph)


def test_the_core_builds_up_from_marks_to_the_traverse():
    order = ["marks", "geometry", "geodesy", "fieldbook", "adjustment", "traverse"]
    graph = graph_of(subject_of)

    for index, subject in enumerate(order):
        assert not graph[f"core.{subject}"] & {f"core.{each}" for each in order[index + 1 :]}


def test_no_subject_of_the_toolbox_imports_another():
    graph = graph_of(subject_of)
    subjects = {
        f"toolbox.{path.parent.name}"
        for path in PACKAGE.glob("toolbox/*/__init__.py")
        if "ALGORITHMS" in path.read_text(encoding="utf-8")
    }

    for each in (*subjects, "toolbox.base", "toolbox.inputs"):
        assert not graph[each] & subjects, each


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for _, path in modules()
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )

    assert [name for name, count in names.items() if count > 1] == []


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
print(*sorted(set(sys.modules) - before))
import survey_tools.toolbox.catalogue, survey_tools.toolbox.window.filing, survey_tools.toolbox.window.join
print(*sorted(set(sys.modules) - before), flush=True)
plugin.unload()
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=PROJECT, capture_output=True, text=True, check=False
    )
    at_start, loaded = (line.split() for line in done.stdout.splitlines())

    assert "survey_tools.toolbox.provider" in at_start, done.stderr
    assert "survey_tools.toolbox.base.algorithm" not in at_start
    assert not {"numpy", "scipy", "pyproj", "shapely", "osgeo"} & set(loaded)
    subjects = [
        f"survey_tools.core.{path.parent.name}"
        for path in PACKAGE.glob("core/*/__init__.py")
        if path.parent.name != "geometry"
    ]
    assert not [
        name for name in loaded if name in subjects or name.startswith("survey_tools.formats.")
    ]
