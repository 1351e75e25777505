Option Explicit
Option Private Module

' The state of Excel and Windows around a call.

Private Declare PtrSafe Function FindWindowExW Lib "user32" (ByVal parent As LongPtr, ByVal after As LongPtr, ByVal className As LongPtr, ByVal caption As LongPtr) As LongPtr
Private Declare PtrSafe Function GetFileAttributesW Lib "kernel32" (ByVal fileName As LongPtr) As Long

Private Const WIZARD_BOXES As Long = 5

' Esc would open VBA's own dialog, whose End button drops the hold on Excel's events. Trapping Esc would not do: a
' handler could take it for another error, and carry on with half a range. Give the result to EndWork.
Public Function BeginWork() As Long
    On Error Resume Next
    BeginWork = xlInterrupt
    BeginWork = Application.EnableCancelKey
    Application.EnableCancelKey = xlDisabled
    ThisWorkbook.WatchEvents
End Function

Public Sub EndWork(ByVal cancelKey As Long)
    On Error Resume Next
    Application.EnableCancelKey = cancelKey
End Sub

' Excel does not say so itself. Replace and Goal Seek are dialogs of the same class that calculate real cells, so the
' wizard's five boxes and the greyed toolbar must both be there. In any doubt, the call is priced.
Public Function InFunctionWizard() As Boolean
    Dim dialog As LongPtr
    Dim box As LongPtr
    Dim boxes As Long
    On Error GoTo unknown
    dialog = FindWindowExW(0, 0, StrPtr("bosa_sdm_XL9"), 0)
    If dialog = 0 Then Exit Function
    Do
        box = FindWindowExW(dialog, box, StrPtr("EDTBX"), 0)
        If box <> 0 Then boxes = boxes + 1
    Loop While box <> 0 And boxes <= WIZARD_BOXES
    If boxes = WIZARD_BOXES Then InFunctionWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
unknown:
End Function

' Dir$ works in the code page, so it misses a file whose name has other letters.
Public Function PathExists(ByVal fileName As String) As Boolean
    PathExists = GetFileAttributesW(StrPtr(fileName)) <> -1
End Function
