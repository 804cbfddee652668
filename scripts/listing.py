"""Write the listing of the tools, which QGIS reads as it starts, from their own declarations."""

from __future__ import annotations

import json
from typing import Any

_ASKED = ("name", "displayName", "group", "groupId", "tags", "shortDescription", "shortHelpString")


def write() -> None:
    """Write it. QGIS must be running, with the plugin."""
    from qgis.core import QgsApplication

    from survey_tools.toolbox.catalogue import ALGORITHMS
    from survey_tools.toolbox.listing import LISTING, MODEL_FILES
    from survey_tools.toolbox.models import ShippedModel

    entries = [_entry(each().create(), f"reference/{each.key}") for each in ALGORITHMS]
    # A model finds its steps among the tools that are listed.
    LISTING.write_text(_text(entries), encoding="utf-8")
    QgsApplication.processingRegistry().providerById("surveytools").refreshAlgorithms()
    for key in MODEL_FILES:
        entries.append(_entry(ShippedModel(key), "reference/README", key))
    LISTING.write_text(_text(entries), encoding="utf-8")


def _entry(tool: Any, page: str, *arguments: str) -> dict[str, Any]:
    from survey_tools.toolbox.base.layers import plain_value

    return {
        **{key: getattr(tool, key)() for key in _ASKED},
        "class": [type(tool).__module__, type(tool).__name__, *arguments],
        "page": page,
        "is_threaded": not tool.flags() & tool.Flag.FlagNoThreading,
        "values": [
            [each.type(), each.name(), each.description()]
            for each in tool.outputDefinitions()
            if tool.parameterDefinition(each.name()) is None
        ],
        "parameters": [
            {
                key: value
                for key, value in each.toVariantMap().items()
                if plain_value(value) not in (None, {})
            }
            for each in tool.parameterDefinitions()
        ],
    }


def _text(entries: list[dict[str, Any]]) -> str:
    """Give each parameter a line of its own, so that a change is easily read."""

    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def lines(entry: dict[str, Any]) -> str:
        parameters = ",\n".join(f"  {line(each)}" for each in entry["parameters"])
        return line(entry | {"parameters": []}).removesuffix("]}") + f"\n{parameters}\n]}}"

    return "[\n" + ",\n".join(map(lines, entries)) + "\n]\n"
