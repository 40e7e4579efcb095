"""Clear a batch of days. It takes and gives plain values, so it can run on any machine."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.accounts.rates import carbon_accounts
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Market, SolverName
from carbonclear.study.system import limits_from, system_from
from carbonclear.study.tables import result_tables
from carbonclear.warehouse.studies import Block


@dataclass(frozen=True)
class Batch:
    """Some days, with the inputs of just those days."""

    blocks: list[Block]
    inputs: Inputs
    markets: list[Market]
    solver: SolverName
    with_accounts: bool = False


@dataclass(frozen=True)
class ClearedBatch:
    """The days' rows in all markets, as Parquet for each `results` table."""

    blocks: list[Block]
    tables: dict[str, bytes]


def clear_tables(batch: Batch) -> dict[str, pl.DataFrame]:
    return next(clear_in_parts(batch, len(batch.inputs.series)))[1]


def clear_in_parts(
    batch: Batch, intervals: int
) -> Iterator[tuple[Inputs, dict[str, pl.DataFrame]]]:
    """The inputs and the `results` tables of so many intervals at a time."""
    system = system_from(batch.inputs)
    clearers = [Clearer(system, market, batch.solver) for market in batch.markets]
    for series in batch.inputs.series.iter_slices(intervals):
        inputs = replace(batch.inputs, series=series)
        yield inputs, _clear_markets(inputs, clearers, batch.with_accounts)


def _clear_markets(
    inputs: Inputs, clearers: list[Clearer], with_accounts: bool
) -> dict[str, pl.DataFrame]:
    limits, by_market = limits_from(inputs), []
    for clearer in clearers:
        outcome = clearer.clear(limits)
        accounts = carbon_accounts(outcome, limits) if with_accounts else None
        by_market.append(result_tables(inputs, outcome, accounts))
    return {name: pl.concat(tables[name] for tables in by_market) for name in by_market[0]}


def clear_batch(batch: Batch) -> ClearedBatch:
    return ClearedBatch(batch.blocks, {n: as_parquet(t) for n, t in clear_tables(batch).items()})


def as_parquet(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.write_parquet(buffer, compression="lz4", statistics=False)
    return buffer.getvalue()
