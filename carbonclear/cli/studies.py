"""Commands on stored studies: `studies`, `check` and `report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from carbonclear.cli import options
from carbonclear.cli.deleting import remove_folders
from carbonclear.cli.terminal import say, show_records, showing_progress, shown
from carbonclear.errors import RunError
from carbonclear.files import (
    DEFAULT_WAREHOUSE,
    STUDY_PAGE,
    reports_folder,
    study_lock,
    write_text,
)


def studies(
    delete: Annotated[
        str | None, Option(metavar="STUDY", help="Delete this study with its runs and reports.")
    ] = None,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """List each study's coverage, state and last run, or delete one."""
    from carbonclear.warehouse.schema import open_for_reading

    if delete is not None:
        return _delete(warehouse, delete)
    rows = []
    if warehouse.exists():
        with open_for_reading(warehouse) as opened:
            rows = opened.rows("FROM analytics.studies ORDER BY study")
    if not rows:
        return say(f"No studies in {warehouse} yet. Make one with 'carbonclear run'.")
    return show_records(
        [
            {
                "Study": row["study"],
                "State": row["state"] + (", violations" if row["violations"] else ""),
                "Intervals": f"{row['cleared_intervals']:,}/{row['source_intervals']:,}",
                "Days": f"{row['first_day']} to {row['last_day']}" if row["first_day"] else "",
                "Last run (UTC)": f"{row['last_run_at']:%Y-%m-%d %H:%M} {row['last_run_status']}",
            }
            for row in rows
        ]
    )


def check(
    study: options.StudyArgument = None, warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE
) -> None:
    """Test the market's properties again, on the stored rows."""
    from carbonclear.warehouse.checks import check_again, first_violations
    from carbonclear.warehouse.draft import open_up_to_date
    from carbonclear.warehouse.studies import choose_study

    with showing_progress(), open_up_to_date(warehouse) as opened:
        study = choose_study(opened, study)
        verdicts = check_again(opened, study)
        failed = [verdict.check_name for verdict in verdicts if verdict.violations]
        examples = {name: first_violations(opened, study, name) for name in failed}
    show_records(
        [
            {
                "Check": verdict.check_name,
                "Rows": f"{verdict.rows_checked:,}",
                "Violations": f"{verdict.violations:,}",
                "Worst error": f"{verdict.worst_error:.2g}",
            }
            for verdict in verdicts
        ]
    )
    for name, rows in examples.items():
        say(f"\nchecks.{name} begins:", "bold")
        for row in rows:
            say("  {interval_start} {market}, {subject}: '{rule}' is off by {error}".format(**row))
    if failed:
        raise RunError(f"The study '{study}' fails {len(failed)} of {len(verdicts)} checks.")
    # Infeasible intervals alone are tested only for being all there.
    if (applied := sum(verdict.rows_checked > 0 for verdict in verdicts)) <= 1:
        raise RunError(f"The study '{study}' has no feasible interval to check. Run it to see why.")
    say(f"The study '{study}' passes all {applied} checks that apply to it.", "green")


def report(
    study: options.StudyArgument = None, warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE
) -> None:
    """Draw a study's report again."""
    from carbonclear.reporting.study.page import render_study_report
    from carbonclear.warehouse.draft import open_up_to_date
    from carbonclear.warehouse.studies import choose_study

    with open_up_to_date(warehouse) as opened:
        study = choose_study(opened, study)
        page = render_study_report(opened, study)
    path = reports_folder(warehouse, study) / STUDY_PAGE
    write_text(path, page)
    say(f"Report: {shown(path)}")


def _delete(warehouse: Path, study: str) -> None:
    from carbonclear.warehouse.draft import draft
    from carbonclear.warehouse.schema import open_for_reading
    from carbonclear.warehouse.studies import choose_study, delete_study

    with open_for_reading(warehouse) as opened:
        choose_study(opened, study)
    with showing_progress(), study_lock(warehouse, study):
        with draft(warehouse) as opened:
            delete_study(opened, study, keep_history=False)
        remove_folders(warehouse, [study], f"The study '{study}' is no longer in the warehouse.")
    say(f"Deleted the study '{study}'.")
