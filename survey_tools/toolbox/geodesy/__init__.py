"""Grid bearings, scale factors, heights and distances."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = ()
