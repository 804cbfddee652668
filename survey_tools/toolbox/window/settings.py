"""The job's settings, which the project keeps. They fill dialogs, and no algorithm computes by them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
    QgsProject,
    QgsSettings,
)

from survey_tools import core
from survey_tools._libraries import naming_missing_libraries
from survey_tools.core.errors import SurveyError
from survey_tools.toolbox.base.details import DETAIL_TITLES, SCOPE
from survey_tools.toolbox.base.run import definition_of

FOLDER, GEOPACKAGE = "JOB_FOLDER", "JOB_GEOPACKAGE"


class JobSetting(NamedTuple):
    """A setting, which is the parameter `key` of `tool`, if it names one."""

    key: str
    tool: str = ""
    title: str = ""
    is_usual: bool = False
    """Whether a firm keeps it from job to job."""
    is_path: bool = False

    def definition(self) -> QgsProcessingParameterDefinition:
        """Return a definition of it, with its bounds and its help."""
        if self.tool:
            tool = QgsApplication.processingRegistry().algorithmById(f"surveytools:{self.tool}")
            return tool.parameterDefinition(self.key)
        if self.key == FOLDER:
            folder = QgsProcessingParameterFile.Behavior.Folder
            return QgsProcessingParameterFile(self.key, self.title, folder, optional=True)
        if self.key == GEOPACKAGE:
            kinds = "GeoPackages (*.gpkg)"
            return QgsProcessingParameterFileDestination(
                self.key, self.title, kinds, None, True, False
            )
        return QgsProcessingParameterString(self.key, self.title, optional=True)

    @property
    def label(self) -> str:
        """What people call it."""
        return self.title or self.definition().description()

    def fills(self, parameter: QgsProcessingParameterDefinition | None) -> bool:
        """Tell whether a parameter of its key means the same: one tool's tolerance is not another's."""
        own = self.definition()
        if parameter is None or parameter.type() != own.type():
            return False
        return own.defaultValue() is None or all(
            ask(parameter) == ask(own)
            for ask in (lambda each: each.defaultValue(), lambda each: each.description())
        )


def _usual(tool: str, *keys: str) -> tuple[JobSetting, ...]:
    return tuple(JobSetting(key, tool, is_usual=True) for key in keys)


PAGES = {
    "Job": (
        *(
            JobSetting(key, title=title, is_usual=key in ("SURVEYOR", "SURVEY_INSTRUMENT"))
            for key, title in DETAIL_TITLES.items()
        ),
        JobSetting(FOLDER, title="Folder for reports and plans", is_path=True),
        JobSetting(GEOPACKAGE, title="GeoPackage for layers", is_path=True),
    ),
    "Coordinates": (
        JobSetting("CRS", "traverse"),
        JobSetting("CONTROL_FILE", "traverse", "Control file", is_path=True),
        JobSetting("N_VALUE", "traverse"),
        JobSetting("GEOID", "traverse", is_path=True),
        JobSetting("MINE_OFFSET", "traverse"),
        JobSetting("CSF", "lotdimensions"),
    ),
    "Instrument": _usual(
        "traverse", "ANGLE_FORMAT", "SD_DIRECTION", "SD_DISTANCE", "SD_PPM", "SD_CENTRING"
    ),
    "Tolerances": (
        *_usual("traverse", "ANGULAR_TOLERANCE", "LINEAR_TOLERANCE", "LINEAR_TOLERANCE_PPM"),
        *_usual("traverse", "HEIGHT_TOLERANCE", "HEIGHT_TOLERANCE_PPM"),
        *_usual("traverse", "ANGLE_SPREAD", "DISTANCE_SPREAD"),
        JobSetting("TOLERANCE", "levelrun", "Levelling misclose limit (mm √km)", is_usual=True),
    ),
}
SETTINGS = {setting.key: setting for page in PAGES.values() for setting in page}


def is_set_up(project: QgsProject) -> bool:
    """Tell whether a project has settings of its own."""
    return bool(project.readBoolEntry(SCOPE, "is_job")[0])


def read_settings(project: QgsProject) -> dict[str, str]:
    """Return the project's settings as text, or the usual ones if it is not set up as a job."""
    if not is_set_up(project):
        return usual_settings()
    texts = {key: project.readEntry(SCOPE, f"settings/{key}")[0] for key in SETTINGS}
    return {key: text for key, text in texts.items() if text}


def write_settings(project: QgsProject, values: Mapping[str, str]) -> None:
    """Make these the project's settings, in place of any that it had."""
    project.writeEntryBool(SCOPE, "is_job", True)
    for key, setting in SETTINGS.items():
        text = values.get(key, "")
        project.writeEntry(SCOPE, f"settings/{key}", text)
        if setting.is_path:
            project.writeEntry(SCOPE, f"relative_paths/{key}", _relative(project, text))


def keep_paths_relative(project: QgsProject) -> None:
    """Before a project is saved, note its paths from its folder, so that the job can be moved."""
    if is_set_up(project):
        write_settings(project, read_settings(project))


def _relative(project: QgsProject, path: str) -> str:
    home = project.absolutePath()
    try:
        return os.path.relpath(path, home).replace(os.sep, "/") if path and home else ""
    except ValueError:  # On another drive.
        return ""


def follow_moved_job(project: QgsProject) -> None:
    """As a project is opened, take its paths from its folder, so that a copy uses its own files.

    Never later: a project that is saved in another folder keeps the files that it had.
    """
    for key in SETTINGS if project.absolutePath() else ():
        if not (relative := project.readEntry(SCOPE, f"relative_paths/{key}")[0]):
            continue
        saved = project.readEntry(SCOPE, f"settings/{key}")[0]
        beside = os.path.normpath(os.path.join(project.absolutePath(), relative))
        # What lies outside the project's folder, such as a geoid, may not have moved with it.
        if not relative.startswith("..") or os.path.exists(beside) or not os.path.exists(saved):
            project.writeEntry(SCOPE, f"settings/{key}", beside.replace(os.sep, "/"))


def usual_settings() -> dict[str, str]:
    """Return those that the user has saved for every job."""
    store = QgsSettings()
    texts = {key: store.value(f"{SCOPE}/usual/{key}", "", str) for key in _usual_keys()}
    return {key: text for key, text in texts.items() if text}


def save_as_usual(values: Mapping[str, str]) -> None:
    """Keep, in the user's profile, those of the values that do not belong to one job."""
    store = QgsSettings()
    for key in _usual_keys():
        store.setValue(f"{SCOPE}/usual/{key}", values.get(key, ""))


def _usual_keys() -> Iterator[str]:
    return (key for key, setting in SETTINGS.items() if setting.is_usual)


def starting_settings(project: QgsProject) -> dict[str, str]:
    """Return the settings, with the project's CRS where they have none and it is a fit map grid."""
    values = read_settings(project)
    if "CRS" not in values and is_map_grid(project.crs()):
        values["CRS"] = crs_text(project.crs())
    return values


def values_for(algorithm: QgsProcessingAlgorithm, project: QgsProject) -> dict[str, Any]:
    """Return what a tool's dialog starts with."""
    return {
        key: as_value(SETTINGS[key], text)
        for key, text in starting_settings(project).items()
        if SETTINGS[key].fills(algorithm.parameterDefinition(key))
    }


def as_value(setting: JobSetting, text: str) -> Any:
    """Return a setting's text as its parameter takes it."""
    kinds = {"number": float, "enum": int, "crs": QgsCoordinateReferenceSystem}
    return kinds.get(setting.definition().type(), str)(text)


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """Return a CRS as text that any computer reads alike, or nothing if it is no CRS."""
    if not crs.isValid():
        return ""
    text = definition_of(crs)
    return text if text.startswith("EPSG:") else f"WKT:{text}"


def why_unfit(crs: QgsCoordinateReferenceSystem) -> str:
    """Return why the tools would refuse a CRS, or nothing."""
    try:
        with naming_missing_libraries():
            core.geodesy.Grid.of(definition_of(crs))
    except SurveyError as error:
        return str(error)
    return ""


def is_map_grid(crs: QgsCoordinateReferenceSystem) -> bool:
    """Tell whether bearings and distances can be computed in a CRS."""
    return bool(crs.isValid() and not crs.isGeographic() and not why_unfit(crs))
