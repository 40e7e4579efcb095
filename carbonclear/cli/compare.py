"""`carbonclear compare`."""

from typing import Annotated

from typer import Argument

from carbonclear.cli import options
from carbonclear.cli.query import FormatOption, OutputOption, deliver
from carbonclear.cli.terminal import amounts_in, say, show_table, shown
from carbonclear.files import DEFAULT_WAREHOUSE, reports_folder, write_text


def compare(
    studies: Annotated[
        list[str], Argument(metavar="STUDY STUDY...", help="The first is the base.")
    ],
    output_format: FormatOption = None,
    output: OutputOption = None,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Set studies side by side, in a table and on a page. --output takes either."""
    from carbonclear.reporting.comparison.figures import compare_studies
    from carbonclear.reporting.comparison.page import (
        figures_table,
        render_comparison,
        savings_table,
    )
    from carbonclear.warehouse.draft import open_up_to_date
    from carbonclear.warehouse.export import frame_as_answer

    page = reports_folder(warehouse, "-vs-".join(studies)) / "comparison.html"
    if output and output.suffix.lower() == ".html":
        page, output = output, None
    with open_up_to_date(warehouse) as opened:
        found = compare_studies(opened, studies)
        if output or output_format:
            answer = frame_as_answer(opened, found.figures)
            deliver(answer, output_format, output, warehouse, currency=found.currency)
    write_text(page, render_comparison(found))
    is_piped = bool(output_format and not output)
    if not is_piped:
        show_table(["Differs", *studies], [[key, *own] for key, own in found.differences.items()])
        for table in [*(figures_table(found, m) for m in found.markets), savings_table(found)]:
            say()
            rows = [[str(cell).replace("−", "-") for cell in row] for row in table.rows]
            with amounts_in(found.currency):
                show_table(table.titles, rows)
        say()
        say(found.saving_terms)
    say(found.coverage, to_stderr=is_piped)
    for caution in found.cautions:
        say(caution, "yellow", to_stderr=is_piped)
    say(f"Page: {shown(page)}", to_stderr=is_piped)
