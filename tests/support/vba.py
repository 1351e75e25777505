"""The built add-in's own VBA, run in pyOpenVBA's interpreter with a model of Excel.

The interpreter has no DLL calls, and no `Application.Caller`, `LinkSources`, `MacroOptions`, toolbars, file system
or dialogs that return ranges. Those are swapped for stand-ins by name; every other line runs as it was built.
"""

import re
from functools import lru_cache

import pytest
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import _runtime

# Every test loads the same modules, and running one does not change its syntax tree.
_runtime.parse_module = lru_cache(200)(_runtime.parse_module)

STAND_INS = """
Public Reply As Variant
Public Fault As String
Public Trail As String
Public StoredLinks As Variant
Public Answers As Variant
Public Asked As Long
Public CallingCell As Object
Public DllLoads As Boolean
Public PythonStarts As Boolean
Public StartFault As String
Public FaultNumber As Long
Public FaultsLeft As Long
Public KeptCount As Long
Public Forgetful As Boolean
Public ExcelsCancelKey As Long
Public MessageFilter As Long
Public StateInCall As String
Public Watching As Boolean
Public DialogBoxes As Long
Public ToolbarEnabled As Boolean
Public ExistingFile As String
Public RealDll As Object
Public Slept As Long
Public Hidden As Boolean

Public Function LoadLibraryW(ByVal path)
    Trail = Trail & "load " & path & "|"
    LoadLibraryW = IIf(DllLoads, 1, 0)
End Function

Public Function XLPyDLLActivateAuto(ByRef result, ByVal command, ByVal mode)
    Trail = Trail & "start " & command & "|"
    If Not RealDll Is Nothing Then
        result = RealDll.Start(command)
        If Len(result) = 0 Then Set result = RealDll Else XLPyDLLActivateAuto = 1
    ElseIf PythonStarts Then
        Set result = New Server
    Else
        result = StartFault & vbLf & "Command: " & command
        XLPyDLLActivateAuto = 1
    End If
End Function

Public Sub UseDll(ByVal dll)
    Set RealDll = dll
End Sub

Public Function CoRegisterMessageFilter(ByVal newFilter, ByRef oldFilter)
    oldFilter = MessageFilter
    MessageFilter = newFilter
End Function

Public Function FindWindowExW(ByVal parent, ByVal after, ByVal className, ByVal caption)
    FindWindowExW = IIf(after < DialogBoxes, after + 1, 0)
End Function

Public Function GetFileAttributesW(ByVal path)
    GetFileAttributesW = IIf(path = ExistingFile, 32, -1)
End Function

Public Sub Sleep(ByVal milliseconds)
    Slept = Slept + milliseconds
End Sub

Public Sub WatchEvents()
    Watching = True
End Sub

Public Sub ChangeLink(ByVal oldLink, ByVal newLink, ByVal kind)
    Trail = Trail & oldLink & " -> " & newLink & "|"
End Sub

Public Sub MacroOptions(ByVal Macro, ByVal Category, ByVal Description, ByVal ArgumentDescriptions)
    Trail = Trail & Macro & "~" & Category & "~" & Description & "~" & Join(ArgumentDescriptions, "~") & "|"
End Sub

Public Function Ask(Optional a, Optional b, Optional c, Optional d, Optional e, Optional f, Optional g, Optional kind)
    Asked = Asked + 1
    If IsObject(Answers(Asked - 1)) Then Set Ask = Answers(Asked - 1) Else Ask = Answers(Asked - 1)
End Function

Public Sub SaveCopyAs(ByVal path)
    Trail = Trail & "copy " & path & "|"
End Sub

Public Sub OpenBook(ByVal path)
    Trail = Trail & "open " & path & "|"
End Sub

Public Function Flat(ByVal value)
    Dim item
    Dim text As String
    If IsArray(value) Then
        For Each item In value
            text = text & "," & Flat(item)
        Next item
        Flat = "[" & Mid$(text, 2) & "]"
    ElseIf IsEmpty(value) Then
        Flat = "blank"
    Else
        Flat = CStr(value)
    End If
End Function
"""
SERVER = """
Public Tag As String
Public Function CallUDF(ByVal pythonModule, ByVal functionName, ByVal arguments, Optional ByVal book)
    If functionName = "is_running" And FaultsLeft = 0 Then Exit Function
    Trail = Trail & pythonModule & "." & functionName & IIf(Len(Flat(arguments)) > 999, "[many]", Flat(arguments)) & "|"
    StateInCall = "cancel key " & ExcelsCancelKey & ", filter " & MessageFilter
    If Len(Fault) > 0 Then Err.Raise 1000, , Fault
    If FaultsLeft > 0 Then
        FaultsLeft = FaultsLeft - 1
        Err.Raise FaultNumber, , "Automation error"
    End If
    CallUDF = Reply
    If functionName = "keep_range" Then KeptCount = KeptCount + 1: CallUDF = "ticket" & KeptCount
    If functionName = "call_with_tickets" And Forgetful Then CallUDF = "#FORGOTTEN!"
End Function
"""
SWAPS = {
    r"(?m)^Private Declare .*$": "",
    r"StrPtr\(([^)]+)\)": r"\1",
    r"As LongPtr": "As Long",
    r"Application\.EnableCancelKey": "ExcelsCancelKey",
    r"Application\.CommandBars.*\.Enabled": "ToolbarEnabled",
    r"ThisWorkbook\.WatchEvents": "WatchEvents",
    r"Application\.Visible Or Application\.UserControl": "Not Hidden",
    r"book\.IsAddin": "False",
    r"Application\.Caller": "CallingCell",
    r"book\.LinkSources\(xlExcelLinks\)": "StoredLinks",
    r"book\.ChangeLink|ActiveWorkbook\.SaveCopyAs|Application\.MacroOptions": lambda m: m[0].partition(".")[2],
    r"Application\.(InputBox|GetOpenFilename|GetSaveAsFilename)": "Ask",
    r"Application\.Workbooks\.Open|ThisWorkbook\.FollowHyperlink": "OpenBook",
    r"ThisWorkbook\.FullName": lambda _: '"C:\\Here\\riskload.xlam"',
}


def read_modules(path):
    """By oletools, which shares no code with the writer."""
    parser = pytest.importorskip("oletools.olevba").VBA_Parser(str(path))
    try:
        return {name.partition(".")[0]: code.replace("\r\n", "\n") for _, _, name, code in parser.extract_macros()}
    finally:
        parser.close()


class Excel:
    def __init__(self, modules, workbook=None):
        self.app = ExcelApplication.open(workbook) if workbook else ExcelApplication()
        if not workbook:
            self.app.add_workbook()
        self.app.add_module(SERVER, name="Server", kind="class")
        self.app.add_module(STAND_INS, name="StandIns")
        for name, source in modules.items():
            if "VB_Base" not in source and name != "ThisWorkbook":
                for pattern, swap in SWAPS.items():
                    source = re.sub(pattern, swap, source)
                self.app.add_module(source, name=name)
        self._runs = 0
        self.run('DllLoads = True: PythonStarts = True: Set CallingCell = Range("C1")')
        self.run(
            'StartFault = "No such file.": ExcelsCancelKey = xlInterrupt: MessageFilter = 77: ToolbarEnabled = True'
        )

    def run(self, statements, result="Empty"):
        self._runs += 1
        source = f"Function Step{self._runs}()\n{statements}\nStep{self._runs} = {result}\nEnd Function\n"
        self.app.add_module(source, name=f"Trial{self._runs}")
        return self.app.run(f"Step{self._runs}")

    def trail(self):
        """What the stand-ins were asked to do since this was last called."""
        return self.run('Dim seen: seen = Trail: Trail = ""', "seen").split("|")[:-1]

    def calls(self):
        """The part of the trail that is not loading the DLL or starting Python."""
        return [step for step in self.trail() if not step.startswith(("load", "start"))]
