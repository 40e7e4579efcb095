"""Which generators a scenario keeps, and the emission factor of each."""

from collections.abc import Iterable

import polars as pl

from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import SeriesLink, Source

# t/MWh, from the paper. "dfo" is MATPOWER's name for distillate fuel oil.
BUILT_IN_FACTORS = {"NG": 0.6042, "Oil": 0.7434, "dfo": 0.7434, "Coal": 0.9606} | dict.fromkeys(
    ("Hydro", "Wind", "Solar", "Nuclear", "Storage", "Sync_Cond"), 0.0
)
DEFAULT_KEY = "default"

_TONNES_PER_POUND = 0.00045359237
_FUEL = pl.col("fuel").str.to_lowercase()
_CO2 = pl.col("co2_lbs_per_mmbtu")
HEAT_RATE_FACTOR = (
    pl.when(_CO2 == 0).then(0.0).otherwise(_CO2 * pl.col("heat_rate") * _TONNES_PER_POUND)
)


_KIND = pl.concat_str("fuel", "unit_type", separator=" ", ignore_nulls=True).str.to_lowercase()
IS_WEATHER_BOUND = _KIND.str.contains(r"solar|wind|photovolt|\b(r?t?pv|csp|w[ts])\b")
IS_STORE = _KIND.str.contains(r"storage|batter|pump|\b(b?ess|phs|hydrops|ba|es|ps)\b")
IS_STORE &= ~_KIND.str.contains("^storage hydro")  # a reservoir, which rain fills


def has_fuel(fuels: Iterable[str]) -> pl.Expr:
    """Whether a generator's fuel is among `fuels`, in any letter case."""
    return _FUEL.is_in([fuel.strip().lower() for fuel in fuels]).fill_null(False)


def is_kept(source: Source, scenario: Scenario) -> pl.Expr:
    named = pl.col("generator_id").is_in(scenario.grid.exclude_generators).fill_null(False)
    is_store = IS_STORE.fill_null(False) & (
        scenario.storage.from_grid and source.format == "rts-gmlc"
    )
    return ~(has_fuel(scenario.grid.exclude_fuels) | named | is_store)


def kept_generators(source: Source, scenario: Scenario) -> pl.DataFrame:
    """The generators that are not excluded, with `emission_factor` null where unknown.

    A factor comes from the first of: the factors file, the unit's heat rate if asked for, the
    scenario's fuels, a PyPSA carrier, the built-in fuels, the scenario's default.
    """
    candidates = []
    if source.emission_factors:
        stated = source.emission_factors.frame.drop_nulls()
        by_generator = dict(stated.select("generator_id", "emission_factor").iter_rows())
        candidates.append(_looked_up(pl.col("generator_id"), by_generator))
    if scenario.grid.emission_factors_from_heat_rate:
        candidates.append(HEAT_RATE_FACTOR)
    if source.format == "pypsa":
        by_fuel = {fuel.lower(): factor for fuel, factor in scenario.emission_factors.items()}
        candidates += [_looked_up(_FUEL, by_fuel), pl.col("carrier_factor")]
    factors = [*BUILT_IN_FACTORS.items(), *scenario.emission_factors.items()]
    by_fuel = {fuel.lower(): factor for fuel, factor in factors}
    own = pl.coalesce(*candidates, _looked_up(_FUEL, by_fuel))
    return source.generators.frame.filter(is_kept(source, scenario)).with_columns(
        emission_factor=own.fill_null(pl.lit(by_fuel.get(DEFAULT_KEY), pl.Float64)),
        takes_default=own.is_null() & (DEFAULT_KEY in by_fuel),
    )


def followed_links(source: Source, scenario: Scenario) -> list[SeriesLink]:
    """The links to generators' limits that the scenario makes use of."""
    grid = scenario.grid
    follows = pl.lit(True) if grid.follow_series is None else has_fuel(grid.follow_series)
    kept = source.generators.frame.filter(follows, is_kept(source, scenario))
    followers = set(kept["generator_id"])
    has_minimums = grid.minimum_output == "must-take" or (
        grid.minimum_output == "enforced" and source.format == "pypsa"
    )
    roles = ("max", "min") if has_minimums else ("max",)
    return [k for k in source.series.links if k.role in roles and k.target in followers]


def _looked_up(key: pl.Expr, values: dict[str, float]) -> pl.Expr:
    if not values:
        return pl.lit(None, pl.Float64)
    return key.replace_strict(values, default=None, return_dtype=pl.Float64)
