"""A table's file in sql/ is the one declaration of its columns."""

from dataclasses import replace
from functools import cache

import duckdb
import polars as pl
import pytest

from carbonclear import declarations, inputs
from carbonclear.declarations import columns_in
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from carbonclear.study.identity import describe_source
from carbonclear.warehouse import definitions as sql_files
from carbonclear.warehouse import schema
from carbonclear.warehouse.connection import connect
from carbonclear.warehouse.definitions import definitions

NEW_COLUMNS = """,
    -- Two lines
    -- of comment.
    weight DOUBLE NOT NULL DEFAULT 1,
    ceiling DOUBLE DEFAULT 'inf' NOT NULL,
    is_new BOOLEAN NOT NULL DEFAULT false,  -- After the column.
    owner VARCHAR NOT NULL DEFAULT 'nobody''s',
    note VARCHAR
);"""
DEFAULTS = (1.0, float("inf"), False, "nobody's", None)
BUSES = next(d for d in definitions() if d.name == "inputs.buses")
WIDER = replace(BUSES, statement=BUSES.statement.replace("\n);", NEW_COLUMNS))


def test_every_table_is_read_as_duckdb_reads_it():
    with duckdb.connect() as database:
        for table in [*(d for d in definitions() if d.kind == "TABLE"), WIDER]:
            database.execute(f"CREATE SCHEMA IF NOT EXISTS {table.name.partition('.')[0]}")
            database.execute(table.statement.replace("CREATE", "CREATE OR REPLACE", 1))
            described = database.sql(f"DESCRIBE {table.name}").fetchall()
            assert [
                (column.name, str(database.sqltype(column.sql_type)), column.not_null)
                for column in columns_in(table.statement)
            ] == [(name, kind, null == "NO") for name, kind, null, *_ in described]


@pytest.fixture
def three_bus():
    scenario = load_scenario("three-bus")
    return scenario, build_inputs(read_source(scenario), scenario)


def test_a_new_column_changes_hashes_only_when_it_is_used(three_bus, monkeypatch):
    scenario, built = three_bus
    before, declared = describe_source(scenario, {}, built), declarations.declared_columns
    monkeypatch.setattr(
        declarations,
        "declared_columns",
        lambda table: columns_in(WIDER.statement) if table == WIDER.name else declared(table),
    )
    wider = replace(built)
    assert wider.buses.row(0)[-5:] == DEFAULTS
    assert describe_source(scenario, {}, wider) == before
    hashes = {
        describe_source(scenario, {}, wider.with_tables(buses=buses)).tables["buses"]
        for buses in (
            wider.buses,
            wider.buses.with_columns(weight=2.0),
            wider.buses.with_columns(ceiling=2.0),
            wider.buses.with_columns(note=pl.Series([None, None, "x"])),
        )
    }
    assert len(hashes) == 4


def test_an_upgrade_adds_new_columns_with_their_defaults(tmp_path, monkeypatch):
    with connect(tmp_path / "old.duckdb", read_only=False) as warehouse:
        schema.upgrade(warehouse, tmp_path)
        warehouse.execute("INSERT INTO inputs.buses (study, position, bus_id) VALUES ('s', 0, 'b')")
        wider = [WIDER if d == BUSES else d for d in definitions()]
        monkeypatch.setattr(schema, "definitions", lambda: wider)
        monkeypatch.setattr(sql_files, "definitions", lambda: wider)
        monkeypatch.setattr(
            sql_files, "_declared_comments", cache(sql_files._declared_comments.__wrapped__)
        )
        monkeypatch.setattr(schema, "definitions_sha256", lambda: "newer")
        schema.upgrade(warehouse, tmp_path)
        assert warehouse.frame("FROM inputs.buses").row(0)[-5:] == DEFAULTS
        assert warehouse.frame(
            "SELECT column_name, is_nullable, comment FROM duckdb_columns() "
            "WHERE table_name = 'buses' AND column_name IN ('weight', 'is_new') ORDER BY ALL"
        ).rows() == [
            ("is_new", False, "After the column."),
            ("weight", False, "Two lines of comment."),
        ]


def test_a_table_needs_no_attribute(three_bus):
    _, built = three_bus
    assert "reserve_units" in inputs.EXTENSION_TABLES
    assert built.table("reserve_units").columns == ["product_id", "generator_id", "max_mw"]
    assert built.extensions() == {}
    units = pl.DataFrame({"product_id": ["p"], "generator_id": ["G1"], "max_mw": [1.0]})
    assert list(built.with_tables(reserve_units=units).extensions()) == ["reserve_units"]
