"""Cross sections and volumes."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = ()
