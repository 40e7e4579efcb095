"""How cost grows with intervals, stored studies, workers and buses."""

import shutil
import tempfile
from pathlib import Path

import duckdb

from benchmarks.against_literal import CASES
from benchmarks.measure import CORES, at_most, clear, command, inputs_of


def intervals(folder: Path) -> None:
    scenario = folder / "real-time.toml"
    scenario.write_text('[grid]\nseries = "real-time"\n')
    hourly = command("run", "year", "--warehouse", folder / "hourly.duckdb")
    fast = command("run", scenario, "--warehouse", folder / "real-time.duckdb")
    size_mb = (folder / "real-time.duckdb").stat().st_size / 1e6
    print(f"day-ahead {hourly}\nreal-time {fast}, {size_mb:.0f} MB")
    at_most("real-time / day-ahead year, time", fast.seconds / hourly.seconds, 13)
    at_most("real-time / day-ahead year, peak memory", fast.peak_gb / hourly.peak_gb, 2)


def studies(folder: Path) -> None:
    one, ten = folder / "one.duckdb", folder / "ten.duckdb"
    command("run", "--solver", "highs", "--to", "2020-12-30", "--warehouse", one)
    shutil.copy(one, ten)
    for number in range(9):
        command("run", "--solver", "highs", "--name", f"other-{number}", "--warehouse", ten)
    alone, crowded = (command("run", "--warehouse", path).seconds for path in (one, ten))
    print(f"adding a day: {alone:.1f} s to one study, {crowded:.1f} s among ten")
    at_most("adding a day among ten years / to one", crowded / alone, 1.5)


def workers() -> None:
    inputs = inputs_of("year")
    for solver in ("ecos", "highs"):
        counts = sorted({1, max(CORES // 2, 1), CORES})
        print(solver, ", ".join(f"{n} workers {clear(inputs, solver, n)[0]:.1f} s" for n in counts))


def buses(folder: Path) -> None:
    """A whole run of a day of hours, with random bids."""
    hours = "".join(f"2024-01-01 {h:02}:00,{0.8 + 0.2 * h / 23}\n" for h in range(24))
    (folder / "load.csv").write_text("timestamp,factor\n" + hours)
    for case in ("case_ACTIVSg500", "case_ACTIVSg2000", "case_ACTIVSg10k"):
        scenario, warehouse = folder / f"{case}.toml", folder / f"{case}.duckdb"
        scenario.write_text(f"grid.source = '{CASES / case}.m'\ngrid.load_profile = 'load.csv'\n")
        cost = command("run", scenario, "--solver", "highs", "--warehouse", warehouse)
        with duckdb.connect(warehouse, read_only=True) as connection:
            stages = connection.sql("SELECT stage, round(seconds, 1) FROM meta.stage_timings")
            print(case, cost, stages.fetchall(), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        intervals(Path(scratch))
        studies(Path(scratch))
        buses(Path(scratch))
    workers()
