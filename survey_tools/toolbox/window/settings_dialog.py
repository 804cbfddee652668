"""The dialog of the job's settings, made of the same boxes as the tools' own dialogs."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsProcessingContext, QgsProject
from qgis.gui import QgsFileWidget, QgsGui, QgsMessageBar, QgsProcessingGui
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QVBoxLayout,
    QWidget,
)

from survey_tools.toolbox.base.geopackages import is_geopackage
from survey_tools.toolbox.base.layers import plain_value
from survey_tools.toolbox.base.manual import manual_url
from survey_tools.toolbox.window import settings
from survey_tools.toolbox.window.messages import MessageSlot
from survey_tools.toolbox.window.settings import FOLDER, GEOPACKAGE, PAGES, SETTINGS, JobSetting
from survey_tools.toolbox.window.typed_numbers import TypedNumbers


class SettingsDialog(QDialog):
    """Edits a project's settings. `set_values` and `values` are in the text that the project keeps."""

    def __init__(self, project: QgsProject, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Job settings")
        self._project = project
        self._context = QgsProcessingContext()
        self._context.setProject(project)
        self._wrappers: dict[str, Any] = {}
        self._places: dict[str, QgsFileWidget] = {}
        self._definitions = {key: setting.definition() for key, setting in SETTINGS.items()}
        self.bar = QgsMessageBar()
        self._slot = MessageSlot(self.bar)

        pages = QGridLayout()
        for index, (title, page) in enumerate(PAGES.items()):
            box = QGroupBox(title)
            form = QFormLayout(box)
            for setting in page:
                form.addRow(setting.label, self._widget(setting))
            pages.addWidget(box, *divmod(index, 2))
        layout = QVBoxLayout(self)
        layout.addWidget(self.bar)
        layout.addLayout(pages)
        layout.addWidget(self._buttons())
        self.resize(1000, self.sizeHint().height())

        values = settings.starting_settings(project)
        if not settings.is_set_up(project) and project.absolutePath():
            values[FOLDER] = project.absolutePath()
            values[GEOPACKAGE] = f"{project.absolutePath()}/{project.baseName()}.gpkg"
        self.set_values(values)
        self._numbers = TypedNumbers(self._wrappers.values())
        self._places[FOLDER].fileChanged.connect(self._suggest_geopackage)

    def set_values(self, values: Mapping[str, str]) -> None:
        """Put these in their boxes, and leave the other boxes as they are."""
        for key, text in values.items():
            if key in self._places:
                self._places[key].setFilePath(text)
            else:
                value = settings.as_value(SETTINGS[key], text)
                self._wrappers[key].setParameterValue(value, self._context)

    def values(self) -> dict[str, str]:
        """Return those that differ from the tools' own defaults."""
        texts = {key: box.filePath().strip() for key, box in self._places.items()}
        if texts[GEOPACKAGE] and not is_geopackage(texts[GEOPACKAGE]):
            texts[GEOPACKAGE] += ".gpkg"
        for key, wrapper in self._wrappers.items():
            value = plain_value(wrapper.parameterValue())
            if isinstance(value, QgsCoordinateReferenceSystem):
                texts[key] = settings.crs_text(value)
            elif value not in (None, self._definitions[key].defaultValue()):
                texts[key] = f"{value:.12g}" if isinstance(value, float) else str(value).strip()
        return {key: text for key, text in texts.items() if text}

    def accept(self) -> None:
        if fault := self._numbers.faults() or _fault_of(self.values()):
            self._warn(fault)
            return
        values = self.values()
        settings.write_settings(self._project, values)
        if "CRS" in values and not (self._project.crs().isValid() and self._project.mapLayers()):
            self._project.setCrs(QgsCoordinateReferenceSystem(values["CRS"]))
        super().accept()

    def save_as_usual(self) -> None:
        """Keep the firm's settings for new jobs."""
        if fault := self._numbers.faults():
            self._warn(fault)
            return
        settings.save_as_usual(self.values())
        self._slot.show(
            "Saved",
            "New jobs will start with this surveyor, instrument and tolerances.",
            Qgis.MessageLevel.Success,
        )

    def _warn(self, text: str) -> None:
        self._slot.show("Check", text, Qgis.MessageLevel.Warning)

    def _widget(self, setting: JobSetting) -> QWidget:
        if setting.key in (FOLDER, GEOPACKAGE):
            box = self._places[setting.key] = QgsFileWidget()
            modes = QgsFileWidget.StorageMode
            box.setStorageMode(modes.GetDirectory if setting.key == FOLDER else modes.SaveFile)
            box.setFilter("GeoPackages (*.gpkg)")
            # A GeoPackage that exists is added to, not replaced.
            box.setConfirmOverwrite(False)
            box.setOptions(box.options() | QFileDialog.Option.DontConfirmOverwrite)
            return box
        wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
            self._definitions[setting.key], QgsProcessingGui.WidgetType.Standard
        )
        self._wrappers[setting.key] = wrapper
        return wrapper.createWrappedWidget(self._context)

    def _buttons(self) -> QDialogButtonBox:
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel | standard.Help)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.helpRequested.connect(lambda: QDesktopServices.openUrl(QUrl(manual_url("window"))))
        usual = buttons.addButton("Save as usual settings", QDialogButtonBox.ButtonRole.ResetRole)
        usual.clicked.connect(lambda: self.save_as_usual())
        return buttons

    def _suggest_geopackage(self, folder: str) -> None:
        # Not while it is typed, when a part of the path may be a folder too.
        is_typed = self._places[FOLDER].lineEdit().hasFocus()
        if folder and not is_typed and not self._places[GEOPACKAGE].filePath():
            self._places[GEOPACKAGE].setFilePath((Path(folder) / "job.gpkg").as_posix())


def _fault_of(values: Mapping[str, str]) -> str:
    """Return what is wrong with the settings, or nothing."""
    for key, text in values.items():
        if not SETTINGS[key].is_path:
            continue
        path, label = Path(text), SETTINGS[key].label
        if not path.is_absolute():
            return f"'{label}' is {text}. Give its whole path."
        if key in (FOLDER, GEOPACKAGE):
            folder = path if key == FOLDER else path.parent
            if not folder.is_dir():
                return f"'{label}': there is no folder {folder}."
        elif not path.is_file():
            return f"'{label}': there is no file {path}."
    return (
        settings.why_unfit(QgsCoordinateReferenceSystem(values["CRS"])) if "CRS" in values else ""
    )
