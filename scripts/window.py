"""QGIS itself, with its window and the zip installed, for the tests and the benchmark."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scripts import build_plugin

# With no news feed, font downloads or look for updates, so that QGIS stays off the network.
_SETTINGS = """\
[PythonPlugins]
survey_tools={is_enabled}
processing=true
db_manager=false
MetaSearch=false
grassprovider=false
sagaprovider=false
otbprovider=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[plugins]
automatically-check-for-updates=false
[app]
plugin_installer\\checkOnStart=false
news-feed\\items\\httpsfeedqgisorg\\disabled=true
"""


def install(home: Path, *, is_enabled: bool = True) -> None:
    """Make a new user's profile in `home`, with the plugin installed from its zip."""
    profile = home / "profiles" / "default"
    build_plugin.install(build_plugin.build(home), profile)
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(
        _SETTINGS.format(is_enabled=str(is_enabled).lower())
    )


def run_in_window(home: Path, code: str, timeout: float = 400) -> subprocess.CompletedProcess[str]:
    """Start QGIS on that profile, and run Python there once it is open. The code must end QGIS."""
    script = home / "start.py"
    script.write_text(
        f"from qgis.PyQt.QtCore import QTimer\nQTimer.singleShot(0, lambda: exec({code!r}, {{}}))\n"
    )
    command = ["/usr/bin/qgis", "--nologo", "--noversioncheck", "--profiles-path", home]
    # Without the checkout or the venv on its path, so that only the zip can serve.
    environment = os.environ | {"PATH": "/usr/bin", "PYTHONPATH": "", "HOME": str(home)}
    with _screen() as screen:
        return subprocess.run(
            [*command, "--code", script],
            cwd=home,
            env=environment | screen,
            capture_output=True,
            text=True,
            check=False,
            timeout=timeout,
        )


@contextmanager
def _screen() -> Iterator[dict[str, str]]:
    """Give the environment of a screen of its own, or of none where there is no Xvfb."""
    if not shutil.which("Xvfb"):
        yield {"QT_QPA_PLATFORM": "offscreen", "DISPLAY": ""}
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield {"QT_QPA_PLATFORM": "xcb", "DISPLAY": f":{server.stdout.readline().strip()}"}
        finally:
            server.terminate()
