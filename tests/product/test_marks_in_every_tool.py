"""Every algorithm that takes marks reads them by the same rules.

Each test rewrites the tables of marks in an algorithm's sample run, so a new algorithm is held to
these rules by its sample alone.
"""

import csv
import math
import re
from pathlib import Path

import pyproj
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from survey_tools.toolbox.catalogue import ALGORITHMS
from tests.support import near
from tests.support.layers import rows_of
from tests.support.samples import SAMPLE_RUNS

KEYS = {each.key: {parameter.key for parameter in each.inputs} for each in ALGORITHMS}
OFFSET = 10_000


def rows_in(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def tables_of_marks(parameters):
    return {
        key: Path(value)
        for key, value in parameters.items()
        if isinstance(value, (str, Path)) and str(value).endswith(".csv")
        if {"name", "easting", "northing", "height"} <= rows_in(value)[0].keys()
    }


def having(condition=lambda name, parameters, tables: True):
    runs = {name: parameters() for name, parameters in SAMPLE_RUNS.items()}
    names = [
        name
        for name, parameters in runs.items()
        if (tables := tables_of_marks(parameters)) and condition(name, parameters, tables)
    ]
    assert names
    return pytest.mark.parametrize("name", names)


def is_plain_table_on_mga(name, parameters, tables):
    is_plain = not any(path.with_suffix(".csvt").exists() for path in tables.values())
    return is_plain and str(parameters.get("CRS")).startswith("EPSG:785")


@pytest.fixture
def rewritten(tmp_path):
    """Return a sample's parameters, with `change(row, crs)` made to each row of its marks."""

    def rewrite(name, change):
        parameters = SAMPLE_RUNS[name]()
        for key, path in tables_of_marks(parameters).items():
            rows = [change(dict(row), parameters.get("CRS")) for row in rows_in(path)]
            copy = tmp_path / key / path.name
            copy.parent.mkdir(exist_ok=True)
            with open(copy, "w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, rows[0].keys())
                writer.writeheader()
                writer.writerows(rows)
            for companion in path.parent.glob(f"{path.stem}.*"):
                if companion != path:
                    (copy.parent / companion.name).write_bytes(companion.read_bytes())
            parameters[key] = str(copy)
        return parameters

    return rewrite


def plan_figures(outcome):
    """Return every vertex's easting and northing, and every distance, of a run's layers."""
    figures = []
    for layer in outcome.values():
        for row in rows_of(layer) if isinstance(layer, QgsVectorLayer) else ():
            figures += [each for at in row["geometry"].vertices() for each in (at.x(), at.y())]
            figures += [row[key] for key in ("ground_distance", "plane_distance") if row.get(key)]
    return figures


def assert_same_plan(outcome, clean):
    assert plan_figures(outcome) == near(plan_figures(clean), 0.0002)
    assert outcome.get("PASSED") == clean.get("PASSED")


def moved(row, source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return transformer.transform(float(row.pop("easting")), float(row.pop("northing")))


@having(is_plain_table_on_mga)
def test_marks_listed_in_the_next_zone_are_carried(run, rewritten, name):
    def in_next_zone(row, crs):
        code = int(crs[5:]) + (1 if float(row["easting"]) > 500_000 else -1)
        easting, northing = moved(row, crs, code)
        return {
            "easting": f"{easting:.5f}",
            "northing": f"{northing:.5f}",
            "zone": code - 7800,
        } | row

    outcome = run(name, **rewritten(name, in_next_zone))

    assert_same_plan(outcome, run(name, **SAMPLE_RUNS[name]()))
    assert "Carried from" in outcome.log
    zone = str(int(SAMPLE_RUNS[name]()["CRS"][5:]) - 7800)
    for layer in filter(lambda each: isinstance(each, QgsVectorLayer), outcome.values()):
        assert {row.get("zone") for row in rows_of(layer)} <= {None, zone, int(zone)}


@having(is_plain_table_on_mga)
def test_marks_by_latitude_and_longitude_are_put_on_the_grid(run, rewritten, name):
    def geographic(row, crs):
        longitude, latitude = moved(row, crs, 7844)
        return {"Lat (deg)": f"{latitude:.11f}", "Lon (deg)": f"{longitude:.11f}"} | row

    assert_same_plan(run(name, **rewritten(name, geographic)), run(name, **SAMPLE_RUNS[name]()))


@having(lambda name, *_: "MINE_OFFSET" in KEYS[name])
def test_a_mines_rl_is_refused_until_its_offset_is_given(run, rewritten, name):
    def as_rl(row, crs):
        return row | {"height": row["height"] and f"{float(row['height']) + OFFSET:.4f}"}

    parameters = rewritten(name, as_rl)

    with pytest.raises(QgsProcessingException, match="not a height above the sea.*MINE_OFFSET"):
        run(name, **parameters)
    assert_same_plan(run(name, **parameters, MINE_OFFSET=OFFSET), run(name, **SAMPLE_RUNS[name]()))


@having()
def test_a_null_height_is_no_height(run, rewritten, name):
    def with_height(text):
        last = {rows_in(each)[-1]["name"] for each in tables_of_marks(SAMPLE_RUNS[name]()).values()}
        parameters = rewritten(
            name, lambda row, _: row | {"height": text} if row["name"] in last else row
        )
        try:
            return run(name, **parameters)
        except QgsProcessingException as error:
            return str(error)

    null, blank = with_height("-999"), with_height("")

    if isinstance(blank, str):
        assert null == blank
        return
    assert_same_plan(null, blank)
    assert "as no height" in null.warnings
    for key, layer in null.items():
        if isinstance(layer, QgsVectorLayer) and layer.fields().lookupField("easting") >= 0:
            heights = [[row.get("height") for row in each.rows(key)] for each in (null, blank)]
            assert heights[0] == heights[1]
            zs = [at.z() for row in rows_of(layer) for at in row["geometry"].vertices()]
            assert all(math.isnan(z) or z > -900 for z in zs)


@having()
def test_names_match_whatever_their_case_and_blanks(run, rewritten, name):
    def respelled(row, crs):
        return row | {"name": re.sub(r"(?<=[a-z])(?=\d)", " ", row["name"].lower())}

    assert_same_plan(run(name, **rewritten(name, respelled)), run(name, **SAMPLE_RUNS[name]()))


@having()
def test_a_failed_mark_is_named_and_the_run_does_not_pass(run, rewritten, name):
    first = rows_in(next(iter(tables_of_marks(SAMPLE_RUNS[name]()).values())))[0]["name"]

    outcome = run(name, **rewritten(name, lambda row, _: row | {"verdict": "failed"}))

    assert re.search(f"marked as failed.*{re.escape(first)}", outcome.warnings)
    assert outcome.get("PASSED", False) is False
    assert 'class="verdict passed"' not in (outcome.html if "REPORT" in outcome else "")


@having(lambda name, *_: "HEIGHT_TYPE" in KEYS[name])
def test_a_height_type_field_serves_unless_the_user_says_otherwise(run, rewritten, name):
    parameters = rewritten(name, lambda row, _: row | {"height_type": "ellipsoidal"})

    heeded, overruled = run(name, **parameters), run(name, **parameters, HEIGHT_TYPE=0)

    assert plan_figures(heeded) == plan_figures(run(name, **SAMPLE_RUNS[name](), HEIGHT_TYPE=1))
    assert "are ellipsoidal, but are used as AHD" not in heeded.warnings
    assert "are ellipsoidal, but are used as AHD" in overruled.warnings
