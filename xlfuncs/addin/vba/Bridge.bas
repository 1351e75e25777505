Option Explicit
Option Private Module

' Calls Python through xlwings' DLL. The interpreter is fixed when the add-in is built: xlwings' own
' module is left out, because it lets a workbook or its folder choose the interpreter and the imports.

#If Win64 Then
Private Const DLL_FILE As String = "xlwings64-{XLWINGS}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{XLWINGS}.dll" (ByRef result As Variant, ByVal config As String, ByVal mode As Long) As Long
#Else
Private Const DLL_FILE As String = "xlwings32-{XLWINGS}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{XLWINGS}.dll" (ByRef result As Variant, ByVal config As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
Private Declare PtrSafe Function CoRegisterMessageFilter Lib "ole32" (ByVal newFilter As LongPtr, ByRef oldFilter As LongPtr) As Long

Private Const PYTHON_MODULE As String = "xlfuncs.addin.bridge"

Private dllLoaded As Boolean
Private lastFailure As String
Private failedAt As Double
Private restarts As Long
Private restartMark As String

' If Python has ended, another is started and asked once more. The brackets keep COM from copying the arguments back.
Public Function AskPython(ByVal functionName As String, ByRef arguments As Variant) As Variant
    Dim retried As Boolean
    Dim number As Long
    Dim description As String
    On Error GoTo failed
again:
    AskPython = XLPy().CallUDF(PYTHON_MODULE, functionName, (arguments))
    Exit Function
failed:
    number = Err.Number
    description = Err.Description
    If Not MeansGone(number) Then Err.Raise number, , description
    If retried Then Fail "Python ended while it was working, and may have run out of memory"
    retried = True
    ChangeCommand
    Resume again
End Function

' A macro changes things, so it is never run twice. The workbook goes by name: passing it as xlwings' caller would
' have xlwings look in it for code.
Public Function RunInPython(ByVal macroName As String, ByVal bookName As String, ByVal arguments As Variant) As String
    Dim excelsFilter As LongPtr
    Dim noFilter As LongPtr
    Dim number As Long
    Dim description As String
    ' Excel's message filter would interrupt a long macro with its box about waiting for an OLE action.
    CoRegisterMessageFilter 0, excelsFilter
    On Error Resume Next
    AskPython "is_running", Array()
    If Err.Number = 0 Then RunInPython = XLPy().CallUDF(PYTHON_MODULE, "run_macro", Array(macroName, bookName, arguments), ThisWorkbook)
    number = Err.Number
    description = Err.Description
    On Error GoTo 0
    CoRegisterMessageFilter excelsFilter, noFilter
    If number <> 0 Then Err.Raise number, , description
End Function

' 462 is VBA's own number for a lost server. The others are COM's and RPC's ranges for a broken connection.
Private Function MeansGone(ByVal number As Long) As Boolean
    MeansGone = number = 462 Or number = &H800401FD Or (number >= &H80010000 And number <= &H800101FF) _
        Or (number >= &H800706A4 And number <= &H800706FF)
End Function

' The DLL keeps one class id for each command, and may go on offering the Python that has ended. Python ignores the mark.
Private Sub ChangeCommand()
    restarts = restarts + 1
    restartMark = " restart-" & restarts & "-" & CLng(Timer)
End Sub

Private Function XLPy() As Object
    Dim server As Variant
    Dim dllPath As String
    Dim failure As Long
    ' Every cell would otherwise wait for its own failed start.
    If Len(lastFailure) > 0 And Abs(Timer - failedAt) < 30 Then Err.Raise 1000, , lastFailure
    If Not dllLoaded Then
        dllPath = DllFolder() & "\" & DLL_FILE
        dllLoaded = LoadLibraryW(StrPtr(dllPath)) <> 0
        If Not dllLoaded Then Fail dllPath & " could not be loaded"
    End If
    failure = XLPyDLLActivateAuto(server, ServerCommand() & restartMark, 1)
    If failure <> 0 Then
        If InStr(Explanation(server), "Could not activate") > 0 Then
            ChangeCommand
            failure = XLPyDLLActivateAuto(server, ServerCommand() & restartMark, 1)
        End If
    End If
    If failure <> 0 Then Fail "Python did not start" & Explanation(server)
    lastFailure = ""
    Set XLPy = server
End Function

' On failure the DLL gives its reason, and then the command that it ran. Windows' part is in the user's language.
Private Function Explanation(ByRef answer As Variant) As String
    If VarType(answer) <> vbString Then Exit Function
    Explanation = ": " & Trim$(Replace(Replace(Split(answer & "Command:", "Command:")(0), vbCr, ""), vbLf, " "))
    If InStr(Explanation, "Could not create Python process") = 0 Then Exit Function
    Explanation = Explanation & " If access is denied, the usual cause is Microsoft Defender's rule against Office " & _
        "child processes, from which your IT department can exclude riskload"
End Function

Private Sub Fail(ByVal cause As String)
    lastFailure = cause
    failedAt = Timer
    Err.Raise 1000, , cause
End Sub
