"""The plugin, as QGIS and qgis_process load it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsExpression
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from survey_tools.toolbox.base.icons import icon_path
from survey_tools.toolbox.expressions import FUNCTIONS
from survey_tools.toolbox.provider import SurveyToolsProvider
from survey_tools.toolbox.sample_job import load_sample_job

_MENU = "&Survey Tools"


class SurveyToolsPlugin:
    """Adds the provider, the expression functions and the menu. `iface` is None under qgis_process."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: SurveyToolsProvider | None = None
        self._sample_action: QAction | None = None

    def initProcessing(self) -> None:
        """Add the algorithms to the toolbox, and the functions to expressions."""
        if self._provider is None:
            self._provider = SurveyToolsProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            for function in FUNCTIONS:
                QgsExpression.registerFunction(function)

    def initGui(self) -> None:
        """Start in the QGIS window."""
        self.initProcessing()
        self._sample_action = QAction(QIcon(icon_path("traverse")), "Load sample job")
        self._sample_action.triggered.connect(lambda: load_sample_job(self._iface))
        self._iface.addPluginToMenu(_MENU, self._sample_action)

    def unload(self) -> None:
        """Take away all that was added."""
        if self._sample_action is not None:
            self._iface.removePluginMenu(_MENU, self._sample_action)
            self._sample_action = None
        if self._provider is not None:
            for function in FUNCTIONS:
                QgsExpression.unregisterFunction(function.name())
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
