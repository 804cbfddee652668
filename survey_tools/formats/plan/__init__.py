"""Parcels from tables, old plans and ePlan files, and the plan as DXF."""

from survey_tools.formats.plan.courses import COURSE_COLUMNS, courses_of_table, courses_of_text
from survey_tools.formats.plan.eplan import read_parcels
from survey_tools.formats.plan.parcel_table import PARCEL_COLUMNS, parcel_of_row

__all__ = [
    "COURSE_COLUMNS",
    "PARCEL_COLUMNS",
    "courses_of_table",
    "courses_of_text",
    "parcel_of_row",
    "read_parcels",
]
