"""The custom properties by which a layout and its drawing are found again. The window reads them too."""

from __future__ import annotations

from qgis.core import QgsPrintLayout, QgsProject

DRAFTED = "survey_tools/drafted"
"""Of an item, that it was drafted. Of a layer or a group, the id of its drawing."""
DRAWING_ID = "survey_tools/drawing"
"""Of a layout."""
LAYOUT_NAME = "survey_tools/name"
"""Of a layout, the name that it was made under."""


def find_layout(project: QgsProject | None, name: str) -> QgsPrintLayout | None:
    """Return the layout that an earlier run made under a name, or that has been given it since."""
    layouts = project.layoutManager().printLayouts() if project else []
    ours = [each for each in layouts if each.customProperty(LAYOUT_NAME)]
    named = [each for each in ours if each.name() == name]
    return next(
        iter(named + [each for each in ours if each.customProperty(LAYOUT_NAME) == name]), None
    )


def drawing_of(layout: QgsPrintLayout) -> str | None:
    """Return the id of a layout's drawing, which its layers and their group hold as `DRAFTED`."""
    return layout.customProperty(DRAWING_ID)
