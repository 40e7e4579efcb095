"""Offers and demand against values worked by hand, and what must not reach the market."""

from dataclasses import astuple
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from calibration.fit import clear, fit, merit_order
from carbonclear.errors import InputError
from carbonclear.sources.germany import read
from carbonclear.sources.germany.demand import demand_mw
from carbonclear.sources.germany.history import KINDS
from carbonclear.sources.germany.offers import fossil_offers
from carbonclear.sources.germany.parameters import FITTED, FITTED_FUELS, Fitted
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import Scenario, load_scenario
from tests.sources.helpers import assert_same_inputs, cleared, inputs_of


def test_an_offer_by_hand():
    units = pl.DataFrame(
        {"fuel": ["Gas", "Oil"], "capacity_mw": 200.0, "heat_mw": 100.0, "efficiency": [0.5, 0.25]}
    )
    # The coldest day, and the day half a year later, when gas costs a fifth more.
    hours = pl.DataFrame({"local_start": [datetime(2018, 1, 20), datetime(2018, 7, 21)]})
    hours = hours.with_columns(
        *(pl.lit(9.0).alias(f"{fuel} index") for fuel in ("Lignite", "Hard coal")),
        pl.Series("Gas index", [1.0, 1.2]),
    )
    offers = fossil_offers(units, hours, Fitted((0, 0, 20), (0, 0, 0.6), (0, 0, 0.4), 0.25, 5, 0))
    assert offers.max_mw == pytest.approx([120, 170])
    assert offers.min_mw == pytest.approx(np.array([[40, 0], [10, 0]]), abs=0.01)
    assert offers.cost == pytest.approx(np.array([[42, 202], [50, 202]]))
    assert offers.emission_factor == pytest.approx([0.404, 1.064])


def test_demand_by_hand():
    # The store gives 30 MWh, so it pumped 40: in the hours 30 and 10 MW below the mean of 100.
    given = {"Gas": [70.0, 90.0, 110.0], "Pumped storage": [0.0, 0.0, 30.0], "Wind": [5.0] * 3}
    hours = pl.DataFrame(dict.fromkeys(KINDS, 0.0) | given).with_columns(
        local_start=pl.Series([datetime(2018, 1, 1, hour) for hour in range(3)])
    )
    assert demand_mw(hours).to_list() == pytest.approx([75 - 30, 95 - 10, 145])


def test_the_merit_order_by_hand():
    room, price = np.tile([10.0, 20, 5], (3, 1)), np.tile([30.0, 10, 50], (3, 1))
    taken, last = merit_order(room, price, np.array([-1, 15, 32]))
    assert taken.tolist() == [[0, 0, 0], [0, 15, 0], [10, 20, 2]]
    assert last.tolist() == [0, 10, 50]


def test_the_market_sees_neither_the_fossil_mix_nor_the_price(hours, monkeypatch):
    before = inputs_of("germany-2018", grid__last_day="2018-01-07")
    lignite, coal, gas = map(pl.col, FITTED_FUELS)
    swapped = hours.with_columns(coal.alias("Lignite"), lignite.alias("Hard coal"), price=gas)
    monkeypatch.setattr(read, "read_hours", lambda files: swapped)
    after = inputs_of("germany-2018", grid__last_day="2018-01-07")
    assert_same_inputs(after, before)


def test_the_fit_is_blind_to_even_weeks(units, hours):
    few, is_even = hours.gather_every(97), pl.col("local_start").dt.week() % 2 == 0
    numbers = pl.col(pl.Float64)
    spoilt = few.with_columns(pl.when(is_even).then(numbers * 3).otherwise(numbers))
    assert fit(units, spoilt) == fit(units, few)
    assert fit(units, few.with_columns(pl.col("price") * 2)) != fit(units, few)


@pytest.mark.long
def test_the_fit_gives_the_parameters_in_use(units, hours):
    found, used = (np.hstack(astuple(fitted)) for fitted in (fit(units, hours), FITTED))
    assert found == pytest.approx(used, rel=0.03)


def test_without_the_store_the_market_clears_as_the_fits_merit_order(units, hours):
    day = hours.filter(pl.col("local_start").dt.date() == datetime(2018, 11, 21).date())
    days = {"grid__first_day": "2018-11-21", "grid__last_day": "2018-11-21"}
    inputs = inputs_of("germany-2018", storage__from_grid=False, **days)
    outcome = cleared(inputs)
    by_fuel = outcome.dispatch_mw @ (inputs.generators["fuel"].to_numpy()[:, None] == FITTED_FUELS)
    is_oil = (inputs.generators["fuel"] == "Oil").to_numpy()
    fossil_mw = by_fuel.sum(axis=1) + outcome.dispatch_mw[:, is_oil].sum(axis=1)
    same_total = day.with_columns(pl.lit(0.0).alias("Hard coal"), Gas=0.0, Lignite=fossil_mw)
    mw, price = clear(units, same_total, FITTED)
    assert by_fuel == pytest.approx(mw, abs=5)
    assert np.median(np.abs(outcome.nodal_price[:, 0] - price)) < 0.01


def test_a_scenario_without_the_calibrated_settings_is_warned():
    notes = read_source(Scenario().with_values({"grid.source": "germany-2018"})).notes
    (found,) = (note.describe() for note in notes if not note.passed)
    assert "9,652 MW of pumped storage are left out" in found
    assert "minimum outputs are relaxed" in found
    assert all(note.passed for note in read_source(load_scenario("germany-2018")).notes)


@pytest.mark.parametrize(
    "values",
    [
        {"generators.ramping": True},
        {"generators.commitment": True},
        {"grid.power_flow": "ac"},
        {"grid.series": "real-time"},
        {"grid.emission_factors_from_heat_rate": True},
    ],
)
def test_settings_without_data_are_refused(values):
    with pytest.raises(InputError, match=r"germany-2018 has no .* Remove that setting"):
        read_source(load_scenario("germany-2018").with_values(values))


def test_the_manual_lists_the_assumptions_in_use():
    page = (Path(__file__).parents[2] / "docs/germany.md").read_text(encoding="utf-8")
    listed = read_source(load_scenario("germany-2018")).assumptions
    assert listed
    for assumption in listed:
        assert f"| {' | '.join(astuple(assumption))} |" in page
