"""Least squares on synthetic networks, beside gama-local where that is on the PATH."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Result, peak_megabytes, seconds
from scripts.headless import start_qgis
from survey_tools import core, formats

MAKE_NETWORK = Path(__file__).parents[2] / "shared" / "tools" / "make_network.py"
# The tool makes square networks, and this is the first with 25,000 stations.
COMPARED, LARGEST = 2500, 159**2
OUTPUTS = ("STATIONS", "RESIDUALS", "ELLIPSES", "REPORT")


def _network(folder: str, stations: int) -> str:
    path = f"{folder}/{stations}.gkf"
    subprocess.run([sys.executable, MAKE_NETWORK, str(stations), path], check=True)
    return path


def _to_layers(path: str) -> None:
    parameters = {"FIELD_BOOK": path} | dict.fromkeys(OUTPUTS, "TEMPORARY_OUTPUT")
    start_qgis().run("surveytools:adjustnetwork", parameters)


def _core_seconds(path: str, repeats: int) -> float:
    network, testing = formats.adjustment.read_gkf(path)
    return seconds(lambda: core.adjustment.adjust(network, testing), repeats)


def _gama_seconds(program: str, path: str) -> float:
    command = [program, path, "--algorithm", "envelope", "--cov-band", "0", "--xml", f"{path}.xml"]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), 2)


def measure() -> Iterator[Result]:
    """Time 2,500 stations, and weigh 25,281, with every ellipse and redundancy number."""
    if not MAKE_NETWORK.exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        path = _network(folder, COMPARED)
        start_qgis()
        ours = {
            "in the core": _core_seconds(path, 5),
            "from file to layers": seconds(lambda: _to_layers(path)),
        }
        program = shutil.which("gama-local")
        gama = _gama_seconds(program, path) if program else None
        for (what, taken), target in zip(ours.items(), (10, 4)):
            name = f"Adjusting {COMPARED:,} stations, {what}"
            if gama is None:
                yield Result(name, taken, "s", "no gama-local on the PATH to compare with")
            else:
                detail = f"{taken:.2f} s against {gama:.1f} s"
                yield Result(name, gama / taken, "times gama-local's speed", detail, target)

        path = _network(folder, LARGEST)
        yield Result(f"Adjusting {LARGEST:,} stations, in the core", _core_seconds(path, 1), "s")
        name = f"Adjusting {LARGEST:,} stations, from file to layers"
        yield Result(name, peak_megabytes(_to_layers, path), "MB", "QGIS included", at_most=2000)
