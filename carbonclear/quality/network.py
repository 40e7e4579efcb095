"""Expectations on buses, branches and DC lines."""

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from carbonclear.quality.suite import (
    Rule,
    Suite,
    among,
    between,
    empty,
    has_rows,
    positive,
    sized,
    unique,
)
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.limits import MAX_MAGNITUDE
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table


def buses_suite(source: Source) -> Suite:
    """Keys, loads and the connection of the network."""
    loads = baseline_loads(source)
    constant = loads.filter(pl.col("series_id").is_null())["bus_id"].to_list()
    batch = source.buses.frame.with_columns(
        cut_off_bus=pl.when(_is_cut_off(source)).then("bus_id"),
        constant_load=pl.when(pl.col("bus_id").is_in(constant)).then("bus_id"),
    )
    is_rts = source.format == "rts-gmlc"
    injection = sized(
        "# negative [load|loads] ({}) [is|are] cleared as fixed supply, with no cost or emissions",
        "load_mw",
    )
    islands = sized("# [bus|buses] ({} of load) [is|are] cut off from the main grid", "load_mw")
    rules = [
        Rule(has_rows(), "at least one bus", "Add a row for each bus."),
        Rule(unique("bus_id"), "a different id for each bus", "Rename or remove the repeats."),
        Rule(
            between("load_mw", low=0),
            "no negative load",
            "Enter supply as a generator."
            if is_rts
            else "Such supply follows a load profile, but not demand.scale. To give it a cost or "
            "emissions, enter it as a generator.",
            "error" if is_rts else "warning",
            outcome="" if is_rts else injection,
        ),
        Rule(
            empty("cut_off_bus"),
            "a connected network",
            "No branch leads from these buses to the rest. Add one, or remove them."
            if is_rts
            else "Each island must balance by itself. Add a branch if that is not meant.",
            "error" if is_rts else "warning",
            column="bus_id",
            outcome="" if is_rts else islands,
        ),
    ]
    if batch["shunt_mw"].fill_null(0).abs().sum():
        advice = "Set GS to 0 to leave a shunt out."
        rules.append(
            Rule(
                between("shunt_mw", 0, 0),
                "no shunt conductance",
                advice,
                "warning",
                outcome=sized(
                    "# [shunt|shunts] ({}) [is|are] cleared as fixed demand, or if negative as "
                    "fixed supply",
                    "shunt_mw",
                ),
            )
        )
    if source.series.links and source.format != "pypsa":
        advice = "Add a series for their area, or for the whole system, if the load should vary."
        expects = "a series for each load"
        rules.append(
            Rule(
                empty("constant_load"),
                expects,
                advice,
                "warning",
                column="bus_id",
                outcome=sized(
                    "# [load|loads] ({}) [has|have] no series, and [is|are] the same in every "
                    "interval",
                    "load_mw",
                ),
            )
        )
    return Suite("buses", batch, rules, source.buses)


def branches_suite(source: Source) -> Suite:
    """Keys, ends, reactances and ratings."""
    batch = source.branches.frame.with_columns(reactance_size=pl.col("reactance").abs())
    rules = [
        *_end_rules(source),
        Rule(
            # PyPSA's are per unit on 1 MVA, in which a short line's is tiny.
            positive("reactance_size")
            if source.format == "pypsa"
            else between("reactance_size", low=1 / MAX_MAGNITUDE),
            "a reactance other than zero",
            "Give a small one such as 0.0001, or merge the two buses.",
            column="reactance",
        ),
        Rule(
            # To PyPSA a rating of zero means no capacity, and elsewhere often no limit.
            between("rating_mw", low=0) if source.format == "pypsa" else positive("rating_mw"),
            "a positive rating",
            "Give its limit in MW, or nothing for none.",
        ),
        Rule(between("tap", low=0), "no negative tap ratio", "Give 0 or 1 for a line."),
    ]
    if source.format == "rts-gmlc" and batch["rating_mw"].is_infinite().any():
        advice, shown = "Fill in the rating of each branch that can congest.", pl.col("branch_id")
        limited = between("rating_mw", high=MAX_MAGNITUDE)
        rules.append(
            Rule(
                limited,
                "a rating for each branch",
                advice,
                "warning",
                shown=shown,
                outcome="# [branch has|branches have] no rating, and can carry any flow",
            )
        )
    return Suite("branches", _with_loops(batch), rules, source.branches)


def dc_lines_suite(source: Source, lines: Table) -> Suite:
    """Keys, ends and limits."""
    low, high = pl.col("min_flow_mw"), pl.col("max_flow_mw")
    ac_ids = source.branches.frame["branch_id"].to_list()
    batch = lines.frame.with_columns(
        flow_range_mw=(high - low).fill_nan(-1),
        taken_id=pl.when(pl.col("branch_id").is_in(ac_ids)).then("branch_id"),
    )
    rules = [
        *_end_rules(source),
        Rule(empty("taken_id"), "ids that no AC branch has", "Rename it.", column="branch_id"),
        Rule(
            between("flow_range_mw", low=0),
            "a highest flow no less than the lowest",
            "Correct the line's limits.",
            column="max_flow_mw",
            shown=pl.format("from {} to {} MW", low, high),
        ),
    ]
    return Suite("dc_lines", _with_loops(batch), rules, lines)


def known_bus(source: Source, column: str) -> Rule:
    """The column names a bus of the grid."""
    return Rule(
        among(column, source.buses.frame["bus_id"]),
        f"a bus that is in {source.buses.file}",
        "Correct the bus, or add it to the grid.",
    )


def _with_loops(branches: pl.DataFrame) -> pl.DataFrame:
    is_loop = pl.col("from_bus_id") == pl.col("to_bus_id")
    return branches.with_columns(looped_bus=pl.when(is_loop).then("to_bus_id"))


def _end_rules(source: Source) -> list[Rule]:
    return [
        Rule(
            unique("branch_id"), "a different id for each branch", "Rename or remove the repeats."
        ),
        known_bus(source, "from_bus_id"),
        known_bus(source, "to_bus_id"),
        Rule(empty("looped_bus"), "two different ends", "Correct one end.", column="to_bus_id"),
    ]


def _is_cut_off(source: Source) -> pl.Series:
    """Whether each bus lies outside the largest connected part."""
    buses = source.buses.frame["bus_id"].to_list()
    if not buses:
        return pl.Series(dtype=pl.Boolean)
    index = {bus: position for position, bus in enumerate(buses)}
    ends = [
        (index[start], index[end])
        for table in filter(None, (source.branches, source.dc_lines))
        for start, end in table.frame.select("from_bus_id", "to_bus_id").iter_rows()
        if start in index and end in index
    ]
    starts, stops = np.array(ends, dtype=int).reshape(-1, 2).T
    graph = coo_array((np.ones(len(ends)), (starts, stops)), shape=(len(buses), len(buses)))
    parts = connected_components(graph, directed=False)[1][[index[bus] for bus in buses]]
    return pl.Series(parts != np.bincount(parts).argmax())
