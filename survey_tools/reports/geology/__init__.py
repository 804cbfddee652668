"""The strike and dip of a seam."""
