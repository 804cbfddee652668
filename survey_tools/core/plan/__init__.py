"""Lots and the survey plan."""
