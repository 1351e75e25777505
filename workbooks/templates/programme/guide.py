"""The Guide sheet of the programme."""

from engine.programme.methods import METHODS
from workbooks.layout.draft import Draft
from workbooks.templates import common


def sheet(book: Draft) -> None:
    common.guide_sheet(
        book,
        "This workbook reprices with the riskload add-in. To mail it, press Share, or for a client, Client Offer.",
        [
            "Clear the Losses sheet and paste a table with its headers, or press Import Losses. It may be a "
            "year-event table, a claims listing, an event loss table, an exceedance curve, or a list of annual "
            "losses.",
            "The Columns sheet shows which column was taken as the loss, the year and so on. Change any from its list.",
            "Or clear the Losses sheet and type a model in A1, such as poisson(mean=2) x pareto(alpha=1.5, "
            "threshold=1m).",
            "For another peril or model, type Source: and its terms beneath the first table, as in Source: years=5000, "
            "and paste its table beneath that. To blend two models of one peril, add frequency=60% and so on to each.",
            "A table of years does not list its loss-free years, so say how many years it covers: years=10000.",
            "On the Inputs sheet, type each quote as a rate on line or as money, and give the methods their weights in "
            "the technical premium. Set Match the market to yes to see which layer is the best paid.",
            "To the right of the quotes are each layer's event limit and expiring terms. For a stop loss such as "
            "30% xs 105%, type its premium there. Growth, covers that inure, the slip's details, the payout and any "
            "index clause are at the foot of Inputs.",
            "You may insert, delete, sort or move the layers' rows. Only as many rows are read as there were at first.",
            "To price against your own book, paste its losses on the Book sheet: a year table on the same years, or "
            "an event table on the same event ids. Its figures use your own target return, and never a matched one.",
            "For several reinstatement rates, type them as 100%/50%. If a cell shows #VALUE!, select it and press "
            "Why This Error.",
        ],
        {
            "Every layer, before its terms": "=PRICE_PROGRAMME(loss_table, attachments, limits, reading_text)",
            "One layer by PH": "=PHT_PREMIUM(loss_table, 0.589, 5000000, 5000000, reading_text)",
            "A return-period loss": '=LOSS_EP(loss_table, 100, "oep", reading_text)',
        },
        [
            "With a table of events, each layer applies to each event. With annual losses or an AEP curve, it "
            "applies to the year's total.",
            " ".join(f"{method.name} {method.summary}." for method in METHODS),
            "Reinstatement premiums are in proportion to the cover used, and not to time. Loss ratios count them.",
            "With a payout, every premium is discounted at the risk-free rate. The expected loss is not.",
            "A rate on line is on the limit as it is written. For a stop loss, or where the aggregate limit is less, "
            "it is on that.",
            "In the tower's picture, thin layers are enlarged, overlaps are stacked, and stop losses are on top.",
            "The return-period chart shows quantiles of the year's total. On a table of years, catastrophe models "
            "and LOSS_EP rank one year higher.",
            "Each method answers a different question, and is only as good as its assumptions. Set those before you "
            "quote.",
        ],
    )
