"""A study's validated inputs: the frames that become the tables of the `inputs` schema."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

import polars as pl

from carbonclear.declarations import BUILT_IN_TABLES, input_tables, schema_of, with_defaults

# A snapshot has no date, and a key cannot be null.
SNAPSHOT_START = datetime(2000, 1, 1)

# Series that say when an interval is. Each is absent where its default holds.
WEIGHT = "clock/weight_h"  # the hours of the study that it stands for. Default: interval_minutes
LENGTH = "clock/length_h"  # how long it lasts. Default: its weight
UTC_OFFSET = "clock/utc_offset_h"  # what the local clock adds to interval_start. Default: 0

BUSES = schema_of("inputs.buses")
BRANCHES = schema_of("inputs.branches")
GENERATORS = schema_of("inputs.generators")
OFFER_STEPS = schema_of("inputs.offer_steps")
CONSUMERS = schema_of("inputs.consumers")
STORAGE = schema_of("inputs.storage")
DAILY_ENERGY = schema_of("inputs.daily_energy")
RAMPS = schema_of("inputs.ramps")
CONTRACTS = schema_of("inputs.contracts")
REGIONS = schema_of("inputs.regions")
COST_SERIES = schema_of("inputs.cost_series")
COMMITMENT = schema_of("inputs.commitment")

GRID_TABLES = ("buses", "branches", "generators", "offer_steps", "consumers")
# Each is empty unless the scenario turns its component on.
EXTENSION_TABLES = tuple(name for name in input_tables() if name not in GRID_TABLES)


@dataclass(frozen=True)
class Inputs:
    """Everything that clearing needs, with the scenario's settings already applied.

    Rows are in an order that does not depend on their order in the files. `sql/inputs/` declares
    and describes the columns. A frame that lacks an optional one gets its default.

    Attributes:
        series: `interval_start` in rising order, then one column for each series that a
            table names. A snapshot has one row, at `SNAPSHOT_START`.
        interval_minutes: The length of every interval; 60 for a snapshot.
        others: The tables that have no attribute of their own. Use `table` and `with_tables`.
    """

    buses: pl.DataFrame
    branches: pl.DataFrame
    generators: pl.DataFrame
    offer_steps: pl.DataFrame
    consumers: pl.DataFrame
    series: pl.DataFrame
    interval_minutes: int
    storage: pl.DataFrame = field(default_factory=STORAGE.to_frame)
    daily_energy: pl.DataFrame = field(default_factory=DAILY_ENERGY.to_frame)
    ramps: pl.DataFrame = field(default_factory=RAMPS.to_frame)
    contracts: pl.DataFrame = field(default_factory=CONTRACTS.to_frame)
    regions: pl.DataFrame = field(default_factory=REGIONS.to_frame)
    cost_series: pl.DataFrame = field(default_factory=COST_SERIES.to_frame)
    commitment: pl.DataFrame = field(default_factory=COMMITMENT.to_frame)
    others: Mapping[str, pl.DataFrame] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in BUILT_IN_TABLES:
            object.__setattr__(self, name, with_defaults(f"inputs.{name}", getattr(self, name)))
        others = {name: with_defaults(f"inputs.{name}", t) for name, t in self.others.items()}
        object.__setattr__(self, "others", others)

    def table(self, name: str) -> pl.DataFrame:
        """Any table of `sql/inputs/`. It is empty if its component is off."""
        frame = getattr(self, name) if name in BUILT_IN_TABLES else self.others.get(name)
        return schema_of(f"inputs.{name}").to_frame() if frame is None else frame

    def with_tables(self, **tables: pl.DataFrame) -> "Inputs":
        """A copy with these tables in place of its own."""
        named: dict[str, Any] = {name: t for name, t in tables.items() if name in BUILT_IN_TABLES}
        others = {name: t for name, t in tables.items() if name not in BUILT_IN_TABLES}
        return replace(self, **named, others={**self.others, **others})

    def extensions(self) -> dict[str, pl.DataFrame]:
        """The extensions' tables that have rows."""
        given = [
            name for name in EXTENSION_TABLES if name in BUILT_IN_TABLES or name in self.others
        ]
        return {name: table for name in given if len(table := self.table(name))}

    def tables(self) -> dict[str, pl.DataFrame]:
        """All that stays the same from one interval to the next."""
        return {name: self.table(name) for name in GRID_TABLES} | self.extensions()

    @property
    def clears_whole_days(self) -> bool:
        return bool(len(self.storage) or len(self.daily_energy) or len(self.ramps))

    @property
    def width(self) -> int:
        """About how many rows of results one interval of one market gives."""
        # AC flow has two more tables by bus and two by branch, which its checks hold at once.
        with_ac = 2 * (len(self.table("ac_buses")) + len(self.table("ac_branches")))
        return sum(map(len, (self.generators, self.consumers, self.buses, self.branches))) + with_ac

    @property
    def links_days(self) -> bool:
        """Whether a day starts from the state that the day before left."""
        return bool(len(self.commitment) or len(self.table("windows")))

    @property
    def clock(self) -> pl.DataFrame:
        """`interval_start`, `local_start`, `day`, `weight_h` and `length_h` of each interval."""

        def given(name: str, default: pl.Expr) -> pl.Expr:
            return pl.col(name) if name in self.series.columns else default

        weight_h = given(WEIGHT, pl.lit(self.interval_minutes / 60))
        offset = pl.duration(minutes=(given(UTC_OFFSET, pl.lit(0.0)) * 60).round().cast(pl.Int64))
        local_start = pl.col("interval_start") + offset
        return self.series.select(
            "interval_start",
            local_start=local_start,
            day=local_start.dt.date(),
            weight_h=weight_h,
            length_h=given(LENGTH, weight_h),
        )

    @property
    def days(self) -> list[date]:
        """The local days that the series touch, in order."""
        return self.clock["day"].unique(maintain_order=True).to_list()

    def on_days(self, days: Sequence[date]) -> "Inputs":
        wanted = pl.Series(days, dtype=pl.Date).implode()
        return replace(self, series=self.series.filter(self.clock["day"].is_in(wanted)))

    def at(self, starts: Sequence[datetime]) -> "Inputs":
        wanted = pl.Series(starts, dtype=self.series["interval_start"].dtype).implode()
        return replace(self, series=self.series.filter(pl.col("interval_start").is_in(wanted)))
