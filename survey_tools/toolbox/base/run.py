"""What every part of a run shares: its CRS, its computing thread, its progress and its log."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
)

from survey_tools import core
from survey_tools.core.errors import CancelledError
from survey_tools.core.findings import Note, failed_input_warning
from survey_tools.core.units import MESSAGE_UNIT

if TYPE_CHECKING:
    from typing_extensions import ParamSpec

    Arguments = ParamSpec("Arguments")

Value = TypeVar("Value")


class Run:
    """The part of a `Job` that parameters, layers and writers work through.

    `crs`, `grid` and `unit` describe a local plane in metres until `use_crs` is called.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        self.context = context
        self.feedback = feedback or QgsProcessingFeedback()
        self.crs = QgsCoordinateReferenceSystem()
        self.grid: core.geodesy.Grid | None = None
        self.notes: list[Note] = []
        self.failed_inputs: list[str] = []
        """The names of the given points or lines whose `verdict` is 'failed'."""
        self.marks_read: list[core.marks.Mark | core.marks.UnplacedMark] = []
        """Every mark that was given, for what they say of their heights."""
        self.files: dict[str, Any] = {}
        """Input files by their paths, for one that several parameters need."""
        self.opened: dict[str, Any] = {}
        """The input layers by their parameters' keys, so that each is read once."""
        self._worker = ThreadPoolExecutor(1, "survey_tools")

    def close(self) -> None:
        """End the computing thread."""
        # Cancelled work ends by itself at its next progress report.
        self._worker.shutdown(wait=not self.feedback.isCanceled())

    @property
    def unit(self) -> float:
        """The length in metres of the CRS's unit, which typed lengths and outputs are in."""
        return self.grid.unit if self.grid else 1.0

    def use_crs(
        self, crs: QgsCoordinateReferenceSystem, near: tuple[float, float] | None = None
    ) -> core.geodesy.Grid | None:
        """Make `crs` the job's, refusing one unfit for surveying. No CRS is a local plane."""
        self.crs = crs
        self.grid = (
            self.compute(core.geodesy.Grid.of, definition_of(crs), near) if crs.isValid() else None
        )
        MESSAGE_UNIT.set(self.unit)
        if self.unit != 1:
            self.log(
                Note(f"Coordinates, heights and lengths are in the unit of {crs.description()}.")
            )
        return self.grid

    def compute(
        self,
        function: Callable[Arguments, Value],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Value:
        """Call into `core` or `formats`, with plain values, on a thread that Python started.

        pyproj 3.7 frees its context when one of Qt's pooled threads leaves Python, then uses it
        again on that thread's next run, and QGIS crashes. So whatever may touch pyproj, such as
        a method of `Grid`, goes through here.
        """
        future = self._worker.submit(copy_context().run, lambda: function(*args, **kwargs))
        while not wait([future], timeout=0.05).done:
            self.stop_if_cancelled()
        return future.result()

    def progress(self, fraction: float) -> None:
        """Show the fraction done, and stop if the user cancelled. It is a `core` `Progress`."""
        self.stop_if_cancelled()
        self.feedback.setProgress(100 * fraction)

    def say(self, text: str) -> None:
        """Write a result in the log."""
        self.feedback.pushInfo(text)

    def log(self, *notes: Note) -> None:
        """Write assumptions and warnings in the log, and keep them in `notes` for the report."""
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
                (self.feedback.pushWarning if note.is_warning else self.say)(note.text)

    def heed_failed(self, source: str, names: Sequence[str]) -> None:
        """Warn of what an input holds as failed, so that the run does not pass."""
        if names:
            self.log(failed_input_warning(source, names))
            self.failed_inputs = list(dict.fromkeys([*self.failed_inputs, *names]))

    def rests_only_on(self, names: Collection[str]) -> None:
        """Say which of the given points the result uses. Another that failed does not fail it."""
        used = set(map(core.marks.loosely, names))
        self.failed_inputs = [
            name for name in self.failed_inputs if core.marks.loosely(name) in used
        ]

    def stop_if_cancelled(self) -> None:
        """Raise `CancelledError` if the user has cancelled."""
        if self.feedback.isCanceled():
            raise CancelledError


def epsg_code_of(crs: QgsCoordinateReferenceSystem) -> int | None:
    """Return a CRS's EPSG code, if it has one."""
    authority, _, code = crs.authid().partition(":")
    return int(code) if authority == "EPSG" else None


def definition_of(crs: QgsCoordinateReferenceSystem) -> str:
    """Return a CRS as text for `core`."""
    if crs.authid().startswith("EPSG:"):
        return str(crs.authid())
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
