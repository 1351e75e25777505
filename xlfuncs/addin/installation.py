"""What an add-in is tied to: one Python, and the command that starts it."""

import re
import site
import sys
import sysconfig
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from engine.checks import InputError
from xlfuncs.addin import windows

_SERVE = "from xlfuncs.addin.bridge import serve; serve('$(CLSID)')"
_LONGEST_COMMAND = 1900
"""The DLL copies the command, with the class id filled in, into 2,048 bytes."""


@dataclass(frozen=True)
class Installation:
    python: str
    dll_folder: str
    xlwings_version: str
    program: str = ""
    """What Excel starts, if that is not `python`: its twin with no window, or a short name that the DLL can take."""
    user_base: str = ""
    """The folder of pip's --user packages, if the environment that the DLL hands on would misspell it."""

    @property
    def server_command(self) -> str:
        """No shell is involved. -E and -P keep the environment and the current folder from choosing imports."""
        program = self.program or self.python
        if '"' in program or "$(" in program:
            raise InputError(f'xlwings cannot start a Python whose path has " or $( in it: {self.python}')
        if self.user_base:
            base = re.sub(r"[^A-Za-z0-9 :.]", lambda letter: f"\\U{ord(letter[0]):08x}", self.user_base)
            command = f'"{program}" -E -P -S -c "import site; site.USER_BASE = \'{base}\'; site.main(); {_SERVE}"'
        else:
            command = f'"{program}" -E -P -c "{_SERVE}"'
        if len(command.encode()) > _LONGEST_COMMAND:
            raise InputError(f"xlwings cannot start a Python whose paths are so long: {self.python}")
        return command

    @property
    def started(self) -> str:
        """The program that Excel starts, by its full name."""
        program = Path(self.program or self.python)
        return str(program.resolve() if program.exists() else program)

    def dll(self, bits: int) -> Path:
        return Path(self.dll_folder) / f"xlwings{bits}-{self.xlwings_version}.dll"


def this_installation() -> Installation:
    """xlwings' Windows wheel puts its DLLs at the root of the environment that it is installed in."""
    xlwings = metadata.distribution("xlwings")
    dlls = [Path(str(file.locate())).resolve() for file in xlwings.files or () if file.name.endswith(".dll")]
    folder = str(dlls[0].parent) if dlls else sysconfig.get_path("data")
    # python.exe would open a black window beside Excel, and closing that would end it.
    windowless = Path(sys.executable).with_name("pythonw.exe")
    program = windows.narrow_path(str(windowless) if windowless.exists() else sys.executable)
    misspelt = site.ENABLE_USER_SITE and not windows.survives_narrowing(site.getuserbase())
    return Installation(sys.executable, folder, xlwings.version, program, site.getuserbase() if misspelt else "")
