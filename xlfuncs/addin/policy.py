"""Settings of Defender and Office that stop the add-in inside Excel, though a call from outside Excel works."""

import ntpath
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from xlfuncs.addin import windows
from xlfuncs.addin.installation import Installation

_ASK = 'Show your IT department "For IT departments" in the manual\'s page on the add-in.'
_DEFENDER_POLICY = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
_INTUNE = rf"{_DEFENDER_POLICY}\Policy Manager"
_GROUP_RULES = rf"{_DEFENDER_POLICY}\Windows Defender Exploit Guard\ASR"
_LOCAL_RULES = r"HKEY_LOCAL_MACHINE\Software\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_WINDOWS_CALLS = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
_BLOCK, _WARN = "1", "6"
_OFFICE = (
    r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Cloud\Office\16.0",
    r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0",
    r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Office\16.0",
    r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0",
)
"""The first that has a setting decides it. Every Office since 2016 is 16.0."""
_SIGNED_ONLY, _NO_MACROS = 3, 4


def obstacles(installation: Installation, addin: Path) -> list[str]:
    return [f"{found} {_ASK}" for found in (*_of_defender(installation, addin), *_of_office())]


def _of_defender(installation: Installation, addin: Path) -> list[str]:
    intune = windows.registry_values(_INTUNE)
    listed = (rule.partition("=") for rule in str(intune.get("asrrules", "")).lower().split("|"))
    rules = {
        **windows.registry_values(rf"{_LOCAL_RULES}\Rules"),
        **{name: state for name, _, state in listed},
        **windows.registry_values(rf"{_GROUP_RULES}\Rules"),
    }
    excluded = [
        *str(intune.get("asronlyexclusions", "")).split("|"),
        *(
            path
            for key in (_GROUP_RULES, _LOCAL_RULES)
            for path in windows.registry_values(rf"{key}\ASROnlyExclusions")
        ),
    ]
    found = []
    for rule, title, path in (
        (
            _CHILD_PROCESSES,
            "Block all Office applications from creating child processes",
            installation.started,
        ),
        (_WINDOWS_CALLS, "Block Win32 API calls from Office macros", str(addin)),
    ):
        if str(rules.get(rule)) in (_BLOCK, _WARN) and not _covers(excluded, path):
            found.append(
                f'Microsoft Defender\'s rule "{title}" is on, and no exclusion for {path} can be seen from this '
                "account. Without one, every riskload cell in Excel is an error."
            )
    return found


def _covers(exclusions: list[str], path: str) -> bool:
    patterns = [ntpath.normcase(ntpath.expandvars(own)).rstrip("\\").replace("[", "[[]") for own in exclusions if own]
    return any(fnmatchcase(ntpath.normcase(path), pattern + end) for pattern in patterns for end in ("", "\\*"))


def _setting(key: str, name: str) -> Any:
    found = (windows.registry_values(rf"{office}\{key}") for office in _OFFICE)
    return next((values[name] for values in found if name in values), None)


def _of_office() -> list[str]:
    """The start-up folder is a trusted location, so the setting for macros matters only where those are turned off."""
    untrusted = (
        _setting(r"Excel\Security\Trusted Locations", "alllocationsdisabled") == 1
        or _setting(r"Common\Security\Trusted Locations", "allow user locations") == 0
    )
    settings = {
        "turns VBA off": _setting("Common", "vbaoff") == 1,
        "disables all application add-ins": _setting(r"Excel\Security", "disablealladdins") == 1,
        "requires add-ins to be signed": _setting(r"Excel\Security", "requireaddinsig") == 1
        or _setting(r"Common\Security", "requirealwaysonmacrosig") == 1,
        "disables unsigned macros and does not trust Excel's start-up folder": untrusted
        and _setting(r"Excel\Security", "vbawarnings") in (_SIGNED_ONLY, _NO_MACROS),
    }
    return [f"A setting of Office {does}, so Excel may not load the add-in." for does, on in settings.items() if on]
