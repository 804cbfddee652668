"""Levelling."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.levelling.level_run import LevelRun
from survey_tools.toolbox.levelling.two_peg import TwoPegTest

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (LevelRun, TwoPegTest)
