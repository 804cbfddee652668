"""Strike and dip."""
