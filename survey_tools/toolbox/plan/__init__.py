"""Lots and the survey plan."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = ()
