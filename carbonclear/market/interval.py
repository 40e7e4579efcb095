"""Clear one interval from Python, with no Prefect and no DuckDB."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from carbonclear.errors import InputError
from carbonclear.market.arrays import Floats
from carbonclear.market.by_hand import to_arrays
from carbonclear.market.participants import Consumer, Contract, Generator, Line
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.solving.ranges import Ranges, find_ranges
from carbonclear.market.system import DEFAULT_SOLVER, Market, MarketName, SolverName, System

Range = tuple[float, float]
_DECIMALS = 6


@dataclass(frozen=True)
class Clearing:
    """A cleared hour. If it is infeasible, `cause` says why and every number is NaN."""

    status: Literal["optimal", "infeasible"]
    cause: str | None
    solver: SolverName
    welfare_usd: float
    emissions_t: float
    generation_cost_usd: float
    dispatch_mw: dict[str, float]
    demand_mw: dict[str, float]
    generator_price: dict[str, float]
    consumer_price: dict[str, float]
    consumer_emissions_t: dict[str, float]
    flow_mw: dict[str, float]
    shadow_price: dict[str, float]


@dataclass(frozen=True)
class OptimalRanges:
    """The lowest and highest value of each result over all optima. A unique one has both equal."""

    emissions_t: Range
    dispatch_mw: dict[str, Range]
    demand_mw: dict[str, Range]
    generator_price: dict[str, Range]
    consumer_price: dict[str, Range]
    consumer_emissions_t: dict[str, Range]


def clear_interval(
    generators: Sequence[Generator],
    consumers: Sequence[Consumer],
    lines: Sequence[Line] = (),
    *,
    market: MarketName = "carbon_aware",
    carbon_tax: float | None = None,
    solver: SolverName = DEFAULT_SOLVER,
    contracts: Sequence[Contract] = (),
    regions: Mapping[str, str] | None = None,
) -> Clearing:
    """Clear one hour of a market. `regions` gives each bus's delivery region.

    A consumer who bids 15 $/t brings the clean, dear generator into the market, and pays for it:

    >>> generators = [
    ...     Generator("gas", max_mw=20, cost=8, emission_factor=0.6),
    ...     Generator("clean", max_mw=10, cost=10, emission_factor=0.2),
    ...     Generator("coal", max_mw=25, cost=6, emission_factor=1.0),
    ... ]
    >>> consumers = [
    ...     Consumer("town", max_mw=30, utility=18),
    ...     Consumer("data centre", max_mw=15, utility=18, carbon_cost=15),
    ... ]
    >>> hour = clear_interval(generators, consumers)
    >>> hour.dispatch_mw
    {'gas': 10.0, 'clean': 10.0, 'coal': 25.0}
    >>> hour.generator_price
    {'gas': 8.0, 'clean': 14.0, 'coal': 8.0}
    >>> hour.consumer_price
    {'town': 8.0, 'data centre': 17.0}
    >>> hour.emissions_t, clear_interval(generators, consumers, market="standard").emissions_t
    (33.0, 37.0)

    Raises:
        InputError: For a repeated name, an unknown market or solver, or a misplaced tax.
    """
    require_one_of("solver", solver, get_args(SolverName))
    system, limits = to_arrays(generators, consumers, lines, contracts=contracts, regions=regions)
    _refuse_links(system)
    outcome = Clearer(system, named_market(market, carbon_tax), solver).clear(limits)
    totals, (cause,) = outcome.totals(), outcome.causes

    def number(value: float) -> float:
        return _tidy(value) if cause is None else math.nan

    def named(members: Sequence[Generator | Consumer | Line], row: Floats) -> dict[str, float]:
        return {member.name: number(value) for member, value in zip(members, row[0], strict=True)}

    return Clearing(
        status="optimal" if cause is None else "infeasible",
        cause=cause,
        solver=outcome.solvers[0],
        welfare_usd=number(totals.welfare_usd[0]),
        emissions_t=number(totals.emissions_t[0]),
        generation_cost_usd=number(totals.generation_cost_usd[0]),
        dispatch_mw=named(generators, outcome.dispatch_mw),
        demand_mw=named(consumers, outcome.demand_mw),
        generator_price=named(generators, outcome.generator_price),
        consumer_price=named(consumers, outcome.consumer_price),
        consumer_emissions_t=named(consumers, outcome.consumer_emissions_t()),
        flow_mw=named(lines, outcome.flow_mw),
        shadow_price=named(lines, outcome.shadow_price),
    )


def optimal_ranges(
    generators: Sequence[Generator],
    consumers: Sequence[Consumer],
    lines: Sequence[Line] = (),
    *,
    market: MarketName = "carbon_aware",
    carbon_tax: float | None = None,
) -> OptimalRanges:
    """Find which results of an hour are unique, and how far the others can move.

    Supply meets demand exactly here, so any price between the cost and the utility clears:

    >>> ranges = optimal_ranges(
    ...     [Generator("gas", max_mw=20, cost=8, emission_factor=0.5)],
    ...     [Consumer("town", max_mw=20, utility=18)],
    ... )
    >>> ranges.dispatch_mw, ranges.consumer_price
    ({'gas': (20.0, 20.0)}, {'town': (8.0, 18.0)})

    Raises:
        InputError: As `clear_interval` does.
        RunError: If the hour is infeasible.
    """
    system, limits = to_arrays(generators, consumers, lines)
    _refuse_links(system)
    ranges = find_ranges(system, named_market(market, carbon_tax), limits)
    return named_ranges(ranges, [g.name for g in generators], [c.name for c in consumers])


def named_ranges(ranges: Ranges, generators: list[str], consumers: list[str]) -> OptimalRanges:
    def named(names: list[str], ends: Floats) -> dict[str, Range]:
        return {name: _range(pair) for name, pair in zip(names, ends, strict=True)}

    return OptimalRanges(
        emissions_t=_range(ranges.emissions_t),
        dispatch_mw=named(generators, ranges.dispatch_mw),
        demand_mw=named(consumers, ranges.demand_mw),
        generator_price=named(generators, ranges.generator_price),
        consumer_price=named(consumers, ranges.consumer_price),
        consumer_emissions_t=named(consumers, ranges.consumer_emissions_t),
    )


def _refuse_links(system: System) -> None:
    if system.links_intervals:
        raise InputError("ramp_mw and daily_mwh link the intervals of a day. Use clear_day.")


def named_market(name: MarketName, carbon_tax: float | None) -> Market:
    require_one_of("market", name, get_args(MarketName))
    if (name == "carbon_tax") != (carbon_tax is not None):
        raise InputError('Give carbon_tax together with market="carbon_tax", and only then.')
    if carbon_tax is not None and not 0 <= carbon_tax < math.inf:
        raise InputError(f"carbon_tax is {carbon_tax}. Give a tax of 0 $/t or more.")
    return Market(name, carbon_tax or 0.0)


def require_one_of(argument: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"Unknown {argument} {value!r}. Choose one of: {', '.join(choices)}.")


def _tidy(value: float) -> float:
    return float(np.round(value, _DECIMALS)) + 0.0


def _range(ends: Floats) -> Range:
    return _tidy(ends[0]), _tidy(ends[1])
