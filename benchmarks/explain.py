"""What explaining the year on the default sample costs, beside the run that it explains.

python -m benchmarks.explain [--solver ecos] [--bids FILE]
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import at_most, command
from carbonclear.reporting.explanation import read_explanation
from carbonclear.warehouse.schema import open_for_reading


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a run of the year and its explanation.")
    parser.add_argument("--solver", choices=["ecos", "highs"], default="ecos")
    parser.add_argument("--bids", help="A bids file in place of the scenario's draw.")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path, bids = Path(folder) / "year.duckdb", ["--bids", asked.bids] * bool(asked.bids)
        run = command("run", "year", *bids, "--solver", asked.solver, "--warehouse", path)
        explained = command("explain", "year", "--warehouse", path)
        with open_for_reading(path) as warehouse:
            found = read_explanation(warehouse, "year")
    print(f"run: {run}\nexplain: {explained}\n{found.coverage()}")
    for row in found.causes_table():
        print(*row.values(), sep="   ")
    at_most("explain / run", explained.seconds / run.seconds, 2)
    at_most("explain / run, in CPU time", explained.cpu_seconds / run.cpu_seconds, 2)


if __name__ == "__main__":
    main()
