"""Named generators, consumers and lines, for markets written by hand."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from carbonclear.errors import InputError
from carbonclear.market.system import (
    Consumers,
    Floats,
    Generators,
    Ints,
    Limits,
    Network,
    OfferSteps,
    System,
)

_BASE_MVA = 100.0


@dataclass(frozen=True)
class Generator:
    """An offer: `cost` in $/MWh and `emission_factor` in t/MWh."""

    name: str
    max_mw: float
    cost: float
    emission_factor: float
    min_mw: float = 0.0
    bus: str = "1"

    def __post_init__(self) -> None:
        _require_limits(self)
        _require(self, math.isfinite(self.cost), "a finite cost")
        _require(self, 0 <= self.emission_factor < math.inf, "an emission_factor of 0 or more")


@dataclass(frozen=True)
class Consumer:
    """A bid: `utility` in $/MWh and `carbon_cost` in $/t."""

    name: str
    max_mw: float
    utility: float
    carbon_cost: float = 0.0
    min_mw: float = 0.0
    bus: str = "1"

    def __post_init__(self) -> None:
        _require_limits(self)
        _require(self, math.isfinite(self.utility), "a finite utility")
        _require(self, 0 <= self.carbon_cost < math.inf, "a carbon_cost of 0 or more")


@dataclass(frozen=True)
class Line:
    """A branch. `reactance` is per unit on 100 MVA; an HVDC line has none."""

    name: str
    from_bus: str
    to_bus: str
    reactance: float = 0.1
    rating_mw: float = math.inf
    hvdc: bool = False

    def __post_init__(self) -> None:
        _require(self, self.from_bus != self.to_bus, "two different buses")
        _require(self, self.rating_mw > 0, "a rating_mw above 0")
        _require(self, 0 < abs(self.reactance) < math.inf, "a finite reactance other than 0")


def to_arrays(
    generators: Sequence[Generator], consumers: Sequence[Consumer], lines: Sequence[Line]
) -> tuple[System, Limits]:
    """Number the participants in the order given, and the buses in order of their names."""
    if not generators or not consumers:
        raise InputError("A market needs at least one generator and one consumer.")
    for group in (generators, consumers, lines):
        name, uses = max(
            Counter(m.name for m in group).items(), key=lambda n: n[1], default=("", 0)
        )
        if uses > 1:
            raise InputError(f"The name '{name}' is used {uses} times. Give each its own name.")

    ends = [line.from_bus for line in lines], [line.to_bus for line in lines]
    sites = [g.bus for g in generators], [c.bus for c in consumers]
    buses = {bus: i for i, bus in enumerate(sorted({*ends[0], *ends[1], *sites[0], *sites[1]}))}

    def numbered(names: Iterable[str]) -> Ints:
        return np.array([buses[name] for name in names], dtype=np.int64)

    hvdc = np.array([line.hvdc for line in lines], dtype=np.bool_)
    network = Network(
        bus_count=len(buses),
        from_bus=numbered(ends[0]),
        to_bus=numbered(ends[1]),
        is_dc=hvdc,
        susceptance_mw_per_rad=_BASE_MVA / _values(lines, "reactance") * ~hvdc,
        phase_shift_rad=np.zeros(len(lines)),
        min_flow_mw=-_values(lines, "rating_mw"),
        max_flow_mw=_values(lines, "rating_mw"),
    )
    zeros = np.zeros(len(generators))
    steps = OfferSteps(
        np.arange(len(generators)),
        zeros,
        _values(generators, "max_mw"),
        _values(generators, "cost"),
    )
    system = System(
        network,
        Generators(numbered(sites[0]), _values(generators, "emission_factor"), zeros, steps),
        Consumers(
            numbered(sites[1]),
            _values(consumers, "utility"),
            _values(consumers, "carbon_cost"),
            is_generator=np.zeros(len(consumers), dtype=np.bool_),
        ),
    )
    return system, Limits(
        _values(generators, "min_mw")[None],
        _values(generators, "max_mw")[None],
        _values(consumers, "min_mw")[None],
        _values(consumers, "max_mw")[None],
    )


def _values(members: Sequence[object], field: str) -> Floats:
    return np.array([getattr(member, field) for member in members], dtype=np.float64)


def _require_limits(member: Generator | Consumer) -> None:
    _require(member, 0 <= member.min_mw <= member.max_mw < math.inf, "0 ≤ min_mw ≤ max_mw < inf")


def _require(member: Generator | Consumer | Line, holds: bool, what: str) -> None:
    if not holds:
        raise InputError(f"{member!r} needs {what}.")
