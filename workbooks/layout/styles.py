"""The colours and the named looks that every template shares."""

from typing import Any

INK, GREY, RULE = "#1F3864", "#666666", "#D9DEE7"
SERIES = ("#1F3864", "#2E86AB", "#8FB8DE", "#E0A458", "#A23B3B", "#5B8C5A")
_CAUTION = "#9C4A00"
_LINED = {"bottom": 1, "bottom_color": RULE}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": INK, "text_wrap": True}
_INPUT = {"font_color": "#0000C0", "bg_color": "#FFF9E0", "border": 1, "border_color": RULE, "locked": False}
_TILE = {"align": "center", "bg_color": "#E8F0FA", "left": 5, "right": 5, "border_color": "#FFFFFF"}
_BANNER = {"bold": True, "bg_color": INK, "align": "left", "indent": 2}
_FIGURE, _WORDS = {"align": "right", "shrink": True}, {"align": "left", "indent": 2, "text_wrap": True}
_SUM = {"bold": True, "font_color": INK, "top": 1, "top_color": INK}
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": INK},
    "note": {"font_color": GREY, "text_wrap": True, "valign": "top"},
    "text": {"text_wrap": True, "valign": "top"},
    "status": {"bold": True},
    "heading": {"bold": True, "font_size": 11, "font_color": INK, "bottom": 2, "bottom_color": INK},
    "header": {**_HEADER, "align": "right"},
    "header label": {**_HEADER, "align": "left"},
    "label": {**_LINED, "align": "left"},
    "unit": {"font_color": GREY, "font_size": 9, "indent": 1},
    "value": {**_LINED, "align": "right"},
    "long value": {**_LINED, "align": "left", "text_wrap": True, "valign": "top", "font_size": 8},
    "fixed": {**_LINED, "align": "right", "bold": True},
    "answer": {**_LINED, "align": "right", "bold": True, "bg_color": "#E8F0FA"},
    "total": {"top": 1, "bold": True, "align": "right"},
    "total label": {"top": 1, "bold": True},
    "open": {"align": "right"},
    "input": {**_INPUT, "align": "right"},
    "input text": {**_INPUT, "align": "left"},
    "top label": {**_LINED, "align": "left", "valign": "top", "text_wrap": True},
    "paragraph": {**_LINED, "align": "left", "text_wrap": True, "valign": "top", "font_size": 9},
    "panel": {"align": "left", "text_wrap": True, "valign": "top", "font_size": 9},
    "cautions": {"font_color": _CAUTION, "text_wrap": True, "valign": "top"},
    "caution line": {"font_color": _CAUTION, "align": "left", "indent": 1, "shrink": True},
    "example": {"font_color": GREY, "font_size": 9, "align": "right", "valign": "bottom", "text_wrap": True},
    "fitted": {"align": "right", "shrink": True},
    "fitted value": {**_LINED, "align": "right", "shrink": True},
    "cut text": {**_LINED, "align": "left", "valign": "top", "text_wrap": True, "font_size": 8},
    "fitted label": {"align": "left", "shrink": True},
    "fitted note": {"align": "left", "shrink": True, "font_size": 9},
    "tile label": {**_TILE, "font_color": GREY, "valign": "bottom"},
    "tile": {**_TILE, "bold": True, "font_size": 16, "font_color": INK, "shrink": True},
    "banner": {**_BANNER, "font_size": 20, "font_color": "#FFFFFF", "text_wrap": True, "valign": "top"},
    "banner label": {**_BANNER, "font_color": SERIES[2], "valign": "bottom"},
    "slip": {**_LINED, **_FIGURE},
    "slip text": {**_LINED, **_WORDS},
    "slip premium": {**_LINED, **_FIGURE, "bold": True, "font_color": INK},
    "slip header": {**_HEADER, "align": "right"},
    "slip header text": {**_HEADER, **_WORDS},
    "slip total": {**_SUM, **_FIGURE},
    "slip total text": {**_SUM, **_WORDS},
    "unseen": {"font_color": "#FFFFFF", "font_size": 1},
    "date": {"num_format": "yyyy-mm-dd"},
}
ALERTS = {"OK": "#1E7145", "All checks": "#1E7145", "PASS": "#1E7145", "FAIL": "#C00000", "STALE": "#C00000"}
MARKS: dict[str, dict[str, Any]] = {
    "head": {"bold": True, "font_color": "#FFFFFF", "bg_color": INK},
    "total": {"bold": True, "top": 1},
    "percent": {"num_format": "0.0%"},
    "faint": {"font_color": RULE},
    "short": {"font_color": "#C00000"},
    "caution": {"font_color": _CAUTION},
    "hidden": {"font_color": "#FFFFFF", "bg_color": "#FFFFFF", "border": 1, "border_color": "#FFFFFF"},
}
"""Looks that a cell takes on a condition."""
