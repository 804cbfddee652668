"""`levelrun` on Leica GSI: real files, and blocks written here."""

import json

import pytest
from qgis.core import QgsProcessingException

from survey_tools.formats.levelling import read_level_book
from tests.support import EXAMPLES, near, shared


def real(name):
    return shared(f"data/fieldbooks/gsi-level/{name}")


def gsi(*blocks, width=8):
    """Write blocks: a method such as '?1', or (name, word, metres) with a sight of 20 m."""
    lines = []
    for number, block in enumerate(blocks, 1):
        if isinstance(block, str):
            lines.append(f"41{number:04}+{block[0] + block[1:].rjust(7, '.'):0>{width}}")
            continue
        name, word, metres = block
        length = "" if word == 83 else f"32...8+{2000000:0{width}} "
        value = f"{word:.<4}08{round(metres * 1e5):+0{width + 1}}"
        lines.append(f"11{number:04}+{name:0>{width}} {length}{value}")
    return "".join(f"{'*' * (width == 16)}{line} \r\n" for line in lines)


@pytest.fixture
def reduce(run, write):
    return lambda text, **more: run("levelrun", FIELD_BOOK=write("levels.gsi", text), **more)


def heights(outcome):
    return [row["height"] for row in outcome.rows("OUTPUT")]


@pytest.mark.parametrize("name", ["dna03_job1.gsi", "dna03_jobs2-3.gsi", "dna_data.gsi"])
def test_real_files_give_the_readings_that_another_program_finds(name):
    expected = json.loads(shared("data/fieldbooks/expected.json").read_text(encoding="utf-8"))
    expected = expected.get("files", expected)[f"gsi-level/{name}"]

    book = read_level_book(real(name))

    setups = list(book.setups())
    assert (len(book.lines), len(setups)) == (expected["level_lines"], expected["setups"])
    assert sum(len(sight.readings) for sight in book.sights()) == expected["staff_readings"]
    assert setups[0].backsight.readings[0] == near(expected["first_reading"]["reading_m"], 1e-9)
    assert setups[-1].backsight.readings[1] == near(expected["last_reading"]["reading_m"], 1e-9)


@pytest.mark.parametrize(
    ("name", "line", "size"),
    [("dna03_job1.gsi", 256, "0.65 mm"), ("dna03_jobs2-3.gsi", 198, "0.664 m")],
)
def test_the_wrong_recorded_height_in_each_real_file_is_reported_alone(run, name, line, size):
    outcome = run("levelrun", FIELD_BOOK=real(name))

    (sentence,) = [each for each in outcome.warnings.splitlines() if "height recorded" in each]
    assert f"line {line}:" in sentence
    assert size in sentence
    assert sentence in outcome.report
    assert sum(row["suspect"] for row in outcome.rows("OUTPUT")) == 1
    assert outcome["PASSED"] is False


def test_a_real_station_gives_the_height_that_the_level_found(run):
    outcome = run("levelrun", FIELD_BOOK=real("dna_data.gsi"), START_HEIGHT=100)

    assert heights(outcome) == near([100, 100.10905], 1e-5)


def test_missing_blocks_in_a_real_file_are_reported(run):
    assert (
        "block 197 follows block 191"
        in run("levelrun", FIELD_BOOK=real("dna03_jobs2-3.gsi")).warnings
    )


@pytest.mark.parametrize("width", [8, 16])
def test_bf_with_an_intermediate_sight_and_an_inverted_staff(reduce, width):
    blocks = ("?1", ("A", 83, 10.5), ("A", 331, 1.5), ("K", 333, 1.2), ("R", 332, -2.0))
    outcome = reduce(gsi(*blocks, ("R", 331, -1.9), ("A", 332, 1.601), width=width))

    assert heights(outcome) == near([10.5, 10.8, 14, 10.499], 1e-9)
    assert outcome["MISCLOSE"] == near(0.001, 1e-9)
    assert outcome["PASSED"] is True


def test_alternating_bffb_means_each_pair_and_checks_it(reduce):
    first = ("A", 331, 1.5), ("1", 332, 1.0), ("1", 336, 1.0002), ("A", 335, 1.5)
    second = ("B", 332, 1.0), ("1", 331, 1.2), ("1", 335, 1.203), ("B", 336, 1.0)
    outcome = reduce(gsi("?4", ("A", 83, 0), *first, *second), START_HEIGHT=5)

    assert heights(outcome) == near([5, 5.4999, 5.7014], 1e-9)
    assert "from 1 to B differ by 3.00 mm" in outcome.warnings


def test_a_wrong_recorded_height_is_reported_and_the_readings_are_used(reduce):
    blocks = ("?1", ("A", 83, 0), ("A", 331, 1.5), ("B", 332, 1.0), ("B", 83, 0.6))
    outcome = reduce(gsi(*blocks, ("B", 331, 1.5), ("C", 332, 1.0), ("C", 83, 1.1)))

    assert heights(outcome) == near([0, 0.5, 1], 1e-9)
    assert [row["suspect"] for row in outcome.rows("OUTPUT")] == [False, True, False]


def test_a_later_line_takes_its_height_from_an_earlier_one_and_not_its_dummy(reduce):
    first = ("?1", ("A", 83, 12.345), ("A", 331, 1.5), ("B", 332, 1.0))
    second = ("?1", ("B", 83, 0), ("B", 331, 1.5), ("C", 332, 1.0))

    assert heights(reduce(gsi(*first, *second))) == near([12.345, 12.845, 12.845, 13.345], 1e-9)


def test_a_repeated_reading_replaces_the_first(reduce):
    blocks = ("?1", ("A", 83, 0), ("A", 331, 1.5), ("B", 332, 1.3), "!332", ("B", 332, 1.0))

    assert heights(reduce(gsi(*blocks))) == near([0, 0.5], 1e-9)


def test_a_file_cut_short_says_so(reduce):
    outcome = reduce(gsi("?1", ("A", 83, 0), ("A", 331, 1.5), ("B", 332, 1.0), ("B", 331, 1.1)))

    assert "line 5: the set-up is unfinished" in outcome.warnings


def test_a_total_stations_file_is_refused(run):
    with pytest.raises(QgsProcessingException, match="holds no line levelling"):
        run("levelrun", FIELD_BOOK=EXAMPLES / "traverse" / "field_book.gsi")


def test_a_real_network_is_adjusted_alike_here_and_by_the_network_adjustment(run, write):
    marks = write("marks.csv", "name,height\nG,100\n")
    levels = run("levelrun", FIELD_BOOK=real("dna03_job1.gsi"), CONTROL_FILE=marks, METHOD=1)

    network = run(
        "adjustnetwork", HEIGHT_DIFFERENCES=levels["HEIGHT_DIFFERENCES"], CONTROL_FILE=marks
    )

    ours, theirs = levels.named("OUTPUT"), network.named("STATIONS")
    assert network["DEGREES_OF_FREEDOM"] == 5
    assert [theirs[name]["height"] for name in "EFU"] == near(
        [ours[name]["adjusted_height"] for name in "EFU"], 1e-6
    )
