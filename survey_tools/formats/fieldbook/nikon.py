"""Nikon RAW V2.00, which Ruide, Spectra and the Trimble M3 also write."""

from __future__ import annotations

import re

from survey_tools.core.angles import wrap_360
from survey_tools.core.fieldbook import Backsight, FieldBook
from survey_tools.core.units import FOOT, METRE, MILLIMETRE, US_SURVEY_FOOT
from survey_tools.formats.fieldbook import values
from survey_tools.formats.fieldbook.axes import with_settled_axes
from survey_tools.formats.fieldbook.instrument import Instrument
from survey_tools.formats.fieldbook.recorder import Recorder

# How many fields lie between each shot's name and its target height.
_SHOTS = {"SS": 0, "F1": 0, "F2": 0, "CP": 1, "SO": 1}
_COORDINATES = frozenset(("UP", "MP", "CC", "RE", "MC"))
_LENGTH_UNITS = {
    **dict.fromkeys(("METRES", "METERS", "METRE", "METER", "M"), METRE),
    **dict.fromkeys(("FEET", "FT"), values.EITHER_FOOT),
    **dict.fromkeys(("USFEET", "FEETUS", "USFT", "USSURVEYFEET"), US_SURVEY_FOOT),
    **dict.fromkeys(("INTFEET", "FEETINT", "IFT", "INTERNATIONALFEET", "FEETINTERNATIONAL"), FOOT),
}
_ANGLE_UNITS = {
    "DDDMMSS": values.packed,
    **dict.fromkeys(("GONS", "GON"), values.gon),
    "DECDEGREES": values.degrees,
    **dict.fromkeys(("MILS", "MIL", "MIL6400", "MILS6400"), values.mils),
}
_VERTICALS = {
    "ZENITH": "zenith",
    "COMPASS": "compass",
    "HORIZONTAL": "horizon",
    "HORIZON": "horizon",
}
_IS_EASTING_FIRST = {"NEZ": False, "ENZ": True}
_AZIMUTH_ORIGINS = {"NORTH": 0.0, "SOUTH": 180.0}
_IS_ZERO_TO_BACKSIGHT = {"AZIMUTH": False, "HAZEROTOBS": True}
_NUMBER = r"(-?\d{1,4}(?:\.\d+)?)"
_PRISM_CONSTANT = re.compile(rf"Prism: *{_NUMBER}", re.ASCII)
_INSTRUMENT_HEIGHT = re.compile(rf"TI +INPUT.*\b(?:ih|HI)[ :=]*{_NUMBER}", re.ASCII)
_TIME = re.compile(r"\d\d?:\d\d(?::\d\d)?")


class NikonRaw(Instrument):
    """The units and conventions are in comments."""

    title = "Nikon RAW"
    signature = re.compile(
        r"CO,(?:Nikon RAW|Ruide Raw|Dist Units|Angle Units|Coord Order|HA Raw)"
        r"|ST,[^,]+,,[^,]*,,[-\d. ]+,[\d. ]+,[\d. ]+$|SS,(?:[^,]*,){5} ?\d\d:\d\d:\d\d"
    )

    def __init__(self, book: Recorder) -> None:
        super().__init__(book)
        self._vertical = "zenith"
        self._is_easting_first: bool | None = None
        self._azimuth_origin = 0.0
        self._is_zero_to_backsight: bool | None = None
        self._backsight: Backsight | None = None
        self._is_orienting = False

    def read_line(self, line: str) -> None:
        """Read a record by its type."""
        kind, *fields = line.strip().split(",")
        if kind == "CO":
            self._comment(",".join(fields).strip())
        elif kind == "ST":
            self._station(fields)
        elif kind in _SHOTS:
            self._shot(kind, fields)
        elif kind in _COORDINATES:
            name, _, first, second, height, code = values.padded(fields, 6)
            easting, northing = (first, second) if self._is_easting_first else (second, first)
            self.book.store(
                name, self.length(easting), self.length(northing), self.length(height), code
            )
        elif kind.startswith("*"):
            self.book.leave_out("record", "marked as deleted")
        else:
            self.book.not_understood(kind)

    def finish(self) -> FieldBook:
        """Return the book, with its coordinate order held against its bearings."""
        is_stated = self._is_easting_first is not None
        return with_settled_axes(self.book.book(), "" if is_stated else "northing, then easting")

    def _comment(self, comment: str) -> None:
        key, _, text = comment.partition(":")
        value = re.sub("[^A-Z0-9]", "", text.upper())
        if key == "Dist Units":
            self.metres = values.setting(key, value, _LENGTH_UNITS)
        elif key == "Angle Units":
            self.angle_unit = values.setting(key, value, _ANGLE_UNITS)
        elif key in ("Zero VA", "VA"):
            self._vertical = values.setting(key, value, _VERTICALS)
        elif key == "Coord Order":
            self._is_easting_first = _IS_EASTING_FIRST.get(value)
        elif key == "Zero azimuth":
            self._azimuth_origin = values.setting(key, value, _AZIMUTH_ORIGINS)
        elif key == "HA Raw data":
            self._is_zero_to_backsight = _IS_ZERO_TO_BACKSIGHT.get(value)
        elif constant := _PRISM_CONSTANT.search(comment):
            self.book.prism_constant = float(constant[1]) * MILLIMETRE
        elif height := _INSTRUMENT_HEIGHT.match(comment):
            self.book.instrument_height = self.length(height[1])

    def _station(self, fields: list[str]) -> None:
        station, _, target, _, height, azimuth_text, hz_text = values.padded(fields, 7)
        azimuth, hz = self.angle(azimuth_text), self.angle(hz_text)
        if self._is_zero_to_backsight is not None:
            hz = 0.0 if self._is_zero_to_backsight else azimuth
        bearing = None if azimuth is None else wrap_360(azimuth + self._azimuth_origin)
        self._backsight = None if hz is None else Backsight(target, hz, bearing)
        self._is_orienting = True
        self.book.occupy(station, self.length(height))

    def _shot(self, kind: str, fields: list[str]) -> None:
        skipped = _SHOTS[kind]
        target, *rest = values.padded(fields, max(len(fields), 5 + skipped))
        height, distance, hz_text, vertical, *remarks = rest[skipped:]
        hz, zenith = self.angle(hz_text), self._zenith(vertical, kind)
        backsight = self._backsight
        if backsight and kind in ("F1", "F2") and target in ("", backsight.target):
            target = backsight.target
            backsight = self._circle_of_orienting_sight(backsight, hz, zenith)
        else:
            self._is_orienting = False
        self.book.keep_to(backsight)
        self.book.target_height = self.length(height)
        code = ",".join(each for each in remarks if each and not _TIME.fullmatch(each))
        face = 2 if kind == "F2" else None
        self.book.sight(target, hz, zenith, self.length(distance), face=face, code=code)

    def _circle_of_orienting_sight(
        self, backsight: Backsight, hz: float | None, zenith: float | None
    ) -> Backsight:
        """Return a backsight on the sight's own circle, which may be from before it was set."""
        if hz is None or not self._is_orienting:
            return backsight
        for circle in (backsight, self.book.backsight):
            if circle and values.reads_as(hz, zenith, circle.hz):
                return circle
        turn = 180 if zenith is not None and zenith > 180 else 0
        return Backsight(backsight.target, wrap_360(hz - turn), backsight.bearing)

    def _zenith(self, text: str, kind: str) -> float | None:
        angle = self.angle(text)
        if angle is None or self._vertical == "zenith":
            return angle
        # A compass angle is signed and the same on both faces.
        is_turned = self._vertical == "compass" and kind == "F2"
        return values.zenith_of_elevation(180 - angle if is_turned else angle)
