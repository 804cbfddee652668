"""Lots as fields and reports, and the plan sheet."""
