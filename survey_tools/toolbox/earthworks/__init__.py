"""Earthworks."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.earthworks.cross_sections import CrossSections
from survey_tools.toolbox.earthworks.volume import Volume

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (CrossSections, Volume)
