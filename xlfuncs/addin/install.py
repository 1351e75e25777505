"""Putting the add-in where Excel loads it, taking it away, and finding what is wrong with it."""

import os
import subprocess
import sys
from pathlib import Path

from engine.checks import InputError
from workbooks.sharing.paths import ADDIN
from workbooks.xlsx.package import write_whole
from xlfuncs.addin.build import build_addin, fingerprint, read_stamp, this_installation

_ON_WINDOWS = sys.platform == "win32"
_REINSTALL = "Close Excel, and run riskload install."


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
    path = (folder or startup_folder()) / ADDIN
    if path.exists():
        _require_ours(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path.parent}: {error.strerror}") from None
    write_whole(path, build_addin(this_installation()), overwrite=True)
    return path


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
    path = (folder or startup_folder()) / ADDIN
    if not path.exists():
        return [f"The add-in is not installed: there is no {path}. Run riskload install."]
    try:
        built, built_fingerprint = read_stamp(path)
    except InputError as error:
        return [f"{error}. Delete it, and run riskload install."]
    now, problems = this_installation(), []
    if not Path(built.python).exists():
        problems.append(f"Python has moved: the add-in starts {built.python}, which is gone. {_REINSTALL}")
    elif os.path.normcase(built.python) != os.path.normcase(now.python):
        problems.append(f"The add-in uses another Python, {built.python}, and not this one, {now.python}. {_REINSTALL}")
    if built.xlwings_version != now.xlwings_version:
        problems.append(
            f"xlwings was {built.xlwings_version} when the add-in was built, and is now {now.xlwings_version}. "
            f"{_REINSTALL}"
        )
    elif missing := [
        dll
        for bits in (64, 32)
        if not (dll := Path(built.dll_folder) / f"xlwings{bits}-{built.xlwings_version}.dll").exists()
    ]:
        mend = f"Run: python -m pip install --force-reinstall --no-deps xlwings=={now.xlwings_version}. {_REINSTALL}"
        problems.append(
            f"xlwings' DLL is missing: there is no {missing[0]}. "
            + (mend if _ON_WINDOWS else "It exists only on Windows, so build the add-in there.")
        )
    if built_fingerprint != fingerprint():
        problems.append(f"The add-in is stale: it was built by another version of riskload. {_REINSTALL}")
    if sys.platform == "win32" and built.python.encode("mbcs", "replace").count(b"?"):
        problems.append(
            f"xlwings cannot start a Python whose path has these letters: {built.python}. Install it in a plain "
            "folder, such as C:\\riskload."
        )
    return problems or _start_up_faults(now.python)


def _start_up_faults(python: str) -> list[str]:
    """Import what Excel's server does. It skips xlwings' exit hook, which ends windowless Excel processes."""
    server = ", xlwings.com_server" if sys.platform == "win32" else ""
    script = f"import os, xlfuncs.addin.bridge{server}; os._exit(0)"
    started = subprocess.run([python, "-E", "-P", "-c", script], capture_output=True, text=True, errors="replace")
    if started.returncode == 0:
        return []
    cause = started.stderr.strip().rpartition("\n")[2] or f"exit code {started.returncode}"
    return [f"Python cannot load riskload as Excel does ({cause}). Install riskload again with pip. {_REINSTALL}"]
