"""Field books and point files."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.fieldbook.import_field_book import ImportFieldBook
from survey_tools.toolbox.fieldbook.import_points import ImportPoints

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (ImportFieldBook, ImportPoints)
