"""The linear tolerance of a traverse or a lot. In every dialog, a tolerance on a length is in mm."""

from survey_tools.toolbox.base.parameters import Number

LINEAR_TOLERANCE = Number(
    "LINEAR_TOLERANCE",
    "Linear tolerance (mm)",
    "The constant part of the misclose allowed. 15 mm + 100 ppm is from Victoria's cadastral "
    "regulations of 2005, since superseded: set the rule that binds you.",
    15,
    minimum=0,
    decimals=1,
).advanced()
LINEAR_TOLERANCE_PPM = Number(
    "LINEAR_TOLERANCE_PPM",
    "Linear tolerance (ppm)",
    "The part that grows with the length travelled.",
    100,
    minimum=0,
    decimals=1,
).advanced()
