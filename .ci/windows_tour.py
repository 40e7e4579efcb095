"""Use the installed product as someone on Windows would. Run it there, in an empty folder."""

import ctypes
import io
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import redirect_stdout
from pathlib import Path

import duckdb
import psutil

import carbonclear

COMMAND = [sys.executable, "-m", "carbonclear.cli"]
WAREHOUSE = Path("Études d'été\\w.duckdb").absolute()
STUDY = "Köln 炭素"  # the last two letters are in no Western code page
EMISSIONS = "SELECT study, emissions_t FROM analytics.interval_totals ORDER BY study, market"


def command(*arguments, status=0, wait=60):
    variables = os.environ | {"CARBONCLEAR_WAIT_SECONDS": str(wait)}
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, env=variables, timeout=1800)
    said = (done.stdout + done.stderr).decode("utf-8")
    assert done.returncode == status and "Traceback" not in said, said
    return said


def family():
    return set(psutil.Process().children(recursive=True))


def have_ended(processes):
    return processes and psutil.wait_procs(processes, timeout=30)[1] == []


def a_study_runs():
    said = command("run", "three-bus")
    assert "checks pass" in said and "audit agrees" in said and "───" in said, said
    assert (WAREHOUSE.parent / "w.duckdb.reports/three-bus/report.html").exists()
    assert not list(Path(tempfile.gettempdir()).glob("carbonclear-*"))


def it_reruns_into_the_same_warehouse():
    assert "this run solved 0" in command("run", "three-bus")
    Path("bids.csv").write_text("bus,utility,carbon_cost\n1,18,0\n2,18,0\n3,18,0\n")
    assert "this run solved 1" in command("run", "three-bus", "--name", STUDY, "--bids", "bids.csv")


def sql_answers():
    rows = [line.split(",") for line in command("sql", EMISSIONS, "--format", "csv").splitlines()]
    found = [(study, round(float(tonnes), 3)) for study, tonnes in rows[1:]]
    # The paper's 29 and 37 t, and no difference without carbon costs.
    assert found == [(STUDY, 37), (STUDY, 37), ("three-bus", 29), ("three-bus", 37)], rows
    assert "%OS%" in command("sql", 'SELECT 1 AS "%OS%"')


def a_workbook_is_exported_unless_it_is_open():
    command("sql", EMISSIONS, "--output", "answer.xlsx")
    with zipfile.ZipFile("answer.xlsx") as workbook:
        assert any(STUDY.encode() in workbook.read(part) for part in workbook.namelist())
        said = command("sql", "SELECT 1", "--output", "answer.xlsx", status=1)
        assert "another program has it open" in said, said
    assert not list(Path().glob("*.partial"))


def a_held_warehouse_is_busy_and_unharmed():
    before = WAREHOUSE.read_bytes()
    with duckdb.connect(WAREHOUSE):
        said = command("sql", "SELECT 1", status=1, wait=1)
        assert "held for writing" in said, said
    with duckdb.connect(WAREHOUSE, read_only=True):
        assert "three-bus" in command("studies")
        said = command("studies", "--delete", STUDY, status=1, wait=1)
        assert "open in another program" in said, said
    assert WAREHOUSE.read_bytes() == before
    command("studies", "--delete", STUDY)
    assert STUDY not in command("studies")


def a_notebook_stays_warm_and_can_be_interrupted():
    class Interrupting(io.StringIO):
        def write(self, text):
            if text.startswith("Loading the results"):
                raise KeyboardInterrupt

    others = family()  # such as Wine's desktop
    study = carbonclear.run("three-bus", name="aux", quiet=True)  # the name of a device
    assert len(study.frame("interval_totals")) == 2 and study.report.exists()
    processes = family() - others
    carbonclear.explain(study, quiet=True)
    assert family() - others == processes
    try:
        with redirect_stdout(Interrupting()):
            carbonclear.run("three-bus", name="stopped")
    except KeyboardInterrupt:
        assert have_ended(processes)
    assert "took 1 from an interrupted run" in command("run", "three-bus", "--name", "stopped")


def nothing_outlives_a_killed_notebook():
    program = "import carbonclear; carbonclear.run('three-bus', name='killed')"
    with psutil.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as notebook:
        assert b"Starting Prefect" in notebook.stdout.readline()
        processes = notebook.children(recursive=True)
        notebook.kill()
    assert have_ended(processes)


def ctrl_c_stops_a_command():
    # Ctrl-C goes to a whole console, so the command gets one of its own, which a helper joins.
    options = {"stderr": subprocess.PIPE, "creationflags": subprocess.CREATE_NO_WINDOW}
    with psutil.Popen([*COMMAND, "run", "three-bus", "--name", "c"], **options) as process:
        assert b"Starting Prefect" in process.stderr.readline()
        processes = process.children(recursive=True)
        subprocess.run([sys.executable, __file__, str(process.pid)], check=True)
        said = process.stderr.read()
    assert process.returncode == 130 and b"Stopped by SIGINT" in said, said
    assert have_ended(processes)


def press_ctrl_c(process):
    system = ctypes.windll.kernel32
    system.FreeConsole()
    assert system.AttachConsole(process)
    system.SetConsoleCtrlHandler(None, True)
    assert system.GenerateConsoleCtrlEvent(0, 0)


def main():
    print(sys.version)
    # Wine starts its desktop on first use, and that would hold the pipe of a command open.
    ctypes.windll.user32.GetDesktopWindow()
    Path("temporary").mkdir()
    tempfile.tempdir = os.environ["TMP"] = os.environ["TEMP"] = str(Path("temporary").absolute())
    os.environ["CARBONCLEAR_WAREHOUSE"] = str(WAREHOUSE)
    for step in (
        a_study_runs,
        it_reruns_into_the_same_warehouse,
        sql_answers,
        a_workbook_is_exported_unless_it_is_open,
        a_held_warehouse_is_busy_and_unharmed,
        a_notebook_stays_warm_and_can_be_interrupted,
        nothing_outlives_a_killed_notebook,
        ctrl_c_stops_a_command,
    ):
        started = time.monotonic()
        step()
        print(f"ok: {step.__name__.replace('_', ' ')} ({time.monotonic() - started:.0f} s)")


if __name__ == "__main__":
    press_ctrl_c(int(sys.argv[1])) if sys.argv[1:] else main()
