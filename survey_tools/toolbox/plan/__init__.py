"""Lots and the survey plan."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.plan.import_parcels import ImportParcels
from survey_tools.toolbox.plan.lot_dimensions import LotDimensions
from survey_tools.toolbox.plan.lot_from_bearings import LotFromBearings
from survey_tools.toolbox.plan.survey_plan import SurveyPlan

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (
    LotDimensions,
    LotFromBearings,
    ImportParcels,
    SurveyPlan,
)
