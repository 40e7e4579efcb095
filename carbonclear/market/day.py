"""Clear a day from Python, with no Prefect and no DuckDB."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from carbonclear.errors import InputError
from carbonclear.market.arrays import Floats
from carbonclear.market.by_hand import to_arrays
from carbonclear.market.interval import named_market, require_one_of
from carbonclear.market.participants import Consumer, Contract, Generator, Line, Store
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import DEFAULT_SOLVER, MarketName, SolverName

ByInterval = dict[str, list[float]]

_DECIMALS = 4


@dataclass(frozen=True)
class DayClearing:
    """A day's totals, and lists by interval. If `cause` says why it is infeasible, all are NaN."""

    status: Literal["optimal", "infeasible"]
    cause: str | None
    welfare_usd: float
    emissions_t: float
    generation_cost_usd: float
    dispatch_mw: ByInterval
    demand_mw: ByInterval
    generator_price: ByInterval
    consumer_price: ByInterval
    consumer_emissions_t: ByInterval
    flow_mw: ByInterval
    shadow_price: ByInterval
    charge_mw: ByInterval
    discharge_mw: ByInterval
    level_mwh: ByInterval


def clear_day(
    generators: Sequence[Generator],
    consumers: Sequence[Consumer],
    lines: Sequence[Line] = (),
    stores: Sequence[Store] = (),
    *,
    market: MarketName = "carbon_aware",
    carbon_tax: float | None = None,
    solver: SolverName = DEFAULT_SOLVER,
    contracts: Sequence[Contract] = (),
    regions: Mapping[str, str] | None = None,
    interval_minutes: float = 60,
) -> DayClearing:
    """Clear as many intervals together as the limits list, or 24 hours if none is a list.

    A battery moves noon's sun to the evening, and loses a fifth of it:

    >>> day = clear_day(
    ...     [
    ...         Generator("solar", max_mw=[30, 0], cost=0, emission_factor=0),
    ...         Generator("gas", max_mw=20, cost=40, emission_factor=0.5),
    ...     ],
    ...     [Consumer("town", max_mw=10, utility=100, carbon_cost=20)],
    ...     stores=[Store("battery", power_mw=10, energy_mwh=10, round_trip_efficiency=0.8)],
    ... )
    >>> day.discharge_mw, day.dispatch_mw["gas"], day.emissions_t
    ({'battery': [0.0, 8.0]}, [0.0, 2.0], 1.0)

    Raises:
        InputError: As `clear_interval` does, and for lists of different lengths.
    """
    require_one_of("solver", solver, get_args(SolverName))
    if not 0 < interval_minutes <= 1440:
        raise InputError(f"interval_minutes is {interval_minutes}. Give up to 1440, such as 60.")
    members: list[Generator | Consumer] = [*generators, *consumers]
    listed = [np.size(mw) for m in members for mw in (m.min_mw, m.max_mw) if np.ndim(mw)]
    hours = interval_minutes / 60
    count = max(listed, default=round(24 / hours))
    sized = [store for store in stores if store.power_mw and store.energy_mwh]
    system, limits = to_arrays(
        *(generators, consumers, lines),
        stores=sized,
        contracts=contracts,
        regions=regions,
        intervals=count,
        interval_h=hours,
    )
    outcome = Clearer(system, named_market(market, carbon_tax), solver).clear(limits)
    totals, cause = outcome.totals(), next(filter(None, outcome.causes), None)

    def tidy(values: Floats) -> Floats:
        return np.round(values, _DECIMALS) + (math.nan if cause else 0.0)

    def named(group: Sequence[Generator | Consumer | Line | Store], rows: Floats) -> ByInterval:
        return {m.name: column.tolist() for m, column in zip(group, tidy(rows).T, strict=True)}

    def stored(name: str) -> ByInterval:
        idle = named(stores, np.zeros((count, len(stores))))
        return idle | (
            named(sized, getattr(outcome.ledger.tanks, name).sum(axis=2)) if sized else {}
        )

    return DayClearing(
        status="infeasible" if cause else "optimal",
        cause=cause,
        welfare_usd=float(tidy(totals.welfare_usd.sum() * hours)),
        emissions_t=float(tidy(totals.emissions_t.sum() * hours)),
        generation_cost_usd=float(tidy(totals.generation_cost_usd.sum() * hours)),
        dispatch_mw=named(generators, outcome.dispatch_mw),
        demand_mw=named(consumers, outcome.demand_mw),
        generator_price=named(generators, outcome.generator_price),
        consumer_price=named(consumers, outcome.consumer_price),
        consumer_emissions_t=named(consumers, outcome.consumer_emissions_t() * hours),
        flow_mw=named(lines, outcome.flow_mw),
        shadow_price=named(lines, outcome.shadow_price),
        charge_mw=stored("charge_mw"),
        discharge_mw=stored("discharge_mw"),
        level_mwh=stored("level_mwh"),
    )
