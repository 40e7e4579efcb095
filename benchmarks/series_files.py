"""One year of series in each form that is read, and archives that must be refused cheaply."""

import gzip
import subprocess
import sys
import tempfile
import zipfile
from datetime import datetime
from pathlib import Path

import polars as pl

from benchmarks.readers import write_study

BUSES = 50
# The cap is on what reading may add to a process that has loaded its libraries.
_READ = """
import resource, sys, time, psutil
from carbonclear.errors import InputError
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
def peak(): return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
scenario = load_scenario(sys.argv[1])
read_source(scenario)
cap = psutil.Process().memory_info().data + int(sys.argv[3]) * 10**6
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
before, start, outcome = peak(), time.process_time(), "read"
try:
    read_source(scenario.with_values({"grid.load_profile": sys.argv[2]}))
except InputError:
    outcome = "refused"
print(f"{outcome:>8}{time.process_time() - start:8.2f}{peak() - before:8.0f}")
"""


def write_year(folder: Path) -> list[str]:
    starts = pl.datetime_range(datetime(2023, 1, 1), datetime(2023, 12, 31, 23), "1h", eager=True)
    loads = {f"bus {n}": pl.int_range(len(starts)) % (n + 7) / 4 for n in range(1, BUSES + 1)}
    wide = pl.select(timestamp=starts, **loads)
    long = wide.unpivot(index="timestamp", variable_name="name", value_name="mw")
    wide.write_csv(folder / "wide.csv")
    long.write_csv(folder / "long.csv")
    long.write_parquet(folder / "long.parquet")
    with zipfile.ZipFile(folder / "365 long days.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for (day,), rows in long.group_by(pl.col("timestamp").dt.date()):
            archive.writestr(f"{day}.csv", rows.write_csv())
    return ["wide.csv", "long.csv", "long.parquet", "365 long days.zip"]


def write_costly(folder: Path) -> list[str]:
    (folder / "10 GB.gz").write_bytes(gzip.compress(bytes(10**7)) * 1000)
    with (
        zipfile.ZipFile(folder / "600 MB.zip", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("load.csv", "w") as member,
    ):
        member.writelines([bytes(10**7)] * 60)
    with zipfile.ZipFile(folder / "100,000 files.zip", "w") as archive:
        for number in range(100_000):
            archive.writestr(f"{number}.csv", "")
    pl.select(total_mw=pl.repeat(True, 10**8)).write_parquet(folder / "1e8 rows.parquet")
    return ["10 GB.gz", "600 MB.zip", "100,000 files.zip", "1e8 rows.parquet"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scenario = write_study(folder, buses=BUSES)
        print(f"{'file':<20}{'cap, MB':>8}{'':>8}{'CPU s':>8}{'MB':>8}")
        for write, cap_mb in ((write_year, 4000), (write_costly, 200)):
            for file in write(folder):
                print(f"{file:<20}{cap_mb:8}", end="", flush=True)
                arguments = map(str, (scenario, folder / file, cap_mb))
                subprocess.run([sys.executable, "-c", _READ, *arguments], check=True)


if __name__ == "__main__":
    main()
