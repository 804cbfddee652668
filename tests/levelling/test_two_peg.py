import math

import pytest
from qgis.core import QgsProcessingException

from tests.levelling.sample_runs import SAMPLE_RUNS
from tests.support import near


def test_l1_of_walker_and_awange(run):
    outcome = run("twopegtest", **SAMPLE_RUNS["twopegtest"]())

    assert outcome["ERROR"] == near(0.004, 1e-9)
    assert outcome["COLLIMATION"] == near(27.5, 0.05)
    assert outcome["CORRECT_READING"] == near(1.460, 1e-9)
    assert outcome["PASSED"] is False
    assert "points down" in outcome.report
    assert '20.6"' in outcome.report


def test_a_simulated_level_whose_two_rises_differ_in_sign(run):
    climb = math.tan(math.radians(15 / 3600))
    readings = {
        "MIDDLE_A": 1.5 + 25 * climb,
        "MIDDLE_B": 1.499 + 25 * climb,
        "BESIDE_A": 1.4 + 3 * climb,
        "BESIDE_B": 1.399 + 53 * climb,
    }

    outcome = run("twopegtest", **readings, DISTANCE=50, NEAR_DISTANCE=3)

    assert outcome["COLLIMATION"] == near(-15, 1e-6)
    assert outcome["CORRECT_READING"] == near(1.399, 1e-9)
    assert outcome["PASSED"] is True


def test_millimetres_are_refused(run):
    with pytest.raises(QgsProcessingException, match="1742 m is longer than any staff"):
        run("twopegtest", **SAMPLE_RUNS["twopegtest"]() | {"MIDDLE_A": 1742})
