"""What a morning costs: one more day in a feed of 365 files, against one more in a feed of 7.

The feed is that of examples/daily-feed. Each figure is the least of three mornings.
"""

import runpy
import shutil
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import Cost, at_most, command

EXAMPLE = Path(__file__).parents[1] / "examples" / "daily-feed"
MORNINGS = 3


def mornings(folder: Path, files: int) -> tuple[list[Cost], Cost]:
    """The runs that each add 31 December to the same stored study, and one with nothing to do."""
    play = runpy.run_path(str(EXAMPLE / "play.py"))
    folder.mkdir()
    scenario = Path(shutil.copy(EXAMPLE / "daily-feed.toml", folder))
    scenario.write_text(f"{scenario.read_text()}\n[feed]\nsettle_seconds = 0\n")
    run = ("run", scenario, "--solver", "highs", "--warehouse", folder / "state" / "w.duckdb")
    *earlier, last = (date(2020, 12, 31) - timedelta(days=n) for n in range(files, -1, -1))
    for day in earlier:
        play["publish"](folder / "incoming", f"{day}.csv", play["forecast"](day))
    command(*run)
    shutil.copytree(folder / "state", folder / "yesterday")
    play["publish"](folder / "incoming", f"{last}.csv", play["forecast"](last))
    costs = []
    for _ in range(MORNINGS):
        shutil.rmtree(folder / "state")
        shutil.copytree(folder / "yesterday", folder / "state")
        costs.append(command(*run))
    return costs, command(*run)


def main() -> None:
    seconds, cpu_seconds = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for files in (7, 365):
            costs, idle = mornings(Path(folder, str(files)), files)
            seconds[files] = min(cost.seconds for cost in costs)
            cpu_seconds[files] = min(cost.cpu_seconds for cost in costs)
            print(
                f"{files} files: one more day takes {seconds[files]:.1f} s "
                f"({cpu_seconds[files]:.1f} s of CPU), and nothing to do {idle.seconds:.1f} s"
            )
    at_most("One more day, 365 files over 7: time", seconds[365] / seconds[7], 1.3)
    at_most("One more day, 365 files over 7: CPU time", cpu_seconds[365] / cpu_seconds[7], 1.3)


if __name__ == "__main__":
    main()
