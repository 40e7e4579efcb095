"""From `init` to the back-test."""

from carbonclear.sources.scenario import load_scenario
from carbonclear.study.starter import write_starter
from tests.sources.helpers import edit


def test_edited_bids_run_and_pass_every_check(run, query, tmp_path):
    write_starter("germany-2018", tmp_path, "bids.csv")
    scenario, warehouse = tmp_path / "scenario.toml", tmp_path / "w.duckdb"
    built_in = load_scenario("germany-2018")
    assert load_scenario(scenario) == built_in.with_values({"bids.file": tmp_path / "bids.csv"})
    edit(tmp_path / "bids.csv", "500.0,60.0", "500.0,90.0")
    # Wind is curtailed all day on the 8th, where ECOS's prices are not accurate enough.
    edit(scenario, "[grid]", "[grid]\nfirst_day = 2018-12-07\nlast_day = 2018-12-08")
    run(scenario, warehouse)

    assert query(
        warehouse, "SELECT sum(violations), count(DISTINCT day) FROM meta.check_results"
    ) == [(0, 2)]
    bids = query(warehouse, "SELECT carbon_cost FROM inputs.consumers ORDER BY 1")
    assert bids == [(0,), (20,), (40,), (90,)]
    compared = query(warehouse, "SELECT quantity FROM analytics.backtest ORDER BY 1")
    assert compared == [("Gas",), ("Hard coal",), ("Lignite",), ("price",)]
    assert query(warehouse, "FROM inputs.assumptions WHERE statement LIKE '%not metered%'")
