"""Straight lines and circular arcs on the plane: the pieces of a boundary or a centre line."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from survey_tools.core.angles import bearing_of

Position = tuple[float, float]
"""Easting and northing."""

# An arc that bows less than this from its chord, in metres, is straight.
_FLAT = 1e-7


@dataclass(frozen=True)
class Segment:
    """A straight line, or the arc that passes `through` a third position."""

    start: Position
    end: Position
    through: Position | None = None
    start_height: float | None = None
    end_height: float | None = None

    @classmethod
    def between(
        cls,
        start: Position,
        end: Position,
        through: Position | None = None,
        start_height: float | None = None,
        end_height: float | None = None,
    ) -> list[Segment]:
        """Return what drawn vertices make: nothing if they coincide, two arcs for a full circle."""
        if start == end:
            if through is None or through == start:
                return []
            return [cls.arc(start, through, 180), cls.arc(through, end, 180)]
        if through is not None:
            chord = complex(*end) - complex(*start)
            if abs(((complex(*through) - complex(*start)) / chord).imag) * abs(chord) < _FLAT:
                through = None
        return [cls(start, end, through, start_height, end_height)]

    @classmethod
    def arc(cls, start: Position, end: Position, deflection: float) -> Segment:
        """Return the arc that turns through `deflection` degrees, positive to the right."""
        chord = complex(*end) - complex(*start)
        crown = complex(*start) + chord / 2 * complex(1, math.tan(math.radians(deflection) / 4))
        return cls(start, end, (crown.real, crown.imag) if deflection else None)

    @property
    def chord(self) -> float:
        """The straight distance between its ends."""
        return math.dist(self.start, self.end)

    @property
    def chord_bearing(self) -> float:
        """The plane bearing from its start to its end."""
        return bearing_of(self.end[0] - self.start[0], self.end[1] - self.start[1])

    @property
    def deflection(self) -> float:
        """The angle that it turns through, positive to the right; 0 for a straight."""
        if self.through is None:
            return 0.0
        start, through, end = complex(*self.start), complex(*self.through), complex(*self.end)
        return 2 * math.degrees(cmath.phase((through - start) / (end - through)))

    @property
    def radius(self) -> float | None:
        """The radius of an arc."""
        turn = math.radians(abs(self.deflection))
        return self.chord / (2 * math.sin(turn / 2)) if turn else None

    @property
    def length(self) -> float:
        """The distance along it."""
        radius = self.radius
        return self.chord if radius is None else radius * math.radians(abs(self.deflection))

    @property
    def area_beyond_chord(self) -> float:
        """The area between an arc and its chord; positive if it turns right, bulging left."""
        turn = math.radians(self.deflection)
        return (self.radius or 0.0) ** 2 * (turn - math.sin(turn)) / 2

    def reversed(self) -> Segment:
        """Return the same segment, run the other way."""
        return Segment(self.end, self.start, self.through, self.end_height, self.start_height)


def ring_area(ring: Sequence[Segment]) -> float:
    """Return the area within segments that close; positive if they run clockwise."""
    # Measured from a corner, so that a northing's size costs no digits.
    north = ring[0].start[1]
    return math.fsum(
        (each.end[0] - each.start[0]) * (each.start[1] + each.end[1] - 2 * north) / 2
        + each.area_beyond_chord
        for each in ring
    )
