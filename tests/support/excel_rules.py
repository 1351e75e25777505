"""The rules that Excel is known to have, and LibreOffice forgives, applied to a workbook's file.

The limits are from Microsoft's "Excel specifications and limits", and from its reference for Range.FormulaArray.
"""

import html
import io
import re
import zipfile
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from support.formula_tree import COMPARISONS, TOKEN, parse
from workbooks.xlsx.addresses import Area, cell_place
from xlfuncs.functions.declare import DECLARATIONS

_OF_ONE_VALUE = (
    *("ABS", "ATANH", "CHAR", "DAY", "EXACT", "EXP", "FIND", "FIXED", "INT", "ISBLANK", "ISERROR", "ISNUMBER"),
    *("ISTEXT", "LEFT", "LEN", "LN", "LOG10", "MID", "MONTH", "NA", "NORMSDIST", "NORMSINV", "NOT", "PI", "REPT"),
    *("RIGHT", "ROUND", "ROUNDDOWN", "ROUNDUP", "SEARCH", "SINH", "SQRT", "SUBSTITUTE", "TRIM", "YEAR"),
    *("LOWER", "MOD", "_xlfn.UNICODE", "_xlfn.FORMULATEXT", "_xlfn.ISFORMULA", "_xlfn.NUMBERVALUE"),
)
"""Inside SUMPRODUCT, or in an array formula, these take each value of a range in turn."""
_CHOOSING = ("IF", "IFERROR", "CHOOSE", "N", "T")
"""These do not, even inside SUMPRODUCT."""
_OF_RANGES = {
    **dict.fromkeys(
        ["AND", "AVERAGE", "COLUMN", "COLUMNS", "COUNT", "COUNTA", "MAX", "MEDIAN", "MIN", "OR", "ROW", "ROWS", "SUM"],
        range(255),
    ),
    **dict.fromkeys(("COUNTIF", "INDEX", "LARGE", "SMALL"), (0,)),
    "LOOKUP": (1, 2),
    "MATCH": (1,),
    "SUMPRODUCT": range(255),
    **dict.fromkeys([*DECLARATIONS, "RISKLOAD_WHY"], range(255)),
}
"""The places of the arguments that may be ranges. With the two above, these are all the functions that may be used:
Excel 2016 has each, by this name."""
_CELL = re.compile(r'<c r="(\w+)"([^>]*?)(?:/>|>(?:<f([^>]*?)(?:/>|>([^<]*)</f>))?(?:<v>([^<]*)</v>)?)')
_REFERENCE = re.compile(r"(\$?)([A-Z]{1,3})(\$?)(\d+)")
_WORD = re.compile(r"""("[^"]*"|(?:'(?:[^']|'')+'|[\w.$!:]+)+\(?)""")
"""Text, or a run of what names and references are made of."""


class Fault(NamedTuple):
    rule: str
    where: str


def faults(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist() if name.endswith((".xml", ".rels"))}
    workbook, styles = parts["xl/workbook.xml"], parts["xl/styles.xml"]
    names = {
        name.lower(): html.unescape(to) for name, to in re.findall(r'<definedName name="(.*?)".*?>(.*?)<', workbook)
    }
    formats = re.findall(r'<xf [^>]*?numFmtId="(\d+)"', styles.partition("<cellXfs")[2])
    found = [
        *_beyond("number formats", "styles", styles.count("<numFmt "), 200),
        *_beyond("fills", "styles", styles.count("<fill>"), 256),
        *_beyond("fonts", "styles", styles.count("<font>"), 512),
        *(Fault("name", name) for name in names if not _is_name(name)),
    ]
    for name, target in names.items():
        if "(" in target:
            found += _of_formula(target, name, names, array=True)
    for part, xml in parts.items():
        found += _beyond("series", part, xml.count("<c:ser>"), 255)
        for text in map(html.unescape, re.findall(r"<t(?: [^>]*)?>([^<]{253,})", xml)):
            found += _of_text(text, part)
    sheets = re.findall(r'<sheet [^>]*?name="(.*?)"[^>]*?r:id="(\w+)"', workbook)
    formulas = {}
    for name, link in sheets:
        name = html.unescape(name)
        if name.lower() == "history" or not re.fullmatch(r"(?!')[^][:*?/\\]{1,31}(?<!')", name):
            found.append(Fault("sheet's name", name))
        target = re.search(rf'Id="{link}"[^>]*Target="(?:/xl/)?(.*?)"', parts["xl/_rels/workbook.xml.rels"])[1]
        found += _of_page(name, xml := parts[f"xl/{target}"])
        found += _of_cells(name, cells := _CELL.findall(xml), names, formats)
        for cell, _, kind, formula, _ in cells:
            if formula and "shared" not in kind:
                filled = re.search(r'ref="(.*?)"', kind)
                formulas[Area.parse(filled[1] if filled else cell, name)] = html.unescape(formula)
    return found + _circles(formulas, names)


def _circles(formulas, names):
    """Excel may object to one even where a branch of IF would break it. Long columns are left out."""
    on_sheet = {}
    for area in formulas:
        for row, column in area.places():
            on_sheet.setdefault(area.sheet, {})[row, column] = area

    def used(formula, sheet):
        return {each for word in set(_WORD.findall(formula)) for each in used_by_word(word, sheet)}

    @cache
    def used_by_word(word, sheet):
        return list(in_tokens(word, sheet))

    def in_tokens(word, sheet):
        for found in TOKEN.finditer(word):
            if found["name"] and found["name"].lower() in names:
                yield found["name"].lower()
            elif found["ref"] and _REFERENCE.search(found["ref"].rpartition("!")[2]):
                yield sheet, found["ref"]

    graph = {area: used(formula, area.sheet) for area, formula in formulas.items()}
    graph |= {name: used(target, "") for name, target in names.items()}
    for reference in {each for sources in graph.values() for each in sources if each not in graph}:
        area = Area.parse(reference[1], reference[0])
        cells = on_sheet.get(area.sheet, {})
        rows, columns = range(area.row, area.row + area.height), range(area.column, area.column + area.width)
        places = area.places() if area.height * area.width < len(cells) else cells
        graph[reference] = {cells[at] for at in places if at in cells and at[0] in rows and at[1] in columns}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return [Fault("circular reference", " ".join(map(str, error.args[1])))]
    return []


def _beyond(rule, where, size, most):
    return [Fault(rule, f"{where}: {size}")] if size > most else []


def _is_name(name):
    """One that could be a cell, in either style, is not."""
    cell = re.fullmatch(r"([a-z]{1,3})(\d+)", name)
    is_cell = cell and (len(cell[1]), cell[1]) <= (3, "xfd") and 0 < int(cell[2]) <= 1_048_576
    return re.fullmatch(r"[a-z_][\w.]{0,254}", name) and not is_cell and not re.fullmatch(r"(r\d*)?(c\d*)?", name)


def _of_text(text, where):
    return _beyond("text's length", where, len(text), 32_767) + _beyond("line feeds", where, text.count("\n"), 253)


def _of_page(sheet, xml):
    def longest(pattern):
        return max((len(html.unescape(text)) for text in re.findall(pattern, after)), default=0)

    before, _, after = xml.partition("</sheetData>")
    heights, widths = (map(float, re.findall(rf' {word}="([\d.]+)"', before)) for word in ("ht", "width"))
    found = [
        *_beyond("row's height", sheet, max(heights, default=0), 409.5),
        *_beyond("column's width", sheet, max(widths, default=0), 255.8),
        *_beyond("page breaks", sheet, after.count("<brk "), 1026),
        *_beyond("header or footer", sheet, longest(r"<odd(?:Header|Footer)>([^<]*)"), 255),
        *_beyond("validation's list", sheet, longest(r'<formula1>"([^<]*)"<'), 255),
        *_beyond("validation's title", sheet, longest(r' (?:prompt|error)Title="(.*?)"'), 32),
        *_beyond("validation's message", sheet, longest(r' (?:prompt|error)="(.*?)"'), 255),
    ]
    if any("!" in re.sub(r'"[^"]*"', "", html.unescape(rule)) for rule in re.findall(r"<formula>([^<]*)", after)):
        found.append(Fault("conditional format that looks at another sheet", sheet))
    merged = {place for cells in re.findall(r'<mergeCell ref="(.*?)"', after) for place in Area.parse(cells).places()}
    for cells in re.findall(r'<f t="array" ref="(.*?)"', before):
        if merged & set(Area.parse(cells).places()):
            found.append(Fault("array formula in merged cells", f"{sheet}!{cells}"))
    return found


@cache
def _word_shape(word):
    """To the rules of a formula, one cell is like any other, and so is one range."""
    return TOKEN.sub(lambda found: ("A1:A2" if _is_range(found[0]) else "A1") if found["ref"] else found[0], word)


def _of_cells(sheet, cells, names, formats):
    found, seen = [], set()
    for cell, own, kind, formula, value in cells:
        where = f"{sheet}!{cell}"
        if value and " t=" not in own:
            if not (float(value) == 0 or 2.2251e-308 <= abs(float(value)) < 1e308):
                found.append(Fault("number's size", where))
        elif len(value) > 253:
            found += _of_text(html.unescape(value), where)
        if not formula:
            continue
        formula, array = html.unescape(formula), 't="array"' in kind
        if (style := re.search(r' s="(\d+)"', own)) and formats[int(style[1])] == "49":
            found.append(Fault("formula in a cell for text, which it becomes when it is entered again", where))
        if array and " cm=" not in own and any(f"{name}(" in formula for name in DECLARATIONS):  # which are bound
            found += _beyond("array formula's length", where, max(len(formula), len(_r1c1(formula, cell))) + 1, 255)
        shape = tuple(map(_word_shape, _WORD.split(formula)))
        if (shape, array) not in seen or len(formula) >= 8192:
            seen.add((shape, array))
            found += _of_formula(formula, where, names, array)
    return found


def _r1c1(formula, cell):
    def part(letter, fixed, place, origin):
        return f"{letter}{place}" if fixed else letter if place == origin else f"{letter}[{place - origin}]"

    def reference(found):
        (row, column), (top, left) = cell_place(found[2] + found[4]), cell_place(cell)
        return part("R", found[3], row, top) + part("C", found[1], column, left)

    return re.sub(rf"(?<![\w.]){_REFERENCE.pattern}(?![\w.(])", reference, formula)


def _of_formula(formula, where, names, array):
    tree = parse(formula)
    found = _beyond("formula's length", where, len(formula) + 1, 8192) + _beyond("nesting", where, _depth(tree), 64)
    for node in tree.walk():
        if node.kind == "text":
            found += _beyond("text in a formula", where, len(node.text[1:-1].replace('""', '"')), 255)
        elif node.kind == "number" and not (float(node.text) == 0 or 2.2251e-308 <= float(node.text) < 1e308):
            found.append(Fault("number's size", where))
        elif node.kind == "name" and node.text.lower() not in names and node.text.lower() not in ("true", "false"):
            found.append(Fault("unknown name", f"{where}: {node.text}"))
        elif node.kind == "call":
            found += _beyond("arguments", where, len(node.parts), 255)
            if node.text not in _OF_RANGES and node.text not in (*_OF_ONE_VALUE, *_CHOOSING):
                found.append(Fault("function that is not known to be in Excel 2016", f"{where}: {node.text}"))
    rules = []
    if _is_many(tree, names, "array" if array else "one", rules) and not array:
        rules.append("range where Excel takes one cell")
    return found + [Fault(rule, where) for rule in rules]


def _depth(tree):
    waiting, most = [(tree, 0)], 0
    while waiting:
        node, above = waiting.pop()
        most = max(most, depth := above + (node.kind == "call"))
        waiting += [(part, depth) for part in node.parts]
    return most


def _is_range(text):
    first, _, last = text.rpartition("!")[2].partition(":")
    return bool(last) and (first != last or not _REFERENCE.fullmatch(first))


def _is_many(node, names, mode, rules):
    """Whether it gives several values. `mode` is "one", "product" (inside SUMPRODUCT) or "array"."""
    if node.kind in ("ref", "name"):
        target = names.get(node.text.lower(), "") if node.kind == "name" else node.text
        return "(" in target or _is_range(target)
    if node.kind not in ("call", "operator") or node.text == ":":
        return node.kind in ("array", "operator")
    inner = "product" if node.text == "SUMPRODUCT" and mode == "one" else mode
    many = [_is_many(part, names, inner, rules) for part in node.parts]
    if node.text == "SUMPRODUCT":
        for part, several in zip(node.parts, many, strict=True):
            if part.kind in ("ref", "name") and not several:
                rules.append("SUMPRODUCT of one cell, which is an error if that is blank")
            if part.text in COMPARISONS or (part.kind == "call" and part.text.startswith(("IS", "_xlfn.IS"))):
                rules.append("SUMPRODUCT of truth values, which count as 0")
    single = [several for place, several in enumerate(many) if place not in _OF_RANGES.get(node.text, ())]
    if any(single) and (mode == "one" or (mode == "product" and node.text in _CHOOSING)):
        rules.append("range where Excel takes one cell")
    if node.text == "INDEX":
        return any(part == ("number", "0", ()) for part in node.parts[1:])
    return any(many) if node.text in ("ROW", "COLUMN") else any(single)
