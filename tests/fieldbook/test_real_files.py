"""Other people's instrument files, against the readings that were taken from their raw text."""

import json

import pytest

from tests.support import near, shared

FILES = [
    *("fbk/Site01-152.fbk", "fbk/closed_loop_trav.fbk", "gts7/jkv.gts7"),
    *("gsi16/ST0618HZ.gsi", "gsi16/network.GSI", "gsi16/tps_data.gsi"),
    *("gsi8/RILIEVO.gsi", "gsi8/leica_gsi8_ertola.gsi"),
    *("jobxml/APT_day1.jxl", "jobxml/APT_day2.jxl", "m5/180416-1.m5", "m5/sample.m5"),
    *("nikon-raw/group_1_obs.sdr", "nikon-raw/nicon.raw"),
    *("nikon-raw/nikon_dtm.raw", "nikon-raw/nikon_npl_350.raw"),
    *("rw5/Leica1200.rw5", "rw5/Trav_19leg.rw5"),
    *("sdr/20151125.sdr", "sdr/example.sdr", "sdr/focus6_1.sdr", "sdr/total_station.sdr"),
]
FIELDS = {
    "hz_deg": ("hz_deg", 5e-8),
    "zenith_deg": ("zenith_deg", 5e-8),
    "slope_m": ("slope_distance", 5e-6),
    "hi_m": ("instrument_height", 5e-6),
    "ht_m": ("target_height", 5e-6),
    "prism_constant_m": ("prism_constant", 5e-6),
}


def real(name):
    return shared(f"data/fieldbooks/{name}")


def expected_of(name):
    return json.loads(real("expected.json").read_text())["files"][name]


def assert_reads(row, expected, is_jobxml):
    if is_jobxml and row["slope_distance"]:
        raw = (row["slope_distance"] - row["prism_constant"]) / (1 + row["ppm"] * 1e-6)
        row = row | {"slope_distance": raw}
    assert (row["station"] or "", row["target"]) == (
        expected.get("station", ""),
        expected["target"],
    )
    assert (row["slope_distance"] is None) == ("slope_m" not in expected)
    for key in expected.keys() & FIELDS.keys():
        field, tolerance = FIELDS[key]
        assert row[field] == near(expected[key], tolerance * 1.001), key


@pytest.mark.parametrize("name", FILES)
def test_a_real_file_gives_its_expected_readings(run, name):
    expected = expected_of(name)

    result = run("importfieldbook", FIELD_BOOK=real(name))

    rows = result.rows("OBSERVATIONS")
    assert len(rows) == expected["pointings"]
    assert (
        sum((row["zenith_deg"] or 0) > 180 for row in rows) == expected["pointings_zenith_over_180"]
    )
    assert len({row["station"] for row in rows if row["station"]}) == expected["distinct_stations"]
    picked = {
        "first": rows[0],
        "first_with_distance": next(row for row in rows if row["slope_distance"]),
        "last": rows[-1],
    }
    for which in picked.keys() & expected.keys():
        assert_reads(picked[which], expected[which], name.startswith("jobxml"))
    if "setups" in expected:
        # An M5 orientation sight is on the circle from before the orientation: a set-up of its own.
        setups = expected["setups"] + expected.get("orientation_sights", 0)
        assert len({row["setup"] for row in rows}) == setups
    assert ("Did not understand" in result.log) == (name == "nikon-raw/nicon.raw")


@pytest.mark.parametrize(
    "name", ["gsi16/ST0618HZ.gsi", "rw5/Trav_19leg.rw5", "jobxml/APT_day2.jxl", "m5/sample.m5"]
)
def test_a_real_file_imported_and_fed_back_gives_the_same_traverse(run, name):
    imported = run("importfieldbook", FIELD_BOOK=real(name))

    again = run("traverse", OBSERVATIONS=imported["OBSERVATIONS"], STORED_POINTS=imported["POINTS"])

    direct = run("traverse", FIELD_BOOK=real(name))
    for key in ("STATIONS", "SIDE_SHOTS"):
        found, expected = (
            [row[field] for row in each.rows(key) for field in ("easting", "northing", "height")]
            for each in (again, direct)
        )
        assert found == near(expected, 1e-7)
