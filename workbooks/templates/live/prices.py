"""The Pricing sheet: each layer's moments from its ladder, and each method's premium."""

from engine.programme.rows import key_of
from engine.programme.wordings import OnPrice
from workbooks.layout.draft import Draft
from workbooks.layout.formulas import first_of, reason, text
from workbooks.templates.live import investment
from workbooks.templates.live.lines import CHANCE, FIGURE, Rows
from workbooks.templates.live.losses import Losses
from workbooks.templates.live.terms import WEIGHTS

_CHANCES = "{at_least#:}-{above#:}"


def distorted(column: str, power: str) -> str:
    """A column's mean under the PH transform."""
    return f"SUMPRODUCT({{{column}#:}},{{at_least#:}}^{power}-{{above#:}}^{power})"


def sheet(book: Draft, count: int, stretches: int, losses: Losses) -> None:
    about = "Each method, in the symbols of its paper. Beside each premium is the reason, where it has no value."
    rows = Rows.on_new_sheet(book, "Pricing", about, count, "good")
    page = rows.page
    page.heading("The whole programme")
    page.labelled("The mean of the year's gross loss", "gross_mean", losses.gross.mean, "fitted value", "#,##0.00")
    page.labelled("Its variance", "gross_variance", losses.gross.variance, "value", CHANCE)
    page.labelled("Why it gives no beta", "gross_refusal", losses.gross.refusal or None, "cut text")
    page.figure("PH's power: r, but never quite 0", "ph_power", "=MAX(using_r,1E-200)", FIGURE)
    reluctance = "=using_target_return*using_z/(1+using_target_return)*using_correlation"
    page.figure("Kreps' reluctance", "reluctance", reluctance, FIGURE)
    tax = "=using_tax_rate*using_risk_free/(1+using_risk_free)/(1-using_tax_rate)"
    page.figure("Butsic's tax cost of capital (T)", "tax_cost", tax, FIGURE)
    _moments(rows, losses)
    rows = rows.only("priced")
    _kreps_1990(rows)
    investment.rows(rows, stretches)
    _butsic(rows, stretches)
    _multiple(rows)
    _technical(rows)
    _return_periods(rows, losses)


def _moments(rows: Rows, losses: Losses) -> None:
    rows.heading("From the ladder, for 100% of the layer")
    rows.add("rest", "The chance that is not on the ladder", f"1-SUMPRODUCT({_CHANCES})", FIGURE)
    rows.add("mean", "Mean recovery", f"SUMPRODUCT({{recovery#:}},{_CHANCES}){losses.beyond('1')}")
    paid = f"IF({{pays}}=1,SUMPRODUCT({{reinstated#:}},{_CHANCES}),0)"
    rows.add("extra", "Mean reinstatement premiums, for each 1 upfront", paid, FIGURE)
    own, theirs = "{recovery#:}-{mean}", "{reinstated#:}-{extra}"
    variance = f"MAX(SUMPRODUCT({own},{own},{_CHANCES})+{{rest}}*{{mean}}^2,0){losses.beyond('1', square=True)}"
    rows.add("variance", "Variance of the recovery", variance, CHANCE)
    variance = f"IF({{pays}}=1,SUMPRODUCT({theirs},{theirs},{_CHANCES})+{{rest}}*{{extra}}^2,0)"
    rows.add("extra_variance", "Variance of the reinstatement premiums", variance, FIGURE)
    joint = f"IF({{pays}}=1,SUMPRODUCT({own},{theirs},{_CHANCES})+{{rest}}*{{mean}}*{{extra}},0)"
    rows.add("joint", "Their covariance", joint)
    rows.add("ph_mean", "Mean recovery under PH", distorted("recovery", "ph_power") + losses.beyond("ph_power"))
    rows.add("ph_extra", "Reinstatement premiums under PH", f"IF({{pays}}=1,{distorted('reinstated', 'ph_power')},0)")
    losses.doubts(rows)
    rows.heading("For the share")
    rows.only("used").words("refusal", "Why the layer has no figure", reason("{problem}", "{no_mean}"))
    rows.flag("known", "It has figures", '{refusal}=""')
    rows.add("expected", "Expected loss", "{part}*{mean}")
    rows.add("sd", "Its sd", "{part}*SQRT({variance})")
    rows.flag("priced", "Some loss reaches it", "AND({known}=1,OR({expected}>0,{attaching}>0))")
    rows.only("known").words("unreached", "    or else", f'IF({{priced}}=1,"",{text(OnPrice.UNREACHED())})')


def _kreps_1990(rows: Rows) -> None:
    """With the premium as base + reluctance x y, y is the net sd, which makes a quadratic in y."""
    rows.heading("Kreps 1990: the mean of the loss net of reinstatement premiums, plus reluctance x its sd")
    rows.add("k_base", "The premium with no load", "{expected}/(1/discount+{extra})")
    rows.add("k_a", "Quadratic: a", "(1/discount+{extra})^2-reluctance^2*{extra_variance}", FIGURE)
    rows.add("k_b", "Quadratic: b", f"reluctance*{investment.net_joint('{k_base}')}")
    rows.add("k_c", "Quadratic: c, the net variance with no load", investment.net_variance("{k_base}"), CHANCE)
    rows.add("k_root", "The root of a y^2 + 2 b y = c", investment.root("{k_a}", "{k_b}", "{k_c}"))
    rows.add("premium_kreps_1990", "Premium", "{k_base}+reluctance*{k_root}")
    never = f'IF({{k_root}}=endless,{text(investment.NEVER_ENOUGH)},"")'
    rows.words("why_kreps_1990", "Why there is none", reason("{no_sd}", never))


def _butsic(rows: Rows, stretches: int) -> None:
    rows.heading("Butsic: the loaded loss, discounted, plus the tax cost of its capital")
    rows.add("b_value", "The loaded mean", "{part}*{loaded_mean}")
    weighted = "{part}*{loaded_covariance}*gross_mean/gross_variance/(1+using_load)"
    rows.add("b_weighted", "That times its beta", weighted)
    capital = "(using_line_capital_ratio*{b_value}+using_line_factor*({b_weighted}-{b_value}))/(1+using_risk_free)"
    rows.add("b_capital", "Capital", capital)
    rows.add("b_cost", "Its tax cost", "tax_cost*{b_capital}*years_held")
    extra = "+".join(f"{{charge{k}}}*{{loaded_held{k}}}" for k in range(1, stretches + 1))
    rows.add("b_extra", "Reinstatement premiums, for each 1 upfront", extra, FIGURE)
    rows.add("premium_butsic", "Premium", "({b_value}*butsic_discount+{b_cost})/(1+discount*{b_extra})")
    rows.words("why_butsic", "Why there is none", reason('gross_refusal&""', "{no_loaded}", "{no_covariance}"))
    rows.heading("PH: the mean with each chance raised to the power r")
    rows.add("premium_ph", "Premium", "{part}*{ph_mean}/(1/discount+{ph_extra})")
    rows.words("why_ph", "Why there is none", "{no_ph}")


def _multiple(rows: Rows) -> None:
    rows.heading("Multiple: so many times the pure upfront premium")
    rows.add("premium_multiple", "Premium", "using_multiple*{k_base}")
    lacking = text("the method Multiple needs its multiple: type one on the Inputs sheet")
    rows.words("why_multiple", "Why there is none", f'IF(using_multiple>0,"",{lacking})')


def _return_periods(rows: Rows, losses: Losses) -> None:
    """Each is 0 where the chance is too small for this copy to know."""
    rows.heading("Return periods")
    through = f"IF({{aggregate}}=1,{{exhausting}},IF({{wide}}<endless,{losses.one_event()},0))"
    rows.add("through", "The chance of one event going through, or of using up a stop loss", through, CHANCE)
    rows.words("no_through", "Why that cannot be had", 'IF({aggregate}=1,{no_exhausting},"")')
    for key, label in (("attaching", "Of attaching"), ("through", "Of exhausting")):
        rows.add(f"{key}_period", label, f"IF({{{key}}}>{2e-4 * losses.tolerance:.0E},1/{{{key}}},0)")


def _technical(rows: Rows) -> None:
    rows.heading("The technical premium")
    keys = {f"using_{weight}": key_of(name) for name, weight in WEIGHTS.items()}
    blend = "+".join(f"{weight}*{{premium_{key}}}" for weight, key in keys.items())
    rows.add("blended", "The methods' premiums, by their weights", f"IF(weights_given>0,({blend})/weights_total,0)")
    minimum = "IF(AND(using_minimum_rol>0,{limited}=1),using_minimum_rol*{line},-endless)"
    rows.add("premium_technical", "After costs and the minimum", f"MAX({{blended}}/kept,{minimum})")
    missing = [(f'AND({weight}>0,{{why_{key}}}<>"")', f"{{why_{key}}}") for weight, key in keys.items()]
    rows.words("why_technical", "Why there is none", first_of(missing))
    rows.only("known").add("paid", "Premiums paid, for each 1 upfront", "1+{extra}", FIGURE)
