"""Adjusted networks, free stations and intersections."""
