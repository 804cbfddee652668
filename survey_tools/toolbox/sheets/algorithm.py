"""The base class of an algorithm that draws sheets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from survey_tools import formats
from survey_tools._libraries import naming_missing_libraries
from survey_tools.core.errors import CancelledError, SurveyError
from survey_tools.core.findings import Note
from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.base.destinations import unwrapped
from survey_tools.toolbox.base.geopackages import is_geopackage
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.kept_layers import project_of
from survey_tools.toolbox.base.parameters import Parameter
from survey_tools.toolbox.base.run import Run
from survey_tools.toolbox.sheets.parameters import DETAILS, DRAWING, LAYOUT, PAPER, PAPERS, TEMPLATE

if TYPE_CHECKING:
    from qgis.core import QgsCoordinateReferenceSystem

    from survey_tools.drafting.paper import DrawnSheet, SheetForm
    from survey_tools.toolbox.sheets.publishing import Publication

DRAWN = 0.8
"""The share of the progress bar that is done before the layout is begun."""
_USUAL_BYTES = 500_000


class SheetAlgorithm(SurveyAlgorithm):
    """An algorithm whose `perform` drafts sheets on `forms()`, and hands them to `publish`.

    Its inputs include its `title_parameter`, `PAPER` and `SHEET_OPTIONS`. Its outputs include
    `DRAWING`. Layouts belong to the main thread, so they are read before the run and made after it.
    """

    title_parameter: ClassVar[Parameter[str | None]]

    def __init__(self) -> None:
        super().__init__()
        self._forms: list[SheetForm] | str = []
        self._publication: Publication | None = None

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        run = Run(self, parameters, context, feedback)
        try:
            with naming_missing_libraries():
                from survey_tools.toolbox.sheets import layouts, templates
            template = templates.SheetTemplate(TEMPLATE.read(run), _paper(run))
            self._forms = layouts.forms_for(project_of(context), self._name(run), template)
        except SurveyError as error:
            self._forms = str(error)
        return super().prepareAlgorithm(parameters, context, feedback)

    def forms(self) -> list[SheetForm]:
        """Return the form of each sheet that there is already, and then that of any further one."""
        if isinstance(self._forms, str):
            raise SurveyError(self._forms)
        return self._forms

    def publish(
        self,
        job: Job,
        sheets: Sequence[DrawnSheet],
        pdf: str | None,
        others: Mapping[str, bytes] | None = None,
        crs: QgsCoordinateReferenceSystem | None = None,
        details: Mapping[str, str] | None = None,
    ) -> None:
        """Have the layout made or updated after the run, with a PDF if there is a path.

        `others` are files, by path, that are replaced with the PDF or not at all. `crs` is that of
        the viewports, if they are maps. Their positions are in metres, whatever its unit.
        `details` fill labels, by their ids, in place of the title block's parameters.
        """
        from qgis.core import QgsCoordinateReferenceSystem

        from survey_tools.toolbox.sheets.publishing import Publication

        # A temporary file would be gone when the project is next opened.
        is_temporary = unwrapped(job.parameters.get(DRAWING.key), job.context) == "TEMPORARY_OUTPUT"
        package = None if is_temporary else job.destination(DRAWING)
        if package and not is_geopackage(package):
            raise SurveyError(f"{package} is not a GeoPackage. End its name with .gpkg.")
        # They are written after the run, when a refusal can no longer stop a model.
        for path in filter(None, (pdf, package, *(others or ()))):
            formats.saving.require_writable(path, _USUAL_BYTES)
        given = {name: job[each] or "" for name, each in DETAILS.items()}
        self._publication = Publication(
            self._name(job),
            (job[TEMPLATE], _paper(job)),
            {"title": self._title(job), **given, **(details or {})},
            sheets,
            QgsCoordinateReferenceSystem() if crs is None else crs,
            1.0 if crs is None else job.unit,
            package,
            pdf,
            others or {},
            job.destination(DRAWING) if is_temporary else None,
        )

    def complete(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Sequence[Note]:
        def progress(fraction: float) -> None:
            feedback.setProgress(100 * (DRAWN + (1 - DRAWN) * fraction))
            if feedback.isCanceled():
                raise CancelledError

        publication, self._publication = self._publication, None
        notes = publication.publish(project_of(context), progress) if publication else []
        feedback.setProgress(100)
        return notes

    def _title(self, run: Run) -> str:
        return str(self.title_parameter.read(run) or self.title_parameter.default)

    def _name(self, run: Run) -> str:
        return LAYOUT.read(run) or self._title(run)


def _paper(run: Run) -> complex:
    return list(PAPERS.values())[PAPER.read(run)]
