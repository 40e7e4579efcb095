"""What a carbon price adds to clearing and checking, as a number and as a weekly series.

python -m benchmarks.carbon_price [--days 91]

The audit costs less in a study with any extension, which flatters the ratios of a short period.
"""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import at_most, inputs_of, worker_cpu_seconds

FIRST_DAY = date(2020, 1, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time `year` without and with a carbon price.")
    parser.add_argument("--days", type=int, default=91)
    days = {"grid.last_day": FIRST_DAY + timedelta(days=parser.parse_args().days - 1)}
    with tempfile.TemporaryDirectory() as name:
        weekly = Path(name) / "eua.csv"
        rows = [f"{FIRST_DAY + timedelta(weeks=week)},{20 + week % 7}\n" for week in range(53)]
        weekly.write_text("date,price\n" + "".join(rows))
        priced = {
            form: inputs_of("year", days | {"markets.carbon_price": price})
            for form, price in (("a number", 23), ("a weekly series", weekly))
        }
    plain = inputs_of("year", days)
    for solver in ("ecos", "highs"):
        for inputs in (plain, *priced.values()):  # imports and compiling are paid once
            worker_cpu_seconds(inputs.on_days(inputs.days[:1]), solver)
        without = worker_cpu_seconds(plain, solver)
        print(f"{solver}: {without:.1f} CPU s without a carbon price")
        for form, inputs in priced.items():
            ratio = worker_cpu_seconds(inputs, solver) / without
            at_most(f"CPU with {form} / without, {solver}", ratio, 2)
    added = priced["a weekly series"].series.width - plain.series.width
    at_most(f"series added for {len(plain.generators)} generators", added, 1)


if __name__ == "__main__":
    main()
