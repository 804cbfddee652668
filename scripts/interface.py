"""Print every name that models and programs may depend on, one promise to a line.

A release saves this list in tests/released/, and a test holds every later version to it.
"""

from __future__ import annotations

import argparse
import dataclasses
import enum
import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from scripts.headless import leave, start_qgis

_MANUAL = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
# The members that the manual shows: in code, as `.name`, or in a list, as `name`.
_SHOWN = set(re.findall(r"[.`](\w+)", _MANUAL))
# The classes that a program makes for itself. The others it is given.
_CONSTRUCTED = {
    *("FieldBook", "Pointing", "Mark", "Site", "HeightSystem"),
    *("TraverseOptions", "Tolerances", "Precision", "Spread"),
}


def promises() -> list[str]:
    """Return the promises of the code as it stands. QGIS must be running, with the plugin."""
    return list(
        dict.fromkeys((*_toolbox(), *_fields(), *_expressions(), *_command_line(), *_python()))
    )


def _toolbox() -> Iterator[str]:
    from qgis.core import QgsApplication

    provider = QgsApplication.processingRegistry().providerById("surveytools")
    for algorithm in sorted(provider.algorithms(), key=lambda each: each.name()):
        name, definitions = algorithm.id(), algorithm.parameterDefinitions()
        required = sorted(
            each.name()
            for each in definitions
            if each.defaultValue() is None and not each.flags() & each.Flag.FlagOptional
        )
        # One line, so that a new required parameter breaks it.
        yield f"{name} requires {', '.join(required) or 'nothing'}"
        for each in sorted(definitions, key=lambda each: each.name()):
            default = each.defaultValue()
            shown = f"{default:g}" if isinstance(default, float) else default
            yield f"{name} takes {each.name()}: {each.type()}" + (
                "" if default is None else f" = {shown}"
            )
            for number, option in enumerate(each.options() if each.type() == "enum" else ()):
                yield f"{name} {each.name()} option {number} is {option}"
        yield from sorted(
            f"{name} gives {each.name()}: {each.type()}" for each in algorithm.outputDefinitions()
        )


def _fields() -> Iterator[str]:
    from survey_tools.toolbox.catalogue import ALGORITHMS

    for algorithm in ALGORITHMS:
        for output in algorithm.outputs:
            for field in getattr(output, "fields", ()):
                yield f"surveytools:{algorithm.key} {output.key} has {field.name}: {field.kind.value}"


def _expressions() -> Iterator[str]:
    from survey_tools.toolbox.expressions import FUNCTIONS

    for function in FUNCTIONS:
        required = [each.name for each in function.arguments if each.default is None]
        yield f"expression {function.name()} requires {', '.join(required)}"
        for place, each in enumerate(function.arguments):
            yield f"expression {function.name()} argument {place} is {each.name}"


def _command_line() -> Iterator[str]:
    from survey_tools import cli

    def flags(parser: argparse.ArgumentParser) -> Iterator[str]:
        for action in parser._actions:
            if isinstance(action.choices, dict) and not action.option_strings:
                for command in action.choices.values():
                    yield from flags(command)
                continue
            for flag in action.option_strings or [action.metavar]:
                yield f"{parser.prog} takes {flag}"
                yield from (f"{parser.prog} takes {flag} {word}" for word in action.choices or ())

    yield from flags(cli._parser())


def _python() -> Iterator[str]:
    from survey_tools import core, formats

    for package in (core, formats):
        for name in package.__all__:
            path, value = f"{package.__name__}.{name}", getattr(package, name)
            yield from _class(path, value) if inspect.isclass(value) else _signature(path, value)


def _class(path: str, kind: type) -> Iterator[str]:
    yield f"{path} is a class"
    if issubclass(kind, enum.Enum):
        yield from (f"{path}.{member.name} is {member.value!r}" for member in kind)
        return
    fields = (
        [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    is_constructed = kind.__name__ in _CONSTRUCTED
    if is_constructed:
        yield from _signature(path, kind)
    for name in sorted({*fields, *vars(kind)}):
        if name in _SHOWN or (is_constructed and name in fields):
            yield f"{path} has {name}"
            if inspect.isroutine(member := getattr(kind, name, None)):
                yield from _signature(f"{path}.{name}", member)


def _signature(path: str, function: Callable[..., Any]) -> Iterator[str]:
    arguments = [
        each for each in inspect.signature(function).parameters.values() if each.name != "self"
    ]
    required = [each.name for each in arguments if each.default is each.empty]
    yield f"{path} requires {', '.join(required) or 'nothing'}"
    for place, each in enumerate(arguments):
        is_keyword = each.kind is each.KEYWORD_ONLY
        yield f"{path} takes {each.name}" + ("" if is_keyword else f" as argument {place}")


if __name__ == "__main__":
    start_qgis()
    print("\n".join(promises()))
    leave()
