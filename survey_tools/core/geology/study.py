"""A seam, with the answers to what a mine surveyor asks of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from survey_tools.core.errors import SurveyError, listed
from survey_tools.core.findings import Note, warning
from survey_tools.core.geology.holes import Hole
from survey_tools.core.geology.seam import Seam, SeamDepth, fit_seam
from survey_tools.core.marks import Mark


@dataclass(frozen=True)
class SeamQuestions:
    """What is asked beyond the strike and dip."""

    bearing: float | None = None
    gradient: float | None = None
    """The x of a fall of 1 in x; negative for a rise."""
    vertical_thickness: float | None = None
    marks: Sequence[Mark] = ()


@dataclass(frozen=True)
class SeamStudy:
    """The answers. One that was not asked for, or does not exist, is None."""

    seam: Seam
    questions: SeamQuestions
    apparent_dip: float | None
    gradient_bearings: tuple[float, float] | None
    true_thickness: float | None
    depths: Sequence[SeamDepth]

    @property
    def notes(self) -> tuple[Note, ...]:
        """The seam's notes, and those on the answers."""
        return (*self.seam.notes, *self._doubts())

    def _doubts(self) -> Iterator[Note]:
        gradient, fall = self.questions.gradient, self.seam.plane.fall
        if gradient and self.gradient_bearings is None:
            steepest = f"no steeper than 1 in {1 / fall:.3f}" if fall else "level"
            yield warning(
                f"No bearing has a gradient of 1 in {abs(gradient):g}: the seam is {steepest}."
            )
        if outside := [each.mark.name for each in self.depths if each.is_extrapolated]:
            yield Note(f"The plane is carried on beyond the holes to reach {listed(outside)}.")
        if above := [each.mark.name for each in self.depths if (each.depth or 0) < -0.0005]:
            yield warning(
                f"The plane of the seam is above {listed(above)}, so the depth is negative."
            )
        if lacking := [each.mark.name for each in self.depths if each.depth is None]:
            yield warning(f"For want of a height, there is no depth at {listed(lacking)}.")


def study_seam(holes: Sequence[Hole], questions: SeamQuestions = SeamQuestions()) -> SeamStudy:
    """Fit a seam and answer the questions. With no thickness given, the holes' are meaned."""
    if questions.gradient == 0:
        raise SurveyError("A gradient of 1 in 0 is vertical. For a level bearing, use the strike.")
    seam = fit_seam(holes)
    plane = seam.plane
    thicknesses = [
        each.true_thickness for each in seam.intercepts if each.true_thickness is not None
    ]
    if questions.vertical_thickness is not None:
        thicknesses = [plane.true_thickness(questions.vertical_thickness)]
    return SeamStudy(
        seam,
        questions,
        None if questions.bearing is None else plane.apparent_dip(questions.bearing),
        plane.bearings_of_fall(1 / questions.gradient) if questions.gradient else None,
        fmean(thicknesses) if thicknesses else None,
        seam.depths(questions.marks) if questions.marks else (),
    )
