"""The price that generators pay for each tonne: a number, a file, or the grid's own series."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from carbonclear.declarations import frame_of
from carbonclear.inputs import Inputs
from carbonclear.sources.readings import Readings, means_over, spans_of
from carbonclear.sources.readings_file import readings_of
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.series_key import read_series_key
from carbonclear.sources.source import Files, Source
from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column, find_matches, header_key, name_and_unit
from carbonclear.sources.tables.request import Request

SERIES_ID = "carbon_price"
_HEADERS = ("price", "carbon price", "CO2 price", "allowance price", "EUA", "EUA price")
_PRICE = Column("price", _HEADERS, quantity=units.CARBON_PRICE)
_IF_NONE = "no column is the carbon price, for each tonne. Name it 'price'."
_FOREVER = timedelta(days=365_000)


def read_carbon_price(source: Source, scenario: Scenario, files: Files) -> Source:
    """A file of the scenario's replaces the grid's own price."""
    path = scenario.markets.carbon_price
    if not isinstance(path, Path):
        return source
    # A price holds from its time on, however the grid's series label their intervals.
    request = Request("carbon_price", _pick, _IF_NONE, known=(_PRICE,), lone="price")
    read = read_series_key(path, request, files)
    return replace(source, carbon_price=readings_of(read, source, scenario, files))


def _pick(names: Sequence[str]) -> list[Column]:
    """The column that is named as a price, or else the only one beside the time."""
    columns = [_PRICE]
    if len(names) == 1 and header_key(names[0]):
        columns.append(replace(_PRICE, headers=(name_and_unit(names[0])[0],)))
    for column in columns:
        if found := find_matches(names, [column]):
            return [column] if found[column.name][0].factor else []
    return []


def followed_prices(source: Source, scenario: Scenario) -> Readings | None:
    """The series that sets the price, without its gaps. None if a number does, or nothing."""
    if source.carbon_price is None or isinstance(scenario.markets.carbon_price, float):
        return None
    return replace(source.carbon_price, frame=source.carbon_price.frame.drop_nulls("price"))


def with_carbon_price(source: Source, scenario: Scenario, built: Inputs) -> Inputs:
    """Each price holds until the next. An interval within which it changes gets the mean."""
    if prices := followed_prices(source, scenario):
        if prices.frame.is_empty():  # the gate refuses this
            return built
        starts = prices.starts
        # The gate has said how far the first and the last price are stretched.
        froms = starts.shift(-1).shift(1, fill_value=starts[0] - _FOREVER)
        tos = starts.shift(-1, fill_value=starts[-1] + _FOREVER)
        values = means_over(spans_of(built.clock), (froms, tos), prices.frame["price"])
        built = replace(built, series=built.series.with_columns(values.alias(SERIES_ID)))
        return built.with_tables(carbon_price=frame_of("inputs.carbon_price", [(None, SERIES_ID)]))
    if price := scenario.markets.carbon_price:
        return built.with_tables(carbon_price=frame_of("inputs.carbon_price", [(price,)]))
    return built
