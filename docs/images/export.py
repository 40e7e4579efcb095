"""Draw the README's charts again, after `carbonclear run`.

Usage: .venv/bin/python docs/images/export.py [WAREHOUSE]
"""

import sys
from pathlib import Path

import vl_convert

from carbonclear.files import DEFAULT_WAREHOUSE
from carbonclear.reporting.study.changes import emissions_over_time, heat_maps
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.warehouse.draft import open_up_to_date

with open_up_to_date(Path(sys.argv[1]) if sys.argv[1:] else DEFAULT_WAREHOUSE) as warehouse:
    year = StoredStudy(warehouse, "year")
    figures = {
        "year-emissions.png": (emissions_over_time(year), "Emissions in both markets, day by day"),
        "year-heat-map.png": (heat_maps(year, "carbon_aware")[0], "When carbon bids cut emissions"),
    }

for name, (figure, text) in figures.items():
    title = {"text": f"{text}: RTS-GMLC, 2020", "anchor": "start", "fontSize": 15, "offset": 10}
    spec = figure.spec | {"width": 860, "padding": 14, "title": title}
    Path(__file__).with_name(name).write_bytes(vl_convert.vegalite_to_png(spec, scale=1.5))
