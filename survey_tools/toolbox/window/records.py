"""The project's record of each run that was filed, and which runs a later one has put out of date.

A record, by the key `tool/label`, has the run's `subject`, its `title`, the ids of its `layers`,
the `digests` of what it wrote, and under `read` the digests of what it took from each other run.
`left` names the tables and files that only an earlier run wrote, and `is_whole` is false of a
model that stopped after some of its steps.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject

from survey_tools.toolbox.base.details import SCOPE
from survey_tools.toolbox.sheets.properties import DRAFTED, drawing_of

Records = Mapping[str, Mapping[str, Any]]

RUN = f"{SCOPE}/run"
"""The custom property of a group or a layout that holds the key of its run."""
# Before the name, whose end a narrow panel cuts off.
_OUT_OF_DATE = "Out of date: "


def read_records(project: QgsProject) -> dict[str, Any]:
    """Return the record of each run, by its key."""
    return json.loads(project.readEntry(SCOPE, "runs")[0] or "{}")


def write_record(project: QgsProject, key: str, record: Mapping[str, Any]) -> None:
    """Keep a run's record, and say in each group's name whether its run is now out of date."""
    records = read_records(project) | {key: record}
    project.writeEntry(SCOPE, "runs", json.dumps(records))
    stale = _out_of_date(records)
    drawn = {
        drawing_of(layout): layout.customProperty(RUN)
        for layout in project.layoutManager().printLayouts()
    }
    for group in _groups(project.layerTreeRoot()):
        run = group.customProperty(RUN) or drawn.get(group.customProperty(DRAFTED, ""))
        if run in records:
            group.setName(_OUT_OF_DATE * (run in stale) + group.name().removeprefix(_OUT_OF_DATE))


def group_of(project: QgsProject, key: str, title: str) -> QgsLayerTreeGroup:
    """Return a run's group, whatever the user has named it and wherever they have put it."""
    root = project.layerTreeRoot()
    groups = [each for each in _groups(root) if each.customProperty(RUN) == key]
    group = groups[0] if groups else root.findGroup(title)
    if group is None:
        group = root.insertGroup(0, title)
    group.setCustomProperty(RUN, key)
    return group


def digests_read(records: Records, names: Iterable[str]) -> dict[str, list[str]]:
    """Return, for each run that wrote any of these layers, tables or files, what they then held."""
    wanted = set(names)
    read = {
        key: [digest for name, digest in record["digests"].items() if name in wanted]
        for key, record in records.items()
    }
    return {key: digests for key, digests in read.items() if digests}


def to_run_again(records: Records, key: str) -> list[str]:
    """List the runs out of date that lead to this one or from it, each after those that it reads."""
    followers = {each: _made_from(records, [each]) for each in _out_of_date(records)}
    related = _made_from(records, [key])
    stale = [each for each, after in followers.items() if each in related or key in after]
    return sorted(stale, key=lambda each: sum(each in after for after in followers.values()))


def _out_of_date(records: Records) -> list[str]:
    """List the runs that stopped part way or read what has since changed, and all made from them."""
    direct = [
        key
        for key, record in records.items()
        if not record.get("is_whole", True)
        or any(
            not set(digests) <= _latest_digests(records[source])
            for source, digests in record.get("read", {}).items()
        )
    ]
    return _made_from(records, direct)


def _latest_digests(record: Mapping[str, Any]) -> set[str]:
    return {each for name, each in record["digests"].items() if name not in record.get("left", ())}


def _made_from(records: Records, keys: list[str]) -> list[str]:
    """List these runs, and then those made from them, however indirectly."""
    found = list(keys)
    for source in found:
        found += [
            key
            for key, record in records.items()
            if source in record.get("read", ()) and key not in found
        ]
    return found


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    return [each for group in parent.findGroups() for each in (group, *_groups(group))]
