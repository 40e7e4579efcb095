"""The `results` tables of stores, daily bands, ramps, contracts and regions."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.ledger import Claims
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows
from carbonclear.study.system import region_names

Tables = Iterator[tuple[str, pl.DataFrame]]

_START = pl.col("interval_start")
_OPENS_THE_DAY = _START == _START.min().over(_START.dt.date())  # noqa: SIM300


def extension_tables(inputs: Inputs, outcome: Outcome, claims: Claims) -> dict[str, pl.DataFrame]:
    more, rows = outcome.system.extensions, Rows(inputs, outcome)
    tables: dict[str, pl.DataFrame] = {}
    if more.stores:
        tables |= _storage(inputs, claims, rows)
    if len(more.shifting):
        prices = rows(inputs.daily_energy["consumer_id"], daily_price=claims.daily_price)
        tables["daily_energy"] = prices.filter(_OPENS_THE_DAY)
    if more.ramps:
        units = inputs.generators["generator_id"].gather(more.ramps.generator)
        prices = rows(units, ramp_price=claims.ramp_price)
        tables["ramps"] = prices.filter(~_OPENS_THE_DAY, pl.col("ramp_price") != 0)
    if more.contracts:
        tables["contracts"] = rows(
            inputs.contracts.filter("is_deliverable").select("consumer_id", "generator_id"),
            delivered_mw=claims.delivered_mw,
            released_mw=claims.released_mw,
            contract_price=claims.contract_price,
        )
    if more.stores or more.limit_claims:
        tables |= _pools(inputs, outcome, claims, rows)
    return tables


def _storage(inputs: Inputs, claims: Claims, rows: Rows) -> Tables:
    flows = {name: getattr(claims, name) for name in ("charge_mw", "discharge_mw", "level_mwh")}
    stores, count = inputs.storage.select("storage_id"), claims.classes.generated
    yield "storage", rows(stores, **{name: cells.sum(axis=2) for name, cells in flows.items()})
    factors = pl.DataFrame({"emission_factor": claims.classes.factors[:count]})
    yield (
        "storage_classes",
        rows(
            _each_with_each(stores, factors),
            **flows,
            stored_value=claims.stored_value,
            power_price=np.repeat(claims.power_price, count, axis=1),
            energy_price=np.repeat(claims.energy_price, count, axis=1),
        ),
    )


def _pools(inputs: Inputs, outcome: Outcome, claims: Claims, rows: Rows) -> Tables:
    regions, borders = region_names(inputs), claims.borders
    classes = pl.DataFrame(
        {"is_stored": claims.classes.is_stored, "emission_factor": claims.classes.factors}
    )
    pools = rows.assigned(outcome.pools.assignment)
    yield "pools", pools.with_columns(regions.gather(pools["region"]))
    every = _each_with_each(regions.to_frame(), classes)
    yield "pool_prices", rows(every, carbon_adjustment=claims.pool_adjustment)
    if borders:
        ends = {"from_region": borders.origin, "to_region": borders.destination}
        routes = pl.DataFrame({name: regions.gather(end) for name, end in ends.items()})
        sent = rows(_each_with_each(routes, classes), sent_mw=claims.sent_mw)
        yield "transfers", sent.filter(pl.col("sent_mw") > 0)
        pairs = routes.head(len(borders)).select(
            region=pl.min_horizontal(*ends), other_region=pl.max_horizontal(*ends)
        )
        yield "borders", rows(pairs, delivery_price=claims.delivery_price)


def without_regions_table(inputs: Inputs, outcome: Outcome) -> pl.DataFrame:
    totals, hours = outcome.totals(), inputs.interval_minutes / 60
    return Rows(inputs, outcome)(
        pl.DataFrame({"market": pl.Series([outcome.market.name], dtype=pl.Categorical)}),
        emissions_t=totals.emissions_t * hours,
        welfare_usd=totals.welfare_usd * hours,
    )


def _each_with_each(outer: pl.DataFrame, inner: pl.DataFrame) -> pl.DataFrame:
    return outer.join(inner, how="cross", maintain_order="left_right")
