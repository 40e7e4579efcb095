"""Which price each interval gets, and what a user is told about the file."""

import pytest

from carbonclear.errors import InputError
from tests.sources.spoken import validated


def read(hours, text, **values):
    hours.with_name("eua.csv").write_text(text)
    found = validated(hours, observed__file=None, **values)
    return found.inputs.series["carbon_price"].to_list(), found.warnings


@pytest.mark.parametrize(
    ("text", "prices"),
    [
        ("Datum;Preis [€/t]\n11.01.2021;50,5\n04.01.2021;10,25\n", [10.25, 10.25, 50.5, 50.5]),
        ("date,open,price\n2021-01-07,1,9\n2021-01-08,1,10\n2021-01-11,1,50\n", [10, 10, 50, 50]),
        ("date,EUA\n2020-12-01,7\n2021-01-01,8\n2021-02-01,9\n", [8, 8, 8, 8]),
        (
            "timestamp,price\n2021-01-10 20:30,10\n2021-01-10 23:30,50\n2021-01-11 02:30,0\n",
            [10, 30, 50, 50],
        ),
    ],
    ids=["weekly-german", "trading-days", "monthly", "change-within-an-hour"],
)
def test_each_price_holds_until_the_next(hours, text, prices):
    found, warnings = read(hours, text)
    assert found == prices
    assert "neighbouring" not in warnings


def test_a_date_is_a_day_of_the_studys_zone(hours):
    text = hours.with_name("eua.csv").read_text()
    assert read(hours, text, time__zone="Europe/Berlin")[0] == [10, 50, 50, 50]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("2021-01-11,50\n2021-01-18,9\n", "for 2 h in all.\n  50 from 2021-01-10 22:00"),
        ("2020-12-07,9\n2020-12-14,50\n", "for 4 h in all.\n  50 from 2021-01-10 22:00"),
        ("2021-01-04,50\n2021-01-11,\n2021-01-18,9\n", "for 2 h in all.\n  50 from 2021-01-11"),
    ],
    ids=["starts-late", "ends-early", "gap"],
)
def test_a_stretched_price_is_said(hours, rows, said):
    found, warnings = read(hours, "date,price\n" + rows)
    assert found == [50] * 4
    assert f"eua.csv: 1 gap takes a neighbouring price, {said}" in warnings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("date,price\n2022-01-03,9\n2022-01-10,9\n", "a price from the start of the study"),
        ("date,price\n2021-01-04,-1\n2021-01-11,9\n", "no negative carbon price.\n  line 2"),
        ("date,price\n2021-01-04,1\n2021-01-04,2\n2021-01-11,9\n", "one row for each time"),
        ("date,price\n2021-01-04,ten\n2021-01-11,9\n", "line 2: 'ten'"),
        ("date,price\n2021-01-04,\n2021-01-11,\n", "at least one price"),
        ("date,open,high\n2021-01-04,1,2\n", "no column is the carbon price"),
        ("date,price (EUR/MWh)\n2021-01-04,1\n", "no column is the carbon price, for each tonne"),
    ],
)
def test_a_bad_file_is_refused(hours, text, said):
    with pytest.raises(InputError, match=f"(?s)eua.csv.*{said}"):
        read(hours, text)


@pytest.mark.parametrize("value", [-1, True, float("nan"), [1, 2]])
def test_a_bad_number_is_refused(hours, value):
    with pytest.raises(InputError, match="expected a price for each tonne from 0, or a file"):
        validated(hours, markets__carbon_price=value)


def test_a_price_of_zero_is_none(hours):
    assert validated(hours, markets__carbon_price=0).inputs.extensions() == {}
