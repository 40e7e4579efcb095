"""The currency is a label: it reaches all that a user reads, and changes no result."""

import io
import re

import openpyxl
import pytest
from typer.testing import CliRunner

from carbonclear.cli.app import app
from carbonclear.cli.terminal import amounts_in, say
from carbonclear.currency import warning_in_currency
from carbonclear.desk.reading import Study
from carbonclear.errors import InputError
from carbonclear.reporting.page import Section, Table, render_page
from carbonclear.sources.scenario import load_scenario
from carbonclear.warehouse.currencies import stored_currency
from carbonclear.warehouse.schema import open_for_reading
from tests.pipeline.stored import contents, edit
from tests.reporting.pages import study_page, text_of
from tests.sources.spoken import validated


def command(*arguments):
    result = CliRunner().invoke(app, [str(argument) for argument in arguments])
    assert result.exit_code == 0, result.output
    return result.output


def titles_in(workbook):
    return [cell.value for cell in openpyxl.load_workbook(workbook).worksheets[0][1]]


def test_the_report_and_its_charts_have_no_dollar(hours_warehouse):
    page = study_page(hours_warehouse, "history")
    charts = "".join(re.findall(r'<script type="application/json">(.*?)</script>', page))
    assert "€/MWh" in text_of(page) and "$" not in text_of(page)
    assert "\\u20ac/MWh" in charts and "$" not in charts.replace("$schema", "")
    curve = Study(hours_warehouse, "history").charts()["Price duration curve"]
    assert curve.to_dict(validate=False)["encoding"]["y"]["title"] == "€/MWh"


def test_names_and_quoted_cells_keep_their_dollar():
    section = Section("Title", [Table(["Cost, $"], [["A$P pays $12"]])])
    assert "Cost, € A$P pays €12" in text_of(render_page("", "", "", [], [section], "EUR"))
    message = "'Cost $/MWh': a gap of $3.\n  line 2: $12 in gen.csv"
    assert warning_in_currency(message, "EUR") == message.replace("$3", "€3")


def test_a_terminal_without_the_sign_gets_the_code(monkeypatch):
    monkeypatch.setattr("sys.stdout", screen := io.TextIOWrapper(io.BytesIO(), "ascii"))
    with amounts_in("EUR"):
        say("3 $/t")
    say("3 $/t")
    assert screen.buffer.getvalue().split() == [b"3", b"EUR/t", b"3", b"$/t"]


def test_the_terminal_and_workbooks(hours, hours_copy, tmp_path):
    where, book = ("--warehouse", hours_copy), tmp_path / "out.xlsx"
    shown = command("run", hours, *where)
    assert "1,995 €/h in the standard market, 1,785 €/h in the carbon-aware" in shown
    assert "$" not in shown
    assert "Money is in EUR" in command("statement", "2", "--output", book, *where)
    assert "payment_usd (€)" in titles_in(book)
    command("sql", "SELECT price FROM results.consumers", "--output", book, *where)
    assert titles_in(book) == ["price (€/MWh)"]


def test_a_bids_workbook_in_euros_reads_back(hours, tmp_path):
    command("bids", hours, "--output", book := tmp_path / "bids.xlsx")
    assert {"utility (€/MWh)", "carbon_cost (€/t)"} <= set(titles_in(book))
    bid = validated(hours, bids__file=book).row("consumers", "2")
    assert (bid["utility"], bid["carbon_cost"]) == (100, 30)


@pytest.mark.long
def test_another_currency_only_relabels(run, hours, hours_copy):
    before = contents(hours_copy, "history")
    edit(hours, '"EUR"', '"CHF"')
    summary = run(hours, hours_copy)
    assert summary.intervals_solved == 0 and contents(hours_copy, "history") == before
    page = text_of((summary.reports / "report.html").read_text())
    assert "30.00 CHF/t" in page and "amounts in EUR are shown as CHF" in page

    edit(hours, '"CHF"', '"€"')
    run(hours, hours_copy, name="euros")
    shown = command("compare", "history", "euros", "--warehouse", hours_copy)
    assert re.search(r"Allowance cost, money/h +1,995 +1,995", shown)
    assert "different currencies" in shown
    with open_for_reading(hours_copy) as opened:
        assert stored_currency(opened, "euros") == "EUR"


@pytest.mark.parametrize("header", ["Cost EUR/MWh", "Cost [€/MWh]", "cost_eur_per_mwh"])
def test_headers_in_euros_are_read(hours, header):
    edit(hours.with_name("gen.csv"), "Cost €/MWh", header)
    assert validated(hours).inputs.offer_steps["cost_usd_per_mwh"].to_list() == [20, 40]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"EUR"', '"euros"', "three letters of a currency"),
        ("[grid]", '[grid]\ncurrency = "EUR"', "It stands at the top of the file"),
    ],
)
def test_a_bad_key_is_refused(hours, old, new, said):
    edit(hours, old, new)
    with pytest.raises(InputError, match=said):
        load_scenario(hours)
