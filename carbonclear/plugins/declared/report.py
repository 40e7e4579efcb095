"""A component's section of the report: the view `analytics.NAME_summary`, or else its input."""

from carbonclear.discovery import Plugin
from carbonclear.reporting.page import Section, Table
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.reporting.words import market_name, number
from carbonclear.warehouse.definitions import definitions

_ROWS_SHOWN = 60
_NOT_SHOWN = ("study", "position")


def section(plugin: Plugin, study: StoredStudy) -> Section:
    by_name = {definition.name: definition for definition in definitions()}
    shown = by_name.get(f"analytics.{plugin.name}_summary") or by_name[f"inputs.{plugin.tables[0]}"]
    rows = study.rows(f"FROM {shown.name} WHERE study = $study ORDER BY ALL")
    cells = [
        {name: _cell(name, value) for name, value in row.items() if name not in _NOT_SHOWN}
        for row in rows[:_ROWS_SHOWN]
    ]
    more = f" {shown.name} has all {len(rows):,} rows." if len(rows) > _ROWS_SHOWN else ""
    title = plugin.name.replace("_", " ").capitalize()
    return Section(title, [Table.of(cells, shown.comment + more)])


def _cell(column: str, value: object) -> str:
    if value is None or isinstance(value, float):
        return number(value, 2)
    return market_name(str(value)) if column == "market" else str(value)
