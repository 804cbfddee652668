"""One run of an algorithm: its values, its computing thread, its log and its results."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)

from survey_tools import core, formats
from survey_tools.core.errors import CancelledError, SurveyError
from survey_tools.core.findings import Check, Note, none_failed
from survey_tools.core.progress import tracked
from survey_tools.core.units import MESSAGE_UNIT
from survey_tools.reports.page import Page
from survey_tools.toolbox.base.destinations import refuse_overwriting, unwrapped
from survey_tools.toolbox.base.outlets import Outlet, open_outlet
from survey_tools.toolbox.base.outputs import REPORT, FileOutput, LayerOutput, ValueOutput
from survey_tools.toolbox.base.sinks import Sink, WrittenLayer
from survey_tools.toolbox.base.staging import Staging

if TYPE_CHECKING:
    from typing_extensions import ParamSpec

    from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
    from survey_tools.toolbox.base.layers import Layer
    from survey_tools.toolbox.base.parameters import Parameter
    from survey_tools.toolbox.base.styles import Style

    Arguments = ParamSpec("Arguments")

Value = TypeVar("Value")


class Job:
    """What `SurveyAlgorithm.perform` works through.

    `job[PARAMETER]` reads a value. `crs`, `grid` and `unit` describe a local plane in metres
    until `use_crs` is called.
    """

    def __init__(
        self,
        algorithm: SurveyAlgorithm,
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
        self.written: list[WrittenLayer] = []
        self._layers: dict[str, Layer | None] = {}
        self._results: dict[str, Any] = {}
        self._outlets: dict[LayerOutput, tuple[Outlet, Style | None]] = {}
        self._staging = Staging()
        self._worker = ThreadPoolExecutor(1, "survey_tools")

    def __enter__(self) -> Job:
        refuse_overwriting(self.algorithm, self.parameters, self.context)
        return self

    def __exit__(self, *exception: object) -> None:
        for outlet, _ in self._outlets.values():
            outlet.release()
        self._staging.discard()
        # Cancelled work ends by itself at its next progress report.
        self._worker.shutdown(wait=not self.feedback.isCanceled())

    def __getitem__(self, parameter: Parameter[Value]) -> Value:
        return parameter.read(self)

    def required(self, parameter: Parameter[Value | None], reason: str = "") -> Value:
        """Read an optional parameter that this run turns out to need."""
        value = self[parameter]
        if value is None:
            raise SurveyError(f"Give '{parameter.title}' ({parameter.key}). {reason}".rstrip())
        return value

    def layer(self, key: str) -> Layer | None:
        """Open an input layer, once for the run."""
        from survey_tools.toolbox.base.table_files import open_layer

        if key not in self._layers:
            self._layers[key] = open_layer(self, key)
        return self._layers[key]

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
            self._stop_if_cancelled()
        return future.result()

    def progress(self, fraction: float) -> None:
        """Show the fraction done, and stop if the user cancelled. It is a `core` `Progress`."""
        self._stop_if_cancelled()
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

    def judge(self, checks: Sequence[Check]) -> bool:
        """Log each check, the failed ones in red, and tell whether none failed."""
        for check in checks:
            sentence = self.page().check_sentence(check)
            (self.feedback.reportError if check.passed is False else self.say)(sentence)
        return none_failed(checks)

    def wants(self, output: LayerOutput | FileOutput) -> bool:
        """Tell whether the user asked for an output."""
        # A batch gives a blank cell as a definition with no destination.
        return bool(unwrapped(self.parameters.get(output.key), self.context))

    def set(self, output: ValueOutput, value: float | str | None) -> None:
        """Give a number, a verdict or a text. One that is never set is None."""
        self._results[output.key] = output.plain(value, self.unit)

    def write(
        self,
        output: LayerOutput,
        rows: Sequence[Any],
        source: Layer | None = None,
        features: Iterable[QgsFeature] | None = None,
        style: Style | None = None,
    ) -> None:
        """Write a feature for each row.

        Each carries the attributes of the matching one of `features`, which are those of
        `source` in their order unless given.
        """
        if not self.wants(output):
            return
        with self.sink(output, source, style) as sink:
            if source is None:
                for row in tracked(rows, self.progress):
                    sink.add(row)
            else:
                carried = source.features if features is None else features
                for row, feature in zip(tracked(rows, self.progress), carried):
                    sink.add(row, feature)

    @contextmanager
    def sink(
        self, output: LayerOutput, source: Layer | None = None, style: Style | None = None
    ) -> Iterator[Sink]:
        """Open a layer, to write rows as they come. If it is not wanted, they go nowhere."""
        yield Sink(self, output, source, style)

    def outlet(
        self, output: LayerOutput, fields: QgsFields, geometry: Any, style: Style | None = None
    ) -> Outlet | None:
        """Open a layer for features that are already made, or return None if it is not wanted."""
        if not self.wants(output):
            return None
        outlet = open_outlet(self, output, fields, geometry, self._staging)
        self._outlets[output] = outlet, style or output.style
        return outlet

    def path(self, output: FileOutput, suffix: str = "") -> str | None:
        """Return where a file is to be written, or None if it is not wanted.

        A temporary file takes `suffix`, for an output whose kind a parameter chooses.
        """
        if self.wants(output) and output.key not in self._results:
            path = self.algorithm.parameterAsFileOutput(self.parameters, output.key, self.context)
            if suffix and Path(QgsProcessingUtils.tempFolder()) in Path(path).parents:
                path = Path(path).with_suffix(suffix).as_posix()
            self._results[output.key] = path
        return self._results.get(output.key)

    def page(self, subject: str = "") -> Page:
        """Start a report, headed with the algorithm's title, the subject and the CRS."""
        crs = self.grid.title if self.grid else self.crs.description() or "Local plane"
        return Page(self.algorithm.title, " · ".join(filter(None, (subject, crs))), self.unit)

    def report(self, subject: str, fill: Callable[..., None], *results: Any) -> None:
        """Write the report, if wanted, by `fill(page, notes, *results)`."""
        path = self.path(REPORT)
        if path:
            page = self.page(subject)
            self.compute(fill, page, tuple(self.notes), *results)
            formats.saving.save_text(self.staged(path), page.html())

    def staged(self, path: str) -> str:
        """Return where to write a file that is to reach `path` only if the run succeeds."""
        return self._staging.path_for(path)

    def finish(self) -> dict[str, Any]:
        """Put the layers and the report in place, and return the results.

        Until now nothing has touched an earlier output. A layer with nothing to hold is still
        made, for a model's sake.
        """
        opened = {output.key for output in self._outlets}
        for output in self.algorithm.outputs:
            if isinstance(output, ValueOutput):
                self._results.setdefault(output.key, None)
            elif isinstance(output, LayerOutput) and output.key not in opened:
                self.write(output, ())
        for outlet, _ in self._outlets.values():
            outlet.close()
        self._stop_if_cancelled()
        with self._staging.put_in_place():
            for output, (outlet, style) in self._outlets.items():
                self._results[output.key] = destination = outlet.deliver()
                self.written.append(WrittenLayer(destination, output, style, outlet.aliases))
        return self._results

    def _stop_if_cancelled(self) -> None:
        if self.feedback.isCanceled():
            raise CancelledError


def definition_of(crs: QgsCoordinateReferenceSystem) -> str:
    """Return a CRS as text for `core`."""
    if crs.authid().startswith("EPSG:"):
        return str(crs.authid())
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
