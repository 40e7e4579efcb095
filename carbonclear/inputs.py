"""A study's validated inputs: the frames that become the tables of the `inputs` schema."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime

import polars as pl

# A snapshot has no date, and a key cannot be null.
SNAPSHOT_START = datetime(2000, 1, 1)

BUSES = pl.Schema(
    {
        "bus_id": pl.String(),
        "name": pl.String(),
        "area": pl.String(),
        "latitude": pl.Float64(),
        "longitude": pl.Float64(),
    }
)

# An AC branch carries susceptance × (angle at from − angle at to − phase shift).
# A DC branch has neither, and carries any flow within its limits. No limit is ±infinity.
BRANCHES = pl.Schema(
    {
        "branch_id": pl.String(),
        "source_row": pl.Int32(),
        "kind": pl.String(),
        "from_bus_id": pl.String(),
        "to_bus_id": pl.String(),
        "susceptance_mw_per_rad": pl.Float64(),
        "phase_shift_rad": pl.Float64(),
        "min_flow_mw": pl.Float64(),
        "max_flow_mw": pl.Float64(),
    }
)

# In an interval the maximum is the lesser of max_mw and the maximum's series. The minimum is the
# minimum's series, or min_mw without one, and never above that interval's maximum.
GENERATORS = pl.Schema(
    {
        "generator_id": pl.String(),
        "bus_id": pl.String(),
        "fuel": pl.String(),
        "emission_factor": pl.Float64(),
        "min_mw": pl.Float64(),
        "max_mw": pl.Float64(),
        "min_series_id": pl.String(),
        "max_series_id": pl.String(),
        "fixed_cost_usd_per_h": pl.Float64(),
    }
)

# Every generator has at least one step. Its steps join up from 0 to max_mw and never get cheaper.
OFFER_STEPS = pl.Schema(
    {
        "generator_id": pl.String(),
        "from_mw": pl.Float64(),
        "to_mw": pl.Float64(),
        "cost_usd_per_mwh": pl.Float64(),
    }
)

# In an interval the minimum is min_mw + min_share × series, and the maximum likewise.
# Kinds: "load" (part of a bus's load), "new" (own limits), "shunt" (fixed shunt conductance) and
# "generator" (a generator's range below zero, whose utility counts as avoided generation cost).
CONSUMERS = pl.Schema(
    {
        "consumer_id": pl.String(),
        "bus_id": pl.String(),
        "kind": pl.String(),
        "utility": pl.Float64(),
        "carbon_cost": pl.Float64(),
        "min_mw": pl.Float64(),
        "max_mw": pl.Float64(),
        "series_id": pl.String(),
        "min_share": pl.Float64(),
        "max_share": pl.Float64(),
    }
)


# The tables below are empty unless the scenario turns their extension on.
STORAGE = pl.Schema(
    {
        "storage_id": pl.String(),
        "bus_id": pl.String(),
        "max_charge_mw": pl.Float64(),
        "max_discharge_mw": pl.Float64(),
        "energy_mwh": pl.Float64(),
        "charge_efficiency": pl.Float64(),
        "discharge_efficiency": pl.Float64(),
        "cost_usd_per_mwh": pl.Float64(),
    }
)
# Limits like those of CONSUMERS, on the same series, which only the day's mean must meet.
DAILY_ENERGY = pl.Schema(
    {
        "consumer_id": pl.String(),
        "min_mw": pl.Float64(),
        "max_mw": pl.Float64(),
        "min_share": pl.Float64(),
        "max_share": pl.Float64(),
    }
)
RAMPS = pl.Schema({"generator_id": pl.String(), "ramp_mw": pl.Float64()})
CONTRACTS = pl.Schema(
    {
        "consumer_id": pl.String(),
        "generator_id": pl.String(),
        "share": pl.Float64(),
        "strike_price": pl.Float64(),
        "is_deliverable": pl.Boolean(),
    }
)
REGIONS = pl.Schema({"bus_id": pl.String(), "region": pl.String(), "island": pl.Int32()})
# In an interval every step of the generator costs scale × the series more.
COST_SERIES = pl.Schema(
    {"generator_id": pl.String(), "series_id": pl.String(), "scale": pl.Float64()}
)
# While it is on, a unit gives at least min_mw, and costs its offer steps and on_cost_usd_per_h.
COMMITMENT = pl.Schema(
    {
        "generator_id": pl.String(),
        "min_mw": pl.Float64(),
        "on_cost_usd_per_h": pl.Float64(),
        "start_cost_usd": pl.Float64(),
        "min_up_intervals": pl.Int64(),
        "min_down_intervals": pl.Int64(),
    }
)

GRID_TABLES = ("buses", "branches", "generators", "offer_steps", "consumers")
EXTENSION_TABLES = (
    "storage",
    "daily_energy",
    "ramps",
    "contracts",
    "regions",
    "cost_series",
    "commitment",
)


@dataclass(frozen=True)
class Inputs:
    """Everything that clearing needs, with the scenario's settings already applied.

    Rows are in an order that does not depend on their order in the files.

    Attributes:
        series: `interval_start` in rising order, then one column for each series that a
            generator or consumer names. A snapshot has one row, at `SNAPSHOT_START`.
        interval_minutes: The length of every interval; 60 for a snapshot.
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

    def extensions(self) -> dict[str, pl.DataFrame]:
        """The extensions' tables that have rows."""
        return {name: getattr(self, name) for name in EXTENSION_TABLES if len(getattr(self, name))}

    def tables(self) -> dict[str, pl.DataFrame]:
        """All that stays the same from one interval to the next."""
        return {name: getattr(self, name) for name in GRID_TABLES} | self.extensions()

    @property
    def clears_whole_days(self) -> bool:
        return bool(len(self.storage) or len(self.daily_energy) or len(self.ramps))

    @property
    def width(self) -> int:
        """About how many rows of results one interval of one market gives."""
        return sum(map(len, (self.generators, self.consumers, self.buses, self.branches)))

    def on_days(self, days: Sequence[date]) -> "Inputs":
        wanted = pl.Series(days, dtype=pl.Date).implode()
        series = self.series.filter(pl.col("interval_start").dt.date().is_in(wanted))
        return replace(self, series=series)

    def at(self, starts: Sequence[datetime]) -> "Inputs":
        wanted = pl.Series(starts, dtype=self.series["interval_start"].dtype).implode()
        return replace(self, series=self.series.filter(pl.col("interval_start").is_in(wanted)))
