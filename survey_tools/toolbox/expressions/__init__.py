"""Functions for QGIS's expressions: people's own labels, fields and layouts."""

from survey_tools.toolbox.expressions import angles, lines

FUNCTIONS = (*angles.FUNCTIONS, *lines.FUNCTIONS)
