"""The vectors from base to rover that Carlson's RW5 and Trimble's JobXML may hold.

Both run from one antenna's phase centre to the other's.
"""

from __future__ import annotations

import re

import numpy as np

from survey_tools.core.adjustment import Axes, Baseline, Location, StatedNetwork
from survey_tools.core.angles import parse_packed
from survey_tools.core.errors import SurveyError, located, quoted
from survey_tools.core.findings import Note
from survey_tools.core.marks import Solution, verdict_of_solution
from survey_tools.formats.adjustment.values import of_upper_triangle, parse_epoch, symmetric
from survey_tools.formats.fieldbook import jobxml, rw5, values
from survey_tools.formats.fieldbook.jobxml_gnss import solution_of
from survey_tools.formats.fieldbook.rw5_gnss import Rw5Status
from survey_tools.formats.text import TextFile, parse_number
from survey_tools.formats.xml_tree import XmlElement

_VCV = [f"VCV{pair}" for pair in ("xx", "xy", "xz", "yy", "yz", "zz")]


def _solved(baseline: Baseline, solution: Solution | None) -> Baseline:
    return baseline._replace(solution=solution, verdict=verdict_of_solution(solution))


def read_rw5_vectors(file: TextFile) -> StatedNetwork:
    """Read the G1, G2 and G3 records, with the base and the antenna heights in force."""
    reader = _Rw5Reader(StatedNetwork(file.name, rw5.Rw5.title))
    for number, line in file.numbered():
        with located(file.place(number)):
            reader.read_line(line.strip(), file.place(number))
    reader.end_shot()
    return reader.network


class _Rw5Reader:
    def __init__(self, network: StatedNetwork) -> None:
        self.network = network
        self._metres, self._pole = 1.0, 0.0
        self._base_antennas: dict[str, float] = {}
        self._shot: dict[str, str] = {}
        self._place = ""
        self._status = Rw5Status()

    def read_line(self, line: str, place: str) -> None:
        kind, fields = rw5.split_record(line)
        if kind in ("GPS", "BP", "LS", "MO") or (kind in ("G0", "G1") and "DX" in self._shot):
            self.end_shot()
        if line.startswith("--"):
            self._status.read(line)
            if stated := rw5.STATED_CRS.match(line):
                self.network.stated_crs = stated[1].strip()
        elif kind == "MO":
            self._metres = values.setting(
                "distance unit UN", fields.get("UN", ""), rw5.LENGTH_UNITS
            )
        elif kind == "LS" and fields.get("HR"):
            self._pole = parse_number(fields["HR"]) * self._metres
        elif kind == "BP":
            self._base(fields, place)
        elif kind == "G0":
            self._shot["date"] = line[3:13]
        elif kind in ("G1", "G2", "G3", "G4"):
            self._shot |= fields
            self._place = place if kind == "G1" else self._place
        elif kind in ("BL", "CV"):
            self.network.leave_out(place, "since TDS's BL and CV records are not read")

    def end_shot(self) -> None:
        shot, status, self._shot, self._status = self._shot, self._status, {}, Rw5Status()
        if "DX" not in shot:
            return
        if not shot.keys() >= {"BP", "PN", "DY", "DZ", "VX", "VY", "VZ", "XY", "XZ", "YZ"}:
            self.network.leave_out(self._place, "as vectors that lack their G2 or G3 record")
        elif {shot.get("BV", "APC"), shot.get("RV", "APC")} != {"APC"}:
            self.network.leave_out(self._place, "as vectors that do not join phase centres")
        elif shot["BP"] not in self._base_antennas:
            self.network.leave_out(self._place, "as vectors whose base has no BP record")
        else:
            with located(self._place):
                self.network.baselines.append(_solved(self._baseline(shot), status.solution))

    def _baseline(self, shot: dict[str, str]) -> Baseline:
        vector, variances, covariances = (
            tuple(parse_number(shot[tag]) for tag in tags.split())
            for tags in ("DX DY DZ", "VX VY VZ", "XY XZ YZ")
        )
        is_dated = re.fullmatch(r"\d{4}/\d\d/\d\d", shot.get("date", ""))
        return Baseline(
            shot["BP"],
            shot["PN"],
            vector,
            symmetric(variances, covariances),
            place=self._place,
            epoch=parse_epoch(shot["date"]) if is_dated else None,
            antenna_heights=(self._base_antennas[shot["BP"]], self._pole),
        )

    def _base(self, fields: dict[str, str], place: str) -> None:
        name = fields.get("PN", "")
        tripod, phase_centre = (parse_number(fields.get(tag) or "0") for tag in ("AG", "PA"))
        self._base_antennas[name] = antenna = tripod + phase_centre
        height = parse_number(fields.get("EL", ""))
        height -= tripod if fields.get("AT") == "ARP" else antenna
        position = parse_packed(fields.get("LA", "")), parse_packed(fields.get("LN", ""))
        self.network.locations[name] = Location(
            name, Axes.GEOGRAPHIC, position, height, place, is_ellipsoidal=True, source="base"
        )
        # A rover that only hears its base cannot know how high that stands.
        is_doubtful = bool(antenna) and (fields.get("SR") == "ROVER" or self._metres != 1)
        check = " Check that before you hold it at a published height." * is_doubtful
        text = (
            f"The base {name} is taken as {antenna:.3f} m below its antenna, by AG and PA.{check}"
        )
        self.network.assumed.append(Note(text, is_doubtful))


def read_jobxml_vectors(root: XmlElement) -> StatedNetwork:
    """Read each point's ECEF deltas, with its covariance or else its two precisions."""
    network = StatedNetwork(root.file, jobxml.TITLE)
    book = root.child("FieldBook")
    records = book.children if book else []
    by_id = {(each.tag, each.attributes.get("ID", "")): each for each in records}

    def antenna(record: XmlElement | None) -> float:
        found = by_id.get(("AntennaRecord", record.child_text("AntennaID") if record else ""))
        if not (found and found.child_text("ReducedHeight")):
            raise SurveyError("the vector has no antenna height at one of its ends.")
        return parse_number(found.child_text("ReducedHeight"))

    points = [each for each in records if each.tag == "PointRecord"]
    bases = {each.child_text("RTK_Base") for each in points}
    for record in points:
        name, deltas = record.child_text("Name"), record.child("ECEFDeltas")
        with located(record.place):
            if record.child_text("Deleted").lower() in ("true", "1"):
                if deltas:
                    network.leave_out(record.place, "as deleted", is_warning=False)
            elif deltas and (record.child("QualityControl2") or record.child("Precision")):
                base = by_id.get(("ReferenceRecord", record.child_text("ReferenceRecordID")))
                network.baselines.append(
                    _of_deltas(record, deltas, (antenna(base), antenna(record)))
                )
            elif deltas:
                network.leave_out(record.place, "as vectors with no precision")
            elif name in bases and (at := record.child("WGS84")):
                north, east, up = _numbers(at, "Latitude", "Longitude", "Height")
                network.locations[name] = Location(
                    name, Axes.GEOGRAPHIC, (north, east), up, record.place, True, source="base"
                )
            elif record.child("ECEF"):
                network.leave_out(record.place, "as GNSS positions with no vector from a base")
    for system in root.descendants("CoordinateSystem"):
        network.stated_crs = ", ".join(map(system.child_text, ("DatumName", "SystemName")))
    return network


def _numbers(element: XmlElement, *tags: str) -> list[float]:
    for tag in tags:
        if not element.child_text(tag):
            raise SurveyError(f"{quoted(element.tag)} has no {quoted(tag)}.")
    return [parse_number(element.child_text(tag)) for tag in tags]


def _of_deltas(record: XmlElement, deltas: XmlElement, antennas: tuple[float, float]) -> Baseline:
    baseline = Baseline(
        record.child_text("RTK_Base"),
        record.child_text("Name"),
        tuple(_numbers(deltas, "DeltaX", "DeltaY", "DeltaZ")),
        np.eye(3),
        place=record.place,
        epoch=parse_epoch(record.attributes.get("TimeStamp", "")),
        antenna_heights=antennas,
    )
    quality = record.child("QualityControl2")
    if quality and quality.child_text("VCVxx"):
        covariance = of_upper_triangle(list(map(quality.child_text, _VCV)))
        baseline = baseline._replace(covariance=covariance)
    else:
        plan, height = _numbers(record.child("Precision") or record, "Horizontal", "Vertical")
        # The horizontal precision is the root of the sum of two axes' variances.
        variance = plan**2 / 2
        scales = 1.0, 1.0, height**2 / variance if variance else 1.0
        baseline = baseline._replace(covariance=variance * np.eye(3), scales=scales)
    return _solved(baseline, solution_of(record))
