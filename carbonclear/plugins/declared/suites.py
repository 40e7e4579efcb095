"""Expectations on a component's file, from the declaration of its table."""

import polars as pl

from carbonclear.discovery import Plugin
from carbonclear.plugins.declared.source import TRUTHS, file_columns, key_columns, typed
from carbonclear.quality.claims import nearest_names
from carbonclear.quality.suite import Rule, Suite, among, empty, has_rows, unique
from carbonclear.sources.building.demand import current_bids
from carbonclear.sources.building.fuels import kept_generators
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source


def suites(plugin: Plugin, source: Source, scenario: Scenario) -> list[Suite]:
    (table,), columns = source.plugged[plugin.name], file_columns(plugin)
    batch, values = table.frame, table.frame.select(map(typed, columns))
    rules = [Rule(has_rows(), "at least one row", "Add some, or remove the file's key.")]
    if keys := key_columns(plugin):
        batch = batch.with_columns(row_key=pl.concat_str(keys, separator=", "))
        rules.append(Rule(unique("row_key"), f"one row for each {', '.join(keys)}", "Keep one."))
    known = _names_in_the_market(source, scenario)
    for column in columns:
        name, cell = column.name, pl.col(column.name)
        for kind in filter(name.endswith, known):
            expects = f"a {kind.removesuffix('_id')} that is in the market"
            rules.append(Rule(among(name, known[kind]), expects, nearest_names(name, known[kind])))
        faults = {}
        if column.sql_type == "BOOLEAN":
            faults["true or false"] = ~cell.str.to_lowercase().is_in(list(TRUTHS))
        if column.sql_type in ("INTEGER", "BIGINT"):
            faults["a whole number"] = cell != cell.round()
        if column.check:
            faults[column.check] = pl.lit(values.select(~pl.sql_expr(column.check)).to_series())
        for number, (expects, is_wrong) in enumerate(faults.items()):
            tested = f"{name} fault {number}"
            shown = cell.cast(pl.String).fill_null("empty")
            batch = batch.with_columns(pl.when(is_wrong).then(shown).alias(tested))
            rules.append(Rule(empty(tested), expects, "Correct the value.", column=name))
    return [Suite(plugin.name, batch, rules, table)]


def _names_in_the_market(source: Source, scenario: Scenario) -> dict[str, list[str]]:
    """By the end of the name of a column that refers to them."""
    generators = kept_generators(source, scenario)
    tables = {
        "generator_id": [generators],
        "fuel": [generators],
        "bus_id": [source.buses.frame],
        "branch_id": [table.frame for table in (source.branches, source.dc_lines) if table],
        "consumer_id": [current_bids(source, scenario, baseline_loads(source))],
        "storage_id": [table.frame for table in source.stores],
    }
    return {
        kind: sorted({name for frame in frames for name in frame[kind].drop_nulls()})
        for kind, frames in tables.items()
    }
