"""Datum transformations and site grids."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.transformation.apply_site_grid import ApplySiteGrid
from survey_tools.toolbox.transformation.fit_site_grid import FitSiteGrid
from survey_tools.toolbox.transformation.grid_to_ground import GridToGround
from survey_tools.toolbox.transformation.transform_mga import TransformMga

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (
    TransformMga,
    FitSiteGrid,
    ApplySiteGrid,
    GridToGround,
)
