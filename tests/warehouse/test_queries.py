"""A user's own SQL."""

from datetime import timedelta

import polars as pl
import pytest

import carbonclear
from carbonclear.errors import InputError
from carbonclear.warehouse.connection import connect, quoted
from carbonclear.warehouse.export import answering
from carbonclear.warehouse.read_only import refuse_writing


def test_a_query_that_needs_an_extension_does_not_fetch_it(tmp_path):
    def failure():
        with pytest.raises(InputError) as raised, answering(opened, "FROM sqlite_scan('a', 'b')"):
            pass
        return str(raised.value)

    with connect(None, read_only=False) as opened:
        # With these, an attempt to install looks in an empty local folder and names it.
        for setting in ("autoinstall_extension_repository", "custom_extension_repository"):
            opened.execute(f"SET {setting} = {quoted(str(tmp_path / 'local-repository'))}")
        opened.execute(f"SET extension_directories = [{quoted(str(tmp_path / 'installed'))}]")
        assert "local-repository" not in failure()
        assert not list(tmp_path.iterdir())
        opened.execute("SET autoinstall_known_extensions = true")
        assert "local-repository" in failure()


@pytest.mark.parametrize(
    "statement",
    [
        "INSTALL excel",
        "FORCE INSTALL excel",
        "INSTALL AND LOAD excel",
        "UPDATE EXTENSIONS",
        "SET autoinstall_known_extensions = true",
        'SET GLOBAL "autoinstall_known_extensions" TO true',
        "PRAGMA autoinstall_known_extensions = true",
        "RESET autoinstall_known_extensions",
    ],
)
def test_statements_that_would_install_are_refused(statement):
    with connect(None, read_only=False) as opened, pytest.raises(InputError, match="read-only"):
        refuse_writing(opened, statement)


def test_an_extension_that_is_there_can_be_loaded():
    with (
        connect(None, read_only=False) as opened,
        answering(opened, "LOAD json; SELECT json_array_length('[1, 2]')") as answer,
    ):
        assert answer.fetchall() == [(2,)]


def test_an_interval_is_a_duration(small_warehouse):
    frame = carbonclear.open(small_warehouse).sql(
        """
        SELECT
            max(interval_start) - min(interval_start) AS "the ""span"" ",
            -INTERVAL 1 MONTH AS a, NULL::INTERVAL AS a, $n AS n,
            [INTERVAL 2 HOUR] AS listed, union_value(x := 1) AS either, '101'::BIT AS bits
        FROM results.intervals
        """,
        n=3,
    )
    assert frame.rows() == [
        (timedelta(hours=47), timedelta(days=-30), None, 3, "['02:00:00']", "1", "101")
    ]
    assert frame.columns[0] == 'the "span" ' and frame.dtypes[2] == pl.Duration("us")


@pytest.mark.parametrize(
    ("query", "given", "row"),
    [
        ("SELECT $study_b", {"study_b": "b"}, ("b",)),
        ("SELECT $study, $study_b", {"study_b": "b"}, ("small", "b")),
        ("SELECT '$study' -- $study", {}, ("$study",)),
        ("SELECT $Study, $warehouse", {"warehouse": 1}, ("small", 1)),
        ("SELECT $study", {"study": "other"}, ("other",)),
    ],
)
def test_a_study_fills_only_the_parameter_named_study(small_warehouse, query, given, row):
    assert carbonclear.open(small_warehouse).study().sql(query, **given).rows() == [row]


def test_a_query_that_cannot_be_parsed_gets_a_message(small_warehouse):
    with pytest.raises(InputError, match="The query failed"):
        carbonclear.open(small_warehouse).study().sql("SELEC $study")
