"""Publish a week of RTS-GMLC's wind and solar output into a folder, as an operator would."""

import argparse
import time
from datetime import date
from functools import cache
from importlib.resources import files
from pathlib import Path

import polars as pl

SERIES = files("dispatches_data.packages.rts_gmlc") / "timeseries_data_files"
FORECASTS = ("WIND/DAY_AHEAD_wind.csv", "PV/DAY_AHEAD_pv.csv")
MEASURED = "WIND/REAL_TIME_wind.csv"


@cache
def hourly(name: str, periods_an_hour: int = 1) -> pl.DataFrame:
    """One of RTS-GMLC's files, with a row for each hour and generator."""
    hour = (pl.col("Period") - 1) // periods_an_hour
    return (
        pl.read_csv((SERIES / name).read_bytes(), infer_schema_length=None)
        .with_columns(interval_start=pl.datetime("Year", "Month", "Day", hour))
        .drop("Year", "Month", "Day", "Period")
        .unpivot(index="interval_start", variable_name="generator", value_name="mw")
        .group_by("interval_start", "generator")
        .agg(pl.mean("mw").round(1))
    )


def on(day: date, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.col("interval_start").dt.date() == day).sort(pl.nth(0, 1))


def forecast(day: date) -> pl.DataFrame:
    return on(day, pl.concat(map(hourly, FORECASTS)))


def publish(folder: Path, name: str, rows: pl.DataFrame) -> None:
    """Write under a name that no run reads, and rename the file once it is whole."""
    folder.mkdir(parents=True, exist_ok=True)
    rows.write_csv(folder / f"{name}.part", datetime_format="%Y-%m-%d %H:%M")
    (folder / f"{name}.part").replace(folder / name)


def play(morning: int, folder: Path) -> str:
    """Publish one morning's files, and say what they are."""
    july = {number: date(2020, 7, number) for number in range(1, 8)}
    if morning == 1:
        for number in (1, 2, 3):
            publish(folder, f"{july[number]}.csv", forecast(july[number]))
        return "1 to 3 July arrive."
    if morning == 2:
        is_faulty = pl.int_range(pl.len()) == 100
        mw = pl.when(is_faulty).then(-9999).otherwise("mw").alias("mw")
        publish(folder, f"{july[2]}_v2.csv", on(july[2], hourly(MEASURED, 12)))
        publish(folder, f"{july[4]}.csv", forecast(july[4]).with_columns(mw))
        publish(folder, f"{july[5]}.csv", forecast(july[5]))
        return "The wind of 2 July is revised. 4 July arrives with a bad value, and 5 July whole."
    until_noon = pl.col("interval_start").dt.hour() < 12
    publish(folder, f"{july[4]}.csv", forecast(july[4]))
    publish(folder, f"{july[6]}.csv", forecast(july[6]))
    publish(folder, f"{july[7]}.csv", forecast(july[7]).filter(until_noon))
    return "4 July is mended. 6 July arrives, and half of 7 July."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--morning", type=int, choices=(1, 2, 3), help="play only this morning")
    parser.add_argument("--seconds", type=float, default=120, help="the time between mornings")
    parser.add_argument("--folder", type=Path, default=Path(__file__).with_name("incoming"))
    options = parser.parse_args()
    for number, morning in enumerate([options.morning] if options.morning else [1, 2, 3]):
        time.sleep(options.seconds if number else 0)
        print(f"Morning {morning}: {play(morning, options.folder)}", flush=True)


if __name__ == "__main__":
    main()
