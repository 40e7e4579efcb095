"""The file as a contract: self-contained, described, and open to later releases."""

import lzma
import shutil
from pathlib import Path

import duckdb
import pytest

from carbonclear.errors import InputError
from carbonclear.warehouse import schema
from carbonclear.warehouse.definitions import definitions
from carbonclear.warehouse.draft import draft, open_up_to_date
from docs.dictionary import PAGE, dictionary
from tests.commands import in_process
from tests.pipeline.stored import change, contents

# Written by `carbonclear run --to 2020-01-01 --solver highs` at each released format. Never edit.
RELEASED = sorted(Path(__file__).parent.glob("format-*.duckdb.xz"))
COLUMNS = (
    "SELECT schema_name, table_name, column_name, data_type, is_nullable FROM duckdb_columns() "
    "WHERE NOT internal ORDER BY ALL"
)


def test_every_view_works_in_a_plain_client_after_a_move(small_warehouse, tmp_path):
    moved = shutil.copy(small_warehouse, tmp_path / "it's moved.duckdb")
    offline = {"autoload_known_extensions": False, "enable_external_access": False}
    with duckdb.connect(moved, read_only=True, config=offline) as connection:
        counts = {d.name: len(connection.sql(f"FROM {d.name}").fetchall()) for d in definitions()}
        ((tags,),) = connection.sql(
            "SELECT tags FROM duckdb_databases() WHERE NOT internal"
        ).fetchall()
    assert counts["results.generators"] == 3 * 48 * 3
    assert tags["storage_version"].startswith("v1.0.0")


def test_everything_has_a_comment(small_warehouse, query):
    for catalogue in ("duckdb_tables", "duckdb_views", "duckdb_columns"):
        sql = f"FROM {catalogue}() WHERE NOT internal AND coalesce(comment, '') = ''"
        assert query(small_warehouse, sql) == []


def test_the_data_dictionary_is_current():
    assert PAGE.read_text(encoding="utf-8") == dictionary(), "run: make dictionary"


def test_each_format_has_a_sample():
    assert len(RELEASED) == schema.current_version()


@pytest.mark.parametrize("sample", RELEASED, ids=lambda path: path.name)
def test_a_released_warehouse_opens_whole_and_carries_on(
    sample, run, query, small_warehouse, tmp_path
):
    old = tmp_path / "old.duckdb"
    old.write_bytes(lzma.decompress(sample.read_bytes()))
    public = {row[:3] for row in query(old, COLUMNS)}
    rows = {table: count for table, (count, _) in contents(old, "year").items()}
    with open_up_to_date(old):
        pass
    assert query(old, COLUMNS) == query(small_warehouse, COLUMNS)
    assert public <= {row[:3] for row in query(old, COLUMNS)}
    assert rows.items() <= {table: n for table, (n, _) in contents(old, "year").items()}.items()
    assert in_process("check", "--warehouse", old).returncode == 0
    assert run("year", old, last_day="2020-01-02").intervals_solved == 24
    assert query(old, "SELECT sum(violations) FROM checks.summary") == [(0,)]


def test_a_released_sweep_carries_on(sweep, query, tmp_path):
    """Written by `sweep --draws 1 --to 2020-01-01 --vary markets.carbon_tax=20 --detail`."""
    old = tmp_path / "old.duckdb"
    old.write_bytes(lzma.decompress(RELEASED[0].with_name("sweep-format-1.duckdb.xz").read_bytes()))
    options = {"last_day": "2020-01-01", "vary": {"markets.carbon_tax": [20]}, "detail": True}
    assert in_process("check", "year-sweep/1", "--warehouse", old).returncode == 0
    assert sweep("year", old, draws=1, **options).clearings_made == 0
    assert sweep("year", old, draws=2, **options).clearings_made == 3
    assert query(old, "SELECT members, violations FROM analytics.sweeps") == [(2, 0)]


def test_a_migration_runs_once_and_keeps_the_rows(warehouse, query, monkeypatch):
    before, version = contents(warehouse, "small"), schema.current_version() + 1
    added = (version, "ALTER TABLE meta.runs ADD COLUMN note VARCHAR DEFAULT 'none'")
    monkeypatch.setattr(schema, "migrations", lambda: [added])
    for _ in range(2):
        with draft(warehouse):
            pass
    assert query(warehouse, "SELECT version, note FROM meta.schema_version, meta.runs") == [
        (version, "none")
    ]
    assert contents(warehouse, "small") == before


def test_a_failed_migration_leaves_the_file_as_it_was(warehouse, monkeypatch):
    before, version = warehouse.read_bytes(), schema.current_version() + 1
    broken = [(version, "DELETE FROM results.buses"), (version, "DROP TABLE absent")]
    monkeypatch.setattr(schema, "migrations", lambda: broken)
    with pytest.raises(duckdb.CatalogException), draft(warehouse):
        pass
    assert warehouse.read_bytes() == before


def test_a_newer_format_is_refused(warehouse):
    change(warehouse, "UPDATE meta.schema_version SET version = 999")
    with pytest.raises(InputError, match="Upgrade carbonclear"), draft(warehouse):
        pass


@pytest.mark.parametrize("name", ["notes.duckdb", "bids.csv"])
def test_a_file_that_is_no_database_is_left_alone(name, tmp_path):
    path = tmp_path / name
    path.write_text("bus,utility\n1,2\n")
    with pytest.raises(InputError, match="cannot be opened as a warehouse"), draft(path):
        pass
    assert path.read_text() == "bus,utility\n1,2\n"


def test_odd_paths_and_links_work(run, query, tmp_path):
    target = tmp_path / "it's [a] x=1 *folder" / "results.duckdb"
    target.parent.mkdir()
    link = tmp_path / "link.duckdb"
    link.symlink_to(target)
    assert run("three-bus", link).violations == 0
    assert link.is_symlink()
    assert query(shutil.copy(target, tmp_path / "a.duckdb"), "SELECT study FROM meta.studies") == [
        ("three-bus",)
    ]
