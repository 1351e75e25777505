"""The Selection sheet: what the rating functions are given, and the model that is priced."""

from workbooks.layout.draft import GENERAL, Formula, Sheet
from workbooks.templates.programme.filled import LIABILITY, MISSING, Filled
from workbooks.templates.programme.slip import term
from workbooks.templates.renewal import development, sample
from workbooks.templates.renewal.cells import SHEETS, paragraph, says
from workbooks.templates.renewal.estimates import COMPARED, FITTED, PROFILED, known
from workbooks.templates.renewal.rated import ESTIMATES, FAR_BENEATH, Rated, loss_match

_LAST_YEAR = 9999
"""Anything greater in "Trend to" is a date."""


def sheet(filled: Filled, rated: Rated) -> None:
    page = filled.book.sheet("Selection", "Selection", "Nothing here is an input.", 30, [13] * 11)
    page.portrait = True
    _given(filled, page)
    _beneath(filled, page)
    _model(filled, rated, page)
    development.workings(filled, page)


def _given(filled: Filled, page: Sheet) -> None:
    page.heading("What the add-in is given")
    for word, name in SHEETS.items():
        more = f"=IF(OR({word}_cells=1,{word}_cells>COUNTA(INDEX({word}_table,1,0))),1,0)"
        page.labelled(f"{name}: more than headings", f"has_{word}", Formula(more, [[1]]), "value")
    day = 'YEAR(trend_to)&"-"&RIGHT("0"&MONTH(trend_to),2)&"-"&RIGHT("0"&DAY(trend_to),2)'
    claims = [
        term("trend=", "claims_trend"),
        f'IF(AND(LEN(claims_trend)=0,LEN(trend_to)>0,NOT({says("claims_reading", "trend")})),", trend=0","")',
        term("premium_trend=", "premium_trend", wanted="has_history*"),
        term("to=", "trend_to", f"IF(N(trend_to)>{_LAST_YEAR},{day},trend_to)"),
        term("reported=", "reported_above"),
        term("next_premium=", "next_premium", wanted="has_history*"),
        term("years=", "claims_years", wanted="(1-has_history)*"),
        f'IF(AND({LIABILITY},claims_developed="yes"),", development=triangle","")',
        term("tail_factor=", "claims_tail", wanted=f"({LIABILITY})*"),
        term("exposure=", "history_exposure", wanted=f"has_history*({LIABILITY})*"),
        term("", "claims_reading", "claims_reading"),
        "claims_chosen",
        'IF(has_history=1,history_chosen,"")',
    ]
    profile = [
        term("loss_ratio=", "profile_loss_ratio"),
        term("c=", "profile_curve", wanted=f"NOT({LIABILITY})*"),
        term("ilf=", "profile_factors", wanted=f"({LIABILITY})*"),
        term("", "profile_reading", "profile_reading"),
        "profile_chosen",
    ]
    for word, terms in (("claims", claims), ("profile", profile)):
        terms.append(f'IF({says(f"{word}_reading", "units")},"",", units=auto")')
        paragraph(page, f"Terms for the {word}", f"{word}_terms", Formula(f"=MID({'&'.join(terms)},3,2000)"))
    per_risk = '=claims_terms&IF(COUNTA({event_limit:})>1,", event_limit=unlimited","")'
    paragraph(page, "The same, for each claim if any layer has an event limit", "rating_terms", Formula(per_risk), 3)
    filled.words |= {"claims_terms": sample.CLAIMS_TERMS, "profile_terms": sample.PROFILE_TERMS}
    filled.words["family_used"] = sample.INPUTS["fit_family"]
    page.figure(
        "Threshold", "threshold_used", "=IF(LEN(fit_threshold)>0,fit_threshold,MIN({attachment:}))", filled.money
    )
    factor = 'PRICE_PROGRAMME("exponential(mean=1)",1,1,long_tail_terms,"","","","index factor")'  # any loss will do
    moves = Formula(f"=IF(AND({LIABILITY},ISNUMBER(tail_index_clause)),IFERROR({factor},1),1)", [[1]])
    page.labelled("The index moves each layer by", "index_moves", moves, "value", "0.0000")
    page.figure("Family", "family_used", '=IF(LEN(fit_family)>0,fit_family,"pareto")', GENERAL)
    filled.words["fit_basis"] = sample.INPUTS["fit_basis"]
    page.figure("Cap", "cap_used", '=IF(LEN(largest_claim)>0,largest_claim,"")', filled.money)
    contagion = f"=IF(LEN(fit_fault)=0,{FITTED.cell('contagion', 0)},0)"
    page.figure("Contagion (0 is Poisson)", "contagion_used", contagion, "0.000")
    for label, item in (("The profile's premium", "premium"), ("The profile's largest risk", "largest")):
        page.figure(label, f"profile_{item}", f"=IF(LEN(exposure_fault)=0,N({PROFILED.cell(item, 0)}),0)", filled.money)
    scale = '=IF(AND(profile_scaled="yes",profile_premium*premium_used>0),premium_used/profile_premium,1)'
    page.figure("The profile is scaled by", "profile_scale", scale, "0.000")
    filled.words["profile_scaled"] = sample.INPUTS["profile_scaled"]
    scalable = 'OR(profile_scaled="no",profile_premium=0,premium_used>0)'
    filled.checks.append(("If the profile is to be scaled, next year's premium is known", scalable))


def _beneath(filled: Filled, page: Sheet) -> None:
    """Butsic's load lifts smaller claims into the tower, so the model has them as far down as they are listed."""
    page.heading("The claims beneath the tower")
    page.labelled("Lowest, over the attachment", "far_beneath", FAR_BENEATH, "value", "0%")
    least = COMPARED.cell("least threshold", 0)
    page.figure("All are listed above", "listed_above", f"=IF({known('claims', least)},{least},0)", filled.money)
    start = "=MAX(far_beneath*MIN({attachment:}),IF(LEN(own_alpha)>0,0,listed_above))"
    page.figure("They are taken from", "beneath_from", start, filled.money)
    alpha = FITTED.cell("alpha", filled.count + 1)
    page.figure("The claims' alpha from there", "claims_alpha", f'=IF({known("claims", alpha)},{alpha},"")', "0.000")
    page.figure("Alpha", "alpha_used", "=IF(LEN(own_alpha)>0,own_alpha,claims_alpha)", "0.000")
    page.figure("Smallest claim", "smallest_used", '=IF(LEN(alpha_used)*beneath_from>0,beneath_from,"")', filled.money)


def _model(filled: Filled, rated: Rated, page: Sheet) -> None:
    page.heading("The model that is priced")
    model = Formula(f'=IF(LEN(unpriced)=0,{loss_match("model")},"")', [[rated.model]])
    paragraph(page, "Matched to the selected losses", "matched_model", model, 6)
    both = '=IF(LEN(matched_model)*LEN(other_losses)>0,matched_model&" + "&other_losses,matched_model&"")'
    paragraph(page, "With any other losses", "loss_table", Formula(both), 6)
    filled.words["other_losses"] = ""
    table = page.down(filled.count)
    table.line("", "Layer", "={title}", GENERAL, "label")
    attachment = '=IF({used}=0,"",IF(ISTEXT({attachment}),{attachment},N({attachment})*index_moves))'
    table.line("rated_attachment", "Attachment", attachment, filled.money)
    table.line("rated_limit", "Limit", "=IF(ISNUMBER({limit}),{limit}*index_moves,{c_limit})", filled.money)
    limited = f"=IF(LEN({{event_limit}})>0,claims_terms&{term('event_limit=', '{event_limit}')},rating_terms)"
    table.line("limited_terms", "Terms of its claims", limited, GENERAL, "cut text")
    table.line("burn_terms", "With your factors", "={limited_terms}&{own_steps}", GENERAL, "cut text")
    page.heights |= dict.fromkeys(range(table.top + 1, table.top + table.count + 1), 15.1)
    parts = "+".join(f"N({{{key}_weight}})*N({{{key}_loss}})" for key in ESTIMATES)
    weighted = f'=IF({{used}}=0,"",IF(LEN({{unweighted}})>0,"{MISSING}",{parts}))'
    table.line("weighted", "By the weights", weighted, filled.money)
    mean = f'IFERROR(LAYER_MEAN(matched_model,{{rated_attachment}},{{rated_limit}}),"{MISSING}")'
    means = [Formula(f'=IF({{used}}*LEN(loss_table)=0,"",{mean})', [[x]]) for x in filled.padded(rated.matched, "")]
    table.line("modelled", "By the model", means, filled.money)
    apart = "=IF(ABS(N({modelled})-N({selected}))>1E-6*N({selected}),1,0)"
    table.line("unmatched_loss", "Not as selected", apart, GENERAL)
    table.line("has_own", "Your own figure", "={used}*IF(LEN({own_loss})>0,1,0)", GENERAL)
    table.line("by_weights", "Weighted", "={used}-{has_own}", GENERAL)
    table.line("spare_own", "Own figure, no layer", "=IF(LEN({own_loss})>0,1,0)-{has_own}", GENERAL)
    filled.checks += [
        ("A model is matched to the selected losses (Rating says why not)", "LEN(loss_table)>0"),
        ("The model gives back each selected loss", "SUM({unmatched_loss:})=0"),
    ]
