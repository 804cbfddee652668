"""Networks and baselines written as other programs write them, from a simulated truth."""

import math
import re

import numpy as np
import pyproj
import pytest
from qgis.core import QgsProcessingException

from tests.adjustment.geocentric import east_north_up, geographic, upright, xyz
from tests.adjustment.networks import coordinates
from tests.support import EXAMPLES, near, sample_job

N = 11.0
MARKS = {
    "A": (662_000.0, 5_948_000.0, 260.0),
    "B": (663_120.0, 5_949_210.0, 426.0),
    "C": (661_655.0, 5_950_480.0, 331.0),
    "D": (660_300.0, 5_948_900.0, 249.0),
}
ON_GRID = {"CRS": "EPSG:7855", "N_VALUE": N}
COVARIANCE = np.array([[4, -1, 2], [-1, 3, -1], [2, -1, 5]]) * 1e-5
ELLIPSOID = pyproj.Geod(ellps="GRS80")


def point(name, above=0.0):
    return xyz(*MARKS[name][:2], MARKS[name][2] + N + above)


def sight(station, target, above=(0.0, 0.0)):
    """Return the azimuth and the zenith in degrees, and the slope distance, through no air."""
    east, north, up = east_north_up(point(station)) @ (
        point(target, above[1]) - point(station, above[0])
    )
    zenith = math.degrees(math.atan2(math.hypot(east, north), up))
    return math.degrees(math.atan2(east, north)) % 360, zenith, math.hypot(east, north, up)


def turned(station, back, fore):
    return (sight(station, fore)[0] - sight(station, back)[0]) % 360


def geodesic(one, other):
    (north, east, _), (to_north, to_east, _) = geographic(point(one)), geographic(point(other))
    return ELLIPSOID.inv(east, north, to_east, to_north)[2]


def sexagesimal(angle, joint, decimals=4):
    minutes, seconds = divmod(round(abs(angle) * 3600, decimals), 60)
    text = f"{minutes // 60:.0f}{joint[0]}{minutes % 60:02.0f}{joint[1]}{seconds:0{decimals + 3}.{decimals}f}"
    return "-" * (angle < 0) + text


def packed(angle):
    whole, _, rest = sexagesimal(angle, ("|", ""), 6).partition("|")
    return f"{whole}.{rest.replace('.', '')}"


SINGLES = [
    ("A", "BAC", turned("B", "A", "C")),
    ("B", "AB", sight("A", "B")[0]),
    ("K", "AD", sight("A", "D")[0]),
    ("S", "AB", sight("A", "B", (1.5, 1.8))[2]),
    ("V", "AB", sight("A", "B", (1.5, 1.8))[1]),
    ("Z", "BC", 90 - sight("B", "C", (1.5, 1.8))[1]),
    ("E", "BC", geodesic("B", "C")),
    ("C", "CD", geodesic("C", "D")),
    ("M", "AD", geodesic("A", "D") * (1 + N / 6.372e6)),
    ("L", "CD", MARKS["D"][2] - MARKS["C"][2]),
    ("H", "C", MARKS["C"][2]),
    ("R", "D", MARKS["D"][2] + N),
]


def stations(held="CCC"):
    """Yield A as held, and the others some metres out, each on another kind of axes."""
    north, east, _ = geographic(point("A"))
    yield "A", held, "LLH", (packed(north), packed(east), "260.0000"), ""
    yield "B", "FFF", "UTM", ("663123.0", "5949208.0", "425.0"), "55"
    yield "C", "FFF", "XYZ", [f"{each + 2:.4f}" for each in point("C")], ""


def dna_stations(**options):
    lines = ["!#=DNA 3.01 STN    01.02.2025       GDA2020    01.01.2020         3", "* A comment"]
    for name, held, kind, values, zone in stations(**options):
        lines.append(
            f"{name:20}{held} {kind}{''.join(f'{e:>20}' for e in values)}{zone:>3} Mark {name}"
        )
    return "\n".join(lines)


def dna_line(kind, names, value, ignore=" "):
    is_angle = kind in "ABDKVZ"
    text = (
        f"{sexagesimal(value, '  ', 3):>28}{2:9.3f}" if is_angle else f"{value:14.4f}{0.003:23.3f}"
    )
    return (
        f"{kind}{ignore}{''.join(f'{each:20}' for each in names):60}{text}"
        + "  1.500  1.800" * (kind in "SVZ")
    )


def dna_cluster(kind, members, scales=(1, 1, 1, 1), shared=0.0):
    lines = []
    for number, (names, values) in enumerate(members):
        count = "" if kind == "G" else len(members)
        rest = f"{count:<20}{''.join(f'{each:10.2f}' for each in scales)}" * (number == 0)
        lines.append(f"{kind} {names[0]:20}{names[1]:20}{rest}")
        for axis, value in enumerate(values):
            lines.append(
                f"{value:82.4f}" + "".join(f"{e:20.13e}" for e in COVARIANCE[axis, : axis + 1])
            )
        for row in [*COVARIANCE * shared] * (len(members) - number - 1):
            lines.append(" " * 82 + "".join(f"{each:20.13e}" for each in row))
    return lines


def vector(line):
    return line, point(line[1]) - point(line[0])


def dna_measurements(*lines):
    return "\n".join(["!#=DNA 3.01 MSR    01.02.2025       GDA2020    01.01.2020", *lines])


def dna(write, *lines, **options):
    write("job.stn", dna_stations(**options))
    return write("job.msr", dna_measurements(*lines))


def tagged(**texts):
    return "".join(f"<{tag}>{text}</{tag}>" for tag, text in texts.items())


def dynaml():
    parts = [
        tagged(
            DnaStation=tagged(
                Name=name,
                Constraints=held,
                Type=kind,
                StationCoord=tagged(XAxis=x, YAxis=y, Height=z, HemisphereZone=zone),
            )
        )
        for name, held, kind, (x, y, z), zone in stations()
    ]
    for kind, names, value in SINGLES:
        written, sd = (packed(value), 2) if kind in "ABKVZ" else (value, 0.003)
        ends = tagged(**dict(zip(("First", "Second", "Third"), names)))
        rest = tagged(Value=written, StdDev=sd, InstHeight=1.5, TargHeight=1.8)
        parts.append(tagged(DnaMeasurement=tagged(Type=kind) + "<Ignore/>" + ends + rest))
    later = tagged(Directions=tagged(Target="B", Value=packed(turned("D", "C", "B")), StdDev=2))
    parts.append(
        tagged(
            DnaMeasurement=tagged(Type="D", First="D", Second="C", Value=0, StdDev=2, Total=1)
            + later
        )
    )
    sigmas = {f"Sigma{'XYZ'[i]}{'XYZ'[j]}": COVARIANCE[i, j] for i in range(3) for j in range(i, 3)}
    baseline = tagged(**dict(zip("XYZ", vector("AC")[1])), **sigmas)
    parts.append(
        tagged(
            DnaMeasurement=tagged(Type="G", First="A", Second="C", Vscale=4, GPSBaseline=baseline)
        )
    )
    return '<DnaXmlFormat referenceframe="GDA2020">\n' + "\n".join(parts) + "\n</DnaXmlFormat>"


EVERY_DNA = [
    *(dna_line(*each) for each in SINGLES),
    dna_line("D", ("D", "C", "1"), 0),
    dna_line("D", ("", "", "B"), turned("D", "C", "B")),
    *dna_cluster("G", [vector("AC")], (4, 1, 1, 1)),
]


def assert_the_truth(outcome, names="ABCD", tolerance=2e-4):
    for name in names:
        assert coordinates(outcome.named("STATIONS")[name]) == near(MARKS[name], tolerance)


@pytest.mark.parametrize("kind", ["dna", "dynaml", "windows"])
def test_every_kind_of_dynadjusts_measurements_gives_the_truth(run, write, kind):
    path = write("job.xml", dynaml()) if kind == "dynaml" else dna(write, *EVERY_DNA)
    if kind == "windows":
        write("job.msr", dna_measurements(*EVERY_DNA).replace("\n", "\r\n\r\n").encode("utf-16"))

    outcome = run("adjustnetwork", FIELD_BOOK=path, N_VALUE=N)

    assert_the_truth(outcome)
    assert outcome["DEGREES_OF_FREEDOM"] == 17 - 10
    assert outcome["VARIANCE_FACTOR"] < 1e-3
    assert outcome["STATIONS"].crs().authid() == "EPSG:7855"


def test_records_that_are_ignored_or_not_modelled_are_named(run, write):
    more = dna_line("S", "AB", 9, ignore="*"), dna_line("P", "B", 36.0)

    outcome = run("adjustnetwork", FIELD_BOOK=dna(write, *more, *EVERY_DNA), **ON_GRID)

    assert "since geodetic latitudes are not modelled: job.msr, line 3" in outcome.warnings
    assert "as the file says to ignore them: job.msr, line 2" in outcome.report
    assert_the_truth(outcome)


def test_a_clusters_correlations_are_used(run, write):
    """The mean of two vectors that share half their variance has three quarters of it."""
    path = dna(write, *dna_cluster("X", [vector("AB")] * 2, (1, 1, 1, 9), shared=0.5))

    found = run("adjustnetwork", FIELD_BOOK=path, **ON_GRID).named("STATIONS")["B"]

    up = east_north_up(point("B"))[2]
    assert found["sd_height"] == near(math.sqrt(9 * 0.75 * up @ COVARIANCE @ up), 5e-6)


def test_observed_positions_hold_a_network_on_the_datum(run, write):
    positions = dna_cluster("Y", [((name, "XYZ"), point(name)) for name in "AB"], shared=0.2)
    path = dna(write, *positions, *dna_cluster("G", [vector("BC")]), held="FFF")

    outcome = run("adjustnetwork", FIELD_BOOK=path, **ON_GRID)

    assert_the_truth(outcome, "ABC")
    assert outcome.named("STATIONS")["A"]["control"] == "weighted"
    assert outcome.named("STATIONS")["C"]["pu_relative_to"] == "datum"
    free = run("adjustnetwork", FIELD_BOOK=path, **ON_GRID, DATUM=2)
    assert free.named("STATIONS")["C"]["pu_relative_to"] == "control"


def test_one_axis_can_be_held_alone(run, write):
    """A is held in latitude, so a position 2 m true north-east of it moves it 2 m true east."""
    observed = point("A") + (2, 2, 0) @ east_north_up(point("A"))
    lines = dna_cluster("Y", [(("A", "XYZ"), observed)], (1e6, 1, 1, 1))
    lines[1:] = [
        f"{value:82.4f}" + "".join(f"{1e-6 * (axis == at):20.13e}" for at in range(axis + 1))
        for axis, value in enumerate(observed)
    ]

    outcome = run("adjustnetwork", FIELD_BOOK=dna(write, *lines, held="CFF"), **ON_GRID)

    easting, northing, height = coordinates(outcome.named("STATIONS")["A"])
    moved = east_north_up(point("A")) @ (xyz(easting, northing, height + N) - point("A"))
    assert moved == near((2, 0, 0), 2e-4)


def test_a_file_on_another_datum_is_brought_to_the_jobs(run, write):
    outcome = run("adjustnetwork", FIELD_BOOK=dna(write, *EVERY_DNA), CRS="EPSG:28355", N_VALUE=N)

    truth = pyproj.Transformer.from_pipeline("EPSG:8048").transform(
        *geographic(point("B"))[:2], direction="INVERSE"
    )
    truth = pyproj.Transformer.from_crs(4283, 28355).transform(*truth)
    assert coordinates(outcome.named("STATIONS")["B"])[:2] == near(truth, 5e-4)
    assert "Brought to GDA94 by EPSG:8048: 3 positions in GDA2020" in outcome.warnings


def test_the_users_control_comes_before_the_files(run, write):
    control = write("control.csv", "name,easting,northing,height\na,662000.5,5948000,260\n")
    path = dna(write, *dna_cluster("G", [vector("AB")]))

    outcome = run("adjustnetwork", FIELD_BOOK=path, CONTROL_FILE=control, **ON_GRID)

    assert outcome.named("STATIONS")["B"]["easting"] == near(MARKS["B"][0] + 0.5, 2e-4)


def dashed(angle):
    return sexagesimal(angle, "--")


def observed(station, target):
    """Return a slope distance and a zenith, with the heights of the tripods."""
    _, zenith, slope = sight(station, target, (1.5, 1.8))
    return f"{slope:.4f} {dashed(zenith)} 1.5/1.8"


def starnet_vector(line):
    sds = np.sqrt(COVARIANCE.diagonal())
    correlations = (COVARIANCE / np.outer(sds, sds))[np.triu_indices(3, 1)]
    rows = (f"G1 {'-'.join(line)}", vector(line)[1]), ("G2", sds), ("G3", correlations)
    return "G0 'V1\n" + "\n".join(
        f"{code} {' '.join(map(str, values.tolist()))}" for code, values in rows
    )


STARNET = f"""# A comment
.ORDER EN
C A 662000 5948000 260 !!! 'Pillar
.GPS FACTOR 2 VERT 3
{starnet_vector("AB")}
TB A
T B {dashed(turned("B", "A", "C"))} {observed("B", "C")}
T C {dashed(turned("C", "B", "D"))} {observed("C", "D")}
TE D {dashed(turned("D", "C", "A"))} A
DB A
DM B 0-00-00 {observed("A", "B")}
DN D {dashed(turned("A", "B", "D"))} 3
DE
.ORDER FROMATTO
M A-D-C {dashed(turned("D", "A", "C"))} {observed("D", "C")}
DV A-D {observed("A", "D")}
D A-C 99 *
L A-D -11.000 2000
.WOBBLE 3
"""


def test_a_starnet_file_gives_the_truth_and_names_what_it_lacks(run, write):
    outcome = run("adjustnetwork", FIELD_BOOK=write("job.dat", STARNET), REFRACTION=0, **ON_GRID)

    assert_the_truth(outcome)
    assert outcome.named("STATIONS")["A"]["code"] == "Pillar"
    assert "does not hold its project's options" in outcome.warnings
    assert "the option '.WOBBLE' is not applied: job.dat, line 22" in outcome.warnings


LISTING = """   MicroSurvey STAR*NET Version 12
   Project Option Settings
      Type of Adjustment                  : 2D
      Project Units                       : FeetInt; DMS
      Coordinate System                   : LOCAL
      Input/Output Coordinate Order       : North-East
      Project Default Instrument
        Distances (Constant)              :    0.030000 FeetInt
      Project Library Instrument T16
        Distances (Constant)              :    0.010000 FeetInt
        Distances (PPM)                   :    10.000000
        Centering Error Instrument        :    0.010000 FeetInt
        Centering Error Target            :    0.010000 FeetInt
"""


def test_a_listing_gives_a_starnet_file_its_units_and_instruments(run, write):
    write("flat.LST", LISTING)
    data = "C 1 5000 1000 ! !\nB 1-2 N90-00-00E !\n.INST T16\nD 1-2 1000\nSS 2-1-P 90-00-00 10\nSS 2-1-P 90-00-00 20\n"

    outcome = run("adjustnetwork", FIELD_BOOK=write("flat.dat", data))

    stations = outcome.named("STATIONS")
    assert coordinates(stations["2"])[:2] == near((2000 * 0.3048, 5000 * 0.3048), 1e-6)
    assert stations["2"]["sd_easting"] == near(0.3048 * math.hypot(0.02, 0.01, 0.01), 1e-7)
    assert stations["P (2)"]["northing"] - stations["P"]["northing"] == near(3.048, 1e-6)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        (
            "job.msr",
            dna_measurements(*dna_cluster("X", [vector("AB")] * 2)[:7]),
            "line 2: 1 more X record",
        ),
        ("job.msr", dna_measurements(*dna_cluster("G", [vector("AB")])[:3]), "needs three lines"),
        (
            "job.msr",
            dna_measurements(dna_line("S", "AB", 5).replace("5.0000", "5.0o00")),
            "not a number",
        ),
        ("job.msr", "!#=DNA 1.00 MSR\nS A B 5", "not DNA version 3"),
        ("job.stn", dna_stations(), "has no measurements"),
        ("job.dat", "C A 1 2 ! !\nD A-B 10\nM A-B 10-00-00 5\n", "line 3: give 3 stations"),
        ("job.dat", "C A 1 2 ! !\nG1 A-B 1 2 3\nG2 1 1 1\n", "ends within a vector"),
        ("job.lst", LISTING, "Give the data file"),
    ],
    ids=range(8),
)
def test_a_faulty_network_file_is_refused_at_its_place(run, write, name, text, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("adjustnetwork", FIELD_BOOK=write(name, text), **ON_GRID)


def from_table(run, write, imported):
    control = write("control.csv", "name,easting,northing,height\nA,662000,5948000,260\n")
    return run("adjustnetwork", BASELINES=imported["OUTPUT"], CONTROL_FILE=control, **ON_GRID)


@pytest.mark.parametrize(
    "text", [STARNET, ".GPS FACTOR 2 VERT 3\n" + starnet_vector("AB")], ids="AB"
)
def test_starnets_factors_reach_the_adjustment_with_or_without_coordinates(run, write, text):
    imported = run("importbaselines", INPUT=write("job.dat", text), CRS="EPSG:7855")

    outcome = from_table(run, write, imported)

    east, _, up = east_north_up(point("A"))
    found = outcome.named("STATIONS")["B"]
    assert found["sd_height"] == near(3 * math.sqrt(up @ COVARIANCE @ up), 2e-5)
    assert found["sd_easting"] == near(2 * math.sqrt(east @ COVARIANCE @ east), 2e-4)
    assert_the_truth(outcome, "B")
    assert "not read" not in outcome.warnings


def test_dna_baselines_keep_their_scale_and_frame_and_name_the_rest(run, write):
    imported = run("importbaselines", INPUT=dna(write, *EVERY_DNA))

    (baseline,) = imported.rows("OUTPUT")
    assert (baseline["cov_xy"], baseline["frame"]) == (near(-4e-5, 1e-12), "GDA2020")
    assert "Left out: 14 other measurements" in imported.warnings
    assert coordinates(imported.named("POINTS")["A"]) == near(MARKS["A"], 1e-4)
    assert imported.named("POINTS")["B"]["source"] == "approximate"


def rw5():
    north, east, height = geographic(point("A", 1.6))
    lines = ["JB,NMJOB,DT03-12-2025", "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0"]
    lines.append(
        f"BP,PNA,LA{packed(north)},LN{packed(east)},EL{height:.4f},AG1.500,PA0.100,ATAPC,SRBASE,--"
    )
    for name, pole, status in (("B", 2.1, "FIXED"), ("C", 2.6, "FLOAT"), ("D", 2.6, "FIXED")):
        x, y, z = point(name, pole) - point("A", 1.6)
        lines += [
            f"LS,HR{pole}",
            f"GPS,PN{name},LA-36.3,LN148.5,EL300,--",
            "G0,2025/03/12 10:00:00,Base ID read at rover: A",
        ]
        lines += [
            f"G1,BPA,PN{name},DX{x:.5f},DY{y:.5f},DZ{z:.5f}",
            "G2,VX0.00004,VY0.00003,VZ0.00005",
        ]
        lines += [
            "G3,XY-0.00001,XZ0.00002,YZ-0.00001",
            f"--HRMS:0.011, VRMS:0.024, STATUS:{status}, SATS:15",
        ]
    return "\n".join(lines)


def jobxml():
    north, east, height = geographic(point("A"))
    parts = [
        tagged(
            PointRecord=tagged(
                Name="A", WGS84=tagged(Latitude=north, Longitude=east, Height=height)
            )
        )
    ]
    parts += [
        f'<AntennaRecord ID="{each}">{tagged(ReducedHeight=each)}</AntennaRecord>'
        for each in (1.6, 2.1)
    ]
    parts.append(
        f'<ReferenceRecord ID="7">{tagged(PointName="A", AntennaID=1.6)}</ReferenceRecord>'
    )
    for name, method in (("B", "Fix"), ("C", "NetworkFloat"), ("D", "NetworkFix")):
        deltas = dict(zip(("DeltaX", "DeltaY", "DeltaZ"), point(name, 2.1) - point("A", 1.6)))
        own = tagged(
            Name=name, SurveyMethod=method, ECEFDeltas=tagged(**deltas), ReferenceRecordID=7
        )
        own += tagged(RTK_Base="A", AntennaID=2.1, Precision=tagged(Horizontal=0.01, Vertical=0.02))
        parts.append(tagged(PointRecord=own))
    return tagged(JOBFile=tagged(FieldBook="\n".join(parts)))


@pytest.mark.parametrize("job", [rw5, jobxml])
def test_an_rtk_jobs_vectors_run_from_mark_to_mark_and_a_float_one_fails(run, write, job):
    imported = run("importbaselines", INPUT=write("job.txt", job()), CRS="EPSG:7855")

    outcome = from_table(run, write, imported)

    baseline = imported.named("OUTPUT", "to_name")["B"]
    assert [baseline[f"d{axis}"] for axis in "xyz"] == near(vector("AB")[1], 1e-4)
    expected = COVARIANCE if job is rw5 else upright(point("A"), 0.01 / math.sqrt(2), 0.02)
    assert baseline["cov_xz"] == near(expected[0, 2], 1e-10)
    assert imported.named("POINTS")["A"]["height"] == near(260 + N, 1e-4)
    assert "marked as failed: A-C (float)" in imported.warnings
    assert_the_truth(outcome)
    assert [outcome.named("STATIONS")[name]["verdict"] for name in "BC"] == ["unchecked", "failed"]
    assert outcome["PASSED"] is False


@pytest.mark.parametrize(("fixed", "solution"), [(10, "fixed"), (9, "float"), (0, "float")])
def test_an_rw5_vector_is_fixed_only_if_every_reading_in_it_was(run, write, fixed, solution):
    counts = f"--Valid Readings: 10 of 10\n--Fixed Readings: {fixed} of 10\n--HRMS"
    job = write("job.rw5", rw5().replace("--HRMS", counts, 1))

    imported = run("importbaselines", INPUT=job, CRS="EPSG:7855")

    assert imported.named("OUTPUT", "to_name")["B"]["solution"] == solution


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv"])
def test_the_sample_baselines_adjust_from_any_saved_table(run, tmp_path, suffix):
    saved = str(tmp_path / f"baselines.{suffix}")
    run("importbaselines", INPUT=EXAMPLES / "adjustment" / "baselines.asc", OUTPUT=saved)

    outcome = run(
        "adjustnetwork", BASELINES=saved, CONTROL_FILE=sample_job.CONTROL, CRS=sample_job.CRS
    )

    assert outcome["PASSED"] is True
    assert "not read" not in outcome.warnings
    for name in ("T1", "T2", "T3", "T4"):
        assert coordinates(outcome.named("STATIONS")[name]) == near(sample_job.TRUTH[name], 0.01)


def test_a_tdef_file_of_vectors_between_antennas_is_refused(run, write):
    text = (EXAMPLES / "adjustment" / "baselines.asc").read_text().replace("MarkToMark", "PCToPC")

    with pytest.raises(QgsProcessingException, match=re.escape("GPSVectors is 'PCToPC'")):
        run("importbaselines", INPUT=write("job.asc", text))
