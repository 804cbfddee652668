"""Datum transformations and site grids."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = ()
