"""QGIS with no window, for the demo, the reference pages and the benchmarks."""

from __future__ import annotations

import functools
import importlib
import os
import sys
import tempfile
from typing import Any, NoReturn

# QGIS stops when Python lets go of these.
_running: list[object] = []


@functools.cache
def start_qgis(*, with_plugin: bool = True) -> Any:
    """Start QGIS on an empty profile, and return its `processing` module."""
    from qgis.core import QgsApplication

    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = tempfile.mkdtemp()
    application = QgsApplication([], True)
    application.initQgis()
    _running.append(application)
    sys.path.append(f"{QgsApplication.pkgDataPath()}/python/plugins")
    importlib.import_module("processing.core.Processing").Processing.initialize()
    if with_plugin:
        plugin = importlib.import_module("survey_tools").classFactory(None)
        plugin.initProcessing()
        _running.append(plugin)
    return importlib.import_module("processing")


def leave(status: int = 0) -> NoReturn:
    """Exit at once: QGIS can crash while Python tears it down, which would hide the status."""
    sys.stdout.flush()
    os._exit(status)
