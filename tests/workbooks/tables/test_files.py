"""What only a file can be: an older workbook, a zip, formulas with no values, and ids too long for a number."""

import struct
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import engine
import xlfuncs
from support.tables import in_layer, reading, refusal, rows_of
from workbooks.tables.export import export
from workbooks.tables.formats import text_rows

CLAIMS = "Year,Loss\n2020,2000000\n2021,3000000\n"
FILES = Path(__file__).parent / "files"


def zipped(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for place, row in enumerate(rows_of(table)):
                sheet.write_row(place, 0, row)
    return path


def binary_workbook(path, rows, flags=0):
    """An .xlsb with only the records that a reader needs. `rows` has each row's cells by column, by its place."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        return record(kind, struct.pack("<II", column, 0) + body)

    data = b"".join(
        record(0, struct.pack("<IIHBBBI", n, 0, 300, 0, flags, 0, 0)) + b"".join(cell(*c) for c in row.items())
        for n, row in rows.items()
    )
    link = '<Relationships><Relationship Id="rId1" Type="x/worksheet" Target="worksheets/sheet1.bin"/></Relationships>'
    book = record(131) + record(143) + record(156, bytes(8) + text("rId1") + text("Data")) + record(144)
    parts = {
        "xl/workbook.bin": book + record(157, bytes(26)) + record(132),
        "xl/_rels/workbook.bin.rels": link,
        "xl/worksheets/sheet1.bin": record(129) + record(148, bytes(16)) + record(145) + data + record(146),
    }
    return zipped(path, parts)


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_older_and_open_workbooks(kind):
    read = reading(FILES / f"plain.{kind}", "years=2")
    assert (read.account.sheet, read.account.other_sheets, read.cautions) == ("Claims", ["Notes"], ())
    assert in_layer(FILES / f"plain.{kind}", "years=2") == 1.5
    (caution,) = reading(FILES / f"filtered.{kind}", "years=2").cautions
    assert "has error cells, which were read as blanks, and hidden rows" in caution


def test_a_binary_workbook(tmp_path):
    rows = dict(enumerate(dict(enumerate(row)) for row in rows_of("Year,Loss / 2020,2m / 2021,3m")))
    path = binary_workbook(tmp_path / "a.xlsb", rows)
    assert (in_layer(path, "years=2"), reading(path, "years=2").cautions) == (1.5, ())
    assert "hidden rows" in reading(binary_workbook(path, rows, flags=0x10), "years=2").cautions[0]
    assert "stray cells" in refusal(binary_workbook(path, rows | {10**6: {16_000: 1}}), "years=2")


def test_a_damaged_or_locked_workbook(tmp_path):
    (path := tmp_path / "a.xls").write_bytes((FILES / "plain.xls").read_bytes()[:700])
    assert "has a password, or is damaged" in refusal(path)


def test_a_zip_file_with_one_table(tmp_path):
    path, book = tmp_path / "a.zip", workbook(tmp_path / "b.xlsx", Data="Year,Loss / 2020,2m / 2021,3m").read_bytes()
    for table in ({"pack/claims.csv": CLAIMS}, {"claims.xlsx": book}):
        zipped(path, table | {"readme.txt": "Hello", "slip.pdf": "x", "__MACOSX/._claims.csv": "x"})
        assert in_layer(path, "years=2") == 1.5
    assert "several tables, 'a.csv', 'b.csv'" in refusal(zipped(path, {"a.csv": CLAIMS, "b.csv": CLAIMS}))
    assert "no CSV file or workbook" in refusal(zipped(path, {"slip.pdf": "x"}))
    assert "not an .xlsx" in refusal(
        zipped(tmp_path / "c.zip", {"a.csv": zipped(path, {"a.csv": CLAIMS}).read_bytes()})
    )
    path.write_bytes(path.read_bytes()[:-30])
    assert "damaged" in refusal(path)


def test_formulas_that_a_program_saved_as_0(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Data="Year,Paid,O/S,Incurred / 2020,1m,1m,=B2+C2 / 2021,1m,2m,=B3+C3")
    assert "never calculated: open the file in Excel" in refusal(path, "years=2, loss=Incurred")
    assert in_layer(path, "years=2, loss=Paid+O/S") == 1.5
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "Loss")
        for cell, value in (("A2", 0), ("A3", 3e6)):
            sheet.write_formula(cell, f"={value}", None, value)
    assert in_layer(path) == 1


@pytest.mark.parametrize("as_if_large", [False, True])
@pytest.mark.parametrize(
    "ids",
    [("20200000000000001", "20200000000000002", other) for other in ("7", "", "9" * 25)] + [("2020.1", "2020.10", "7")],
)
def test_an_id_is_text_however_long(tmp_path, monkeypatch, ids, as_if_large):
    monkeypatch.setattr(text_rows, "_AT_ONCE_BYTES", range(10**6 * as_if_large))
    rows = zip((*ids, ids[0]), (1_500_000, 1_800_000, 2_400_000, 100_000), strict=True)
    (path := tmp_path / "a.csv").write_text("Year,Claim No,Loss\n" + "".join(f"2020,{n},{loss}\n" for n, loss in rows))
    assert in_layer(path, "years=1") == pytest.approx(0.6 + 0.8 + 1.4)
    assert in_layer(export(path, {}).rows, "years=1") == pytest.approx(2.8)


@pytest.mark.parametrize("late", ["", "3,5\n", '3,5,"a,b"\n', "3,5,a,\n"])
def test_a_long_row_is_refused_whatever_else_changes_the_count_of_separators(tmp_path, monkeypatch, late):
    monkeypatch.setattr(text_rows, "_AT_ONCE_BYTES", range(10**6))
    text = "Year,Loss,Note\n" + "1,2,a\n" * 6000 + late
    (path := tmp_path / "a.csv").write_text(text)
    assert text_rows.at_once(path, text_rows.Layout(",", 3, "."))[1].numbers.sum() == 12_000 + 5 * bool(late)
    path.write_text(text + "4,1,200,a\n")
    assert f"row {6002 + bool(late):,} has more cells" in refusal(path, "years=4")


@pytest.mark.parametrize("in_order", [False, True])
def test_events_are_added_up_across_the_blocks_of_a_long_table(tmp_path, in_order):
    generator, count = np.random.default_rng(2), 60_000
    years = generator.choice([1, 2, 5, *range(9, 40)], count, p=[0.01, 0.6, 0.08, *[0.01] * 31])
    table = pd.DataFrame({"Year": np.sort(years) if in_order else years, "Event": generator.integers(1, 10**5, count)})
    table["Loss"] = generator.integers(1, 2 * 10**6, count)
    table.to_csv(path := tmp_path / "a.csv", index=False)
    events, loss = table.groupby(["Year", "Event"]).Loss.sum(), reading(path, "years=40").loss
    by_year = (events - 1e6).clip(0, 3e6).groupby("Year").sum()
    assert loss.year_totals(1e6, 3e6) == pytest.approx(by_year.to_numpy())
    for top in (2e6, 2.5e6, 1.99e6, events.max()):
        assert engine.exhaust_probability(loss, 1e6, top - 1e6) == (events.groupby("Year").max() >= top).sum() / 40


def test_long_ids_in_parquet_and_in_where(tmp_path):
    ids = pd.array([20200000000000001, 20200000000000002, None], dtype="Int64")
    pd.DataFrame({"Year": 2020, "Event": ids, "Loss": [1.5e6, 1.8e6, 2.4e6]}).to_parquet(path := tmp_path / "a.parquet")
    assert in_layer(path, "years=1") == pytest.approx(2.7)
    assert in_layer(path, "years=1, where=Event:20200000000000002") == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("text", "terms", "expected"),
    [
        ('Year,Event,Loss\n2020,E1,1000000\n",",2000000\n2021,E2,1000000\n2021,",1000000\n', "years=2", 1.5),
        ("2020.0,2.021E+03\n2000000,3000000\n", "years=2", 1.5),
        ("Large losses;;\n2020;2021;2022\n2500000;1200000;\n1600000;;\n", "years=4", 0.575),
        ("Incurred,,,\nClaim,Year,12,24\na1,2020,1000000,2000000\nb1,2021,3000000,\n", "years=2", 1.5),
        ("Claim,Year,12,24\na1,2020,1000000,2000000\nb1,2021,3000000,\n", "years=2, loss=latest", 1.5),
    ],
)
def test_a_file_reads_the_same_once_copied_to_a_sheet(tmp_path, text, terms, expected):
    (path := tmp_path / "a.csv").write_text(text)
    copied = export(path, dict(term.split("=") for term in terms.split(", ")))
    again = ", ".join(f"{word}={value}" for word, value in copied.options.items())
    assert [in_layer(path, terms), in_layer(copied.rows, again)] == pytest.approx([expected] * 2)


def test_only_a_sheet_that_suits_is_taken_or_suggested_for_the_history(tmp_path):
    claims = "Claim No,Year,Premium,Loss / A1,2020,900,2m / A2,2021,800,3m"

    def burn(income, terms="", item="refusal"):
        path = str(workbook(tmp_path / "a.xlsx", Slip="Type,XL / EPI,9m", Claims=claims, Income=income))
        return xlfuncs.BURNING_COST(path, path, 1e6, 3e6, f"sheet=Claims, next_premium=9m, {terms}", item)

    assert burn("Year,GNPI / 2020,9m / 2021,11m", item="loss cost") == 0.15
    assert "such as premium=Beitrag" in burn("Year,Beitrag / 2020,9m / 2021,11m")
    assert burn("Year,Beitrag / 2020,9m / 2021,11m", "premium=Beitrag", "loss cost") == 0.15
    assert burn("Prepared by,Jo").endswith("add history_sheet= to the terms")
