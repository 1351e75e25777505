"""These tests go through xlwings' real DLL, which starts the installed riskload: install it again after a change."""

import sys

import pytest

from support.real_dll import RealExcel
from xlfuncs.addin.installation import this_installation


@pytest.fixture(scope="session", autouse=True)
def installation():
    if sys.platform != "win32":
        pytest.skip("xlwings' DLL runs only on Windows")
    return this_installation()


@pytest.fixture(scope="session")
def excel(installation):
    with RealExcel(installation) as running:
        yield running
