"""The QGIS side: the provider, one file for each algorithm, layers, styles and the plan sheet."""
