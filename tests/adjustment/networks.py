"""Small networks with a known truth, written as Gama files or as field books."""

import math
import random

from tests.support import sample_job
from tests.support.simulation import Survey, as_csv

TRUTH = {name: sample_job.TRUTH[name] for name in sample_job.ROUTE}
KNOWN = ["PM101", "PM102", "PM103", "PM104"]
NEW = ["T1", "T2", "T3", "T4"]
SETUPS = [
    ("PM102", ["PM101", "T2", "T1"]),
    ("T1", ["PM102", "PM101", "T2", "T3", "T4"]),
    ("T2", ["T1", "PM101", "T3", "T4"]),
    ("T3", ["T2", "PM104", "PM103", "T4", "T1"]),
    ("T4", ["T3", "PM103", "T1", "T2"]),
    ("PM103", ["T4", "T3", "PM104"]),
]
NOISE = {"sd_direction": 5, "sd_distance": 0.002, "sd_centring": 0.002}
SQUARE = {
    "A": (0, 0, 10),
    "B": (400, 30, 25),
    "C": (380, 420, 5),
    "D": (-20, 390, 40),
    "E": (170, 230, 18),
}


def survey_of(marks=TRUTH, **options):
    return Survey(sample_job.CRS, marks, **{"n_value": sample_job.N_VALUE} | options)


def on_grid(write, rows, control):
    """Return the parameters for a book and its control, on the sample job's grid."""
    return {
        "FIELD_BOOK": write("book.csv", as_csv(rows)),
        "CONTROL_FILE": write("control.csv", as_csv(control)),
        "CRS": sample_job.CRS,
        "N_VALUE": sample_job.N_VALUE,
    }


def spoil(rows, station, target, column, amount):
    """Add to a column in every pointing of one sight."""
    for row in rows:
        if (row["station"], row["target"]) == (station, target):
            row[column] = (row[column] + amount) % (360 if column == "hz_deg" else math.inf)
    return rows


def coordinates(row):
    return row["easting"], row["northing"], row["height"]


def gkf(body, network='axes-xy="en"', parameters='sigma-act="apriori"'):
    return (
        f'<?xml version="1.0"?>\n<gama-local><network {network}><parameters {parameters}/>\n'
        '<points-observations distance-stdev="3" direction-stdev="10" angle-stdev="10" '
        f'azimuth-stdev="10" zenith-angle-stdev="10">\n{body}\n'
        "</points-observations></network></gama-local>"
    )


def points(marks, fixed, axes="xy"):
    """Write points with x east and y north. New ones have no starting coordinates."""
    return "\n".join(
        f'<point id="{name}" x="{at[0]}" y="{at[1]}" z="{at[2]}" fix="{axes}"/>'
        if name in fixed
        else f'<point id="{name}" adj="{axes}"/>'
        for name, at in marks.items()
    )


def sights(marks, lines, kinds):
    """Write error-free observations along lines such as 'AB AC', a set for each station."""
    sets = {}
    for station, target in lines.split():
        east, north, up = (far - near for near, far in zip(marks[station], marks[target]))
        gon, level = math.atan2(east, north) * 200 / math.pi, math.hypot(east, north)
        values = {
            "direction": (gon - random.Random(station).uniform(0, 400)) % 400,
            "azimuth": gon % 400,
            "distance": level,
            "s-distance": math.hypot(level, up),
            "z-angle": math.atan2(level, up) * 200 / math.pi,
        }
        sets.setdefault(station, []).extend(
            f'<{kind} to="{target}" val="{values[kind]:.8f}"/>' for kind in kinds.split()
        )
    return "\n".join(f'<obs from="{name}">{"".join(each)}</obs>' for name, each in sets.items())
