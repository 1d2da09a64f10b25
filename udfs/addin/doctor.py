"""Finds the known reasons why Excel cannot reach Python, and says how to mend each."""

import subprocess
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from udfs.addin.build import Stamp, is_signed
from udfs.addin.finding import Finding
from udfs.addin.policies import defender_rules, office_policies
from udfs.addin.windows_user import WindowsUser

_REINSTALL = "Close Excel and run: xlldf install"
_PROBE = "from udfs.addin.server import probe; probe()"
_BLOCKED_BY_POLICY = 1260
"""Windows' error when AppLocker, or a software restriction policy, refuses a program."""


def examine(desk: WindowsUser) -> Iterator[Finding]:
    """Every check, on the interpreter that the installed add-in starts if there is one."""
    stamp = Stamp.read(desk.addin) if desk.addin.exists() else None
    served = bool(stamp and stamp.served)
    python: Path | None = desk.python
    if stamp and not served:
        python = Path(stamp.python) if stamp.python else desk.recorded_python
    yield _addin(desk, stamp)
    yield _interpreter(desk, python)
    if stamp:
        yield _versions(stamp)
    if python and python.exists():
        if not served:
            yield _dll(desk, python)
        yield _server(desk, python, served)
    yield _cache(desk)
    yield _office(desk)
    yield from office_policies(desk, signed=bool(stamp) and is_signed(desk.addin))
    yield from defender_rules(desk, served)


def _addin(desk: WindowsUser, stamp: Stamp | None) -> Finding:
    if stamp:
        return Finding("Add-in")
    if desk.addin.exists():
        return Finding("Add-in", f"{desk.addin} is damaged.", f"{_REINSTALL} --force")
    return Finding("Add-in", f"There is no {desk.addin}.", _REINSTALL)


def _interpreter(desk: WindowsUser, python: Path | None) -> Finding:
    if python is None:
        return Finding("Python", "No Python is recorded for the add-in to start.", _REINSTALL)
    if not python.exists():
        return Finding("Python", f"The add-in starts {python}, which has moved.", _REINSTALL)
    if python != desk.python:
        return Finding("Python", f"The add-in starts {python}, not {desk.python}.", _REINSTALL)
    return Finding("Python", *(desk.obstacle(python) or ()))


def _versions(stamp: Stamp) -> Finding:
    now, remedy = stamp.rebuilt(), _REINSTALL + " --served" * stamp.served
    if stamp.xlwings != now.xlwings:
        problem = f"The add-in was built for xlwings {stamp.xlwings}, which is now {now.xlwings}."
        return Finding("Versions", problem, remedy)
    if stamp != now:
        return Finding("Versions", "xlldf has changed since the add-in was built.", remedy)
    return Finding("Versions")


def _dll(desk: WindowsUser, python: Path) -> Finding:
    """Both are looked for, as Excel's bitness chooses between them and need not be Python's."""
    release = version("xlwings")
    folders = (*python.parents[:2], desk.roaming / "Python")
    for name in (f"xlwings64-{release}.dll", f"xlwings32-{release}.dll"):
        if not any((folder / name).exists() for folder in folders):
            return Finding(
                "xlwings DLL",
                f"{name} is not beside {python}, one folder up, or in {folders[-1]}. "
                "Antivirus may have removed it.",
                "Restore it from quarantine, or run: "
                f'"{python}" -m pip install --force-reinstall --no-deps xlwings=={release}',
            )
    return Finding("xlwings DLL")


def _server(desk: WindowsUser, python: Path, served: bool) -> Finding:
    """Starts Python as the add-in would, or as `xlldf serve` would from this prompt."""
    try:
        probe = subprocess.run(
            [python, "-P", "-c", _PROBE],
            env=None if served else desk.environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=120,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        if getattr(error, "winerror", None) == _BLOCKED_BY_POLICY:
            problem, request = f"A policy stops {python}.", f"Please allow me to run {python}."
            return Finding("Server", problem, "Only IT can change that.", request)
        return Finding("Server", f"{python} does not start: {error}", "Reinstall Python.")
    if probe.returncode == 0:
        return Finding("Server")
    if not probe.stderr.strip():
        return Finding(
            "Server",
            f"Started as Excel starts it, Python crashes with status {probe.returncode:#x}.",
            "Make a new virtual environment, and install xlldf in it with pip. Or run "
            "xlldf install --served, and then xlldf serve at a prompt where Python works.",
        )
    last_line = probe.stderr.strip().splitlines()[-1]
    return Finding(
        "Server",
        f"Started as Excel starts it, Python fails: {last_line}",
        f'Run: "{python}" -m pip install --force-reinstall pywin32, or the package named above. '
        "Excel does not have the PATH or PYTHONPATH that you set at a prompt.",
    )


def _cache(desk: WindowsUser) -> Finding:
    """Clearing out old temporary files can leave pywin32's wrappers of Excel half deleted."""
    cache = desk.temporary / "gen_py"
    for package in cache.glob("*/00020813-*"):
        if package.is_dir() and not (package / "__init__.py").exists():
            return Finding(
                "pywin32 cache",
                f"{package} has lost files.",
                f"Close Excel and delete the folder {cache}. It is made again when needed.",
            )
    return Finding("pywin32 cache")


def _office(desk: WindowsUser) -> Finding:
    from_store = any((desk.local / "Packages").glob("Microsoft.Office.Desktop*"))
    click_to_run = desk.registry(
        r"HKLM\SOFTWARE\Microsoft\Office\ClickToRun\Configuration", "Platform"
    )
    if from_store and not click_to_run:
        return Finding(
            "Office",
            "Office from the Microsoft Store cannot activate a COM server.",
            "Uninstall it, and install the Click-to-Run Office of the same subscription.",
        )
    return Finding("Office")
