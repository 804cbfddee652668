"""Surfaces, cross sections and volumes."""
