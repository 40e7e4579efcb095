"""A sweep's members, and which of their markets are the same problem."""

import hashlib
import itertools
import json
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.inputs import Inputs
from carbonclear.market.system import Market
from carbonclear.progress import announce
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.study.identity import hashed_rows
from carbonclear.study.markets import markets_of
from carbonclear.sweep.request import SweepRequest, Value, value_text

_ID_DIGITS = 20


@dataclass(frozen=True)
class Member:
    """One draw at one combination of values.

    Attributes:
        seed: None if the bids come from a file.
        values: The swept values as text, in the order of their keys' names.
        clearings: The id of each market's clearing. Equal ids mean equal problems.
    """

    seed: int | None
    values: dict[str, str]
    scenario: Scenario
    inputs: Inputs
    clearings: dict[Market, str]

    @property
    def point(self) -> str:
        return " ".join(f"{key}={value}" for key, value in self.values.items())


def list_members(request: SweepRequest, source: Source, base: Inputs) -> list[Member]:
    """Every draw at every point. `base` is the scenario's own inputs on the sweep's days."""
    keys = sorted(request.axes)
    first_seed = request.scenario.bids.seed
    seeds = range(first_seed, first_seed + (request.draws or 1))
    combinations = list(itertools.product(seeds, *(request.axes[key] for key in keys)))
    # No key that can be varied changes a series. Spooled clearings serve only a like request.
    common = sha256_of([inputs_sha256(base), request.detail, request.scenario.accounts.enabled])
    members: list[Member] = []
    for seed, *values in combinations:
        announce("Listing the members", len(members), len(combinations))
        changes: dict[str, Value] = dict(zip(keys, values, strict=True))
        settings = request.cases[len(members) % len(request.cases)] if request.cases else changes
        scenario = request.scenario.with_values({"bids.seed": seed, **settings})
        inputs = replace(build_inputs(source, scenario), series=base.series)
        member = Member(
            seed=None if scenario.bids.file else scenario.bids.seed,
            values={key: value_text(value) for key, value in changes.items()},
            scenario=scenario,
            inputs=inputs,
            clearings={m: _clearing_id(common, inputs, m) for m in markets_of(scenario)},
        )
        _refuse_crossed_limits(member)
        _refuse_unmet_band(member)
        members.append(member)
    for key in request.vary:
        _refuse_without_effect(key, request.vary[key], members)
    return members


def inputs_sha256(inputs: Inputs) -> str:
    series = inputs.series.select("interval_start", *sorted(inputs.series.columns[1:]))
    values = series.cast({"interval_start": pl.Int64}).to_numpy(order="c").astype("<f8") + 0.0
    return sha256_of(
        [
            [hashed_rows(name, table) for name, table in inputs.tables().items()],
            [inputs.interval_minutes, series.columns, hashlib.sha256(values.data).hexdigest()],
        ]
    )


def sha256_of(values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()


def _clearing_id(common: str, inputs: Inputs, market: Market) -> str:
    """A hash of what the market uses: carbon costs only if it takes them, and only its own tax."""
    consumers = inputs.consumers
    bids = consumers if market.takes_carbon_bids else consumers.drop("carbon_cost")
    grid = {"generators": inputs.generators, "offer_steps": inputs.offer_steps, "consumers": bids}
    tables = [hashed_rows(name, table) for name, table in grid.items()]
    for name, table in inputs.extensions().items():
        tables.append([(name, *row) for row in hashed_rows(name, table)])
    return sha256_of([common, market.name, market.carbon_tax, tables])[:_ID_DIGITS]


def _refuse_crossed_limits(member: Member) -> None:
    """A bids file may give one end of a flexibility, and the gate saw only the scenario's other."""
    crossed = member.inputs.consumers.filter(
        (pl.col("min_mw") > pl.col("max_mw")) | (pl.col("min_share") > pl.col("max_share"))
    )
    if not crossed.is_empty():
        raise InputError(
            f"At {member.point}, the consumer '{crossed['consumer_id'][0]}' has a minimum above "
            f"its maximum. Give both ends of its flexibility in {member.scenario.bids.file}, "
            "or leave out that value."
        )


def _refuse_unmet_band(member: Member) -> None:
    both = member.inputs.daily_energy.join(member.inputs.consumers, "consumer_id", suffix="_now")
    is_unmet = pl.any_horizontal(
        pl.col(f"min_{kind}{one}") > pl.col(f"max_{kind}{other}") + 1e-9
        for kind in ("mw", "share")
        for one, other in (("", "_now"), ("_now", ""), ("", ""))
    )
    for consumer in both.filter(is_unmet)["consumer_id"]:
        raise InputError(
            f"At {member.point}, the hourly limits of the consumer '{consumer}' cannot meet its "
            "daily band. Widen one of them, or leave out that value."
        )


def _refuse_without_effect(key: str, values: list[Value], members: list[Member]) -> None:
    outcomes: dict[str, set[str]] = {}
    for member in members:
        outcomes.setdefault(member.values[key], set()).update(member.clearings.values())
    if len(values) > 1 and len(set(map(frozenset, outcomes.values()))) == 1:
        raise InputError(
            f"--vary {key} has no effect: all its values give the same markets. "
            "Check that the grid has that fuel or those stores, and that no file in the scenario "
            "overrides the key."
        )
