"""The server, started by xlwings' DLL or by `xlldf serve`, and called over COM."""

import json
import subprocess
import sys
import time
import venv
from itertools import zip_longest
from pathlib import Path

import pytest
import win32process
from client import CONDA, Launcher, NoAnswer, dictionary
from variants import CVErr

from udfs.addin.server import SERVED
from udfs.addin.source import launch_command
from udfs.declaration import catalogue

HERE = Path(__file__).parent
SMALL, FACTORS = [[1, 2, 3], [1, 3, None]], [2.5, 1.5]
NO_SUCH_PROCEDURE = 0xC06D007F
"""The status with which a process ends if a library that it loads late lacks a function."""


@pytest.fixture(scope="module")
def launch():
    """Gives the add-in that starts a Python, and stops them all at the end."""
    launchers = {}
    yield lambda python: launchers.setdefault(python, Launcher(launch_command(str(python))))
    for launcher in launchers.values():
        launcher.stop()


@pytest.fixture
def addin(launch):
    return launch(sys.executable)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.5)


def processes():
    return set(win32process.EnumProcesses())


def as_rows(result):
    """xlwings gives one cell as a scalar, and one row with one dimension."""
    row = result if isinstance(result, list) else [result]
    return row if isinstance(row[0], list) else [row]


def nearly(cell, name):
    """To the self-test's own tolerance. A posterior's R-hat ranks its draws, and the last bit of a
    draw can change its rank."""
    tolerance = 1e-3 if name.endswith("_POSTERIOR") else 1e-5
    return cell if isinstance(cell, str) else pytest.approx(cell, rel=tolerance, abs=tolerance)


@pytest.mark.parametrize("python", [sys.executable, CONDA], ids=["PyPI", "conda"])
def test_every_call_of_the_self_test_gives_what_it_gives_on_linux(launch, python):
    addin, calls = launch(python), json.loads((HERE / "calls.json").read_text())
    assert {name for name, _, _ in calls} == catalogue().keys()
    differing = {}
    for name, arguments, rows in calls:
        expected = [[nearly(cell, name) for cell in row] for row in rows]
        found = as_rows(addin.call(name, *arguments))
        if found != expected:
            differing[name] = [(a, b) for a, b in zip_longest(found, expected) if a != b][:2]
    assert not differing, ascii(differing)
    print(f"{len(calls)} calls of {len(catalogue())} functions")


@pytest.mark.parametrize(("cell", "shown"), [(CVErr(2007), "#DIV/0!"), ("néant ☃", "néant ☃")])
def test_what_is_no_number_is_refused_by_name(addin, cell, shown):
    arguments = ([[1, 2, 3], [1, cell, None], [1, None, None]], None, None)
    error, reason = addin.call("LDF_AVERAGE", *arguments)
    assert (error, shown in reason) == ("#VALUE!", True)
    assert addin.call("remarks", "LDF_AVERAGE", arguments, module="udfs.addin.bridge") == reason


def test_a_button_that_fails_comes_back_with_a_message(addin):
    message, refused = addin.call("press", "Self-test", dictionary(), module="udfs.addin.bridge")
    assert (refused, "Self-test" in message) == (1, True)


def test_the_server_runs_no_code_that_a_caller_sends(addin):
    with pytest.raises(NoAnswer, match="0x80020006"):  # DISP_E_UNKNOWNNAME
        addin.invoke("Exec", "pass")


def test_restart_ends_one_python_and_starts_another(addin):
    assert addin.call("LDF_AVERAGE", SMALL) == FACTORS
    before = processes()
    addin.stop()
    wait_until(lambda: before - processes())
    assert addin.call("LDF_AVERAGE", SMALL) == FACTORS


def test_a_virtual_environment_starts_and_leaves_no_process_behind(launch, tmp_path):
    """Its python.exe only starts the real one, so the DLL does not hold the process that serves."""
    venv.create(tmp_path, system_site_packages=True)
    addin, before = launch(tmp_path / "Scripts" / "python.exe"), processes()
    assert addin.call("LDF_AVERAGE", SMALL) == FACTORS
    started = processes() - before
    assert len(started) >= 2
    addin.stop()
    wait_until(lambda: not started & processes())


def test_that_condas_numpy_crashes_without_our_help():
    work = "import numpy; numpy.linalg.eigh(numpy.eye(3))"
    run = subprocess.run([CONDA, "-c", work], stdin=subprocess.DEVNULL, capture_output=True)
    assert run.returncode == NO_SUCH_PROCEDURE


def test_a_python_that_has_moved_is_named():
    with pytest.raises(NoAnswer, match="Moved"):
        Launcher(launch_command(r"C:\Moved\python.exe")).server()


def test_serve_outlives_its_clients_and_needs_no_dll():
    def client(way):
        command = [sys.executable, HERE / "client.py", way, SERVED]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()

    assert client("Connector") == ""
    window = subprocess.Popen([sys.executable, "-m", "udfs", "serve"], stdin=subprocess.DEVNULL)
    try:
        wait_until(lambda: client("Launcher") == str(FACTORS))
        time.sleep(3)
        assert [client(way) for way in ("Launcher", "Connector", "Connector")] == [str(FACTORS)] * 3
        assert window.poll() is None
    finally:
        window.kill()
