"""The Guide sheet of the renewal, and what its paste sheets prompt."""

from workbooks.layout.draft import Draft
from workbooks.templates import common

PROMPTS = {
    "claims": "Clear this sheet, and paste the claims from the ground up, with their headings: a year or a date, and "
    "an amount or a triangle of them. Or type a file's name here.",
    "history": "Clear this sheet, and paste a row for every year: Year, Premium, and any Index, Development or "
    "exposure. If you have no history, leave it empty.",
    "profile": "Clear this sheet, and paste next year's risk profile: Sum insured (or its bands), Premium, and any c. "
    "For liability, paste its policy limits and premiums. If you have no profile, leave it empty.",
}


def sheet(book: Draft) -> None:
    common.guide_sheet(
        book,
        "This workbook reprices with the riskload add-in. To mail it, press Share on the riskload ribbon.",
        [
            "Clear the Claims, Premiums and Profile sheets, and paste the cedent's tables with their headings. Leave "
            "empty any that you do not have. The Columns sheet shows which column is which, and lets you choose. The "
            "Experience sheet says how each was read. Import Losses writes to a sheet of its own, "
            "which nothing here reads: copy its rows to Claims.",
            "On the Inputs sheet, choose property or liability. Type the layers, their terms, the quotes and the "
            "methods' weights, and for liability the payout and any index clause.",
            "On the Rating sheet, replace the sample's trends, premium, thresholds, loss ratio and cap. Where a "
            "message asks for a term, such as years= or reported=, fill in its cell there, or else add it to "
            "Other terms.",
            "In each layer's row on the Inputs sheet, give it weights that total 100%, or type your own figure, which "
            "replaces them. A weight on an estimate that is n/a stops the pricing: it is never passed to the others.",
            "Select each loss for 100% and before annual terms. The aggregate deductible and limit, the "
            "reinstatements and the share are applied once, in the price. So are any growth, covers that inure and "
            "other losses. An event limit is applied in the burning cost.",
            "A higher layer cannot lose more on line than a lower one. If yours does, the first sheet names the two.",
        ],
        {
            "A burning cost, by year": "=BURNING_COST(claims_table, history_table, 2000000, 3000000, claims_terms)",
            "The fits, and other thresholds": '=FIT_TABLE(claims_table, 1000000, "", history_table, claims_terms, '
            "2000000, 3000000)",
            "Another layer, on the model": "=LAYER_MEAN(loss_table, 3000000, 2000000)",
        },
        [
            "The price is of a piecewise Pareto model that gives each layer its selected loss. Its count is Poisson, "
            "or the fit's negative binomial if Other terms has count=negbin. Other models give the same losses, but "
            "not quite the same sd or the same credit for an aggregate deductible.",
            "For Butsic's load, the model's claims go beneath the tower as far as the listing is complete, and at "
            "most to half the lowest attachment. With your own Pareto alpha they go to that half. The gross loss on "
            "the Detail sheet, and a layer's beta, are of those large claims alone.",
            "The cap shapes the model, and changes no estimate. The profile is scaled only if you choose so.",
            "The price allows for error in the fit only if you choose its predictive loss, on the Rating sheet. The "
            "Experience sheet shows that loss, and the fit's 90% range.",
            "With an index clause, each estimate is of the layer as it is moved. The payout is used only in the price.",
            "Not covered: loss-sensitive terms such as swing rates. The trend and the payout are yours to give.",
            "Each method answers a different question, and is only as good as its assumptions. Set those before you "
            "quote.",
        ],
    )
