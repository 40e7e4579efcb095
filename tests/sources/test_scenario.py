import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonclear.errors import InputError
from carbonclear.sources.scenario import Scenario, built_in_names, load_scenario, scenario_name

TEXT = '# Étude\n[grid]\nsource = "data/new"\n[demand]\nscale = 1.5\n'


def load(folder: Path, content: str | bytes) -> Scenario:
    path = folder / "study.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_scenario(path)


def test_the_defaults_are_the_year():
    assert load_scenario("year") == Scenario()
    assert built_in_names() == [
        "flexible-year",
        "germany-2018",
        "paper-snapshot",
        "paper-year",
        "plexos-fortnight",
        "three-bus",
        "year",
    ]
    assert scenario_name("studies/north.toml") == "north"


@pytest.mark.parametrize("name", built_in_names())
def test_a_scenario_survives_storage(name):
    scenario = load_scenario(name)
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    assert Scenario.model_validate(scenario.model_dump(mode="json")) == scenario
    assert Scenario().with_values(scenario.settings()) == scenario


def test_scenarios_load_without_polars():
    code = "import sys, carbonclear.sources.scenario; sys.exit('polars' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("/", "\\"),
        TEXT.replace("/", "\\\\"),
        TEXT.replace('"data/new"', "“data\\new”").replace(" = ", "\xa0=\xa0"),
        TEXT.replace("demand", "Demand").replace("scale", "SCALE"),
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    scenario = load(tmp_path, content)
    assert (scenario.grid.source, scenario.demand.scale) == (str(tmp_path / "data/new"), 1.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[bids]\nsead = 1", "Did you mean 'bids.seed'"),
        ("[grid]\ncarbon_tax = 1", "Did you mean 'markets.carbon_tax'"),
        ("[emision_factors]\nNG = 1", "Did you mean 'emission_factors.NG'"),
        ("[emission_factors]\nfile = 'a.csv'", "Did you mean 'grid.emission_factors_file'"),
        ("[demand]\nscale = 1,5", r"(?s)line 2.*decimal point"),
        ("[demand]\nflexibility = [0,8, 1,2]", "two numbers"),
        ("[demand]\nflexibility = [1.2, 0.8]", "lower number first"),
        ("[demand]\nscale = true", "expected a number"),
        ("[demand]\nscale = nan", "demand.scale"),
        ("[demand]\nscale = 1\nScale = 2", "given twice"),
        ("[emission_factors]\nNG = -1", "emission_factors.NG = -1"),
        ("[grid]\nseries = 'hourly'", "day-ahead"),
        ("[grid]\nload_profile = 'a.csv'", "is for a MATPOWER case"),
        ("[grid]\nsource = 'a.m'\nseries = 'real-time'", "remove the series key"),
    ],
)
def test_faults_name_the_file_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as caught:
        load(tmp_path, text)
    assert "study.toml" in str(caught.value)


def test_an_unknown_name_suggests_a_built_in():
    with pytest.raises(InputError, match="Did you mean 'paper-year'"):
        load_scenario("paper_year")


def test_changed_values_are_resolved_and_validated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = load_scenario("year").with_values({"grid.source": "a.m", "bids.file": Path("b.csv")})
    assert (case.grid.series, case.bids.file) == ("none", tmp_path / "b.csv")
    profiled = case.with_values({"grid.load_profile": "p.csv"})
    assert profiled.grid.series == "load-profile"
    assert profiled.with_values({"grid.source": "rts-gmlc", "bids.file": None}) == Scenario()
    with pytest.raises(InputError, match="carbon_agnostic_share"):
        case.with_values({"bids.carbon_agnostic_share": 25})


VALUES = ["1", "-1", "1e400", "true", '"a.m"', '""', "[1, 2]", "[]", "{a = 1}", "2020-01-01", '"\\']


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(
    st.dictionaries(
        st.sampled_from([*Scenario().settings(), "grid", "emission_factors", "emission_factors.a"]),
        st.sampled_from(VALUES) | st.text(max_size=5),
        max_size=2,
    )
)
def test_any_text_loads_or_is_refused(tmp_path_factory, values):
    text = "\n".join(f"{key} = {value}" for key, value in values.items())
    try:
        scenario = load(tmp_path_factory.getbasetemp(), text)
    except InputError as error:
        assert "study.toml" in str(error)
    else:
        assert Scenario.model_validate(scenario.model_dump(mode="json")) == scenario
