Option Explicit

Private WithEvents host As Application
Private described As Boolean
Private waiting As String

Private Sub Workbook_Open()
    Dim book As Object
    WatchEvents
    For Each book In Application.Workbooks
        Adopt book
    Next book
    Describe
End Sub

' Any macro's End statement or unhandled error can drop the hold, so each function and button takes it again.
Public Sub WatchEvents()
    If host Is Nothing Then Set host = Application
End Sub

' A workbook that is leaving Protected View, as a mailed one does, cannot be changed until it is activated.
Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    If Application.ProtectedViewWindows.Count > 0 Then waiting = Wb.Name Else Adopt Wb
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    If Wb.Name = waiting Then
        waiting = ""
        Adopt Wb
    End If
    Describe
End Sub

' Excel refuses to describe functions while no workbook is visible, so this is tried until it works.
Private Sub Describe()
    If described Then Exit Sub
    On Error GoTo later
    DescribeFunctions
    described = True
later:
    ThisWorkbook.Saved = True
End Sub
