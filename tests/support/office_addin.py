"""Runs inside LibreOffice. It pipes each call of one of our functions to the project's own interpreter."""

import json
import struct
import subprocess

import unohelper
from com.sun.star.lang import IllegalArgumentException, Locale, XServiceName
from com.sun.star.sheet import XAddIn
from org.riskload import XHost

SETTINGS = {}
(NOT_AVAILABLE,) = struct.unpack("d", struct.pack("Q", 0x7FF8000000007FFF))  # Calc's #N/A is this NaN


class Host(unohelper.Base, XHost, XAddIn, XServiceName):
    def __init__(self, context):
        self.worker = subprocess.Popen(
            SETTINGS["command"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=SETTINGS["environment"],
        )

    def call(self, name, arguments):
        print(json.dumps([name, arguments]), file=self.worker.stdin, flush=True)
        rows = json.loads(self.worker.stdout.readline())
        if rows is None:
            raise IllegalArgumentException()
        return tuple(tuple(NOT_AVAILABLE if cell is None else cell for cell in row) for row in rows)

    def getServiceName(self):
        return "org.riskload.Host"

    def getLocale(self):
        return Locale("en", "US", "")

    def setLocale(self, locale):
        pass

    def getDisplayFunctionName(self, name):
        return name

    def getDisplayArgumentName(self, name, place):
        return f"a{place}"

    def getArgumentDescription(self, name, place):
        return ""

    def getProgrammaticCategoryName(self, name):
        return "Add-In"

    getProgrammaticFuntionName = getFunctionDescription = getDisplayFunctionName
    getDisplayCategoryName = getProgrammaticCategoryName


for function in SETTINGS["functions"]:
    setattr(Host, function, lambda self, *arguments, name=function: self.call(name, arguments))

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Host, "org.riskload.Host", ("com.sun.star.sheet.AddIn", "org.riskload.Host"))
