"""Say how the days will be cleared, and refuse a window that cannot fit in memory."""

from collections.abc import Iterable, Iterator

import psutil

from carbonclear.findings import Finding, OffendingRow, amount, warning
from carbonclear.inputs import Inputs
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.building.windows import links_between_days, window_bytes
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

_FILE = "scenario"


def windows_findings(source: Source, scenario: Scenario) -> list[Finding]:
    """For a source without errors, since it is built here."""
    is_timed = scenario.time.window_days is not None or scenario.time.look_ahead_days is not None
    is_capped = scenario.markets.emission_cap is not None
    if not (source.format == "pypsa" or source.stores or is_timed or is_capped):
        return []
    inputs = build_inputs(source, scenario)
    findings = [*_remarks(source, scenario, inputs, is_timed)]
    return findings + (_too_large(inputs) if len(inputs.table("windows")) else [])


def _remarks(
    source: Source, scenario: Scenario, inputs: Inputs, is_timed: bool
) -> Iterator[Finding]:
    windows, days, time = inputs.table("windows"), len(inputs.days), scenario.time
    if len(windows) and not is_timed and days > 1:
        kept, ahead = windows.row(0)
        choice = (
            f"window_days = {kept} and look_ahead_days = {ahead}"
            if kept
            else f'window_days = "all": the {days:,} days clear together'
        )
        yield from _warning(
            "window_days under [time], since the days are linked",
            f"the days are linked, and by its size the study is cleared with {choice}",
            links_between_days(source, inputs),
            "Set window_days under [time] to choose. Longer windows come nearer to the optimum.",
        )
    if time.window_days not in (None, 1) or time.look_ahead_days:
        daily = inputs.storage.filter(cycle="day")
        if len(daily) and days > 1 and scenario.storage.cycle is None:
            size = amount(float(daily["energy_mwh"].sum()), "MWh")
            yield from _warning(
                "stores that can use the window",
                f"# [store|stores] ({size}) must end each day at the level of its start",
                daily["storage_id"],
                'Set cycle = "study" under [storage] to carry energy from day to day.',
            )
        elif windows.is_empty():
            yield from _warning(
                "days that are linked, since [time] sets windows",
                "each day clears by itself, with the same result as in a longer window",
                ["nothing links them"],
                "Remove window_days and look_ahead_days under [time].",
            )
    if time.window_days == "all" and time.look_ahead_days:
        yield from _warning(
            "no look_ahead_days with one window",
            "look_ahead_days has no effect, since one window holds all days",
            [f"look_ahead_days = {time.look_ahead_days}"],
            "Remove it under [time].",
        )
    first = next(iter(source.series.tables.values()), None)
    if first and first.frame["interval_start"][0] != inputs.series["interval_start"][0]:
        yield from _warning(
            "no first_day for stores that start from a level",
            "# [store has its|stores have their] initial level on first_day, not on the first "
            "day of the series",
            inputs.storage.filter(cycle="none")["storage_id"],
            "Give the level of that day, or remove first_day under [grid].",
        )


def _warning(expectation: str, outcome: str, values: Iterable[str], advice: str) -> list[Finding]:
    return warning(_FILE, expectation, advice, [OffendingRow(None, v) for v in values], outcome)


def _too_large(inputs: Inputs) -> list[Finding]:
    needed, available = window_bytes(inputs), psutil.virtual_memory().available
    if needed <= available:
        return []
    row = OffendingRow(
        None, f"it needs about {needed / 1e9:,.1f} GB, and {available / 1e9:,.1f} GB are available"
    )
    advice = (
        "Set window_days = 1 and look_ahead_days = 1 under [time], or choose fewer days with "
        "first_day and last_day under [grid]."
    )
    return [Finding(_FILE, None, "a window that fits in memory", "error", False, 1, (row,), advice)]
