"""`survey-tools traverse`."""

import csv

import pytest

from survey_tools.cli import main
from tests.support import near, sample_job

SAMPLE = [
    "traverse",
    str(sample_job.GSI),
    "--control",
    str(sample_job.CONTROL),
    "--crs",
    sample_job.CRS,
]


def test_it_prints_the_closure_and_the_stations_and_writes_both_files(tmp_path, capsys):
    points, report = tmp_path / "points.csv", tmp_path / "report.html"

    status = main([*SAMPLE, "--csv", str(points), "--report", str(report)])

    printed = capsys.readouterr().out
    assert status == 0
    assert printed.startswith("The traverse closes within tolerance.")
    assert "PM103  683352.904  6305092.637  856.118  PM" in printed
    rows = {row["name"]: row for row in csv.DictReader(points.read_text().splitlines())}
    for name, truth in sample_job.TRUTH.items():
        assert [float(rows[name][axis]) for axis in ("easting", "northing", "height")] == near(
            truth, 0.003
        )
    assert "Arc-to-chord" in report.read_text(encoding="utf-8")


def test_a_failed_check_has_status_1_and_still_writes(tmp_path, capsys):
    status = main([*SAMPLE, "--linear-tolerance", "1", "0", "--csv", str(tmp_path / "points.csv")])

    assert status == 1
    assert capsys.readouterr().out.startswith("FAILED: linear misclose")
    assert (tmp_path / "points.csv").exists()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["--crs", "EPSG:7844"], "is not a map grid"),
        (["--route", "PM102,T9"], "'T9'"),
        (["--start-bearing", "66.0912"], "--start-bearing: '66.0912' has no unit"),
        (["--control", "nowhere.csv"], "nowhere.csv"),
    ],
)
def test_bad_input_has_status_2_and_one_line(capsys, more, words):
    status = main([*SAMPLE, *more])

    printed = capsys.readouterr()
    assert (status, printed.out, printed.err.count("\n")) == (2, "", 1)
    assert words in printed.err


def test_an_output_never_replaces_an_input(write, capsys):
    control = write("control.csv", sample_job.CONTROL.read_text())

    assert main([*SAMPLE, "--control", control, "--csv", control]) == 2
    assert "is an input" in capsys.readouterr().err


def test_a_name_does_not_become_a_formula(write, tmp_path):
    book = write("book.csv", sample_job.FIELD_BOOK.read_text().replace("RM1", "=1+1"))

    main(["traverse", book, "--start-bearing", "0", "--csv", str(tmp_path / "points.csv")])

    assert "\n'=1+1," in (tmp_path / "points.csv").read_text()
