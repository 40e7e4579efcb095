"""Write a study folder for a grid, which runs at once and says what is left to fill in."""

import json
import os
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.files import write_text
from carbonclear.sources.building.fuels import (
    BUILT_IN_FACTORS,
    IS_WEATHER_BOUND,
    followed_links,
    kept_generators,
)
from carbonclear.sources.matpower.read import UNKNOWN_FUEL
from carbonclear.sources.read import read_source
from carbonclear.sources.rts.folder import find_table, tables_folder
from carbonclear.sources.scenario import BUILT_IN_FOLDER, Scenario, load_scenario
from carbonclear.sources.scenario.sections import GERMAN_GRID, PACKAGED_GRID, is_matpower, is_pypsa
from carbonclear.sources.source import Source
from carbonclear.sources.template import write_bids_template
from carbonclear.study.validation import errors_among, find_faults

SCENARIO_FILE = "scenario.toml"
_SWITCHES = ("storage.from_grid", "generators.ramping", "generators.commitment")
_STAND_IN = BUILT_IN_FACTORS["NG"]
_LOOKS_CLEAN = IS_WEATHER_BOUND | pl.col("fuel").str.contains(
    "(?i)hydro\\b|nuclear|river|^ror$|geoth"
)
_SCENARIO = """\
# Run this with: carbonclear run scenario.toml
# Paths are relative to this file. Remove a # to turn a setting on.

# currency = "EUR"        # a label; nothing is converted

[grid]
{grid}
# availability = "availability.csv"  # MW by generator, or shares of capacity by fuel
# marginal_costs = "costs.csv"       # $/MWh by generator or fuel, for each interval

[bids]
file = "{bids}"

[demand]
flexibility = [0.8, 1.2]  # lowest and highest demand over its baseline; [1, 1] fixes it
# daily_energy = [1, 1]   # load may move within the day, but not shrink or grow
# lost_load_cost = 3000   # $/MWh; a shortage is then reported as lost load, not as infeasible

[time]
# window_days = "all"     # or how many days clear together
# zone = "Europe/Berlin"  # the local clock, for series in UTC

[storage]
{from_grid:25} # the grid's own stores
# file = "stores.csv"     # name, bus, power_mw, energy_mwh, round_trip_efficiency
# cycle = "study"         # stores carry energy from day to day

[generators]
{ramping}
{commitment}

[contracts]
# file = "contracts.csv"  # consumer, generator, share, strike_price

[delivery]
# regions = "area"

[markets]
# carbon_price = 25       # $/t or a file: what generators already pay, in every market
# carbon_tax = 40         # $/t, for a third market
# emission_cap = 1.5e6    # tonnes over the study; it replaces a PyPSA network's own cap

[observed]
# file = "observed.csv"   # MW by fuel, price or emissions, for a back-test

[emission_factors]        # t/MWh of electricity
{factors}
"""


def write_starter(grid: str, folder: Path, bids_file: str) -> list[str]:
    """Returns what the user must still do. Raises InputError rather than overwrite a file."""
    for name in (SCENARIO_FILE, bids_file):
        if os.path.lexists(folder / name):
            raise InputError(
                f"{folder / name} exists and may hold your edits. Name another --folder."
            )
    if grid == GERMAN_GRID:
        return _write_german_starter(folder, bids_file)
    scenario = Scenario().with_values({"grid.source": grid})
    place = scenario.grid.source
    settings = {"source": place if place == PACKAGED_GRID else _seen_from(folder, Path(place))}
    is_rts = not (is_matpower(place) or is_pypsa(place))
    if is_rts and not find_table(tables_folder(place), "timeseries_pointers"):
        scenario, settings["series"] = scenario.with_values({"grid.series": "none"}), "none"
    source = read_source(scenario)
    if source.features:
        scenario = scenario.with_values(dict.fromkeys(source.features, True))
        source = read_source(scenario)
    runnable = scenario.with_values({"emission_factors.default": _STAND_IN})
    if errors := errors_among(find_faults(source, runnable, data_docs=None)):
        raise InputError("\n".join([*errors, "Nothing was written."]))

    factors, to_do = _factors(source, scenario)
    text = _SCENARIO.format(
        grid="\n".join(f"{key} = {_quoted(value)}" for key, value in settings.items()),
        bids=bids_file,
        factors="\n".join(factors),
        **_switches(source),
    )
    write_bids_template(source, runnable, folder / bids_file)
    write_text(folder / SCENARIO_FILE, text)
    to_do.append(
        f"{bids_file} holds random bids. Put in your consumers' utilities and carbon costs."
    )
    if not source.series.tables:
        key = "load_profile" if source.format == "matpower" else "series"
        to_do.append(
            f"The grid has no time series, so one hour is cleared. See grid.{key} for more."
        )
    followed = [link.target for link in followed_links(source, scenario)]
    steady = source.generators.frame.filter(
        IS_WEATHER_BOUND, ~pl.col("generator_id").is_in(followed)
    )
    if len(steady):
        to_do.append(
            f"{len(steady):,} solar and wind units run at full capacity. Give availability."
        )
    return to_do


def _write_german_starter(folder: Path, bids_file: str) -> list[str]:
    """The built-in scenario itself, since its grid was calibrated with those settings."""
    scenario = load_scenario(GERMAN_GRID)
    write_bids_template(read_source(scenario), scenario, folder / bids_file)
    text = (BUILT_IN_FOLDER / f"{GERMAN_GRID}.toml").read_text(encoding="utf-8")
    write_text(folder / SCENARIO_FILE, text.replace(f"{GERMAN_GRID}/bids.csv", bids_file))
    return [f"{bids_file} holds four equal groups. Put in your own shares and carbon costs."]


def _switches(source: Source) -> dict[str, str]:
    """A line for each switch. It is on if the grid holds such a thing, and a comment if not."""
    names = {key: key.partition(".")[2] for key in _SWITCHES}
    return {
        name: "# " * (key not in source.features) + f"{name} = true" for key, name in names.items()
    }


def _factors(source: Source, scenario: Scenario) -> tuple[list[str], list[str]]:
    """A line for each of the grid's fuels, and what to do about those without a factor."""
    fuels = (
        kept_generators(source, scenario)
        .group_by(pl.col("fuel").str.to_lowercase().alias("key"))
        .agg(
            pl.first("fuel"),
            low=pl.min("emission_factor"),
            high=pl.max("emission_factor"),
            looks_clean=_LOOKS_CLEAN.all(),
            is_from_carriers=pl.col("carrier_factor").is_not_null().any()
            if source.format == "pypsa"
            else pl.lit(False),
        )
        .sort("key")
    )
    lines, missing, guessed = [], [], []
    for _, fuel, low, high, looks_clean, is_from_carriers in fuels.rows():
        if low is None and looks_clean:
            guessed.append(fuel)
            lines.append(f"{_quoted(fuel)} = 0  # guessed from its name")
        elif low is None:
            missing.append(fuel)
            lines.append(f"# {_quoted(fuel)} = ?")
        elif is_from_carriers:
            lines.append(
                f"# {_quoted(fuel)} = {high:.4g}  # the highest by the network; this replaces all"
            )
        else:
            lines.append(f"{_quoted(fuel)} = {low:g}")
    to_do = [f"Check the factor 0, guessed for: {', '.join(guessed)}."] if guessed else []
    if missing:
        lines.append(f"default = {_STAND_IN}  # a stand-in for each ?, which is that of gas")
        to_do.append(
            "The grid names no fuels. Give each generator's factor in an emission_factors_file."
            if missing == [UNKNOWN_FUEL]
            else f"These count as gas until you give their factors: {', '.join(missing)}."
        )
    return lines, to_do


def _seen_from(folder: Path, grid: Path) -> str:
    relative = os.path.relpath(grid, folder.resolve())
    return relative if relative.count("..") <= 1 else str(grid)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
