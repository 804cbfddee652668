"""Build the plugin's zip, and optionally install it. It needs only the standard library."""

from __future__ import annotations

import argparse
import configparser
import os
import shutil
import sys
import zipfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
FOLDER = "survey_tools"


def build(destination: Path) -> Path:
    """Write the zip into a folder and return its path. The same source gives the same bytes."""
    metadata = configparser.ConfigParser()
    metadata.read(PROJECT / "metadata.txt", encoding="utf-8")
    package = PROJECT / FOLDER
    files = {path.relative_to(package): path for path in package.rglob("*")}
    for path in (PROJECT / "metadata.txt", PROJECT / "LICENSE", *(PROJECT / "icons").iterdir()):
        files[path.relative_to(PROJECT)] = path

    destination.mkdir(parents=True, exist_ok=True)
    archive_path = destination / f"{FOLDER}-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(archive_path, "w") as archive:
        for name, path in sorted(files.items()):
            if path.is_file() and "__pycache__" not in name.parts:
                entry = zipfile.ZipInfo(f"{FOLDER}/{name.as_posix()}")
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return archive_path


def install(archive_path: Path, profile: Path) -> Path:
    """Unpack the zip into a QGIS profile, in place of any earlier copy."""
    plugins = profile / "python" / "plugins"
    if (plugins / FOLDER).is_symlink():
        (plugins / FOLDER).unlink()
    shutil.rmtree(plugins / FOLDER, ignore_errors=True)
    with zipfile.ZipFile(archive_path) as archive:
        archive.extractall(plugins)
    return plugins / FOLDER


def default_profile() -> Path:
    """Return the folder of the user's default QGIS 3 profile."""
    if "QGIS_CUSTOM_CONFIG_PATH" in os.environ:
        return Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"], "profiles", "default")
    if sys.platform == "win32":
        data = Path(os.environ["APPDATA"])
    elif sys.platform == "darwin":
        data = Path.home() / "Library" / "Application Support"
    else:
        data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return data / "QGIS" / "QGIS3" / "profiles" / "default"


def main() -> None:
    """Build, and install if asked."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--install", action="store_true", help="also install it in a QGIS profile")
    parser.add_argument("--profile", type=Path, help="the profile's folder, if not the default")
    arguments = parser.parse_args()
    archive_path = build(PROJECT / "dist")
    print(f"Built {archive_path.relative_to(PROJECT)}")
    if arguments.install:
        folder = install(archive_path, arguments.profile or default_profile())
        print(
            f"Installed in {folder}. Tick Survey Tools under Plugins > Manage and Install Plugins."
        )


if __name__ == "__main__":
    main()
