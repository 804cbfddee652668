"""The plugin, as QGIS and qgis_process load it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsExpression
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from survey_tools.toolbox.base.icons import icon_path
from survey_tools.toolbox.expressions import FUNCTIONS
from survey_tools.toolbox.models import MODEL_FILES, open_in_designer
from survey_tools.toolbox.provider import SurveyToolsProvider
from survey_tools.toolbox.sample_job import load_sample_job

_MENU = "&Survey Tools"


class SurveyToolsPlugin:
    """Adds the provider, the expression functions and the menu. `iface` is None under qgis_process."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: SurveyToolsProvider | None = None
        self._actions: list[QAction] = []

    def initProcessing(self) -> None:
        """Add the algorithms to the toolbox, and the functions to expressions."""
        if self._provider is None:
            self._provider = SurveyToolsProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            self._provider.refreshAlgorithms()
            for function in FUNCTIONS:
                QgsExpression.registerFunction(function)

    def initGui(self) -> None:
        """Start in the QGIS window."""
        self.initProcessing()
        self._add_to_menu("traverse", "Load sample job", partial(load_sample_job, self._iface))
        for path in MODEL_FILES:
            title = (
                QgsApplication.processingRegistry()
                .algorithmById(f"surveytools:{path.stem}")
                .displayName()
            )
            self._add_to_menu(
                path.stem, f"Edit a copy of '{title}'…", partial(open_in_designer, path)
            )

    def unload(self) -> None:
        """Take away all that was added."""
        while self._actions:
            self._iface.removePluginMenu(_MENU, self._actions.pop())
        if self._provider is not None:
            for function in FUNCTIONS:
                QgsExpression.unregisterFunction(function.name())
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None

    def _add_to_menu(self, icon: str, title: str, command: Callable[[], None]) -> None:
        action = QAction(QIcon(icon_path(icon)), title)
        action.triggered.connect(lambda _checked: command())
        self._iface.addPluginToMenu(_MENU, action)
        self._actions.append(action)
