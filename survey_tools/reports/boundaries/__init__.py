"""The fields and reports of re-established and new boundaries."""
