"""What we read from names and from the text of `sql/` agrees with DuckDB and with the glossary."""

import json
import re

import pytest

from carbonclear.sources.tables.spreadsheet import with_unit
from carbonclear.warehouse.connection import connect
from carbonclear.warehouse.definitions import (
    SCHEMAS,
    column_comment,
    columns_of,
    definitions,
    tables_with,
)

UNIT = r"(?:\$|MWh|MW|t|h|rad|%)"
STATED_UNIT = re.compile(rf"(?:, |\b[Ii]n |^)({UNIT}(?:/{UNIT})?)(?:[.:]|, )")


@pytest.fixture(scope="module")
def empty():
    with connect(None, read_only=False) as warehouse:
        for schema in SCHEMAS:
            warehouse.execute(f"CREATE SCHEMA {schema}")
        for definition in definitions():
            warehouse.execute(definition.statement)
        yield warehouse


@pytest.fixture(scope="module")
def columns(empty):
    return empty.connection.sql(
        "SELECT schema_name || '.' || table_name, column_name, data_type FROM duckdb_columns() "
        "WHERE database_name = 'warehouse' ORDER BY column_index"
    ).fetchall()


def test_every_columns_title_has_the_unit_that_its_comment_states(columns):
    wrong, compared = set(), 0
    for owner, name, kind in columns:
        title, comment = with_unit(name), column_comment(owner, name)
        if kind in ("BOOLEAN", "VARCHAR", "DATE", "TIMESTAMP") and title != name:
            wrong.add((title, kind))
        # These two need no unit, and the tolerance for totals serves three.
        if (stated := STATED_UNIT.search(comment)) and name not in ("hours", "smallest_change"):
            compared += 1
            if title != f"{name} ({stated[1]})":
                wrong.add((title, comment))
    assert not wrong and compared > 200


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("cost_usd_per_t", " ($/t)"),
        ("ramp_mw_per_h", " (MW/h)"),
        ("t_per_mwh", " (t/MWh)"),
        ("starts_per_h", ""),
        ("kg_per_mwh", ""),
        ("heat_rate", ""),
        ("has_price", ""),
        ("t", ""),
    ],
)
def test_a_users_own_column_gets_its_unit_or_none(name, unit):
    assert with_unit(name) == name + unit


def test_a_view_takes_a_comment_from_the_table_that_declares_the_column():
    comment = "The share of its level that it loses in an hour."
    assert column_comment("analytics.storage_results", "standing_loss") == comment
    assert column_comment("analytics.prices", "standing_loss") == ""


def test_a_tables_columns_are_those_that_duckdb_creates(columns):
    tables = [definition.name for definition in definitions() if definition.kind == "TABLE"]
    for table in tables:
        assert columns_of(table) == {name: kind for owner, name, kind in columns if owner == table}
    for column in ("study", "sweep", "day", "interval_start"):
        owners = {owner for owner, name, _ in columns if name == column}
        assert set(tables_with(column)) == owners.intersection(tables)


def test_a_view_reads_what_duckdbs_parser_finds(empty):
    def note(node):
        if node.get("type") == "BASE_TABLE" and node["schema_name"]:
            found.add(f"{node['schema_name']}.{node['table_name']}")
        return node

    for view in (definition for definition in definitions() if definition.kind == "VIEW"):
        found, query = set(), view.statement.partition(f"{view.name} AS")[2]
        (parsed,) = empty.rows("SELECT json_serialize_sql($text) AS tree", text=query)
        assert not json.loads(parsed["tree"], object_hook=note)["error"], view.name
        assert set(view.reads) == found, view.name
