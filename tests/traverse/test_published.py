"""T1 is Deakin 2010, T2 is Walker & Awange 2018, section 5.5, and T3 is Deakin 2012."""

import math

import pytest

from survey_tools import core, formats
from tests.support import dms, near

T1_CONTROL = """name,easting,northing,height,n_value,xi,eta
Smeaton,232681.899,5867898.055,676.8,5.705,0.076,-6.554
Buninyong,228854.041,5828259.033,744.986,4.869,-5.982,-3.817
Flinders Peak,,,,3.748,-9.878,-1.606
Bellarine,,,,2.979,-8.029,-2.453
Arthur's Seat,320936.378,5752958.485,318.626,3.095,-2.557,-9.242
Bass,373102.474,5739626.885,263.8,3.904,-5.169,-4.428
"""
T1_BOOK = """station,target,hz,zenith,slope_distance,instrument_height,target_height
Buninyong,Smeaton,0 00 00,90 15 02.92,,1.650,1.650
Buninyong,Flinders Peak,119 47 10.10,90 37 42.36,54978.184,1.650,1.585
Flinders Peak,Buninyong,0 00 00,89 47 52.25,,1.710,1.610
Flinders Peak,Bellarine,196 43 49.42,90 32 35.99,27661.033,1.710,1.685
Bellarine,Flinders Peak,0 00 00,89 40 12.54,,1.660,1.760
Bellarine,Arthur's Seat,163 45 32.30,89 51 41.91,37176.908,1.660,1.590
Arthur's Seat,Bellarine,0 00 00,90 25 24.13,,1.680,1.775
Arthur's Seat,Bass,158 34 37.43,90 15 57.84,,1.680,1.680
"""


@pytest.fixture
def t1(write):
    return {
        "FIELD_BOOK": write("book.csv", T1_BOOK),
        "CONTROL_FILE": write("control.csv", T1_CONTROL),
        "CRS": "EPSG:28355",
        "METHOD": 2,
        "REFRACTION": 0.14,
        "MARK_TO_MARK": True,
    }


def test_t1_stations_and_miscloses_from_the_raw_observations(run, t1):
    outcome = run("traverse", **t1)

    stations = outcome.named("STATIONS")
    for name, expected in {
        "Flinders Peak": (273741.513, 5796490.282, 346.900),
        "Bellarine": (290769.446, 5774687.487, 136.154),
        "Arthur's Seat": (320936.930, 5752959.713, 318.628),
    }.items():
        station = stations[name]
        assert (station["easting"], station["northing"], station["height"]) == near(expected, 0.005)
    assert outcome["ANGULAR_MISCLOSE"] == near(0.77, 0.01)
    assert outcome["LINEAR_MISCLOSE"] == near(1.346, 0.005)


@pytest.mark.parametrize(
    ("mark_to_mark", "expected"),
    [(True, [54972.161, 27659.183, 37175.169]), (False, [54972.147, 27659.175, 37175.160])],
)
def test_t1_geodesic_distances(run, t1, mark_to_mark, expected):
    legs = run("traverse", **t1 | {"MARK_TO_MARK": mark_to_mark}).rows("LEGS")

    assert [leg["ellipsoid_distance"] for leg in legs] == near(expected, 0.001)


def test_t1_corrections_one_by_one(t1):
    grid = core.geodesy.Grid.of(t1["CRS"])
    working = core.traverse.compute_traverse(
        formats.read_field_book(t1["FIELD_BOOK"]),
        formats.read_control(t1["CONTROL_FILE"], grid),
        core.fieldbook.Site(grid, refraction=0.14, mark_to_mark=True),
        core.traverse.TraverseOptions(core.traverse.TraverseMethod.UNADJUSTED),
    ).working
    first, last = working.ties.values()
    sights = [each for line in (first, *working.legs, last) for each in line.sights]

    # The paper's table 7 has the sign of eta reversed; these follow its equation 1.
    assert [each.deflection_sec for each in sights] == near(
        [0.013, -0.078, -0.031, -0.068, -0.039, 0.019, 0.056, -0.023], 0.001
    )
    assert [each.zenith_deflection_sec for each in sights] == near(
        [-6.423, 0.573, -4.642, 6.997, -4.993, 2.906, 5.838, -8.213], 0.001
    )
    assert [each.skew_normal_sec for each in sights] == near(
        [0.012, -0.023, -0.049, -0.009, -0.023, -0.021, -0.009, -0.009], 0.001
    )
    assert [each.geodesic_sec for each in sights] == near(
        [-0.001, 0.005, 0.005, 0.001, 0.001, 0.002, 0.002, 0.003], 0.001
    )
    assert [turn.geodesic_angle for turn in working.turns] == near(
        [dms(119, 47, 9.98), dms(196, 43, 49.42), dms(163, 45, 32.36), dms(158, 34, 37.35)],
        dms(0, 0, 0.01),
    )
    assert [leg.ellipsoidal_height_difference for leg in working.legs] == near(
        [-399.202, -211.514, 182.590], 0.005
    )


def test_t1_report_shows_the_grid_working(run, t1):
    report = run("traverse", **t1).report

    assert 'Buninyong Smeaton +0.013" +0.012" -0.001" +27.17' in report
    assert "Buninyong Smeaton Flinders Peak 119°47'10.10\" 119°47'09.98\"" in report


T2_BOOK = """station,target,hz,horizontal_distance
CEM_00,B,0 00 00,
CEM_00,A,332 14 25,36.996
A,CEM_00,0 00 00,
A,B,261 32 20,21.365
B,A,0 00 00,
B,CEM_00,306 13 25,45.380
"""


@pytest.fixture
def t2(write):
    return {
        "FIELD_BOOK": write("book.csv", T2_BOOK),
        "CONTROL_FILE": write("control.csv", "name,easting,northing\nCEM_00,354.303,7442.780\n"),
        "START_BEARING": "118 06 20",
    }


def test_t2_bowditch(run, t2):
    outcome = run("traverse", **t2)

    stations = outcome.named("STATIONS")
    assert (stations["A"]["easting"], stations["A"]["northing"]) == near(
        (386.941, 7425.347), 0.0005
    )
    assert (stations["B"]["easting"], stations["B"]["northing"]) == near(
        (379.761, 7405.223), 0.0005
    )
    assert outcome["ANGULAR_MISCLOSE"] == near(-10, 1e-6)
    assert outcome["LINEAR_MISCLOSE"] == near(0.0175, 0.00005)
    assert outcome["MISCLOSE_RATIO"] == near(5931, 0.5)
    assert outcome["GROUND_AREA"] == outcome["GRID_AREA"] == near(390.99, 0.005)
    assert outcome["PASSED"] is True
    assert "+0.0127 m, -0.0120 m" in outcome.report


def test_t2_transit_shares_the_misclose_by_departure_and_latitude(run, t2):
    legs = run("traverse", **t2, METHOD=1).rows("LEGS")

    departures, latitudes = [32.633, 7.183, 25.463], [17.429, 20.121, 37.562]
    assert [leg["correction_easting"] for leg in legs] == near(
        [0.0127 * each / sum(departures) for each in departures], 0.00005
    )
    assert [leg["correction_northing"] for leg in legs] == near(
        [-0.0120 * each / sum(latitudes) for each in latitudes], 0.00005
    )


def t3_book(angular_misclose, linear_misclose):
    """The paper's three legs and its closing line, each angle read on both faces."""
    bearings, lengths = [25, dms(105, 22, 20), dms(190, 16, 15)], [126.305, 57.995, 133.545]
    east = -sum(math.sin(math.radians(b)) * length for b, length in zip(bearings, lengths))
    north = -sum(math.cos(math.radians(b)) * length for b, length in zip(bearings, lengths))
    bearings.append(math.degrees(math.atan2(east, north)))
    lengths.append(math.hypot(east, north) + linear_misclose)
    rows = ["station,target,hz_deg,horizontal_distance,face"]
    for index in range(4):
        back, fore = (
            bearings[index - 1] + 180,
            bearings[index] + dms(0, 0, angular_misclose) * (index == 0),
        )
        for face, turn in ((1, 0), (2, 180)):
            rows.append(f"{index + 1},{(index - 1) % 4 + 1},{(back + turn) % 360:.9f},,{face}")
            rows.append(
                f"{index + 1},{(index + 1) % 4 + 1},{(fore + turn) % 360:.9f},{lengths[index]:.5f},{face}"
            )
    return "\n".join(rows)


def run_t3(run, write, *miscloses):
    book = write("book.csv", t3_book(*miscloses))
    return run("traverse", FIELD_BOOK=book, START_BEARING="25", METHOD=2, SD_DISTANCE=5, SD_PPM=5)


def test_t3_precision_keeps_the_correlation_between_bearings(run, write):
    outcome = run_t3(run, write, 20, 0.016)

    fourth = outcome.named("STATIONS")["4"]
    assert (fourth["sd_easting"], fourth["sd_northing"]) == near((0.01066, 0.00790), 0.000005)
    assert outcome["PASSED_TWO_SIGMA"] is True
    # Twice the closing line's 19.97" and 0.0099 m.
    assert '-20.0" 39.9" Pass' in outcome.report
    assert "0.016 m 0.020 m Pass" in outcome.report


@pytest.mark.parametrize("miscloses", [(40.1, 0), (0, 0.0201)])
def test_t3_two_sigma_rule_rejects_just_past_its_limits(run, write, miscloses):
    assert run_t3(run, write, *miscloses)["PASSED_TWO_SIGMA"] is False


def test_t3_ellipse_is_drawn_at_95_percent_and_says_by_how_much_it_is_enlarged(run, write):
    outcome = run_t3(run, write, 0, 0)

    ellipse = outcome.named("ELLIPSES")["4"]
    times = ellipse["exaggeration"]
    # The extent of an ellipse along an axis is the standard deviation along it.
    box = ellipse["geometry"].boundingBox()
    assert (box.width() / 2 / times, box.height() / 2 / times) == near(
        (2.4477 * 0.01066, 2.4477 * 0.00790), 0.0001
    )
    caption = f"95% ellipses, drawn {times:,.0f} times true size"
    assert caption in outcome.report
    assert outcome["ELLIPSES"].renderer().legendSymbolItems()[0].label() == caption
