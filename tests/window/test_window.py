"""The window, in QGIS itself with the zip installed. `scenarios.py` has what is done there."""

import json
import shutil

import pytest
from qgis.core import Qgis

from scripts import window
from tests.support import PROJECT
from tests.window.scenarios import SCENARIOS


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    if Qgis.QGIS_VERSION_INT < 34400 and not shutil.which("Xvfb"):
        pytest.skip("This QGIS crashes as it starts with no screen. Install xvfb.")
    home = tmp_path_factory.mktemp("home")
    faults = home / "faults.json"
    window.install(home)
    done = window.run_in_window(
        home,
        f"import sys; sys.path.append({str(PROJECT)!r})\n"
        f"from tests.window.scenarios import run_all; run_all({str(faults)!r})",
    )
    return done, json.loads(faults.read_text()) if faults.exists() else {}


@pytest.mark.parametrize("name", SCENARIOS)
def test_in_the_window(session, name):
    done, faults = session

    assert name in faults, done.stdout[:3000] + done.stderr[-2000:]
    assert not faults[name], faults[name]


def test_qgis_closes_cleanly(session):
    assert session[0].returncode == 0, session[0].stderr[-2000:]
