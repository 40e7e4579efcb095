"""Expectations on generators, their costs and their emission factors."""

import json
import re

import polars as pl

from carbonclear.quality.network import known_bus
from carbonclear.quality.suite import Rule, Suite, among, between, empty, filled, has_rows, unique
from carbonclear.sources.cost_curves import QUADRATIC_TOLERANCE, curve_fault, offer
from carbonclear.sources.fuels import (
    BUILT_IN_FACTORS,
    DEFAULT_KEY,
    HEAT_RATE_FACTOR,
    kept_generators,
)
from carbonclear.sources.matpower import UNKNOWN_FUEL
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.table import Table

# Twice the dirtiest lignite plant. A factor above this is almost surely in kg or pounds.
_HIGHEST_LIKELY_FACTOR = 3.0
_IN_TONNES = "The value is used as given. If it is in kg/MWh, divide it by 1000."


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
            _factors_to_add,
            column="fuel",
            shown=pl.format("{} ({})", "fuel", "generator_id"),
        ),
    ]
    if source.format == "matpower":
        advice = "Output below zero is cleared as a consumer with no carbon cost."
        rules.append(Rule(between("min_mw", low=0), "no negative minimum", advice, "warning"))
        return Suite("generators", batch, rules, source.generators)

    batch = batch.with_columns(
        lowest_heat_rate=pl.min_horizontal(r"^heat_rate_\d+$"),
        highest_output=pl.max_horizontal(r"^output_\d+$"),
        free_emitter=pl.when(
            pl.col("emission_factor") > 0,
            pl.all_horizontal(pl.col("fuel_price", "stated_cost").is_null()),
        ).then("generator_id"),
    )
    rules += [
        Rule(between("min_mw", low=0), "no negative minimum", "Enter demand as a bid."),
        Rule(
            filled("cost"),
            "a fuel price and a whole heat-rate curve for each unit that burns fuel",
            "Fill in the price and pairs of Output_pct and HR columns, or a column 'Cost $/MWh'.",
            column="fuel_price",
            shown=pl.col("generator_id"),
        ),
        Rule(between("lowest_heat_rate", low=0), "no negative heat rate", "Give it in BTU/kWh."),
        Rule(
            between("highest_output", high=1.01),
            "Output_pct values from 0 to 1",
            "Give each as a share of PMax MW, such as 0.4 or 40%.",
        ),
        Rule(
            empty("free_emitter"),
            "a cost for each unit that emits",
            "Without one the unit is offered at 0 $/MWh.",
            "warning",
            column="fuel_price",
        ),
    ]
    if scenario.grid.emission_factors_from_heat_rate:
        batch = batch.with_columns(heat_rate_factor=HEAT_RATE_FACTOR)
        rules += [
            Rule(between("co2_lbs_per_mmbtu", low=0), "no negative CO2 rate", "Correct it."),
            Rule(
                filled("heat_rate_factor"),
                "a CO2 rate and a heat rate for each unit",
                "These units take their fuel's emission factor instead.",
                "warning",
                column="co2_lbs_per_mmbtu",
                shown=pl.col("generator_id"),
            ),
        ]
    return Suite("generators", batch, rules, source.generators)


def costs_suite(source: Source, scenario: Scenario, costs: Table) -> Suite:
    """That each MATPOWER cost curve can be offered in blocks, and at what error."""
    limits = kept_generators(source, scenario).select("generator_id", "min_mw", "max_mw")
    curves = costs.frame.join(limits, on="generator_id", maintain_order="left").drop_nulls()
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
            f"Quadratic costs are offered in blocks. These overstate a unit's cost by at most "
            f"{QUADRATIC_TOLERANCE:.2%} of its variable cost at full output, and the total by at "
            f"most {sum(errors) * scenario.grid.cost_scale:.3g} $/h.",
            "warning",
            column="terms",
            shown=pl.col("generator_id"),
        ),
    ]
    return Suite("costs", batch, rules, costs)


def emission_factors_suite(source: Source, factors: Table) -> Suite:
    """The file of factors by generator."""
    is_rts = source.format == "rts-gmlc"
    rules = [
        Rule(has_rows(), "at least one emission factor", "Add a row for each generator."),
        Rule(unique("generator_id"), "one row for each generator", "Remove the repeats."),
        Rule(
            among("generator_id", [*source.generators.frame["generator_id"], *source.idle_units]),
            f"a generator that is in {source.generators.file}",
            "Give its GEN UID." if is_rts else "Give its row in mpc.gen, such as 3 or G3.",
        ),
        Rule(between("emission_factor", low=0), "no negative factor", "Give 0 for clean power."),
        Rule(
            between("emission_factor", high=_HIGHEST_LIKELY_FACTOR),
            "factors in t/MWh",
            _IN_TONNES,
            "warning",
        ),
    ]
    return Suite("emission_factors", factors.frame, rules, factors)


def settings_suite(source: Source, scenario: Scenario) -> Suite | None:
    """The fuels that the scenario names, since a misspelled one would have no effect."""
    grid = scenario.grid
    named = [
        *(("follow_series", fuel, None) for fuel in grid.follow_series or ()),
        *(("exclude_fuels", fuel, None) for fuel in grid.exclude_fuels),
        *(("[emission_factors]", *factor) for factor in scenario.emission_factors.items()),
    ]
    # A built-in fuel is spelled right, even if this grid has none of it.
    built_in = {DEFAULT_KEY, *map(str.lower, BUILT_IN_FACTORS)}
    rows = [
        (key, fuel, fuel.strip().lower(), factor)
        for key, fuel, factor in named
        if factor or fuel.lower() not in built_in
    ]
    if not rows:
        return None
    schema = {"key": pl.String, "name": pl.String, "fuel": pl.String, "factor": pl.Float64}
    batch = pl.DataFrame(rows, schema, orient="row").with_columns(
        file=pl.lit("scenario"), line=None
    )
    fuels = source.generators.frame["fuel"].drop_nulls().unique().sort()
    rules = [
        Rule(
            among("fuel", [*fuels.str.to_lowercase(), *built_in]),
            "fuels that the grid has",
            f"These have no effect. The grid's fuels are: {', '.join(fuels[:30])}.",
            "warning",
            shown=pl.format("{} in {}", "name", "key"),
        ),
        Rule(
            between("factor", high=_HIGHEST_LIKELY_FACTOR),
            "factors in t/MWh",
            _IN_TONNES,
            "warning",
            shown=pl.format("{} = {}", "name", "factor"),
        ),
    ]
    return Suite("scenario", batch, rules)


def _factors_to_add(failing: pl.DataFrame) -> str:
    fuels = {fuel.lower(): fuel for fuel in failing["fuel"]}.values()
    keys = [DEFAULT_KEY if fuel == UNKNOWN_FUEL else fuel for fuel in fuels]
    quoted = [
        key if re.fullmatch(r"[\w-]+", key, re.ASCII) else json.dumps(key, ensure_ascii=False)
        for key in keys[:50]
    ]
    return "\n".join(
        [
            "Add these lines to the scenario file, with t/MWh in place of each ? "
            f"(gas {BUILT_IN_FACTORS['NG']}, oil {BUILT_IN_FACTORS['Oil']}, "
            f"coal {BUILT_IN_FACTORS['Coal']}, wind 0):",
            "[emission_factors]",
            *(f"{key} = ?" for key in quoted),
            "Or give a factor for each generator with emission_factors_file under [grid].",
        ]
    )
