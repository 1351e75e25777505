"""The Development sheet: each layer's factors from a triangle of claims, and the user's own in place of any."""

from workbooks.layout.draft import GENERAL, OPTIONAL, Formula, Limits, Sheet
from workbooks.templates.programme.filled import LIABILITY, Filled
from workbooks.templates.programme.slip import number_text
from workbooks.templates.renewal.estimates import BURNT
from workbooks.xlsx.addresses import Area

_STEPS = range(1, 21)
_FACTOR = "0.000"


def _label(step: int) -> str:
    return f"Age\n{step}\N{EN DASH}{step + 1}"


def sheet(filled: Filled) -> None:
    page = filled.book.sheet("Development", "How each layer's losses develop", "", 21, [6.5] * len(_STEPS))
    about = "Each factor takes a layer's losses from one age of the claims to the next, for the burning cost."
    unused = "This sheet is for liability. To use it, change the business on the Inputs sheet."
    page.cells[2, 2].value = Formula(f'=IF({LIABILITY},"{about}","{unused}")')
    page.heights[2] = 17
    top = page.row
    page.heading("In use: your own, or else the triangle's volume-weighted chain ladder, if Rating says to develop")
    found = page.down(filled.count)
    found.line("", "Layer", "={title}", GENERAL, "label")
    for step in _STEPS:
        piece = f'TRIM(MID(SUBSTITUTE({{ladder}},"/",REPT(" ",300)),{300 * step - 299},300))'
        found.line("", _label(step), f'=IF({piece}="","",_xlfn.NUMBERVALUE({piece},".","\'"))', _FACTOR)
    page.heading("Your own")
    page.note("Attachment: that of the layer whose factors you are changing, such as 2,000,000.", "unit")
    page.note("Age: a factor, such as 1.25, replaces the triangle's. A blank keeps that.", "unit")
    own = page.down(filled.count)
    keys = own.line("own_attachment", "Attachment", filled.padded([]), filled.money, limits=OPTIONAL).area()
    filled.book.names["own_factor_attachments"] = keys
    filled.watch("attachments of the factors", keys)
    for step in _STEPS:
        own.line(f"step_{step}", _label(step), filled.padded([]), _FACTOR, "input")
    filled.book.names["own_factors"] = factors = filled.book.lines["step_1"].area()._replace(width=len(_STEPS))
    page.limits.append((factors, Limits(0.01, 1000, optional=True)))
    filled.watch("development factors", factors)
    page.marked.append((Area(page.name, top, 2, page.row - top, len(_STEPS) + 1), f"=NOT({LIABILITY})", "hidden"))


def workings(filled: Filled, page: Sheet) -> None:
    """It adds the line `own_steps`, a term for each layer's burning cost. It goes by attachment, as layers move."""
    page.heading("Development")
    table = page.down(filled.count)
    page.heights |= dict.fromkeys(range(table.top + 1, page.row), 15.1)
    table.line("", "Layer", "={title}", GENERAL, "label")
    ladder = f'=IF(AND({LIABILITY},ISNUMBER({{burn_loss}})),{BURNT.text("age to age")},"")'
    table.line("ladder", "In use", ladder, GENERAL, "cut text")
    own = 'IFERROR(INDEX({steps_term:},MATCH({start},{own_attachment:},0)),"")'
    table.line("start", "Attachment", '=IF({used}=1,N({attachment}),"")', filled.money)
    table.line("own_steps", "Your own", f'=IF({{used}}=1,{own},"")', GENERAL, "cut text")
    page.heading("Your own factors")
    table = page.down(filled.count)
    page.heights |= dict.fromkeys(range(table.top + 1, page.row), 15.1)
    cells = [f"{{step_{step}}}" for step in _STEPS]
    table.line("steps", "As typed", "=" + '&"/"&'.join(map(number_text, cells)), GENERAL, "cut text")
    last = f"MAX({','.join(f'{step}*ISNUMBER({cell})' for step, cell in zip(_STEPS, cells, strict=True))})"
    table.line("last_step", "The last of those", f"=IF({LIABILITY},{last},0)", GENERAL)
    given = 'LEFT({steps},FIND("|",SUBSTITUTE({steps}&"/","/","|",{last_step}))-1)'
    table.line("steps_term", "As a term", f'=IF({{last_step}}=0,"",", age_to_age="&{given})', GENERAL, "cut text")
    once = "COUNT({own_attachment})*COUNTIF({start:},{own_attachment})*COUNTIF({own_attachment:},{own_attachment})=1"
    table.line("stray_steps", "Of no one layer", f"=IF({{last_step}}=0,0,IF({once},0,1))", GENERAL)
    label = "Each row of your own development factors has a different layer's attachment"
    filled.checks.append((label, "SUM({stray_steps:})=0"))
