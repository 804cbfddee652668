"""The plan's LandXML."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from survey_tools import formats
from survey_tools.core.findings import Note
from survey_tools.reports.plan.wording import Wording
from survey_tools.toolbox.base.outputs import FileOutput

if TYPE_CHECKING:
    from survey_tools.core.plan import SurveyPlan
    from survey_tools.toolbox.base.job import Job

LANDXML = FileOutput(
    "LANDXML",
    "LandXML",
    "The same parcels, figures, marks and occupations, in the form of a NSW ePlan. It follows the "
    "LandXML 1.2 schema, and has not been through a registry's validator.",
    "LandXML files (*.xml)",
    by_default=False,
)


def save_landxml(job: Job, plan: SurveyPlan, notes: Sequence[str]) -> None:
    """Write `LANDXML` if it is wanted, and say what it lacks."""
    if not job.wants(LANDXML):
        return
    worded = Wording(plan.dimensioned.rounding, job.unit).offset
    job.save(LANDXML, job.compute(formats.plan.eplan_text, plan, worded, notes))
    job.log(*formats.plan.eplan_gaps(plan))
    job.log(Note("The LandXML is in metres. No registry's validator has checked it."))
