"""Geoid files."""
