"""`riskload read`, and where a reading's cautions go."""

import json
from pathlib import Path

import openpyxl

PAID = "Claim No,Year,Paid\nA1,2020,2000000\nA2,2021,3500000\n"
CAUTION = "column 'Paid' is only a part of each claim"


def test_the_account_is_printed_without_a_price(run):
    Path("claims.csv").write_text(PAID)
    code, output, _ = run("read", "claims.csv", "--terms", "years=2")
    assert code == 0
    assert "The losses total 5,500,000, and the largest is 3,500,000." in output.splitlines()
    assert f"Caution: {CAUTION}" in output
    account = json.loads(run("read", "claims.csv", "--terms", "years=2", "--json")[1])
    assert (account["rows"], account["total"], account["used"]["loss"]) == (2, 5.5e6, "'Paid'")
    assert run("read", "claims.csv")[0] == 1


def test_a_caution_reaches_the_terminal_the_json_and_the_workbook(run):
    Path("claims.csv").write_text(PAID)
    command = "price", "claims.csv", "--terms", "years=2", "--layer", "1m xs 1m"
    assert CAUTION in " ".join(run(*command, "--out", "a.xlsx")[1].split())
    assert CAUTION in json.loads(run(*command, "--json")[1])["cautions"][0]
    assert CAUTION in str(list(openpyxl.load_workbook("a.xlsx", data_only=True).worksheets[0].values))
