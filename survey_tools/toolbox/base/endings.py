"""How a run ended, in a word and a sentence: the last line of its log, and the window's message."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from weakref import WeakKeyDictionary

from qgis.core import QgsProcessingFeedback

from survey_tools.core.errors import counted, listed


class Status(Enum):
    """How a run ended, the worst first."""

    STOPPED = "Stopped"
    """Its input was refused, or its outputs could not be written."""
    FAILED = "Failed"
    INCOMPLETE = "Incomplete"
    PASSED = "Passed"
    FINISHED = "Finished"
    """The tool checks nothing."""


_AMISS = (Status.STOPPED, Status.FAILED, Status.INCOMPLETE)


@dataclass(frozen=True)
class Ending:
    """The end of a run of the tool `title`. `outputs` are the destinations that it wrote."""

    title: str
    status: Status
    cause: str
    warnings: tuple[str, ...] = ()
    report: str = ""
    outputs: tuple[str, ...] = ()
    step: str = ""
    """The step of a model that did not pass."""
    out_of_date: tuple[str, ...] = ()
    """The job's runs, before this one or after it, that rest on results since replaced."""

    @property
    def sentence(self) -> str:
        """The cause, what is out of date, and how many warnings there were."""
        count = f"See {counted(len(self.warnings), 'warning')} in the log" if self.warnings else ""
        again = f"Out of date, so run again: {listed(self.out_of_date)}" if self.out_of_date else ""
        cause = sentences(self.cause, again, count)
        return f"{self.step}: {cause}" if self.step else cause

    @property
    def line(self) -> str:
        """The last line of the log."""
        return f"{self.status.value}: {self.sentence or self.title + '.'}"


def sentences(*parts: str) -> str:
    """Join parts on one line, each with its capital and its full stop."""
    texts = filter(None, (" ".join(part.split()) for part in parts))
    return " ".join(text[0].upper() + text[1:] + "." * (text[-1] not in ".?") for text in texts)


def ending_of_steps(title: str, steps: Sequence[Ending]) -> Ending:
    """Return a model's ending. It is that of its worst step, and of the first where several tie."""
    if not steps:
        return Ending(title, Status.FINISHED, "")
    worst = min(steps, key=lambda step: list(Status).index(step.status))
    return Ending(
        title,
        worst.status,
        worst.cause,
        tuple(dict.fromkeys(text for step in steps for text in step.warnings)),
        worst.report,
        tuple(output for step in steps for output in step.outputs),
        worst.title if worst.title != title and worst.status in _AMISS else worst.step,
    )


LISTENERS: list[Callable[[Ending], None]] = []
"""Each is told of every run that is not `watched`, on whichever thread the run ends."""
_watched: WeakKeyDictionary[QgsProcessingFeedback, list[Ending]] = WeakKeyDictionary()


def watched(feedback: QgsProcessingFeedback) -> list[Ending]:
    """Return the list that gathers the endings of runs with this feedback, in place of `LISTENERS`."""
    return _watched.setdefault(feedback, [])


def announce(ending: Ending, feedback: QgsProcessingFeedback | None) -> None:
    """End the log with the verdict, and tell whoever listens."""
    # QGIS itself logs a refusal.
    if feedback is not None and ending.status is not Status.STOPPED:
        feedback.pushInfo(ending.line)
    if feedback is not None and feedback in _watched:
        _watched[feedback].append(ending)
    else:
        for listener in LISTENERS:
            listener(ending)
