"""Write docs/reference/, and the toolbox's listing, from the algorithms' own declarations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from scripts import listing
from scripts.headless import leave, start_qgis

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
_MADE_BY = "<!-- Made by `make reference`. Edit the code, not this page. -->"
_TYPES = {
    "boolean": "true or false",
    "crs": "CRS",
    "enum": "choice",
    "multilayer": "files",
    "source": "layer",
    "string": "text",
}


def pages() -> dict[str, str]:
    """Return the text of each page by its file's name. QGIS must be running."""
    from survey_tools.toolbox.catalogue import ALGORITHMS

    texts = {f"{each.key}.md": _algorithm_page(each) for each in ALGORITHMS}
    texts |= {"README.md": _index(ALGORITHMS), "expressions.md": _expressions_page()}
    return {name: "\n\n".join((_MADE_BY, *parts)) + "\n" for name, parts in texts.items()}


def _index(algorithms: Sequence[Any]) -> Iterator[str]:
    from survey_tools.toolbox.base.algorithm import Group

    yield "# Reference"
    yield (
        'Run an algorithm by its id, as in `processing.run("surveytools:traverse", {...})` or '
        "`qgis_process run surveytools:traverse`. See also the [expression functions](expressions.md)."
    )
    for group in Group:
        yield f"## {group.value}"
        yield _table(
            ("Algorithm", "Id", "What it does"),
            (
                (f"[{each.title}]({each.key}.md)", f"`{each.key}`", each.help_paragraphs()[0])
                for each in algorithms
                if each.toolbox_group is group
            ),
        )
    yield from _models()


def _models() -> Iterator[str]:
    from survey_tools.toolbox.listing import MODEL_FILES
    from survey_tools.toolbox.models import ShippedModel

    models = [ShippedModel(key) for key in MODEL_FILES]
    yield f"## {models[0].group()}"
    yield _table(
        ("Model", "Id", "What it does", "Parameters", "Results"),
        (
            (
                each.displayName(),
                f"`{each.name()}`",
                each.shortDescription(),
                " ".join(f"`{name}`" for name in sorted(each.parameterComponents())),
                " ".join(
                    f"`{step}:{name}`"
                    for step, child in sorted(each.childAlgorithms().items())
                    for name in sorted(child.modelOutputs())
                ),
            )
            for each in models
        ),
    )


def _algorithm_page(algorithm: Any) -> Iterator[str]:
    yield f"# {algorithm.title}"
    yield f"`surveytools:{algorithm.key}`"
    yield from map(_escaped, algorithm.help_paragraphs())
    for heading, is_advanced in (("Parameters", False), ("Advanced parameters", True)):
        rows = [
            _parameter_row(each) for each in algorithm.inputs if each.is_advanced == is_advanced
        ]
        if rows:
            yield f"## {heading}"
            yield _table(("Name", "Type", "Default", "Meaning"), rows)
    yield "## Outputs"
    yield _table(
        ("Name", "Type", "Meaning"),
        (
            (f"`{each.key}`", _output_type(each), f"**{each.title}.** {each.help_text}")
            for each in algorithm.outputs
        ),
    )
    for output in algorithm.outputs:
        if fields := getattr(output, "fields", ()):
            yield f"### Fields of `{output.key}`"
            yield _table(
                ("Field", "Type", "Alias"),
                ((f"`{each.name}`", each.kind.value, each.alias) for each in fields),
            )


def _parameter_row(parameter: Any) -> tuple[str, ...]:
    definition = parameter.definition()
    meaning = f"**{parameter.title}.** {parameter.help_text}"
    if definition.type() == "enum":
        meaning += " " + " ".join(
            f"`{at}` {option}." for at, option in enumerate(definition.options())
        )
    default = definition.defaultValue()
    if default is None:
        shown = "" if definition.flags() & definition.Flag.FlagOptional else "required"
    else:
        shown = f"`{default:g}`" if isinstance(default, float) else f"`{default}`"
    return f"`{parameter.key}`", _TYPES.get(definition.type(), definition.type()), shown, meaning


def _output_type(output: Any) -> str:
    if hasattr(output, "kind"):
        return output.kind.value
    return "layer" if hasattr(output, "fields") else "file"


def _expressions_page() -> Iterator[str]:
    from survey_tools.toolbox.expressions import FUNCTIONS

    yield "# Expression functions"
    yield "They are under *Survey Tools* in the expression builder. A NULL argument gives NULL."
    for function in FUNCTIONS:
        yield f"## `{function.signature}`"
        yield function.summary
        yield "\n".join(f"- `{each.name}`: {each.help_text}" for each in function.arguments)
        yield f"```\n{function.example}\n```"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(map(_escaped, cells))} |" for cells in lines)


def _escaped(text: str) -> str:
    return text.replace("|", "\\|").replace("<", "&lt;")


if __name__ == "__main__":
    start_qgis()
    listing.write()
    FOLDER.mkdir(exist_ok=True)
    for old in FOLDER.glob("*.md"):
        old.unlink()
    for name, text in pages().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
    leave()
