"""Pieces of formula that give words, or choose between them."""

from collections.abc import Sequence

NONE = '""'


def text(words: str) -> str:
    """Our own words as a formula's text. Excel takes at most 255 characters between quotes."""
    return "&".join(f'"{words[start : start + 250]}"' for start in range(0, len(words), 250))


def first_of(cases: Sequence[tuple[str, str]], otherwise: str = NONE) -> str:
    """The formula beside the first condition that holds."""
    return "".join(f"IF({condition},{value}," for condition, value in cases) + otherwise + ")" * len(cases)


def reason(*cells: str) -> str:
    """The first of these texts that is not empty."""
    return first_of([(f'{cell}<>""', cell) for cell in cells[:-1]], cells[-1])


def said(words: str) -> str:
    """A formula for a sentence, in which what stands between [ and ] is a formula."""
    parts = words.replace("]", "[").split("[")
    return "&".join(part if n % 2 else text(part) for n, part in enumerate(parts) if part) or NONE
