"""Expectations on stores, daily energy and ramp rates."""

from datetime import time

import polars as pl

from carbonclear.inputs import UTC_OFFSET
from carbonclear.quality.network import known_bus
from carbonclear.quality.suite import Rule, Suite, between, empty, has_rows, positive, sized, unique
from carbonclear.sources.building.clock import clock_series
from carbonclear.sources.building.demand import IS_NEW, current_bids, daily_band, flexibility
from carbonclear.sources.building.extensions import CAN_GIVE, steerable_units, with_inflow_series
from carbonclear.sources.building.fuels import kept_generators
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table

_ROUNDING = 1e-9


def storage_suites(source: Source, scenario: Scenario) -> list[Suite]:
    taken, suites = kept_generators(source, scenario)["generator_id"].to_list(), []
    for number, stores in enumerate(source.stores):
        suites.append(_stores_suite("storage" + "_file" * number, source, scenario, stores, taken))
        taken += stores.frame["storage_id"].to_list()
    return suites


def _stores_suite(
    name: str, source: Source, scenario: Scenario, stores: Table, taken: list[str]
) -> Suite:
    store, sizes = pl.col("storage_id"), ("power_mw", "charge_mw", "energy_mwh")
    # A reservoir may last for months, and a network's units leave no doubt.
    is_plain = (pl.min_horizontal(sizes) > 0) & (pl.col("cycle") == "day")
    is_plain &= (pl.col("inflow_mw").fill_null(0) == 0) & pl.col("inflow_series_id").is_null()
    initial, cycle = pl.col("initial_mwh"), scenario.storage.cycle
    batch = with_inflow_series(source, stores).with_columns(
        taken_name=pl.when(store.is_in(taken)).then(store),
        least_size=pl.min_horizontal(sizes),
        without_size=pl.when(~CAN_GIVE).then(store),
        hours=pl.when(is_plain).then(pl.col("energy_mwh") / pl.col("power_mw")),
        misfilled=pl.when((initial < 0) | (initial > pl.col("energy_mwh"))).then(initial),
        overruled=pl.when(pl.col("cycle") == "none", initial > 0, cycle in ("day", "study")).then(
            store
        ),
    )
    as_share = "Write 85% or 0.85, not 85."
    rules = [
        Rule(has_rows(), "at least one store", "Add a row for each."),
        Rule(unique("storage_id"), "a different name for each store", "Rename the repeats."),
        Rule(
            empty("taken_name"),
            "names that no generator or other store has",
            "Rename the store.",
            column="storage_id",
        ),
        known_bus(source, "bus_id"),
        Rule(
            between("least_size", low=0),
            "no negative power or energy",
            "Give each as a positive number. The power counts for both directions, "
            "unless charge_mw is given.",
            shown=pl.format("{} has {} MW and {} MWh", store, "power_mw", "energy_mwh"),
        ),
        Rule(positive("round_trip_efficiency"), "an efficiency above 0", "Give one such as 0.85."),
        Rule(between("round_trip_efficiency", high=1), "an efficiency of at most 1", as_share),
        Rule(between("cost", low=0), "no negative cost", "Give what each MWh discharged costs."),
        Rule(
            empty("without_size"),
            "a size for each store",
            "Give both a size above 0, or remove the store.",
            "warning",
            outcome="# [store is|stores are] left out, for lack of power or energy",
        ),
        Rule(
            between("hours", 0.05, 500),
            "stores that last from minutes to weeks",
            "Check that power is in MW and energy in MWh.",
            "warning",
            shown=pl.format("{} lasts {} h", store, pl.col("hours").round(3)),
            outcome=sized(
                "# [store|stores] ({}) [lasts|last] under 3 minutes or over 500 hours, and "
                "[is|are] used as given",
                "power_mw",
            ),
        ),
    ]
    if (batch["inflow_mw"].fill_null(0) != 0).any():
        rules.append(Rule(between("inflow_mw", low=0), "no negative inflow", "Give it in MW."))
    if (batch["standing_loss"].fill_null(0) != 0).any():
        advice = "Give the share of the level that is lost in an hour, as in 0.001 or 0.1%."
        rules.append(Rule(between("standing_loss", 0, 0.999), "a standing loss below 1", advice))
    if (batch["initial_mwh"].fill_null(0) != 0).any():
        rules += [
            Rule(
                empty("misfilled"),
                "an initial level from 0 to the store's energy",
                "Give it in MWh.",
                column="initial_mwh",
            ),
            Rule(
                empty("overruled"),
                f'no initial level, since storage.cycle is "{cycle}"',
                'Remove cycle under [storage], or set it to "none".',
                "warning",
                outcome=sized(
                    f'# initial [level|levels] ({{}}) [is|are] ignored, since cycle is "{cycle}"',
                    "initial_mwh",
                    "MWh",
                ),
            ),
        ]
    return Suite(name, batch, rules, stores)


def daily_energy_suite(source: Source, scenario: Scenario) -> Suite | None:
    bids = current_bids(source, scenario, baseline_loads(source))
    own = pl.any_horizontal(pl.col("^daily_.*$").is_not_null())
    if not scenario.demand.daily_energy and bids.filter(own).is_empty():
        return None
    (low, high), name, mwh = daily_band(scenario), pl.col("consumer_id"), pl.col("daily_mwh")
    size = pl.when(IS_NEW).then(mwh).otherwise(1.0)
    least, most = (
        pl.when(IS_NEW).then(24 * pl.col(mw).fill_null(0)).otherwise(multiple)
        for mw, multiple in zip(("min_mw", "max_mw"), flexibility(scenario), strict=True)
    )
    band = pl.format(
        "{} needs {} to {} {}, and its limits allow {} to {}",
        name,
        *((value).round(4) for value in (low * size, high * size)),
        pl.when(IS_NEW).then(pl.lit("MWh a day")).otherwise(pl.lit("times its baseline")),
        *(value.round(4) for value in (least, most)),
    )
    is_unmet = (low * size > most + _ROUNDING) | (high * size < least - _ROUNDING)
    batch = bids.with_columns(
        misplaced=pl.when(own, mwh.is_null() == IS_NEW).then(name),
        crossed=pl.when((low > high) | (low < 0) | (mwh < 0)).then(name),
        unmet=pl.when(is_unmet).then(band),
        unbanded=pl.when(IS_NEW, ~own, scenario.demand.daily_energy is not None).then(name),
        pro_rata=pl.when(mwh.is_not_null(), _has_partial_day(source, scenario)).then(name),
    )
    if not source.bids:  # all drawn bids are alike
        batch = batch.head(1).with_columns(file=pl.lit("scenario"), line=None)
    rules = [
        Rule(
            empty("misplaced"),
            "daily_mwh for a new consumer with a daily band, and for no other",
            "A part of a bus's load has daily_energy_min and daily_energy_max alone, as multiples.",
        ),
        Rule(empty("crossed"), "a daily band that rises from 0 or more", "Correct its ends."),
        Rule(
            empty("unmet"),
            "a daily band that the hourly limits can meet",
            "Widen the band, or the flexibility or MW limits.",
        ),
        Rule(
            empty("unbanded"),
            "daily_mwh for each new consumer, since daily_energy is set",
            "daily_energy needs a baseline, which a new consumer lacks. Give it daily_mwh.",
            "warning",
            outcome=sized("# new [consumer|consumers] ({}) [has|have] no daily limit", "max_mw"),
        ),
        Rule(
            empty("pro_rata"),
            "whole days for consumers with daily_mwh",
            "Start and end the series at midnight to have whole days.",
            "warning",
            outcome=sized(
                "# [consumer|consumers] ({} a day) [gets|get] only a part of daily_mwh on a "
                "day that the series cover in part",
                "daily_mwh",
                "MWh",
            ),
        ),
    ]
    return Suite("daily_energy", batch, rules, source.bids)


def ramps_suite(source: Source, scenario: Scenario) -> Suite | None:
    if not scenario.generators.ramping:
        return None
    rate, unit = pl.col("ramp_rate"), pl.col("generator_id")
    # To PyPSA an unset limit is none and zero holds the output still. Others write zero for none.
    is_pypsa = source.format == "pypsa"
    is_given = pl.col("up_rate").is_not_null() if is_pypsa else rate.fill_null(0) > 0
    batch = steerable_units(source, scenario).with_columns(
        unlimited=pl.when(rate.fill_null(0) == 0, is_given.any(), not is_pypsa).then(unit),
        none_given=pl.when(~is_given.any(), unit.is_first_distinct().cum_sum() == 1).then(unit),
    )
    column = {"rts-gmlc": "'Ramp Rate MW/Min'", "matpower": "RAMP_AGC, RAMP_10 or RAMP_30"}
    rules = [
        Rule(between("ramp_rate", low=0), "no negative ramp rate", "Give it in MW a minute."),
        Rule(
            empty("none_given"),
            "ramp rates, since ramping is on",
            f"No unit has one. Fill in {column.get(source.format, 'ramp_limit_up')}, or turn "
            f"ramping off.",
        ),
        Rule(
            empty("unlimited"),
            "a ramp rate for each unit",
            "Fill in the rate of each unit that is slower.",
            "warning",
            outcome=sized(
                "# [unit|units] ({}) [has|have] no ramp rate, and can change output at once",
                "max_mw",
            ),
        ),
    ]
    return Suite("ramps", batch, rules, source.generators)


def _has_partial_day(source: Source, scenario: Scenario) -> bool:
    """Whether the series start or end within a day."""
    if not source.series.tables:
        return False
    clock = clock_series(source, scenario).drop_nulls()
    local = pl.col("interval_start")
    if UTC_OFFSET in clock.columns:
        local += pl.duration(minutes=pl.col(UTC_OFFSET) * 60)
    step = pl.duration(minutes=source.series.interval_minutes)
    edges = clock.select(first=local.first().dt.time(), end=(local.last() + step).dt.time())
    return edges.row(0) != (time(0), time(0))
