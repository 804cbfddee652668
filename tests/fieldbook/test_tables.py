"""The one table reader, on tables as people save them."""

import csv
import io
import unicodedata
from dataclasses import replace

import pytest

from survey_tools.core.angles import AngleFormat
from survey_tools.core.errors import SurveyError
from survey_tools.formats import read_control, read_field_book
from survey_tools.formats.table import Column, Sheet, csv_text, find_table, sheet_of_bytes
from tests.fieldbook.books import said, warned
from tests.support import dms, near, sample_job

COLUMNS = (
    Column("name", ("point", "id")),
    Column("distance", ("dist",)),
    Column("height", ("rl", "z")),
    Column("hz"),
    Column("code"),
)


def table_of(text):
    data = text if isinstance(text, bytes) else text.encode()
    return find_table(sheet_of_bytes("job.csv", data), COLUMNS)


def names(text):
    return [row.text("name") for row in table_of(text).rows]


def distances(text):
    return [row.length("distance") for row in table_of(text).rows]


def angles(text):
    return [row.angle("hz", AngleFormat.AS_WRITTEN) for row in table_of(text).rows]


def quote_all(text):
    saved = io.StringIO()
    csv.writer(saved, quoting=csv.QUOTE_ALL).writerows(csv.reader(text.splitlines()))
    return saved.getvalue()


def each_line(change):
    return lambda text: "\n".join(map(change, text.splitlines()))


WAYS_OF_SAVING = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no BOM": lambda text: text.encode("utf-16-be"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CR CR LF and Ctrl-Z": lambda text: text.replace("\n", "\r\r\n") + "\x1a",
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": lambda text: quote_all(text).replace(".", ","),
    "bars": lambda text: text.replace(",", " | "),
    "aligned columns": each_line(lambda line: "".join(f"{each:20}" for each in line.split(","))),
    "declared separator": lambda text: "sep=~\n" + text.replace(",", "~"),
    "all quoted": quote_all,
    "blanks after commas": lambda text: quote_all(text).replace(",", ", "),
    "titles": lambda text: "Job 24/117; Smith's Road,,\nDate: 3/2/2026, fine\n\n" + text,
    "blank rows": lambda text: text.replace("\n", "\n,,,\n \n"),
    "capitals": lambda text: text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2],
    "reversed columns": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "empty first and last columns": each_line(lambda line: f",{line},"),
    "comments and a total": lambda text: f"{text}# checked 3/2/2026\nTotal,1,2,3\n",
}


def readings(path):
    return [
        replace(each, source_file="", source_line=0) for each in read_field_book(path).pointings
    ]


@pytest.mark.parametrize("way", WAYS_OF_SAVING)
def test_our_samples_read_the_same_however_they_are_saved(write, way):
    book, control = (
        write(sample.name, WAYS_OF_SAVING[way](sample.read_text()))
        for sample in (sample_job.FIELD_BOOK, sample_job.CONTROL)
    )

    assert readings(book) == readings(sample_job.FIELD_BOOK)
    marks = read_control(control).marks
    assert list(marks) == ["PM101", "PM102", "PM103", "PM104"]
    for name, mark in marks.items():
        assert (mark.easting, mark.northing, mark.height) == sample_job.TRUTH[name]


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Brücke", "cp1252"),
        ("Репер", "cp1251"),
        ("基準点カキ", "cp932"),
        ("기준점", "cp949"),
        ("控制点", "gbk"),
    ],
)
def test_a_code_page_is_found_and_named(name, page):
    table = table_of(f"name,dist\n{name},1\n".encode(page))

    assert table.rows[0].text("name") == name
    assert page in said(table)


def test_a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file():
    assert names("name,dist\nBrücke,1\n".encode() + "Café,2\n".encode("cp1252")) == [
        "Brücke",
        "Café",
    ]


def test_names_that_look_alike_are_alike():
    decomposed = unicodedata.normalize("NFD", "Café")
    assert names(f"name,dist\n{decomposed},1\nCafé\u200b,2\n\u00a0Café ,3\n") == ["Café"] * 3


def test_names_stay_text():
    assert names('name,dist\n007,1\n1E5,1\n1.10,1\n="0012",1\nNA,1\n#4,1\n') == [
        *("007", "1E5", "1.10", "0012", "NA", "#4")
    ]


def test_text_that_would_run_as_a_formula_is_written_inert_and_read_back():
    text = csv_text(["name", "dist"], [["=1+1", -1.5], ["@A", 2.0]])

    assert "\n=" not in text
    assert (names(text), distances(text)) == (["=1+1", "@A"], [-1.5, 2.0])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["6 728 431.135", "6\u00a0728\u00a0431.135", "6'728'431.135", "6,728,431.135"], [6728431.135] * 4),
        (["6.728.431,135", "6 728 431,135"], [6728431.135] * 2),
        (["1,234", "1,250.5"], [1234, 1250.5]),
        (["1,234", "0,987"], [1.234, 0.987]),
        (["1.234", "1.250,5"], [1234, 1250.5]),
        (["1,234", "112,507"], [1.234, 112.507]),
        (["1.5e2", "−2.5", "１２.５", "+.5"], [150, -2.5, 12.5, 0.5]),
        (["1.5 m", "1500mm", "-", "n/a"], [1.5, 1.5, None, None]),
    ],
)  # fmt: skip
def test_numbers_as_people_write_them(cells, expected):
    assert distances("name\tdist\n" + "".join(f"A\t{cell}\n" for cell in cells)) == expected


@pytest.mark.parametrize(
    "cells", [["1,234"], ["1,200", "12,500"], ["66,575", "159.180"], ["1.234", "12,5"]]
)
def test_a_mark_that_may_be_decimal_or_thousands_is_refused(cells):
    with pytest.raises(
        SurveyError, match=r"line 2, column 'dist': .* could be \d+\.\d{3} or \d+\."
    ):
        distances("name\tdist\n" + "".join(f"A\t{cell}\n" for cell in cells))


def test_semicolons_or_another_column_settle_a_comma():
    assert distances("name;dist\nA;1,234\n") == [1.234]
    assert distances("name\tdist\trl\nA\t1,234\t12,5\n") == [1.234]


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "1e999", "#DIV/0!", "12 34", "1_0", "1,23,4", "1.2.3"]
)
def test_what_is_not_a_number_is_refused_by_its_place(cell):
    with pytest.raises(SurveyError, match="job.csv, line 2, column 'dist'"):
        distances(f"name;dist\nA;{cell}\nB;1\nC;2\n")


@pytest.mark.parametrize(
    ("heading", "metres"),
    [
        ("Dist (mm)", 0.1),
        ("dist_ft", 30.48),
        ("DISTANCE [US ft]", 100 * 1200 / 3937),
        ("Distance in links", 20.1168),
        ("Distance (MGA2020 zone 55)", 100),
        ("Distance\n(cm)", 1),
    ],
)
def test_a_heading_gives_its_unit(heading, metres):
    assert distances(f'name,"{heading}"\nA,100\n') == [near(metres, 1e-9)]


@pytest.mark.parametrize("heading", ["dist (furlongs)", "dist_yd", "dist (gon)"])
def test_a_unit_that_is_not_read_is_refused_and_not_passed_over(heading):
    with pytest.raises(SurveyError, match="is not a unit of length"):
        distances(f"name,{heading}\nA,100\n")


def test_units_may_have_a_row_of_their_own():
    text = "name,dist,hz\n-,(mm),gon\nA,1500,100.5\n"
    assert (distances(text), angles(text)) == ([1.5], [near(90.45, 1e-9)])


@pytest.mark.parametrize(
    "text",
    [
        "name,hz\nA,47º51’50”",
        "name,hz\nA,47°51'50\"",
        'name,hz\nA,"47°51\'50"""',
        "name,hz (d.mmss)\nA,47.515",
        "name,hz (° ' \")\nA,47.5150",
        "name;hz_dms\nA;47,5150",
        "name,hz (dms)\nA,4.7515E+01",
        "name,Hz deg,Hz min,Hz sec\nA,47,51,50",
        "name,Hz,min,sec\nA,47,51,50",
        "name,Hz,,,code\nA,47,51,50,X",
        "name,Hz,,\n,D,M,S\nA,47,51,50",
        "name,Hz,,\n,°,',''\nA,47,51,50",
        "name,hz\nA,47°51'50".encode("cp850"),
        "name,hz\nA,47°51'50".encode("mac-roman"),
    ],
)
def test_angles_as_people_write_them(text):
    assert angles(text) == [near(dms(47, 51, 50), 1e-9)]


def test_an_angle_that_a_spreadsheet_saved_as_a_time_of_day_is_restored():
    assert angles("name,hz\nA,12:30:15 AM\nB,1:30:15 PM") == near(
        [dms(0, 30, 15), dms(13, 30, 15)], 1e-9
    )


@pytest.mark.parametrize("cell", ["2015-12-30", "30/12/2015", "10/01/1900 6:30:15", "12-Mar"])
def test_an_angle_that_became_a_date_is_refused(cell):
    with pytest.raises(SurveyError, match="is a date"):
        angles(f"name,hz\nA,{cell}")


def test_of_two_headings_the_better_is_read_and_that_is_said():
    table = table_of("id,point,z,rl\n1,A,30.5,5.5\n")

    assert (table.rows[0].text("name"), table.rows[0].length("height")) == ("A", 5.5)
    assert "height is read from 'rl', and not from 'z'" in said(table)


def test_an_empty_column_that_hides_a_filled_one_is_warned_of():
    assert "not from 'z'" in warned(table_of("name,rl,z\nA,,30.5\n"))


def test_a_column_that_stands_twice_must_agree():
    assert distances("name,dist (m),dist (ft)\nA,30.48,100\nB,,10\n") == near([30.48, 3.048], 1e-9)
    with pytest.raises(SurveyError, match=r"'Dist \(MGA94\)' is 1.5 and 'Dist \(MGA2020\)' is 2.5"):
        distances("name,Dist (MGA94),Dist (MGA2020)\nA,1.5,2.5\n")


@pytest.mark.parametrize("row", ["A,12,5,3,2,PEG", "A,1,234.5,3.2,7", "A,1.5,2.5,,PEG"])
def test_cells_that_slipped_into_other_columns_are_refused(row):
    with pytest.raises(SurveyError, match="line 3 has . cells, but the header has 4"):
        table_of(f"name,dist,rl,code\nB,1.5,2.5,PEG\n{row}\nC,1.5,2.5,PEG\n")


def test_a_short_row_is_blank_at_its_end_and_a_last_code_keeps_its_commas():
    rows = table_of("name,dist,code\nA\nB,2,PEG,OLD\n").rows

    assert [(row.length("distance"), row.text("code")) for row in rows] == [
        (None, ""),
        (2, "PEG,OLD"),
    ]


def test_the_odd_row_that_stops_early_is_warned_of():
    table = table_of("name,hz,dist,rl\nA,1,2,3\nB,1,3\nC,1,2,3\n")

    assert "are on 1 line (3)" in warned(table)


def test_a_short_row_between_blanks_is_refused_since_any_cell_may_be_the_empty_one():
    assert distances("name dist rl\nA 1,5 2,5\nB - 3,5\n") == [1.5, None]
    with pytest.raises(SurveyError, match="line 3 has 2 cells.*dash"):
        table_of("name dist rl\nA 1.5 2.5\nB 3.5\n")


def test_a_header_that_is_repeated_is_followed_in_its_new_order():
    text = "Job 7\nname,dist\nA,1\nJob 7\nname,dist\nB,2\nDIST (mm),Point\n3000,C\nname,dist\nD,4\n"

    assert (names(text), distances(text)) == (list("ABCD"), [1, 2, 3, 4])


def test_ditto_marks_repeat_the_value_above():
    text = "name,dist,hz\nA,1.5,1°\n\",\",47°51'50\"\n〃,,2°\nditto,'',3°\n"

    assert (names(text), distances(text)) == (["A"] * 4, [1.5, 1.5, None, 1.5])


def test_a_quote_that_is_never_closed_swallows_no_rows():
    assert names('name,dist,code\nA,1,"OLD PEG\nB,2,PIPE 6"\nC,3,"two\nlines"\nD,4,X\n') == list(
        "ABCD"
    )


def test_a_layer_keeps_every_row_and_may_have_a_shapefiles_short_names():
    sheet = Sheet("layer", [(1, ["Total", "1.5"])], "feature", ["name", "slope_dist"])

    table = find_table(sheet, (Column("name"), Column("slope_distance")))

    assert [row.length("slope_distance") for row in table.rows] == [1.5]
