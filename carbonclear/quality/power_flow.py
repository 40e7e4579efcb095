"""Expectations on what losses and AC flow read of a grid."""

import polars as pl

from carbonclear.quality.suite import Rule, Suite, between, empty, filled, positive
from carbonclear.sources.building.power_flow import USUAL_VOLTAGES, WIDEST_ANGLE_DEGREES
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

# At its rating a line seldom loses a tenth of its flow. This much suggests ohms or per cent.
_MOST_LOST_SHARE = 0.5


def power_flow_suites(source: Source, scenario: Scenario) -> list[Suite]:
    if scenario.grid.power_flow == "dc":
        return []
    if scenario.grid.power_flow == "losses":
        return [_resistances(source, is_ac=False)]
    return [_resistances(source, is_ac=True), _voltages(source), _reactive_limits(source)]


def _resistances(source: Source, *, is_ac: bool) -> Suite:
    resistance, rating_mw = pl.col("resistance"), pl.col("rating_mw")
    is_first = pl.int_range(pl.len()) == 0
    batch = source.branches.frame.with_columns(
        lost_share=pl.when(rating_mw.is_finite()).then(resistance * rating_mw / source.base_mva),
        lossless=pl.when(is_first, (resistance <= 0).all()).then("branch_id"),
    )
    rules = [
        Rule(
            empty("lossless"),
            "a resistance above zero on some branch",
            'Give resistances, or set power_flow = "dc".',
            "warning",
            column="resistance",
            shown=pl.format("all {} branches", pl.len()),
            outcome="no branch has a resistance, so none loses power",
        )
    ]
    if source.format == "rts-gmlc":  # the other formats fix the unit
        rules.append(
            Rule(
                between("lost_share", high=_MOST_LOST_SHARE),
                "resistances per unit on 100 MVA",
                "If the resistances are in ohms or per cent, convert them to per unit on 100 MVA.",
                "warning",
                column="resistance",
                shown=resistance,
                outcome="# [branch|branches] would lose over half the flow at full rating",
            )
        )
    if not is_ac:
        advice = "Correct the resistance, or set it to 0."
        rules.append(
            Rule(
                between("resistance", low=0),
                "no negative resistance",
                advice,
                "warning",
                outcome="# [branch|branches] with a negative resistance [is|are] cleared "
                "without losses",
            )
        )
    elif "min_angle" in batch.columns:
        low, high = pl.col("min_angle"), pl.col("max_angle")
        is_wide = (low <= -WIDEST_ANGLE_DEGREES) | (high >= WIDEST_ANGLE_DEGREES)
        batch = batch.with_columns(
            wide_angle=pl.when(is_wide, (low > -360) | (high < 360)).then("branch_id"),
            angle_range=high - low,
        )
        shown = pl.format("from {} to {} degrees", low, high)
        rules += [
            Rule(
                empty("wide_angle"),
                f"angle limits within ±{WIDEST_ANGLE_DEGREES} degrees",
                f"The relaxation can state limits only within ±{WIDEST_ANGLE_DEGREES} degrees. "
                "Narrow them.",
                "warning",
                column="max_angle",
                shown=shown,
                outcome="# [branch is|branches are] cleared without [its|their] angle limits",
            ),
            Rule(
                between("angle_range", low=0),
                "a highest angle no less than the lowest",
                "Correct the limits.",
                column="max_angle",
                shown=shown,
            ),
        ]
    return Suite("resistances", batch, rules, source.branches)


def _voltages(source: Source) -> Suite:
    low, high = (
        pl.col(name).fill_null(usual)
        for name, usual in zip(("min_voltage", "max_voltage"), USUAL_VOLTAGES, strict=True)
    )
    batch = source.buses.frame.with_columns(
        voltage_range=high - low, limits=pl.col("min_voltage") + pl.col("max_voltage")
    )
    rules = [
        Rule(
            filled("limits"),
            "voltage limits for each bus",
            "To set your own, add the columns 'V Min' and 'V Max'.",
            "warning",
            column="bus_id",
            shown=pl.col("bus_id"),
            outcome="# [bus lacks|buses lack] a voltage limit, so {} or {} per unit holds".format(
                *USUAL_VOLTAGES
            ),
        ),
        Rule(positive("min_voltage"), "a lowest voltage above zero", "Give one such as 0.95."),
        Rule(
            between("max_voltage", high=2),
            "voltages per unit",
            "Divide by the bus's base voltage, as in 1.05.",
        ),
        Rule(
            between("voltage_range", low=0),
            "a highest voltage no less than the lowest",
            "Correct the limits.",
            column="max_voltage",
            shown=pl.format("from {} to {}", low, high),
        ),
    ]
    return Suite("voltages", batch, rules, source.buses)


def _reactive_limits(source: Source) -> Suite:
    low, high = pl.col("min_mvar"), pl.col("max_mvar")
    rule = Rule(
        between("reactive_range", low=0),
        "a highest reactive power no less than the lowest",
        "Correct the limits.",
        column="max_mvar",
        shown=pl.format("from {} to {} MVAr", low, high),
    )
    batch = source.generators.frame.with_columns(reactive_range=(high - low).fill_nan(-1))
    return Suite("reactive_limits", batch, [rule], source.generators)
