"""The manual's site works from disk without a network, and a broken link fails its build."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.browser import chromium, visiting

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.long


def build(folder, more_text=""):
    """Builds a copy of `docs/`, with more text at the end of one page."""
    shutil.copytree(ROOT / "docs", folder / "docs")
    with (folder / "docs/limits.md").open("a", encoding="utf-8") as page:
        page.write(more_text)
    program = (
        "import logging, sys, mkdocs.commands.build as b, mkdocs.config as c;"
        "logging.getLogger('mkdocs').addHandler(logging.StreamHandler());"
        "config = c.load_config(docs_dir=sys.argv[1], site_dir=sys.argv[2]);"
        "b.build(config)"
    )
    command = [sys.executable, "-c", program, folder / "docs", folder / "site"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")


def test_search_and_links_to_source_files_work_from_disk(tmp_path):
    done = build(tmp_path)
    assert done.returncode == 0, done.stderr
    with chromium() as browser, visiting(browser, tmp_path / "site/architecture.html") as visit:
        visit.page.click("article a:has-text('flows/study.py')")
        visit.page.wait_for_selector("article pre:has-text('run_study')")
        visit.page.click("input[name=query]")
        visit.page.keyboard.type("optimal_ranges")
        visit.page.wait_for_selector(".md-search-result__item:has-text('API reference')")
        assert all(address.startswith(("file:", "data:")) for address in visit.requests)


def test_a_broken_link_fails_the_build(tmp_path):
    broken = ["no-page.md", "model.md#no-heading", "../flows/no_file.py", "../README.md#no-part"]
    done = build(tmp_path, "".join(f"\n[link]({target})\n" for target in broken))
    assert done.returncode != 0
    assert done.stderr.count("contains a link") == 4, done.stderr
    assert all(name in done.stderr for name in ("no-page", "no-heading", "no_file", "no-part"))
