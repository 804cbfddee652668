"""Units of length, in metres."""

METRE = 1.0
MILLIMETRE = 0.001
FOOT = 0.3048
US_SURVEY_FOOT = 1200 / 3937
LINK = 0.66 * FOOT

PPM = 1e-6
