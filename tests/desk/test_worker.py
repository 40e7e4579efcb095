"""The process that stays between a notebook's calls, and how it ends."""

import io
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout

import psutil
import pytest

import carbonclear
from carbonclear.desk import worker
from carbonclear.errors import InputError, RunError
from tests.pipeline.stored import contents

EMISSIONS = "SELECT emissions_t FROM analytics.interval_totals WHERE study = $study ORDER BY market"


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    worker.end_workers()
    yield folder
    worker.end_workers()


def family(parent=None):
    """The workers of a process, each followed by its server."""
    children = psutil.Process(parent).children()
    # An earlier test's server may have ended and not been waited for, and then has no command line.
    commands = {child: child.as_dict(["cmdline"])["cmdline"] or [] for child in children}
    workers = [child for child in children if "carbonclear.cli.worker" in commands[child]]
    return [member for child in workers for member in (child, *child.children())]


def have_ended(processes):
    """Nobody may be left to collect an orphan's status."""
    alive = psutil.wait_procs(processes, timeout=1)[1]
    for _ in range(30):
        if not (alive := [process for process in alive if process.status() != "zombie"]):
            return True
        alive = psutil.wait_procs(alive, timeout=1)[1]
    return False


def small_command():
    worker.run_command(["--version"], quiet=True)
    return family()


class InterruptAtLoading(io.StringIO):
    def write(self, text):
        if text.startswith("Loading the results"):
            raise KeyboardInterrupt
        return super().write(text)


@pytest.mark.long
def test_other_bids_reuse_the_processes_and_an_interrupt_loses_nothing(
    run, tmp_path, temporary, capsys
):
    bids, path = tmp_path / "bids.csv", tmp_path / "w.duckdb"
    bids.write_text("bus,utility,carbon_cost\n1,18,0\n2,18,15\n3,18,10\n")
    paper = carbonclear.run("three-bus", bids=bids, warehouse=path)
    assert paper.sql(EMISSIONS).to_series().to_list() == pytest.approx([29, 37])  # the paper's
    assert "checks pass" in capsys.readouterr().out
    assert len(processes := family()) == 2

    # The same file with other content. Without carbon costs the two markets are one.
    bids.write_text("bus,utility,carbon_cost,colour\n1,18,0,a\n2,18,0,b\n3,18,0,c\n")
    none = carbonclear.run("three-bus", name="none", bids=bids, warehouse=path, quiet=True)
    assert none.sql(EMISSIONS).to_series().to_list() == pytest.approx([37, 37])
    assert any("colour" in warning for warning in none.warnings)
    assert capsys.readouterr().out == "".join(f"Warning: {text}\n" for text in none.warnings)
    assert family() == processes

    before = contents(path, "three-bus")
    with pytest.raises(KeyboardInterrupt), redirect_stdout(InterruptAtLoading()):
        carbonclear.run("three-bus", name="stopped", warehouse=path)
    assert have_ended(processes) and not list(temporary.glob("carbonclear-prefect-*"))
    assert contents(path, "three-bus") == before
    resumed = run("three-bus", path, name="stopped")
    assert (resumed.intervals_solved, resumed.intervals_loaded) == (0, 1)


@pytest.mark.long
def test_nothing_outlives_a_killed_notebook_even_if_it_forked(temporary):
    program = """
import os, signal, sys
from carbonclear.desk.worker import run_command

signal.signal(signal.SIGINT, lambda *_: None)
run_command(["--version"], quiet=True)
os.killpg(0, signal.SIGINT)  # as Jupyter interrupts some other cell
if os.fork():
    print(flush=True)
sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as notebook:
        notebook.stdout.readline()
        processes = family(notebook.pid)
        assert len(psutil.wait_procs(processes, timeout=0.5)[1]) == 2
        notebook.kill()
        assert have_ended(processes)
    assert not list(temporary.glob("carbonclear-prefect-*"))


@pytest.mark.long
def test_a_worker_follows_the_notebooks_surroundings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = small_command()
    monkeypatch.setenv("CARBONCLEAR_WAREHOUSE", "named-later.duckdb")
    with pytest.raises(InputError, match="named-later"):
        worker.run_command(["sql", "SELECT 1"], quiet=True)
    monkeypatch.delenv("CARBONCLEAR_WAREHOUSE")
    with pytest.raises(InputError, match=r"carbonclear\.duckdb"):
        worker.run_command(["sql", "SELECT 1"], quiet=True)
    with pytest.raises(InputError, match="--workers"):
        carbonclear.run("three-bus", workers="many")
    assert family() == first

    monkeypatch.setenv("PREFECT_API_URL", "http://127.0.0.1:1/api")  # never called
    assert len(small_command()) == 1 and have_ended(first)


@pytest.mark.long
def test_a_dead_worker_is_replaced_and_an_idle_one_ends(monkeypatch):
    first = small_command()
    first[0].kill()
    assert have_ended(first)
    monkeypatch.setattr(worker, "IDLE_SECONDS", 0.5)
    second = small_command()
    assert len(second) == 2 and have_ended(second)


@pytest.mark.long
def test_a_worker_that_is_killed_at_work_says_so():
    class Killing(io.StringIO):
        def write(self, text):
            for process in family()[:1]:
                os.kill(process.pid, signal.SIGKILL)

    with pytest.raises(RunError, match=r"status -9.*run it again"), redirect_stdout(Killing()):
        carbonclear.run("three-bus", warehouse=os.environ["TMPDIR"] + "/w.duckdb")


@pytest.mark.long
def test_threads_get_a_worker_each_and_one_stays():
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(lambda _: worker.run_command(["--version"], True), range(2)))
    assert answers == [(), ()] and len(family()) == 2
