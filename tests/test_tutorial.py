"""The tutorial's files are the example's, and its commands print what the page shows."""

import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.commands import carbonclear, in_process

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/tutorial.md").read_text("utf-8")
# A block with a path on the line before is a file. A block of text is the last command's output.
BLOCKS = re.findall(r"^(?:`(\S+)`\n\n)?```(\w+)\n(.*?)^```", PAGE, re.M | re.S)
LEFT_OUT = "...\n"


def is_shown_in(shown, printed):
    """Whether the parts between the dots were printed in this order, however lines wrap."""
    parts = (re.escape(words(part)) for part in shown.split(LEFT_OUT))
    return re.search(".*".join(parts), words(printed)) is not None


def words(text):
    return " ".join(text.replace("─", " ").replace("\\", "/").split())


def test_another_figure_or_order_is_not_taken_for_the_output():
    printed = "Market  t/h\n──────\nstandard  90.0\naware  80.0\n"
    assert is_shown_in("Market t/h\n...\naware 80.0\n", printed)
    assert not is_shown_in("Market t/h\n...\naware 81.0\n", printed)
    assert not is_shown_in("aware 80.0\n...\nstandard 90.0\n", printed)


def test_the_files_shown_are_those_of_the_example():
    shown = {path: text for path, _, text in BLOCKS if path.startswith("examples/")}
    assert len(shown) == 5
    for path, text in shown.items():
        whole, start = (ROOT / path).read_text("utf-8"), text.removesuffix(LEFT_OUT)
        assert whole == text or (start != text and whole.startswith(start)), path


@pytest.mark.long
def test_the_commands_print_what_the_page_shows(tmp_path):
    shutil.copytree(ROOT / "examples/tutorial", tmp_path / "examples/tutorial")
    printed, compared = "", 0
    for path, language, text in BLOCKS:
        if path.startswith("my-study/"):
            assert (tmp_path / path).exists()
            (tmp_path / path).write_text(text, encoding="utf-8")
        elif language == "sh" and text.startswith("carbonclear "):
            _, *arguments = shlex.split(text)
            start = carbonclear if arguments[0] in ("run", "sweep") else in_process
            done = start(*arguments, cwd=tmp_path, COLUMNS="120")
            assert done.returncode == 0, done.stderr
            assert "Warning" not in done.stderr + done.stdout
            printed = done.stdout
        elif language == "text":
            assert is_shown_in(text, printed), printed
            compared += 1
    assert compared == 4

    # By hand: twelve hours of wind at 20 $/MWh, and twelve in which 340 MWh of gas set the price.
    header, *rows = openpyxl.load_workbook(tmp_path / "my-study/statement.xlsx").active.values
    prices, tonnes = (
        [row[next(i for i, name in enumerate(header) if name.startswith(start))] for row in rows]
        for start in ("price", "assigned")
    )
    assert sorted(prices) == pytest.approx([20] * 12 + [32 + 40 * 0.4] * 12)
    assert sum(tonnes) == pytest.approx(340 * 0.4)
