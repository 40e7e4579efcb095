"""Warnings about numbers that are allowed, but more likely a slip of the unit."""

import math
from collections.abc import Iterator

import polars as pl

from carbonclear.discovery import plugins
from carbonclear.quality.suite import Rule, Suite, empty
from carbonclear.sources.building.clock import stated_zones
from carbonclear.sources.building.loads import signed_loads
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

Doubt = tuple[str, int | None, str]

_MOST_A_MULTIPLE = 10
_AS_PERCENT = "is used as a multiple. If it is a percentage, divide it by 100"
_UTC_DAYS = (
    "whole days run from midnight UTC, not from the local midnight. Set zone under [time], as in "
    'zone = "Europe/Berlin"'
)
_PLAIN_TIMES = (
    "the series' times state no zone, so they are taken as UTC and days follow {}. If they are "
    "local times already, remove zone under [time]"
)


def plausibility_suite(source: Source, scenario: Scenario) -> Suite | None:
    """A row for each doubt. Without any there is no suite, since each costs time."""
    rows = [*_settings(source, scenario), *_bids(source), *_series(source)]
    if not rows:
        return None
    schema = pl.Schema({"file": pl.String(), "line": pl.Int64(), "doubt": pl.String()})
    rule = Rule(
        empty("doubt"),
        "plausible values",
        "Nothing needs to change if that is meant.",
        "warning",
        outcome="# [value is|values are] used as given, but may be a slip",
    )
    return Suite("plausibility", pl.DataFrame(rows, schema, orient="row"), [rule])


def _settings(source: Source, scenario: Scenario) -> Iterator[Doubt]:
    multiples = {
        "demand.flexibility": scenario.demand.flexibility[1],
        "demand.scale": scenario.demand.scale,
        "grid.cost_scale": scenario.grid.cost_scale,
        "bids.carbon_cost_scale": scenario.bids.carbon_cost_scale / 4,
    }
    for key, value in multiples.items():
        if value > _MOST_A_MULTIPLE:
            yield "scenario", None, f"{key} = {scenario.settings()[key]} {_AS_PERCENT}"
    for name in scenario.grid.exclude_generators:
        if name not in (*source.generators.frame["generator_id"], *source.idle_units):
            yield "scenario", None, f"exclude_generators has no effect on '{name}': no such unit"
    idle = {
        "storage.scale has no effect without stores": scenario.storage.scale != 1
        and not source.stores,
        "storage.cycle has no effect without stores": scenario.storage.cycle and not source.stores,
        "ramp_scale has no effect while ramping is off": (
            scenario.generators.ramp_scale != 1 and not scenario.generators.ramping
        ),
        "a snapshot is one interval, so stores cannot move energy": (
            source.stores and not source.series.tables
        ),
    }
    for plugin in plugins():
        section = getattr(scenario, plugin.name)
        is_idle = not section.is_on and section != type(section)()
        idle[f"[{plugin.name}] has no effect: it names nothing to read"] = is_idle
    more, zone = scenario.generators, scenario.time.zone
    if zone and not source.series.tables:
        yield "scenario", None, "time.zone has no effect on a snapshot"
    elif zone and not stated_zones(source):
        yield "scenario", None, _PLAIN_TIMES.format(zone)
    has_days = source.stores or scenario.demand.daily_energy or more.ramping or more.commitment
    if has_days and not zone:
        for file, table in source.series.tables.items():
            first = table.frame["interval_start"].drop_nulls().head(1).dt.hour().sum()
            if table.units.get("interval_start") == "utc" and first:
                yield file, None, _UTC_DAYS
    yield from (("scenario", None, doubt) for doubt, holds in idle.items() if holds)
    if scenario.grid.variable_om and "vom" not in source.generators.headers:
        yield "scenario", None, f"variable_om has no effect: {source.generators.file} has no VOM"


def _bids(source: Source) -> Iterator[Doubt]:
    if not (bids := source.bids):
        return
    for name in ("flexibility_min", "flexibility_max"):
        for line, value in bids.frame.filter(pl.col(name) > _MOST_A_MULTIPLE)["line", name].rows():
            yield bids.file, line, f"{name} of {value:g} {_AS_PERCENT}"
    for name, unit, likely in (("utility", "$/MWh", "$/kWh"), ("carbon_cost", "$/t", "$/kg")):
        if name not in bids.units and 0 < _highest(bids.frame[name]) < 0.9:
            yield (
                bids.file,
                None,
                f"every {name} is below 1 {unit}. Put ({likely}) after its header if that is meant",
            )


def _series(source: Source) -> Iterator[Doubt]:
    series = source.series
    size_mw = dict(source.generators.frame.select("generator_id", "max_mw").iter_rows())
    nominal = signed_loads(source).join(source.buses.frame, on="bus_id")
    load_mw = dict(nominal.group_by("series_id").agg(pl.sum("load_mw")).iter_rows())
    for link in series.links:
        table, highest = series.tables[link.file], _highest(series.values(link))
        header = table.header(link.column)
        usual = (
            size_mw.get(link.target) if link.role == "max" else load_mw.get(link.series_id)
        ) or 0
        if link.role == "factor" and highest > _MOST_A_MULTIPLE:
            yield link.file, None, f"'{header}' reaches {highest:g} and {_AS_PERCENT}"
        elif link.role == "factor" or link.column in table.units or not 0 < usual < math.inf:
            continue
        elif 0 < highest <= (1 if link.role == "max" else 2) and usual >= 4 * max(highest, 1):
            yield (
                link.file,
                None,
                (
                    f"'{header}' is read as at most {highest:g} MW of {usual:g}. Put "
                    "(p.u.) after its "
                    "header if it is a share, or (MW) if not"
                ),
            )
        elif highest > 100 * usual and usual > 1:
            yield (
                link.file,
                None,
                (
                    f"'{header}' is read as up to {highest:g} MW, against {usual:g} in "
                    "the grid. Put "
                    "its unit after its header, such as (kW)"
                ),
            )


def _highest(values: pl.Series) -> float:
    highest = values.max()
    return highest if isinstance(highest, float) else 0.0
