"""Small tables written as text, and what the reader makes of them."""

import re

import engine
from engine import InputError
from workbooks.tables.sources import build_loss, split_terms


def rows_of(text):
    """As a sheet delivers them. A slash between spaces ends a row, and an amount may end in m."""

    def cell(word):
        if re.fullmatch(r"-?[\d.]+m?", word) and word.count(".") < 2:
            return round(float(word[:-1]) * 1e6) if word.endswith("m") else float(word)
        return word or None

    return [[cell(word.strip()) for word in line.split(",")] for line in text.split(" / ")]


def reading(source, terms=""):
    return build_loss(rows_of(source) if isinstance(source, str) else source, split_terms(terms)[1])


def in_layer(source, terms=""):
    """The expected loss to 3m xs 1m, in millions."""
    return engine.layer_mean(reading(source, terms).loss, 1e6, 3e6) / 1e6


def refusal(source, terms=""):
    try:
        reading(source, terms)
    except InputError as error:
        return str(error)
    raise AssertionError("the table was read")
