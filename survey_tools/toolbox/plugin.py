"""The plugin, as QGIS and qgis_process load it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from survey_tools.toolbox.provider import SurveyToolsProvider


class SurveyToolsPlugin:
    """Registers the provider. `iface` is None under qgis_process."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: SurveyToolsProvider | None = None

    def initProcessing(self) -> None:
        """Add the algorithms to the toolbox."""
        if self._provider is None:
            self._provider = SurveyToolsProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Start in the QGIS window."""
        self.initProcessing()

    def unload(self) -> None:
        """Take away all that was added."""
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
