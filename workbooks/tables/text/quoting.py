"""Double quotes, within which a term can hold any header or value. A quote inside them is written twice."""

import re

_MARKS = ",;=+-:|&"
_STAND_INS = "".join(chr(0xE000 + n) for n in range(len(_MARKS)))
_QUOTED = re.compile(r'(?<![^\s=+:|&-])"(?:[^"]|"")*"(?!")')


def shielded(text: str) -> str:
    """With stand-ins for the quoted marks that would otherwise part one term, column or value from the next."""
    return _QUOTED.sub(lambda quoted: quoted[0].translate(str.maketrans(_MARKS, _STAND_INS)), text)


def unshielded(text: str) -> str:
    return text.translate(str.maketrans(_STAND_INS, _MARKS))


def parted(text: str, pattern: str, most: int = 0) -> list[str]:
    """Split where the pattern stands outside quotes."""
    return [unshielded(part).strip() for part in re.split(pattern, shielded(text), maxsplit=most)]


def unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if _QUOTED.fullmatch(text) else text


def in_quotes(value: str) -> str:
    """As a term can name it, whatever it holds."""
    return '"' + value.replace('"', '""') + '"'


def in_terms(value: str) -> str:
    """A cell or a sheet's name as a term can spell it."""
    return in_quotes(value) if re.search(r'[,;=|&"]', value) else value
