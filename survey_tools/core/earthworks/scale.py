"""From the grid to the ground, for quantities."""

from __future__ import annotations

from survey_tools.core.geodesy import Grid, distances
from survey_tools.core.segments import Position


def combined_scale_factor(grid: Grid | None, position: Position, height: float) -> float:
    """Return grid distance / ground distance at a point, with N as zero. A local plane's is 1."""
    if grid is None:
        return 1.0
    latitude, longitude = grid.to_geographic(*position)
    point_scale = grid.scale_and_convergence(latitude, longitude)[0]
    return float(
        point_scale * distances.height_factor(height, grid.ellipsoid.mean_radius(latitude))
    )
