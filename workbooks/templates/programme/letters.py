"""A checksum of every letter of a pasted table's texts: as formulas, and as what those give.

All its terms are whole numbers, and their total stays below 2^53, so every program gets the same.
"""

import re
from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np

from workbooks.layout.draft import GENERAL, Formula, Sheet
from workbooks.tables.choices import MOST_HEADERS
from workbooks.xlsx.addresses import LAST_COLUMN
from workbooks.xlsx.values import Cell

_MOST_LETTERS = 5_000_000
"""In one column. Beyond its share of these, a text counts by its length alone."""
_STEP, _WEIGHTS, _MODULUS = 7919, 9973, 99_999_989
_SPACE, _END = 32, 40
_UNSURE = re.compile("[\r\ud800-\udfff\U00010000-\U0010ffff]")
"""Programs differ on how many letters such a character is, so a text that is written with one is left out."""
_MOST_UNSURE = 500
"""With more, their whole column is."""


def checksum(page: Sheet, word: str, rows: Sequence[Sequence[Cell]]) -> tuple[str, float]:
    """Add its workings to the page, a row for each column of WORD_table, and give its formula and its value."""
    page.widths = [*page.widths, 10, 10, 10][:5]
    page.heading(f"The texts of {word}_table")
    width = max(map(len, rows))
    columns = [_Column(word, rows if n <= width else (), n) for n in range(1, MOST_HEADERS + 1)]
    table = page.down(len(columns))
    table.line(f"{word}_place", "Column", [column.number for column in columns], GENERAL)
    table.line(f"{word}_last", "Last text", [column.last() for column in columns], GENERAL)
    table.line(f"{word}_letters", "Letters read", [column.letters() for column in columns], GENERAL)
    table.line(f"{word}_sum", "Checksum", [column.checksum() for column in columns], GENERAL)
    total = sum(column.number * column.total for column in columns) % _MODULUS
    return f"MOD(SUMPRODUCT({{{word}_place:}},{{{word}_sum:}}),{_MODULUS})", float(total)


class _Column:
    def __init__(self, word: str, rows: Sequence[Sequence[Cell]], number: int) -> None:
        self.word, self.number, at = word, number, number - 1
        texts = {n: row[at] for n, row in enumerate(rows, 1) if at < len(row) and isinstance(row[at], str) and row[at]}
        self._unsure = [n for n, text in texts.items() if _UNSURE.search(text)]
        self._last = max(texts, default=0) if len(self._unsure) <= _MOST_UNSURE else 0
        self._letters = self._last and min(max(map(len, texts.values())), _MOST_LETTERS // self._last, LAST_COLUMN)
        unsure = set(self._unsure)
        counted = {n: text for n, text in texts.items() if not (n in unsure or _names_file(rows[n - 1], at))}
        self.total = self._last and self._total(counted)

    def _total(self, texts: dict[int, str]) -> int:
        rows, places = np.array(list(texts), dtype=np.int64), np.arange(1, self._letters + 1)
        padded = np.array([text.ljust(self._letters) for text in texts.values()], dtype=f"U{self._letters}")
        codes = padded.view(np.uint32).astype(np.int64).reshape(-1, self._letters) - _SPACE
        total = int((codes * (np.outer(rows, places) * _STEP % _WEIGHTS + 1)).sum())
        return (total + sum(row * len(text) for row, text in texts.items())) % _MODULUS

    def _cells(self, column: str = "") -> str:
        """Down to its last text, so that a column of numbers costs only its heading."""
        table, n = f"{self.word}_table", column or self.number
        return f"INDEX({table},1,{n}):INDEX({table},{{{self.word}_last}},{n})"

    def last(self) -> Cell:
        whole = f"INDEX({self.word}_table,0,{self.number})"
        last = f"=IF({self.number}>COLUMNS({self.word}_table),0,SUMPRODUCT(MAX(ISTEXT({whole})*ROW({whole}))))"
        return Formula(last, [[self._last]]) if len(self._unsure) <= _MOST_UNSURE else 0

    def _if_any(self, formula: str, value: int) -> Formula:
        return Formula(f"=IF({{{self.word}_last}}=0,0,{formula})", [[value]], array=True)

    def letters(self) -> Formula:
        longest = f"MAX(IF(ISTEXT({self._cells()}),LEN({self._cells()}),0))"
        return self._if_any(f"MIN({longest},INT({_MOST_LETTERS}/{{{self.word}_last}}),{LAST_COLUMN})", self._letters)

    def checksum(self) -> Formula:
        cells = self._cells()
        places = f"COLUMN(INDEX($1:$1,1,1):INDEX($1:$1,1,MAX({{{self.word}_letters}},1)))"
        codes = f'(_xlfn.UNICODE(MID({cells},{places},1)&" ")-{_SPACE})'
        each = f"{codes}*(MOD(ROW({cells})*{places}*{_STEP},{_WEIGHTS})+1)+({places}=1)*LEN({cells})*ROW({cells})"
        return self._if_any(f"MOD(SUM(IFERROR({self._counted()}*({each}),0)),{_MODULUS})", self.total)

    def _counted(self) -> str:
        cells, n = self._cells(), self.number
        end = f'RIGHT(TRIM(SUBSTITUTE(RIGHT({cells},{_END}),"""","")),5)&"..."'
        named = f'ISNUMBER(FIND(LOWER(MID({end},FIND(".",{end})+1,1)),"{ascii_lowercase}"))'
        beside = [*([str(n - 1)] if n > 1 else []), f"MIN({n + 1},COLUMNS({self.word}_table))"]
        alone = "*".join(f"ISBLANK({self._cells(column)})" for column in beside)
        unsure = f"*ISERROR(MATCH(ROW({cells}),{{{','.join(map(str, self._unsure))}}},0))" if self._unsure else ""
        return f"ISTEXT({cells})*(1-{named}*{alone}){unsure}"


def _names_file(row: Sequence[Cell], at: int) -> bool:
    """Such a text, with nothing beside it, is left out, because sharing cuts a path down to the file's name."""
    if any(cell not in (None, "") for cell in (*row[max(at - 1, 0) : at], *row[at + 1 : at + 2])):
        return False
    end = re.sub(" +", " ", str(row[at])[-_END:].replace('"', "")).strip(" ")[-5:]
    return end.partition(".")[2][:1].lower() in set(ascii_lowercase)
