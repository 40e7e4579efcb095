"""Read a Parquet file as rows of text, so that it meets the same checks as any other table."""

import io

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources import limits

PARQUET_MARK = b"PAR1"
_LONGEST_TEXT = 200


def read_parquet(data: bytes, file: str) -> tuple[list[str], pl.DataFrame]:
    """The headers, and `line` and the list `cells` for each row. The first row is line 1."""
    import pyarrow.parquet  # only for the sizes, which Polars does not give

    try:
        index = pyarrow.parquet.read_metadata(io.BytesIO(data))
        limits.refuse_above(limits.MAX_COLUMNS, index.num_columns, "columns", file)
        groups = [index.row_group(number) for number in range(index.num_row_groups)]
        rows = max(index.num_rows, sum(group.num_rows for group in groups))
        size = sum(group.total_byte_size for group in groups)
        limits.refuse_above(2 * limits.MAX_INTERVALS, rows, "rows", file)
        limits.refuse_above(limits.MAX_PARQUET_CELLS, rows * index.num_columns, "cells", file)
        limits.refuse_above(limits.MAX_FILE_BYTES, size, "bytes when unpacked", file)
        scan = pl.scan_parquet(io.BytesIO(data))
        schema = scan.collect_schema()
        cells = [_text(pl.nth(at), kind).alias(str(at)) for at, kind in enumerate(schema.dtypes())]
        text = scan.select(cells).select(cells=pl.concat_list(pl.all().fill_null(""))).collect()
    except (pyarrow.ArrowException, OSError, ValueError, *_POLARS_FAULTS):
        raise InputError(
            f"{file}: this Parquet file is damaged, cut off or still being written. Write it again."
        ) from None
    headers = [header.strip() for header in schema.names()]
    return headers, text.with_row_index("line", 1).cast({"line": pl.Int64})


_POLARS_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


def _text(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if isinstance(kind, pl.Datetime):
        return column.dt.strftime("%Y-%m-%d %H:%M:%S%.f" + ("%:z" if kind.time_zone else ""))
    if kind.is_nested() or kind in (pl.Binary, pl.Duration):
        # Such a column is not loaded. If it is asked for, its cells are not numbers.
        return pl.repeat(str(kind), pl.len())
    return column.cast(pl.String).str.slice(0, _LONGEST_TEXT)
