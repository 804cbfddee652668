"""Seams."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.geology.strike_dip import StrikeDip

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (StrikeDip,)
