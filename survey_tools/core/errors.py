"""The errors that Survey Tools raises on purpose, and help with wording them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class SurveyError(Exception):
    """Input that cannot be used. The message names its place, its value and the way out."""


class CancelledError(SurveyError):
    """The user stopped the work."""

    def __init__(self) -> None:
        super().__init__("Cancelled.")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any error raised inside."""
    try:
        yield
    except CancelledError:
        raise
    except SurveyError as error:
        raise SurveyError(f"{place}: {error}") from None


def quoted(text: str, longest: int = 60) -> str:
    """Quote a user's value for a message, cut short if it would bury the message."""
    return f"'{text}'" if len(text) <= longest else f"'{text[:longest]}…'"


def listed(names: Iterable[object], most: int = 8) -> str:
    """Join names as a sentence does: 'A, B and C', or 'A, B and 12 more'."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str, plural: str = "") -> str:
    """Write '1 leg' or '3 legs'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
