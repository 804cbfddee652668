"""Least squares, free stations and intersections."""

from survey_tools.toolbox.adjustment.adjust_network import AdjustNetwork
from survey_tools.toolbox.adjustment.free_station import FreeStation
from survey_tools.toolbox.adjustment.intersection import Intersection
from survey_tools.toolbox.base.algorithm import SurveyAlgorithm

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (AdjustNetwork, FreeStation, Intersection)
