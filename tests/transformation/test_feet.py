"""Messages about a job in feet."""

import re

from tests.transformation.support import points

FEET = "EPSG:2229"
SITE = [(0, 0), (1000, 0), (1000, 1000), (0, 1000), (500, 300)]


def on_the_grid(positions, height):
    return points([(6_500_000 + x, 1_850_000 + y, height) for x, y in positions], FEET)


def test_a_fit_speaks_in_feet(run):
    source, target = on_the_grid(SITE, 100), on_the_grid([*SITE[:4], (502, 300)], 110)

    fit = run("fitsitegrid", SOURCE_POINTS=source, TARGET_POINTS=target)
    again = run("applysitegrid", INPUT=source, SITE_GRID=fit["SITE_GRID"])

    assert "it is 2.000 ft from where the others put it (+2.000 east" in fit.warnings
    assert "by +10.000 ft on average" in fit.warnings
    assert "6500500.0000, 1850460.0000 ft becomes 6500500.4000, 1850460.0000 ft" in again.log
    assert not re.search(r"\d m\b", fit.log + again.log)


def test_ground_coordinates_speak_in_feet(run):
    outcome = run("gridtoground", INPUT=on_the_grid(SITE, 100), CSF=0.999, ORIGIN="P1")

    assert "the origin's height is 100 ft" in outcome.warnings
    assert not re.search(r"\d m\b", outcome.log)
