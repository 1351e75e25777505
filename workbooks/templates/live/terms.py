"""The inputs as the formulas use them, and the words for any that cannot be priced."""

from collections.abc import Mapping
from dataclasses import fields

from engine import Assumptions
from engine.layers.terms import LARGEST_FRACTION
from engine.programme.methods import METHODS
from engine.programme.rows import key_of
from workbooks.layout.draft import FINE_PERCENT, GENERAL, Draft, Formula
from workbooks.layout.formulas import first_of, reason, text
from workbooks.templates.live.lines import FIGURE, Rows
from workbooks.templates.live.losses import Losses
from workbooks.templates.live.origin import LOWEST

_PART, _RATE = ("{0}>=0,{0}<=1", "from 0 to 100%"), ("{0}>-1,{0}<=1", "above -100%, and at most 100%")
_LESS_THAN_ALL, _ANY = ("{0}>=0,{0}<1", "from 0 to under 100%"), ("TRUE", "or blank")
WEIGHTS = {method.name: key_of(f"{method.name} weight") for method in METHODS}
_RANGES = {
    "target_return": _PART,
    "z": ("{0}>=0", "of 0 or more"),
    "correlation": ("{0}>=-1,{0}<=1", "from -1 to 1"),
    "target_yield": _RATE,
    "yield_sd": ("{0}>=0.001,{0}<=1", "from 0.1% to 100% in this copy"),
    "safety_probability": ("{0}>0,{0}<=1", "above 0, and at most 100%"),
    "years_to_pay": ("{0}>=0.001,{0}<=50", "from 0.001 to 50 in this copy"),
    "risk_free": _RATE,
    "limit_held": _PART,
    "load": ("{0}>=0,{0}<10", "from 0 to under 1000%"),
    "line_capital_ratio": _ANY,
    "line_factor": _ANY,
    "tax_rate": _LESS_THAN_ALL,
    "r": ("{0}>=0,{0}<=1", "from 0 to 1"),
    "multiple": ("{0}>0,{0}<=1000", "above 0, and at most 1,000"),
    "brokerage": _LESS_THAN_ALL,
    "expenses": _LESS_THAN_ALL,
    "minimum_rol": _LESS_THAN_ALL,
    "subject_premium": ("{0}>0", "above 0"),
} | dict.fromkeys(WEIGHTS.values(), _PART)
_DEFAULTS = {f.name: f.default for f in fields(Assumptions)}
_AS_MATCHED = 'AND(match_market="yes",ISNUMBER({as_matched}))'
_NOT_IN_PERCENT = "with a premium beside it, a stop loss is in percent of that: type it as in 105%"
_QUOTES = "{quote},{quote_rate},{premium_rate}"
_AMOUNTS = "{limit},{attachment},{aad},{aal},{share},{of_premium}"


def sheet(book: Draft, count: int, stretches: int, losses: Losses, matched: Mapping[str, float]) -> None:
    about = "The inputs as the formulas use them. A layer with a problem is not priced, and the first sheet says why."
    rows = Rows.on_new_sheet(book, "Terms", about, count)
    _assumptions(rows, matched)
    _layers(rows, stretches, losses)
    _stretches(rows.only("sound"), stretches)
    _quotes(rows)


def _assumptions(rows: Rows, matched: Mapping[str, float]) -> None:
    """Each becomes using_NAME, and unset_NAME if it has a default. One that is blank or wrong has its default.

    So no cell is an error.
    """
    page = rows.page
    page.heading("Constants")
    page.labelled("Stands for unlimited", "endless", 1e100, "value", "0E+00")
    page.labelled("Amounts that differ by this part are the same", "hair", 1e-12, "value", "0E+00")
    page.heading("Assumptions")
    table = page.down(len(_RANGES))
    table.line("", "Assumption", [name.replace("_", " ") for name in _RANGES], GENERAL, "label")
    defaults = table.line("default", "If blank", [_DEFAULTS.get(name) or 0.0 for name in _RANGES], FIGURE)
    table.line("as_matched", "As matched", [matched.get(name) for name in _RANGES], FIGURE)
    using, wrong, unset = [], [], []
    for name, (test, wanted) in _RANGES.items():
        cell = f"assumed_{name}"
        allowed = f"IF(ISNUMBER({cell}),AND({test.format(cell)}),ISBLANK({cell}))"
        wrong.append(Formula(f'=IF({allowed},"","{name.replace("_", " ")} must be a number {wanted}")'))
        typed = f'IF(AND(ISNUMBER({cell}),{{wrong}}=""),{cell},{{default}})'
        using.append(Formula(f"=IF({_AS_MATCHED},{{as_matched}},{typed})"))
        unset.append(Formula(f"=IF(OR({_AS_MATCHED},ISNUMBER({cell})),0,1)"))
    used = table.line("", "In use", using, "0.000000", "fitted value")
    left = table.line("", "Left blank", unset, GENERAL)
    table.line("wrong", "Problem", wrong, GENERAL, "cut text")
    for n, name in zip(defaults.positions, _RANGES, strict=True):
        page.book.names[f"using_{name}"] = used.area(n, n)
        if _DEFAULTS.get(name) is not None:
            page.book.names[f"unset_{name}"] = left.area(n, n)
    weights = ",".join(f"assumed_{name}" for name in WEIGHTS.values())
    page.figure("The methods' weights that are given", "weights_given", f"=COUNT({weights})", GENERAL)
    page.figure("Their total", "weights_total", f"=SUM({weights.replace('assumed', 'using')})", FINE_PERCENT)
    page.figure("Kept of a premium, after costs", "kept", "=1-using_brokerage-using_expenses", FINE_PERCENT)
    unmatched = "this copy cannot match the market, which needs the add-in: set Match the market to no"
    problems = [
        (
            "losses_changed",
            text("the losses of a live copy are fixed: undo the change to them, their reading, growth or inuring"),
        ),
        *((f'{{wrong@{n}}}<>""', f"{{wrong@{n}}}") for n in defaults.positions),
        ("using_target_yield<using_risk_free", text("the target yield is below the risk-free rate")),
        ("has_payout>unset_years_to_pay", text("a payout says when the losses are paid: clear years to pay")),
        ("kept<=1E-9", text("brokerage and expenses must total less than 100%")),
        ("AND(weights_given>0,ABS(weights_total-1)>=0.002)", text("the methods' weights must total 100%")),
        *([] if matched else [('match_market="yes"', text(unmatched))]),
    ]
    page.figure("The first problem", "assumptions_problem", f"={first_of(problems)}", GENERAL, style="cut text")


def _layers(rows: Rows, stretches: int, losses: Losses) -> None:
    """No row here depends on an assumption or a quote, so that changing one does not redo the long columns."""
    rows.heading("Layers")
    rows.add(
        "xs",
        "Attachment, after any index clause",
        "IF({used}=0,endless,(1-{in_percent})*MAX(N({attachment}),0)*index_by)",
    )
    rows.add(
        "wide",
        "Limit, after any index clause",
        "IF(AND(ISNUMBER({limit}),{in_percent}=0),MAX({limit},0)*index_by,endless)",
    )
    rows.add("ded", "Aggregate deductible", "MAX({retained},0)")
    of_percent = "IF(COUNT({limit},{aal})>0,MAX({size},0),endless)"
    year_limit = f"IF({{in_percent}}=1,{of_percent},IF(ISNUMBER({{aal}}),MAX({{aal}},0),endless))"
    rows.add("year_limit", "Aggregate limit", year_limit)
    rows.add("part", "Share", "IF(ISNUMBER({share}),MIN({share},1),1)", FINE_PERCENT)
    rows.add("moved_size", "The limit that is sold, after any index clause", "{size}*IF({aggregate}=1,1,index_by)")
    listed = 'IF(ISTEXT({rate}),1+LEN({rate})-LEN(SUBSTITUTE({rate},"/","")),COUNTA({rate}))'
    rows.add("rates", "Reinstatement rates listed", listed, GENERAL)
    for k in range(1, stretches + 1):
        piece = f'TRIM(MID(SUBSTITUTE({{rate}},"/",REPT(" ",200)),{200 * k - 199},200))'
        parsed = f'IFERROR(IF({piece}="",-1,_xlfn.NUMBERVALUE({piece},".","\'")),-1)'
        rate = f"IF({{rates}}<{k},0,IF(ISNUMBER({{rate}}),{{rate}},{parsed}))"
        rows.add(f"rate{k}", f"Rate {k} (-100% if it cannot be read)", rate, FINE_PERCENT)
    every = ",".join(f"{{rate{k}}}" for k in range(1, stretches + 1))
    rows.add("dearest", "The dearest rate", f"MAX({every})", FINE_PERCENT)
    unstated = "IF(AND(ISBLANK({reinstatements}),{rates}>1),{rates},endless)"
    rows.add("times", "Reinstatements", f"IF(ISNUMBER({{reinstatements}}),ROUND({{reinstatements}},0),{unstated})")
    rows.flag("pays", "They are paid for", "AND({times}>0,{dearest}>0)")
    most = "IF({wide}=0,0,MIN({year_limit},IF({times}<endless,({times}+1)*{wide},endless)))"
    rows.add("most", "The most recovered in a year", f"MIN({most},MAX({{wide}}-{{ded}},0))" if losses.lone else most)
    rows.flag("limited", "It has a limit of either kind", "MIN({wide},{year_limit})<endless")
    whole = "AND({times}>=0,{times}<=1000,ABS({reinstatements}-{times})<1E-9)"
    counted = f'IF(ISNUMBER({{reinstatements}}),{whole},OR(ISBLANK({{reinstatements}}),{{reinstatements}}="unlimited"))'
    problems = {
        f"COUNT({_AMOUNTS})<COUNTA({_AMOUNTS})": "the amounts and the share must each be a number, or blank",
        f"MIN({_AMOUNTS})<0": "an amount or the share is below 0",
        "LEN({event_limit})>0": "this copy cannot follow an event limit, which needs the add-in",
        f"AND({{in_percent}}=1,MAX({{limit}},{{attachment}},{{aad}},{{aal}})>{LARGEST_FRACTION:g})": _NOT_IN_PERCENT,
        "AND({in_percent}=1,ISNUMBER(tail_index_clause))": "an index clause does not apply to a stop loss in percent",
        "N({share})>1+hair": "the share is over 100%",
        f"NOT({counted})": "reinstatements must be a whole number up to 1,000 or unlimited, with any rate beside it",
        f"{{rates}}>{stretches}": f"this copy has room for {stretches} reinstatement rates in a list",
        f"OR(MIN({every})<0,{{dearest}}>10)": "a reinstatement rate must be from 0 to 1000%, and a list as 100%/50%",
        "AND({times}>0,{times}<endless,{rates}=0)": "reinstatements need their rate: type 100%, or 0 if they are free",
        "AND({rates}>1,{rates}<>{times})": "give one rate for all the reinstatements, or one for each",
        "AND(ISBLANK({reinstatements}),{rates}=1,{pays}=1)": "a reinstatement rate needs their number, or unlimited",
        "AND({wide}=endless,OR({pays}=1,{times}<endless))": "reinstatements need a limit to reinstate",
    }
    below = f'"the losses were selected for attachments from "&FIXED({LOWEST},0)&" up, and say nothing of lower ones"'
    cases = [(test, text(words)) for test, words in problems.items()] + [
        ('payout_problem<>""', "payout_problem"),
        (f"{{xs}}<{LOWEST}*(1-hair)", below),
        *losses.problems(),
    ]
    checked = f'IFERROR({first_of(cases)},"an input is an error")'
    rows.only("used").words("terms_problem", "The first problem with the terms", checked)
    rows.flag("sound", "The terms can be priced", 'AND({used}=1,{terms_problem}="")')


def _stretches(rows: Rows, stretches: int) -> None:
    rows.heading("Reinstatement premiums: each charge, times the recovery held to its top")
    for k in range(1, stretches + 1):
        rows.add(f"top{k}", f"Top {k}", f"MIN({{most}},{{wide}}*IF({{rates}}>1,{k},{{times}}))")
        step = f"({{rate{k}}}-{{rate{k + 1}}})" if k < stretches else f"{{rate{k}}}"
        rows.add(f"charge{k}", f"Charge {k}", f"IF({{pays}}*{{most}}>0,{step}/{{wide}},0)", "0.000E+00")


def reinstated(recovery: str, stretches: int, layer: str = "") -> str:
    """A formula for the upfront premiums that a recovery brings in. In a long column, `layer` is "@#"."""
    return "+".join(f"{{charge{k}{layer}}}*MIN({recovery},{{top{k}{layer}}})" for k in range(1, stretches + 1))


def _quotes(rows: Rows) -> None:
    rows.heading("Quotes")
    least = "IF({wide}<endless,1E-5*MIN({wide},{year_limit})*{part},0)"
    problems = {
        f"COUNT({_QUOTES})<COUNTA({_QUOTES})": "a quote must be a number, or blank",
        "COUNT({quote},{quote_rate})=2": "the quote is both a rate on line and money: clear one",
        f"COUNT({_QUOTES})>1": "the quote is given in more than one way: clear one",
        f"COUNT({_QUOTES})=0": "",
        "AND(ISNUMBER({premium_rate}),{subject}=0)": "a quote as a rate on premium needs the subject premium",
        "NOT(ISNUMBER({c_quote}))": "a quote as a rate on line needs a limit: give it as money",
        "{c_quote}<=0": "a quote must be above 0",
        f"{{c_quote}}<{least}": "the quote is under 0.001% of the limit: is it a rate on line, typed as money?",
    }
    cases = [(test, f'"{words}"') for test, words in problems.items()]
    rows.only("sound").words("quote_problem", "The first problem with the quote", first_of(cases))
    every = reason("assumptions_problem", "{terms_problem}", "{quote_problem}")
    rows.only("used").words("problem", "Why the layer is not priced", every)
    rows.flag("good", "The layer can be priced", 'AND({used}=1,{problem}="")')
    rows.only("good").add("net_quote", "The quote, net of costs", "kept*N({c_quote})")
