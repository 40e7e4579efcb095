import csv
import io
from datetime import datetime, timedelta

import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonclear.errors import InputError
from carbonclear.sources.layouts import BIDS
from carbonclear.sources.tables.table import read_table
from carbonclear.sources.tables.timestamps import parse_timestamps

seeded = settings(derandomize=True, max_examples=80, deadline=None, database=None)

CLEAN = "bus,utility,carbon_cost,consumer\n101,1250.5,0,Café\n102,40,12.25,Mill\n"
ROWS = [("101", 1250.5, 0, "Café"), ("102", 40, 12.25, "Mill")]


def read(content: str | bytes):
    return read_table(content.encode() if isinstance(content, str) else content, "bids.csv", BIDS)


def rows(content: str | bytes) -> list[tuple]:
    table = read(content)
    assert table.faults.is_empty()
    return table.frame.select("bus_id", "utility", "carbon_cost", "name").rows()


def workbook(*sheets: list[list], first_row: int = 0) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"nan_inf_to_errors": True}) as book:
        for cells in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(cells, first_row):
                sheet.write_row(number, 1, row)
    return data.getvalue()


SHEET = [["Bus", "Utility", "Carbon cost", "Consumer"], [101, *ROWS[0][1:]], list(ROWS[1])]
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "headers": CLEAN.replace("bus,utility,carbon_cost", " BUS ,Utility ($/MWh),Carbon Cost [$/t]"),
    "title": f"Bids, by bus\nutility,in dollars\n\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "extra columns": CLEAN.replace("\n", ",note\n"),
    "trailing commas": CLEAN.replace("Café", "Café,").replace("Mill", "Mill,"),
    "float ids": CLEAN.replace("101", "101.0"),
    "dollars": CLEAN.replace("1250.5", '"$1,250.50"'),
    "euros": CLEAN.replace(",", ";").replace("1250.5", "1.250,50\xa0€").replace("12.25", "12,25"),
    "spaced thousands": CLEAN.replace("1250.5", "1\u202f250.5"),
    "xlsx": workbook([["Read me"]], [["Our bids"], [], *SHEET]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_the_same_table(form):
    assert rows(FORMS[form]) == ROWS


def test_lines_count_titles_blanks_and_wrapped_cells():
    text = 'Title\n\nbus,utility,carbon_cost,consumer\n1,2,3,"a\nb"\n\n2,oops,3,c\n'
    assert read(text).faults.rows() == [(7, "utility", "'oops' is not a number")]
    assert read(workbook(SHEET, first_row=3)).frame["line"].to_list() == [5, 6]


@pytest.mark.parametrize(
    ("row", "utility"),
    [("1;1,234;2.5", 1234), ("1;1,234;2,5", 1.234), ("1;1.234;2,5", 1234), ("1;(7.5);0", -7.5)],
)
def test_other_numbers_settle_the_decimal_mark(row, utility):
    assert rows(f"bus;utility;carbon_cost\n{row}")[0][1] == utility


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('bus,utility,carbon_cost\n1,"1,234",2', "could mean 1234.0 or 1.234"),
        ("bus;utility;carbon_cost\n1;1.234;2", "could mean 1.234 or 1234.0"),
        ("bus;utility;carbon_cost\n1;1,234;2,5\n2;1.5;3", "could mean"),
        ("bus,utility,carbon_cost\n1,12 5,2", "not a number"),
        ("bus,utility,carbon_cost\n1,5%,2", "not a number"),
        ("bus,utility,carbon_cost\n1,inf,2", "not a number"),
        ("bus,utility,carbon_cost\n1,1e300,2", "too large"),
    ],
)
def test_doubtful_numbers_stay_unread(text, fault):
    table = read(text)
    assert table.frame["utility"][0] is None
    assert fault in table.faults["fault"][0]


def test_another_unit_is_not_taken_for_ours():
    assert read("bus,utility,carbon_cost ($/kg)\n1,2,3").frame["carbon_cost"][0] == 3000
    with pytest.raises(InputError, match="Convert the values"):
        read("bus,utility,carbon_cost ($/MWh)\n1,2,3")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("1,2,3\n", "no header row"),
        ("bus,utility,carbon_cost\n1,50,5,20\n", "line 2: 4 cells under 3 headers"),
        ("bus,utility,carbon_cost,,\n1,50,5,20,\n", "line 2: 5 cells under 3 headers"),
        ("bus,utility,carbon_cost,consumer\n1,50,5,\n2,50,5,20,\n", "line 3: 5 cells"),
        ('bus,utility,carbon_cost,consumer\n1,2,3,"a\n2,3,4,b\n', "line 2: a quote"),
        ("bus,utility,Utility,carbon_cost\n1,2,3,4\n", "all mean 'utility'"),
        (b"\x89PNG\0\0\0\rIHDR\1\2\3\4\5\6\7\1\2\3\4\5\6\7", "not text"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (workbook(SHEET, SHEET), "both hold such a table"),
        (workbook([*SHEET, [1, float("nan"), 2]]), "cell C4: a formula ends in an error"),
        (workbook([*SHEET, *[[]] * 2000, [None] * 16000 + ["x"]]), "above the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_files_without_a_sound_table_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@seeded
@given(
    cents=st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=4),
    name=st.text('ab é,;"\t\n', max_size=6).map(lambda text: f"x{text}x"),
    marks=st.sampled_from([".,", ",.", ". ", ", ", ".'", "."]),
    money=st.sampled_from(["{}", "${}", "{} €"]),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n"]),
)
def test_any_spelling_reads_back(cents, name, marks, money, delimiter, encoding, newline):
    local = str.maketrans({".": marks[0], ",": marks[1:]})
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=newline)
    writer.writerow(["consumer", "utility", "bus", "carbon_cost"])
    writer.writerows([name, money.format(f"{c / 100:,.2f}".translate(local)), 7, 1] for c in cents)
    assert rows(text.getvalue().encode(encoding)) == [("7", c / 100, 1, name) for c in cents]


@seeded
@given(st.text('01.,;"\n\r\t -e$a', max_size=30).map(str.encode) | st.binary(max_size=30))
def test_any_bytes_are_read_or_refused(tail):
    try:
        table = read(CLEAN.encode() + tail)
    except InputError as error:
        assert str(error).startswith("bids.csv")
    else:
        assert table.frame["utility"].to_list()[:2] == [1250.5, 40]
        assert table.frame["utility"].drop_nulls().is_finite().all()


def times(*texts: str) -> list[datetime]:
    read = parse_timestamps(pl.Series(texts), pl.Series(range(2, 2 + len(texts))), "f")
    return [at and at - timedelta(minutes=east or 0) for at, east in read["local", "offset"].rows()]


@seeded
@given(
    st.integers(0, 10**7).map(lambda minutes: datetime(2010, 1, 1) + timedelta(minutes=minutes)),
    st.sampled_from(
        [
            *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M"),
            *("%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d-%b-%Y %H:%M", "%B %d, %Y %H:%M"),
        ]
    ),
)
def test_any_time_reads_back(time, form):
    settling = datetime(2020, 1, 31)
    assert times(f"{time:{form}}", f"{settling:{form}}") == [time, settling]


def test_day_and_month_are_not_guessed():
    with pytest.raises(InputError, match=r"line 2: .* could be 01 February or 02 January"):
        times("01/02/2020 23:00", "01/02/2020 00:00")


def test_offsets_tell_a_repeated_hour_apart():
    assert times("2020-10-25T02:00+02:00", "2020-10-25T02:00+01:00", "2020-10-25 02:00-0330") == [
        datetime(2020, 10, 25, 0),
        datetime(2020, 10, 25, 1),
        datetime(2020, 10, 25, 5, 30),
    ]


def test_impossible_times_stay_unread():
    assert times("2021-02-29 00:00", "2021-01-01 24:30", "2021-01-01 00:00:30") == [None] * 3
