"""`carbonclear statement`."""

from datetime import date
from typing import Annotated

from typer import Argument, Option

from carbonclear.cli import options
from carbonclear.cli.query import FormatOption, OutputOption, deliver
from carbonclear.files import DEFAULT_WAREHOUSE


def statement(
    consumer: Annotated[str, Argument(help="Its name in the bids file, or else its bus.")],
    study: options.StudyArgument = None,
    market: Annotated[str, Option(help="standard, carbon_aware or carbon_tax.")] = "carbon_aware",
    first_day: options.FromOption = None,
    last_day: options.ToOption = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Export a consumer's hourly energy, price, payment, tonnes and sources by fuel."""
    from carbonclear.warehouse.currencies import stored_currency
    from carbonclear.warehouse.draft import open_up_to_date
    from carbonclear.warehouse.statements import consumer_statement, statement_notes
    from carbonclear.warehouse.studies import choose_study

    days = (first_day.date() if first_day else date.min, last_day.date() if last_day else date.max)
    with open_up_to_date(warehouse) as opened:
        study = choose_study(opened, study)
        notes = statement_notes(opened, study, market)
        with consumer_statement(opened, study, market, consumer, *days) as answer:
            deliver(answer, output_format, output, warehouse, notes, stored_currency(opened, study))
