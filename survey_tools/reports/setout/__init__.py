"""The fields and sheets of curves, alignments, profiles and set-out."""
