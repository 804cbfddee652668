"""How a tool comes by the window's dialog, without importing the window."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingAlgorithm

DIALOG_MAKERS: list[Callable[[QgsProcessingAlgorithm], Any]] = []
"""The window puts its own here. There is none under qgis_process, or in a script."""


def dialog_of(algorithm: QgsProcessingAlgorithm) -> Any:
    """Return the window's dialog for a tool, or None for QGIS's plain one."""
    return DIALOG_MAKERS[-1](algorithm) if DIALOG_MAKERS else None
