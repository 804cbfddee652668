"""Traverses and radiations."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.traverse.radiations import Radiations
from survey_tools.toolbox.traverse.traverse import Traverse

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (Traverse, Radiations)
