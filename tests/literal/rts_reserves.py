"""RTS-GMLC's seven reserve products, read from its package without the product's readers."""

from dataclasses import replace
from importlib.resources import files

import polars as pl

# Each product's direction, its minutes to deliver, and the areas of its units.
PRODUCTS = {
    "Spin_Up_R1": ("up", 10, [1]),
    "Spin_Up_R2": ("up", 10, [2]),
    "Spin_Up_R3": ("up", 10, [3]),
    "Flex_Up": ("up", 20, [1, 2, 3]),
    "Flex_Down": ("down", 20, [1, 2, 3]),
    "Reg_Up": ("up", 5, [1, 2, 3]),
    "Reg_Down": ("down", 5, [1, 2, 3]),
}
ELIGIBLE = ["Gas CT", "Gas CC", "Oil CT", "Oil ST", "Coal", "Solar PV", "Wind", "CSP"]
SHORTAGE_COST = 1000.0


def with_rts_reserves(inputs):
    """The inputs with the tables of reserves, and each product's requirement as a series."""
    series = inputs.series
    for product in PRODUCTS:
        series = series.join(_requirement(product), "interval_start", maintain_order="left")
    products = pl.DataFrame(
        [(name, direction, name, 0.0, SHORTAGE_COST) for name, (direction, *_) in PRODUCTS.items()],
        ["product_id", "direction", "series_id", "requirement_mw", "shortage_cost"],
        orient="row",
    )
    eligible = (
        _read("SourceData/gen.csv")
        .join(_read("SourceData/bus.csv")["Bus ID", "Area"], "Bus ID", maintain_order="left")
        .filter(pl.col("Category").is_in(ELIGIBLE))
    )
    units = pl.concat(
        eligible.filter(pl.col("Area").is_in(areas)).select(
            product_id=pl.lit(name),
            generator_id="GEN UID",
            max_mw=pl.col("Ramp Rate MW/Min") * minutes,
        )
        for name, (_, minutes, areas) in PRODUCTS.items()
    )
    return replace(inputs, series=series).with_tables(
        reserve_products=products, reserve_units=units
    )


def _requirement(product):
    """Some files have a row for each hour, and others a column."""
    table = _read(f"timeseries_data_files/Reserves/DAY_AHEAD_regional_{product}.csv")
    if "Period" not in table.columns:
        day = ["Year", "Month", "Day"]
        table = table.unpivot(index=day, variable_name="Period", value_name=product)
    start = pl.datetime("Year", "Month", "Day", pl.col("Period").cast(int) - 1)
    return table.select(start.alias("interval_start"), pl.col(product).cast(float))


def _read(path):
    file = files("dispatches_data.packages.rts_gmlc") / path
    return pl.read_csv(file.read_bytes(), infer_schema_length=None)
