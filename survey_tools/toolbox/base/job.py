"""One run of an algorithm: its parameters, its verdict and its outputs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)

from survey_tools import formats
from survey_tools.core.errors import SurveyError, listed
from survey_tools.core.findings import Check, verdict_of
from survey_tools.core.progress import tracked
from survey_tools.reports.page import Page, headline_of
from survey_tools.toolbox.base.destinations import input_names, refuse_overwriting, unwrapped
from survey_tools.toolbox.base.details import DETAIL_TITLES
from survey_tools.toolbox.base.endings import Ending, Status, sentences
from survey_tools.toolbox.base.geopackages import Transactions
from survey_tools.toolbox.base.layer_writers import LayerWriter, open_writer
from survey_tools.toolbox.base.outputs import (
    PASSED,
    REPORT,
    FileOutput,
    LayerOutput,
    Output,
    ValueOutput,
)
from survey_tools.toolbox.base.run import Run
from survey_tools.toolbox.base.sinks import Carried, Sink, WrittenLayer

if TYPE_CHECKING:
    from survey_tools.toolbox.base.parameters import Parameter
    from survey_tools.toolbox.base.styles import Style


Value = TypeVar("Value")
_ROWS_AT_ONCE = 500


class Job(Run):
    """What `SurveyAlgorithm.perform` works through. `job[PARAMETER]` reads a value."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        outputs: Sequence[Output],
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
        details: Mapping[str, str] | None = None,
    ) -> None:
        self.details = dict(details or {})
        """For the report's heading, by the keys of `DETAIL_TITLES`. A parameter outranks the project."""
        lacking = {key: text for key, text in self.details.items() if parameters.get(key) is None}
        super().__init__(algorithm, parameters | lacking, context, feedback)
        for key in filter(algorithm.parameterDefinition, DETAIL_TITLES):
            self.details[key] = algorithm.parameterAsString(self.parameters, key, context).strip()
        self._headline = ""
        self._first_said = ""
        self._failed_checks: list[str] = []
        self.written: list[WrittenLayer] = []
        self._outputs = outputs
        self._passed: bool | None = None
        self._results: dict[str, Any] = {}
        self._writers: dict[LayerOutput, tuple[LayerWriter, Style | None]] = {}

    def __enter__(self) -> Job:
        inputs = refuse_overwriting(self.algorithm, self.parameters, self.context)
        self._staging = formats.saving.Staging(inputs)
        return self

    def __exit__(self, *exception: object) -> None:
        for writer, _ in self._writers.values():
            writer.release()
        self._staging.discard()
        self.close()

    def __getitem__(self, parameter: Parameter[Value]) -> Value:
        return parameter.read(self)

    def required(self, parameter: Parameter[Value | None], reason: str = "") -> Value:
        """Read an optional parameter that this run turns out to need."""
        value = self[parameter]
        if value is None:
            raise SurveyError(f"Give '{parameter.title}' ({parameter.key}). {reason}".rstrip())
        return value

    def say(self, text: str) -> None:
        super().say(text)
        if not self._first_said and all(note.text != text for note in self.notes):
            self._first_said = text

    def log_checks(self, checks: Sequence[Check]) -> None:
        """Log each check, the failed ones in red."""
        for check in checks:
            sentence = self.page().check_sentence(check)
            (self.feedback.reportError if check.passed is False else super().say)(sentence)
            self._failed_checks += [sentence] * (check.passed is False)

    def judge(self, checks: Sequence[Check], *, is_complete: bool = True) -> None:
        """Log the checks, and give the run the verdict that they make."""
        self.log_checks(checks)
        self.conclude(verdict_of(checks, is_complete=is_complete))

    def conclude(self, passed: bool | None) -> None:
        """Give the run its verdict, which is its `PASSED`. A failed input overrules it."""
        self._passed = passed

    @property
    def passed(self) -> bool | None:
        """The run's verdict."""
        return False if self.failed_inputs else self._passed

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
        source: Carried | None = None,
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
                for start in tracked(range(0, len(rows), _ROWS_AT_ONCE), self.progress):
                    sink.add_all(rows[start : start + _ROWS_AT_ONCE])
            else:
                carried = source.features if features is None else features
                for row, feature in zip(tracked(rows, self.progress), carried):
                    sink.add(row, feature)

    @contextmanager
    def sink(
        self, output: LayerOutput, source: Carried | None = None, style: Style | None = None
    ) -> Iterator[Sink]:
        """Open a layer, to write rows as they come. If it is not wanted, they go nowhere."""
        yield Sink(output, source, self.unit, partial(self.writer, output, style=style))

    def writer(
        self, output: LayerOutput, fields: QgsFields, geometry: Any, style: Style | None = None
    ) -> LayerWriter | None:
        """Open a layer for features that are already made, or return None if it is not wanted."""
        if not self.wants(output):
            return None
        writer = open_writer(self, output, fields, geometry, self._staging)
        self._writers[output] = writer, style or output.style
        return writer

    def save(self, output: FileOutput, content: str | bytes) -> None:
        """Write a file, if it is wanted. It reaches its destination only if the run succeeds."""
        if path := self.destination(output):
            self._staging.write(path, content)

    def destination(self, output: FileOutput, suffix: str = "") -> str | None:
        """Return the path that a file will have, or None if it is not wanted. `save` writes it.

        A temporary file, or one with no extension, takes `suffix`, for an output whose kind a
        parameter chooses.
        """
        if self.wants(output) and output.key not in self._results:
            path = self.algorithm.parameterAsFileOutput(self.parameters, output.key, self.context)
            is_temporary = Path(QgsProcessingUtils.tempFolder()) in Path(path).parents
            if suffix and (is_temporary or not Path(path).suffix):
                path = Path(path).with_suffix(suffix).as_posix()
            self._results[output.key] = path
        return self._results.get(output.key)

    def page(self, subject: str = "") -> Page:
        """Start a report, headed with the algorithm's title, the subject and the CRS."""
        crs = self.grid.title if self.grid else self.crs.description() or "Local plane"
        return Page(
            self.algorithm.displayName(),
            " · ".join(filter(None, (subject, crs))),
            self.unit,
            tuple(self.failed_inputs),
        )

    def report(self, subject: str, fill: Callable[..., None], *results: Any) -> None:
        """Write the report, if wanted, by `fill(page, notes, *results)`.

        Its banner also words the end of the run, with a report or without.
        """
        page, arguments = self.page(subject), (tuple(self.notes), *results)
        if self.wants(REPORT):
            details = [(title, self.details.get(key, "")) for key, title in DETAIL_TITLES.items()]
            page.identify(details, input_names(self.algorithm, self.parameters, self.context))
            self.compute(fill, page, *arguments)
            self.save(REPORT, page.html())
        else:
            self.compute(headline_of, page, fill, *arguments)
        self._headline = sentences(*page.headline)

    def ending(self, *, needs_checks: bool = True) -> Ending:
        """Say how the run ended, once it is finished."""
        if self.passed is not None:
            status = Status.PASSED if self.passed else Status.FAILED
        elif needs_checks and any(output.key == PASSED.key for output in self._outputs):
            status = Status.INCOMPLETE
        else:
            status = Status.FINISHED
        warnings = tuple(note.text for note in self.notes if note.is_warning)
        # A report's headline may begin with the word that the status says already.
        causes = [re.sub(rf"(?i)^{status.value}[:.] *", "", self._headline)]
        if self.failed_inputs:
            causes.append(f"Rests on points that failed: {listed(self.failed_inputs)}")
        if status in (Status.FAILED, Status.INCOMPLETE):
            causes += [*self._failed_checks, *warnings]
        files = [each.key for each in self._outputs if not isinstance(each, ValueOutput)]
        return Ending(
            self.algorithm.displayName(),
            status,
            next(filter(None, causes), self._first_said),
            warnings,
            self._results.get(REPORT.key, ""),
            tuple(filter(None, map(self._results.get, files))),
        )

    def finish(self) -> dict[str, Any]:
        """Put the layers and the report in place, and return the results.

        Until now nothing has touched an earlier output. A layer with nothing to hold is still
        made, for a model's sake.
        """
        opened = {output.key for output in self._writers}
        for output in self._outputs:
            if isinstance(output, ValueOutput):
                self._results.setdefault(
                    output.key, self.passed if output.key == PASSED.key else None
                )
            elif isinstance(output, LayerOutput) and output.key not in opened:
                self.write(output, ())
        for writer, _ in self._writers.values():
            writer.close()
        self.stop_if_cancelled()
        with self._staging.put_in_place(), Transactions() as transactions:
            for output, (writer, style) in self._writers.items():
                self._results[output.key] = destination = writer.deliver(transactions)
                self.written.append(WrittenLayer(destination, output, style, writer.aliases))
        return self._results
