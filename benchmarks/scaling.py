"""How cost grows with intervals, stored studies, workers and buses."""

import shutil
import tempfile
from pathlib import Path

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


def buses() -> None:
    for case in ("case118", "case_ACTIVSg500", "case_ACTIVSg2000", "case3120sp"):
        inputs = inputs_of(
            "year", {"grid.source": CASES / f"{case}.m", "emission_factors.default": 0.5}
        )
        times = [f"{solver} {clear(inputs, solver, 1)[0]:.2f} s" for solver in ("ecos", "highs")]
        print(f"one snapshot of {case}, {len(inputs.buses):,} buses:", ", ".join(times))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        intervals(Path(scratch))
        studies(Path(scratch))
    workers()
    buses()
