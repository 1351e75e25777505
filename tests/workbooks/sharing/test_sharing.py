import datetime
import io
import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xlsxwriter

from engine import InputError, Layer
from support import made
from support.sheets import assert_cached_values_are, error_cells, formulas, load, saved
from workbooks.layout.render import render
from workbooks.sharing.formulas import moved
from workbooks.sharing.share import restore, share
from workbooks.templates import programme
from workbooks.xlsx.addresses import Area
from workbooks.xlsx.package import Package
from xlfuncs.addin import actions
from xlfuncs.functions.declare import DECLARATIONS

SENDER = r"C:\Users\pat\AppData\Roaming\Microsoft\Excel\XLSTART\riskload.xlam"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def shared(data):
    return well_formed(made.shared(data))


def restored(data):
    return well_formed(restore(Package(data)).workbook)


@cache
def well_formed(data):
    package = Package(data)
    for part in package.names:
        if part.endswith((".xml", ".rels")):
            ElementTree.fromstring(package.data(part))
    for owner in ("", *package.names):
        assert all(
            to in package.names
            for kind, to in package.relations(owner).values()
            if kind in ("worksheet", "externalLink", "calcChain")
        )
    return data


def users_workbook(first="=OPTION_RATE(A1,A2)", value=0.0318):
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        sheet, look = (
            book.add_worksheet("Pat's & co"),
            book.add_format({"bold": True, "bg_color": "#00FF00", "num_format": "0.0%"}),
        )
        sheet.write_column("A1", [0.053, 0.084, 1, 2])
        sheet.write_formula("B1", first, look, value)
        sheet.write_formula("B2", "=B1*100", None, 3.18)
        sheet.write_formula("B3", '="LAYER_MEAN(" & MY_LAYER_MEAN_NOTE', None, "x")
        sheet.write_formula("B4", "=LOSS_LOGNORMAL(A3,A4)", None, "lognormal(mean=1, cv=2)")
        sheet.write_formula("B5", "=twice", None, 0.0636)
        sheet.write_array_formula("C1:C2", "{=OPTION_RATE(A1,A2,A3:A4)}", None, 0.0318)
        sheet.write_dynamic_array_formula("D1:D2", "=OPTION_RATE(A1,A2,A3:A4)", None, 0.0318)
        sheet.write_row("C2", [0.0449, 0.0449])
        sheet.write_formula("E1", "=SUM(_xlfn.ANCHORARRAY(D1))", None, 0.0767)
        book.define_name("rate", "=OPTION_RATE(0.053,0.084)")
        book.define_name("twice", "=2*rate")
        book.define_name("MY_LAYER_MEAN_NOTE", '="x"')
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": ["Pat's & co", 0, 2, 1, 2]})
        sheet.insert_chart("G1", chart)
        book.add_worksheet("Mine").write("A1", "notes")
    return output.getvalue()


def edited(data, part, old, new):
    package = Package(data)
    assert old in package.text(part)
    package.put(part, package.text(part).replace(old, new))
    return package.to_bytes()


def test_only_our_cells_become_marked_values(office):
    original = users_workbook()
    copy = shared(original)
    assert formulas(copy) == {
        "Pat's & co!B2": "=B1*100",
        "Pat's & co!B3": '="LAYER_MEAN(" & MY_LAYER_MEAN_NOTE',
        "Pat's & co!E1": ("E1", "=SUM(D1:D2)"),
    }
    sheet = load(copy).worksheets[0]
    assert [sheet[cell].value for cell in ("B1", "B4", "B5", "C2")] == [
        0.0318,
        "lognormal(mean=1, cv=2)",
        0.0636,
        0.0449,
    ]
    assert [sheet[cell].fill.fgColor.rgb for cell in ("B1", "C2", "B2")] == ["FFFCE4D6", "FFFCE4D6", "00000000"]
    assert (sheet["B1"].font.b, sheet["B1"].number_format) == (True, "0.0%")
    for part in ("xl/charts/chart1.xml", "xl/worksheets/sheet2.xml"):
        assert Package(copy).data(part) == Package(original).data(part)
    sheets = office.open(copy).sheets()
    assert error_cells(sheets) == []
    assert sheets["Pat's & co"][1][1] == pytest.approx(3.18)


def test_restore_gives_back_the_same_formulas_and_formats():
    original = users_workbook()
    back = restored(shared(original))
    assert formulas(back) == formulas(original)
    assert load(back).sheetnames == load(original).sheetnames
    assert load(back).worksheets[0]["B1"].fill.fgColor.rgb == "FF00FF00"
    assert load(back).worksheets[0]["C2"].fill.patternType is None
    assert re.search(r'<c r="D1"[^>]* cm="1"', Package(back).text("xl/worksheets/sheet1.xml"))
    assert formulas(restored(shared(back))) == formulas(original)


PICTURES_ONLY = (
    f'<metadata xmlns="{MAIN}"><metadataTypes count="1"><metadataType name="XLRICHVALUE"/></metadataTypes>'
    '<futureMetadata name="XLRICHVALUE" count="1"><bk/></futureMetadata>'
    '<valueMetadata count="1"><bk><rc t="1" v="0"/></bk></valueMetadata></metadata>'
)


def outline(element):
    return element.tag, element.attrib, list(map(outline, element))


def test_a_spill_is_restored_after_its_metadata_has_gone():
    copy = saved(load(shared(users_workbook())))
    assert "xl/metadata.xml" not in Package(copy).names
    back, original = Package(restored(copy)), Package(users_workbook())
    assert re.search(r'<c r="D1"[^>]* cm="1"', back.text("xl/worksheets/sheet1.xml"))
    assert ("sheetMetadata", "xl/metadata.xml") in back.relations(back.workbook).values()
    assert back.text("[Content_Types].xml").count("sheetMetadata+xml") == 1
    ours, xlsxwriters = (outline(ElementTree.fromstring(p.data("xl/metadata.xml"))) for p in (back, original))
    assert ours == xlsxwriters


def test_a_spill_is_restored_beside_other_metadata():
    copy = Package(shared(users_workbook()))
    copy.put("xl/metadata.xml", PICTURES_ONLY)
    root = ElementTree.fromstring(Package(restored(copy.to_bytes())).data("xl/metadata.xml"))
    kinds, pictures, spills, of_cells, of_values = root
    assert (kinds.get("count"), [kind.get("name") for kind in kinds]) == ("2", ["XLRICHVALUE", "XLDAPR"])
    assert (pictures.get("name"), spills.get("name")) == ("XLRICHVALUE", "XLDAPR")
    assert (of_cells.tag, of_cells[0][0].get("t"), of_values[0][0].get("t")) == (f"{{{MAIN}}}cellMetadata", "2", "1")


@pytest.mark.parametrize("prefix", [f"'{SENDER}'!", "riskload.xlam!", "_xludf.", "'/Users/pat/riskload.xlam'!"])
def test_another_machines_path_in_front_of_a_name(prefix):
    copy = shared(users_workbook(f"={prefix}OPTION_RATE(A1,A2)"))
    assert not [part for part in Package(copy).names if re.search(rb"Users.pat|xlam", Package(copy).data(part))]
    assert formulas(restored(copy)) == formulas(users_workbook())


def as_excel_saves_it():
    """With links to the add-in and to another workbook, its own folder, shared formulas and a calculation chain."""
    sheet = "xl/worksheets/sheet1.xml"
    data = edited(users_workbook("=[1]!OPTION_RATE(A1,A2)"), sheet, "B1*100", "B1*[2]Rates!A1")
    rows = '<row r="7"><c r="A7"><f t="shared" ref="A7:B7" si="0">[1]!OPTION_RATE($A$1,$A$2,A3)</f><v>1</v></c>'
    rows += '<c r="B7"><f t="shared" si="0"/><v>2</v></c></row>'
    data = edited(data, sheet, "</sheetData>", rows + "</sheetData>")
    links = '<externalReferences><externalReference r:id="a1"/><externalReference r:id="a2"/></externalReferences>'
    folder = r'<mc:AlternateContent xmlns:mc="m"><mc:Choice>'
    folder += r'<x:absPath xmlns:x="x" url="C:\Users\pat\Desktop\"/></mc:Choice></mc:AlternateContent>'
    data = edited(
        edited(data, "xl/workbook.xml", "</sheets>", "</sheets>" + links),
        "xl/workbook.xml",
        "<bookViews>",
        folder + "<bookViews>",
    )
    listed = "".join(
        f'<Relationship Id="a{n}" Type="{RELATIONS}/externalLink" Target="externalLinks/externalLink{n}.xml"/>'
        for n in (1, 2)
    )
    listed += f'<Relationship Id="a3" Type="{RELATIONS}/calcChain" Target="calcChain.xml"/>'
    package = Package(edited(data, "xl/_rels/workbook.xml.rels", "</Relationships>", listed + "</Relationships>"))
    package.put("xl/calcChain.xml", '<calcChain><c r="B1" i="1"/></calcChain>')
    for n, target in ((1, SENDER), (2, r"C:\Users\pat\rates.xlsx")):
        book = f'<externalLink xmlns="{MAIN}" xmlns:r="{RELATIONS}"><externalBook r:id="b"/></externalLink>'
        package.put(f"xl/externalLinks/externalLink{n}.xml", book)
        link = f'<Relationship Id="b" Type="{RELATIONS}/externalLinkPath" Target="file:///{target}"'
        link += ' TargetMode="External"/>'
        package.put(
            f"xl/externalLinks/_rels/externalLink{n}.xml.rels",
            "<Relationships "
            f'xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{link}</Relationships>',
        )
    return package.to_bytes()


def test_a_workbook_laid_out_as_excel_saves_it():
    outcome = share(Package(as_excel_saves_it()), DECLARATIONS)
    package = Package(well_formed(outcome.workbook))
    assert not [part for part in package.names if re.search(rb"Users.pat|xlam|calcChain", package.data(part))]
    assert outcome.notes == ["It still links to the workbook rates.xlsx."]
    back = formulas(restored(outcome.workbook))
    assert [back[f"Pat's & co!{cell}"] for cell in ("B1", "B2", "B7")] == [
        "=OPTION_RATE(A1,A2)",
        "=B1*[1]Rates!A1",
        "=OPTION_RATE($A$1,$A$2,B3)",
    ]


def test_paths_to_loss_files_are_cut_to_their_names():
    data = users_workbook(r'=LAYER_MEAN("C:\Users\pat\elt.csv")')
    outcome = share(Package(edited(data, "xl/sharedStrings.xml", "notes", r"\\server\pat\ylt.csv")), DECLARATIONS)
    assert not [part for part in Package(outcome.workbook).names if b"pat\\" in Package(outcome.workbook).data(part)]
    assert len(outcome.notes) == 2
    assert formulas(restored(outcome.workbook))["Pat's & co!B1"] == '=LAYER_MEAN("elt.csv")'


@pytest.mark.parametrize("program", ["LibreOffice", "openpyxl"])
def test_a_shared_programme_works_with_no_addin_and_survives_another_program(office, template, program):
    copy = shared(template("programme"))
    book = office.open(copy)
    sheets = book.sheets()
    assert error_cells(sheets) == []
    assert sheets["Quote"][5][2] == pytest.approx(
        load(template("programme"), values=True)["Quote"]["C6"].value, rel=1e-9
    )
    assert_cached_values_are(copy, sheets)  # the banner too, which a preview must show
    assert sheets["Quote"][3][1].startswith("This is a shared copy")
    assert book["priced_expected_loss"][4:] == [None] * 4  # a spare layer is blank, and not 0
    back = restored(book.saved() if program == "LibreOffice" else saved(load(copy)))
    live = formulas(copy)
    ours = {
        cell: text for cell, text in formulas(template("programme")).items() if live.get(cell, '=""') == '=""' != text
    }
    assert len(ours) == 24
    assert {cell: formulas(back)[cell] for cell in ours} == ours


@pytest.mark.parametrize(
    "change",
    [
        {"assumed_r": 0.6},
        {"limits": [5e6, 15e6, 30e6]},
        {"reading": "rate=1%"},
        {"assumed_ph_weight": 0.6, "assumed_kreps_1990_weight": 0.4},
        {"match_market": "yes"},
        None,
    ],
)
def test_a_shared_programme_says_when_it_is_stale(office, template, change):
    book = office.open(shared(template("programme")))
    if not change:
        book.write(Area("Losses", 3, 3), [[1.2e6]])
    book.set(**change or {})
    assert book.sheets()["Quote"][3][1].startswith("STALE")
    assert not book["checks_pass"]


def test_dated_claims_do_not_make_a_fresh_copy_stale(office):
    claims = [["Date", "Loss"], [datetime.date(2020, 3, 1), 5], [datetime.datetime(2021, 3, 1, 6), 9]]
    given = programme.Submission("Claims", claims, "years=2", [Layer(1, 5)])
    copy = shared(render(programme.draft(actions.FUNCTIONS, given)))
    assert office.open(copy).sheets()["Quote"][3][1].startswith("This is a shared copy")


def test_a_restored_programme_reprices(host, template):
    back = restored(shared(template("programme")))
    assert_cached_values_are(back, host.open(back).sheets())


def test_a_workbook_that_libreoffice_saved(office):
    original = office.open(users_workbook()).saved()  # with no add-in, so our cells are errors
    with pytest.raises(InputError, match=r"B1 is #NAME\?"):
        shared(original)
    package = Package(original)
    package.put(
        part := "xl/worksheets/sheet1.xml", re.sub(r't="e"(><f.*?</f>)<v>[^<]*</v>', r"\1<v>5</v>", package.text(part))
    )
    package.put(part, re.sub(r't="e"><v>[^<]*</v>', "><v>5</v>", package.text(part)))
    back = formulas(restored(shared(package.to_bytes())))
    assert back["Pat's & co!B1"] == "=OPTION_RATE(A1,A2)"
    assert back["Pat's & co!C1"] == ("C1:C2", "=OPTION_RATE(A1,A2,A3:A4)")


def test_a_missing_or_error_value_is_named_and_nothing_is_written(run):
    Path("error.xlsx").write_bytes(users_workbook(value="#VALUE!"))
    Path("missing.xlsx").write_bytes(saved(load(users_workbook())))
    with xlsxwriter.Workbook("zero.xlsx") as book:
        book.add_worksheet().write("A1", "=OPTION_RATE(0.05,0.1)")
    for name, reason in (
        ("error", "co!B1 is #VALUE!"),
        ("missing", "co!B1 has no saved value"),
        ("zero", "A1 was never calculated"),
    ):
        code, _, message = run("share", f"{name}.xlsx")
        assert code == 1
        assert reason in message
    assert len(list(Path().iterdir())) == 3


def test_restore_keeps_what_the_recipient_typed_and_refuses_moved_cells(office):
    book = load(copy := shared(users_workbook()))
    book.worksheets[0]["B1"] = 0.5
    outcome = restore(Package(saved(book)))
    assert load(outcome.workbook).worksheets[0]["B1"].value == 0.5
    assert "B1 was changed" in outcome.notes[0]
    live = office.open(copy)
    office.ask("insert_row", "Pat's & co", 2)
    with pytest.raises(InputError, match="inserted or deleted"):
        restored(live.saved())
    with pytest.raises(InputError, match="already a shared copy"):
        shared(copy)
    with pytest.raises(InputError, match="nothing to restore"):
        restored(users_workbook())


def test_copying_a_formula_moves_only_its_relative_references():
    formula = "LOG10(A1)+$A1+A$1+SUM(B:C,2:3,'Q1 A1'!Z9)&\"A1\"&Table1[A1]+Sheet1!B2"
    assert moved(formula, 1, 2) == "LOG10(C2)+$A2+C$1+SUM(D:E,3:4,'Q1 A1'!AB10)&\"A1\"&Table1[A1]+Sheet1!D3"
