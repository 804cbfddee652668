"""Fields and reports of transformations."""
