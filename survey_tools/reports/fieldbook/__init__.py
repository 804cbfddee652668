"""Field books as tables."""
