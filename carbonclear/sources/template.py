"""Write a scenario's bids as a file to edit."""

import csv
from pathlib import Path

from carbonclear.errors import InputError
from carbonclear.files import replacing
from carbonclear.sources.building.demand import current_bids
from carbonclear.sources.building.loads import baseline_loads
from carbonclear.sources.layouts import BIDS
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.spreadsheet import inert_text, write_workbook


def write_bids_template(source: Source, scenario: Scenario, path: Path) -> None:
    """Write the bids of a validated source, with every optional column ready to fill.

    Carbon costs are written before `carbon_cost_scale`, so that the same scenario reading this
    file clears the same market.
    """
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(
            f"{path}: bids are written as CSV or xlsx, so end its name in .csv or .xlsx."
        )
    bids = current_bids(source, scenario, baseline_loads(source))
    titles = [column.headers[0] for column in BIDS]
    rows = bids.select("consumer_id" if c.name == "name" else c.name for c in BIDS).rows()
    with replacing(path) as partial:
        if path.suffix.lower() == ".xlsx":
            # The reader takes one apostrophe off would-be formulas, so one that is meant is
            # doubled.
            kept = ([inert_text(c) if str(c).startswith("'") else c for c in row] for row in rows)
            return write_workbook(partial, {"Bids": (titles, kept)}, scenario.currency)
        # Excel takes a file without a byte-order mark for Windows-1252.
        with partial.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(titles)
            for row in rows:
                writer.writerow(inert_text(cell) if isinstance(cell, str) else cell for cell in row)
