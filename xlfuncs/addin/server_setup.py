"""What the Python that Excel starts must put right before it imports xlwings."""

import logging
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

_FOLDERS = ("USERPROFILE", "APPDATA", "LOCALAPPDATA", "TEMP", "TMP")


def prepare() -> None:
    if sys.platform == "win32" and "xlwings" not in sys.modules:
        os.environ.update(_account_folders())
        _bind_late()
        logging.getLogger("xlwings").addHandler(logging.NullHandler())  # or it prints a greeting into doctor's report


def _account_folders() -> dict[str, str]:
    """xlwings' DLL hands on Excel's environment in the code page, which spoils some names, so Windows is asked anew."""
    found: dict[str, str] = {}
    if sys.platform == "win32":
        import pywintypes
        import win32api
        import win32profile
        import win32security

        with suppress(pywintypes.error):
            access = win32security.TOKEN_QUERY | win32security.TOKEN_DUPLICATE | win32security.TOKEN_IMPERSONATE
            account = win32security.OpenProcessToken(win32api.GetCurrentProcess(), access)
            found = win32profile.CreateEnvironmentBlock(account, False)
    return {name: folder for name, folder in found.items() if name.upper() in _FOLDERS}


def _bind_late() -> None:
    """Keep pywin32 from its gen_py cache, which is in the temporary folder, where clean-ups leave half of it.

    It is shown an empty cache, and xlwings' request to fill that is ignored. Excel's objects are then bound late.
    """
    if sys.platform == "win32":
        import win32com

        with tempfile.TemporaryDirectory(prefix="riskload-", ignore_cleanup_errors=True) as empty:
            win32com.__gen_path__, win32com.gen_py.__path__ = empty, [empty]
            from win32com.client import gencache
        gencache.EnsureModule = lambda *_, **__: None


def leave_excels_folder() -> None:
    """It may be a mailed workbook's. A loss file that is named without a folder is then in the user's own."""
    try:
        os.chdir(Path.home())
    except (OSError, RuntimeError):
        os.chdir(sys.prefix)
