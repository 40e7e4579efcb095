"""New warehouses start from a cached blank one, whatever state the cache is in."""

import pytest

from carbonclear.warehouse import blank
from carbonclear.warehouse.draft import draft

CATALOGUE = (
    "SELECT schema_name, table_name, column_name, data_type, comment FROM duckdb_columns() "
    "WHERE database_name = 'warehouse' ORDER BY ALL"
)


def catalogue_of_new(path):
    with draft(path) as warehouse:
        assert warehouse.rows("FROM analytics.studies") == []
        return warehouse.rows(CATALOGUE)


def test_a_kept_copy_spares_the_work_and_a_damaged_one_is_made_again(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    made = catalogue_of_new(tmp_path / "first.duckdb")
    (kept,) = (tmp_path / "cache/carbonclear").iterdir()

    kept.write_bytes(kept.read_bytes()[:20_000])
    assert catalogue_of_new(tmp_path / "second.duckdb") == made

    monkeypatch.setattr(blank, "upgrade", lambda *_: pytest.fail("The copy was not used."))
    assert catalogue_of_new(tmp_path / "third.duckdb") == made


def test_a_cache_folder_that_cannot_be_written_does_no_harm(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert catalogue_of_new(tmp_path / "new.duckdb")
