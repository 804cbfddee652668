"""The project's record of each run that was filed, and which runs a later one has put out of date.

A record, by the key `tool/label`, has the run's `subject`, its `title`, the ids of its `layers`,
the `digests` of what it wrote, and under `read` the digests of what it took from each other run.
`is_whole` is false of a model that stopped after some of its steps.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsLayerTreeGroup, QgsProject

from survey_tools.toolbox.base.details import SCOPE

Records = Mapping[str, Mapping[str, Any]]

_RUN_OF_GROUP = f"{SCOPE}/run"
_OUT_OF_DATE = " (out of date)"


def read_records(project: QgsProject) -> dict[str, Any]:
    """Return the record of each run, by its key."""
    return json.loads(project.readEntry(SCOPE, "runs")[0] or "{}")


def write_record(project: QgsProject, key: str, record: Mapping[str, Any]) -> None:
    """Keep a run's record, and say in each group's name whether its run is now out of date."""
    records = read_records(project) | {key: record}
    project.writeEntry(SCOPE, "runs", json.dumps(records))
    stale = _out_of_date(records)
    for group in _groups(project.layerTreeRoot()):
        if (run := group.customProperty(_RUN_OF_GROUP)) in records:
            group.setName(group.name().replace(_OUT_OF_DATE, "") + _OUT_OF_DATE * (run in stale))


def is_filed(project: QgsProject, destination: str) -> bool:
    """Tell whether a destination is a table or a file that an earlier run has put in the job."""
    name = QgsDataSourceUri(destination.removeprefix("ogr:")).table() or Path(destination).name
    return any(
        name in (each, Path(each).stem)
        for record in read_records(project).values()
        for each in record["digests"]
    )


def group_of(project: QgsProject, key: str, title: str) -> QgsLayerTreeGroup:
    """Return a run's group, whatever the user has named it and wherever they have put it."""
    root = project.layerTreeRoot()
    groups = [each for each in _groups(root) if each.customProperty(_RUN_OF_GROUP) == key]
    group = groups[0] if groups else root.findGroup(title)
    if group is None:
        group = root.insertGroup(0, title)
    group.setCustomProperty(_RUN_OF_GROUP, key)
    return group


def digests_read(records: Records, names: Iterable[str]) -> dict[str, list[str]]:
    """Return, for each run that wrote any of these layers, tables or files, what they then held."""
    wanted = set(names)
    read = {
        key: [digest for name, digest in record["digests"].items() if name in wanted]
        for key, record in records.items()
    }
    return {key: digests for key, digests in read.items() if digests}


def to_run_again(project: QgsProject, key: str) -> list[str]:
    """Give the titles of the runs out of date that lead to this one or from it, the earliest first."""
    records = read_records(project)
    related = _made_from(records, [key])
    return [
        records[each]["title"]
        for each in _out_of_date(records)
        if each in related or key in _made_from(records, [each])
    ]


def _out_of_date(records: Records) -> list[str]:
    """List the runs that stopped part way or read what has since changed, and all made from them."""
    direct = [
        key
        for key, record in records.items()
        if not record.get("is_whole", True)
        or any(
            not set(digests) <= set(records[source]["digests"].values())
            for source, digests in record.get("read", {}).items()
        )
    ]
    return _made_from(records, direct)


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
