"""What can be known of Windows without it. `.ci/test-wine` runs the product under Wine."""

import ast
import re
from pathlib import Path

import pytest

from carbonclear.files import folder_name
from carbonclear.platforms import means_busy, signs_that_duckdb_misreads
from carbonclear.warehouse import draft as drafts
from carbonclear.warehouse.connection import WarehouseBusyError

ROOT = Path(__file__).parents[1]
SOURCES = [
    path
    for folder in ("carbonclear", "flows", "tasks", "warehouse")
    for path in (ROOT / folder).rglob("*.py")
    if path.name != "platforms.py"
]
NOT_ON_WINDOWS = re.compile(
    r"\bos\.(gete?uid|l?chown|kill|killpg|fork|register_at_fork|name)\b|\bsys\.platform\b"
    r"|\bsignal\.(SIGHUP|SIGKILL|sigwait)\b|\b(pass_fds|start_new_session)=|import fcntl|%-[dmHIj]"
)


def test_only_one_module_knows_the_system():
    found = {path.name: NOT_ON_WINDOWS.search(path.read_text()) for path in SOURCES}
    assert {name: match[0] for name, match in found.items() if match} == {}


def test_no_text_file_is_left_to_the_systems_code_page():
    assert [
        f"{path.name}:{call.lineno}"
        for path in SOURCES
        for call in ast.walk(ast.parse(path.read_text()))
        if isinstance(call, ast.Call)
        and getattr(call.func, "attr", None) in ("read_text", "write_text")
        and len(call.args) + len(call.keywords) == (call.func.attr == "write_text")
    ] == []


@pytest.mark.parametrize(("system", "is_windows"), [("linux", False), ("win32", True)])
def test_names_follow_the_system(monkeypatch, system, is_windows):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", system)
        signs = signs_that_duckdb_misreads(Path("a\\b?.duckdb"))
        is_kept = [folder_name(name) == name for name in ("aux", "nul.2", "auxiliary")]
    assert signs == ({"?"} if is_windows else {"?", "\\"})
    assert is_kept == [not is_windows, not is_windows, True]


def test_a_missing_file_is_not_busy(tmp_path):
    assert means_busy('Cannot open file "w": Used.\nFile is already open in \npython.exe (PID 8)')
    assert not means_busy(f'Cannot open file "{tmp_path}/w": No such file or directory')


def test_where_an_open_file_cannot_be_replaced_the_swap_waits(warehouse, query, monkeypatch):
    def add_table(wait_seconds):
        with drafts.draft(warehouse, wait_seconds, outdated=page) as copy:
            copy.execute("CREATE TABLE mine AS SELECT 7")

    (page := warehouse.with_name("report.html")).touch()
    before, is_open = warehouse.read_bytes(), [False, True, True]
    monkeypatch.setattr(drafts, "REPLACES_OPEN_FILES", False)
    monkeypatch.setattr(drafts, "is_held_open", lambda _: is_open.pop())
    with pytest.raises(WarehouseBusyError, match="Close it there"):
        add_table(0)
    assert (warehouse.read_bytes(), page.exists()) == (before, True)
    add_table(30)
    assert (query(warehouse, "FROM mine"), page.exists(), is_open) == ([(7,)], False, [])
