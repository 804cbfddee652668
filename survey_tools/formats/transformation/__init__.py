"""Datum transformations and site grids."""
