"""Where QGIS keeps the grids that it was given."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProjUtils


def proj_folders() -> list[Path]:
    """Return the folders that QGIS's PROJ searches and that exist, the profile's own first."""
    profile = Path(QgsApplication.qgisSettingsDirPath()) / "proj"
    folders = dict.fromkeys([profile, *map(Path, filter(None, QgsProjUtils.searchPaths()))])
    return [folder for folder in folders if folder.is_dir()]
