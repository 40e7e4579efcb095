"""The docs' Python examples run, their links lead somewhere, and they cover the product."""

import re
from pathlib import Path

import pytest

from carbonclear.sources.scenario import Scenario, built_in_names

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/**/*.md")])


def test_python_examples_run(prefect_api, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = [
        code
        for page in PAGES
        for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.S)
    ]
    assert examples
    for code in examples:
        exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def manual(*names):
    return "".join((ROOT / name).read_text("utf-8") for name in names)


@pytest.mark.parametrize("page", sorted(path.name for path in ROOT.glob("docs/*.md")))
def test_a_page_can_be_found(page):
    assert f"- {page}\n" in manual("mkdocs.yml")
    assert f"(docs/{page})" in manual("README.md")


def test_every_setting_and_built_in_scenario_is_described():
    text = manual("docs/scenarios.md", "docs/feeds.md")
    keys = [
        key
        for section in Scenario.model_fields.values()
        for key in getattr(section.annotation, "model_fields", ())
    ]
    assert len(keys) > 50
    names = [*keys, *built_in_names()]
    assert [name for name in names if not re.search(rf"[`.]{name}`", text)] == []


def test_every_check_is_described():
    checks = {path.stem for path in ROOT.glob("sql/**/residuals/*.sql")} - {"all_checks"}
    assert len(checks) > 20
    assert {check for check in checks if f"`{check}`" not in manual("docs/model.md")} == set()
