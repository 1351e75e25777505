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
_SPACE = 32
_UNSURE = re.compile("[\ud800-\udfff\U00010000-\U0010ffff]")
"""Programs differ on whether such a character is one letter or two."""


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
        self._is_sure = not _UNSURE.search("".join(texts.values()))
        self._last = max(texts, default=0) * self._is_sure
        self._letters = self._last and min(max(map(len, texts.values())), _MOST_LETTERS // self._last, LAST_COLUMN)
        counted = {n: text for n, text in texts.items() if at or not _names_file(rows[n - 1])}
        self.total = self._last and self._total(counted)

    def _total(self, texts: dict[int, str]) -> int:
        rows, places = np.array(list(texts), dtype=np.int64), np.arange(1, self._letters + 1)
        padded = np.array([text.ljust(self._letters) for text in texts.values()], dtype=f"U{self._letters}")
        codes = padded.view(np.uint32).astype(np.int64).reshape(-1, self._letters) - _SPACE
        total = int((codes * (np.outer(rows, places) * _STEP % _WEIGHTS + 1)).sum())
        return (total + sum(row * len(text) for row, text in texts.items())) % _MODULUS

    def _cells(self, column: int = 0) -> str:
        """Down to its last text, so that a column of numbers costs only its heading."""
        table, n = f"{self.word}_table", column or self.number
        return f"INDEX({table},1,{n}):INDEX({table},{{{self.word}_last}},{n})"

    def last(self) -> Cell:
        whole = f"INDEX({self.word}_table,0,{self.number})"
        last = f"=IF({self.number}>COLUMNS({self.word}_table),0,SUMPRODUCT(MAX(ISTEXT({whole})*ROW({whole}))))"
        return Formula(last, [[self._last]]) if self._is_sure else 0

    def _if_any(self, formula: str, value: int) -> Formula:
        return Formula(f"=IF({{{self.word}_last}}=0,0,IFERROR({formula},0))", [[value]])

    def letters(self) -> Formula:
        longest = f"SUMPRODUCT(MAX(ISTEXT({self._cells()})*LEN({self._cells()})))"
        return self._if_any(f"MIN({longest},INT({_MOST_LETTERS}/{{{self.word}_last}}),{LAST_COLUMN})", self._letters)

    def checksum(self) -> Formula:
        cells, counted = self._cells(), f"ISTEXT({self._cells()})"
        if self.number == 1:
            end = f'RIGHT(SUBSTITUTE({cells},"""",""),5)&"..."'
            letter = f'ISNUMBER(FIND(LOWER(MID({end},FIND(".",{end})+1,1)),"{ascii_lowercase}"))'
            counted += f"*(1-{letter}*ISBLANK({self._cells(2)}))"
        places = f"COLUMN(INDEX($1:$1,1,1):INDEX($1:$1,1,{{{self.word}_letters}}))"
        codes = f'(_xlfn.UNICODE(MID({cells},{places},1)&" ")-{_SPACE})'
        each = f"SUMPRODUCT({counted}*{codes}*(MOD(ROW({cells})*{places}*{_STEP},{_WEIGHTS})+1))"
        return self._if_any(f"MOD({each}+SUMPRODUCT({counted}*LEN({cells})*ROW({cells})),{_MODULUS})", self.total)


def _names_file(row: Sequence[Cell]) -> bool:
    """Such a text is left out, because sharing cuts a path down to the file's name."""
    after_dot = str(row[0]).replace('"', "")[-5:].partition(".")[2][:1].lower()
    return after_dot in set(ascii_lowercase) and (len(row) < 2 or row[1] in (None, ""))
