"""RW5's GNSS shots. A shot's solution, precision and time are in the notes that follow it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime

from survey_tools.core.angles import parse_packed
from survey_tools.core.errors import SurveyError
from survey_tools.core.gnss import GnssShot, gps_time, sds_of
from survey_tools.core.marks import HeightType, MarkQuality, Solution
from survey_tools.formats.fieldbook.instrument import Instrument
from survey_tools.formats.text import parse_number

Fields = dict[str, str]

_PRECISION = re.compile(r"\b([HVNE])(?:RMS|SDV|SIG)( Avg)?: ?(\d{1,4}\.\d+)", re.ASCII)
_STATUS = re.compile(r"STATUS: ?([^,]*)", re.IGNORECASE)
_READINGS = re.compile(r"--(\w+) Readings: ?(\d{1,6}) of", re.ASCII)
_SETTING = re.compile(r"--(Localization|Geoid Separation) File:(.*)")
_TDS_METHODS = {"3": Solution.FLOAT, "4": Solution.FIXED, **dict.fromkeys("267", Solution.CODE)}
# In metres. The stored height is the ellipsoidal one but for rounding; or but for a leaning pole.
_ROUNDED, _LEANING = 0.002, 0.5


class Rw5Status:
    """What the notes after a shot say of its solution, for its point and its vector alike."""

    def __init__(self) -> None:
        self._status = ""
        self._readings: dict[str, int] = {}

    def read(self, comment: str) -> None:
        """Take a note. The first of each kind stands: a later one may be of a point not stored."""
        if status := _STATUS.search(comment):
            self._status = self._status or status[1]
        elif readings := _READINGS.match(comment):
            self._readings.setdefault(readings[1], int(readings[2]))

    @property
    def solution(self) -> Solution | None:
        """The worst that the receiver had in any reading that was meaned."""
        counts = {Solution.of(word): count for word, count in self._readings.items() if count}
        if 0 < counts.get(Solution.FIXED, 0) < self._readings.get("Valid", 0):
            counts[Solution.FLOAT] = 1
        if self._readings.get("Fixed") == 0 and Solution.CODE not in counts:
            counts[Solution.FLOAT] = 1
        found = {*counts, Solution.of(self._status)}
        worst_first = (Solution.CODE, Solution.FLOAT, Solution.FIXED)
        return next((each for each in worst_first if each in found), None)


@dataclass
class _Shot:
    line: int
    record: Fields
    is_tds: bool
    grid: Fields = field(default_factory=dict)
    precisions: dict[str, str] = field(default_factory=dict)
    status: Rw5Status = field(default_factory=Rw5Status)
    time: datetime | None = None
    date: str = ""

    @property
    def solution(self) -> Solution | None:
        """By TDS's own record, or else by the notes."""
        method = self.record.get("GM", "") if self.is_tds else ""
        return _TDS_METHODS.get(method, self.status.solution)


class Rw5Gnss:
    """Gathers each shot until the next record begins."""

    def __init__(self, reader: Instrument) -> None:
        self._reader, self.book = reader, reader.book
        self._shot: _Shot | None = None
        self._base = ""
        self._shots: dict[str, GnssShot] = {}
        self._has: dict[str, bool] = {}

    def begin(self, kind: str, fields: Fields) -> None:
        """Read a `GPS` record, TDS's `EP`, or a base's `BP`."""
        if kind == "BP":
            self._base = fields.get("PN", "")
        else:
            self._shot = _Shot(self.book.line, fields, is_tds=kind == "EP")

    def take_grid(self, fields: Fields) -> bool:
        """Take the controller's coordinates if they are those of the shot, and tell if they were."""
        shot, name = self._shot, fields.get("PN", "")
        if shot is None or shot.grid or shot.record.get("PN", name) != name:
            return False
        shot.grid = fields
        return True

    def take_time(self, fields: Fields) -> None:
        """Take the GPS week and millisecond at which the shot began."""
        if self._shot and not self._shot.time and fields.get("SW") and fields.get("ST"):
            # A receiver that had no time writes a week of -522.
            with suppress(SurveyError):
                self._shot.time = gps_time(
                    parse_number(fields["SW"]), parse_number(fields["ST"]) / 1000
                )

    def take_average(self, names: Iterable[str]) -> None:
        """Treat the point just stored as the worst of the shots that the controller averaged for it."""
        mean = self.book.last_stored
        shots = [self._shots[name] for name in names if name in self._shots]
        if self._shot or mean is None or not shots:
            return
        worst = max(
            shots,
            key=lambda each: (each.solution is not Solution.FIXED, each.quality.sd_easting or 0),
        )
        self.book.observe(
            replace(
                worst,
                name=mean.name,
                position=mean.position,
                height=mean.height,
                quality=replace(worst.quality, ellipsoidal_height=None),
                code=mean.code,
                geographic=None,
                place=mean.place,
            )
        )

    def read_comment(self, comment: str) -> None:
        """Take what a note says of the job's settings, or of the shot before it."""
        if setting := _SETTING.match(comment):
            self.end()
            self._has[setting[1]] = setting[2].strip().lower() not in ("", "none")
        elif comment.startswith("--Base Configuration by Reading GPS Position"):
            self.book.warn(
                "The base was set on its own autonomous position. The shots from it agree with "
                "each other, but may all be metres from the datum."
            )
        elif self._shot:
            self._describe(self._shot, comment)

    def end(self) -> None:
        """Record the shot that was being read, if any."""
        shot, self._shot = self._shot, None
        if shot is None:
            return
        line, self.book.line = self.book.line, shot.line
        if name := shot.grid.get("PN") or shot.record.get("PN"):
            self._shots[name] = self._finished(name, shot)
            self.book.observe(self._shots[name])
        else:
            self.book.leave_out("GNSS position", "with no point's name")
        self.book.line = line

    def _describe(self, shot: _Shot, comment: str) -> None:
        # The first of each stands, since a later one may be that of a point that was not stored.
        for axis, _, value in _PRECISION.findall(comment):
            shot.precisions.setdefault(axis, value)
        shot.status.read(comment)
        if comment.startswith("--DT"):
            shot.date = comment[4:]
        elif comment.startswith("--TM") and not shot.time:
            with suppress(ValueError):
                shot.time = datetime.strptime(f"{shot.date} {comment[4:]}", "%m-%d-%Y %H:%M:%S")

    def _finished(self, name: str, shot: _Shot) -> GnssShot:
        length, record = self._reader.length, shot.record
        easting, northing, height = (length(shot.grid.get(tag)) for tag in ("E", "N", "EL"))
        antenna = self.book.target_height
        # The record's height is the antenna's, and is in metres in any job.
        ellipsoidal = parse_number(record["EL"]) - (antenna or 0.0) if record.get("EL") else None
        height = height if shot.grid else ellipsoidal
        kind = self._kind(height, ellipsoidal)
        precisions = {"H": record.get("RH"), "V": record.get("RV")} | shot.precisions
        sd_easting, sd_northing = sds_of(*(length(precisions.get(axis)) for axis in "ENH"))
        if self._has.get("Localization") and shot.grid:
            sentence = "A localisation moved {} from the projection's own coordinates and heights"
            self.book.tally("GNSS shot", sentence, is_warning=True)
        return GnssShot(
            name,
            None if easting is None or northing is None else (easting, northing),
            height,
            kind,
            shot.solution,
            MarkQuality(
                sd_easting,
                sd_northing,
                length(precisions.get("V")),
                shot.time,
                antenna,
                self._base,
                ellipsoidal if kind is HeightType.AHD else None,
            ),
            shot.grid.get("--") or record["--"],
            _geographic(record),
            self.book.place,
        )

    def _kind(self, height: float | None, ellipsoidal: float | None) -> HeightType | None:
        """Go by the numbers first, since a geoid that the notes name may not have been applied."""
        if height is None or ellipsoidal is None:
            return None
        gap = abs(height - ellipsoidal)
        if gap < _ROUNDED:
            return HeightType.ELLIPSOIDAL
        if self._has.get("Localization"):
            return None
        if self._has.get("Geoid Separation", gap > _LEANING):
            return HeightType.AHD
        return HeightType.ELLIPSOIDAL if gap < _LEANING else None


def _geographic(record: Fields) -> tuple[float, float] | None:
    if not (record.get("LA") and record.get("LN")):
        return None
    latitude, longitude = parse_packed(record["LA"]), parse_packed(record["LN"])
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise SurveyError("LA and LN are not a latitude and a longitude.")
    return latitude, longitude
