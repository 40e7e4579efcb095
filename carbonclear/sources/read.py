"""Read every file that a scenario names."""

from dataclasses import replace

import polars as pl

from carbonclear.sources import layouts, limits
from carbonclear.sources.availability import with_availability, with_ratios_applied
from carbonclear.sources.matpower.read import read_matpower
from carbonclear.sources.rts.read import read_rts
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.scenario.sections import is_matpower
from carbonclear.sources.source import Files, Source

__all__ = ["Source", "read_source"]


def read_source(scenario: Scenario) -> Source:
    """Read the grid, its series, the bids and the emission factors, leaving faults to the gate.

    Raises:
        InputError: A file is missing, too large, or holds no table that could be validated.
    """
    files, grid = Files(), scenario.grid
    source = (read_matpower if is_matpower(grid.source) else read_rts)(grid, files)
    if grid.availability:
        source = with_availability(source, grid, files)
    source = with_ratios_applied(source)
    if scenario.bids.file:
        bids = files.own_table(scenario.bids.file, layouts.BIDS)
        source = replace(source, bids=bids.with_columns(consumer_id=pl.coalesce("name", "bus_id")))
    if grid.emission_factors_file:
        factors = files.own_table(grid.emission_factors_file, layouts.EMISSION_FACTORS)
        if source.format == "matpower":
            by_row = pl.col("generator_id").str.replace(r"^g?(\d+)$", "G${1}")
            factors = factors.with_columns(generator_id=by_row)
        source = replace(source, emission_factors=factors)
    _refuse_oversized(source)
    return replace(source, files=files.hashes, notes=(*source.notes, *files.notes))


def _refuse_oversized(source: Source) -> None:
    for table, limit, things in (
        (source.buses, limits.MAX_BUSES, "buses"),
        (source.branches, limits.MAX_BRANCHES, "branches"),
        (source.dc_lines, limits.MAX_BRANCHES, "DC lines"),
        (source.generators, limits.MAX_GENERATORS, "generators"),
        (source.emission_factors, limits.MAX_GENERATORS, "generators"),
        (source.bids, limits.MAX_CONSUMERS, "consumers"),
    ):
        if table:
            limits.refuse_above(limit, table.frame.height, things, table.file)
