"""Draw the manual's charts again, after `carbonclear run` or the tutorial's run.

Usage: .venv/bin/python docs/images/export.py [WAREHOUSE]
"""

import sys
from pathlib import Path

import vl_convert

from carbonclear.files import DEFAULT_WAREHOUSE
from carbonclear.reporting.page import figures_in
from carbonclear.reporting.study.changes import emissions_over_time, heat_maps
from carbonclear.reporting.study.fuels import fuels_section
from carbonclear.reporting.study.stored import StoredStudy
from carbonclear.warehouse.draft import open_up_to_date


def of_the_year(study):
    yield "year-emissions", emissions_over_time(study), "Emissions in both markets: RTS-GMLC, 2020"
    heat_map = heat_maps(study, "carbon_aware")[0]
    yield "year-heat-map", heat_map, "When carbon bids cut emissions: RTS-GMLC, 2020"


def of_the_tutorial(study):
    yield "tutorial-emissions", emissions_over_time(study), "Emissions in both markets"
    figures = figures_in(fuels_section(study).parts)
    difference = next(figure for figure in figures if figure.title.startswith("The difference"))
    yield "tutorial-fuels", difference, "What the bid changes in generation"


with open_up_to_date(Path(sys.argv[1]) if sys.argv[1:] else DEFAULT_WAREHOUSE) as warehouse:
    stored = {row["study"] for row in warehouse.rows("FROM analytics.studies")}
    for study, charts in {"year": of_the_year, "factory": of_the_tutorial}.items():
        if study not in stored:
            print(f"The warehouse has no study '{study}', so its charts stay as they are.")
            continue
        for name, figure, text in charts(StoredStudy(warehouse, study)):
            title = {"text": text, "anchor": "start", "fontSize": 15, "offset": 10}
            spec = figure.spec | {"width": 860, "padding": 14, "title": title}
            image = vl_convert.vegalite_to_png(spec, scale=1.5)
            Path(__file__).with_name(f"{name}.png").write_bytes(image)
