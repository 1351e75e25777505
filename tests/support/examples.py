"""Each worksheet function's documented example, for tests that run them all."""

import pytest

from xlfuncs.functions.declare import DECLARATIONS

every_function = pytest.mark.parametrize("d", DECLARATIONS.values(), ids=DECLARATIONS)


def first(result):
    return first(result[0]) if isinstance(result, list | tuple) else result


def documented(d):
    return d.gives if isinstance(d.gives, str) else pytest.approx(d.gives, abs=d.within)


def padded(d):
    return [*d.example, *[None] * (len(d.arguments) - len(d.example))]
