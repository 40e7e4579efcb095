"""Fit the parameters of `germany-2018` on the odd ISO weeks.

Usage: .venv/bin/python -m calibration.fit

It prints the values for `carbonclear/sources/germany/parameters.py`, and fails if that file has
others. The fit needs hundreds of years cleared, so it uses a merit order of the product's own
offers, without the store: in each hour the units share the observed total of the three fuels.
"""

import numpy as np
import polars as pl
from scipy.optimize import least_squares

from carbonclear.market.arrays import Floats
from carbonclear.sources.germany.fleet import fossil_units, read_stations
from carbonclear.sources.germany.history import read_hours
from carbonclear.sources.germany.offers import fossil_offers
from carbonclear.sources.germany.parameters import FITTED, FITTED_FUELS, Fitted
from carbonclear.sources.source import Files

# In the order of the fields of Fitted: round first guesses, and the highest values that make sense.
START = np.array([5, 12, 23, 0.9, 0.8, 0.5, 0.4, 0.1, 0.15, 0.6, 5])
HIGHEST = np.array([60, 60, 60, 1, 1, 1, 1, 1, 1, 1, 60])
# Errors of these sizes count alike. Larger ones count by their size, not by its square.
SCALE_MW, SCALE_PRICE = 1000, 5


def odd_weeks(hours: pl.DataFrame) -> pl.DataFrame:
    return hours.filter(pl.col("local_start").dt.week() % 2 == 1)


def merit_order(room_mw: Floats, price: Floats, needed_mw: Floats) -> tuple[Floats, Floats]:
    """The MW taken of each offer (column) in each hour (row), and the price of the last one.

    Where nothing is needed, wind is curtailed and the price is zero.
    """
    order = np.argsort(price, axis=1, kind="stable")
    room = np.take_along_axis(room_mw, order, axis=1)
    below = room.cumsum(axis=1) - room
    taken = np.empty_like(room)
    np.put_along_axis(taken, order, (needed_mw[:, None] - below).clip(0, room), axis=1)
    last = np.where(taken > 0, price, -np.inf).max(axis=1)
    return taken, np.where(needed_mw > 0, last, 0.0)


def clear(units: pl.DataFrame, hours: pl.DataFrame, fitted: Fitted) -> tuple[Floats, Floats]:
    """The MW of each fitted fuel, and the price."""
    offers = fossil_offers(units, hours, fitted)
    cost = offers.cost + np.outer(hours["carbon_price"], offers.emission_factor)
    middle_mw = np.maximum(offers.min_mw, offers.max_mw / 2)
    taken, price = merit_order(
        np.hstack([middle_mw - offers.min_mw, offers.max_mw - middle_mw]),
        np.hstack([cost - fitted.cycling_cost, cost + fitted.cycling_cost]),
        hours.select(FITTED_FUELS).to_numpy().sum(axis=1) - offers.min_mw.sum(axis=1),
    )
    output_mw = offers.min_mw + sum(np.hsplit(taken, 2))
    return output_mw @ (units["fuel"].to_numpy()[:, None] == FITTED_FUELS), price


def fit(units: pl.DataFrame, hours: pl.DataFrame) -> Fitted:
    """The even weeks are dropped before anything is computed."""
    hours = odd_weeks(hours)
    observed_mw, observed_price = hours.select(FITTED_FUELS).to_numpy(), hours["price"].to_numpy()
    steady_mw = round(hours["Oil and coal gas"].mean(), -1)

    def named(values: list[float]) -> Fitted:
        triples = (tuple(values[first : first + 3]) for first in (0, 3, 6))
        return Fitted(*triples, *values[9:], steady_mw)

    def errors(values: Floats) -> Floats:
        mw, price = clear(units, hours, named(values.tolist()))
        return np.append((mw - observed_mw) / SCALE_MW, (price - observed_price) / SCALE_PRICE)

    # The errors move in small jumps, so slopes are taken over 2% of each value.
    found = least_squares(
        errors, START, bounds=(0, HIGHEST), x_scale=START, diff_step=0.02, loss="soft_l1", ftol=1e-4
    )
    digits = np.where(HIGHEST > 1, 1, 2)
    return named([round(float(value), n) for value, n in zip(found.x, digits, strict=True)])


def main() -> None:
    files = Files()
    units, hours = fossil_units(read_stations(files)), read_hours(files)
    fitted = fit(units, hours)
    print(fitted)
    odd = odd_weeks(hours)
    mw, price = clear(units, odd, fitted)
    for fuel, modelled in zip(FITTED_FUELS, mw.T, strict=True):
        print(f"Odd weeks, {fuel}: {modelled.sum() / odd[fuel].sum() - 1:+.1%}")
    error, correlation = np.abs(price - odd["price"].to_numpy()), np.corrcoef(price, odd["price"])
    print(f"Odd weeks, price: error {error.mean():.2f} €/MWh, correlation {correlation[0, 1]:.3f}")
    if fitted != FITTED:
        raise SystemExit(f"parameters.py has other values: {FITTED}")


if __name__ == "__main__":
    main()
