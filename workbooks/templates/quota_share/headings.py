"""What each column of the pasted table holds, by its heading. One that could bear on the price is never passed over."""

from workbooks.layout.draft import GENERAL, Across
from workbooks.layout.formulas import first_of
from workbooks.templates.quota_share.faults import Fault, has

_KINDS = (
    ("change", ("rate change", "rate movement", "rate increase", "rarc", "level change", "index change")),
    ("unknown", ("unearned", "premium reserve", "premium portfolio")),
    ("index", ("rate index", "rate level")),
    ("part", ("ibn", "large", "attritional", " cat ", "catastroph", " ex ", " ex.", "excl")),
    ("other", ("number", " count ", "no.", "policies", "average claim")),
    ("paid", ("paid", "settled")),
    ("outstanding", ("outstanding", "o/s", " os ", "reserve")),
    ("unknown", ("factor", "average", "expense")),
    ("ratio", ("loss ratio", "claims ratio", "lr")),
    ("premium", ("prem", "epi", "npi", "gwp")),
    ("other", ("commission", "brokerage", "combined", "result", "profit", "margin", "balance")),
    ("losses", ("loss", "claim", "incurred", "ultimate")),
)
"""The first whose words a heading has is its kind."""


def count(*roles: str, of: str = "role") -> str:
    return "+".join(f'COUNTIF({{{of}:}},"{role}")' for role in roles)


def _titled(role: str) -> str:
    return f"'[INDEX({{title:}},MATCH(\"{role}\",{{role:}},0))]'"


def lines(table: Across) -> None:
    """From the keys column and title. Paid and outstanding losses are added, unless their total is there too."""
    table.line("titled", "Has one", '=IF({title}="",0,1)', GENERAL)
    table.line("spaced", "Between spaces", '=" "&{title}&" "', GENERAL, "fitted value")
    first, last = (f'ISNUMBER(FIND({end}({{title}},1),"0123456789"))' for end in ("LEFT", "RIGHT"))
    cases = [("{titled}=0", '""'), ("{column}=year_column", '"year"')]
    cases += [(has("{spaced}", words), f'"{kind}"') for kind, words in _KINDS]
    cases += [(f"OR({first},{last})", '"age"'), ("COUNT(INDEX(pasted,0,{column}))=0", '"other"')]
    table.line("kind", "Its heading means", "=" + first_of(cases, '"unknown"'), GENERAL)
    paid, reserved = count("paid", of="kind"), count("outstanding", of="kind")
    halves = [
        ('AND({kind}<>"paid",{kind}<>"outstanding")', "{kind}"),
        (f"AND({count('losses', of='kind')}>0,{paid}=1)", 'IF({kind}="paid","paid","other")'),
        (f"AND({paid}=1,{reserved}=1,{count('age', of='kind')}=0)", 'IF({kind}="paid","losses","outstanding")'),
    ]
    table.line("role", "Is read as", "=" + first_of(halves, '"part"'), GENERAL)
    holds = '=IF(OR({role}="age",{role}="losses",AND({role}="ratio",in_ratios)),1,0)'
    table.line("of_losses", "Holds the losses", holds, GENERAL)
    table.line("numeric", "Must be numbers", '=IF(OR({role}="",{role}="year",{role}="other"),0,1)', GENERAL)
    unused = 'IF(OR({role}="other",{role}="paid"),", "&{title},"")'
    table.line(
        "unused", "Those not used", lambda c: f"={{unused<}}&{unused}" if c > 1 else f"={unused}", GENERAL, "cut text"
    )


FAULTS = (
    Fault(
        f"{count('premium')}=0",
        "row [heading_row] has no heading Premium: put the years down the side, under one row of headings",
    ),
    Fault(f"{count('premium')}>1", "there is more than one premium: keep that to which the losses belong"),
    Fault(
        f"{count('part')}>0",
        f"{_titled('part')} may be only part of the losses: put each year's whole in one column, headed Losses",
    ),
    Fault(
        f"{count('unknown')}>0",
        f"{_titled('unknown')} is not understood: head it Losses or Rate change, or delete it if it is neither",
    ),
    Fault("SUM({of_losses:})=0", "no column is headed Losses, Loss ratio, or with an age such as 12"),
    Fault(
        f"{count('losses')}+MIN({count('age')},1)>1",
        "there is more than one column of losses: keep just each year's whole, or just the triangle",
    ),
    Fault(f"{count('ratio')}>1", "there is more than one loss ratio: keep the ultimate one"),
    Fault(f"{count('change', 'index')}>1", "there is more than one column of rate changes or levels: keep one"),
)
