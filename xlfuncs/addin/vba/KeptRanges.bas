Option Explicit
Option Private Module

' A large range is slow to send, so Python keeps it and gives a ticket for it. A copy of what was sent stays here, and
' the ticket is used only for values that equal that copy in every cell. No address, event or checksum is trusted.

Private Const FEWEST_CELLS As Long = {FEWEST_CELLS}
Private Const MOST_RANGES As Long = {MOST_RANGES}
Private Const MOST_CELLS As Long = {MOST_CELLS}
Private Const FORGOTTEN As String = "{FORGOTTEN}"

Private copies(1 To MOST_RANGES) As Variant
Private tickets(1 To MOST_RANGES) As String
' The slots of those two, with the last used first.
Private byUse(1 To MOST_RANGES) As Long

Public Function Priced(ByVal functionName As String, ByRef values As Variant) As Variant
    Dim given() As Variant
    Dim ticketRow() As Variant
    Dim n As Long
    Dim anyKept As Boolean
    If UBound(values) >= 0 Then
        ReDim given(0 To UBound(values) + 2)
        ReDim ticketRow(0 To UBound(values))
    End If
    For n = 0 To UBound(values)
        If CellsIn(values(n)) < FEWEST_CELLS Then
            given(n + 2) = values(n)
        Else
            ticketRow(n) = TicketFor(values(n))
            anyKept = True
        End If
    Next n
    If anyKept Then
        given(0) = functionName
        given(1) = ticketRow
        Priced = AskPython("call_with_tickets", given)
        If VarType(Priced) <> vbString Then Exit Function
        If Priced <> FORGOTTEN Then Exit Function
        ' Python has been restarted, or had no room.
        ForgetAll
    End If
    Priced = AskPython(functionName, values)
End Function

Private Function TicketFor(ByRef values As Variant) As String
    Dim place As Long
    Dim slot As Long
    If byUse(1) = 0 Then ForgetAll
    For place = 1 To MOST_RANGES
        slot = byUse(place)
        If Same(copies(slot), values) Then Exit For
    Next place
    If place > MOST_RANGES Then
        place = MOST_RANGES
        ' In this order, a failure cannot leave one range's copy beside another's ticket.
        copies(slot) = Empty
        tickets(slot) = AskPython("keep_range", Array(values))
        copies(slot) = values
    End If
    PutFirst place
    TicketFor = tickets(slot)
End Function

Private Sub PutFirst(ByVal place As Long)
    Dim slot As Long
    Dim n As Long
    Dim total As Double
    slot = byUse(place)
    For n = place To 2 Step -1
        byUse(n) = byUse(n - 1)
    Next n
    byUse(1) = slot
    For n = 1 To MOST_RANGES
        total = total + CellsIn(copies(byUse(n)))
        If n > 1 And total > MOST_CELLS Then copies(byUse(n)) = Empty
    Next n
End Sub

Private Sub ForgetAll()
    Dim slot As Long
    For slot = 1 To MOST_RANGES
        copies(slot) = Empty
        byUse(slot) = slot
    Next slot
End Sub

' VBA's = alone would take a blank for 0, TRUE for -1, and a date for its number.
Private Function Same(ByRef sent As Variant, ByRef values As Variant) As Boolean
    Dim down As Long
    Dim across As Long
    Dim kind As Long
    If CellsIn(sent) <> CellsIn(values) Then Exit Function
    If UBound(sent, 1) <> UBound(values, 1) Then Exit Function
    For across = 1 To UBound(values, 2)
        For down = 1 To UBound(values, 1)
            kind = VarType(values(down, across))
            If kind <> VarType(sent(down, across)) Then Exit Function
            If kind = vbError Then
                If CStr(values(down, across)) <> CStr(sent(down, across)) Then Exit Function
            ElseIf values(down, across) <> sent(down, across) Then
                Exit Function
            End If
        Next down
    Next across
    Same = True
End Function

' 0 for anything but an array such as Excel makes, of two dimensions based at 1.
Private Function CellsIn(ByRef values As Variant) As Double
    If Not IsArray(values) Then Exit Function
    If Not HasColumns(values) Then Exit Function
    If LBound(values, 1) = 1 And LBound(values, 2) = 1 Then CellsIn = CDbl(UBound(values, 1)) * UBound(values, 2)
End Function
