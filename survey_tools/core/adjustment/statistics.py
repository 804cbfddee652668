"""The tests that an adjustment is held to."""

from __future__ import annotations

from scipy.special import chdtri, ndtri, stdtrit

from survey_tools.core.precision import Ellipse

# Baarda's level for one observation, which makes the critical value 3.29.
_SINGLE_LEVEL = 0.001
# The chance that a network with no blunder has any of its observations accused.
_NETWORK_LEVEL = 0.02
# A blunder counts as detectable if the test finds it this often.
POWER = 0.8


def critical_value(observations: int) -> float:
    """Return the standardised residual beyond which one of so many observations is accused."""
    return float(-ndtri(_level(observations) / 2))


def critical_drop(observations: int, variance_factor: float, degrees_of_freedom: int) -> float:
    """Return how much of the sum of squares a blunder must explain, given the misfit that it leaves.

    If that misfit still fails its test, the weights are not to be believed, and Student's t serves.
    """
    if degrees_of_freedom > 0 and variance_factor > variance_limits(degrees_of_freedom)[1]:
        return variance_factor * float(stdtrit(degrees_of_freedom, _level(observations) / 2)) ** 2
    return max(variance_factor, 1) * critical_value(observations) ** 2


def detectable_value(observations: int) -> float:
    """Return the smallest blunder that is detected, in standard deviations of its estimate."""
    return critical_value(observations) + float(ndtri(POWER))


def variance_limits(degrees_of_freedom: int, confidence: float = 0.95) -> tuple[float, float]:
    """Return the range that holds the variance factor, if the weights are right."""
    tail = (1 - confidence) / 2
    low, high = chdtri(degrees_of_freedom, (1 - tail, tail)) / degrees_of_freedom
    return float(low), float(high)


def radius_95(ellipse: Ellipse) -> float:
    """Return the radius of the circle that holds a position 95% of the time (Leenhouts' cubic)."""
    major = ellipse.semi_major
    ratio = ellipse.semi_minor / major if major else 0.0
    return major * (1.960790 + ratio * (0.004071 + ratio * (0.114276 + ratio * 0.371625)))


def _level(observations: int) -> float:
    return min(_SINGLE_LEVEL, _NETWORK_LEVEL / observations)
