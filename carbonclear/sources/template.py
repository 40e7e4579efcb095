"""Write a scenario's bids as a file to edit."""

import csv
from pathlib import Path

from carbonclear.errors import InputError
from carbonclear.sources.building.demand import current_bids
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.layouts import BIDS
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.spreadsheet import inert_text


def write_bids_template(source: Source, scenario: Scenario, path: Path) -> None:
    """Write the bids of a validated source, with every optional column ready to fill.

    Carbon costs are written before `carbon_cost_scale`, so that the same scenario reading this
    file clears the same market.
    """
    if path.suffix.lower() != ".csv":
        raise InputError(
            f"{path}: the template is written as CSV, so end its name in .csv. "
            "A spreadsheet opens it, and you may save it from there as .xlsx."
        )
    bids = current_bids(source, scenario, baseline_loads(source))
    columns = ["consumer_id" if column.name == "name" else column.name for column in BIDS]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Excel takes a file without a byte-order mark for Windows-1252.
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(column.headers[0] for column in BIDS)
            for row in bids.select(columns).iter_rows():
                writer.writerow(inert_text(cell) if isinstance(cell, str) else cell for cell in row)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
