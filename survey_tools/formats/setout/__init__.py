"""Alignments and set-out."""
