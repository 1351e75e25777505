import pytest

from support import printed


@pytest.mark.parametrize("section", printed.SECTIONS)
def test_every_worked_figure(section):
    rows = printed.SECTIONS[section]()
    assert rows
    assert {row.label: printed.misses(row) for row in rows if printed.misses(row)} == {}
