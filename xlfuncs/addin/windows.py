"""The few things that are asked of Windows itself: its libraries, its registry, and its narrow names for paths."""

import ctypes
import sys
from contextlib import suppress
from itertools import count
from typing import Any


def library(name: str) -> Any:
    if sys.platform == "win32":
        return ctypes.WinDLL(name)
    raise OSError(f"{name} exists only on Windows")


def narrow(text: str) -> bytes:
    """Text as VBA hands it to a DLL: in the code page, with a near letter or ? for one that the page lacks."""
    return text.encode("mbcs", "replace")


def survives_narrowing(text: str) -> bool:
    return sys.platform != "win32" or narrow(text).decode("mbcs") == text


def narrow_path(path: str) -> str:
    """The path itself if the code page can spell it, and otherwise its short name, where the disk keeps one."""
    if survives_narrowing(path):
        return path
    short = ctypes.create_unicode_buffer(32768)
    found = library("kernel32").GetShortPathNameW(path, short, len(short))
    return short.value if found and survives_narrowing(short.value) else path


def registry_values(key: str) -> dict[str, Any]:
    """By their names in lower case. There are none if the key, such as HKEY_CURRENT_USER\\Software, cannot be read."""
    return {name.lower(): value for name, value, _ in _listed(key, "EnumValue")}


def registry_subkeys(key: str) -> list[str]:
    return [f"{key}\\{name}" for name in _listed(key, "EnumKey")]


def _listed(key: str, lister: str) -> list[Any]:
    found: list[Any] = []
    if sys.platform == "win32":
        import winreg

        hive, _, path = key.partition("\\")
        with suppress(OSError), winreg.OpenKey(getattr(winreg, hive), path) as opened:
            for place in count():  # an OSError ends the list
                found.append(getattr(winreg, lister)(opened, place))
    return found
