"""A whole run of `germany-2018` against one of `year`. It takes about two minutes.

Usage: .venv/bin/python -m benchmarks.germany
"""

import tempfile
from pathlib import Path

from benchmarks.measure import at_most, command


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        year, germany = (
            command("run", name, "--warehouse", Path(folder, f"{name}.duckdb"))
            for name in ("year", "germany-2018")
        )
    for name, cost in (("year", year), ("germany-2018", germany)):
        print(f"{name}: {cost.seconds:.0f} s, {cost.cpu_seconds:.0f} s of CPU")
    at_most("germany-2018 over year, time", germany.seconds / year.seconds, 3)
    at_most("germany-2018 over year, CPU time", germany.cpu_seconds / year.cpu_seconds, 3)
    at_most("germany-2018, peak memory in GB", germany.peak_gb, 2)


if __name__ == "__main__":
    main()
