"""The plugin, as QGIS and qgis_process load it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsExpression

from survey_tools.core.memory import collector_paused
from survey_tools.toolbox.expressions import FUNCTIONS
from survey_tools.toolbox.provider import SurveyToolsProvider

if TYPE_CHECKING:
    from survey_tools.toolbox.window.toolbar import SurveyWindow


class SurveyToolsPlugin:
    """Adds the provider, the expression functions and the toolbar. `iface` is None under qgis_process."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: SurveyToolsProvider | None = None
        self.window: SurveyWindow | None = None

    @collector_paused()
    def initProcessing(self) -> None:
        """Add the algorithms to the toolbox, and the functions to expressions."""
        if self._provider is None:
            self._provider = SurveyToolsProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            for function in FUNCTIONS:
                QgsExpression.registerFunction(function)

    def initGui(self) -> None:
        """Start in the QGIS window."""
        from survey_tools.toolbox.window.toolbar import SurveyWindow

        self.initProcessing()
        self.window = SurveyWindow(self._iface)

    def unload(self) -> None:
        """Take away all that was added."""
        if self.window is not None:
            self.window.remove()
            self.window = None
        if self._provider is not None:
            for function in FUNCTIONS:
                QgsExpression.unregisterFunction(function.name())
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
