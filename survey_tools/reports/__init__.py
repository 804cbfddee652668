"""Core results as fields for layers and tables, and as self-contained HTML. No QGIS."""
