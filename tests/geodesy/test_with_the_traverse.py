"""The traverse with a geoid file and EDM corrections, and its layers as our tools' input."""

import csv
import math

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.geodesy import geoids, truth
from tests.support import near, sample_job
from tests.support.layers import point_layer
from tests.support.simulation import Survey, as_csv

MGA = "EPSG:7855"
MARKS = {
    "R1": (680000.0, 6303000.0, 700.0),
    "P1": (681000.0, 6304000.0, 820.0),
    "T1": (682200.0, 6304900.0, 1150.0),
    "T2": (683500.0, 6304300.0, 760.0),
    "P2": (684900.0, 6305600.0, 900.0),
    "R2": (685500.0, 6307000.0, 1010.0),
}
ROUTE = list(MARKS)
SETUPS = [(at, [back, fore]) for back, at, fore in zip(ROUTE, ROUTE[1:], ROUTE[2:])]


@pytest.fixture(scope="module")
def survey():
    return Survey(MGA, MARKS, n_value=25.4, xi=-9.0, eta=6.0)


@pytest.fixture
def job(survey, write):
    def parameters(rows=None):
        return {
            "FIELD_BOOK": write("book.csv", as_csv(rows or survey.observe(SETUPS))),
            "CONTROL_FILE": write("control.csv", as_csv(survey.control(["R1", "P1", "P2", "R2"]))),
            "CRS": MGA,
            "METHOD": 2,
            "ANGLE_FORMAT": 2,
        }

    return parameters


def sloping_geoid(path, form="gsb"):
    """The simulation's geoid: a plane that tilts by its xi and eta."""
    origin = truth.geographic(MGA, *MARKS["R1"][:2])

    def surface(latitude, longitude):
        first = [np.full(latitude.shape, each) for each in origin[::-1]]
        azimuth, _, distance = truth.GRS80.inv(*first, longitude, latitude)
        slope = -9.0 * np.cos(np.radians(azimuth)) + 6.0 * np.sin(np.radians(azimuth))
        return 25.4 - np.radians(slope / 3600) * distance, -9.0, 6.0

    return geoids.WRITERS[form](path / f"site.{form}", geoids.nodes(surface))


def worst_error(outcome):
    stations = outcome.named("STATIONS")
    return max(
        math.dist([stations[name][key] for key in ("easting", "northing", "height")], MARKS[name])
        for name in ("T1", "T2")
    )


@pytest.mark.parametrize("form", ["gsb", "dat"])
def test_a_geoid_file_brings_the_traverse_to_the_truth(run, job, tmp_path, form):
    with_geoid = run("traverse", **job(), GEOID=sloping_geoid(tmp_path, form))
    without = run("traverse", **job())

    assert worst_error(with_geoid) < 0.001
    assert worst_error(without) > 0.01
    assert f"N is from site.{form}" in with_geoid.report


@pytest.mark.parametrize(("constant", "ppm"), [(0, 0), (-0.030, 0), (-0.030, 28.3), (-0.040, 12)])
def test_the_traverse_applies_only_what_the_instrument_did_not(
    run, job, survey, tmp_path, constant, ppm
):
    rows = survey.observe(SETUPS)
    for row in rows:
        raw = (float(row["slope_distance"]) + 0.030 - 0.002) / (1 + 28.3e-6)
        row.update(
            slope_distance=raw * (1 + ppm / 1e6) + constant, prism_constant=constant, ppm=ppm
        )
    corrections = {"PRISM_CONSTANT": -30, "EDM": 1, "TEMPERATURE": 35, "PRESSURE": 975}

    outcome = run(
        "traverse", **job(rows), GEOID=sloping_geoid(tmp_path), ADDITIVE_CONSTANT=2, **corrections
    )

    assert worst_error(outcome) < 0.001
    assert "The atmospheric correction is +28.3 ppm, for Sokkia SET530" in outcome.report


def test_a_book_that_does_not_say_is_not_corrected_unasked(run, job):
    with pytest.raises(QgsProcessingException, match=r"book\.csv, line 2: .*applied twice"):
        run("traverse", **job(), PRISM_CONSTANT=-30)

    legs = run("traverse", **job(), N_VALUE=25.4).rows("LEGS")
    shorter = run("traverse", **job(), N_VALUE=25.4, PRISM_CONSTANT=-30, UNCORRECTED=True).rows(
        "LEGS"
    )
    assert shorter[-1]["measured_distance"] - legs[-1]["measured_distance"] == near(-0.030, 0.001)


def test_legs_at_different_heights_sum_to_the_datum_line(run, job, survey, tmp_path):
    traverse = run("traverse", **job(), GEOID=sloping_geoid(tmp_path))

    outcome = run(
        "datumline",
        INPUT=traverse["STATIONS"],
        MEASURED=traverse["LEGS"],
        DATUM_FROM="P2",
        DATUM_TO="P1",
    )

    row = outcome.rows("COMPARISONS")[0]
    ends = [(*MARKS[name][:2], MARKS[name][2] + survey.n_at(name)) for name in ("P1", "P2")]
    assert row["measured_distance"] == near(truth.ground_distance(MGA, *ends), 0.001)
    assert row["bearing_difference_sec"] == near(0, 0.05)
    assert row["by_way_of"] == "T2, T1"


@pytest.mark.parametrize("suffix", ["gpkg", "csv"])
def test_legs_may_be_saved_first(run, job, tmp_path, suffix):
    legs = tmp_path / f"legs.{suffix}"
    traverse = run("traverse", **job(), GEOID=sloping_geoid(tmp_path), LEGS=legs)

    outcome = run(
        "datumline", INPUT=traverse["STATIONS"], MEASURED=legs, DATUM_FROM="P1", DATUM_TO="P2"
    )

    assert outcome.rows("COMPARISONS")[0]["difference"] == near(0, 0.001)


def test_the_sample_traverse_feeds_both_schedules(run):
    with sample_job.CONTROL.open() as file:
        control = point_layer(list(csv.DictReader(file)), MGA)
    traverse = run("traverse", FIELD_BOOK=sample_job.FIELD_BOOK, CONTROL=control)

    schedule = run("csfschedule", INPUT=traverse["STATIONS"])
    datum = run(
        "datumline",
        INPUT=traverse["STATIONS"],
        MEASURED=traverse["LEGS"],
        DATUM_FROM="PM102",
        DATUM_TO="PM103",
    )

    assert "PM102 683 031.466 6 305 061.208 B 2 SCIMS Found" in schedule.report
    assert schedule.named("OUTPUT")["T1"]["n_value"] == near(sample_job.N_VALUE, 1e-9)
    assert datum.rows("COMPARISONS")[0]["difference"] == near(traverse["LINEAR_MISCLOSE"], 0.0001)
    assert not {"T1", "T2", "T3", "T4"} & {row["to_name"] for row in datum.rows("SCHEDULE")}


def test_an_adjustments_own_stations_and_lines_confirm_nothing(run, job):
    parameters = {key: value for key, value in job().items() if key != "METHOD"}
    adjusted = run("adjustnetwork", **parameters, N_VALUE=25.4)
    legs = run("traverse", **job(), N_VALUE=25.4)["LEGS"]
    given = {"INPUT": adjusted["STATIONS"], "DATUM_FROM": "P1", "DATUM_TO": "P2", "N_VALUE": 25.4}

    outcome = run("datumline", MEASURED=legs, **given)

    compared = {row["to_name"] for row in outcome.rows("COMPARISONS")}
    assert "P2" in compared
    assert not compared & {"T1", "T2"}
    with pytest.raises(QgsProcessingException, match="computed from coordinates"):
        run("datumline", MEASURED=adjusted["LINES"], **given)


def test_a_traverse_that_had_no_n_lends_none_to_the_schedule(run, job):
    stations = run("traverse", **job())["STATIONS"]

    with pytest.raises(QgsProcessingException, match="there is no N"):
        run("csfschedule", INPUT=stations)
