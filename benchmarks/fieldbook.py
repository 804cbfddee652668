"""Reading field books: how the time grows with their size, and how soon a limit refuses one."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Result, seconds
from survey_tools.core.errors import SurveyError
from survey_tools.formats import read_field_book

SMALL, LARGE = 10_000, 100_000
_PER_SET_UP = 50

# For each format: its start, a station record, a pointing and its end.
_FORMATS = {
    "table": (
        "station,target,hz,zenith,slope_distance,instrument_height,target_height\n",
        "",
        "S{station},{name},{degrees} {minutes} 15,89 {minutes} 30,{metres}.125,1.550,1.800\n",
        "",
    ),
    "GSI": (
        "",
        "110001+{station:08} 84..10+01000000 85..10+02000000 88..10+00001550 \n",
        "110002+{name:08} 21.324+{degrees:03}{minutes}150 22.324+089{minutes}300 "
        "31..00+{metres:05}125 87..10+00001800 \n",
        "",
    ),
    "SDR": (
        "00NMSDR33 V04-04.02     03-Feb-26 08:00 113111\n",
        "02TP{station:<16}2000.000        1000.000        50.000          1.550\n",
        "09F1{station:<16}{name:<16}{metres:<16}89.{minutes:<13}{degrees}.{minutes}\n",
        "",
    ),
    "RW5": (
        "MO,AD0,UN1,AU0\n",
        "OC,OP{station},N 2000.0,E 1000.0,EL50.0\nLS,HI1.550,HR1.800\n",
        "SS,OP{station},FP{name},AR{degrees}.{minutes}15,ZE89.{minutes}30,SD{metres}.125,--PEG\n",
        "",
    ),
    "Nikon RAW": (
        "CO,Dist Units: Metres\nCO,Angle Units: DDDMMSS\n",
        "ST,{station},,B,,1.550,0.0000,0.0000\n",
        "SS,{name},1.800,{metres}.125,{degrees}.{minutes}15,89.{minutes}30,08:10:00,PEG\n",
        "",
    ),
    "GTS-7": (
        "UNITS   M,D\n",
        "STN     {station},1.550,\n",
        "SS      {name},1.800,PEG\nSD      {degrees}.{minutes}15,89.{minutes}30,{metres}.125\n",
        "",
    ),
    "M5": (
        "",
        "For M5|Adr 1|TI  KN STAT||||\nFor M5|Adr 1|PI1           S{station:16}|Y  1.0 m|X  2.0 m||\n",
        "For M5|Adr 1|PI1 {name:27}|SD {metres}.125 m|Hz {degrees}.{minutes}15 DMS|V1 89.3030 DMS|\n",
        "",
    ),
    "FBK": (
        "UNITS METER DMS\nPRISM 1.800\n",
        "STN {station} 1.550\n",
        'F1 VA {name} {degrees}.{minutes}15 {metres}.125 89.{minutes}30 "PEG"\n',
        "",
    ),
    "JobXML": (
        '<JOBFile><FieldBook><TargetRecord ID="t"><TargetHeight>1.8</TargetHeight></TargetRecord>\n',
        '<StationRecord ID="{station}"><StationName>S{station}</StationName></StationRecord>\n',
        "<PointRecord><Name>{name}</Name><Circle><HorizontalCircle>{degrees}.{minutes}"
        "</HorizontalCircle><VerticalCircle>89.5</VerticalCircle><EDMDistance>{metres}.125"
        "</EDMDistance></Circle><StationID>{station}</StationID><TargetID>t</TargetID></PointRecord>\n",
        "</FieldBook></JOBFile>\n",
    ),
}
_PAST_A_LIMIT: dict[str, Callable[[], str]] = {
    "a line of 50 MB": lambda: "x" * 50_000_000,
    "XML entities": lambda: '<!DOCTYPE JOBFile [<!ENTITY a "aa">]><JOBFile>&a;</JOBFile>',
    "XML nested a million deep": lambda: "<JOBFile>" + "<a>" * 1_000_000,
}


def measure() -> Iterator[Result]:
    """Time each format at two sizes, and each refusal."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "job"
        for kind in _FORMATS:
            small, large = _times_to_read(Path(folder), kind)
            yield Result(
                f"Reading {kind}: 100,000 pointings against 10,000",
                large / small,
                "times",
                f"{large:.2f} s and {small:.3f} s",
                at_most=12,
            )
        for fault, text in _PAST_A_LIMIT.items():
            path.write_text(text())
            yield Result(f"Refusing {fault}", seconds(partial(_refuse, path)), "s", at_most=1)


def _times_to_read(folder: Path, kind: str) -> tuple[float, float]:
    """Time both sizes in turn and for equally long, so that a busy machine slows both alike."""
    small, large = (_write(folder / str(count), kind, count) for count in (SMALL, LARGE))
    times = [
        (
            seconds(lambda: [read_field_book(small) for _ in range(10)], repeats=1) / 10,
            seconds(partial(read_field_book, large), repeats=1),
        )
        for _ in range(3)
    ]
    return min(each for each, _ in times), min(each for _, each in times)


def _write(path: Path, kind: str, count: int) -> Path:
    start, station, pointing, end = _FORMATS[kind]
    records = (
        (station * (index % _PER_SET_UP == 0) + pointing).format(
            station=1_000_000 + index // _PER_SET_UP,
            name=index + 1,
            degrees=index % 360,
            minutes=10 + index % 50,
            metres=5 + index % 400,
        )
        for index in range(count)
    )
    path.write_text(start + "".join(records) + end)
    if count == SMALL and len(read_field_book(path).pointings) != count:
        raise RuntimeError(f"The {kind} file did not give its {count} pointings.")
    return path


def _refuse(path: Path) -> None:
    with contextlib.suppress(SurveyError):
        read_field_book(path)
        raise RuntimeError("A file past a limit was read.")
