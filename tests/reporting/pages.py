"""Read a page's tables and chart data back out of its HTML."""

import html
import json
import re

from carbonclear.reporting.study.page import render_study_report
from carbonclear.warehouse.schema import open_for_reading


def study_page(warehouse, study):
    with open_for_reading(warehouse) as opened:
        return render_study_report(opened, study)


def text_of(page):
    visible = re.sub(r"<(script|style)\b.*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", visible)).split())


def table_rows(page):
    rows = re.findall(r"<tr>(.*?)</tr>", page, flags=re.DOTALL)
    return [[text_of(cell) for cell in re.findall(r"<td.*?</td>", row, re.DOTALL)] for row in rows]


def numbers_in_row(page, title):
    (row,) = (row for row in table_rows(page) if row[:1] == [title])
    return [float(cell.replace("−", "-").replace(",", "").rstrip("%")) for cell in row[1:]]


def chart_data(page, title):
    """The datasets of every chart whose title starts so."""
    specs = map(json.loads, re.findall(r'<script type="application/json">(.*?)</script>', page))
    return [spec["datasets"] for spec in specs if spec["description"].startswith(title)]
