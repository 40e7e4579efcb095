"""A database in memory, where the real checks test a batch before it is stored."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import get_args

import polars as pl

from carbonclear.declarations import schema_of
from carbonclear.inputs import Inputs
from carbonclear.market.system import MarketName
from carbonclear.warehouse.checks import check_names, verdict_query
from carbonclear.warehouse.connection import Warehouse, connect, quoted
from carbonclear.warehouse.days import has_local_times
from carbonclear.warehouse.definitions import SCHEMAS, Definition, idle_components, needed_for
from carbonclear.warehouse.draft import limit_memory
from carbonclear.warehouse.inputs import long_series

_NAME_COLUMN = (
    r"(?:from_|to_|min_|max_|other_)?"
    r"(study|market|region|(?:bus|branch|generator|consumer|series)_id)"
)
# Several checks read each of these sums of the results, so a batch computes them once.
_COMPUTED_ONCE = (
    "analytics.pool_assignment",
    "analytics.supply_classes",
    "analytics.demand_classes",
    "analytics.storage_results",
    "analytics.contract_results",
    "analytics.transfer_results",
    "analytics.interval_rents",
    "analytics.side_payments",
)
_VERDICTS = pl.Schema({"study": pl.String(), **schema_of("meta.check_results")})

_PAYMENTS = """
    WITH sums AS (
        SELECT
            study, market, role, participant_id,
            sum(energy_mwh) AS energy_mwh,
            sum(payment_usd) AS payment_usd,
            sum(surplus_usd) AS surplus_usd
        FROM analytics.positions
        GROUP BY ALL
        UNION ALL
        -- A link is paid its cost. What it earns beyond that is congestion rent.
        SELECT
            study, market, 'link', branch_id::VARCHAR,
            sum(flow_mw * duration_h), sum(link_cost_usd_per_h * duration_h), 0
        FROM analytics.link_results JOIN analytics.clock USING (study, market, interval_start)
        GROUP BY ALL
    ),
    carbon_terms AS (
        SELECT study, market, 'consumer' AS role, consumer_id AS participant_id, carbon_cost AS term
        FROM analytics.market_bids
        UNION ALL
        SELECT study, market, 'generator', generator_id, emission_factor
        FROM inputs.generators JOIN inputs.markets USING (study)
    )
    SELECT sums.*, coalesce(term > 0, false) AS has_carbon_term
    FROM sums LEFT JOIN carbon_terms USING (study, market, role, participant_id)
"""


@dataclass(frozen=True)
class ScratchStudy:
    """Inputs with the rows of `inputs.markets`, and the rows of each `results` table."""

    name: str
    inputs: Inputs
    markets: pl.DataFrame
    results: dict[str, pl.DataFrame]


class Scratch(Warehouse):
    """Holds names as enums, which the checks join over twice as fast as text."""

    def __init__(self, opened: Warehouse) -> None:
        super().__init__(opened.connection)
        self._names: dict[str, list[str]] = {}
        self._given: set[str] = set()
        self._views: set[str] = set()
        self._tables: set[str] = set()

    def frame(self, query: str, **parameters: object) -> pl.DataFrame:
        self._define(Definition("", query).reads)
        return super().frame(query, **parameters).cast({pl.Categorical: pl.String})

    def fill(self, studies: Sequence[ScratchStudy]) -> None:
        """Replace all rows. Every call must give the same studies, participants and grid."""
        if not self._names:
            self._names = _names_in(studies)
            for kind, names in self._names.items():
                self.execute(f"CREATE TYPE {kind}_name AS ENUM ({', '.join(map(quoted, names))})")
        by_study = [_tables(study, pl.Enum(self._names["study"])) for study in studies]
        given = {name for own in by_study for name, rows in own.items() if len(rows)}
        if given != self._given:
            self._given, self._views = given, set()
            for schema in SCHEMAS:
                self.execute(f"DROP SCHEMA IF EXISTS {schema} CASCADE; CREATE SCHEMA {schema}")
        self._tables = set()
        self._define(["checks.names", "checks.tolerances", *given])
        for table in given:
            parts = [own[table] for own in by_study if table in own]
            self._insert(table, pl.concat(parts, how="vertical_relaxed"))

    def verdicts(self) -> pl.DataFrame:
        """Every check's verdict, by study and day."""
        self._define(f"residuals.{name}" for name in check_names(self))
        local_times = has_local_times(self, self._names["study"][0])  # a batch has one clock
        queries = [verdict_query(name, local_times=local_times) for name in check_names(self)]
        rows = [row for query in queries for row in self.rows(query)]
        return pl.DataFrame(rows, _VERDICTS)

    def payments(self) -> pl.DataFrame:
        """Each participant's settlement over all intervals, by study and market."""
        return self.frame(_PAYMENTS)

    def tonnes(self, consumers: Sequence[str]) -> pl.DataFrame:
        return self.frame(
            "SELECT study, consumer_id, sum(emissions_t) AS assigned_t FROM "
            "analytics.consumer_emissions "
            "WHERE consumer_id::VARCHAR IN (SELECT unnest($names)) GROUP BY ALL",
            names=list(consumers),
        )

    def _define(self, names: Iterable[str]) -> None:
        """Create whatever is missing of these tables and views, and of those that they read."""
        from_results = {name for name in self._given if name.startswith("results.")}
        for definition in needed_for(names, without=idle_components(self._given)):
            name = definition.name
            if from_results.intersection(definition.reads):
                from_results.add(name)
            if name in self._tables or name in self._views:
                continue
            statement = definition.statement.replace("CREATE", "CREATE OR REPLACE", 1)
            if definition.kind == "TABLE":
                self.execute(re.sub(rf"(?m)^( +{_NAME_COLUMN} )VARCHAR", r"\1\2_name", statement))
                self._tables.add(name)
            elif name in _COMPUTED_ONCE or name not in from_results:
                # A view of the inputs alone takes longer to plan, in each check, than to compute.
                self.execute(statement.replace("REPLACE VIEW", "REPLACE TABLE", 1))
                self._tables.add(name)
                if name == "analytics.bus_regions":  # its default region made the column text
                    self.execute(f"ALTER TABLE {name} ALTER region TYPE region_name")
            else:
                self.execute(statement)
                self._views.add(name)

    def _insert(self, table: str, rows: pl.DataFrame) -> None:
        """Names go in as their numbers in the enum, which spares a lookup for every cell."""
        kinds = {c: match[1] for c in rows.columns if (match := re.fullmatch(_NAME_COLUMN, c))}
        numbered = rows.with_columns(
            pl.col(column).cast(pl.Enum(self._names[kind])).to_physical()
            for column, kind in kinds.items()
        )
        names = ", ".join(
            f"(enum_range(NULL::{kind}_name)::{kind}_name[])[{column}::BIGINT + 1] AS {column}"
            for column, kind in kinds.items()
        )
        self.connection.register("incoming", numbered.to_arrow())
        self.execute(f"INSERT INTO {table} BY NAME SELECT * REPLACE ({names}) FROM incoming")
        self.connection.unregister("incoming")


@contextmanager
def scratch_database() -> Iterator[Scratch]:
    with connect(None, read_only=False) as opened:
        scratch = Scratch(opened)
        limit_memory(scratch)
        scratch.execute("SET threads = 1")  # each worker has a database of its own
        # It spares reading other days and studies, and a batch has none.
        scratch.execute("SET disabled_optimizers = 'join_filter_pushdown'")
        yield scratch


def _names_in(studies: Sequence[ScratchStudy]) -> dict[str, list[str]]:
    inputs = studies[0].inputs
    names = {
        "study": [study.name for study in studies],
        "market": list(get_args(MarketName)),
        # In order, because the checks compare regions.
        "region": sorted({"all", *(name for s in studies for name in s.inputs.regions["region"])}),
        "bus_id": inputs.buses["bus_id"].to_list(),
        "branch_id": inputs.branches["branch_id"].to_list(),
        "generator_id": inputs.generators["generator_id"].to_list(),
        "consumer_id": inputs.consumers["consumer_id"].to_list(),
        "series_id": inputs.series.columns[1:],
    }
    return {kind: values or ["none"] for kind, values in names.items()}  # no enum is empty


def _tables(study: ScratchStudy, names: pl.Enum) -> dict[str, pl.DataFrame]:
    inputs = study.inputs
    days = inputs.clock.group_by("day").len("intervals")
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
        "inputs.series": long_series(inputs.series),
        **{f"inputs.{t}": rows.with_row_index("position") for t, rows in inputs.tables().items()},
        **{f"results.{name}": rows for name, rows in study.results.items()},
    }
    name = pl.lit(study.name, dtype=names)
    return {table: rows.with_columns(study=name) for table, rows in tables.items()}
