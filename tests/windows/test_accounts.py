"""Names with letters outside the code page, which the DLL spoils, and a damaged temporary folder."""

import ctypes
import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from support.real_dll import RealExcel
from xlfuncs.addin import dll, install, windows
from xlfuncs.addin.installation import Installation

NAME = "\u0141ukasz \u0418\u0432\u0430\u043d\u043e\u0432 O'Neil \u4e2d"
"""No code page but UTF-8 has them all."""
RATE = pytest.approx(0.0318, abs=5e-5)


@pytest.fixture
def profile(tmp_path):
    if windows.survives_narrowing(NAME):
        pytest.skip("this computer's code page is UTF-8")
    (tmp_path / NAME).mkdir()
    return tmp_path / NAME


def test_the_server_takes_no_folder_from_the_environment(installation, profile, monkeypatch):
    home = Path.home()
    for variable in ("USERPROFILE", "APPDATA", "LOCALAPPDATA", "TEMP", "TMP"):
        monkeypatch.setenv(variable, str(profile))
    with RealExcel(installation) as excel:
        assert excel.run("", "OPTION_RATE(0.053, 0.084)") == RATE
        page = Path(excel.run("", 'CallMacro("write_help", Array(""))'))
        assert "OPTION_RATE" in page.read_text("utf-8")
        shutil.rmtree(page.parent)
        (losses := profile / "losses.csv").write_text("40\n100\n")
        if losses.drive == home.drive:  # a file that is named with no drive is found from the account's own folder
            assert excel.call("LAYER_MEAN", os.path.relpath(losses, home), None, None, None) == pytest.approx(70)


def test_packages_installed_with_user_are_found(installation, profile):
    if sys.prefix != sys.base_prefix:
        pytest.skip("a virtual environment has no --user packages")
    packages = profile / f"Python{sys.winver.replace('.', '')}" / "site-packages"
    packages.mkdir(parents=True)
    (packages / "mine.py").write_text("import xlwings\n@xlwings.func\ndef where():\n    return __file__\n")
    server = dll.Server(installation.dll(64), replace(installation, user_base=str(profile)).server_command)
    with dll.packed("where", (), "mine") as values:
        assert Path(server.send(values)).parent == packages
    assert server.call("OPTION_RATE", 0.053, 0.084) == RATE
    server.stop()
    script = "from xlfuncs.addin.installation import *; print(ascii(this_installation().user_base))"
    found = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"APPDATA": str(profile)})
    assert found.decode().strip() == ascii(str(profile / "Python"))


def test_a_letter_that_windows_substitutes_is_noticed(run, monkeypatch):
    if ctypes.windll.kernel32.GetACP() != 1252:
        pytest.skip("the example is for the Western code page")
    assert windows.narrow("\u0141ukasz") == b"Lukasz"
    assert [windows.survives_narrowing(name) for name in ("\u0141ukasz", "\u0416", "Zo\u00eb")] == [False, False, True]
    monkeypatch.setattr(install, "this_installation", lambda: Installation("C:\\\u0141ukasz\\python.exe", "", ""))
    for command in ("install", "doctor"):
        code, *said = run(command, "--to", ".")
        assert (code, "plain folder" in "".join(said)) == (1, True)
    assert not list(Path().iterdir())


def test_such_a_path_goes_by_its_short_name(profile):
    (program := profile / "python.exe").touch()
    if (short := windows.narrow_path(str(program))) == str(program):
        pytest.skip("this disk keeps no short names")
    assert Path(windows.narrow(short).decode("mbcs")).samefile(program)


def test_a_half_deleted_gen_py_is_never_read(tmp_path):
    """The index has survived the clean-up, and the module that it lists has not."""
    library, interface = "{00020813-0000-0000-C000-000000000046}", "{000208DA-0000-0000-C000-000000000046}"
    cache = tmp_path / "gen_py" / f"{sys.version_info.major}.{sys.version_info.minor}"
    (cache / f"{library.strip('{}')}x0x1x9").mkdir(parents=True)
    (cache / "dicts.dat").write_bytes(pickle.dumps(1) + pickle.dumps({interface: (library, 0, 1, 9)}))
    point = f"import win32com; win32com.__gen_path__ = {str(cache)!a}; win32com.gen_py.__path__ = [{str(cache)!a}]"
    ask = f"from win32com.client import gencache; print(gencache.GetClassForCLSID({interface!r}), flush=True)"

    def outcome(*steps):
        script = "; ".join([point, *steps, ask, "import os; os._exit(0)"])  # xlwings' exit hook ends hidden Excels
        return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)

    assert "CLSIDToClassMap" in outcome().stderr
    assert outcome("import xlfuncs.addin.bridge").stdout == "None\n"
