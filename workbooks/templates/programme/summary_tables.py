"""The first sheet's tables, which follow one another with no gap, however many layers are in use.

Every row that they could have is set out on the Layout sheet, and the first sheet lists those that are wanted.
"""

from typing import NamedTuple

from engine.programme.rows import STANDING, key_of
from workbooks.layout.draft import FINE_PERCENT, GENERAL, PERCENT, Across, Formula, Line, Sheet
from workbooks.templates.programme.filled import Filled
from workbooks.templates.programme.workings import short
from workbooks.xlsx.addresses import Area

Column = tuple[str, str, str]
"""The two lines of its heading, and its key."""

_MONEY_COLUMNS = max(4, len(STANDING))
WIDTHS = 21, [23, *[11] * _MONEY_COLUMNS, 9.5, 9.5, 9.5, 44]
"""At 10 points, they are the most that prints at 8 on Letter paper."""
_TERMS_ROOM, _CAUTION_ROOM = 28, 56
"""In characters."""
_FIRST_PAGE, _ROW_HEIGHT = 15, 13.5
_NONE, _BLANK, _SPARE = '"\N{EN DASH}"', '""', ("", "", "")
_GAP = 3
"""The rows that a table has besides its layers and its total: two of headings, and one beneath."""


class _Table(NamedTuple):
    title: str
    money: list[Column]
    rates: list[Column]
    words: Column = _SPARE
    cautions: Column = _SPARE
    wanted: str = "1"
    totalled: bool = True

    @property
    def columns(self) -> list[Column]:
        money, rates = (*self.money, *[_SPARE] * _MONEY_COLUMNS)[:_MONEY_COLUMNS], (*self.rates, *[_SPARE] * 3)[:3]
        return [(self.title, "", "title"), self.words, *money, *rates, self.cautions]


def _method_column(name: str) -> Column:
    first, _, last = name.rpartition(" ")
    return first, last, f"priced_{key_of(name)}_premium"


_PRICE = _Table(
    "The price",
    [
        ("Expected", "loss", "priced_expected_loss"),
        ("Before", "costs", "priced_premium_before_costs"),
        ("Technical", "premium", "priced_technical_premium"),
        ("Quoted", "premium", "priced_quote_premium"),
    ],
    [
        ("Technical", "on line", "priced_technical_rate_on_line"),
        ("Quoted", "on line", "priced_quote_rate_on_line"),
        ("", "Adequacy", "priced_adequacy"),
    ],
    ("", "Terms", "terms_first"),
    ("", "Any cautions (each is whole on the Detail sheet)", "price_first"),
)
_LONG_TAIL = _Table(
    "The long tail",
    [
        ("Expected", "loss", "priced_expected_loss"),
        ("Discounted", "loss", "priced_discounted_loss"),
        ("The clause", "takes off", "priced_index_clause_worth"),
        ("Mean time", "to payment", "years_to_payment"),
    ],
    [("Moved", "up by", "moved_by")],
    ("", "As the index clause moves it", "moved_cover"),
    wanted="IF(COUNT(priced_discounted_loss)>0,1,0)",
)
_MARKET = _Table(
    "In the market's terms",
    [
        ("Attaches", "in a year", "attaching_one_in"),
        ("One event", "exhausts it", "exhausting_one_in"),
        ("Reinst.", "premium", "priced_reinstatement_premium"),
    ],
    [
        ("Loss", "on line", "priced_loss_on_line"),
        ("Quoted on", "premium", "priced_quote_rate_on_subject"),
        ("Rate", "change", "change_rate_change"),
    ],
)
_BY_METHOD = _Table(
    "Each method's premium",
    [_method_column(method.name) for method in STANDING],
    [
        ("Chance of", "attaching", "priced_chance_of_attaching"),
        ("Chance of", "exhausting", "priced_chance_of_exhausting"),
        ("Quoted", "loss ratio", "priced_quote_loss_ratio"),
    ],
    cautions=("", "Any cautions on methods that have no weight", "methods_first"),
)
_BOOK = _Table(
    "Against your book",
    [
        ("Marginal", "sd", "book_marginal_sd"),
        ("Marginal", "TVaR", "book_marginal_tvar"),
        ("Kreps 1990", "premium", "book_kreps_1990_premium"),
        ("Marginal", "surplus", "book_marginal_surplus"),
    ],
    [
        ("", "Correlation", "book_correlation"),
        ("Return on", "surplus", "book_return_on_marginal_surplus"),
        ("Largest", "share", "book_largest_share"),
    ],
    wanted="IF(book_cells>0,1,0)",
    totalled=False,
)
_SUMMED = list(
    dict.fromkeys(key for *_, key in (*_PRICE.money, *_BY_METHOD.money, *_LONG_TAIL.money[:3], _MARKET.money[2]))
)
_RATIOS = {
    "priced_adequacy": "total_quote_premium/total_technical_premium",
    "priced_quote_loss_ratio": "total_expected_loss/SUMPRODUCT(priced_quote_premium,priced_premiums_paid)",
}
_WIDTH = len(_PRICE.columns)


def _total(key: str) -> str:
    return key.replace("priced_", "total_")


def _stack(count: int) -> list[tuple[str, str, list[str]]]:
    """Each row's kind, how many times it is wanted, and its cells, all as formulas."""
    found, blank, several = [], [_BLANK] * _WIDTH, "IF(SUM(layer_used)>1,1,0)"
    for table in (_PRICE, _LONG_TAIL, _MARKET, _BY_METHOD, _BOOK):
        if table is not _PRICE:  # a table that would run over the first page's end starts the second
            room = f"{_FIRST_PAGE}-SUM({{row_wanted..}})"
            needed = f"2+SUM(layer_used)+{several if table.totalled else 0}"
            found.append(("", f"{table.wanted}*IF({room}-1<{needed},IF({room}<0,1,{room}),1)", blank))
        found += [("head", table.wanted, [f'"{column[line]}"' for column in table.columns]) for line in (0, 1)]
        for n in range(1, count + 1):
            cells = [f"{{{key}@{n}}}" if key else _BLANK for *_, key in table.columns]
            cells[2:-1] = [f"IF(LEN({cell})=0,{_NONE},{cell})" if cell != _BLANK else cell for cell in cells[2:-1]]
            found.append(("price" if table is _PRICE else "layer", f"{table.wanted}*{{used@{n}}}", cells))
            if table is _PRICE:
                more = [_BLANK, f"{{terms_rest@{n}}}", *blank[3:], f"{{price_rest@{n}}}"]
                found.append(("layer", f"{{second_row@{n}}}", more))
        if table.totalled:
            sums = [_total(key) if key in _SUMMED or key in _RATIOS else _BLANK for *_, key in table.columns[1:]]
            found.append(("total", f"{table.wanted}*{several}", ['"Total"', *sums]))
    return [*found, ("", "0", blank)]


def _formats(filled: Filled) -> list[str]:
    return [GENERAL, GENERAL, *[filled.money] * _MONEY_COLUMNS, FINE_PERCENT, FINE_PERCENT, PERCENT, GENERAL]


def listing(filled: Filled, page: Sheet) -> None:
    top, count = page.row, max(_FIRST_PAGE, 2 * filled.count + _GAP) + 4 * (filled.count + _GAP + 1) - 1
    styles = ["fitted label", "fitted label", *["fitted"] * (_WIDTH - 3), "caution line"]
    looks = {"kind": ("open", ";;;")} | {
        str(n): look for n, look in enumerate(zip(styles, _formats(filled), strict=True))
    }
    for column, (key, (style, form)) in enumerate(looks.items(), start=1):
        line = Line(page, (top - 1, column), (1, 0), range(1, count + 1))
        page.fill("", line, f"=INDEX({{row_{key}:}},{{row_listed}})", style, form, None)
    page.heights |= dict.fromkeys(range(top, top + count), _ROW_HEIGHT)
    page.breaks.append(top + _FIRST_PAGE)
    # Room for a fifth table would print as a blank page. That table is the book's, which Detail prints too.
    page.last_printed = top + _FIRST_PAGE + 3 * (filled.count + _GAP + 1) + 1
    page.row += count
    area, kind = Area(page.name, top, 2, count, _WIDTH), f"$A{top}"
    adequacy = Area(page.name, top, _WIDTH, count)
    first = adequacy._replace(height=1).cells
    page.marked += [
        (area, f'={kind}="head"', "head"),
        (area, f'={kind}="total"', "total"),
        (adequacy, f'=AND({kind}="price",N({first})+ISTEXT({first})<0.9995)', "short"),
    ]
    filled.book.names["summary_tables"] = area


def totals(filled: Filled, page: Sheet) -> None:
    page.heading("Totals, where every layer has the figure")
    for key in (*_SUMMED, *_RATIOS, "priced_technical_rate_on_subject", "priced_quote_rate_on_subject"):
        total = f"IF(COUNT({key})=SUM(layer_used),SUM({key}),{_NONE})"
        if key in _RATIOS:
            total = f"IF(ISNUMBER(total_quote_premium),IFERROR({_RATIOS[key]},{_NONE}),{_NONE})"
        label = key.removeprefix("priced_").replace("_", " ")
        page.figure(label, _total(key), f"={total}", filled.money if key in _SUMMED else FINE_PERCENT)


def rows(filled: Filled, page: Sheet) -> None:
    page.heading("Each layer's words")
    _words(page.across(range(1, filled.count + 1)))
    page.heading("Every row that the first sheet's tables could have")
    stack = _stack(filled.count)
    table = page.down(len(stack))
    for n, form in enumerate(_formats(filled)):
        table.line(f"row_{n}", f"Column {n + 1}", [Formula(f"={cells[n]}") for *_, cells in stack], form, "fitted")
    table.line("row_kind", "Kind", [Formula(f'="{kind}"') for kind, *_ in stack], GENERAL)
    table.line("row_wanted", "Wanted", [Formula(f"={wanted}") for _, wanted, _ in stack], GENERAL)
    table.line("row_place", "Place", "=SUM({row_wanted..})+{row_wanted}", GENERAL)
    found = "=IFERROR(MATCH({},{{row_place:}},0),ROWS({{row_place:}}))"
    table.line("row_listed", "Row to list", found.format, GENERAL)


def _words(table: Across) -> None:
    """A layer takes a second row for long terms, and for a second caution if the first page has room for all."""

    def line(key: str, label: str, formula: str) -> None:
        table.sheet.heights[table.sheet.row] = 15.1
        table.line(key, label, f"={formula}", GENERAL, "cut text")

    def count(lines: str) -> str:
        return f'(LEN({lines})-LEN(SUBSTITUTE({lines},CHAR(10),""))+IF(LEN({lines})>0,1,0))'

    def first(lines: str, unshown: str) -> str:
        """The first line, cut to its room, and how many are not shown."""
        more = f'IF({unshown}>0," (+"&{unshown}&")","")'
        end, room = f"FIND(CHAR(10),{lines}&CHAR(10))-1", f"{_CAUTION_ROOM}-LEN({more})"
        return f'IF({end}>{room},LEFT({lines},{room}-2)&"...",LEFT({lines},{end}))&{more}'

    start = f"LEFT({{wording}},{_TERMS_ROOM})"
    stops = f'LEN({start})-LEN(SUBSTITUTE({start},";",""))'
    last = f'IFERROR(FIND(CHAR(9),SUBSTITUTE({start},";",CHAR(9),MAX({stops},1))),FIND(";",{{wording}}&";"))'
    line("terms_first", "Terms", f"IF(LEN({{wording}})>{_TERMS_ROOM},LEFT({{wording}},{last}),{{wording}})")
    line("terms_rest", "    the rest", "MID({wording},LEN({terms_first})+2,999)")
    lines = count("{price_headlines}")
    roomy = f"AND({lines}>1,2*SUM(layer_used)+{_GAP}<={_FIRST_PAGE})"
    table.line("second_row", "It has a second row", f"={{used}}*IF(OR({roomy},LEN({{terms_rest}})>0),1,0)", GENERAL)
    line("price_first", "First caution", first("{price_headlines}", f"(1-{{second_row}})*({lines}-1)"))
    line("price_later", "    the others", "MID({price_headlines},FIND(CHAR(10),{price_headlines}&CHAR(10))+1,999)")
    line("price_rest", "    the second", first("{price_later}", f"({lines}-2)"))
    line("methods_first", "On the methods", first("{methods_headlines}", f"({count('{methods_headlines}')}-1)"))
    limit, attachment = (f"{{priced_indexed_{word}}}" for word in ("limit", "attachment"))
    rounded = [short(f"ROUND(N({x}),3-INT(LOG10(MAX(N({x}),1E-9))))") for x in (limit, attachment)]
    moved = f'IF(ISNUMBER({limit}),{rounded[0]},"Unlimited")&" xs "&{rounded[1]}'
    line("moved_cover", "As moved", f'IF(ISNUMBER({attachment}),{moved},"")')
    table.line("moved_by", "Moved up by", '=IF(ISNUMBER({priced_index_factor}),{priced_index_factor}-1,"")', PERCENT)
    years = "{priced_mean_time_to_payment}"
    line("years_to_payment", "Mean time to payment", f'IF(ISNUMBER({years}),FIXED({years},1)&" years","")')
