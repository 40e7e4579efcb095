"""`carbonclear reproduce`, cut down to two draws and one day of the year."""

import re

import pytest
from typer.testing import CliRunner

from carbonclear.cli.app import app
from tests.browser import PHONE, chromium, visiting
from tests.commands import carbonclear


# One test, because parallel test processes would each run the command again.
def test_reproduce(prefect_api, query, tmp_path):
    options = ["--snapshot-draws", "2", "--year-draws", "2", "--days", "1"]
    done = CliRunner().invoke(
        app,
        ["reproduce", *options, "--warehouse", str(tmp_path / "w.duckdb")],
        catch_exceptions=False,
    )
    assert done.exit_code == 0
    output = done.stdout

    def line(start):
        """The first line of a row, which may be wrapped."""
        return next(line.strip() for line in output.splitlines() if re.search(start, line))

    congested = query(
        tmp_path / "w.duckdb",
        """
        SELECT source_row, abs(shadow_price)
        FROM results.branches JOIN inputs.branches USING (study, branch_id)
        WHERE study = 'reproduction-snapshot' AND market = 'standard' AND abs(shadow_price) > 1e-3
        """,
    )
    assert dict(congested) == pytest.approx({30: 24.5, 85: 1.1, 119: 16.6}, abs=0.1)
    assert line("Standard: congested branches").endswith("equal")

    assert max(len(line) for line in output.splitlines() if "Report:" not in line) <= 100
    three_bus = [line for line in output.splitlines() if line.startswith("Bids ")]
    assert len(three_bus) >= 47
    assert all(line.strip().endswith(("equal", "in optimal range")) for line in three_bus)
    assert "An inference" in output and "2,371.0" in line("read as ×22.5: emissions")
    assert "20 to 26" in line("Bids 0, 15, 20: total")
    # An independent solver stays above 2,898 t in 300 draws, and the paper has 2,371 t.
    assert line("×3: emissions").endswith("different")
    assert line("changed hours").endswith("not compared")

    page = tmp_path / "w.duckdb.reports/reproduction/reproduction.html"
    with chromium() as browser, visiting(browser, page, PHONE) as visit:
        visit.assert_sound(least_charts=11)
        assert all(f"Figure {number}:" in visit.text for number in range(1, 6))
        assert "over 2 draws for the snapshot and 2 draws for the year" in visit.text
        assert "its authors have not confirmed them" in visit.text
        assert "×3: emissions" in visit.page.inner_text("#not-reached")


def test_no_draws_is_bad_input(tmp_path):
    done = carbonclear("reproduce", "--year-draws", 0, cwd=tmp_path)
    assert done.returncode == 2 and "--year-draws" in done.stderr
    assert list(tmp_path.iterdir()) == []
