import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import InputError, Layer, Terms, parse_layer, parse_loss, parse_terms, parse_transform
from engine.notation import syntax
from engine.notation.models import FREQUENCIES, SEVERITIES, TRANSFORMS


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.1m", 1_100_000),
        ("2 BN", 2e9),
        ("5.3 %", 0.053),
        (".5k", 500),
        ("1e3k", 1e6),
        ("- 2", -2),
        ("1 500 000", 1.5e6),
    ],
)
def test_numbers(text, value):
    assert syntax.number("x", text) == value


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_written_numbers_read_back_exactly(value):
    assert syntax.number("x", syntax.write_number(value)) == value


def test_case_spaces_and_separators_do_not_matter():
    plain = parse_loss("poisson(mean=10) x lognormal(mean=2000, cv=0.5)")
    for text in (" POISSON( Mean = 10 )X Log Normal(SD=1k; mean=2k)", "poisson(mean=10)*lognormal(cv=50%,mean=2e3,)"):
        assert parse_loss(text) == plain


def test_terms_and_layers():
    assert parse_terms("AAD=1m; aal=unlimited, reinstatement rate=100%/50%/0, share=25%") == Terms(
        1e6, math.inf, 3, (1, 0.5, 0), 0.25
    )
    assert parse_terms("") == Terms()
    assert parse_layer("Unlimited XS 2.5m") == Layer(2.5e6)
    assert parse_layer("5,000,000 xs 1,000,000, share=50%, quote=10%", "share=20%, aad=7") == Layer(
        1e6, 5e6, Terms(7, share=0.5), 250_000
    )
    assert parse_transform(" ") is None


@pytest.mark.parametrize(
    ("parse", "text", "reason"),
    [
        (parse_loss, "lognormel(mean=1, cv=2)", "did you mean lognormal"),
        (parse_loss, "lognormal(maen=1, cv=2)", "did you mean mean"),
        (parse_loss, "lognormal(mean=1)", r"takes \(mean=, cv=\) or"),
        (parse_loss, "lognormal(mean=1, cv=2, sd=2)", "was given mean, cv, sd"),
        (parse_loss, "lognormal(mean=1,000, cv=2)", "a comma separates"),
        (parse_loss, "lognormal(mean=1; cv=0,5)", "point for decimals"),
        (parse_loss, "lognormal(50, 2)", "name=value"),
        (parse_loss, "lognormal(mean=1, cv=2", "brackets"),
        (parse_loss, "lognormal(mean=1, mean=2)", "twice"),
        (parse_loss, "lognormal(mean=__import__, cv=2)", "must be a number"),
        (parse_loss, "lognormal(mean=1e999, cv=2)", "too large"),
        (parse_loss, "lognormal(mean=-1, cv=2)", "in lognormal.*mean must be above 0"),
        (parse_loss, "exponential(mean=1, cv=2)", "1 or less"),
        (parse_loss, "poisson(mean=2)", "one severity"),
        (parse_loss, "negbin(mean=2, variance=1) x exponential(mean=1)", "at least its mean"),
        (parse_loss, "gamma(mean=1, cv=1, above=3, cap=2)", "cap is 2, but must exceed above, 3"),
        (parse_loss, "gamma(mean=1, cv=1, cap=50%)", "not a percentage"),
        (parse_loss, "gamma(mean=1, cv=1, cap=0)", "cap must be above 0"),
        (parse_loss, "gpd(shape=-1, scale=1, above=2)", "never exceeds"),
        (parse_loss, "poisson(mean=1, cap=2) x exponential(mean=1)", "unknown poisson parameter"),
        (parse_loss, "piecewise_pareto(thresholds=2/1, alphas=1/2)", "must rise"),
        (parse_loss, "piecewise_pareto(thresholds=1/2, alphas=2)", "but 2 are needed"),
        (parse_loss, "piecewise_pareto(thresholds=1/2, alphas=2/0)", "last alpha must be above 0"),
        (parse_loss, "x" * 4001, "4,000"),
        (parse_terms, "reinstatements=2", "reinstatement_rate must be too"),
        (parse_terms, "reinstatement_rate=100%", "their number"),
        (parse_terms, "reinstatements=2, reinstatement_rate=100", "percent sign"),
        (parse_terms, "reinstatements=3, reinstatement_rate=1/0", "lists 2 rates"),
        (parse_terms, "share=25", "percent sign"),
        (parse_terms, "shaer=25%", "did you mean share"),
        (parse_terms, "aad=1m aal=2m", "put a comma"),
        (parse_transform, "ph(r=0.5, load=1)", "takes"),
        (parse_layer, "1,5m xs 2m", "must be a number"),
        (parse_layer, "5m", "limit xs attachment"),
        (engine.parse_assumptions, "target_yeild=5%", "did you mean target_yield"),
    ],
)
def test_refusals(parse, text, reason):
    with pytest.raises(InputError, match=reason):
        parse(text)


NUMBERS = st.sampled_from(
    ["0", "1", "-1", "0.5", "2", "1e-320", "1e-30", "1e30", "1e308", "50%", "3m", "unlimited", ""]
)
WORDS = [
    *SEVERITIES,
    *FREQUENCIES,
    *TRANSFORMS,
    "mean",
    "cv",
    "aad",
    "share",
    "reinstatements",
    "reinstatement_rate",
    "quote",
]
FRAGMENTS = st.lists(st.sampled_from([*WORDS, *"()=,;/x% ", "xs"]) | NUMBERS | st.text(max_size=2), max_size=14).map(
    "".join
)


@settings(max_examples=400)
@given(FRAGMENTS | st.text())
def test_any_text_is_read_or_refused(text):
    for parse in (parse_loss, parse_terms, parse_transform, parse_layer, engine.parse_assumptions):
        try:
            parse(text)
        except InputError as error:
            assert "\n" not in str(error)
            assert 10 < len(str(error)) < 500


@settings(max_examples=500)
@given(
    st.sampled_from([(name, form) for name, forms in SEVERITIES.items() for form in forms]),
    st.lists(NUMBERS, min_size=3, max_size=3),
)
def test_any_parameters_are_priced_or_refused(family, values):
    name, form = family
    text = f"{name}({', '.join(f'{word}={value}' for word, value in zip(form.split(), values, strict=False))})"
    with contextlib.suppress(InputError):
        assert (
            0
            <= engine.layer_mean(parse_loss(text), 1, 3)
            <= engine.pht_premium(parse_loss(text), 0.5, 1, 3) * (1 + 1e-9)
            <= 3.000001
        )


@pytest.mark.parametrize(
    ("parse", "text"), [(engine.parse_assumptions, "load=20"), (engine.parse_layer, "5m xs 5m, quote=15")]
)
def test_a_missing_percent_sign_is_refused(parse, text):
    with pytest.raises(engine.InputError, match=r"percent sign|rate on line"):
        parse(text)
