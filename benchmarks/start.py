"""What the plugin adds to QGIS's start."""

from __future__ import annotations

import importlib
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.measure import Result, in_new_process
from scripts.headless import start_qgis


def _seconds_to_load(compiled: str) -> tuple[float, float]:
    started = time.perf_counter()
    start_qgis(with_plugin=False)
    sys.dont_write_bytecode, sys.pycache_prefix = False, compiled
    ready = time.perf_counter()
    plugin = importlib.import_module("survey_tools").classFactory(None)
    plugin.initProcessing()
    loaded = time.perf_counter()
    plugin.unload()
    return loaded - ready, ready - started


def measure() -> Iterator[Result]:
    """Take the best of five starts, the first of which compiles the plugin."""
    with tempfile.TemporaryDirectory() as compiled:
        plugin, qgis = min(in_new_process(_seconds_to_load, compiled) for _ in range(5))
    detail = f"QGIS and Processing themselves, with no window: {qgis * 1000:.0f} ms"
    yield Result("The plugin's part of QGIS's start", plugin * 1000, "ms", detail, at_most=100)
