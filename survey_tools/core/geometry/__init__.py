"""Geometry on the plane: lines and arcs, polygons, and the misclosure of a figure."""

from survey_tools.core.geometry import segments
from survey_tools.core.geometry.segments import Position, Segment

__all__ = ["Position", "Segment", "segments"]
