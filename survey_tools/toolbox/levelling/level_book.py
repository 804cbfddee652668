"""The inputs of a level run: its book, its bench marks and its choices."""

from __future__ import annotations

from typing import TYPE_CHECKING

from survey_tools import core, formats
from survey_tools.core.errors import SurveyError
from survey_tools.core.units import MILLIMETRE
from survey_tools.toolbox.base.parameters import (
    ANY_TABLE,
    Choice,
    File,
    Flag,
    Length,
    Number,
    Source,
)
from survey_tools.toolbox.inputs.crs import CRS, use_crs_of
from survey_tools.toolbox.inputs.layer_or_file import LayerOrFile
from survey_tools.toolbox.inputs.marks import (
    TABLE_FILES,
    MarkFields,
    file_filter,
    read_listings,
    read_point_file,
    read_point_layer,
)

if TYPE_CHECKING:
    from survey_tools.core.marks import Mark, UnplacedMark
    from survey_tools.toolbox.base.job import Job

FIELD_BOOK = File(
    "FIELD_BOOK",
    "or level book file",
    "A Leica level's GSI, a Trimble DiNi's file, or a table of name, bs, is, fs and height, with a height on "
    "known marks. An inverted staff is a negative reading.",
    file_filter("Level books", "gsi dat csv txt tsv xlsx ods"),
).optional()
OBSERVATIONS = Source(
    "OBSERVATIONS",
    "Level book table",
    "A table in the project, with the same columns as a level book file.",
    ANY_TABLE,
).optional()
CONTROL = Source(
    "CONTROL",
    "Bench marks",
    "A layer or table of known heights, under the names that the book uses. They are held "
    "as well as any known heights in the book.",
    ANY_TABLE,
).optional()
CONTROL_FILE = File(
    "CONTROL_FILE",
    "or a file of them",
    "A table of name and height, in place of a layer.",
    TABLE_FILES,
).optional()
CONTROL_FIELDS = MarkFields(CONTROL.key, title="Bench mark")
START_HEIGHT = Length(
    "START_HEIGHT",
    "Height of the first point",
    "Give this if the book has no starting height, as when a digital level was started from 0.",
).optional()
END_HEIGHT = Length(
    "END_HEIGHT", "Height of the last point", "The known height that the book closes on."
).optional()
POINTS = Source(
    "POINTS",
    "Positions",
    "Points with the book's names, which place it on the map. Their heights are not used.",
    ANY_TABLE,
).optional()
POINT_FIELDS = MarkFields(POINTS.key, "POINTS_", "Position")
TOLERANCE = Number(
    "TOLERANCE",
    "Misclose limit (mm √km)",
    "The misclose may be this many millimetres times the square root of the kilometres "
    "levelled. ICSM SP1 version 2.0 (2013) gives 2, 6 and 12.",
    12,
    above=0,
    decimals=1,
)
METHOD = Choice(
    "METHOD",
    "Spread the misclose",
    "Equally among the set-ups, or in proportion to their lengths.",
    ("By set-up", "By distance", "Not at all"),
)
LENGTH = Length(
    "LENGTH",
    "Length of the run",
    "For a book with no distances, give the whole distance levelled, out and back. Give "
    "it in metres (or the CRS's feet), and not in kilometres.",
    above=0,
    decimals=1,
).optional()
DISTANCE_MEANING = Choice(
    "DISTANCE_MEANING",
    "The distance column holds",
    "With 'As booked', the meaning is worked out from the figures, and the log says how "
    "they were read. Choose another if that is wrong.",
    ("As booked", "The length of each set-up", "A running distance", "The length of each sight"),
)
COLLIMATION = Number(
    "COLLIMATION",
    "Collimation error (seconds)",
    "From the two-peg test: positive where the line of sight points down. It needs sight lengths.",
    0,
    minimum=-3600,
    maximum=3600,
    decimals=1,
)
CURVATURE = Flag(
    "CURVATURE", "Correct for curvature and refraction", "It needs sight lengths.", False
)
WIRE_TOLERANCE = Number(
    "WIRE_TOLERANCE",
    "Three-wire limit (mm)",
    "How far the middle wire may be from the mean of the other two.",
    3,
    above=0,
    decimals=1,
)
STATION_TOLERANCE = Number(
    "STATION_TOLERANCE",
    "Double-reading limit (mm)",
    "How far the two rises of a BFFB set-up may differ.",
    1,
    above=0,
    decimals=2,
)
LONGEST_SIGHT = Number(
    "LONGEST_SIGHT", "Longest sight (m)", "A longer sight is reported.", 80, above=0, decimals=0
)
GREATEST_IMBALANCE = Number(
    "GREATEST_IMBALANCE",
    "Sight balance limit (m)",
    "A line whose backsights and foresights differ in total length by more than this is reported.",
    10,
    above=0,
    decimals=1,
)

_ADVANCED = (
    *(END_HEIGHT, DISTANCE_MEANING, COLLIMATION, CURVATURE, WIRE_TOLERANCE),
    *(STATION_TOLERANCE, LONGEST_SIGHT, GREATEST_IMBALANCE, CRS),
)
PARAMETERS = (
    *(OBSERVATIONS, FIELD_BOOK, CONTROL, CONTROL_FILE, START_HEIGHT, POINTS),
    *(TOLERANCE, METHOD, LENGTH),
    *(parameter.advanced() for parameter in _ADVANCED),
    *CONTROL_FIELDS.parameters,
    *POINT_FIELDS.parameters,
)


def read_positions(job: Job) -> list[Mark]:
    """Set the job's CRS, and read the points that place the book: `POINTS`, then bench marks."""
    points, control = job[POINTS], job[CONTROL]
    is_placed = control and control.has_geometry and not control.crs.isGeographic()
    use_crs_of(job, points or (control if is_placed else None))
    listings = list(read_listings(job, points, POINT_FIELDS)) if points else []
    if control and is_placed and control.crs == job.crs:
        named = {listing.name for listing in listings}
        listings += [
            each for each in read_listings(job, control, CONTROL_FIELDS) if each.name not in named
        ]
    return [listing for listing in listings if isinstance(listing, core.marks.Mark)]


def read_book(job: Job) -> core.levelling.LevelBook:
    """Read the book from its file or its table."""
    table, path = LayerOrFile("the level book", OBSERVATIONS, FIELD_BOOK).read(job)
    meaning = formats.levelling.DistanceMeaning(job[DISTANCE_MEANING])
    if table:
        book = job.compute(formats.levelling.level_book_of_sheet, table.sheet(), meaning, job.unit)
    elif path:
        book = job.compute(formats.levelling.read_level_book, path, meaning, job.unit)
    else:
        raise SurveyError("Give a level book: a digital level's GSI file, or a table.")
    job.log(*book.notes)
    return book


def read_bench_marks(job: Job, book: core.levelling.LevelBook) -> list[Mark | UnplacedMark]:
    """Read the known heights that are not in the book. Only their heights matter, in any CRS."""
    layer, path = job[CONTROL], job[CONTROL_FILE]
    files = [read_point_layer(job, layer, CONTROL_FIELDS, needs_positions=False)] if layer else []
    files += [read_point_file(job, path, needs_positions=False)] if path else []
    marks = [
        each
        for file in files
        for index, each in enumerate(file.listings)
        if index not in file.unnamed
    ]
    job.rests_only_on(book.names)
    job.log(*core.levelling.require_bench_marks(book, marks, job[START_HEIGHT] is not None))
    return [*marks, *book.end_marks(job[START_HEIGHT], job[END_HEIGHT])]


def read_options(job: Job) -> core.levelling.LevelOptions:
    """Read the corrections, limits and way of spreading."""
    return core.levelling.LevelOptions(
        tolerance=job[TOLERANCE],
        method=core.levelling.LevelMethod(job[METHOD]),
        length=job[LENGTH],
        collimation_sec=job[COLLIMATION],
        curvature=job[CURVATURE],
        wire_tolerance=job[WIRE_TOLERANCE] * MILLIMETRE,
        station_tolerance=job[STATION_TOLERANCE] * MILLIMETRE,
        longest_sight=job[LONGEST_SIGHT],
        balance_tolerance=job[GREATEST_IMBALANCE],
    )
