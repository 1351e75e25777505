"""The renewal template: the programme, with the steps from a cedent's submission to its loss in front.

Three estimates of each layer's loss are weighted into a selected loss, and a model is matched to those. All are for
100% and before annual terms, which the programme's own sheets then apply, once.
"""

from workbooks.layout.draft import Draft
from workbooks.templates import programme
from workbooks.templates.programme import checks, columns, detail, inputs, results, summary, tables, workings
from workbooks.templates.programme.filled import Chooser, Filled, Functions
from workbooks.templates.renewal import (
    as_if,
    development,
    estimates,
    experience,
    guide,
    joins,
    points,
    rating,
    reasons,
    sample,
    selection,
    weights,
)
from workbooks.templates.renewal.cells import SHEETS
from workbooks.templates.renewal.rated import Rated


def draft(functions: Functions) -> Draft:
    """`functions` are the add-in's, by name. They supply the cached values. The format is the programme's."""
    rated = Rated(functions)
    filled = Filled(Draft("renewal", programme.FORMAT), functions, sample.submission(rated.model))
    filled.other_terms = ()  # an event limit is in the burning cost, since the matched model has no events
    weights.add_columns(filled)
    summary.sheet(filled)
    subtitle = "Type the layers and the quotes. Once the Rating sheet has the estimates, give each layer its weights."
    inputs.sheet(filled, subtitle, weights.estimates)
    rating.sheet(filled)
    development.sheet(filled)
    experience.sheet(filled)
    as_if.sheet(filled)
    detail.sheet(filled)
    for word, rows in sample.TABLES.items():
        tables.sheet(filled, SHEETS[word], word, rows, guide.PROMPTS[word])
    terms = {"claims": ("claims_terms", sample.CLAIMS_TERMS), "profile": ("profile_terms", sample.PROFILE_TERMS)}
    columns.sheet(
        filled, [Chooser(name, word, word, *terms.get(word, terms["claims"])) for word, name in SHEETS.items()]
    )
    tables.own_book(filled)
    estimates.sheet(filled, rated)
    selection.sheet(filled, rated)
    reasons.sheet(filled)
    points.sheet(filled, rated)
    results.sheet(filled)
    workings.sheet(filled)
    joins.headlines(filled)
    summary.layout_sheet(filled)
    joins.join(filled)
    checks.sheet(filled)
    guide.sheet(filled.book)
    return filled.book
