"""Expectations on the series that keep their own step: the carbon price and observations."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import polars as pl

from carbonclear.findings import Finding, OffendingRow, amount, warning
from carbonclear.inputs import Inputs
from carbonclear.quality.suite import Rule, Suite, between, unique
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.building.observed import observed_rows
from carbonclear.sources.carbon_price import followed_prices
from carbonclear.sources.readings import Readings, spans_of
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

# Exchanges close for some days on end, and a year's first auction may be a week into it.
_LONGEST_CLOSURE = timedelta(days=7)


def readings_suites(source: Source) -> Iterator[Suite]:
    """For users' files. `columns_suite` has the cells that cannot be read."""
    when = pl.col("interval_start").dt.strftime("%Y-%m-%d %H:%M")
    once = Rule(
        unique("when"),
        "one row for each time",
        "Remove the repeat. If the clocks went back, give each time its UTC offset.",
        column="interval_start",
    )
    if source.carbon_price and (table := source.carbon_price.table):
        negative = Rule(between("price", low=0), "no negative carbon price", "Correct the value.")
        batch = table.frame.with_columns(when=when)
        yield Suite("carbon price", batch, [once, negative], table)
    for table in filter(None, (readings.table for readings in source.observed)):
        yield Suite("observed", table.frame.select("line", when=when), [once], table)


def readings_findings(source: Source, scenario: Scenario) -> list[Finding]:
    """How they cover the study. For a source without errors, since it is built here."""
    prices, findings = followed_prices(source, scenario), list[Finding]()
    if not source.observed and scenario.observed != type(scenario.observed)():
        advice, outcome = "Set file under [observed].", "[observed] has no effect: it names no file"
        findings += warning("scenario", "a file to observe", advice, [_row("[observed]")], outcome)
    if not (given := [own for own in (prices, *source.observed) if own]):
        return findings
    if not source.series.tables:
        advice = "Remove the key, or for a carbon price give a number."
        return [_error(given[0], "a study over time, not a snapshot without a date", advice)]
    if prices and prices.frame.is_empty():
        return [_error(prices, "at least one price", "Fill in the prices, or give a number.")]
    inputs = build_inputs(source, scenario)
    covered = [(prices, _price_cover(prices, inputs))] if prices else []
    covered += [(readings, _observed_cover(readings, inputs)) for readings in source.observed]
    for readings, found in covered:
        # Users can do nothing about the gaps in a built-in grid's own data.
        findings += [f if readings.table or f.severity == "error" else f.as_note() for f in found]
    return findings


def _price_cover(prices: Readings, inputs: Inputs) -> list[Finding]:
    starts, ends = spans_of(inputs.clock)
    first, last, times, values = starts[0], ends[-1], prices.starts, prices.frame["price"]
    step = timedelta(minutes=prices.minutes)
    patience = max(step, _LONGEST_CLOSURE)
    if times[0] - first > patience or times[0] >= last:
        row = f"its first is of {_time(times[0])}, and the study starts on {_time(first)}"
        advice = "Add the earlier prices, or set first_day under [grid]."
        return [_error(prices, "a price from the start of the study", advice, row)]
    held = [(first, times[0], values[0])] if first < times[0] else []
    # A day's price holds over a weekend unremarked. An hour's has no such excuse.
    usual = _LONGEST_CLOSURE - step if step == timedelta(days=1) else timedelta(0)
    for end, following, price in zip(prices.ends, [*times[1:], None], values, strict=True):
        since, until = max(end, first), min(following or last, last)
        if since < until and (following or last) - end > usual:
            held.append((since, until, price))
    hours = sum((until - since) / timedelta(hours=1) for since, until, _ in held)
    return warning(
        prices.file,
        "a price for every part of the study",
        "Add the missing prices, if they differ.",
        [_row(f"{p:g} from {_time(since)} to {_time(until)}") for since, until, p in held],
        f"# [gap takes|gaps take] a neighbouring price, for {amount(hours, 'h')} in all",
    )


def _observed_cover(readings: Readings, inputs: Inputs) -> list[Finding]:
    clock = inputs.clock
    rows = observed_rows([readings], clock).join(clock, "interval_start")
    hours = dict(rows.group_by("quantity").agg(pl.sum("weight_h")).rows())
    whole = float(clock["weight_h"].sum())
    if not hours:
        spans = [("it", readings.starts), ("the study", clock["interval_start"])]
        return warning(
            readings.file,
            "observations within the study",
            "Check its dates. Only periods that are whole in both can be compared.",
            [_row(f"{who} runs from {_time(own[0])} to {_time(own[-1])}") for who, own in spans],
            "nothing in it can be compared with the study",
        )
    return warning(
        readings.file,
        "an observation for every interval",
        "The back-test leaves those hours out, of the model's totals too.",
        [
            _row(f"{name}: {amount(lacking, 'h')} of {amount(whole, 'h')}")
            for name in readings.quantities
            if (lacking := whole - hours.get(name, 0.0)) > 1e-6
        ],
        "# [quantity is|quantities are] not observed for part of the study",
    )


def _error(readings: Readings, expectation: str, advice: str, *rows: str) -> Finding:
    samples = tuple(map(_row, rows))
    return Finding(readings.file, None, expectation, "error", False, len(rows), samples, advice)


def _row(text: str) -> OffendingRow:
    return OffendingRow(None, text)


def _time(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M}"
