"""How a network is held to its control: wholly, as little as will do, or freely."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum

from survey_tools.core.adjustment.network import (
    COORDINATES,
    SPATIAL,
    VERTICAL,
    Network,
    Quantity,
    Role,
    Station,
)
from survey_tools.core.errors import listed
from survey_tools.core.findings import Note


class Holding(IntEnum):
    """What the control does."""

    AS_GIVEN = 0
    """Each mark is fixed, or weighted."""
    MINIMAL = 1
    """The first mark is fixed, and the second gives what else the observations lack."""
    FREE = 2
    """The network keeps its own shape, and is fitted to all the marks."""


def held(network: Network, holding: Holding) -> Network:
    """Return a network whose control holds it in another way."""
    if holding == Holding.AS_GIVEN:
        return network
    stations, plan_marks, height_marks = _control(network)
    plan_roles = _roles(plan_marks, holding, needed=2)
    height_roles = _roles(height_marks, holding, needed=1)
    # With too few marks to fit it to, a free network takes every station as its datum.
    other_plan, other_height = (
        Role.DATUM if holding == Holding.FREE and not roles else Role.ADJUSTED
        for roles in (plan_roles, height_roles)
    )
    stations = [
        each._replace(
            position_role=plan_roles.get(each.name, other_plan),
            height_role=height_roles.get(each.name, other_height),
        )
        for each in stations
    ]
    weighted = {
        row for row, each in enumerate(network.observations) if each.quantity in COORDINATES
    }
    notes = (*network.notes, _note(holding, list(plan_roles), list(height_roles)))
    return replace(network.without(weighted), stations=stations, notes=notes)


def _control(network: Network) -> tuple[list[Station], list[str], list[str]]:
    """Return every station with its listed coordinates, and the control in plan and in height."""
    stations = {station.name: station for station in network.stations}
    in_plan: set[str] = set()
    in_height: set[str] = set()
    weighted: set[tuple[str, Quantity]] = set()
    for each in network.observations:
        stations |= {name: Station(name) for name in each.ends if name not in stations}
        if each.quantity in COORDINATES:
            station = stations[each.station]
            stations[each.station] = station._replace(**{each.quantity.value: each.value})  # type: ignore[arg-type]
            weighted.add((each.station, each.quantity))
            continue
        if each.quantity not in VERTICAL:
            in_plan.update(each.ends)
        if each.quantity in VERTICAL or each.quantity in SPATIAL:
            in_height.update(each.ends)

    def marks(observed: set[str], quantity: Quantity, role: str) -> list[str]:
        return [
            name
            for name, each in stations.items()
            if name in observed
            and getattr(each, quantity.value) is not None
            and (getattr(each, role) is not Role.ADJUSTED or (name, quantity) in weighted)
        ]

    return (
        list(stations.values()),
        marks(in_plan, Quantity.EASTING, "position_role"),
        marks(in_height, Quantity.HEIGHT, "height_role"),
    )


def _roles(marks: list[str], holding: Holding, needed: int) -> dict[str, Role]:
    if holding == Holding.MINIMAL:
        return dict(zip(marks[:needed], (Role.FIXED, Role.DATUM)))
    return dict.fromkeys(marks, Role.DATUM) if len(marks) >= needed else {}


def _note(holding: Holding, plan: list[str], height: list[str]) -> Note:
    if holding == Holding.FREE:
        marks = listed(dict.fromkeys((*plan, *height))) or "its starting coordinates"
        return Note(f"The network is free: it keeps its own shape, and is fitted to {marks}.")
    holds = [
        *(f"the position of {name}" for name in plan[:1]),
        *(f"the line to {name} as far as the observations need it" for name in plan[1:]),
        *(f"the height of {name}" for name in height),
    ]
    return Note(f"The network is minimally constrained, by {listed(holds) or 'nothing'}.")
