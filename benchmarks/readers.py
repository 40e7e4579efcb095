"""Each reader on a file of the usual size and on one ten times as large."""

import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

_READ = """
import resource, sys, time
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
def peak(): return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
read_source(load_scenario("three-bus"))
before, start = peak(), time.perf_counter()
read_source(load_scenario(sys.argv[1]))
print(time.perf_counter() - start, peak() - before)
"""


def write_study(folder: Path, buses: int = 9, hours: int = 24, suffix: str = "csv") -> Path:
    """A chain of buses as a MATPOWER case, with a bid for each bus and a load profile."""
    numbers = range(1, buses + 1)
    matrices = {
        "bus": (f"{n} 1 10 0 0 0 1 1 0 230 1 1.1 0.9" for n in numbers),
        "gen": (f"{n} 0 0 0 0 1 100 1 20 0" for n in numbers),
        "branch": (f"{n} {n + 1} 0 0.1 0 50 0 0 0 0 1 -360 360" for n in numbers[:-1]),
        "gencost": (f"2 0 0 2 {n % 50} 0" for n in numbers),
    }
    case = "".join(f"mpc.{name} = [{';'.join(rows)}];\n" for name, rows in matrices.items())
    (folder / "grid.m").write_text(f"mpc.version = '2';\nmpc.baseMVA = 100;\n{case}")
    starts = (datetime(2020, 1, 1) + timedelta(hours=hour) for hour in range(hours))
    tables = {
        "load": [("timestamp", "factor"), *((str(start), 0.9) for start in starts)],
        "bids": [("bus", "utility", "carbon_cost"), *((n, 70.5, 20) for n in numbers)],
    }
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        with xlsxwriter.Workbook(folder / f"{name}.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    (folder / "study.toml").write_text(
        f'grid.source = "grid.m"\ngrid.load_profile = "load.{suffix}"\nbids.file = "bids.{suffix}"'
    )
    return folder / "study.toml"


def main() -> None:
    for suffix in ("csv", "xlsx"):
        for things, usual in (("buses", 2000), ("hours", 8760)):
            for size in (usual, 10 * usual):
                with tempfile.TemporaryDirectory() as folder:
                    study = write_study(Path(folder), suffix=suffix, **{things: size})
                    output = subprocess.check_output([sys.executable, "-c", _READ, study])
                seconds, megabytes = map(float, output.split())
                print(f"{suffix:5}{size:7,} {things}: {seconds:5.2f} s, {megabytes:4.0f} MB more")


if __name__ == "__main__":
    main()
