"""Read the reserve products, and build `inputs.reserve_products` and `inputs.reserve_units`."""

from dataclasses import replace

import polars as pl

from carbonclear.discovery import Plugin
from carbonclear.inputs import Inputs
from carbonclear.plugins.reserves.grid import with_grid_products
from carbonclear.plugins.reserves.products import DIRECTION, LAYOUT, MINUTES, Eligibility
from carbonclear.plugins.reserves.settings import Settings
from carbonclear.sources.building.fuels import kept_generators
from carbonclear.sources.building.order import naturally_sorted
from carbonclear.sources.limits import refuse_above
from carbonclear.sources.named_series import series_id_of, with_named_series
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Files, Source

_MOST_PRODUCTS = 500


def read(plugin: Plugin, source: Source, scenario: Scenario, files: Files) -> Source:
    settings: Settings = getattr(scenario, plugin.name)
    tables = []
    if settings.from_grid:
        source, products = with_grid_products(source, scenario.grid, files)
        tables.append(products)
    if settings.file:
        tables.append(files.own_table(settings.file, LAYOUT))
    for table in tables:
        refuse_above(_MOST_PRODUCTS, len(table.frame), "reserve products", table.file)
    names = [name for table in tables for name in table.frame["product_id"].drop_nulls()]
    if settings.series and names:
        source = with_named_series(
            source, plugin.name, names, settings.series, scenario.grid, files
        )
    return replace(source, plugged={**source.plugged, plugin.name: tuple(tables)})


def build(plugin: Plugin, source: Source, scenario: Scenario, built: Inputs) -> Inputs:
    settings: Settings = getattr(scenario, plugin.name)
    rows = pl.concat(table.frame for table in source.plugged[plugin.name])
    rows = naturally_sorted(rows, "product_id")
    products = rows.select(
        "product_id",
        direction=DIRECTION,
        series_id=series_id_of(source, plugin.name, "product_id"),
        requirement_mw=pl.col("requirement_mw").fill_null(0),
        shortage_cost=pl.col("shortage_cost").fill_null(settings.shortage_cost),
    )
    capacities = built.generators.select("generator_id", capacity_mw="max_mw")
    scale = scenario.generators.ramp_scale if scenario.generators.ramping else 1.0
    limit_mw = pl.col("ramp_rate") * scale * pl.col("minutes")
    units = (
        eligible_units(rows, source, scenario)
        .join(capacities, "generator_id", maintain_order="left")
        .select(
            "product_id",
            "generator_id",
            max_mw=pl.when(limit_mw.is_finite()).then(limit_mw).otherwise("capacity_mw"),
        )
    )
    return built.with_tables(
        reserve_products=products, reserve_units=units.filter(pl.col("max_mw") > 0)
    )


def eligible_units(products: pl.DataFrame, source: Source, scenario: Scenario) -> pl.DataFrame:
    """A row for each product and generator in the market that may hold it."""
    generators = kept_generators(source, scenario).filter(pl.col("max_mw") > 0)
    rate = pl.col("ramp_rate").fill_nan(None)
    if source.format != "pypsa":  # the other formats write no limit as 0
        rate = rate.replace(0, None)
    generators = naturally_sorted(generators, "generator_id").select("line", "generator_id", rate)
    eligibility = Eligibility(source)
    return pl.concat(
        generators.filter(pl.col("generator_id").is_in(eligibility.generators(row))).with_columns(
            product_id=pl.lit(row["product_id"], pl.String),
            minutes=pl.lit(row["minutes"], pl.Float64),
        )
        for row in products.with_columns(minutes=MINUTES).iter_rows(named=True)
    )
