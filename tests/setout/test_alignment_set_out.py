import math

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from tests.setout.sample_runs import ROAD
from tests.setout.support import MM, assert_values, ip_table, position, refused
from tests.support import near
from tests.support.layers import make_layer, point_layer, rows_of
from tests.support.running import Log

# North for 100 m, a quarter circle of radius 100 m to the right, and east for 100 m.
CORNER = [("A", 0, 0, "", ""), ("IP7", 0, 200, 100, ""), ("B", 200, 200, "", "")]
DRAWN = "CompoundCurve ((0 0, 0 100), CircularString (0 100, 40 180, 100 200), (100 200, 200 200))"
QUARTER = 50 * math.pi


@pytest.fixture
def peg(run, write):
    def peg_ips(ips, **parameters):
        return run("alignmentsetout", ALIGNMENT_FILE=write("ips.csv", ip_table(*ips)), **parameters)

    return peg_ips


def assert_is_the_corner(outcome):
    pegs = outcome.named("PEGS")
    assert outcome["LENGTH"] == near(200 + QUARTER, 1e-6)
    assert position(pegs["CH160"]) == near(
        (100 - 100 * math.cos(0.6), 100 + 100 * math.sin(0.6)), 1e-6
    )
    assert position(pegs["CH300"]) == near((300 - QUARTER, 200), 1e-6)


def test_a_road_from_a_table_of_ips(peg):
    outcome = peg(CORNER)

    assert_is_the_corner(outcome)
    pegs = outcome.named("PEGS")
    even = {f"CH{chainage}" for chainage in range(0, 341, 20) if chainage != 100}
    assert pegs.keys() == {*even, "TC7", "CR7", "CT7", "IP7", "CH357.08"}
    assert outcome["PEG_COUNT"] == len(outcome.rows("PEGS")) == len(pegs)
    assert_values(pegs["TC7"], chainage=100)
    assert pegs["CH160"]["height"] is None
    (curve,) = outcome.rows("CURVES")
    assert (curve["name"], curve["turn"]) == ("IP7", "right")
    assert_values(
        curve, radius=100, deflection_deg=90, tangent_out=100, external=41.421, arc_length=QUARTER
    )


def test_a_road_from_a_layer_of_ips_in_any_order(run):
    ips = [
        {"easting": 200, "northing": 200, "order": 3},
        {"easting": 0, "northing": 0, "order": 1},
        {"easting": 0, "northing": 200, "order": 2, "radius": 100.0},
    ]

    assert_is_the_corner(run("alignmentsetout", ALIGNMENT=point_layer(ips)))


@pytest.mark.parametrize(
    "lines",
    [
        [DRAWN],
        [
            "CircularString (0 100, 40 180, 100 200)",
            "LineString (200 200, 100 200)",
            "LineString (0 0, 0 100)",
        ],
    ],
)
def test_a_road_from_drawn_lines_with_arcs(run, lines):
    layer = make_layer("CompoundCurve", [{"wkt": line} for line in lines])

    assert_is_the_corner(run("alignmentsetout", ALIGNMENT=layer))


def test_its_own_centre_line_reads_back_with_no_bends(run, tmp_path):
    first = run("alignmentsetout", **ROAD, LINES=tmp_path / "line.gpkg")

    second = run("alignmentsetout", ALIGNMENT=first["LINES"])

    assert not second.warnings
    for name in ("CH100", "CH160", "CH360"):
        assert position(second.named("PEGS")[name]) == near(
            position(first.named("PEGS")[name]), 1e-4
        )


@pytest.mark.parametrize(
    ("ips", "end", "turns"),
    [
        ([(0, 100, 100), (150, 100, 50), (150, 0, "")], (150, 50), ["right", "right"]),
        ([(0, 100, 100), (150, 100, 50), (150, 200, "")], (150, 150), ["right", "left"]),
    ],
    ids=["compound", "reverse"],
)
def test_curves_that_touch_share_a_peg(peg, ips, end, turns):
    outcome = peg([(count, *ip) for count, ip in enumerate([(0, 0, ""), *ips])])

    pegs = outcome.named("PEGS")
    assert "TC2" not in pegs
    assert "also TC2" in pegs["CT1"]["remark"]
    assert_values(pegs["CT1"], easting=100, northing=100, chainage=QUARTER)
    assert_values(pegs["CT2"], easting=end[0], northing=end[1], chainage=1.5 * QUARTER)
    assert [curve["turn"] for curve in outcome.rows("CURVES")] == turns
    assert not outcome.warnings


def test_curves_that_touch_only_by_rounding_still_make_a_valid_line(peg, tmp_path):
    ips = [(0, 0, 0, ""), (1, 0, 100, 100), (2, 149.998, 100, 50), (3, 149.998, 200, "")]
    peg(ips, OFFSETS="±5", LINES=tmp_path / "lines.gpkg")

    lengths = [
        row["geometry"].length() for row in rows_of(QgsVectorLayer(str(tmp_path / "lines.gpkg")))
    ]
    assert lengths == near([1.5 * QUARTER + 50] * 3, 0.005)


def test_design_heights_follow_the_profile_and_the_crossfall(peg, write):
    profile = write("profile.csv", "chainage,height,length\n0,294,\n200,304,200\n400,298,")

    pegs = peg(CORNER, PROFILE_FILE=profile, OFFSETS="±4", CROSSFALL=-3, RIGHT_CROSSFALL=2).named(
        "PEGS"
    )

    # The crest of Walker and Awange 2018, section 9.3, which starts here at chainage 100.
    assert_values(pegs["HP1"], chainage=225, height=302.125)
    assert_values(pegs["CH200"], height=302)
    assert_values(pegs["CH200L4"], height=301.880, offset=-4)
    assert_values(pegs["CH200R4"], height=302.080, offset=4)
    assert pegs["CH200R4"]["geometry"].constGet().z() == near(302.080, MM)
    assert "also BVC1" in pegs["TC7"]["remark"]


def test_superelevation_changes_evenly_between_its_rows(peg, write):
    profile = write("profile.csv", "chainage,height\n0,10\n400,10")
    table = make_layer(
        "None", [{"ch": 60, "left": "-3%", "right": -3}, {"ch": 100, "left": "5 %", "right": -5}]
    )

    pegs = peg(CORNER, PROFILE_FILE=profile, OFFSETS="±10", CROSSFALL_TABLE=table).named("PEGS")

    heights = [pegs[name]["height"] for name in ("CH20L10", "CH80L10", "CH80R10", "CH200L10")]
    assert heights == near([9.7, 10.1, 9.6, 10.5], 1e-9)


def test_crossfalls_that_a_spreadsheet_made_fractions_are_refused(peg, write):
    table = make_layer("None", [{"chainage": 0, "left": -0.03, "right": -0.03}])

    with refused("0.03 %", "fractions"):
        peg(CORNER, PROFILE_FILE=write("p.csv", "ch,rl\n0,1\n400,1"), CROSSFALL_TABLE=table)


def test_pegs_beyond_the_profile_have_no_height(peg, write):
    outcome = peg(CORNER, PROFILE_FILE=write("profile.csv", "chainage,height\n0,10\n200,12"))

    assert outcome.named("PEGS")["CH220"]["height"] is None
    assert "pegs beyond it have no heights" in outcome.warnings


def test_offsets_turn_at_the_corner_of_a_bend(peg):
    outcome = peg([(0, 0, 0), (1, 0, 100), (2, 100, 100)], OFFSETS="±5")

    pegs = outcome.named("PEGS")
    assert position(pegs["IP1L5"]) == near((-5, 105), 1e-6)
    assert position(pegs["IP1R5"]) == near((5, 95), 1e-6)
    assert [line["length"] for line in outcome.rows("LINES")] == near([200, 210, 190], 1e-6)
    assert "1 bend with no curve, at IP1" in outcome.warnings


def test_a_corner_between_a_straight_and_an_arc_is_on_both_parallels(run):
    line = "CompoundCurve ((0 0, 0 100), CircularString (0 100, 30 90, 50 50))"

    outcome = run(
        "alignmentsetout", ALIGNMENT=make_layer("CompoundCurve", [{"wkt": line}]), OFFSETS="5"
    )

    assert position(outcome.named("PEGS")["TC1R5"]) == near((5, 50 + math.sqrt(45**2 - 5**2)), 1e-6)


def test_a_stretch_with_closer_pegs_on_curves(peg):
    outcome = peg(
        CORNER, FROM_CHAINAGE=55, TO_CHAINAGE=125, CURVE_INTERVAL=10, CENTRES=True, NAME_PREFIX="A"
    )

    assert [row["name"] for row in outcome.rows("PEGS")] == [
        *("ACH55", "ACH60", "ACH80", "ATC7", "ACH110", "ACH120", "ACH125", "AIP7", "ACEN7")
    ]
    assert outcome.rows("LINES")[0]["geometry"].length() == near(70, 1e-6)


def test_a_tight_curve_outside_the_stretch_does_not_limit_its_offsets(peg):
    assert peg(CORNER, TO_CHAINAGE=80, OFFSETS="120")["PEG_COUNT"] == 10


def test_long_names_give_offsets_by_letter(peg):
    outcome = peg(CORNER, START_CHAINAGE=123456.789, OFFSETS="±12.345, -3")

    pegs = outcome.named("PEGS")
    assert max(map(len, pegs)) <= 16
    assert [pegs[f"CH123460{side}"]["offset"] for side in ("LB", "LA", "RA")] == [
        -12.345,
        -3,
        12.345,
    ]
    assert "LB is L12.345" in outcome.report


def test_negative_chainages_keep_their_sign(peg):
    pegs = peg(CORNER, START_CHAINAGE=-30).named("PEGS")

    assert [pegs[name]["northing"] for name in ("CH-20", "CH0", "CH20")] == near([10, 30, 50], 1e-9)


def test_a_long_road_reports_progress_and_stops_when_cancelled(peg):
    log, seen = Log(), []

    def cancel_while_writing(per_cent):
        seen.append(per_cent)
        if "pegs from chainage" in "".join(log.lines) and per_cent > 0:
            log.cancel()

    log.progressChanged.connect(cancel_while_writing)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        peg([(0, 0, 0), (1, 0, 100_000)], INTERVAL=1, OFFSETS="±3.5, ±6", feedback=log)

    assert "500,005 pegs" in "".join(log.lines)
    assert seen[-1] == near(1, 0.01)


def test_users_text_stays_text_in_the_report(peg):
    outcome = peg([CORNER[0], ("<b>bend</b>", 0, 200, 100, ""), CORNER[2]])

    assert "<b>" not in outcome.html
    assert "<b>bend</b>" in outcome.report


@pytest.mark.parametrize(
    ("ips", "parameters", "words"),
    [
        (
            [(0, 0, 0), (1, 0, 100, 100), (2, 140, 100, 50), (3, 140, 200)],
            {},
            ["IP1", "line 3", "IP2", "overlap by 10.000"],
        ),
        ([(0, 0, 0), (1, 0, 100, 150), (2, 200, 100)], {}, ["IP1", "runs past IP0"]),
        ([(0, 0, 0), (1, 0, 100, 20, 50), (2, 200, 100)], {}, ["IP1", "more than the deflection"]),
        ([(0, 0, 0), (1, 0, 100, "", 50), (2, 200, 100)], {}, ["IP1", "no radius"]),
        ([(0, 0, 0), (1, 0, 100, -50), (2, 200, 100)], {}, ["IP1", "left turn"]),
        ([(0, 0, 0), (1, 0, 100, 50), (2, 0, 200)], {}, ["IP1", "does not turn"]),
        ([(0, 0, 0), (1, 0, 100, 50), (2, 0, 50)], {}, ["IP1", "straight back"]),
        ([(0, 0, 0), (1, 0, 0), (2, 0, 50)], {}, ["one place"]),
        ([(0, 0, 0)], {}, ["at least two"]),
        ([(0, 0, 0), (1, 0, "x")], {}, ["line 3", "'x'"]),
        (
            [(0, 0, 0), (1, 0, 100), (2, 4, 100), (3, 4, 0)],
            {"OFFSETS": "3"},
            ["cannot follow", "IP1"],
        ),
        (CORNER, {"OFFSETS": "100"}, ["centre of the curve at IP7"]),
        (CORNER, {"OFFSETS": "100", "FROM_CHAINAGE": 150}, ["centre of the curve at IP7"]),
        (
            [(0, 0, 0), (1, 0, 100_000)],
            {"INTERVAL": 0.09, "OFFSETS": "±3, ±6"},
            ["over the limit of 5,000,000"],
        ),
        (CORNER, {"CURVE_INTERVAL": 0.00001}, ["over the limit"]),
        (CORNER, {"TO_CHAINAGE": 400}, ["400.000 is not on the alignment"]),
        (CORNER, {"FROM_CHAINAGE": 200, "TO_CHAINAGE": 100}, ["lesser chainage first"]),
        (CORNER, {"NAME_PREFIX": "=A"}, ["prefix"]),
        (CORNER, {"NAME_PREFIX": "NorthernBypass"}, ["longer than the 16"]),
        (CORNER, {"CRS": "EPSG:7855"}, ["far outside"]),
    ],
)
def test_bad_designs_are_refused_by_name(peg, ips, parameters, words):
    with refused(*words):
        peg(ips, **parameters)


def test_lines_that_do_not_meet_are_refused(run):
    lines = [{"wkt": "LineString (0 0, 0 100)"}, {"wkt": "LineString (0 101, 0 200)"}]

    with refused("not one line", "101.000"):
        run("alignmentsetout", ALIGNMENT=make_layer("LineString", lines))


def test_a_column_of_transitions_that_is_not_read_is_flagged(run, write):
    table = ip_table(
        CORNER[0], ("IP1", 0, 200, 100, 60), CORNER[2], header="name,e,n,radius,clothoid parameter"
    )

    outcome = run("alignmentsetout", ALIGNMENT_FILE=write("ips.csv", table))

    assert "'clothoid parameter' is not read" in outcome.warnings


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"OFFSETS": "100"}, ("100.000 ft right", "chainage 1100.000", "radius is 100.000 ft")),
        ({"TO_CHAINAGE": 2000}, ("Chainage 2000.000", "from 1000.000 to 1357.080")),
        ({"INTERVAL": 1e-5}, ("An interval of 1e-05 ft",)),
    ],
)
def test_messages_are_in_the_unit_of_their_own_run(run, write, given, words):
    ips = ip_table(("A", 6.5e6, 1.9e6), ("IP1", 6.5e6, 1_900_200, 100), ("B", 6_500_200, 1_900_200))
    road = {"ALIGNMENT_FILE": write("ips.csv", ips), "START_CHAINAGE": 1000, **given}

    with refused(*words):
        run("alignmentsetout", **road, CRS="EPSG:2229")
    with refused(*(word.replace(" ft", " m") for word in words)):
        run("alignmentsetout", **road)


@pytest.mark.parametrize(
    ("heading", "words"), [("Lp", "'Lp' is not read"), ("chainage", "start from 0")]
)
def test_a_figure_at_an_ip_that_is_not_used_is_reported(run, write, heading, words):
    rows = ("A", 0, 0, "", ""), ("IP1", 0, 200, 100, 30), ("B", 200, 200, "", "")
    ips = write("ips.csv", ip_table(*rows, header=f"name,easting,northing,radius,{heading}"))

    assert words in run("alignmentsetout", ALIGNMENT_FILE=ips).warnings
