"""Least squares, free stations and intersections."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = ()
