"""Expectations on a bids file."""

import polars as pl

from carbonclear.quality.network import known_bus
from carbonclear.quality.suite import (
    Rule,
    Suite,
    between,
    empty,
    filled,
    has_rows,
    positive,
    unique,
)
from carbonclear.sources.building.demand import IS_NEW, flexibility
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table

# Lets three consumers write 0.33 each, and still catches a forgotten one.
_SHARE_ROUNDING = 0.0101
_BUSES_LISTED = 60


def bids_suite(source: Source, scenario: Scenario, bids: Table) -> Suite:
    """Keys, buses, ranges, and the shares of each bus's load."""
    low, high = flexibility(scenario)
    share = pl.when(~IS_NEW).then(pl.col("share").fill_null(1.0))
    has_load = pl.col("bus_id").is_in(baseline_loads(source)["bus_id"].implode())
    is_on_grid = pl.col("bus_id").is_in(source.buses.frame["bus_id"].implode())
    for_a_load = pl.any_horizontal(
        pl.col("share", "flexibility_min", "flexibility_max").is_not_null()
    )
    consumer = pl.col("consumer_id")
    batch = bids.frame.with_columns(
        total_share=pl.when(~IS_NEW).then(share.sum().over("bus_id")),
        lowest_limit=pl.when(IS_NEW).then(pl.min_horizontal("min_mw", "max_mw")).otherwise(low),
        limit_range=pl.when(IS_NEW).then(pl.col("max_mw") - pl.col("min_mw")).otherwise(high - low),
        mixed_kinds=pl.when(
            pl.when(IS_NEW).then(for_a_load).otherwise(pl.col("min_mw").is_not_null())
        ).then(consumer),
        reserved_name=pl.when(consumer.str.contains("^(shunt|generator)/")).then(consumer),
        idle_bid=pl.when(~IS_NEW, ~has_load, is_on_grid).then("bus_id"),
    )
    rules = [
        Rule(has_rows(), "at least one bid", "Add a row for each consumer."),
        known_bus(source, "bus_id"),
        Rule(
            unique("consumer_id"),
            "one bid for each consumer",
            "Remove the repeats, or name each bid at the bus in a column 'consumer'.",
            column="name" if "name" in bids.headers else "bus_id",
        ),
        Rule(between("carbon_cost", low=0), "no negative carbon cost", "Give 0 for no preference."),
        Rule(
            between("total_share", 1 - _SHARE_ROUNDING, 1 + _SHARE_ROUNDING),
            "shares of each bus's load that add up to 1",
            "Give each consumer at the bus a 'share', or a 'max_mw' if it adds to the bus's load.",
            column="share",
            shown=pl.format("bus {} has {} in all", "bus_id", pl.col("total_share").round(4)),
        ),
        Rule(
            empty("idle_bid"),
            "a load at each bid's bus",
            "Correct the bus, or give a 'max_mw' to add a new consumer there.",
            "warning",
            column="bus_id",
            outcome="# [bid is|bids are] left out, since [its bus has|their buses have] no load",
        ),
    ]
    if bids.headers.keys() - {"bus_id", "utility", "carbon_cost"}:
        rules += _optional_column_rules()
    return Suite("bids", batch, rules, bids)


def loads_suite(source: Source) -> Suite | None:
    """That every load has a bid. Drawn bids always do."""
    loads = baseline_loads(source)
    if source.bids is None:
        if loads.height:
            return None
        rule = Rule(has_rows(), "at least one load", "Give a bus a load, or add a bids file.")
        return Suite("loads", loads, [rule], source.buses)
    bidding = source.bids.frame.filter(~IS_NEW)["bus_id"].implode()
    batch = loads.with_columns(
        line=None, bid=pl.when(pl.col("bus_id").is_in(bidding)).then("bus_id")
    )
    rule = Rule(
        filled("bid"),
        "a bid for every bus with a load",
        _bids_to_add,
        column="bus_id",
        shown=pl.format("bus {} has none", "bus_id"),
    )
    return Suite("loads", batch, [rule], source.bids)


def _optional_column_rules() -> list[Rule]:
    consumer = pl.col("consumer_id")
    return [
        Rule(positive("share"), "a positive share", "Remove a consumer that has no share."),
        Rule(
            between("lowest_limit", low=0),
            "no negative limit or flexibility",
            "Give 0 for a consumer that may switch off.",
            shown=pl.format("{}: {}", consumer, "lowest_limit"),
        ),
        Rule(
            between("limit_range", low=0),
            "a maximum no less than the minimum",
            "Correct the limits. An empty flexibility takes the scenario's value.",
            shown=consumer,
        ),
        Rule(
            empty("mixed_kinds"),
            "either MW limits or a part of the bus's load",
            "A new consumer has max_mw and perhaps min_mw. Any other may have a share and "
            "flexibility. Clear the cells that do not apply.",
        ),
        Rule(
            empty("reserved_name"),
            "names that do not start with 'shunt/' or 'generator/'",
            "Rename the consumer; those names are for parts of the grid.",
            column="name",
        ),
    ]


def _bids_to_add(failing: pl.DataFrame) -> str:
    buses = ", ".join(failing["bus_id"][:_BUSES_LISTED])
    more = " and more" if failing.height > _BUSES_LISTED else ""
    return f"Add rows for buses {buses}{more}. 'carbonclear bids' writes a whole file to edit."
