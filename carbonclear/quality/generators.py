"""Expectations on generators and their costs."""

import polars as pl

from carbonclear.quality.emission_factors import factors_to_add
from carbonclear.quality.network import known_bus
from carbonclear.quality.suite import Rule, Suite, between, empty, filled, has_rows, unique
from carbonclear.sources.building.fuels import (
    HEAT_RATE_FACTOR,
    kept_generators,
)
from carbonclear.sources.matpower.cost_curves import QUADRATIC_TOLERANCE, curve_fault, offer
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table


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
    if scenario.grid.minimum_output == "enforced":
        rules.append(
            Rule(
                filled("min_mw"),
                "a PMin MW for each unit, since minimums are enforced",
                "These units take a minimum of 0.",
                "warning",
                shown=pl.col("generator_id"),
            )
        )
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
