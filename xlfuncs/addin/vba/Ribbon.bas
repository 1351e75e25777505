Option Explicit

' The ribbon's buttons ask their questions here, and Python does the work. Each button's On procedure, and the
' Press procedure of one that only asks for numbers or text, are written from buttons.py and follow these.

Private Const TITLE As String = "riskload"
Private Const LONGEST_MESSAGE As Long = 900
Private Const WORKBOOKS_FILTER As String = "Excel workbook (*.xlsx), *.xlsx"

Private Sub PressWhy(control As Object)
    Dim reason As String
    If Not HasCells() Then Exit Sub
    On Error Resume Next
    If IsError(ActiveCell.Value) Then ActiveCell.Calculate
    On Error GoTo 0
    reason = ReasonFor(ActiveCell)
    If Len(reason) = 0 Then reason = "Select a cell that shows an error, and press this again."
    ShowWhole reason, vbInformation
End Sub

Private Sub PressGoalSeek(control As Object)
    Dim target As Object
    Dim changing As Object
    Dim goal As Variant
    Dim replacing As Boolean
    If Not HasCells() Then Exit Sub
    Set target = AskCell("Set this cell:", ActiveCell.Address)
    If target Is Nothing Then Exit Sub
    goal = Application.InputBox("To this value:", TITLE, 0, , , , , 1)
    If VarType(goal) = vbBoolean Then Exit Sub
    Set changing = AskCell("By changing this cell:", "")
    If changing Is Nothing Then Exit Sub
    If target.Worksheet.Parent.Name <> changing.Worksheet.Parent.Name Then
        MsgBox "Both cells must be in one workbook.", vbExclamation, TITLE
        Exit Sub
    End If
    target.Worksheet.Parent.Activate
    If changing.Cells(1, 1).HasFormula Then
        replacing = Confirmed("That cell holds a formula. Replace it with the number that is found?")
        If Not replacing Then Exit Sub
    End If
    Report CallMacro("goal_seek", Array(target.Worksheet.Name, target.Address, goal, changing.Worksheet.Name, changing.Address, replacing))
End Sub

Private Sub PressTemplate(control As Object)
    Dim years As Variant
    Dim target As String
    years = ""
    If control.Tag = "kreps-fund" Then years = Application.InputBox("Over how many years?", TITLE, 2, , , , , 1)
    If VarType(years) = vbBoolean Then Exit Sub
    target = AskTarget(control.Tag & ".xlsx", WORKBOOKS_FILTER)
    If Len(target) > 0 Then OpenUnlessRefused CallMacro("new_template", Array(control.Tag, target, years)), target
End Sub

Private Sub PressImport(control As Object)
    Dim source As Variant
    Dim reading As Variant
    Dim answer As String
    Dim replacing As Boolean
    If Not HasCells() Then Exit Sub
    source = Application.GetOpenFilename("Loss tables, *.csv;*.txt;*.tsv;*.gz;*.zip;*.xls*;*.ods;*.parquet, All files, *.*")
    If VarType(source) = vbBoolean Then Exit Sub
    source = OnThisComputer(source)
    If Len(source) = 0 Then Exit Sub
    If HasSheet("Losses") Then replacing = Confirmed("Replace everything on the Losses sheet? If not, a new sheet is added.")
    answer = CallMacro("import_losses", Array(source, "", replacing))
    Do While IsRefusal(answer)
        ' This box takes 255 characters, so a longer reason is first shown whole.
        If Len(ReasonIn(answer)) > 200 Then Report answer
        reading = Application.InputBox(Left$(ReasonIn(answer), 200) & vbLf & vbLf & "Terms to read it with:", TITLE, "", , , , , 2)
        If VarType(reading) = vbBoolean Then Exit Sub
        If Len(reading) = 0 Then Exit Do
        answer = CallMacro("import_losses", Array(source, reading, replacing))
    Loop
    Report answer
End Sub

Private Sub PressLive(control As Object)
    CopyThrough "live", " (live)"
End Sub

Private Sub PressOffer(control As Object)
    CopyThrough "offer", " (offer)"
End Sub

Private Sub PressShare(control As Object)
    CopyThrough "share", " (shared)"
End Sub

Private Sub PressRestore(control As Object)
    CopyThrough "restore", " (restored)"
End Sub

Private Sub PressFund(control As Object)
    Dim layer As Variant
    If Not HasCells() Then Exit Sub
    layer = Application.InputBox("Which layer? Give its number from the top of the Inputs sheet, or its name.", TITLE, "1", , , , , 2)
    If VarType(layer) = vbBoolean Then Exit Sub
    CopyThrough "fund", " (fund)", CStr(layer)
End Sub

Private Sub PressHelp(control As Object)
    Dim answer As String
    answer = CallMacro("write_help", Array(""))
    ' A browser that Python started would be ended with it, when Excel closes.
    If IsRefusal(answer) Then
        Report answer
    Else
        ThisWorkbook.FollowHyperlink answer
    End If
End Sub

' Python reads a copy of the workbook as it stands, saved or not, and deletes that copy.
Private Sub CopyThrough(ByVal macroName As String, ByVal suffix As String, Optional ByVal layer As String = "")
    Dim stem As String
    Dim extension As String
    Dim ending As String
    Dim target As String
    Dim snapshot As String
    Dim answer As String
    If Not HasCells() Then Exit Sub
    stem = ActiveWorkbook.Name
    extension = ".xlsx"
    If InStrRev(stem, ".") > 0 Then
        extension = Mid$(stem, InStrRev(stem, "."))
        stem = Left$(stem, InStrRev(stem, ".") - 1)
    End If
    ending = ".xlsx"
    If macroName = "share" Or macroName = "restore" Then ending = extension
    target = AskTarget(stem & suffix & ending, "Excel workbook (*" & ending & "), *" & ending)
    If Len(target) = 0 Then Exit Sub
    snapshot = CallMacro("snapshot_name", Array(extension))
    If IsRefusal(snapshot) Then
        Report snapshot
        Exit Sub
    End If
    On Error GoTo failed
    Application.Calculate
    ActiveWorkbook.SaveCopyAs snapshot
    If macroName = "fund" Then
        answer = CallMacro(macroName, Array(snapshot, target, layer))
        If Not IsRefusal(answer) Then Report answer
        OpenUnlessRefused answer, target
    Else
        Report CallMacro(macroName, Array(snapshot, target))
    End If
    Exit Sub
failed:
    MsgBox "Not done: Excel could not copy the workbook. " & Err.Description, vbExclamation, TITLE
End Sub

Private Function AskTarget(ByVal suggestion As String, ByVal kinds As String) As String
    Dim chosen As Variant
    Dim book As Object
    chosen = Application.GetSaveAsFilename(suggestion, kinds)
    If VarType(chosen) = vbBoolean Then Exit Function
    chosen = OnThisComputer(chosen)
    If Len(chosen) = 0 Then Exit Function
    For Each book In Application.Workbooks
        If LCase$(book.Name) = LCase$(Mid$(chosen, InStrRev(chosen, "\") + 1)) Then
            MsgBox "A workbook of that name is open. Please choose another name.", vbExclamation, TITLE
            Exit Function
        End If
    Next book
    If PathExists(chosen) Then
        If Not Confirmed(chosen & " exists. Replace it?") Then Exit Function
    End If
    AskTarget = chosen
End Function

' Excel gives a web address for a OneDrive folder. The result is empty if no folder here stands for it.
Private Function OnThisComputer(ByVal chosen As String) As String
    Dim found As String
    found = chosen
    If InStr(chosen, "://") > 0 Then found = CallMacro("local_path", Array(chosen))
    If IsRefusal(found) Then
        Report found
    Else
        OnThisComputer = found
    End If
End Function

Private Function AskCell(ByVal prompt As String, ByVal suggestion As String) As Object
    On Error Resume Next
    Set AskCell = Application.InputBox(prompt, TITLE, suggestion, , , , , 8)
End Function

Private Function Confirmed(ByVal question As String) As Boolean
    Confirmed = MsgBox(question, vbYesNo + vbQuestion + vbDefaultButton2, TITLE) = vbYes
End Function

Private Function HasCells() As Boolean
    HasCells = TypeName(ActiveSheet) = "Worksheet"
    If Not HasCells Then MsgBox "Open a workbook and select a worksheet first.", vbExclamation, TITLE
End Function

Private Function HasSheet(ByVal sheetName As String) As Boolean
    Dim sheet As Object
    For Each sheet In ActiveWorkbook.Worksheets
        If LCase$(sheet.Name) = LCase$(sheetName) Then HasSheet = True
    Next sheet
End Function

Private Sub OpenUnlessRefused(ByVal answer As String, ByVal target As String)
    On Error GoTo failed
    If IsRefusal(answer) Then
        Report answer
    Else
        Application.Workbooks.Open target
    End If
    Exit Sub
failed:
    MsgBox target & " was written, but Excel could not open it. " & Err.Description, vbExclamation, TITLE
End Sub

Private Sub Report(ByVal answer As String)
    If IsRefusal(answer) Then
        ShowWhole "Not done: " & ReasonIn(answer), vbExclamation
    Else
        ShowWhole answer, vbInformation
    End If
End Sub

' A box drops what comes after about 1,024 characters, which is where the cautions are. So a long text takes several.
Private Sub ShowWhole(ByVal message As String, ByVal look As Long)
    Dim cut As Long
    Do While Len(message) > LONGEST_MESSAGE
        cut = InStrRev(message, " ", LONGEST_MESSAGE)
        If cut = 0 Then cut = LONGEST_MESSAGE
        MsgBox Left$(message, cut) & "...", look, TITLE
        message = Mid$(message, cut + 1)
    Loop
    MsgBox message, look, TITLE
End Sub
