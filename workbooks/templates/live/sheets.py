"""The live copy's sheets, in order."""

from collections.abc import Sequence
from pathlib import Path

from engine import Assumptions, EventModel, Layer, YearTable
from engine.caution import finding
from engine.checks import InputError
from engine.losses.discrete import Discrete
from engine.losses.sources import Sources, SumOfTotals, as_model
from engine.programme.methods import METHODS
from engine.programme.wordings import OnPrice
from workbooks.layout.draft import MONEY, Draft, Formula
from workbooks.layout.formulas import text
from workbooks.sharing.formulas import file_name
from workbooks.tables.sources import Reading, file_path, names_file, unwrapped
from workbooks.tables.stacks import Part, with_each_source
from workbooks.templates import programme
from workbooks.templates.live import cautions, checks, figures, implied, payout, prices, terms
from workbooks.templates.live.events import Events
from workbooks.templates.live.losses import Losses
from workbooks.templates.live.model import Model
from workbooks.templates.live.origin import LOWEST, REMARKS, Origin
from workbooks.templates.live.sums import losses_of_sum
from workbooks.templates.live.totals import total_table
from workbooks.templates.live.years import Years
from workbooks.templates.programme import inputs, summary, tables, workings
from workbooks.templates.programme.filled import Filled
from workbooks.xlsx.values import Cell

MARK = "riskload_live"
_LEAST_RATES = 4
_FIXED = "In a live copy this table is fixed. It is kept for the record, and for Restore."
_NO_RATE_CHANGE = "The expiring layers: an input has changed, and the rate change needs the add-in, so it is n/a."
_RATED = "The losses: they were selected in a renewal. Its basis and its cautions are on the Detail sheet."
_NO_WORTH = "The index clause: the prices follow it, but an input has changed, and its worth needs the add-in."
_NOT_MATCHED_AGAIN = (
    "The market: an input has changed, and this copy cannot match the methods again. "
    "They keep the parameters that were matched when it was made."
)


def losses_of(reading: Reading, layers: Sequence[Layer]) -> Losses:
    loss = reading.loss
    model = as_model(loss)
    if any(layer.terms.event_limit for layer in layers):
        raise InputError("a live copy cannot follow event_limit=, which applies a layer to each claim: use plain Share")
    if isinstance(model, Sources):
        return losses_of_sum(model, layers)
    if isinstance(model, SumOfTotals):
        return Model(loss, model, layers, total_table(Sources(model.sources), Layer()))
    if isinstance(model, YearTable | Discrete):
        return Years(model, layers, reading.year_labels)
    return Events(loss, model, layers) if isinstance(model, EventModel) else Model(loss, model, layers)


def draft(filled: Filled, reading: Reading, losses: Losses, matched: Assumptions | None, origin: Origin) -> Draft:
    """`filled` is on a new draft. `matched` are the assumptions that were matched to the market, if any were."""
    book, given, count = filled.book, filled.given, filled.count
    book.names[MARK] = book.names.pop("riskload_unbound")
    stretches = max(_LEAST_RATES, *(len(layer.terms.reinstatement_rates) for layer in given.layers))
    summary.sheet(filled, f"A live copy: change the Inputs sheet, and the prices follow. {losses.accuracy}")
    inputs.sheet(filled, "Change any yellow cell but how the losses are read: in a live copy, the losses are fixed.")
    figures.sheet(filled, reading)
    for name, word, rows in (("Losses", "loss", given.losses), ("Book", "book", given.own_book)):
        if rows:
            tables.sheet(filled, name, word, with_each_source(rows, _without_folder), _FIXED)
    workings.sheet(filled)
    first = len(book.sheets)
    terms.sheet(book, count, stretches, losses, _parameters(matched))
    payout.sheet(book)
    losses.ladders(book, count, stretches)
    prices.sheet(book, count, stretches, losses)
    implied.sheet(book, count, stretches, losses)
    cautions.sheet(book, count, reading.loss, losses, _of_all(reading.cautions_on(given.layers), matched))
    for page in book.sheets[first:]:
        page.protected = True  # since twins of their sums over long columns would slow every edit
    workings.headlines(filled, {place: f"{{short_{place}}}" for place in ("price", "methods")}, "every_headline")
    summary.layout_sheet(filled, "the market as it stood when this copy was made")
    page = checks.sheet(filled)
    page.heading("If it was made from a renewal")
    page.labelled("The lowest attachment that the losses were selected for", LOWEST, origin.lowest, "value", MONEY)
    page.labelled("What the rating said", REMARKS, origin.remarks or None, "cut text", span=4)
    checks.guide(book, losses)
    return book


def _without_folder(part: Part) -> Part:
    path = file_in(part.rows)
    return part._replace(rows=[[file_name(str(path))]]) if path else part


def file_in(rows: Sequence[Sequence[Cell]]) -> Path | None:
    """The file that a table's sheet names. The copy shows its name, and never its folder."""
    source = unwrapped(rows) if rows else None
    return file_path(source) if isinstance(source, str) and names_file(source) else None


def new_draft() -> Draft:
    return Draft("programme", programme.FORMAT)


def _parameters(matched: Assumptions | None) -> dict[str, float]:
    """A method that could not be matched keeps its parameter as it is typed."""
    if matched is None:
        return {}
    moved = (method.parameter for method in METHODS if method.name not in (matched.unmatched or "").split(" and "))
    return {name: getattr(matched, name) for name in moved if getattr(matched, name) is not None}


def _of_all(of_losses: Sequence[str], matched: Assumptions | None) -> list[cautions.Remark]:
    changed = f'AND(match_market="yes",NOT(as_sent),{str(matched is not None).upper()})'
    found = [Formula(f'=IF({changed},{text(_NOT_MATCHED_AGAIN)},"")')]
    expiring = "AND(NOT(as_sent),COUNTA({expiring:})>1)"
    found.append(Formula(f'=IF({expiring},{text(_NO_RATE_CHANGE)},"")'))
    found.append(Formula(f'=IF(AND(NOT(as_sent),ISNUMBER(tail_index_clause)),{text(_NO_WORTH)},"")'))
    if matched and matched.unmatched:
        words = f"Every layer: {OnPrice.UNMATCHED(methods=matched.unmatched)}."
        found.append(Formula(f'=IF(match_market="yes",{text(words)},"")'))
    rated = Formula(f'={REMARKS}&""'), Formula(f'=IF(LEN({REMARKS})>0,{text(_RATED)},"")')
    read = [(f"The losses: {caution.rstrip('.')}.", f"The losses: {finding(caution)}.") for caution in of_losses]
    return [*zip(found, found, strict=True), rated, *read]
