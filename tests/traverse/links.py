"""Seeded link traverses of eight legs, computed in the core."""

import math
import random

from survey_tools.core.fieldbook import FieldBook, Pointing, Site
from survey_tools.core.geodesy import Grid, HeightSystem
from survey_tools.core.marks import Control, Mark
from survey_tools.core.traverse import TraverseOptions, compute_traverse
from tests.support import sample_job
from tests.support.simulation import Survey, traverse_setups

NEW = [f"T{number}" for number in range(1, 8)]
CHAIN = ["BS", "A", *NEW, "B", "FS"]
STATIONS = CHAIN[1:-1]
KNOWN = ["BS", "A", "B", "FS"]


def link(seed):
    """Return a site whose legs are 60 m to 250 m long, and turn by up to 100° at each station."""
    chance = random.Random(seed)
    east, north, height, heading = 683_000.0, 6_305_000.0, 860.0, chance.uniform(0, 360)
    marks = {}
    for name in CHAIN:
        marks[name] = east, north, height
        heading += chance.uniform(-100, 100)
        length = chance.uniform(60, 250)
        east += length * math.sin(math.radians(heading))
        north += length * math.cos(math.radians(heading))
        height += chance.uniform(-5, 5)
    noise = {"sd_direction": 5, "sd_distance": 0.002, "sd_centring": 0.002}
    return Survey(sample_job.CRS, marks, sample_job.N_VALUE, **noise, seed=seed)


def book_of(survey):
    return survey.observe(traverse_setups(CHAIN))


def computed(survey, rows, method):
    pointings = tuple(Pointing(*row.values()) for row in rows)
    control = Control.of(Mark(name, *survey.marks[name]) for name in KNOWN)
    site = Site(Grid.of(survey.crs), HeightSystem(n_value=survey.n_value))
    return compute_traverse(FieldBook(pointings), control, site, TraverseOptions(method))


def suspects_of(traverse):
    legs = {(leg.from_name, leg.to_name) for leg in traverse.legs if leg.suspect}
    return legs | {station.name for station in traverse.stations if station.suspect}
