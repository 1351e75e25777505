"""The first sheet: a pricing summary for a manager. Its first page fits a laptop's screen, and prints at 8 points."""

from engine.programme.methods import METHODS
from engine.programme.rows import key_of
from workbooks.layout.draft import PERCENT, Formula, Sheet
from workbooks.templates import common
from workbooks.templates.programme import summary_tables, tower
from workbooks.templates.programme.filled import SHARED, Filled
from workbooks.templates.programme.workings import percent, short

_BULLET = '"\N{BULLET} "'
_PANEL_LINES, _LINE_HEIGHT = 5, 13.2
_NO_ADDIN = (
    '"FAIL: this workbook needs the riskload add-in, which is not running here. '
    'Install it, or ask the sender for a shared or a live copy."'
)


def unless_stale(what: str, otherwise: str) -> str:
    """A formula for a sheet's banner."""
    stale = f'"STALE: an input has changed since these {what} were calculated."'
    return f"=IF(addin_missing,{_NO_ADDIN},IF(inputs_changed,{stale},{otherwise}))"


def sheet(filled: Filled, banner: str = "") -> None:
    """`banner` stands in place of the line that says whether the prices are fixed, or stale."""
    subtitle = "Premiums are upfront, and for the share. Adequacy is the quote over the technical premium."
    page = filled.book.sheet("Quote", Formula('=cedent&""'), "", *summary_tables.WIDTHS)
    page.cells[2, 2].value = Formula(f'=slip_line&IF(RIGHT(slip_line,1)="."," ","")&"{subtitle}"')
    common.status_line(page)
    fixed = '"This is a shared copy: its prices are fixed values, which do not follow the inputs."'
    if banner:
        page.note(banner, "text")
    else:
        page.note(Formula(unless_stale("prices", f'IF({SHARED},{fixed},"")'), [[""]], once=True), "status")
    page.heights |= {1: 25.5, 2: 15, 4: 15}
    top = page.row
    _headlines(filled, page)
    _panels(page)
    points = sum(page.heights[row] for row in range(top, page.row))
    tower.chart(page, (top, len(page.widths)), (7 * round(page.widths[-1]), round(points * 4 / 3) - 8))
    summary_tables.listing(filled, page)


def _headlines(filled: Filled, page: Sheet) -> None:
    column = 2
    for label, name, form, span in (
        ("Expected loss", "total_expected_loss", filled.money, 1),
        ("Technical premium", "total_technical_premium", filled.money, 1),
        ("Quoted premium", "total_quote_premium", filled.money, 2),
        ("Adequacy", "total_adequacy", PERCENT, len(page.widths) - 9),
        ("Quoted loss ratio", "total_quote_loss_ratio", PERCENT, 3),
    ):
        page.put(page.row, column, label, "tile label", span=span)
        tile = page.put(page.row + 1, column, Formula(f"={name}"), "tile", form, span)
        if name == "total_adequacy":
            page.marked.append((tile, f"=N({tile.cells})+ISTEXT({tile.cells})<0.9995", "short"))
        column += span
    page.heights |= {page.row: 16.5, page.row + 1: 25.5, page.row + 2: 3.75}
    page.row += 3


def _panels(page: Sheet) -> None:
    """The basis of the price, and beneath it the cautions that are on no one layer."""
    basis = 'technical_basis&" "&cost_basis&CHAR(10)&loss_basis&book_line'
    for formula, style in ((basis, "text"), ("general_shown", "cautions")):
        page.put(page.row, 2, Formula(f"={formula}"), style, span=len(page.widths) - 2)
        page.heights[page.row], page.row = 2 + _LINE_HEIGHT * _PANEL_LINES, page.row + 1


def layout_sheet(filled: Filled, matched_to: str = "") -> None:
    """`matched_to` names the market, where it is not the inputs as they stand."""
    subtitle = "What the first sheet shows is put together here. Nothing here is an input."
    page = filled.book.sheet("Layout", "Layout", subtitle, 24, [12] * (len(summary_tables.WIDTHS[1]) + 4))
    page.portrait = True
    summary_tables.totals(filled, page)
    _basis(page, matched_to)
    tower.lines(page, filled.count)
    summary_tables.rows(filled, page)


def _basis(page: Sheet, matched_to: str) -> None:
    def given(name: str, before: str) -> str:
        return f'IF(N(assumed_{name})>0,"{before} "&{percent(f"assumed_{name}")},"")'

    def on_subject(key: str, word: str) -> str:
        total = f"total_{key}_rate_on_subject"
        return f'IF(ISNUMBER({total}),", {word} rate "&{percent(total)},"")'

    weights = "&".join(given(key_of(f"{method.name} weight"), f" + {method.name}") for method in METHODS)
    costs = "&".join(
        given(*pair)
        for pair in (
            ("brokerage", ", brokerage"),
            ("expenses", ", expenses"),
            ("minimum_rol", ", minimum rate on line"),
        )
    )
    quotes = '"the quotes, so adequacy ranks the layers and does not judge the tower"'
    market = f'IF(ISNUMBER(match_loss_ratio),"a loss ratio of "&{percent("match_loss_ratio")},{quotes})'
    market = f'"{matched_to}"' if matched_to else market
    matched = f'IF(match_market="yes"," The methods are matched to "&{market}&".","")'
    rates = f"{on_subject('technical', 'technical')}&{on_subject('quote', 'quoted')}"
    subject = f'IF(N(assumed_subject_premium)>0," Subject premium "&{short("assumed_subject_premium")}&{rates}&".","")'
    unweighted = '"For a technical premium, give the methods their weights on the Inputs sheet."'
    unpriced = '"The programme cannot be priced. On the Results sheet, select an error and press Why This Error."'
    breaks = 'LEN(general_listed)-LEN(SUBSTITUTE(general_listed,CHAR(10),""))'
    kept = f"LEFT(general_listed,FIND(CHAR(9),SUBSTITUTE(general_listed,CHAR(10),CHAR(9),{_PANEL_LINES - 1}))-1)"
    more = f'{kept}&CHAR(10)&({breaks}-{_PANEL_LINES - 2})&" more are on the Detail sheet."'
    fitted = f"IF({breaks}<{_PANEL_LINES},general_listed,{more})"
    texts = {
        "method_blend": f"MID({weights},4,200)",
        "costs_listed": f"MID({costs},3,200)",
        "technical_basis": f'IF(method_blend="",{unweighted},"Technical premium: "&method_blend&".")&{matched}',
        "cost_basis": f'"Costs: "&IF(costs_listed="","none",costs_listed)&"."&{subject}',
        "treaty_basis": 'IFERROR(IF(LEN(loss_adjustments)>0," "&loss_adjustments,""),"")',
        "loss_basis": 'IFERROR("Losses: "&loss_kind&"."&treaty_basis,"The losses cannot be read: see Results.")',
        "book_line": 'IF(book_cells=0,"",CHAR(10)&"Book: "&IFERROR(book_basis,"it cannot be joined: see Results")&".")',
        "general_listed": f"IFERROR(general_cautions,{unpriced})",
        "general_shown": f'IF(LEN(general_listed)=0,"",{_BULLET}&SUBSTITUTE({fitted},CHAR(10),CHAR(10)&{_BULLET}))',
    }
    page.heading("The basis")
    for name, text in texts.items():
        page.labelled(name.replace("_", " "), name, Formula(f"={text}"), "paragraph", span=len(page.widths) - 2)
