"""A simulated site, and running its field books."""

from tests.support import near, sample_job
from tests.support.simulation import Survey, as_csv

LINK = sample_job.ROUTE
KNOWN = ("PM101", "PM102", "PM103", "PM104")
SIDE_SHOTS = {"T1": ["C1", "RM1"], "T2": ["C2"], "T3": ["C3"], "T4": ["C4", "RM2"]}


def site(**settings):
    return Survey(sample_job.CRS, sample_job.TRUTH, n_value=sample_job.N_VALUE, **settings)


def parameters_of(write, survey, rows, known):
    return {
        "FIELD_BOOK": write("book.csv", as_csv(rows)),
        "CONTROL_FILE": write("control.csv", as_csv(survey.control(known))),
        "CRS": survey.crs,
        "N_VALUE": survey.n_value,
    }


def renamed(rows, **names):
    return [
        row | {end: names.get(row[end], row[end]) for end in ("station", "target")} for row in rows
    ]


def route_of(outcome):
    legs = outcome.rows("LEGS")
    return [legs[0]["from_name"], *(leg["to_name"] for leg in legs)]


def assert_true(outcome, survey, names, tolerance=0.0005):
    points = outcome.named("STATIONS") | outcome.named("SIDE_SHOTS")
    for name in names:
        found = [points[name][axis] for axis in ("easting", "northing", "height")]
        assert found == near(survey.marks[name], tolerance), name
