Option Explicit
Option Private Module

' What the add-in does to each workbook as it opens.

Private Const ADDIN_FILE As String = "riskload.xlam"
Private Const UNBOUND As String = "riskload_unbound"

Public Sub Adopt(ByVal book As Object)
    Dim cancelKey As Long
    If book.IsAddin Then Exit Sub
    cancelKey = BeginWork()
    Relink book
    Rebind book
    EndWork cancelKey
End Sub

' Excel stores the sender's add-in path in front of each function.
Private Sub Relink(ByVal book As Object)
    Dim links As Variant
    Dim n As Long
    Dim link As String
    On Error GoTo failed
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Sub
    For n = LBound(links) To UBound(links)
        link = links(n)
        If IsOurs(link) And LCase$(link) <> LCase$(ThisWorkbook.FullName) Then
            book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
        End If
    Next n
    Exit Sub
failed:
    MsgBox "riskload could not point " & book.Name & " at this computer's add-in. If it has protected sheets, " & _
        "unprotect them, save it, and open it again.", vbExclamation, "riskload"
End Sub

Private Function IsOurs(ByVal link As String) As Boolean
    Dim slashed As String
    slashed = Replace(link, "/", "\")
    IsOurs = LCase$(Mid$(slashed, InStrRev(slashed, "\") + 1)) = ADDIN_FILE
End Function

' Formulas that riskload wrote into a file name the functions with no add-in, and are entered once more to bind.
' The marker stays until every one has been, so that the next opening tries again.
Private Sub Rebind(ByVal book As Object)
    Dim marker As Object
    Dim sheet As Object
    Dim failures As Long
    On Error GoTo bound
    Set marker = book.Names(UNBOUND)
    For Each sheet In book.Worksheets
        failures = failures + FailuresIn(sheet)
    Next sheet
    If failures = 0 Then marker.Delete
bound:
End Sub

Private Function FailuresIn(ByVal sheet As Object) As Long
    Dim cell As Object
    On Error GoTo noFormulas
    For Each cell In sheet.UsedRange.SpecialCells(xlCellTypeFormulas)
        If CallsUs(cell.Formula) Then
            If Not EnteredAgain(cell) Then FailuresIn = FailuresIn + 1
        End If
    Next cell
noFormulas:
End Function

Private Function CallsUs(ByVal formula As String) As Boolean
    Dim functionName As Variant
    For Each functionName In Split(FunctionNames(), " ")
        If InStr(1, formula, functionName & "(", vbTextCompare) > 0 Then CallsUs = True
    Next functionName
End Function

Private Function EnteredAgain(ByVal cell As Object) As Boolean
    On Error Resume Next
    If Not cell.HasArray Then
        cell.Formula2 = cell.Formula2
        ' Excel 2016 has no Formula2.
        If Err.Number = 438 Then
            Err.Clear
            cell.Formula = cell.Formula
        End If
    ElseIf cell.Address = cell.CurrentArray.Cells(1, 1).Address Then
        cell.CurrentArray.FormulaArray = cell.FormulaArray
    End If
    EnteredAgain = Err.Number = 0
End Function
