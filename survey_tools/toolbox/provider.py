"""The Processing provider `surveytools`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from survey_tools import __version__
from survey_tools.toolbox.base.icons import icon_path
from survey_tools.toolbox.listing import listed_tools


class SurveyToolsProvider(QgsProcessingProvider):
    """Survey Tools in the Processing toolbox."""

    def id(self) -> str:
        return "surveytools"

    def name(self) -> str:
        return "Survey Tools"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("surveytools")

    def loadAlgorithms(self) -> None:
        for tool in listed_tools():
            self.addAlgorithm(tool)
