"""Levelled height differences and GNSS baselines in `adjustnetwork`."""

import numpy as np
import pyproj
import pytest
from qgis.core import QgsProcessingException

from tests.adjustment.networks import KNOWN, NEW, SETUPS, TRUTH, coordinates, on_grid, survey_of
from tests.support import near, sample_job
from tests.support.layers import make_layer
from tests.support.simulation import as_csv

FAR = {
    "A": (771_000.0, 6_290_000.0, 410.0),
    "B": (790_500.0, 6_312_000.0, 1320.0),
    "C": (765_250.0, 6_318_750.0, 95.0),
}
N_VALUES = {"A": 24.0, "B": 25.1, "C": 23.4}


def earth_centred(easting, northing, height):
    longitude, latitude = pyproj.Transformer.from_crs(7855, 7844, always_xy=True).transform(
        easting, northing
    )
    to_cartesian = pyproj.Transformer.from_crs(7843, 7842, always_xy=True)
    return np.array(to_cartesian.transform(longitude, latitude, height))


def baseline(one, other, marks=FAR, n_values=N_VALUES, covariance=np.eye(3) * 1e-4):
    start, end = (
        earth_centred(*marks[name][:2], marks[name][2] + n_values[name]) for name in (one, other)
    )
    row = {"from_name": one, "to_name": other} | dict(
        zip(("dx", "dy", "dz"), (end - start).tolist())
    )
    return row | {
        f"cov_{'xyz'[i]}{'xyz'[j]}": float(covariance[i, j]) for i in range(3) for j in range(i, 3)
    }


@pytest.fixture
def far_control(write):
    rows = [{"name": name, "n_value": n_value} for name, n_value in N_VALUES.items()]
    rows[0] |= dict(zip(("easting", "northing", "height"), FAR["A"]))
    return {"CONTROL_FILE": write("control.csv", as_csv(rows)), "CRS": sample_job.CRS}


def test_long_baselines_give_the_truth_on_the_grid(run, far_control):
    table = make_layer("None", [baseline(*line) for line in ("AB", "BC", "CA")])

    outcome = run("adjustnetwork", BASELINES=table, **far_control)

    assert outcome["DEGREES_OF_FREEDOM"] == 3
    assert not outcome.warnings
    for name, truth in FAR.items():
        assert coordinates(outcome.named("STATIONS")[name]) == near(truth, 1e-4)


def test_a_baselines_covariance_is_turned_to_the_grid(run, far_control):
    """30 mm along the normal and 5 mm across it, on a grid whose scale there is 1.0006."""
    up = earth_centred(*FAR["B"][:2], 1) - earth_centred(*FAR["B"][:2], 0)
    covariance = 0.005**2 * np.eye(3) + (0.030**2 - 0.005**2) * np.outer(up, up)
    table = make_layer("None", [baseline("A", "B", covariance=covariance)])

    found = run("adjustnetwork", BASELINES=table, **far_control).named("STATIONS")["B"]

    assert (found["semi_major"], found["semi_minor"]) == near((0.005, 0.005), 5e-6)
    assert found["sd_height"] == near(0.030, 1e-6)


def test_baselines_carry_the_control_to_a_book_that_names_none_of_it(run, write):
    marks = TRUTH | {"CORS": (690_000.0, 6_310_000.0, 900.0)}
    n_values = dict.fromkeys(marks, sample_job.N_VALUE)
    table = make_layer("None", [baseline("CORS", end, marks, n_values) for end in ("T1", "T3")])
    survey = survey_of(marks)

    outcome = run(
        "adjustnetwork",
        BASELINES=table,
        **on_grid(write, survey.observe(SETUPS), survey.control(["CORS"])),
    )

    for name in (*KNOWN, *NEW):
        assert coordinates(outcome.named("STATIONS")[name]) == near(TRUTH[name], 2e-4)
    assert "miss the slope of the geoid" in outcome.warnings


def test_differences_on_a_local_grid_are_meaned_by_their_weights(run, write):
    text = "from,to,de,dn,sd_e,sd_n\nA,B,10.000,20.000,0.01,0.01\nB,A,-10.005,-20.010,0.02,0.01\n"
    control = write("control.csv", "name,easting,northing\nA,100,200\n")

    outcome = run("adjustnetwork", BASELINES=write("b.csv", text), CONTROL_FILE=control)

    assert coordinates(outcome.named("STATIONS")["B"])[:2] == near((110.001, 220.005), 1e-7)


def test_a_level_loop_shares_its_misclose_by_distance(run, write):
    text = "from_name,to_name,height_difference,distance\nBM,X,1,250\nX,Y,2,250\nY,BM,-3.004,500\n"
    control = write("control.csv", "name,height\nBM,50\n")

    outcome = run("adjustnetwork", HEIGHT_DIFFERENCES=write("h.csv", text), CONTROL_FILE=control)

    stations = outcome.named("STATIONS")
    assert (stations["X"]["height"], stations["Y"]["height"]) == near((51.001, 53.002), 1e-9)
    assert stations["Y"]["sd_height"] == near(0.001, 1e-9)
    assert outcome["VARIANCE_FACTOR"] == near(4, 1e-6)


def test_a_level_runs_table_adjusts_to_the_same_heights(run, write):
    book = "name,bs,fs,height,distance\nBM1,1.500,,10.000,\nCP1,1.200,0.800,,80\nBM2,,1.404,10.500,40\n"
    levelled = run("levelrun", FIELD_BOOK=write("levels.csv", book))
    control = write("control.csv", "name,height\nBM1,10\nBM2,10.5\n")

    outcome = run(
        "adjustnetwork", HEIGHT_DIFFERENCES=levelled["HEIGHT_DIFFERENCES"], CONTROL_FILE=control
    )

    assert outcome.named("STATIONS")["CP1"]["height"] == near(10.7 + 0.004 * 80 / 120, 1e-7)


def test_levelling_outweighs_the_zeniths_of_a_field_book(run, write):
    survey = survey_of()
    rise = TRUTH["T1"][2] - TRUTH["PM102"][2] + 0.002
    table = make_layer("None", [{"from": "PM102", "to": "T1", "dh": rise, "sd": 1e-5}])
    parameters = on_grid(write, survey.observe(SETUPS), survey.control(KNOWN))

    outcome = run("adjustnetwork", HEIGHT_DIFFERENCES=table, **parameters)

    assert outcome.named("STATIONS")["T1"]["height"] == near(TRUTH["T1"][2] + 0.002, 1e-6)


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        (
            "HEIGHT_DIFFERENCES",
            "from,to,dh\nA,B,1\nX,Y,2\n",
            "Nothing joins X and Y to a known height",
        ),
        ("HEIGHT_DIFFERENCES", "from,to,dh\nA,B,\n", "column 'dh': the value is missing"),
        ("HEIGHT_DIFFERENCES", "from,to,dh,sd\nA,B,1,0\n", "more than zero"),
        ("BASELINES", "from,to,dx,dy,dz\nA,B,1,2,3\n", "needs cov_xx or sd_x"),
        ("BASELINES", "from,to,dx,dy,dz,sx,sy,sz\nA,B,1,2,3,1,1,1\n", "needs a map grid"),
        ("BASELINES", "from,to,de,dn,qee,qen,qnn\nA,B,1,2,1,5,1\n", "not positive definite"),
        ("BASELINES", "from,to,dx,dy,dz,qxx,qyy,qzz,qxy\nA,B,1,2,3,4,4,4,1\n", "lacks cov_xz"),
        ("BASELINES", "from,to,length\nA,B,1\n", "no columns for a baseline"),
    ],
)
def test_a_faulty_table_is_refused(run, write, key, text, words):
    control = write("control.csv", "name,easting,northing,height\nA,0,0,5\n")

    with pytest.raises(QgsProcessingException, match=words):
        run("adjustnetwork", **{key: write("table.csv", text)}, CONTROL_FILE=control)
