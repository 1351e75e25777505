"""The ribbon's buttons, each declared once. The ribbon's XML and each button's VBA are written from this list.

To add one, list it here with its questions, and add its macro to `macros.ON_BOOKS`. That takes the open workbook and
the answers, and returns what to tell the user. A button that needs other dialogs has no `macro` here, and a
`Press<name>` in Ribbon.bas.
"""

from typing import NamedTuple

from engine.kreps.simulation import PATHS


class Question(NamedTuple):
    prompt: str
    default: float | str
    """A number asks for a number, and text for text."""


class Button(NamedTuple):
    label: str
    group: str
    image: str
    """One of Office's own, by its imageMso name."""
    tip: str
    name: str
    macro: str = ""
    questions: tuple[Question, ...] = ()


_SIMULATION = (
    Question("How many paths?", PATHS),
    Question(
        "To put a path into Table 4, give its rank, such as 1% for a bad one. "
        "Leave this empty to keep Table 4 as it is.",
        "",
    ),
)
BUTTONS = (
    Button("Import Losses", "Start", "ImportTextFile", "Read a loss file into a sheet.", "Import"),
    Button("Goal Seek", "Solve", "WhatIfAnalysisMenu", "Set a cell to a value by changing another.", "GoalSeek"),
    Button(
        "Fund a Layer",
        "Solve",
        "AccountingFormat",
        "Save a solved fund workbook, with the yearly payments of one layer of this programme.",
        "Fund",
    ),
    Button(
        "Solve Fund",
        "Solve",
        "CalculateNow",
        "Find a fund workbook's excess investment and risk load.",
        "SolveFund",
        "solve_fund",
    ),
    Button(
        "Simulate",
        "Solve",
        "ChartTypeColumnInsertGallery",
        "Simulate a fund workbook as it stands.",
        "Simulate",
        "simulate",
        _SIMULATION,
    ),
    Button("Live Copy", "Send", "CalculateSheet", "Save a programme that reprices with no add-in.", "Live"),
    Button("Client Offer", "Send", "FilePrintPreview", "Save a page of only the layers, terms and quotes.", "Offer"),
    Button("Share", "Send", "FileSendAsAttachment", "Save a copy that works with no add-in.", "Share"),
    Button(
        "Restore", "Send", "Refresh", "Save a copy of a shared or live workbook with its formulas revived.", "Restore"
    ),
    Button("Why This Error", "Help", "ErrorChecking", "Say why the selected cell was refused.", "Why"),
    Button("Help", "Help", "Help", "List every function, with its arguments and an example.", "Help"),
)
TEMPLATE_MENU = "Template"
"""The name that each entry of New from Template calls."""
