"""Series that come as Parquet or packed, and archives that would cost too much."""

import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib
from datetime import timedelta

import polars as pl
import pytest
import xlsxwriter

from carbonclear.errors import InputError
from carbonclear.sources import limits
from tests.sources.published import JULY, clean, hours, lines, read, series, warnings_of


def day(number=0, name="load"):
    rows = hours(24, JULY + timedelta(days=number))
    return lines(f"timestamp,{name}", *(f"{t},{24 * number + n}" for n, t in rows)).encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def parquet(frame):
    frame.write_parquet(data := io.BytesIO())
    return data.getvalue()


def workbook():
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(day().decode().splitlines()):
            sheet.write_row(number, 0, row.split(","))
    return data.getvalue()


FRAME = pl.DataFrame(hours(24), ["load", "timestamp"], orient="row")
FORMS = {
    "gzip": lambda: gzip.compress(day()),
    "zip": lambda: zipped({"a/load.csv": day(), "__MACOSX/a/._load.csv": b"\0\1"}),
    "zip in zip": lambda: zipped({"day.zip": zipped({"load.csv": day()})}),
    "zipped workbook": lambda: zipped({"load.xlsx": workbook()}),
    "parquet": lambda: parquet(FRAME.with_columns(tags=pl.lit([1, 2]), raw=pl.lit(b"\xff"))),
    "gzipped parquet": lambda: gzip.compress(parquet(FRAME)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_day_whatever_its_name(form):
    found = clean(FORMS[form](), "download")
    assert series(found) == (JULY, {"load": list(range(24))})
    assert (found.table.file, warnings_of(found)) == ("download", "")


def test_parquet_keeps_its_zone_and_every_digit():
    local = pl.col("timestamp").dt.replace_time_zone("Europe/Berlin")
    found = clean(parquet(FRAME.with_columns(local, load=1 / (pl.col("load") + 3))))
    assert found.zone == "utc"
    assert series(found) == (JULY - timedelta(hours=2), {"load": [1 / n for n in range(3, 27)]})


def test_a_zip_of_days_is_one_series_and_what_else_it_holds_is_named():
    swapped = lines(*(",".join(row.split(",")[::-1]) for row in day(1).decode().splitlines()))
    files = {"b.csv": day(), "a.csv": swapped, "README": "See us.", "sites.csv": "id,name\n1,x\n"}
    found = clean(zipped(files), "july.zip")
    assert series(found) == (JULY, {"load": list(range(48))})
    assert "july.zip/README" in warnings_of(found) and "july.zip/sites.csv" in warnings_of(found)


def test_a_zip_may_hold_a_file_for_each_series():
    found = clean(zipped({"w.csv": day(name="wind"), "s.csv": day(name="solar")}))
    assert sorted(found.names) == ["solar", "wind"]
    with pytest.raises(InputError, match="different series for the same times"):
        read(zipped({"w.csv": day(name="wind"), "s.csv": day(1, "solar")}))


def test_a_fault_names_its_file_and_line_within_the_archive():
    files = {"a.csv": day(), "b.csv": day(1).replace(b",26\n", b",oops\n")}
    with pytest.raises(InputError, match=r"'oops' is not a number \(x.zip/b.csv, line 4\)"):
        clean(zipped(files), "x.zip")


def test_nothing_is_written_where_an_archive_says(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    found = clean(zipped({"../a.csv": day(), str(tmp_path / "b.csv"): day(1)}))
    assert len(found.table.frame) == 48
    assert [path.name for path in tmp_path.rglob("*")] == ["here"]


@pytest.mark.parametrize("form", ["gzip", "zip", "parquet"])
def test_a_file_that_is_cut_off_is_not_half_read(form):
    data = FORMS[form]()
    for size in (4, len(data) // 2, len(data) - 3):
        with pytest.raises(InputError, match="cut off"):
            read(data[:size])


def zip_that_claims(size):
    """One file of 50 MB, whose index gives another size."""
    packer, zeros = zlib.compressobj(wbits=-15), bytes(10**6)
    body = (packer.compress(zeros) + packer.flush(zlib.Z_FULL_FLUSH)) * 50 + packer.flush()
    data = bytearray(zipped({"load.csv": body}, zipfile.ZIP_STORED))
    entry = data.rindex(b"PK\x01\x02")
    struct.pack_into("<H", data, entry + 10, zipfile.ZIP_DEFLATED)
    struct.pack_into("<I", data, entry + 24, size)
    return bytes(data)


COSTLY = {
    "when unpacked is above the limit of 500,000,000": lambda: gzip.compress(bytes(10**7)) * 60,
    "4,000,000,000 bytes when unpacked": lambda: zip_that_claims(4 * 10**9),
    "damaged": lambda: zip_that_claims(100),
    "5,001 files in one archive": lambda: zipped(dict.fromkeys(map(str, range(5001)), "")),
    "nested more than 2 deep": lambda: gzip.compress(gzip.compress(gzip.compress(day()))),
    "not packed with Deflate": lambda: zipped({"a.csv": day()}, zipfile.ZIP_BZIP2),
    "holds no file": lambda: zipped({}),
}


@pytest.mark.parametrize("cause", COSTLY)
def test_a_costly_archive_is_refused_within_ten_megabytes(cause):
    data = COSTLY[cause]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read(data)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


def test_archives_within_an_archive_share_one_allowance(monkeypatch):
    monkeypatch.setattr("carbonclear.sources.tables.archives.MAX_FILE_BYTES", 1500)
    packed = {f"{n}.gz": gzip.compress(day(n)) for n in range(3)}
    assert len(clean(zipped({"0.gz": packed["0.gz"]})).table.frame) == 24
    with pytest.raises(InputError, match="when unpacked is above the limit"):
        read(zipped(packed))


def test_a_parquet_file_is_refused_by_its_index():
    rows = 2 * limits.MAX_INTERVALS + 1
    with pytest.raises(InputError, match=f"{rows:,} rows is above the limit"):
        read(parquet(pl.select(load=pl.repeat(True, rows))))
