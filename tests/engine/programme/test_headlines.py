from string import Formatter

import xlfuncs
from engine.layers.units import OnUnit
from engine.programme.headlines import HEADLINES
from engine.programme.wordings import OnPrice

CLAIMS = [["Year", "Loss"], [1, 7], [2, 12], [3, 30]]


def blanks(text):
    return {name for _, name, *_ in Formatter().parse(text) if name}


def test_each_caution_on_a_price_has_a_short_line_from_its_own_blanks():
    for wording in (*OnPrice, *OnUnit):
        line, _, of_all = HEADLINES[wording.code]
        assert blanks(line) <= blanks(wording.value) | {"whose"}
        assert of_all or len(line.format(**dict.fromkeys(blanks(line), "12.5m"))) <= 56


def test_a_line_stands_beside_the_price_only_if_its_method_has_a_weight():
    def lines(item, method):
        return xlfuncs.PRICE_PROGRAMME(CLAIMS, 10, 40, "years=4", None, 1, f"method={method}", item).split("\n")

    few, free = (
        "Kreps investment: too few years for its safety level",
        "Expected loss: cover above 30 is priced as free",
    )
    assert (few in lines("methods headlines", "PH"), few in lines("price headlines", "PH")) == (True, False)
    assert few in lines("price headlines", "Kreps investment")
    assert lines("price headlines", "PH")[0] == free
    assert "The quote is below the expected loss" in lines("price headlines", "PH")
    assert lines("summary", "PH") == [
        "Technical premium: on the papers' examples of r=0.589. Set your own, or match the market."
    ]
