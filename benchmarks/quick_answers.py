"""How long the three-bus example takes: as a command beside a release, and twice in a notebook.

python -m benchmarks.quick_answers [--release 51c28d9] [--rounds 3]

Both versions run in this environment, from compiled copies, each time into a new warehouse. A first
round fills the caches and does not count. The figures are medians.
"""

import argparse
import compileall
import json
import os
import resource
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from io import BytesIO
from pathlib import Path
from statistics import median

from benchmarks.measure import at_most

ROOT = Path(__file__).parents[1]
INSIDE = ("flows", "sql", "tasks", "warehouse")
NOTEBOOK = """
import time
import polars as pl

seconds = []
for cost in (15, 25):
    bids = pl.DataFrame({"bus": [1, 2, 3], "utility": 18, "carbon_cost": [0, cost, 10]})
    started = time.perf_counter()
    import carbonclear

    carbonclear.run("three-bus", name=f"bid-{cost}", bids=bids, quiet=True)
    seconds.append(time.perf_counter() - started)
print(seconds)
"""


def installed(source: Path, folder: Path) -> Path:
    """A folder for PYTHONPATH, laid out and compiled as pip would leave it."""
    shutil.copytree(source / "carbonclear", folder / "carbonclear")
    for name in INSIDE:
        shutil.copytree(source / name, folder / "carbonclear" / name)
    compileall.compile_dir(folder, quiet=1, force=True)
    return folder


def python(packages: Path, *arguments: str) -> tuple[float, float, str]:
    """Seconds, CPU seconds with those of its children, and what it printed."""
    own = ("CARBONCLEAR_", "PREFECT_", "OPENBLAS_")
    variables = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    with tempfile.TemporaryDirectory() as folder:
        started, used = time.perf_counter(), _cpu_seconds()
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            env=variables | {"PYTHONPATH": str(packages)},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        return time.perf_counter() - started, _cpu_seconds() - used, done.stdout


def _cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the three-bus example.")
    parser.add_argument("--release", default="51c28d9", help="The commit to compare with.")
    parser.add_argument("--rounds", type=int, default=3)
    asked = parser.parse_args()
    archive = subprocess.check_output(["git", "archive", asked.release], cwd=ROOT)
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=BytesIO(archive)) as files:
        folder = Path(name)
        files.extractall(folder / "source", filter="data")
        versions = [installed(folder / "source", folder / "then"), installed(ROOT, folder / "now")]
        for packages in versions:
            where = python(packages, "-c", "import carbonclear.sql as s; print(s.__file__)")[2]
            if not where.startswith(str(packages)):
                raise SystemExit(f"Python imports {where} in place of the copy in {packages}.")
        command = ["-m", "carbonclear.cli", "run", "three-bus"]
        rounds = [[python(v, *command) for v in versions] for _ in range(asked.rounds + 1)][1:]
        calls = [
            json.loads(python(versions[1], "-c", NOTEBOOK)[2].splitlines()[-1]) for _ in rounds
        ]
    then, now = (median(pair[version][0] for pair in rounds) for version in (0, 1))
    cpu_then, cpu_now = (median(pair[version][1] for pair in rounds) for version in (0, 1))
    first, second = map(median, zip(*calls, strict=True))
    print(f"run three-bus at {asked.release}: {then:.1f} s, {cpu_then:.1f} CPU s")
    print(f"run three-bus now: {now:.1f} s, {cpu_now:.1f} CPU s")
    print(f"carbonclear.run: {first:.1f} s, and with another bid {second:.1f} s")
    at_most(f"run three-bus, now / at {asked.release}", now / then, 0.6)
    at_most("carbonclear.run, second / first", second / first, 0.25)


if __name__ == "__main__":
    main()
