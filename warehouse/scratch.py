"""A database in memory, where the real checks test results that will not be stored."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import get_args

import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.system import MarketName
from carbonclear.warehouse.checks import verdict_queries
from carbonclear.warehouse.connection import Warehouse, connect, quoted
from carbonclear.warehouse.definitions import SCHEMAS, definitions
from carbonclear.warehouse.draft import limit_memory
from carbonclear.warehouse.inputs import GRID_TABLES, write_series
from carbonclear.warehouse.schema import create_tables

_NAME_COLUMN = re.compile(
    r"^( +(?:from_|to_|min_|max_)?"
    r"(study|market|(?:bus|branch|generator|consumer|series)_id) )VARCHAR",
    re.MULTILINE,
)


@dataclass(frozen=True)
class ScratchStudy:
    """Inputs with the rows of `inputs.markets`, and the rows of each `results` table."""

    name: str
    inputs: Inputs
    markets: pl.DataFrame
    results: dict[str, pl.DataFrame]


class _Scratch(Warehouse):
    """Gives names as text, like any warehouse, though it holds them as enums."""

    def frame(self, query: str, **parameters: object) -> pl.DataFrame:
        return super().frame(query, **parameters).cast({pl.Categorical: pl.String})


@contextmanager
def scratch_database() -> Iterator[Warehouse]:
    with connect(None, read_only=False) as opened:
        scratch = _Scratch(opened.connection)
        limit_memory(scratch)
        scratch.execute("SET threads = 1")  # each worker has a database of its own
        create_tables(scratch, SCHEMAS)
        for definition in definitions():
            if definition.kind == "VIEW":
                scratch.execute(definition.statement)
        yield scratch


def fill_scratch(scratch: Warehouse, studies: Sequence[ScratchStudy]) -> None:
    """Replace all rows with these studies', which must have the same participants and grid."""
    enums = _enums(studies)
    for definition in definitions():
        if definition.kind == "TABLE":
            statement = _NAME_COLUMN.sub(lambda c: c[1] + enums[c[2]], definition.statement)
            scratch.execute(statement.replace("CREATE", "CREATE OR REPLACE", 1))
    by_study = [_tables(study) for study in studies]
    for table in by_study[0]:
        scratch.insert(table, pl.concat(tables[table] for tables in by_study))
    for study in studies:
        write_series(scratch, study.name, study.inputs.series)


def check_scratch(scratch: Warehouse) -> pl.DataFrame:
    """Every check's verdict, by study, market and day."""
    return pl.concat(map(scratch.frame, verdict_queries(scratch, by="study, market")))


def sum_payments(scratch: Warehouse) -> pl.DataFrame:
    """Each participant's settlement over all intervals, by study and market."""
    return scratch.frame(
        """
        WITH sums AS (
            SELECT
                study, market, role, participant_id,
                sum(energy_mwh) AS energy_mwh,
                sum(payment_usd) AS payment_usd,
                sum(surplus_usd) AS surplus_usd
            FROM analytics.settlement
            GROUP BY ALL
        ),
        carbon_terms AS (
            SELECT
                study, market, 'consumer' AS role, consumer_id AS participant_id,
                carbon_cost AS term
            FROM analytics.market_bids
            UNION ALL
            SELECT study, market, 'generator', generator_id, emission_factor
            FROM inputs.generators JOIN inputs.markets USING (study)
        )
        SELECT sums.*, term > 0 AS has_carbon_term
        FROM sums JOIN carbon_terms USING (study, market, role, participant_id)
        """
    )


def _enums(studies: Sequence[ScratchStudy]) -> dict[str, str]:
    """A type for each kind of name. The checks join enums over twice as fast as text."""
    inputs = studies[0].inputs
    names: dict[str, Sequence[str] | pl.Series] = {
        "study": [study.name for study in studies],
        "market": get_args(MarketName),
        "bus_id": inputs.buses["bus_id"],
        "branch_id": inputs.branches["branch_id"],
        "generator_id": inputs.generators["generator_id"],
        "consumer_id": inputs.consumers["consumer_id"],
        "series_id": inputs.series.columns[1:],
    }
    return {
        kind: f"ENUM ({', '.join(map(quoted, values))})" if len(values) else "VARCHAR"
        for kind, values in names.items()
    }


def _tables(study: ScratchStudy) -> dict[str, pl.DataFrame]:
    inputs = study.inputs
    days = inputs.series.group_by(day=pl.col("interval_start").dt.date()).len("intervals")
    record = {
        "settings": "",
        "interval_minutes": inputs.interval_minutes,
        "source_intervals": len(inputs.series),
        "created_at": inputs.series["interval_start"].head(1),
    }
    tables = {
        "meta.studies": pl.DataFrame(record),
        "meta.blocks": days.with_columns(sha256=pl.lit(""), run_id=pl.lit("")),
        "inputs.markets": study.markets,
        **{f"inputs.{t}": getattr(inputs, t).with_row_index("position") for t in GRID_TABLES},
        **{f"results.{name}": rows for name, rows in study.results.items()},
    }
    name = pl.lit(study.name, dtype=pl.Categorical)
    return {table: rows.with_columns(study=name) for table, rows in tables.items()}
