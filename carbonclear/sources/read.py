"""Read every file that a scenario names."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources import layouts, limits
from carbonclear.sources.availability import with_availability, with_ratios_applied
from carbonclear.sources.carbon_price import read_carbon_price
from carbonclear.sources.feeds.days import with_calendar
from carbonclear.sources.feeds.state import Feeds
from carbonclear.sources.germany.read import read_germany
from carbonclear.sources.marginal_costs import with_marginal_costs
from carbonclear.sources.matpower.read import read_matpower
from carbonclear.sources.named_series import with_named_series
from carbonclear.sources.observed import read_observed
from carbonclear.sources.pypsa.read import read_pypsa
from carbonclear.sources.rts.read import read_rts
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.columns import unused_columns
from carbonclear.sources.scenario.sections import GERMAN_GRID, REGION_KINDS, is_matpower, is_pypsa
from carbonclear.sources.source import Files, Source
from carbonclear.sources.stores import split_evenly
from carbonclear.sources.tables.table import Table

__all__ = ["Source", "read_source"]


def read_source(scenario: Scenario, cache: Path | None = None) -> Source:
    """Read the grid, its series, the bids and the emission factors, leaving faults to the gate.

    Args:
        cache: A folder in which feeds keep their files' rows from one run to the next.

    Raises:
        InputError: A file is missing, too large, or holds no table that could be validated.
    """
    files, grid = Files(), scenario.grid
    files.layouts = scenario.columns
    files.notes += unused_columns(scenario.settings())
    files.feeds = Feeds(scenario.feed, cache)
    reader = read_pypsa if is_pypsa(grid.source) else read_rts
    if grid.source == GERMAN_GRID:
        reader = read_germany
    source = (read_matpower if is_matpower(grid.source) else reader)(scenario, files)
    if grid.availability:
        source = with_availability(source, grid, files)
    source = with_ratios_applied(source)
    if grid.marginal_costs:
        source = with_marginal_costs(source, grid, files)
    if scenario.bids.file:
        bids = files.own_table(scenario.bids.file, layouts.BIDS)
        source = replace(source, bids=bids.with_columns(consumer_id=pl.coalesce("name", "bus_id")))
    if grid.emission_factors_file:
        factors = files.own_table(grid.emission_factors_file, layouts.EMISSION_FACTORS)
        source = replace(source, emission_factors=naming_generators(factors, source))
    source = _with_extensions(source, scenario, files)
    _refuse_oversized(source)
    for plugin in scenario.plugins:
        source = plugin.layer("source").read(plugin, source, scenario, files)
    source = read_observed(read_carbon_price(source, scenario, files), scenario, files)
    source = with_calendar(source, scenario, files.feeds.read)
    files.note_other_currencies(scenario.currency)
    return replace(source, files=files.hashes, notes=(*source.notes, *files.notes))


def _with_extensions(source: Source, scenario: Scenario, files: Files) -> Source:
    if scenario.storage.file:
        stores = split_evenly(files.own_table(scenario.storage.file, layouts.STORES))
        source = replace(source, stores=(*source.stores, stores))
    if scenario.storage.inflow:
        names = [name for table in source.stores for name in table.frame["storage_id"].drop_nulls()]
        if not names:
            raise InputError(
                "storage.inflow is set, but there are no stores. Set file or from_grid under "
                "[storage]."
            )
        source = with_named_series(
            source, "inflow", names, scenario.storage.inflow, scenario.grid, files, "stores"
        )
    if scenario.contracts.file:
        contracts = files.own_table(scenario.contracts.file, layouts.CONTRACTS)
        source = replace(source, contracts=naming_generators(contracts, source))
    if (regions := scenario.delivery.regions) and regions not in REGION_KINDS:
        if not ((path := Path(regions)).suffix or path.exists()):
            raise InputError(
                f'delivery.regions is \'{path.name}\'. Give "area", "zone", "bus" or a file.'
            )
        source = replace(source, regions=files.own_table(path, layouts.REGIONS))
    return source


def naming_generators(table: Table, source: Source) -> Table:
    """A MATPOWER case's generators may be named by their row alone."""
    by_row = pl.col("generator_id").str.replace(r"^g?(\d+)$", "G${1}")
    return table.with_columns(generator_id=by_row) if source.format == "matpower" else table


def _refuse_oversized(source: Source) -> None:
    for table, limit, things in (
        (source.buses, limits.MAX_BUSES, "buses"),
        (source.branches, limits.MAX_BRANCHES, "branches"),
        (source.dc_lines, limits.MAX_BRANCHES, "DC lines"),
        (source.generators, limits.MAX_GENERATORS, "generators"),
        (source.emission_factors, limits.MAX_GENERATORS, "generators"),
        (source.bids, limits.MAX_CONSUMERS, "consumers"),
        (source.contracts, limits.MAX_CONTRACTS, "contracts"),
        *((stores, limits.MAX_STORES, "stores") for stores in source.stores),
    ):
        if table:
            limits.refuse_above(limit, table.frame.height, things, table.file)
