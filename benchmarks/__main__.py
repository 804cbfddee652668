"""Run the named benchmarks, or all of them, and print a Markdown table."""

from __future__ import annotations

import importlib
import pkgutil
import sys

import benchmarks
from benchmarks.measure import Result
from scripts.headless import leave


def _row(result: Result) -> str:
    limits = [("at least", result.at_least), ("at most", result.at_most)]
    target = ", ".join(f"{word} {limit:,g}" for word, limit in limits if limit is not None)
    value = f"{result.value:,.0f}" if result.value >= 100 else f"{result.value:.3g}"
    verdict = "" if result.met else ", **missed**"
    return f"| {result.name} | {value} {result.unit} | {target}{verdict} | {result.detail} |"


def main(names: list[str]) -> int:
    """Return 1 if a target was missed."""
    modules = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    print("| Figure | Measured | Target | From |\n|---|---|---|---|")
    missed = False
    for name in names or [name for name in modules if name not in ("__main__", "measure")]:
        for result in importlib.import_module(f"benchmarks.{name}").measure():
            print(_row(result), flush=True)
            missed |= not result.met
    return int(missed)


if __name__ == "__main__":
    leave(main(sys.argv[1:]))
