"""All that the plugin adds to the window: the toolbar, the menu, the dialogs and the messages."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from shutil import copyfile
from typing import TYPE_CHECKING, Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction, QMenu, QToolButton, QWidget

from survey_tools.toolbox.base import endings
from survey_tools.toolbox.base.angle_twins import follow_edits
from survey_tools.toolbox.base.dialogs import DIALOG_MAKERS
from survey_tools.toolbox.base.icons import icon_path
from survey_tools.toolbox.base.manual import manual_url
from survey_tools.toolbox.listing import MODEL_FILES
from survey_tools.toolbox.window import settings
from survey_tools.toolbox.window.angles import show_angles
from survey_tools.toolbox.window.messages import MessageSlot, VerdictBar

if TYPE_CHECKING:
    from survey_tools.toolbox.window.join import JoinTool

MENU = "&Survey Tools"
_MAIN_TOOLS = ("importpoints", "traverse", "adjustnetwork", "levelrun", "surveyplan")


class SurveyWindow:
    """The plugin's part of the QGIS window. What a button opens is loaded when it is first pressed."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._project = QgsProject.instance()
        self.verdicts = VerdictBar(iface.messageBar(), iface.mapCanvas())
        self._join_tool: JoinTool | None = None
        self._listener = self.verdicts.heard.emit

        self.toolbar = iface.addToolBar("Survey Tools")
        self.toolbar.setObjectName("SurveyToolsToolbar")
        job = self._action("jobsettings", "Job settings…", self.edit_settings)
        self._join = self._action("joins", "Join two points on the map", self.start_join)
        self._join.setCheckable(True)
        sample = self._action("samplejob", "Load sample job…", self.load_sample_job)
        manual = self._action("help", "Help", lambda: QDesktopServices.openUrl(QUrl(manual_url())))
        self.toolbar.addAction(job)
        self.toolbar.addActions([self._tool_action(_tool(key)) for key in _MAIN_TOOLS])
        self._add_list_of_tools()
        self.toolbar.addActions([self._join, sample, manual])
        copies = [
            self._action(
                path.stem,
                f"Copy '{_tool(path.stem).displayName()}' to my models",
                partial(self.copy_model, path),
            )
            for path in MODEL_FILES.values()
        ]
        self.menu_actions = [job, self._join, sample, *copies, manual]
        for action in self.menu_actions:
            iface.addPluginToMenu(MENU, action)

        show_angles()
        endings.LISTENERS.append(self._listener)
        DIALOG_MAKERS.append(self._make_dialog)
        self._after_opening()
        _follow_edits(self._project.mapLayers().values())
        for signal, slot in self._connections():
            signal.connect(slot)

    def remove(self) -> None:
        """Take it all away."""
        for signal, slot in self._connections():
            signal.disconnect(slot)
        DIALOG_MAKERS.remove(self._make_dialog)
        endings.LISTENERS.remove(self._listener)
        self.verdicts.slot.clear()
        if self._join_tool is not None:
            self._join_tool.remove()
        for action in self.menu_actions:
            self._iface.removePluginMenu(MENU, action)
        self._iface.mainWindow().removeToolBar(self.toolbar)
        self.toolbar.deleteLater()

    def edit_settings(self) -> QWidget:
        """Open the job's settings."""
        from survey_tools.toolbox.window.settings_dialog import SettingsDialog

        dialog = self._kept(SettingsDialog(self._project, self._iface.mainWindow()))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
        return dialog

    def open_tool(self, key: str, parameters: dict[str, Any] | None = None) -> QWidget:
        """Open a tool's dialog."""
        from qgis import processing

        dialog = processing.createAlgorithmDialog(f"surveytools:{key}", parameters or {})
        dialog.show()
        return dialog

    def start_join(self) -> None:
        """Make the join the map's tool."""
        from survey_tools.toolbox.window.join import JoinTool

        if self._join_tool is None:
            self._join_tool = JoinTool(
                self._iface.mapCanvas(), MessageSlot(self._iface.messageBar())
            )
            self._join_tool.setAction(self._join)
        self._iface.mapCanvas().setMapTool(self._join_tool)
        self._join.setChecked(True)

    def load_sample_job(self) -> None:
        """Ask for a folder, and open a copy of the sample there."""
        from survey_tools.toolbox.window.sample_job import load_sample_job

        load_sample_job(self._iface, self.verdicts, self.open_tool)

    def copy_model(self, path: Path) -> None:
        """Put a copy of a shipped model among the user's own, where QGIS lets it be edited."""
        folder = Path(QgsApplication.qgisSettingsDirPath(), "processing", "models")
        title, level = _tool(path.stem).displayName(), Qgis.MessageLevel.Success
        copy = folder / path.name
        text = f"'{title}' is under Models in the Processing toolbox. Right-click it, and choose Edit Model."
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if copy.exists():
                text = f"Your copy is left as it was. {text}"
            else:
                copyfile(path, copy)
        except OSError as error:
            text, level = f"{copy} cannot be written: {error.strerror}.", Qgis.MessageLevel.Critical
        if models := QgsApplication.processingRegistry().providerById("model"):
            models.refreshAlgorithms()
        self.verdicts.slot.show("Survey Tools", text, level)

    def _connections(self) -> list[tuple[Any, Callable[..., None]]]:
        return [
            (self._project.layersAdded, _follow_edits),
            (self._project.readProject, self._after_opening),
            (self._project.writeProject, self._before_saving),
            (self._project.cleared, self.verdicts.slot.clear),
        ]

    def _after_opening(self, *_: object) -> None:
        settings.follow_moved_job(self._project)

    def _before_saving(self, *_: object) -> None:
        settings.keep_paths_relative(self._project)

    def _make_dialog(self, algorithm: QgsProcessingAlgorithm) -> QWidget | None:
        try:
            from survey_tools.toolbox.window.dialog import JobDialog
        except ImportError:
            # A QGIS that has moved Processing's dialog still opens its own, with nothing filled in.
            return None
        return self._kept(JobDialog(algorithm.create(), self.verdicts, self._iface.mainWindow()))

    def _kept(self, dialog: QWidget) -> QWidget:
        """Keep a dialog's Python side for as long as QGIS keeps the dialog.

        Its parent does not, and a tool's dialog that is collected during its run crashes QGIS.
        """
        sip.transferto(dialog, self._iface)
        return dialog

    def _action(self, icon: str, title: str, command: Callable[[], object]) -> QAction:
        action = QAction(QIcon(icon_path(icon)), title, self.toolbar)
        action.triggered.connect(lambda _checked: command())
        return action

    def _tool_action(self, tool: QgsProcessingAlgorithm) -> QAction:
        return self._action(tool.name(), tool.displayName(), partial(self.open_tool, tool.name()))

    def _add_list_of_tools(self) -> None:
        menu = QMenu(self.toolbar)
        menu.aboutToShow.connect(partial(self._list_tools, menu))
        button = QToolButton()
        button.setIcon(QIcon(icon_path("surveytools")))
        button.setToolTip("All survey tools")
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.toolbar.addWidget(button)

    def _list_tools(self, menu: QMenu) -> None:
        if not menu.isEmpty():
            return
        groups: dict[str, QMenu] = {}
        tools = QgsApplication.processingRegistry().providerById("surveytools").algorithms()
        for tool in sorted(tools, key=lambda each: (each.group(), each.displayName())):
            if tool.group() not in groups:
                groups[tool.group()] = menu.addMenu(tool.group())
            groups[tool.group()].addAction(self._tool_action(tool))


def _tool(key: str) -> QgsProcessingAlgorithm:
    return QgsApplication.processingRegistry().providerById("surveytools").algorithm(key)


def _follow_edits(layers: Iterable[QgsMapLayer]) -> None:
    for layer in layers:
        if isinstance(layer, QgsVectorLayer):
            follow_edits(layer)
