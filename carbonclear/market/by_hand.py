"""From named participants to the arrays that the market works on."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from carbonclear.errors import InputError
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.borders import islands
from carbonclear.market.component import Component
from carbonclear.market.components.consumers import Consumers
from carbonclear.market.components.contracts import Contracts
from carbonclear.market.components.delivery import Regions
from carbonclear.market.components.generators import Generators, OfferSteps
from carbonclear.market.components.lines import Network
from carbonclear.market.components.ramping import Ramps
from carbonclear.market.components.shifting import DailyBands
from carbonclear.market.components.storage import Stores
from carbonclear.market.participants import Consumer, Contract, Generator, Line, Store
from carbonclear.market.system import Limits, System

_BASE_MVA = 100.0


def to_arrays(
    generators: Sequence[Generator],
    consumers: Sequence[Consumer],
    lines: Sequence[Line],
    *,
    stores: Sequence[Store] = (),
    contracts: Sequence[Contract] = (),
    regions: Mapping[str, str] | None = None,
    intervals: int = 1,
    interval_h: float = 1.0,
) -> tuple[System, Limits]:
    """Number the participants in the order given, and the buses in order of their names."""
    if not generators or not consumers:
        raise InputError("A market needs at least one generator and one consumer.")
    for group in (generators, consumers, lines, stores):
        for name, uses in Counter(member.name for member in group).items():
            if uses > 1:
                raise InputError(f"The name '{name}' is used {uses} times. Give each its own name.")
    ends = [line.from_bus for line in lines], [line.to_bus for line in lines]
    sites = [g.bus for g in generators], [c.bus for c in consumers]
    buses = sorted({*ends[0], *ends[1], *sites[0], *sites[1]})
    limits = Limits(
        *(
            _by_interval(members, field, intervals)
            for members in (generators, consumers)
            for field in ("min_mw", "max_mw")
        )  # type: ignore[arg-type]
    )

    hvdc = np.array([line.hvdc for line in lines], dtype=np.bool_)
    rating_mw = _values(lines, "rating_mw")
    network = Network.lossless(
        *(len(buses), _numbered(ends[0], buses, "bus"), _numbered(ends[1], buses, "bus"), hvdc),
        *(_BASE_MVA / _values(lines, "reactance") * ~hvdc, np.zeros(len(lines))),
        *(-rating_mw, rating_mw),
    )
    zeros, ramp_mw = np.zeros(len(generators)), _values(generators, "ramp_mw")
    capacity_mw = limits.max_dispatch_mw.max(axis=0)
    steps = OfferSteps(np.arange(len(generators)), zeros, capacity_mw, _values(generators, "cost"))
    extensions: list[Component] = []
    if contracts:
        extensions.append(bought := _contracts(contracts, generators, consumers))
    if regions is not None:
        extensions.append(_regions(regions, buses, network))
    if (is_slow := ramp_mw < capacity_mw).any():
        extensions.append(Ramps.symmetric(np.flatnonzero(is_slow), ramp_mw[is_slow]))
    if banded := {i: c.daily_mwh for i, c in enumerate(consumers) if c.daily_mwh is not None}:
        mw = (
            np.array([np.broadcast_to(mwh, 2) for mwh in banded.values()]).T
            / intervals
            / interval_h
        )
        extensions.append(DailyBands(np.array(list(banded)), mw, 0 * mw, [None] * len(banded)))
    if stores:
        extensions.append(_stores(stores, buses))
    system = System(
        network,
        Generators(
            _numbered(sites[0], buses, "bus"), _values(generators, "emission_factor"), zeros, steps
        ),
        Consumers(
            _numbered(sites[1], buses, "bus"),
            _values(consumers, "utility"),
            _values(consumers, "carbon_cost"),
            is_generator=np.zeros(len(consumers), dtype=np.bool_),
        ),
        tuple(extensions),
    )
    if contracts:
        _refuse_undeliverable(system, bought, contracts)
    return system, replace(limits, weight_h=np.full(intervals, interval_h))


def _stores(stores: Sequence[Store], buses: list[str]) -> Stores:
    power_mw, one_way = _values(stores, "power_mw"), _values(stores, "round_trip_efficiency") ** 0.5
    return Stores.daily(
        _numbered((store.bus for store in stores), buses, "bus"),
        *(power_mw, power_mw, _values(stores, "energy_mwh")),
        *(one_way, one_way, _values(stores, "cost")),
    )


def _contracts(
    contracts: Sequence[Contract], generators: Sequence[Generator], consumers: Sequence[Consumer]
) -> Contracts:
    seller = _numbered((c.generator for c in contracts), [g.name for g in generators], "generator")
    buyer = _numbered((c.consumer for c in contracts), [c.name for c in consumers], "consumer")
    for oversold in np.flatnonzero(np.bincount(seller, _values(contracts, "share")) > 1 + 1e-9):
        raise InputError(f"The shares of '{generators[int(oversold)].name}' add up to more than 1.")
    return Contracts(buyer, seller, _values(contracts, "share"))


def _regions(regions: Mapping[str, str], buses: list[str], network: Network) -> Regions:
    _numbered(regions, buses, "bus")
    for bus in set(buses) - regions.keys():
        raise InputError(f"The bus '{bus}' is in no region. Add it to regions.")
    island = islands(len(buses), network.from_bus, network.to_bus)
    parts = [f"{number} {regions[bus]}" for bus, number in zip(buses, island, strict=True)]
    return Regions(np.unique(parts, return_inverse=True)[1])


def _refuse_undeliverable(system: System, contracts: Contracts, named: Sequence[Contract]) -> None:
    sellers, buyers = (
        system.generators.bus[contracts.generator],
        system.consumers.bus[contracts.consumer],
    )
    for apart in np.flatnonzero(system.region_of_bus[sellers] != system.region_of_bus[buyers]):
        raise InputError(
            f"{named[int(apart)]!r} is not deliverable: its parties are in two regions."
        )


def _numbered(names: Iterable[str], among: list[str], thing: str) -> Ints:
    number = {name: position for position, name in enumerate(among)}
    try:
        return np.array([number[name] for name in names], dtype=np.int64)
    except KeyError as error:
        raise InputError(f"The market has no {thing} {error}. It has {among[:20]}.") from None


def _values(members: Sequence[object], field: str) -> Floats:
    return np.array([getattr(member, field) for member in members], dtype=np.float64)


def _by_interval(members: Sequence[Generator | Consumer], field: str, intervals: int) -> Floats:
    limits = np.empty((intervals, len(members)))
    for column, member in enumerate(members):
        if np.ndim(limit := getattr(member, field)) and len(limit) != intervals:
            raise InputError(
                f"'{member.name}' has {len(limit)} values of {field} for {intervals} intervals. "
                "Give one number, or use clear_day with one value for each interval."
            )
        limits[:, column] = limit
    return limits
