"""What the plugin adds to QGIS's start."""

from __future__ import annotations

import importlib
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Result, in_new_process, seconds
from scripts import window
from scripts.headless import start_qgis

_STARTS = 5
_START_IN_WINDOW = """
import os, sys, time
from qgis import utils
sys.dont_write_bytecode = False
started = time.perf_counter()
assert utils.loadPlugin("survey_tools") and utils.startPlugin("survey_tools")
with open("seconds", "a") as file:
    print(time.perf_counter() - started, file=file)
os._exit(0)
"""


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


def _seconds_in_window() -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        window.install(home, is_enabled=False)
        whole = seconds(lambda: window.run_in_window(home, _START_IN_WINDOW, timeout=60), _STARTS)
        return min(map(float, (home / "seconds").read_text().split())), whole


def measure() -> Iterator[Result]:
    """Take the best of five starts, the first of which compiles the plugin."""
    with tempfile.TemporaryDirectory() as compiled:
        plugin, qgis = min(in_new_process(_seconds_to_load, compiled) for _ in range(_STARTS))
    detail = f"QGIS and Processing themselves, with no window: {qgis * 1000:.0f} ms"
    yield Result("The plugin's part of QGIS's start", plugin * 1000, "ms", detail, at_most=100)
    plugin, whole = _seconds_in_window()
    detail = f"The whole start: {whole * 1000:.0f} ms"
    yield Result(
        "The same in QGIS's window, with the toolbar", plugin * 1000, "ms", detail, at_most=100
    )
