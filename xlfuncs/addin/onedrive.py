"""Excel's file dialogs give a web address for a folder that OneDrive keeps in step. This finds the folder."""

from pathlib import Path
from urllib.parse import unquote

from engine.checks import InputError
from xlfuncs.addin import windows

_LIBRARIES = r"HKEY_CURRENT_USER\Software\SyncEngines\Providers\OneDrive"


def local_path(address: str) -> Path:
    """Only in the user's own OneDrive. A team's may be kept from a subfolder that the registry does not name."""
    for library in map(windows.registry_values, windows.registry_subkeys(_LIBRARIES)):
        kind, root = str(library.get("librarytype")).lower(), unquote(str(library.get("urlnamespace"))).rstrip("/")
        if kind not in ("personal", "mysite") or "mountpoint" not in library:
            continue
        if kind == "personal" and root.count("/") == 2:  # the host alone, without the account
            root += f"/{library.get('cid')}"
        for spelling in (address, unquote(address)):
            path = Path(library["mountpoint"], *spelling[len(root) + 1 :].split("/"))
            if spelling.lower().startswith(f"{root.lower()}/") and path.parent.is_dir():
                return path
    raise InputError(f"{address} is a web address: choose a folder on this computer, such as Downloads")
