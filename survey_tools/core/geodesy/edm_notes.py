"""What to tell the surveyor of the EDM corrections that some distances were given."""

from __future__ import annotations

from collections.abc import Sequence

from survey_tools.core.errors import counted, listed
from survey_tools.core.findings import Note, warning
from survey_tools.core.geodesy.edm import LEICA_OFFSET, EdmCorrections, Included
from survey_tools.core.units import MILLIMETRE

Corrected = Sequence[tuple[EdmCorrections, Included]]

# The atmosphere's correction, from a frost at sea level to a hot day at 4000 m.
_LEAST_PPM, _MOST_PPM = -70.0, 130.0


def edm_notes(distances: Corrected) -> list[Note]:
    """Describe the corrections of each distance, and what they took the place of."""
    return [
        *_prism_notes(distances),
        *_atmosphere_notes(distances),
        *_calibration_notes(distances),
        *_recorded_ppm_notes(distances),
    ]


def _prism_notes(distances: Corrected) -> list[Note]:
    changes = [
        (corrections.prism_constant, included.prism_constant or 0.0)
        for corrections, included in distances
        if corrections.prism_constant is not None
    ]
    if not changes:
        return []
    wanted, had = changes[0][0], sorted({round(old, 5) for _, old in changes})
    notes = [
        Note(
            f"The prism constant is {_millimetres(wanted)}. The distances are taken to include "
            f"{listed(map(_millimetres, had))}, and only the difference is applied."
        )
    ]
    if len(had) > 1:
        notes.append(
            warning(
                "The distances were measured with different prism constants, and now all have "
                f"{_millimetres(wanted)}. If they were to different prisms, leave it empty."
            )
        )
    if any(abs(abs(wanted - old) - LEICA_OFFSET) < 0.5 * MILLIMETRE for old in had):
        notes.append(
            warning(
                "The prism constant changes distances by 34.4 mm. A Leica instrument records "
                "the absolute constant + 34.4 mm: if it is one, give the constant in that way."
            )
        )
    return notes


def _atmosphere_notes(distances: Corrected) -> list[Note]:
    weathered = [
        (corrections.edm, corrections.weather, included.ppm or 0.0)
        for corrections, included in distances
        if corrections.edm and corrections.weather
    ]
    if not weathered:
        return []
    edm, weathers = weathered[0][0], {weather for _, weather, _ in weathered}
    notes = [
        Note(
            f"The atmospheric correction is {_range([*map(edm.atmospheric_ppm, weathers)])} ppm, "
            f"for {edm.name}, at {_range([each.temperature for each in weathers], '')} °C and "
            f"{_range([each.pressure for each in weathers], '')} hPa. The distances are taken to include "
            f"{_range([old for *_, old in weathered])} ppm, and only the difference is applied."
        )
    ]
    if any(weather.humidity is None for weather in weathers):
        notes.append(Note(f"Humidity that was not given is taken as {edm.usual_humidity:g}%."))
    if len(weathered) < len(distances):
        lacking = counted(len(distances) - len(weathered), "distance")
        notes.append(warning(f"With no weather, {lacking} had no atmospheric correction."))
    return notes


def _calibration_notes(distances: Corrected) -> list[Note]:
    constants = [corrections.additive_constant / MILLIMETRE for corrections, _ in distances]
    scales = [corrections.scale_error_ppm for corrections, _ in distances]
    if not any(constants) and not any(scales):
        return []
    return [Note(f"The calibration adds {_range(constants)} mm and {_range(scales)} ppm.")]


def _recorded_ppm_notes(distances: Corrected) -> list[Note]:
    kept = [
        included.ppm
        for corrections, included in distances
        if included.ppm and not corrections.weather and not _LEAST_PPM < included.ppm < _MOST_PPM
    ]
    text = (
        "ppm, which is more than the air accounts for. If that holds a grid or sea-level factor, "
        "they will be reduced twice: give the weather, to put the atmosphere alone in its place."
    )
    return [warning(f"The instrument gave some distances {_range(kept)} {text}")] if kept else []


def _millimetres(metres: float) -> str:
    return f"{metres / MILLIMETRE:+.1f} mm"


def _range(values: Sequence[float], sign: str = "+") -> str:
    return " to ".join(dict.fromkeys(f"{each:{sign}.1f}" for each in (min(values), max(values))))
