"""Expectations on emission factors, and on the fuels that a scenario names."""

import json
import re

import polars as pl

from carbonclear.quality.suite import Rule, Suite, among, between, has_rows, unique
from carbonclear.sources.building.fuels import (
    BUILT_IN_FACTORS,
    DEFAULT_KEY,
)
from carbonclear.sources.matpower.read import UNKNOWN_FUEL
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table

# Twice the dirtiest lignite plant. A factor above this is almost surely in kg or pounds.
_HIGHEST_LIKELY_FACTOR = 3.0
_IN_TONNES = "If a factor is in kg/MWh or g/kWh, divide it by 1000; if in lb/MWh, by 2205."
_TOO_HIGH = (
    f"# emission [factor is|factors are] above {_HIGHEST_LIKELY_FACTOR:g} t/MWh, and used as given"
)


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
            outcome=_TOO_HIGH,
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
            f"Use the names of the grid's fuels: {', '.join(fuels[:30])}.",
            "warning",
            shown=pl.format("{} in {}", "name", "key"),
            outcome="# fuel [name has|names have] no effect, since the grid has no such fuel",
        ),
        Rule(
            between("factor", high=_HIGHEST_LIKELY_FACTOR),
            "factors in t/MWh",
            _IN_TONNES,
            "warning",
            shown=pl.format("{} = {}", "name", "factor"),
            outcome=_TOO_HIGH,
        ),
    ]
    return Suite("scenario", batch, rules)


def factors_to_add(failing: pl.DataFrame) -> str:
    """The lines that the scenario file needs for these generators' fuels."""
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
