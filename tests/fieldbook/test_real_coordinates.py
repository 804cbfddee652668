"""Our radiations against the coordinates that real instruments computed from the same readings.

None of these instruments allowed for curvature and refraction, so ours runs with a coefficient
of 1, which cancels them.
"""

import math
from dataclasses import replace

import pytest

from survey_tools.formats import read_field_book
from survey_tools.formats.table import csv_text
from survey_tools.formats.xml_tree import read_xml
from tests.support import shared

AS_THE_INSTRUMENT = {"REFRACTION": 1}
TOLERANCE = 0.003


def real(name):
    return shared(f"data/fieldbooks/{name}")


def apart(row, mark):
    """Return the greater of the differences in plan and in height."""
    plan = math.hypot(row["easting"] - mark.easting, row["northing"] - mark.northing)
    return max(plan, abs(row["height"] - mark.height))


def line_of(mark):
    return int(mark.place.rpartition(" ")[2])


@pytest.mark.parametrize(
    ("name", "count", "exceptions"),
    [
        ("m5/180416-1.m5", 19, set()),
        # Each was shot from several set-ups. Ours is their mean, and the instrument kept each.
        ("m5/sample.m5", 274, {"43", "108-3327"}),
        ("rw5/Trav_19leg.rw5", 18, set()),
    ],
)
def test_a_file_as_it_is_gives_the_instruments_coordinates(run, name, count, exceptions):
    book = read_field_book(real(name))
    computed = [
        mark for mark in book.points if mark.name not in {each.name for each in book.keyed_in}
    ]

    rows = run("radiations", FIELD_BOOK=real(name), **AS_THE_INSTRUMENT).named("SIDE_SHOTS")

    differences = {}
    for mark in computed:
        if mark.name in rows:
            differences.setdefault(mark.name, []).append(apart(rows[mark.name], mark))
    assert len(differences) == count
    assert {name for name, each in differences.items() if min(each) > TOLERANCE} == exceptions


def setting_of(backsight):
    """Return a reading and its bearing, turned a degree, since a bearing of 0 passes for none."""
    reading, bearing = (backsight.hz, backsight.bearing) if backsight else (0.0, 0.0)
    return (reading + 1) % 360, (bearing + 1) % 360


def stored_beside(book):
    """Pair each pointing with the coordinates on its own line, or on the one after."""
    stored = {(mark.name, line_of(mark)): mark for mark in book.points}
    starts = {}
    for each in book.pointings:
        found = (stored.get((each.target, each.source_line + step)) for step in (0, 1))
        mark = next(filter(None, found), None)
        start = starts.setdefault(each.setup, each.source_line)
        before = [one for one in book.points if one.name == each.station and line_of(one) < start]
        if mark and before and each.slope_distance:
            yield each, before[-1], mark


def computed_grids(book, path):
    """Pair each JobXML pointing with its ComputedGrid, and with its station's final coordinates."""
    records = {each.line: each for each in read_xml(path).descendants("PointRecord")}
    final = {mark.name: mark for mark in book.points}
    for each in book.pointings:
        if grid := records[each.source_line].child("ComputedGrid"):
            values = {
                field: float(grid.child(tag).text)
                for field, tag in (
                    ("easting", "East"),
                    ("northing", "North"),
                    ("height", "Elevation"),
                )
            }
            yield each, final[each.station], replace(final[each.station], **values)


@pytest.mark.parametrize(
    ("name", "count", "exceptions"),
    [
        # From line 624 the instrument stands 0.37 m away, with no station record. The log warns.
        ("gsi8/leica_gsi8_ertola.gsi", 193, set(range(624, 700))),
        ("jobxml/APT_day1.jxl", 54, set()),
        # In this set-up the controller oriented each face on its own backsight reading, and we
        # orient both on the mean. That is 3" either way, or 3.3 mm at 224 m.
        ("jobxml/APT_day2.jxl", 83, {2179, 2216, 2253, 2290}),
        ("m5/sample.m5", 280, set()),
    ],
)
def test_each_pointing_alone_gives_the_instruments_coordinates(run, write, name, count, exceptions):
    """An instrument computes a point from one pointing, so each is given a name of its own."""
    book = read_field_book(real(name))
    pairs = list(computed_grids(book, real(name)) if "jobxml" in name else stored_beside(book))
    table = csv_text(
        [
            "station",
            "target",
            "hz_deg",
            "zenith_deg",
            "sd",
            "hi",
            "ht",
            "backsight_hz_deg",
            "backsight_bearing_deg",
        ],
        [
            [
                *(f"S{each.setup}", each.source_line, each.hz, each.zenith, each.slope_distance),
                *(each.instrument_height, each.target_height),
                *setting_of(each.backsight),
            ]
            for each, _, _ in pairs
        ],
    )
    control = csv_text(
        ["name", "easting", "northing", "height"],
        [[f"S{each.setup}", mark.easting, mark.northing, mark.height] for each, mark, _ in pairs],
    )

    rows = run(
        "radiations",
        FIELD_BOOK=write("book.csv", table),
        CONTROL_FILE=write("control.csv", control),
        **AS_THE_INSTRUMENT,
    ).named("SIDE_SHOTS")

    differences = {
        each.source_line: apart(rows[str(each.source_line)], mark) for each, _, mark in pairs
    }
    assert len(differences) == count
    assert {line for line, each in differences.items() if each > TOLERANCE} == exceptions


def test_shots_from_before_any_station_record_agree_in_plan(run, write):
    """The first 493 lines have no instrument height either, so their heights cannot be compared."""
    blocks = real("gsi8/leica_gsi8_ertola.gsi").read_text().splitlines()[:493]
    # Names are used again in the file, so each shot takes its line's number.
    renamed = "".join(f"{line[:7]}{number:08}{line[15:]}\n" for number, line in enumerate(blocks))
    path = write("job.gsi", renamed)

    outcome = run("radiations", FIELD_BOOK=path, STATION="STAZION1")

    # The station takes assumed coordinates. Later in the file it is stored at 500, 500.
    station = outcome.named("STATIONS")["STAZION1"]
    stored = {mark.name: mark.position for mark in read_field_book(path).points}
    differences = [
        math.dist(
            [row[axis] - station[axis] + 500 for axis in ("easting", "northing")],
            stored[row["name"]],
        )
        for row in outcome.rows("SIDE_SHOTS")
    ]
    assert len(differences) == 492
    assert max(differences) < TOLERANCE
