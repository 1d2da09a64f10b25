"""Install, uninstall, doctor and serve, on a temporary Windows-like profile."""

import atexit
import subprocess
import sys
import zipfile
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from subprocess import CompletedProcess

import pyopenvba
import pytest
import xlwings

from tests.support import ROOT
from udfs.addin import build, doctor, server
from udfs.addin.windows_user import WindowsUser

RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
WIN32_RULE = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
DEFENDER = r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender"
RULES = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules"
POLICY = r"HKCU\Software\Policies\Microsoft\Office\16.0"
SECURITY = rf"{POLICY}\excel\security"
SETTING = r"HKCU\Software\VB and VBA Program Settings\xlldf\Python"


def make(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


def use(monkeypatch, desk):
    monkeypatch.setattr(WindowsUser, "current", lambda: desk)


def probe_ends(monkeypatch, status, error=""):
    ended = CompletedProcess([], status, "", error)
    monkeypatch.setattr(doctor.subprocess, "run", lambda *arguments, **keywords: ended)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    home = tmp_path / "Users" / "Zoë Müller & Co"
    for bits in (32, 64):
        make(home / "my env" / f"xlwings{bits}-{version('xlwings')}.dll")
    python = make(home / "my env" / "Scripts" / "python.exe")
    values = {}
    desk = WindowsUser(
        home / "Roaming",
        home / "Local",
        home / "Temp",
        python,
        registry=lambda key, name: values.get(f"{key}|{name}".lower()),
        set_registry=lambda key, name, value: values.update({f"{key}|{name}".lower(): value}),
        environment=lambda: {"PATH": "at logon"},
    )
    use(monkeypatch, desk)
    probe_ends(monkeypatch, 0)
    return desk


@pytest.fixture
def installed(desk, command):
    assert command("install").status == 0
    return desk


def test_the_desk_comes_from_the_windows_environment(monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setenv("APPDATA", str(tmp_path))
        desk = WindowsUser.current()
    assert desk.addin == tmp_path / "Microsoft/Excel/XLSTART/xlldf.xlam"
    assert desk.registry(r"HKLM\SOFTWARE\No such key", "name") is None


@pytest.mark.parametrize("name", ["install", "uninstall", "doctor", "serve"])
def test_other_systems_are_pointed_to_portable_workbooks(command, monkeypatch, name):
    monkeypatch.setattr(sys, "platform", "linux")
    result = command(name)
    assert result.status == 1
    assert all(text in result.error for text in ("Excel for Windows", "portable"))


def test_install_records_this_interpreter_outside_the_addin(installed):
    assert list(installed.addin.parent.iterdir()) == [installed.addin]
    assert not pyopenvba.check_file(installed.addin).issues
    assert build.Stamp.read(installed.addin).python == ""
    assert installed.registry(SETTING, "Path") == str(installed.python)


def test_install_and_uninstall_are_safe_to_repeat(installed, command):
    assert "up to date" in command("install").out
    assert "Removed" in command("uninstall").out
    assert (installed.addin.exists(), installed.registry(SETTING, "Path")) == (False, None)
    assert "not installed" in command("uninstall").out


def test_install_follows_a_moved_interpreter(installed, command, monkeypatch):
    moved = replace(installed, python=make(installed.python.with_name("other.exe")))
    use(monkeypatch, moved)
    command("install")
    assert moved.registry(SETTING, "Path") == str(moved.python)


def sign(addin):
    with zipfile.ZipFile(addin, "a") as package:
        package.writestr("xl/vbaProjectSignature.bin", b"")


def test_a_signed_addin_is_installed_as_it_is_and_kept(installed, command, tmp_path, monkeypatch):
    build.build_addin(signed := tmp_path / "from IT.xlam")
    sign(signed)
    installed.set_registry(SECURITY, "requireaddinsig", "1")
    assert "Please sign" in command("doctor").out
    assert "Installed" in command("install", "--addin", signed).out
    assert (command("doctor").status, "up to date" in command("install").out) == (0, True)
    monkeypatch.setattr(build, "ribbon_xml", lambda: "<nextRelease/>")
    assert "is signed" in command("install").error
    assert "not built by this release" in command("install", "--addin", signed).error
    assert "Cannot read" in command("install", "--addin", tmp_path / "none.xlam").error
    assert installed.addin.read_bytes() == signed.read_bytes()


@pytest.mark.parametrize("through_venv", [False, True])
def test_the_stores_python_is_refused(desk, command, monkeypatch, through_venv):
    if through_venv:
        home = r"C:\Users\Zoë\AppData\Local\Microsoft\WindowsApps\PythonSoftwareFoundation.Python"
        (desk.python.parents[1] / "pyvenv.cfg").write_text(f"home = {home}\n", "utf-8")
    else:
        use(monkeypatch, replace(desk, python=make(desk.local / "WindowsApps" / "python.exe")))
    assert "Microsoft Store" in command("install").error
    assert (desk.addin.exists(), desk.recorded_python) == (False, None)
    assert "Microsoft Store" in command("doctor").out


@pytest.mark.parametrize("name", ["install", "uninstall"])
def test_a_file_of_the_users_is_left_alone(desk, command, name):
    make(desk.addin).write_text("mine")
    assert "--force" in command(name).error
    assert desk.addin.read_text() == "mine"
    assert command(name, "--force").status == 0


@pytest.mark.parametrize(("name", "call"), [("install", "open"), ("uninstall", "unlink")])
def test_says_when_excel_holds_the_file(installed, command, monkeypatch, name, call):
    before, real = installed.addin.read_bytes(), getattr(Path, call)

    def locked(path, *arguments, **keywords):
        if path == installed.addin:
            raise PermissionError(13, "The file is being used by another process")
        return real(path, *arguments, **keywords)

    with monkeypatch.context() as patch:
        patch.setattr(Path, call, locked)
        assert "Close every Excel window" in command(name, "--force").error
    assert installed.addin.read_bytes() == before


@pytest.mark.parametrize("name", ["install", "doctor"])
def test_a_path_outside_the_code_page_is_refused(installed, command, monkeypatch, name):
    use(monkeypatch, replace(installed, code_page="cp1252"))
    assert command(name).status == 0
    use(monkeypatch, replace(installed, code_page="cp1251"))
    result = command(name)
    assert (result.status, "has no 'ë'" in result.out + result.error) == (1, True)


def test_doctor_passes_a_healthy_desk(installed, command, monkeypatch):
    make(installed.temporary / "gen_py/3.11/00020813-0000x0x1x9/__init__.py")
    installed.set_registry(RULES, RULE, "2")  # Audit.
    installed.set_registry(SECURITY, "vbawarnings", "4")  # XLSTART is trusted.
    result = command("doctor")
    assert (result.status, result.out.count("ok ")) == (0, 9)


def test_doctor_finds_the_dlls_of_an_install_for_one_user(installed, command):
    for dll in list(installed.python.parents[1].glob("*.dll")):
        dll.replace(make(installed.roaming / "Python" / dll.name))
    assert command("doctor").status == 0


def with_registry(*values):
    return lambda desk, patch: [desk.set_registry(*value) for value in values]


NO_LOCATIONS = (rf"{SECURITY}\trusted locations", "alllocationsdisabled", "1")
FAILURES = {
    "There is no": lambda desk, patch: desk.addin.unlink(),
    "is damaged": lambda desk, patch: desk.addin.write_text("?"),
    "which is now 0.37.99": lambda _, patch: patch.setattr(build, "version", lambda _: "0.37.99"),
    "xlldf has changed": lambda _, patch: patch.setattr(build, "ribbon_xml", lambda: ""),
    "Antivirus": lambda desk, patch: next(desk.python.parents[1].glob("*64*.dll")).unlink(),
    "has moved": lambda desk, patch: desk.python.unlink(),
    "Microsoft Store": lambda desk, _: make(desk.local / "Packages/Microsoft.Office.Desktop_8w/a"),
    "No Python is recorded": with_registry((SETTING, "Path", None)),
    "xlldf serve": with_registry((RULES, RULE, "1")),
    WIN32_RULE: with_registry((RULES, WIN32_RULE, "1")),
    "Defender rule": with_registry(
        (rf"{DEFENDER}\Policy Manager", "ASRRules", f"other=2|{RULE.upper()}=6")
    ),
    "Disable VBA": with_registry((rf"{POLICY}\common", "vbaoff", "1")),
    "loads no add-ins": with_registry((SECURITY, "disablealladdins", "1")),
    "Cloud": with_registry((SECURITY.replace("Office", r"Cloud\Office"), "requireaddinsig", "1")),
    "your own": with_registry((SECURITY.replace(r"\Policies", ""), "requireaddinsig", "1")),
    "not signed": with_registry((rf"{POLICY}\common\security", "requirealwaysonmacrosig", "1")),
    "Trusted Publishers": with_registry((SECURITY, "vbawarnings", "3"), NO_LOCATIONS),
    "a trusted location": with_registry((SECURITY, "vbawarnings", "4"), NO_LOCATIONS),
    "status 0xc06d007f": lambda _, patch: probe_ends(patch, 0xC06D007F),
    "No module named pythoncom": lambda _, patch: probe_ends(patch, 1, "No module named pythoncom"),
    "delete the folder": lambda desk, _: make(desk.temporary / "gen_py/3.11/00020813-0x0x1x9/a.py"),
}


@pytest.mark.parametrize("message", FAILURES)
def test_doctor_finds(installed, command, monkeypatch, message):
    FAILURES[message](installed, monkeypatch)
    result = command("doctor")
    assert (result.status, result.out.count("FAIL")) == (1, 1)
    assert message in result.out


def test_the_served_addin_needs_no_exclusion_and_no_dll(desk, command):
    with_registry((RULES, RULE, "1"), (RULES, WIN32_RULE, "1"))(desk, None)
    next(desk.python.parents[1].glob("*64*.dll")).unlink()
    assert "xlldf serve" in command("install", "--served").out
    assert command("doctor").status == 0


def test_doctor_probes_with_excels_environment(installed, command, monkeypatch):
    seen = []

    def run_here(arguments, env, **keywords):
        exec(arguments[-1], {})
        seen.append(env)
        return CompletedProcess(arguments, 0)

    monkeypatch.setattr(doctor.subprocess, "run", run_here)
    assert (command("doctor").status, seen) == (0, [{"PATH": "at logon"}])


def test_serve_waits_under_the_addins_class_id_and_spares_excel(desk, command, monkeypatch):
    served, spared = [], []
    monkeypatch.setattr("xlwings.com_server.serve", served.append)
    monkeypatch.setattr(atexit, "unregister", spared.append)
    assert (command("serve").status, served) == (0, [server.SERVED])
    assert spared == [xlwings._xlwindows.cleanup]


def test_the_server_starts_without_pandas_and_can_still_import_it():
    code = (
        "import sys, udfs, xlldf; from udfs.addin.server import load_xlwings; load_xlwings(); "
        "udfs.LDF_SMIPOC(xlldf.sample().values); "
        "assert not {'pandas', 'matplotlib'} & set(sys.modules); import pandas"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
