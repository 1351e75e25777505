"""Installs or upgrades riskload on Windows. install-riskload.cmd finds a Python, and runs this with it.

It uses the standard library alone, and gives riskload a virtual environment of its own in the user's profile.
"""

import ctypes
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

PROJECT = Path(__file__).absolute().parents[1]
VERSIONS = PROJECT / "tools" / "versions.txt"
"""The packages that were tested, and the Pythons for which all of them are built."""
_EVERY_WINDOW, _SETTING_CHANGED, _SKIP_HUNG = 0xFFFF, 0x1A, 2


class StepError(Exception):
    """The installation stopped. The text says why, and what to do."""


def is_suitable() -> bool:
    """Other builds lack xlwings' DLL or scipy, and the Microsoft Store's hides the files that it writes from Excel."""
    pythons = next(line for line in VERSIONS.read_text().splitlines() if line.startswith("# Pythons:")).split()
    return (
        f"{sys.version_info[0]}.{sys.version_info[1]}" in pythons
        and sysconfig.get_platform() == "win-amd64"
        and not sysconfig.get_config_var("Py_GIL_DISABLED")
        and "PythonSoftwareFoundation.Python." not in sys.base_prefix
    )


def excel_is_open() -> bool:
    return bool(ctypes.windll.user32.FindWindowW("XLMAIN", None))


def _run(failure: str, *command: object) -> None:
    if subprocess.run([str(word) for word in command]).returncode:
        raise StepError(failure)


def _works(python: Path) -> bool:
    """It does not if the Python that it was made from has been removed, or is no longer one that will do."""
    trials = ([python, "-I", "-m", "pip", "-V"], [python, "-I", __file__, "--is-suitable"])
    return python.exists() and not any(subprocess.run(trial, capture_output=True).returncode for trial in trials)


def environment_in(home: Path) -> Path:
    """The environment's python.exe. A folder that is not an environment is never cleared."""
    folder = home / "riskload-python"
    python = folder / "Scripts" / "python.exe"
    if not _works(python):
        if folder.exists() and any(folder.iterdir()) and not (folder / "pyvenv.cfg").exists():
            raise StepError(f"{folder} holds other files. Move them, and try again.")
        _run(
            f"Python could not make its environment in {folder}.", sys.executable, "-I", "-m", "venv", "--clear", folder
        )
    return python


def with_folder(search_path: str, folder: Path) -> str:
    listed = [os.path.normcase(os.path.expandvars(entry)).rstrip("\\") for entry in search_path.split(";")]
    return search_path if os.path.normcase(folder) in listed else f"{search_path.rstrip(';')};{folder}".lstrip(";")


def add_command(python: Path, home: Path) -> None:
    """Only riskload.exe goes on the user's PATH, so that `python` and `pip` still mean what they did."""
    import winreg

    (folder := home / "riskload-command").mkdir(exist_ok=True)
    shutil.copy(python.with_name("riskload.exe"), folder)
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            search_path, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            search_path, kind = "", winreg.REG_EXPAND_SZ
        winreg.SetValueEx(key, "Path", 0, kind, with_folder(search_path, folder))
    ctypes.windll.user32.SendMessageTimeoutW(_EVERY_WINDOW, _SETTING_CHANGED, 0, "Environment", _SKIP_HUNG, 1000, None)


def install(home: Path) -> None:
    if excel_is_open():
        raise StepError("Excel is open. Close it, and try again. If you cannot see it, end it in Task Manager.")
    print(f"1 of 3: installing riskload in {home}. The first time takes a few minutes.", flush=True)
    python = environment_in(home)
    pip = python, "-E", "-P", "-m", "pip", "install", "--quiet", "--no-user", "--disable-pip-version-check"
    pip += ("--no-warn-script-location", "--no-deps")
    _run(
        "pip could not install riskload's packages, for the reason above. It needs the internet: if your company has a "
        'proxy or its own package index, show your IT department "For IT departments" in docs\\reference\\addin.md.',
        *(*pip, "--only-binary", ":all:", "--requirement", VERSIONS),
    )
    _run("pip could not install riskload itself, for the reason above.", *pip, "--no-build-isolation", PROJECT)
    try:
        add_command(python, home)
    except OSError as error:
        print(f"The riskload command is not on your PATH ({error}). It is {python.with_name('riskload.exe')}.")
    riskload = python, "-E", "-P", "-m", "xlfuncs"
    print("2 of 3: building the add-in, and trying it.", flush=True)
    _run("The add-in does not work, for the reason above.", *riskload, "install")
    print("3 of 3: trying every template and button, in an Excel of its own. It takes a few minutes.", flush=True)
    _run(
        "riskload is installed, but a step above failed in Excel. Send that report to whoever supports you.",
        *(*riskload, "doctor", "--excel", "--out", home / "riskload-report.txt"),
    )


def main(arguments: list[str]) -> int:
    if arguments == ["--is-suitable"]:
        return int(not is_suitable())
    sys.stdout.reconfigure(errors="replace")
    try:
        install(Path(arguments[0]).absolute() if any(arguments) else Path(os.environ["LOCALAPPDATA"]) / "riskload")
    except (StepError, OSError) as error:
        print(f"\nThe installation did not finish. {error}")
        return 1
    print("\nriskload is installed, and works. Excel now has a riskload tab. You may delete the downloaded folder.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
