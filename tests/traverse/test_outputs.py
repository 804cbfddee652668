"""The layers and the report, as people see them."""

import re

from survey_tools.reports.figures import Sketch
from tests.support import near, sample_job
from tests.support.layers import point_layer, render
from tests.traverse.sample_runs import sample


def test_the_map_labels_every_station_and_leg(run):
    outcome = run("traverse", **sample())

    _, labels = render(
        [outcome[key] for key in ("STATIONS", "SIDE_SHOTS", "LEGS", "ELLIPSES")], (1600, 1000)
    )

    assert set(sample_job.ROUTE) <= set(labels)
    for leg in outcome.rows("LEGS"):
        assert {leg["bearing"], f"{leg['ground_distance']:.3f}"} <= set(labels)


def test_the_report_has_the_verdict_then_the_sketch_then_the_working(run):
    outcome = run("traverse", **sample())

    parts = [
        "The traverse closes within tolerance",
        "<svg",
        "Arc-to-chord",
        "Line scale factor",
        "Collimation",
        "Assumptions",
    ]
    places = [outcome.html.index(part) for part in parts]
    assert places == sorted(places)
    assert not re.search(r"<script|<link|<img|\bsrc=|\bhref=", outcome.html)


def test_users_text_stays_text(run, write):
    name = "<script>T2&</script>"
    book = write(
        "<b>.csv", sample_job.FIELD_BOOK.read_text().replace("T2", name).replace("PEG", "<i>")
    )

    outcome = run("traverse", **sample() | {"FIELD_BOOK": book})

    assert name in outcome.named("STATIONS")
    assert name in outcome.report
    assert not re.search("<script>|<b>|<i>", outcome.html)


def test_a_control_layer_lends_its_crs_and_its_attributes(run):
    marks = [
        dict(zip(("Mark", "easting", "northing", "RL"), (name, *sample_job.TRUTH[name])), order=2)
        for name in ("PM101", "PM102", "PM103", "PM104")
    ]

    outcome = run(
        "traverse",
        FIELD_BOOK=sample_job.FIELD_BOOK,
        CONTROL=point_layer(marks, sample_job.CRS),
        N_VALUE=25.4,
    )

    stations = outcome.named("STATIONS")
    assert outcome["STATIONS"].crs().authid() == sample_job.CRS
    assert outcome["STATIONS"].fields().names()[:4] == ["name", "easting", "northing", "height"]
    assert (stations["PM103"]["order"], stations["T2"]["order"]) == (2, None)
    assert (stations["T2"]["code"], stations["T2"]["n_value"]) == ("NAIL", 25.4)
    assert stations["T2"]["geometry"].constGet().z() == near(865.740, 0.003)


def test_a_name_in_a_sketch_keeps_off_the_legs():
    """Legs leave the station to the north-east, north-west and south-east."""
    sketch = Sketch([(-100, -100), (100, 100)])
    for end in ((100, 100), (-100, 100), (100, -100)):
        sketch.line([(0, 0), end])
    sketch.mark((0, 0), "T12")

    drawing = sketch.svg()

    station = re.search(r'<circle cx="(.*?)" cy="(.*?)"', drawing)
    name = re.search(r'<text x="([^"]*)" y="([^"]*)"[^>]*>T12', drawing)
    assert float(name[1]) < float(station[1]) - 20
    assert float(name[2]) > float(station[2])
