"""What the four carbon accounts add to a whole run.

python -m benchmarks.accounts [--days 366]
"""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import at_most, command


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a run without and with the accounts.")
    parser.add_argument("--days", type=int, default=366)
    last_day = date(2020, 1, 1) + timedelta(days=parser.parse_args().days - 1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "accounts.toml").write_text("accounts.enabled = true\n")
        for solver in ("ecos", "highs"):
            options = ["--to", last_day, "--solver", solver, "--warehouse"]
            without = command("run", "year", *options, folder / f"{solver}.duckdb")
            kept = command("run", folder / "accounts.toml", *options, folder / f"{solver}-2.duckdb")
            print(f"{solver}: {without.seconds:.1f} s without accounts, {kept.seconds:.1f} s with")
            at_most(f"run with accounts / without, {solver}", kept.seconds / without.seconds, 2)
            at_most(f"peak memory with accounts, {solver} (GB)", kept.peak_gb, 1.5)


if __name__ == "__main__":
    main()
