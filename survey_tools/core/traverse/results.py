"""What a traverse gives."""

from __future__ import annotations

from dataclasses import dataclass

from survey_tools.core.adjustment import Blunder
from survey_tools.core.fieldbook import Disagreement, SetUp
from survey_tools.core.findings import Check, Note, none_failed
from survey_tools.core.geodesy import Line
from survey_tools.core.marks import Mark
from survey_tools.core.precision import Ellipse
from survey_tools.core.traverse.check_shots import CheckShot
from survey_tools.core.traverse.closure import Closure
from survey_tools.core.traverse.measured import MeasuredLine
from survey_tools.core.traverse.options import TraverseOptions
from survey_tools.core.traverse.radiations import SideShot
from survey_tools.core.traverse.working import Working


@dataclass(frozen=True)
class Station:
    """A station of the route, or a known mark that the job used."""

    name: str
    easting: float
    northing: float
    height: float | None
    code: str
    n_value: float | None
    is_control: bool
    ellipse: Ellipse
    suspect: bool = False

    @property
    def position(self) -> tuple[float, float]:
        """Easting and northing."""
        return self.easting, self.northing


@dataclass(frozen=True)
class Leg:
    """A leg: `line` joins its final coordinates, and the rest is how it was measured."""

    start: Mark
    end: Mark
    line: Line
    measured: MeasuredLine
    measured_bearing: float
    """The plane bearing carried through the angles, before any share of the linear misclose."""
    correction_easting: float | None = None
    correction_northing: float | None = None
    suspect: bool = False

    @property
    def from_name(self) -> str:
        """The station that it leaves."""
        return self.start.name

    @property
    def to_name(self) -> str:
        """The station that it reaches."""
        return self.end.name


@dataclass(frozen=True)
class Traverse:
    """A computed field book. One that holds radiations alone has no legs and no working."""

    kind: str
    """'loop', 'link', 'open' or 'radiations'."""
    stations: tuple[Station, ...]
    legs: tuple[Leg, ...]
    side_shots: tuple[SideShot, ...]
    check_shots: tuple[CheckShot, ...]
    closure: Closure
    checks: tuple[Check, ...]
    grid_area: float | None
    ground_area: float | None
    notes: tuple[Note, ...]
    options: TraverseOptions
    setups: tuple[SetUp, ...]
    disagreements: tuple[Disagreement, ...]
    working: Working | None
    blunders: tuple[Blunder, ...] = ()
    """The likeliest causes of a misclose."""
    ties: tuple[Leg, ...] = ()
    """The other lines measured between stations and known marks, such as to the backsight."""
    connection: tuple[str, ...] = ()
    """The stations that lead from the control to a loop, by legs that no closure checks."""

    @property
    def passed(self) -> bool | None:
        """False if a check failed, None if nothing checks where the job ends, and else True."""
        if not none_failed(self.checks):
            return False
        return True if self.checks and self.kind != "open" else None

    @property
    def angular_misclose_sec(self) -> float | None:
        """Known - computed."""
        return self.closure.angular_misclose_sec

    @property
    def linear_misclose(self) -> float | None:
        """After the angles are balanced, unless the traverse is unadjusted."""
        return self.closure.linear.misclose if self.closure.linear else None

    @property
    def misclose_ratio(self) -> float | None:
        """The N of 1:N."""
        return self.closure.linear.ratio if self.closure.linear else None

    @property
    def height_misclose(self) -> float | None:
        """Known - computed."""
        return self.closure.height.misclose if self.closure.height else None
