"""Expectations on generators and their costs."""

import math

import polars as pl

from carbonclear.quality.emission_factors import factors_to_add
from carbonclear.quality.network import known_bus
from carbonclear.quality.suite import Rule, Suite, between, empty, filled, has_rows, sized, unique
from carbonclear.sources.building.fuels import (
    HEAT_RATE_FACTOR,
    IS_STORE,
    IS_WEATHER_BOUND,
    followed_links,
    has_fuel,
    kept_generators,
)
from carbonclear.sources.matpower.cost_curves import QUADRATIC_TOLERANCE, curve_fault, offer
from carbonclear.sources.matpower.matrices import POLYNOMIAL
from carbonclear.sources.matpower.read import UNKNOWN_FUEL
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table

NO_UNUSED_VOM = "no VOM while variable_om is off"
NO_FREE_STORE = "no store among the generators"
_BTU_A_KWH = 3412
_EXACT_BLOCKS = (
    f"No unit's error exceeds {QUADRATIC_TOLERANCE:.2%} of its variable cost at full output. "
    "Linear and piecewise linear costs are exact."
)


def generators_suite(source: Source, scenario: Scenario) -> Suite:
    """Keys, buses, limits, fuels and costs of the generators that the scenario keeps."""
    batch = kept_generators(source, scenario).with_columns(
        range_mw=pl.col("max_mw") - pl.col("min_mw").fill_null(0),
        unknown_fuel=pl.when(pl.col("emission_factor").is_null()).then("fuel"),
    )
    rules = [
        Rule(has_rows(), "at least one generator", "Add one, or shorten exclude_fuels."),
        Rule(unique("generator_id"), "a different id for each generator", "Rename the repeats."),
        known_bus(source, "bus_id"),
        Rule(
            between("range_mw", low=0),
            "a maximum output no less than the minimum",
            "Correct one of the two limits.",
            column="max_mw",
            shown=pl.format("from {} to {} MW", pl.col("min_mw").fill_null(0), "max_mw"),
        ),
        Rule(
            empty("unknown_fuel"),
            "a fuel with a known emission factor",
            factors_to_add,
            column="fuel",
            shown=pl.format("{} ({})", "fuel", "generator_id"),
        ),
    ]
    batch, more = _supply_from_nowhere(batch, source, scenario)
    rules += more
    if source.format != "rts-gmlc":
        advice = "To give that demand a bid, set the minimum to 0 and add it to the bids file."
        rules.append(
            Rule(
                between("min_mw", low=0),
                "no negative minimum",
                advice,
                "warning",
                outcome=sized(
                    "# [unit|units] can consume ({}), which is cleared as demand with no carbon "
                    "cost",
                    "min_mw",
                ),
            )
        )
        return Suite("generators", batch, rules, source.generators)

    priced = [link.target for link in source.series.links if link.role in ("cost", "fuel_price")]
    has_cost_series = pl.col("generator_id").is_in(priced)
    burns = (pl.col("fuel_price") > 0) & pl.col("stated_cost").is_null()
    if scenario.grid.emission_factors_from_heat_rate:
        burns |= pl.col("co2_lbs_per_mmbtu") > 0
    batch = batch.with_columns(
        known_cost=pl.when(has_cost_series).then(0.0).otherwise("cost"),
        lowest_heat_rate=pl.min_horizontal(r"^heat_rate_\d+$"),
        highest_output=pl.max_horizontal(r"^output_\d+$"),
        free_emitter=pl.when(
            pl.col("emission_factor") > 0,
            ~has_cost_series,
            pl.all_horizontal(pl.col("fuel_price", "stated_cost").is_null()),
        ).then("generator_id"),
        burning_rate=pl.when(pl.col("heat_rate") > 0, burns).then(pl.col("heat_rate") * 1000),
        unused_vom=pl.when(not scenario.grid.variable_om, pl.col("vom") != 0).then("vom"),
    )
    rules += [
        Rule(between("min_mw", low=0), "no negative minimum", "Enter demand as a bid."),
        Rule(
            filled("known_cost"),
            "a fuel price and a whole heat-rate curve for each unit that burns fuel",
            "Fill in the price and pairs of Output_pct and HR columns, or a column 'Cost $/MWh'.",
            column="fuel_price",
            shown=pl.col("generator_id"),
        ),
        Rule(between("lowest_heat_rate", low=0), "no negative heat rate", "Give it in BTU/kWh."),
        Rule(
            between("burning_rate", low=_BTU_A_KWH),
            "heat rates in BTU/kWh",
            "If the rates are not in BTU/kWh, put their unit after each header, as in "
            "'HR_avg_0 (MMBTU/MWh)'.",
            "warning",
            column="heat_rate_0",
            shown=pl.format(
                "{} has {} at full load", "generator_id", pl.col("burning_rate").round(2)
            ),
            outcome=sized("# [unit|units] ({}) [is|are] read as over 100% efficient", "max_mw"),
        ),
        Rule(
            empty("unused_vom"),
            NO_UNUSED_VOM,
            "Set variable_om = true under [grid] to add it to the cost.",
            "warning",
            column="vom",
            shown=pl.format("{} has {} $/MWh", "generator_id", "vom"),
            outcome=sized("# [unit|units] ({}) [is|are] offered without [its|their] VOM", "max_mw"),
        ),
        Rule(
            between("highest_output", high=1.01),
            "Output_pct values from 0 to 1",
            "Give each as a share of PMax MW, such as 0.4 or 40%.",
        ),
        Rule(
            empty("free_emitter"),
            "a cost for each unit that emits",
            "Give a fuel price and heat rates, or a column 'Cost $/MWh'.",
            "warning",
            column="fuel_price",
            outcome=sized(
                "# emitting [unit|units] ({}) [has|have] no cost, and [is|are] offered at 0 $/MWh",
                "max_mw",
            ),
        ),
    ]
    if scenario.grid.minimum_output == "enforced":
        rules.append(
            Rule(
                filled("min_mw"),
                "a PMin MW for each unit, since minimums are enforced",
                "Fill it in, or give 0 to confirm that.",
                "warning",
                shown=pl.col("generator_id"),
                outcome=sized(
                    "# [unit|units] ({}) [has|have] no PMin MW, and may run from zero", "max_mw"
                ),
            )
        )
    if scenario.grid.emission_factors_from_heat_rate:
        batch = batch.with_columns(heat_rate_factor=HEAT_RATE_FACTOR)
        rules += [
            Rule(between("co2_lbs_per_mmbtu", low=0), "no negative CO2 rate", "Correct it."),
            Rule(
                filled("heat_rate_factor"),
                "a CO2 rate and a heat rate for each unit",
                "Fill in both to give a unit its own factor.",
                "warning",
                column="co2_lbs_per_mmbtu",
                shown=pl.col("generator_id"),
                outcome=sized(
                    "# [unit|units] ({}) [takes its|take their] fuel's emission factor, for lack "
                    "of a CO2 rate or a heat rate",
                    "max_mw",
                ),
            ),
        ]
    return Suite("generators", batch, rules, source.generators)


def _supply_from_nowhere(
    batch: pl.DataFrame, source: Source, scenario: Scenario
) -> tuple[pl.DataFrame, list[Rule]]:
    """Energy or cleanliness that the data does not back."""
    grid, unit = scenario.grid, pl.col("generator_id")
    limited = unit.is_in([k.target for k in followed_links(source, scenario) if k.role == "max"])
    should_follow = pl.lit(True) if grid.follow_series is None else has_fuel(grid.follow_series)
    is_free = ~limited & (pl.col("max_mw") > 0)
    has_fuels = (pl.col("fuel") != UNKNOWN_FUEL).any()
    batch = batch.with_columns(
        unlimited=pl.when(pl.col("max_mw") == math.inf, ~limited).then(unit),
        always_there=pl.when(
            is_free, IS_WEATHER_BOUND, should_follow, bool(source.series.tables)
        ).then(unit),
        free_store=pl.when(is_free, IS_STORE).then(unit),
        defaulted=pl.when(
            "takes_default", has_fuels, pl.struct("fuel", "takes_default").is_first_distinct()
        ).then("fuel"),
    )
    is_rts = source.format == "rts-gmlc"
    pointer = "Point at a series in timeseries_pointers.csv, or give" if is_rts else "Give"
    return batch, [
        Rule(
            empty("unlimited"),
            "a maximum output for each unit without a series",
            "Fill it in.",
            "error" if is_rts else "warning",
            column="max_mw",
            outcome=""
            if is_rts
            else "# [unit has|units have] no maximum, and can serve all demand",
        ),
        Rule(
            empty("always_there"),
            "a series for each solar and wind unit",
            f"{pointer} availability under [grid].",
            "warning",
            column="fuel",
            outcome=sized(
                "# solar or wind [unit|units] ({}) can run at full capacity day and night", "max_mw"
            ),
        ),
        Rule(
            empty("free_store"),
            NO_FREE_STORE,
            "Add the fuel to exclude_fuels under [grid]; a list there replaces the "
            'default, ["Storage"].',
            "warning",
            column="fuel",
            shown=pl.format("{} ({})", unit, "fuel"),
            outcome=sized(
                "# [store|stores] ({}) [is|are] cleared as generation, with energy that was "
                "never charged",
                "max_mw",
            ),
        ),
        Rule(
            empty("defaulted"),
            "an emission factor for each fuel",
            lambda failing: (
                f"Give a factor for {', '.join(failing['fuel'][:30])} under [emission_factors]."
            ),
            "warning",
            column="fuel",
            outcome=lambda failing: (
                "# [fuel takes|fuels take] the default emission factor of "
                f"{failing['emission_factor'][0]:g} t/MWh"
            ),
        ),
    ]


def costs_suite(source: Source, scenario: Scenario, costs: Table) -> Suite:
    """That each MATPOWER cost curve can be offered in blocks, and at what error."""
    limits = kept_generators(source, scenario).select("generator_id", "min_mw", "max_mw")
    # An unlimited unit's blocks will span about twice the load.
    span_mw = 2 * float(source.buses.frame["load_mw"].abs().sum())
    limits = limits.with_columns(pl.col("max_mw").replace([math.inf, -math.inf], [span_mw, 0]))
    curves = (
        costs.frame.drop("start_cost", "stop_cost")
        .join(limits, on="generator_id", maintain_order="left")
        .drop_nulls()
    )
    faults, errors = [], []
    for model, terms, *limits_mw in curves.select("model", "terms", "min_mw", "max_mw").rows():
        faults.append(curve_fault(model, terms))
        errors.append(0.0 if faults[-1] else offer(model, terms, *limits_mw).worst_error)
    batch = curves.with_columns(
        fault=pl.Series(faults, dtype=pl.String),
        error_usd_per_h=pl.Series(errors, dtype=pl.Float64),
    )
    rules = [
        Rule(
            empty("fault"),
            "convex costs: linear, quadratic or piecewise linear",
            "Replace the curve by points whose cost per MWh never falls.",
            column="terms",
            shown=pl.format("{} has {}", "generator_id", "fault"),
        ),
        Rule(
            between("error_usd_per_h", high=0),
            "costs that blocks hold exactly",
            _EXACT_BLOCKS,
            "warning",
            column="terms",
            shown=pl.col("generator_id"),
            outcome=_in_blocks(sum(errors) * scenario.grid.cost_scale),
        ),
    ]
    return Suite("costs", batch, rules, costs)


def quadratic_suite(source: Source, scenario: Scenario) -> Suite | None:
    """The same for a PyPSA network's quadratic costs."""
    if source.format != "pypsa":
        return None
    units = kept_generators(source, scenario).filter(pl.col("quadratic_cost") != 0)
    if units.is_empty():
        return None
    curves = units.filter(pl.col("quadratic_cost") > 0, pl.col("max_mw").is_finite())
    error = sum(
        offer(POLYNOMIAL, [quadratic, linear, 0.0], *limits_mw).worst_error
        for quadratic, linear, *limits_mw in curves[
            "quadratic_cost", "cost", "min_mw", "max_mw"
        ].rows()
    )
    rules = [
        Rule(between("quadratic_cost", low=0), "no negative quadratic cost", "Give 0 or more."),
        Rule(
            between("quadratic_cost", high=0),
            "costs that blocks hold exactly",
            _EXACT_BLOCKS,
            "warning",
            shown=pl.col("generator_id"),
            outcome=_in_blocks(error * scenario.grid.cost_scale),
        ),
    ]
    return Suite("costs", units, rules, source.generators)


def _in_blocks(error_usd_per_h: float) -> str:
    return (
        "# quadratic [cost is|costs are] offered in blocks, which overstate the total cost by at "
        f"most {error_usd_per_h:.3g} $/h"
    )
