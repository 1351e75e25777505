"""The Reasons sheet: in words, why a figure cannot be had, and the cautions on those that can."""

from engine.notation.contract import TERM_WORDS
from engine.rating.wordings import OnRating
from workbooks.layout.draft import GENERAL, Formula, Sheet
from workbooks.layout.formulas import first_of
from workbooks.templates.programme.filled import Filled
from workbooks.templates.programme.workings import percent, short
from workbooks.templates.renewal.cells import SHEETS, each_layer, line_if, listed, paragraph, says
from workbooks.templates.renewal.estimates import BURNT, EXPOSED, FITTED, PROFILED, known
from workbooks.templates.renewal.rated import ESTIMATES, loss_match

_UNREADABLE = '"an input on the Rating sheet or among the layers is an error, or is not a number"'
_UNREAD = "a pasted table has stray cells far from the rest: clear them, or raise the room for gaps on the Checks sheet"


def sheet(filled: Filled) -> None:
    subtitle = "The Quote and Rating sheets' messages are put together here. Nothing here is an input."
    page = filled.book.sheet("Reasons", "Reasons", subtitle, 24, [30] * 9)
    _faults(page)
    _by_layer(filled, page)
    _cautions(filled, page)
    _verdict(filled, page)


def _unusable(word: str) -> list[tuple[str, str]]:
    """Annual terms or a share in an estimate would be applied again in the price."""
    misplaced = '"Other terms has an annual term or a share, which would apply twice: give it with the layer on Inputs"'
    return [
        (f"has_{word}=0", f'"the {SHEETS[word]} sheet is empty"'),
        ("all_read=0", f'"{_UNREAD}"'),
        (says(f"{word}_terms", *TERM_WORDS), misplaced),
    ]


def _faults(page: Sheet) -> None:
    page.heading("Why no layer has an estimate")
    claims = "LEN(claims_fault)>0", "claims_fault"
    no_ratio = f"NOT({says('profile_terms', 'loss_ratio')})", '"the profile needs its loss ratio, on the Rating sheet"'
    no_history = "has_history=0", '"the Premiums sheet is empty"'
    paragraph(page, "The claims", "claims_fault", Formula(f"=IFERROR({first_of(_unusable('claims'))},{_UNREADABLE})"))
    for key, fault in (
        ("burn", first_of([claims, no_history], BURNT.text("refusal", 0))),
        ("fit", first_of([claims], FITTED.text("refusal", 0))),
        ("exposure", first_of([*_unusable("profile"), no_ratio], PROFILED.text("refusal", 0))),
    ):
        formula = Formula(f"=IFERROR({fault},{_UNREADABLE})")
        paragraph(page, f"The {ESTIMATES[key]}", f"{key}_fault", formula)


def _by_layer(filled: Filled, page: Sheet) -> None:
    page.heading("Each layer")
    table = page.down(filled.count)
    page.heights |= dict.fromkeys(range(table.top + 1, page.row), 36)

    def line(key: str, label: str, formulas: str) -> None:
        table.line(key, label, formulas, GENERAL, "long value")

    table.line("", "Layer", "={title}", GENERAL, "label")
    infinite = f'AND(fit_basis="predictive",LEN({{c_limit}})=0),"{OnRating.UNLIMITED_PREDICTIVE()}"'
    for key, why in (
        ("fit", f"IF({infinite},{FITTED.text('refusal')})"),
        ("burn", BURNT.text("refusal")),
        ("exposure", f'SUBSTITUTE({EXPOSED.text("expected loss")},"Not priced: ","",1)'),
    ):
        lone = f"AND({{used}}=1,LEN({key}_fault)=0,NOT(ISNUMBER({{{key}_loss}})))"
        line(f"no_{key}", f"Why it alone has no {ESTIMATES[key]}", f'=IF({lone},IFERROR({why},""),"")')
    line("burn_cautions", "On its burning cost", f'=IF(ISNUMBER({{burn_loss}}),{BURNT.text("layer cautions")},"")')
    line("unweighted", "Why the weights give nothing", f'=IF({{used}}=0,"",{_unweighted()})')
    own = 'IF(AND(ISNUMBER({own_loss}),N({own_loss})>=0),"","your own figure must be a number, of 0 or more")'
    stop_loss = '"a stop loss in percent needs a model of the year\'s total: price it in a programme"'
    line(
        "unselected",
        "Why no loss is selected",
        f"=IF({{in_percent}}=1,{stop_loss},IF({{has_own}}=1,{own},{{unweighted}}))",
    )
    found = _layer_cautions()
    whole = (line_if(test, f'{{title}}&": "&{words}') for test, _, words in found)
    line("layer_cautions", "Cautions on what is selected", "=" + "&".join(whole))
    line("rated_headlines", "In short", "=" + "&".join(line_if(test, short) for test, short, _ in found))


def _unweighted() -> str:
    """A missing estimate's weight is never passed to the others, since that would be a selection nobody made."""
    weights = ",".join(f"N({{{key}_weight}})" for key in ESTIMATES)
    instead = "or type your own figure, on the Inputs sheet"
    cases = [
        (f"SUM({weights})=0", f'"it has no weights. Give it some, {instead}"'),
        (f"MIN({weights})<0", '"a weight is below 0"'),
        (f"ABS(SUM({weights})-1)>1E-9", f'"its weights total "&{percent(f"SUM({weights})")}&", and must total 100%"'),
    ]
    for key, name in ESTIMATES.items():
        cause = f"{key}_fault&{{no_{key}}}"
        because = f'IF(LEN({cause})>0,{cause},"the layer cannot be read: check it on Inputs")'
        text = (
            f'"the {name} has a weight but no figure, because "&{because}&". Failing that, move that weight, {instead}"'
        )
        cases.append((f"AND(N({{{key}_weight}})>0,NOT(ISNUMBER({{{key}_loss}})))", text))
    return first_of(cases)


def _rounded(amount: str) -> str:
    """As short text, to three figures."""
    return f'IF({amount}>0,{short(f"ROUND({amount},2-INT(LOG10({amount})))")},"0")'


def _finding(caution: str, end: str = ": ") -> str:
    """A formula for what was found, without what to do about it."""
    return f'LEFT({caution},MIN(FIND(": ",{caution}&": "),FIND("{end}",{caution}&"{end}"))-1)'


def _layer_cautions() -> list[tuple[str, str, str]]:
    """Each one's test, short line and words. A caution on an estimate counts only where that has a weight."""

    def counts(key: str) -> str:
        return f"{{used}}=1,{{has_own}}=0,N({{{key}_weight}})>0,ISNUMBER({{{key}_loss}})"

    instead = f'IF(ISNUMBER({{weighted}}),", where the weights give "&{_rounded("N({weighted})")},"")'
    above = "OR(LEN({c_limit})=0,N({rated_attachment})+N({rated_limit})>profile_largest*(1+1E-9))"
    free = (
        f'"the largest risk is "&{_rounded("profile_largest")}&", so the exposure loss charges nothing '
        'for the cover above that: compare the fit, or add a charge"'
    )
    eventless = (
        '"its event limit is only in the burning cost, since a fit and a profile do not say which claims '
        'share an event: if that matters, weight the burning cost more, or type your own figure"'
    )
    small = (
        '"from 0, the model guesses how many small claims there are, so the sd and the effect of annual '
        'terms are rough: check them in a programme, on a model of every claim"'
    )
    own = f'"the selected loss is your own figure"&{instead}'
    burnt = f"AND({counts('burn')},LEN({{burn_cautions}})>0)"
    limited = "AND({by_weights}=1,ISNUMBER({event_limit}),N({burn_weight})<1-1E-9)"
    return [
        ("{has_own}=1", '"Expected loss: from your own figure"', own),
        (burnt, f'"Burn: "&{_finding("{burn_cautions}", ", ")}', "{burn_cautions}"),
        (f"AND({counts('exposure')},{above})", '"Exposure loss: cover above the largest risk is free"', free),
        (limited, '"Event limit: only the burning cost allows for it"', eventless),
        ("AND({used}=1,{rated_attachment}=0)", '"Layer: from 0, so its small claims are a guess"', small),
    ]


def _cautions(filled: Filled, page: Sheet) -> None:
    page.heading("Cautions")
    burnt = ("LEN(burn_fault)=0", BURNT.text("table cautions", 0))
    claims = first_of([("LEN(fit_fault)=0", FITTED.text("cautions", 0)), burnt])
    paragraph(page, "The claims and the fit", "claims_cautions", Formula(f"={claims}"))
    profile = f'=IF(LEN(exposure_fault)=0,{PROFILED.text("cautions", 0)},"")'
    paragraph(page, "The profile", "profile_cautions", Formula(profile))
    assumed = Formula(f'=IF(LEN(unpriced)=0,{loss_match("cautions")},"")', [[""]])
    paragraph(page, "The matched model", "match_cautions", assumed)
    premium = BURNT.cell("next premium", 0)
    expected = f"=IF({known('burn', premium)},{premium},N(next_premium))"
    page.figure("Next year's premium", "premium_used", expected, filled.money)
    page.labelled("Others may differ from it by", "premium_leeway", 0.02, "value", "0%")
    apart = "ABS(profile_premium-premium_used)>premium_leeway*premium_used"
    unlike = f"AND(profile_scale=1,profile_premium*premium_used>0,{apart})"
    scale = (
        f'"its premium totals "&{_rounded("profile_premium")}&", but next year\'s is "&'
        f'{_rounded("premium_used")}&": if it is the whole account, set Scale it to yes on the Rating sheet"'
    )
    typed = "N(assumed_subject_premium)"
    other_premium = f"AND({typed}*premium_used>0,ABS({typed}-premium_used)>premium_leeway*{typed})"
    which = (
        f'"they are scaled to a premium of "&{_rounded("premium_used")}&", but the subject premium is "&'
        f'{_rounded(typed)}&": correct next year\'s premium on the Rating sheet, or the subject premium on Inputs"'
    )
    untrended = f"AND(LEN(burn_fault)*LEN(fit_fault)=0,LEN(claims_trend)=0,NOT({says('claims_reading', 'trend')}))"
    poisson = 'AND(LEN(fit_fault)>0,ISNUMBER(SEARCH("negbin",claims_reading&"")))'
    inured = (
        '"the covers that inure apply to it after the losses are selected, so the top layer is reached by '
        'claims above the tower, where it is extrapolated: set its cap with care"'
    )
    found = [
        (f"AND(has_claims*has_history=1,{other_premium})", "Claims", which),
        ("LEN(claims_cautions)>0", "Claims", "claims_cautions"),
        (
            f"IFERROR({untrended},FALSE)",
            "Claims",
            '"they are not trended: type a trend on the Rating sheet, or 0% if there is none"',
        ),
        (poisson, "Claims", '"count=negbin needs a fit, and there is none, so the count that is priced is Poisson"'),
        ("LEN(profile_cautions)>0", "Profile", "profile_cautions"),
        (unlike, "Profile", scale),
        ("LEN(inuring_covers)>0", "Model", inured),
        ("LEN(match_cautions)>0", "Model", "match_cautions"),
    ]
    table = page.down(len(found))
    page.heights |= dict.fromkeys(range(table.top + 1, page.row), 36)
    table.line("about", "On all the layers", [about for _, about, _ in found], GENERAL, "label")
    table.line(
        "said", "Caution", [Formula(f'=IF({test},{words},"")') for test, _, words in found], GENERAL, "long value"
    )
    finding = _finding("{said}") + '&IF(ISNUMBER(FIND("; ",{said})),". The Rating sheet has more.",".")'
    for key, label, words in (("whole", "Listed", "{said}"), ("short", "In short", finding)):
        table.line(
            f"said_{key}", label, "=" + line_if("LEN({said})>0", f'{{about}}&": "&{words}'), GENERAL, "long value"
        )
    wholes, shorts = ([f"{{said_{key}@{n + 1}}}" for n in range(len(found))] for key in ("whole", "short"))
    every = listed([*wholes, *each_layer(filled, "layer_cautions")])
    paragraph(page, "All of the rating's", "rating_cautions", Formula("=" + every), 4)
    paragraph(page, "In short", "rating_headlines", Formula("=" + listed(shorts)), 4)


def _verdict(filled: Filled, page: Sheet) -> None:
    page.heading("What is shown")
    titles = each_layer(filled, "title")
    layers = [
        (f"LEN({why})>0", f'{title}&": "&{why}')
        for title, why in zip(titles, each_layer(filled, "unselected"), strict=True)
    ]
    no_layer = "SUM(layer_used)=0", '"there is no layer: type one on the Inputs sheet"'
    paragraph(page, "The first with no selected loss", "unselected", Formula("=" + first_of([no_layer, *layers])))
    refusal = f'=IF(LEN(unselected)>0,"",IFERROR({loss_match("refusal")},{_UNREADABLE}))'
    paragraph(page, "Why no model matches", "match_fault", Formula(refusal, [[""]]))
    unmatched = '"Not priced: no model gives the losses selected on the Rating sheet, because "&match_fault&"."'
    unpriced = first_of([("LEN(unselected)>0", '"Not priced: "&unselected&"."'), ("LEN(match_fault)>0", unmatched)])
    paragraph(page, "Why nothing is priced", "unpriced", Formula("=" + unpriced))
    missing = [line_if(f"LEN({key}_fault)>0", f'"No {name}: "&{key}_fault') for key, name in ESTIMATES.items()]
    for key, name in ESTIMATES.items():
        for title, why in zip(titles, each_layer(filled, f"no_{key}"), strict=True):
            missing.append(line_if(f"LEN({why})>0", f'"No {name} for "&{title}&": "&{why}'))
    everything = listed([*missing, line_if("LEN(rating_cautions)>0", "rating_cautions")])
    paragraph(page, "Missing figures, and cautions", "rating_lines", Formula("=" + everything), 4)
    bullets = '"\N{BULLET} "&SUBSTITUTE(rating_lines,CHAR(10),CHAR(10)&"\N{BULLET} ")'
    paragraph(page, "As listed", "rating_notes", Formula(f'=IF(LEN(rating_lines)=0,"None.",{bullets})'), 4)
