"""Putting the add-in where Excel loads it, taking it away, and finding what is wrong with it."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

from engine.checks import InputError
from workbooks.sharing.paths import ADDIN
from workbooks.xlsx.package import write_whole
from xlfuncs.addin import dll, policy, windows
from xlfuncs.addin.build import build_addin, fingerprint, read_stamp
from xlfuncs.addin.installation import Installation, this_installation
from xlfuncs.functions.declare import DECLARATIONS

_ON_WINDOWS = sys.platform == "win32"
_REINSTALL = "Close Excel, and run riskload install."
_REPAIR = "Close Excel, and install riskload again, with install-riskload.cmd or with pip and then riskload install."


def startup_folder() -> Path:
    """Excel opens everything in the user's XLSTART, and trusts it, with no registry entry or administrator."""
    if not _ON_WINDOWS or "APPDATA" not in os.environ:
        raise InputError(
            "the add-in runs only in Excel for Windows. Here, the templates and the other commands work "
            "without it, and --to DIR builds or checks the file in a folder"
        )
    if "PythonSoftwareFoundation.Python." in sys.base_prefix:
        raise InputError(
            "this Python is from the Microsoft Store, which hides the files that it writes from Excel: "
            "install Python from python.org, and riskload in that"
        )
    return Path(os.environ["APPDATA"]) / "Microsoft" / "Excel" / "XLSTART"


def install(folder: Path | None = None) -> Path:
    """An earlier riskload add-in is replaced, and any other file of its name is not."""
    path, now = (folder or startup_folder()) / ADDIN, this_installation()
    if reason := _unusable(now):
        raise InputError(reason)
    if path.exists():
        _require_ours(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path.parent}: {error.strerror}") from None
    write_whole(path, build_addin(now), overwrite=True)
    if sys.platform == "win32" and (fault := _call_fault(now)):
        raise InputError(f"{path} was written, but it does not work. {fault}")
    return path


def _unusable(installation: Installation) -> str | None:
    """Why no add-in could work with this Python."""
    if _ON_WINDOWS and (kind := sysconfig.get_platform()) in ("win32", "win-arm32", "win-arm64"):
        return (
            f"this Python is {'32-bit' if kind == 'win32' else 'for ARM'}, and the add-in needs the x64 one, whatever "
            'Excel and the computer are: get "Windows installer (64-bit)" from python.org, and install riskload in that'
        )
    if not windows.survives_narrowing(installation.program or installation.python):
        return (
            f"xlwings cannot start {installation.python}, because some of those letters are not in Windows' code page, "
            "and the disk keeps no short name for it. Use a plain folder: in the downloaded project, type "
            "install-riskload C:\\riskload"
        )
    return None


def obstacles(folder: Path | None = None) -> list[str]:
    """The company's or the user's settings that would stop the installed add-in inside Excel."""
    return policy.obstacles(this_installation(), (folder or startup_folder()) / ADDIN)


def _require_ours(path: Path) -> None:
    try:
        read_stamp(path)
    except InputError as error:
        raise InputError(f"{error}, so it is left alone: delete it yourself if it is not needed") from None


def uninstall(folder: Path | None = None) -> Path | None:
    """The file that was removed, if there was one."""
    path = (folder or startup_folder()) / ADDIN
    if not path.exists():
        return None
    _require_ours(path)
    try:
        path.unlink()
    except OSError as error:
        raise InputError(f"cannot remove {path}: {error.strerror} (is Excel open?)") from None
    return path


def diagnose(folder: Path | None = None) -> list[str]:
    """Each thing that is wrong, with how to mend it."""
    path, now = (folder or startup_folder()) / ADDIN, this_installation()
    if reason := _unusable(now):
        return [f"The add-in cannot work: {reason}."]
    if not path.exists():
        return [f"The add-in is not installed: there is no {path}. Run riskload install."]
    try:
        built, built_fingerprint = read_stamp(path)
    except InputError as error:
        return [f"{error}. Delete it, and run riskload install."]
    problems = []
    if not Path(built.python).exists():
        problems.append(f"Python has moved: the add-in starts {built.python}, which is gone. {_REINSTALL}")
    elif os.path.normcase(built.python) != os.path.normcase(now.python):
        problems.append(f"The add-in uses another Python, {built.python}, and not this one, {now.python}. {_REINSTALL}")
    if built.xlwings_version != now.xlwings_version:
        problems.append(
            f"xlwings was {built.xlwings_version} when the add-in was built, and is now {now.xlwings_version}. "
            f"{_REINSTALL}"
        )
    elif missing := [built.dll(bits) for bits in (64, 32) if not built.dll(bits).exists()]:
        pip = f'"{now.python}" -m pip install --force-reinstall --no-deps xlwings=={now.xlwings_version}'
        mend = f"In a Command Prompt, run: {pip}. {_REINSTALL}"
        problems.append(
            f"xlwings' DLL is missing: there is no {missing[0]}. "
            + (mend if _ON_WINDOWS else "It exists only on Windows, so build the add-in there.")
        )
    if built_fingerprint != fingerprint():
        problems.append(f"The add-in is stale: it was built by another version of riskload. {_REINSTALL}")
    if not problems and sys.platform == "win32":
        problems = [fault] if (fault := _call_fault(built)) else []
    elif not problems:
        problems = _start_up_faults(now.python)
    return problems + policy.obstacles(built, path)


def _call_fault(installation: Installation) -> str | None:
    """Price a documented example through xlwings' DLL, with the command that the add-in holds."""
    trial = DECLARATIONS["PHT_PREMIUM"]
    try:
        server = dll.Server(installation.dll(64), installation.server_command)
        try:
            answer = server.call(trial.name, *trial.example)
        finally:
            server.stop()
    except dll.CallError as error:
        cause = " ".join(str(error).partition("Command:")[0].split())[:400]
        return " ".join([f"A call through xlwings' DLL failed ({cause}).", *_advice(installation, cause)])
    if isinstance(answer, float) and abs(answer - float(trial.gives)) <= trial.within:
        return None
    return f"Through xlwings' DLL, {trial.name}'s example gave {answer}, and not {trial.gives}. {_REPAIR}"


def _advice(installation: Installation, cause: str) -> list[str]:
    if "Could not create Python process" in cause:
        return [
            "Try again in a Command Prompt, since some other terminals forbid it. If access is still denied, ask your "
            f"IT department to allow {installation.started}."
        ]
    return _start_up_faults(installation.python) or [_REPAIR]


def _start_up_faults(python: str) -> list[str]:
    """Import what Excel's server does. It skips xlwings' exit hook, which ends windowless Excel processes."""
    server = ", xlwings.com_server" if sys.platform == "win32" else ""
    script = f"import os, xlfuncs.addin.bridge{server}; os._exit(0)"
    started = subprocess.run([python, "-E", "-P", "-c", script], capture_output=True, text=True, errors="replace")
    if started.returncode == 0:
        return []
    cause = started.stderr.strip().rpartition("\n")[2] or f"exit code {started.returncode}"
    return [f"Python cannot load riskload as Excel does ({cause}). {_REPAIR}"]
