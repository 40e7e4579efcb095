"""Say how the days will be cleared, and refuse a window that cannot fit in memory."""

from collections.abc import Iterator

import psutil

from carbonclear.findings import Finding, OffendingRow, warning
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
    findings = [
        finding
        for expectation, advice, values in _remarks(source, scenario, inputs, is_timed)
        for finding in warning(_FILE, expectation, advice, [OffendingRow(None, v) for v in values])
    ]
    return findings + (_too_large(inputs) if len(inputs.table("windows")) else [])


def _remarks(
    source: Source, scenario: Scenario, inputs: Inputs, is_timed: bool
) -> Iterator[tuple[str, str, list[str]]]:
    windows, days, time = inputs.table("windows"), len(inputs.days), scenario.time
    if len(windows) and not is_timed and days > 1:
        kept, ahead = windows.row(0)
        choice = (
            f"window_days = {kept} and look_ahead_days = {ahead}. Longer windows come nearer to "
            "the optimum"
            if kept
            else f'window_days = "all": the {days:,} days clear together'
        )
        advice = f"By the study's size it is cleared with {choice}."
        links = links_between_days(source, inputs)
        yield "window_days under [time], since the days are linked", advice, links
    if time.window_days not in (None, 1) or time.look_ahead_days:
        daily = inputs.storage.filter(cycle="day")["storage_id"].to_list()
        if daily and days > 1 and scenario.storage.cycle is None:
            advice = 'These end each day as they began it. Set cycle = "study" under [storage].'
            yield "stores that can use the window", advice, daily
        elif windows.is_empty():
            advice = "Each day clears by itself, with the same result."
            yield "days that are linked, since [time] sets windows", advice, ["nothing links them"]
    if time.window_days == "all" and time.look_ahead_days:
        yield "no look_ahead_days with one window", "It has no effect.", [str(time.look_ahead_days)]
    first = next(iter(source.series.tables.values()), None)
    if first and first.frame["interval_start"][0] != inputs.series["interval_start"][0]:
        started = inputs.storage.filter(cycle="none")["storage_id"].to_list()
        advice = "These have their initial level on first_day, not on the first day of the series."
        yield "no first_day for stores that start from a level", advice, started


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
