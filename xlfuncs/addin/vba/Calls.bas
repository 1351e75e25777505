Option Explicit
Option Private Module

' Python answers a refused call with text that starts "#VALUE! ", and gives a table entry that has no
' value as text that starts "#N/A ". Both become real errors here, and the reason is kept by cell.

Private Const MISSING_DATA As String = "#N/A "
Private Const REFUSAL As String = "#VALUE! "
Private Const NOT_YET As String = "it was last called before its inputs were ready: press Ctrl+Alt+F9"

Private reasons As Collection
Private latest As String
Private anyPutOff As Boolean

Public Function CallFunction(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Dim cancelKey As Long
    cancelKey = BeginWork()
    If InFunctionWizard() Then CallFunction = PutOff() Else CallFunction = Answered(functionName, arguments)
    EndWork cancelKey
End Function

Private Function Answered(ByVal functionName As String, ByRef arguments As Variant) As Variant
    Dim values As Variant
    Dim n As Long
    On Error GoTo unread
    values = Array()
    If UBound(arguments) >= 0 Then ReDim values(0 To UBound(arguments))
    For n = 0 To UBound(arguments)
        values(n) = Plain(arguments(n))
        If IsObject(arguments(n)) Then
            If IsUncalculated(arguments(n), values(n)) Then
                Answered = PutOff()
                Exit Function
            End If
        End If
    Next n
    If anyPutOff Then ForgetPutOff
    On Error GoTo failed
    Answered = WithErrors(Priced(functionName, values))
    Exit Function
unread:
    Answered = Checked(REFUSAL & "Excel could not read argument " & (n + 1) & ": " & Err.Description)
    Exit Function
failed:
    Answered = Checked(REFUSAL & Unreachable(Err.Description))
End Function

' Excel discards this result and calls again. Were it ever kept, it would be an error with a reason, and not a price.
Private Function PutOff() As Variant
    anyPutOff = True
    Remember NOT_YET
    PutOff = CVErr(xlErrNA)
End Function

Private Sub ForgetPutOff()
    Dim cell As Object
    On Error GoTo notACell
    Set cell = Application.Caller.Cells(1, 1)
    If Recalled(cell) = NOT_YET Then reasons.Remove KeyOf(cell)
notACell:
End Sub

Public Function CallMacro(ByVal macroName As String, ByVal arguments As Variant) As String
    Dim bookName As String
    On Error GoTo failed
    If Not ActiveWorkbook Is Nothing Then bookName = ActiveWorkbook.Name
    CallMacro = RunInPython(macroName, bookName, arguments)
    Application.StatusBar = False
    Exit Function
failed:
    CallMacro = REFUSAL & Unreachable(Err.Description)
    Application.StatusBar = False
End Function

Public Function IsRefusal(ByVal answer As String) As Boolean
    IsRefusal = Left$(answer, Len(REFUSAL)) = REFUSAL
End Function

Public Function ReasonIn(ByVal answer As String) As String
    ReasonIn = Mid$(answer, InStr(answer, " ") + 1)
End Function

' xlwings' DLL turns a traceback upside down, so its first line names the fault. Otherwise its last does.
Private Function Unreachable(ByVal description As String) As String
    Dim lines() As String
    Dim n As Long
    Dim cause As String
    lines = Split(Replace(description, vbCr, ""), vbLf)
    For n = 0 To UBound(lines)
        If Len(Trim$(lines(n))) > 0 Then cause = Trim$(lines(n))
        If Len(cause) > 0 And InStr(Left$(description, 80), "Traceback") = 0 Then Exit For
    Next n
    Unreachable = "the add-in cannot reach Python (" & cause & "): run riskload doctor in a command window"
End Function

Private Function WithErrors(ByVal result As Variant) As Variant
    Dim down As Long
    Dim across As Long
    If Not IsArray(result) Then
        WithErrors = Checked(result)
        Exit Function
    End If
    For down = LBound(result, 1) To UBound(result, 1)
        If HasColumns(result) Then
            For across = LBound(result, 2) To UBound(result, 2)
                result(down, across) = Fitted(Checked(result(down, across)))
            Next across
        Else
            result(down) = Fitted(Checked(result(down)))
        End If
    Next down
    WithErrors = result
End Function

' Excel makes a whole array an error if one of its texts is over 255 characters.
Private Function Fitted(ByVal entry As Variant) As Variant
    Fitted = entry
    If VarType(entry) <> vbString Then Exit Function
    If Len(entry) > 255 Then Fitted = Left$(entry, 252) & "..."
End Function

Public Function HasColumns(ByRef cells As Variant) As Boolean
    On Error GoTo flat
    HasColumns = UBound(cells, 2) >= LBound(cells, 2)
flat:
End Function

Private Function Checked(ByVal entry As Variant) As Variant
    Checked = entry
    If VarType(entry) <> vbString Then Exit Function
    If IsRefusal(entry) Then
        Remember ReasonIn(entry)
        Checked = CVErr(xlErrValue)
    ElseIf Left$(entry, Len(MISSING_DATA)) = MISSING_DATA Then
        Remember ReasonIn(entry)
        Checked = CVErr(xlErrNA)
    End If
End Function

Private Function KeyOf(ByVal cell As Object) As String
    KeyOf = "[" & cell.Worksheet.Parent.Name & "]" & cell.Worksheet.Name & "!" & cell.Address(False, False)
End Function

Private Sub Remember(ByVal reason As String)
    Dim cell As Object
    Dim earlier As String
    On Error GoTo notACell
    Set cell = Application.Caller.Cells(1, 1)
    ' An outer call only sees the error that an inner call of the same formula gave.
    earlier = Recalled(cell)
    If InStr(reason, "holds the error #VALUE!") > 0 And Len(earlier) > 0 And InStr(earlier, "holds the error") = 0 Then
        reason = reason & "; before that, " & earlier
    End If
    If reason <> NOT_YET Then latest = KeyOf(cell) & ": " & reason
    If reasons Is Nothing Then Set reasons = New Collection
    On Error Resume Next
    reasons.Remove KeyOf(cell)
    reasons.Add Array(cell.Formula, reason), KeyOf(cell)
notACell:
End Sub

' A reason counts only while its formula is still in that cell, since rows may have moved.
Private Function Recalled(ByVal cell As Object) As String
    Dim kept As Variant
    On Error GoTo unknown
    kept = reasons(KeyOf(cell))
    If kept(0) = cell.Formula Then Recalled = kept(1)
unknown:
End Function

Private Function FirstOfArray(ByVal cell As Object) As Object
    Set FirstOfArray = cell
    On Error GoTo plainCell
    If cell.HasArray Then
        Set FirstOfArray = cell.CurrentArray.Cells(1, 1)
    ElseIf cell.HasSpill Then
        Set FirstOfArray = cell.SpillParent
    End If
plainCell:
End Function

Public Function ReasonFor(ByVal cell As Object) As String
    If Not IsError(cell.Value) Then Exit Function
    ReasonFor = Recalled(cell)
    If Len(ReasonFor) = 0 Then ReasonFor = Recalled(FirstOfArray(cell))
    If Len(ReasonFor) > 0 Then Exit Function
    ReasonFor = "riskload has not refused this cell since Excel started, so the error may come from a cell that it uses"
    If Len(latest) > 0 Then ReasonFor = ReasonFor & ". The last refusal was in " & latest
End Function
