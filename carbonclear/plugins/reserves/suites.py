"""Expectations on reserve products, and on the ramp rates of the units that hold them."""

import polars as pl

from carbonclear.discovery import Plugin
from carbonclear.plugins.reserves.products import DIRECTION, MINUTES, Eligibility
from carbonclear.plugins.reserves.source import eligible_units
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
from carbonclear.sources.named_series import series_id_of
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table

_LONGEST_MINUTES = 240


def suites(plugin: Plugin, source: Source, scenario: Scenario) -> list[Suite]:
    tables = source.plugged[plugin.name]
    if empties := [table for table in tables if table.frame.is_empty()]:
        rule = Rule(has_rows(), "at least one reserve product", "Add a row for each.")
        return [Suite("reserves", empties[0].frame, [rule], empties[0])]
    units = eligible_units(pl.concat(table.frame for table in tables), source, scenario)
    held = units.filter(pl.col("ramp_rate").ne_missing(0))["product_id"].to_list()
    found, taken = [], list[str]()
    for number, table in enumerate(tables):
        found.append(_products_suite("reserves" + "_file" * number, source, table, taken, held))
        taken += table.frame["product_id"].to_list()
    return [*found, _ramp_rates_suite(source, units)]


def _products_suite(
    name: str, source: Source, products: Table, taken: list[str], held: list[str]
) -> Suite:
    product, requirement = pl.col("product_id"), pl.col("requirement_mw")
    has_series = series_id_of(source, "reserves", "product_id").is_not_null()
    eligibility = Eligibility(source)
    batch = products.frame.with_columns(
        direction=DIRECTION,
        minutes=MINUTES,
        taken_name=pl.when(product.is_in(taken)).then(product),
        untimed=pl.when(MINUTES.is_null()).then(product),
        timed_twice=pl.when(pl.col("minutes") * 60 != pl.col("seconds")).then(product),
        not_required=pl.when(requirement.is_null(), ~has_series).then(product),
        added_up=pl.when(requirement > 0, has_series).then(product),
        unheld=pl.when(~product.is_in(held)).then(product),
        **{
            f"unknown_{column}": pl.Series(
                [eligibility.unknown(column, cell) for cell in products.frame[column]],
                dtype=pl.String,
            )
            for column in ("units", "areas")
        },
    )
    rules = [
        Rule(unique("product_id"), "a different name for each product", "Rename the repeats."),
        Rule(empty("taken_name"), "names that the grid's products lack", "Rename the product."),
        Rule(among("direction", ("up", "down")), "a direction of up or down", "Correct it."),
        Rule(empty("untimed"), "a time to deliver", "Give it in the column 'minutes'."),
        Rule(empty("timed_twice"), "minutes and seconds that agree", "Keep one of the columns."),
        Rule(positive("minutes"), "a time to deliver above 0", "Give minutes, such as 10."),
        Rule(
            between("minutes", high=_LONGEST_MINUTES),
            f"a time to deliver of at most {_LONGEST_MINUTES} minutes",
            "If these are seconds, name the column 'seconds'.",
            "warning",
            outcome=f"# [product has|products have] over {_LONGEST_MINUTES} minutes to deliver",
        ),
        Rule(
            empty("not_required"),
            "a requirement for each product",
            "Fill in requirement_mw, or give the product a column in the file that series under "
            "[reserves] names.",
        ),
        Rule(between("requirement_mw", low=0), "no negative requirement", "Give MW, up or down."),
        Rule(
            empty("added_up"),
            "a requirement that is a number or a series",
            "Clear requirement_mw to use the series alone.",
            "warning",
            outcome=sized(
                "# [product has|products have] a fixed requirement ({}) and a series, which "
                "are added",
                "requirement_mw",
            ),
        ),
        Rule(between("shortage_cost", low=0), "no negative shortage cost", "Give it in $/MWh."),
        Rule(
            empty("unknown_units"),
            "generators, fuels or categories of the grid",
            "Correct the names, with a semicolon between them. An empty cell means all units.",
            column="units",
        ),
        Rule(
            empty("unknown_areas"),
            "areas of the grid",
            "Correct the names, with a semicolon between them. An empty cell means all areas.",
            column="areas",
        ),
        Rule(
            empty("unheld"),
            "a unit in the market that can hold each product",
            "Name more units or areas, or give the units a ramp rate above 0.",
            "warning",
            outcome="# [product has|products have] no unit that can hold [it|them], so the whole "
            "requirement is a shortage",
        ),
    ]
    return Suite(name, batch, rules, products)


def _ramp_rates_suite(source: Source, units: pl.DataFrame) -> Suite:
    rate, unit = pl.col("ramp_rate"), pl.col("generator_id")
    batch = units.unique("generator_id", maintain_order=True).with_columns(
        unlimited=pl.when(rate.is_null()).then(unit), still=pl.when(rate == 0).then(unit)
    )
    rules = [
        Rule(between("ramp_rate", low=0), "no negative ramp rate", "Give it in MW a minute."),
        Rule(
            empty("unlimited"),
            "a ramp rate for each unit that may hold reserve",
            "Fill in the rate of each unit that is slower.",
            "warning",
            outcome="# [unit has|units have] no ramp rate, so only capacity limits [its|their] "
            "reserve",
        ),
        Rule(
            empty("still"),
            "a ramp rate above 0 for each unit that may hold reserve",
            "Leave the rate empty for a unit that has no limit.",
            "warning",
            outcome="# [unit holds|units hold] no reserve, since [its|their] ramp rate is 0",
        ),
    ]
    return Suite("reserve_units", batch, rules, source.generators)
