"""Grid bearings, scale factors, heights and distances."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.geodesy.convert_heights import ConvertHeights
from survey_tools.toolbox.geodesy.csf_schedule import CsfSchedule
from survey_tools.toolbox.geodesy.datum_line import DatumLine
from survey_tools.toolbox.geodesy.grid_bearings import GridBearings
from survey_tools.toolbox.geodesy.joins import Joins
from survey_tools.toolbox.geodesy.reduce_distances import ReduceDistances

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (
    GridBearings,
    Joins,
    CsfSchedule,
    DatumLine,
    ConvertHeights,
    ReduceDistances,
)
