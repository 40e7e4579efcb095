"""Losses and AC flow: a month beside PyPSA, and whole years beside the default run.

python -m benchmarks.losses [month] [losses] [ac]
"""

import sys
import tempfile
from pathlib import Path

import duckdb

from benchmarks.measure import Cost, at_least, at_most, clear, command, inputs_of
from benchmarks.peer import clear_in_chunks
from carbonclear.solver_names import DEFAULT_SOLVER
from carbonclear.study.system import limits_from, system_from

CHUNK_HOURS = (93, 186, 372)
MOST_TIMES_THE_DEFAULT = {"losses": 6, "ac": 20}
FIGURES = """
    SELECT
        market, emissions_t_per_h, emissions_change_pct, 100 * lost_share AS lost_pct,
        losses_mwh, invented_mwh, inventing_intervals, loose_intervals, largest_cone_gap
    FROM analytics.yearly_averages LEFT JOIN analytics.loss_summary USING (study, market)
"""


def month() -> None:
    july = {"grid.first_day": "2020-07-01", "grid.last_day": "2020-07-31"}
    inputs = inputs_of("year", {"grid.power_flow": "losses", **july})
    system, limits = system_from(inputs), limits_from(inputs)
    trials = {hours: clear_in_chunks(system, limits, hours) for hours in CHUNK_HOURS}
    hours = min(trials, key=lambda hours: trials[hours][0])
    (theirs, peer_totals), (ours, totals) = trials[hours], clear(inputs, DEFAULT_SOLVER)
    excess = peer_totals[:, 0].sum() / sum(part.welfare_usd.sum() for part in totals) - 1
    print(f"July: PyPSA {theirs:.1f} s in chunks of {hours} hours, here {ours:.1f} s")
    print(f"PyPSA's tangents understate losses, which gives it {excess:+.2%} welfare.")
    at_least("PyPSA / clearing alone", theirs / ours, 3)


def year(power_flow: str) -> Cost:
    with tempfile.TemporaryDirectory() as name:
        scenario, warehouse = Path(name) / "year.toml", Path(name) / "year.duckdb"
        scenario.write_text(f'[grid]\npower_flow = "{power_flow}"\n')
        cost = command("run", scenario, "--warehouse", warehouse)
        with duckdb.connect(warehouse, read_only=True) as connection:
            solvers = "SELECT solver, status, count(*) FROM results.intervals GROUP BY ALL"
            print(power_flow, cost, connection.sql(solvers).fetchall())
            print(*connection.sql(FIGURES).pl().to_dicts(), sep="\n")
            print(
                *connection.sql("SELECT real_t, real_share FROM analytics.real_savings").fetchall()
            )
    return cost


def main() -> None:
    asked = sys.argv[1:] or ["month", *MOST_TIMES_THE_DEFAULT]
    if "month" in asked:
        month()
    if kinds := [kind for kind in MOST_TIMES_THE_DEFAULT if kind in asked]:
        default = year("dc")
    for kind in kinds:
        cost = year(kind)
        at_most(f"{kind} / default", cost.seconds / default.seconds, MOST_TIMES_THE_DEFAULT[kind])
        at_most(f"{kind}: peak memory, GB", cost.peak_gb, 2)


if __name__ == "__main__":
    main()
