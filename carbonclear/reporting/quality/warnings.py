"""The warnings about inputs, for the pages that show results."""

from carbonclear.currency import warning_in_currency
from carbonclear.reporting.page import Folded, Note, Part
from carbonclear.reporting.words import counted
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.currencies import stored_currency

_SHOWN_OPEN = 3


def input_warnings(warehouse: Warehouse, study: str) -> list[Part]:
    """Those of the last run that validated its data and went on to publish."""
    rows = warehouse.rows(
        """
        SELECT message FROM meta.quality_results
        WHERE NOT passed AND run_id = (
            SELECT arg_max(run_id, started_at) FROM meta.runs
            WHERE study = $study AND status NOT IN ('invalid', 'validated')
                AND run_id IN (SELECT run_id FROM meta.quality_results)
        )
        ORDER BY rowid
        """,
        study=study,
    )
    currency = stored_currency(warehouse, study)
    notes: list[Part] = [
        Note(warning_in_currency(f"Warning: {row['message']}", currency), "warning") for row in rows
    ]
    if more := notes[_SHOWN_OPEN:]:
        notes[_SHOWN_OPEN:] = [
            Folded(f"{counted(len(more), 'more warning')} about the inputs", more)
        ]
    return notes
