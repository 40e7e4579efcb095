"""Clear a batch of days. It takes and gives plain values, so it can run on any machine."""

import io
from dataclasses import dataclass

import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.accounts import carbon_accounts
from carbonclear.market.clearing import Clearer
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
    system, limits = system_from(batch.inputs), limits_from(batch.inputs)
    by_market = []
    for market in batch.markets:
        outcome = Clearer(system, market, batch.solver).clear(limits)
        accounts = carbon_accounts(outcome, limits) if batch.with_accounts else None
        by_market.append(result_tables(batch.inputs, outcome, accounts))
    return {name: pl.concat(tables[name] for tables in by_market) for name in by_market[0]}


def clear_batch(batch: Batch) -> ClearedBatch:
    return ClearedBatch(batch.blocks, {n: as_parquet(t) for n, t in clear_tables(batch).items()})


def as_parquet(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.write_parquet(buffer, compression="lz4", statistics=False)
    return buffer.getvalue()
