"""A sample run of every algorithm, gathered from each subject's `sample_runs.py`.

Each of those holds `SAMPLE_RUNS`: an algorithm's id, and a function that returns its parameters.
"""

from importlib import import_module

from tests.support import PROJECT

SAMPLE_RUNS = {
    name: parameters
    for path in sorted(PROJECT.glob("tests/*/sample_runs.py"))
    for name, parameters in import_module(
        f"tests.{path.parent.name}.sample_runs"
    ).SAMPLE_RUNS.items()
}
