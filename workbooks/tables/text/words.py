"""The words that cedents and models use, in headers and in cells. Patterns match text as `words_of` gives it."""

import re
import unicodedata
from functools import lru_cache

from engine.checks import fold
from workbooks.xlsx.values import Cell


def words_of(cell: Cell) -> str:
    """Lower-case words without accents or punctuation: "GrossLoss_2" is "gross loss 2"."""
    return _words(str(cell)[:200])


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text.replace("#", " no "))
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def any_of(choices: str) -> re.Pattern[str]:
    """A pattern for any of these, as whole words. An underscore is a space that may be left out."""
    return re.compile(rf"\b(?:{'|'.join(choices.split()).replace('_', ' ?')})\b")


def says(pattern: re.Pattern[str], cell: Cell) -> bool:
    return bool(pattern.search(words_of(cell)))


def is_just(pattern: re.Pattern[str], cell: Cell) -> bool:
    return bool(pattern.fullmatch(words_of(cell)))


def is_missing(cell: Cell) -> bool:
    """Whether a cell says only that it has no value."""
    return not words_of(cell) or is_just(_MISSING, cell)


_MISSING = any_of("n_a nan none null nil unknown tb[acd] not_(applicable|available|known)")

DITTO = "\N{DITTO MARK}"
_DITTOS = (
    DITTO,
    *['"', '""', "''", "”", "“", "„", ",,", '-"-', "ditto", "dito", "dto.", "do.", "-do-", "idem"],
    "same as above",
)
DITTOS = {spelt for mark in _DITTOS for spelt in (mark, mark.upper(), mark.capitalize())}
"""Cells that repeat the one above."""

# Headers of amounts.
AMOUNT = any_of(
    "incurred inc ultimate total costs? amounts? amt loss(es)? gross net fgu ground_up value damages? claims? "
    "indemnity indexed trended as_if estimate mean betrag aufwand montant cout importe"
)
WHOLE_CLAIM = any_of("incurred ultimate cumulative cum to_date")
PAID = any_of("paid settled payments? bezahlt paye")
RESERVE = any_of("outstanding o_s oslr? osl unpaid reserves? reserved res rsv ibne?r provisions?")
RECOVERY = any_of("recover(y|ies|ed|ables?) recovs? salvages? subro(gation)? regress recours")
EXPENSE = any_of("expenses? a?lae u_lae dcce? (adjust(ing|ment|ers?)|handling)_costs? legal defen[cs]e fees ^costs$")
BESIDE_CLAIM = any_of("fee costs interest")
MOVEMENT = any_of("movements? incremental increments? changes? transactions?")
COUNT = any_of("count (no|nr|nb|n|num|number)_(of_)?(large_)?(claims|loss(es)?|events) anzahl nombre")
CONTEXT = any_of(
    r"premiums? [gn][nw]?e?pi? epi exposures? exposed exp sum_insured insured_value t?si tiv [pe]ml mpl limits? "
    "deductibles? retention excess attachment priority share ratio index factor rate fx lat(itude)? lon(gitude)? "
    "zip post_code age magnitude speed payroll turnover population deaths cpi aai_agg tot_value chance_of_loss "
    "id no nr num number ref reference code key policy rank obs t_va_r tce cte"
)

UNITS_AT_RISK = any_of(
    "(vehicle|car|policy|exposure|bed|man|person)_years vehicles? cars policies risks beds employees headcount lives"
)
MONEY_AT_RISK = any_of("payroll wage_roll wages turnover revenues? sales sums?_insured t?si tiv")
EXPOSURE = any_of("exposures?")

AGE = any_of("age dev development lag maturity months")

# Headers and cells that show rows to be parts of one loss, or alternatives for it.
PART = any_of(
    "perils?(_set)? sub_peril hazard cause region country state county province territory zone zip post_code "
    "cresta area city location loc site treaty lo_b sparte line class business segment branch division department "
    "portfolio account company entity cedent policy contract risk insured claimant coverage cover section "
    "occupancy head_of_damage component"
)
REMARK = any_of("description desc comments? remarks? notes? narrative details? status name handler adjuster")
PAYMENT = any_of("payments? paid pay transactions? trans txn movements? instal+ments? cheque booking booked posting")
VALUATION = any_of(
    "e?valuation valued e?val as_(at|of) asat dev(elopment)? lag maturity snapshot position extract cut_off "
    "reporting_(period|year|quarter) bordereau stichtag"
)
SIMULATION = any_of(
    "simulations? sim trials? iterations? iter reali[sz]ations? rlzs? samples? replicat(e|ion) seed draw ensemble"
)
STATISTIC = any_of(
    "quantiles? percentiles? pcti?le? centile fractile confidence persp(ective)? sample_type stat(istic)?"
)
VARIANT = any_of(
    "scenario view version vendor model run basis calc(ulation)? method measure metric analysis sensitivity"
)
PERSPECTIVES = any_of(
    "(gu|gul|fgu|(from_)?ground_up|gr|gross|il|insured|economic|net|nt|ri|rl|ceded|retained|net_pre_cat|pre_cat_net"
    "|net_of_[a-z]+|brutto|netto|brut)(_loss(es)?)?"
)
STATISTICS = any_of(
    r"analytical sampled? numerical mean median sd std_dev p_\d\d+(_\d+)? q_\d\d+ \d+_(th|st|nd|rd)(_p\w+)?"
)
VENDORS = any_of(r"(rms|air|verisk|moody_s|eqe(cat)?|core_logic|kcc|jba|impact_forecasting|oasis|in_house)(_v?_\d+)*")
ESTIMATES = any_of(
    "(low|lower|mid|medium|central|best|base|high|upper|worst|min|max|optimistic|pessimistic|stress(ed)?)"
    "(_(case|estimate|bound))? (long|near|short)_term current previous prior latest initial final revised "
    "paid incurred ultimate written earned estimated? actual budget"
)
ALL_OF_THEM = any_of(
    "(sub_|grand_)?totals? ttl tot sum all(?!_risks?) combined overall aggregate whole entire [a-z]*summe gesamt[a-z]*"
)

# Cells of an event column that name no single event.
NO_EVENT = any_of(
    r"(non|no|not|not_an?)_(nat_)?(cat|catastrophe|event|pcs)(\b.*)? nc xx+ no n false "
    "attritional various other misc "
    "(single|individual|large|per)(_(risk|loss|claim))? risk(_loss)? blank unassigned uncoded unallocated"
)
_PERILS = (
    "storm|wind|hail|snow|ice|rain|flood(ing)?|fire|quake|earthquake|eq|ws|tc|scs|hurricane|typhoon|cyclone|tornado"
    "|freeze|frost|surge|lightning|explosion|theft|burglary|water|subsidence|collision|accident|liability|motor|marine"
    "|property|riot|cyber|weather|drought|cat|catastrophe|sturm|hagel|feuer|tempete|grele|incendie|inondation"
)
_ABOUT_PERILS = "thunder|winter|summer|tropical|severe|convective|river|flash|wild|bush|forest|nat|and|or|escape_of"
PERIL = any_of(f"(({_PERILS}|{_ABOUT_PERILS})_){{0,5}}({_PERILS})s?(_(damage|loss|claim))? yes y true")
EVENT_NAME = any_of("event cat catastrophe storm hurricane occurrence pcs")
CLAIM_DETAIL = any_of("claims? claimant insured policy cause peril description event storm accident incident")

CURRENCY_CODES = (
    "usd eur gbp chf jpy cad aud nzd nok sek dkk isk pln czk huf ron bgn rub try zar inr cny rmb hkd sgd krw twd thb "
    "myr idr php brl mxn ars clp cop pen aed sar qar ils egp ngn kes"
)
CURRENCY = any_of(f"{CURRENCY_CODES} dollars? euros? pounds? sterling yen francs?")
ANNUAL_TOTAL = any_of("(annual|yearly|year)_(total_|agg(regate)?_)?(gross_|net_)?(loss(es)?|totals?|claims|damage)")


def basis_in(text: str) -> str | None:
    """The basis of a curve that a header, a title or a cell names."""
    found = {basis for basis in ("oep", "aep") if basis in fold(text)}
    spelt = {"oep": r"\bocc(urrence)?\b", "aep": r"\bagg(regate)?\b"}
    found = found or {basis for basis, pattern in spelt.items() if re.search(pattern, words_of(text))}
    return found.pop() if len(found) == 1 else None


def names_nothing(cell: object) -> bool:
    text = str(cell)
    unlikely = len(text) > 30 or (text[-1:].isdigit() and text[:2].lower() != "no")  # most ids, without more work
    return not unlikely and (is_missing(text) or is_just(NO_EVENT, text))
