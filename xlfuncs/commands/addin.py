"""`riskload install`, `uninstall` and `doctor`."""

import sys
from argparse import Namespace

from xlfuncs.addin import install as installer


def install(options: Namespace) -> None:
    path = installer.install(options.to)
    if options.to:
        print(f"Built {path}. It is tied to this Python, and Excel will not load it from there by itself.")
    else:
        print(
            f"Installed {path}.\nStart Excel, and look for the riskload tab. To check it, choose New from Template, "
            "self-test."
        )
    for obstacle in installer.obstacles(options.to):
        print(f"\n{obstacle}")


def uninstall(options: Namespace) -> None:
    path = installer.uninstall(options.to)
    print(f"Removed {path}." if path else "The add-in is not installed.")


def doctor(options: Namespace) -> int:
    problems = installer.diagnose(options.to)
    proof = ": a function was priced through xlwings' DLL, as Excel does it" if sys.platform == "win32" else ""
    healthy = f"Nothing is wrong{proof}. If Excel has no riskload tab, look in File, Options, Add-ins, Disabled Items."
    print("\n\n".join(problems) or healthy)
    return int(bool(problems))
