"""The built add-in: read back, analysed, installed, and run as far as an interpreter allows."""

import os
import re
import shlex
import subprocess
import sys
import venv
from dataclasses import replace
from importlib import resources
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.vba import Excel, read_modules
from workbooks.xlsx.package import Package
from xlfuncs.addin import build, install, vba_source
from xlfuncs.addin.installation import Installation, this_installation
from xlfuncs.functions.declare import DECLARATIONS

WINDOWS = Installation("C:\\Users\\Zo\u00eb & O'Neil\\python.exe", "C:\\Users\\Zo\u00eb & O'Neil", "0.37.8")
VALUE, NOT_AVAILABLE = "Error 2015", "Error 2042"
BRIDGE = "xlfuncs.addin.bridge"


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    (path := tmp_path_factory.mktemp("addin") / "riskload.xlam").write_bytes(build.build_addin(WINDOWS))
    return path


@pytest.fixture(scope="module")
def modules(addin):
    return read_modules(addin)


@pytest.fixture
def excel(modules):
    return Excel(modules)


def test_an_independent_reader_finds_every_module_and_analysis_finds_no_fault(addin, modules):
    for name, source in vba_source.modules(WINDOWS).items():
        assert modules[name].endswith(source)
        assert source.isascii()
        assert max(map(len, source.splitlines())) < 1024  # VBA's own limits
        assert not re.search(r"(.* _\n){25}", source)
    found = pytest.importorskip("pyvbaanalysis").analyze_office_file(addin)
    assert [problem for problems in found.values() for problem in problems] == []


def test_libreoffice_basic_compiles_every_module(office, template):
    def probed(source):
        return f"Option VBASupport 1\n{source}\nPublic Function Probe()\nProbe = 1\nEnd Function\n"

    sources = vba_source.modules(WINDOWS)
    sources["Unclosed"] = sources["Books"].replace("End If", "", 1)
    office.open(template("marginal-surplus"))
    assert office.ask("compile_basic", {name: probed(source) for name, source in sources.items()}) == ["Unclosed"]


def test_every_ribbon_callback_exists(addin, modules):
    package = Package(addin.read_bytes())
    (part,) = (to for kind, to in package.relations("").values() if kind == "extensibility")
    controls = [
        element.attrib for element in ElementTree.fromstring(package.data(part)).iter() if "id" in element.attrib
    ]
    assert len({control["id"] for control in controls}) == len(controls)
    assert {"Goal Seek", "Solve Fund", "Simulate", "New from Template", "Import Losses", "Share", "Help"} <= {
        c["label"] for c in controls
    }
    named = {control["onAction"] for control in controls if "onAction" in control}
    assert named == {
        f"Ribbon.{name}" for name in re.findall(r"Public Sub (\w+)\(control As Object\)", modules["Ribbon"])
    }


def test_the_dll_is_declared_as_xlwings_declares_it(modules):
    def shape(source):
        declared = re.search(r'Function XLPyDLLActivateAuto Lib "xlwings64-[^"]*\.dll" \((.*)\) As Long', source)[1]
        return re.findall(r"(ByRef|ByVal) \w+ As (\w+)", declared)

    theirs = (resources.files("xlwings") / "xlwings_custom_addin.bas").read_text("latin-1")
    assert shape(modules["Bridge"]) == shape(theirs)
    assert f"xlwings64-{this_installation().xlwings_version}.dll" in theirs


def test_no_workbook_and_no_file_beside_it_chooses_what_runs(excel, modules, tmp_path):
    assert not re.search(
        r"GetConfig|\.conf|PYTHONPATH|Environ|Shell|cmd\.exe|\.Path\b|\.Exec|\.Eval", "".join(modules.values())
    )
    excel.run(
        'ActiveSheet.Name = "xlwings.conf": Range("A1:B1").Value = Array("INTERPRETER", "other"): Reply = 1',
        "OPTION_RATE(1, 2)",
    )
    command = f'"{WINDOWS.python}" -E -P -c "from {BRIDGE} import serve; serve(\'$(CLSID)\')"'
    load, start, _ = excel.trail()
    assert re.fullmatch(re.escape(f"load {WINDOWS.dll_folder}\\xlwings") + r"(32|64)-0\.37\.8\.dll", load)
    assert start == f"start {command}"
    for name in ("xlfuncs", "xlwings", "numpy"):
        (tmp_path / f"{name}.py").write_text("print('the wrong module')")
    words = shlex.split(replace(WINDOWS, python=Path(sys.executable).as_posix()).server_command)
    words[-1] = words[-1].replace("serve('$(CLSID)')", "print(serve.__name__)")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    started = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert started.stdout == "serve\n", started.stderr


def test_every_wrapper_sends_its_arguments_in_order(excel):
    for d in DECLARATIONS.values():
        required = [str(n) for n, argument in enumerate(d.arguments) if not argument.optional]
        assert excel.run("Reply = 7", f"{d.name}({', '.join(required)})") == 7
        assert excel.calls() == [
            f"{BRIDGE}.{d.name}[{','.join(required + ['blank'] * (len(d.arguments) - len(required)))}]"
        ]


def test_ranges_go_as_their_values(excel):
    excel.run(
        'Range("A1").Value = 0.123456: Range("A3").Value = CVErr(2042)',
        'OPTION_RATE(Range("A1"), Range("A1:A3"), Range("A1,A3"))',
    )
    assert excel.calls() == [f"{BRIDGE}.OPTION_RATE[0.123456,[0.123456,blank,{NOT_AVAILABLE}],Error 2023]"]


def test_dates_stay_dates_and_a_whole_column_is_cut(excel):
    excel.run('Range("A1").Value = 0.123456: Range("A2").Value = DateSerial(2026, 1, 2)')
    excel.run('Range("A1").NumberFormat = "$0.00": Range("A2").NumberFormat = "yyyy-mm-dd"')
    assert excel.run("", 'TypeName(Plain(Range("A2")))') == "Date"
    assert excel.run('Dim v: v = Plain(Range("A:A"))', 'UBound(v, 1) & " " & v(1, 1) & " " & TypeName(v(2, 1))') == (
        "2 0.123456 Date"
    )


def test_an_argument_whose_blank_has_a_meaning_may_be_skipped(excel):
    excel.run("Reply = 7", "KREPS_RISKLOAD(1, 2, , 4, 5, 6)")
    assert excel.calls() == [f"{BRIDGE}.KREPS_RISKLOAD[1,2,blank,4,5,6,blank,blank,blank]"]


def test_a_long_text_is_cut_only_in_an_array(excel):
    assert excel.run('Reply = Array(1, String(400, "x"))', "KNEUER_ROL(1)(1)") == "x" * 252 + "..."
    assert excel.run('Reply = String(400, "x")', "KNEUER_ROL(1)") == "x" * 400


def test_a_refusal_is_a_real_error_with_a_reason_to_read(excel):
    why = 'RISKLOAD_WHY(Range("C1"))'
    excel.run('Range("C1").Formula = "=1/0": Range("C2").Formula = "=C1": Reply = "#VALUE! loss_sd must be 0 or more"')
    assert excel.run("", "CStr(OPTION_RATE(1, 2))") == VALUE
    assert excel.run("", why) == "loss_sd must be 0 or more"
    assert excel.run("", 'RISKLOAD_WHY(Range("C2"))').endswith("!C1: loss_sd must be 0 or more")
    assert excel.run("", 'RISKLOAD_WHY(Range("C3"))') == ""
    excel.run('Range("C1").Select: OnWhy Nothing')
    assert excel.app.dialogs[-1][1] == "loss_sd must be 0 or more"
    excel.run('Reply = "#VALUE! loss holds the error #VALUE!"', "CStr(LAYER_MEAN(1))")
    assert excel.run("", why) == "loss holds the error #VALUE!; before that, loss_sd must be 0 or more"
    assert excel.run('Range("C1").Formula = "=2/0"', why).startswith("riskload has not refused this cell")


def test_a_gap_in_a_table_is_a_real_na(excel):
    table = 'Dim t(0 To 1, 0 To 1): t(0, 0) = "ROE": t(0, 1) = "#N/A no capital": t(1, 0) = "x": t(1, 1) = 2: Reply = t'
    assert excel.run(table, "Flat(KNEUER_ROL(1))") == f"[ROE,x,{NOT_AVAILABLE},2]"
    assert excel.run('Reply = Array(1, "#N/A none")', "Flat(KNEUER_ROL(1))") == f"[1,{NOT_AVAILABLE}]"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("DllLoads = False", ".dll could not be loaded"),
        ("PythonStarts = False", "(Python did not start: No such file.)"),
        ('Fault = "ImportError: numpy" & vbCrLf & "  File x" & vbLf', "(ImportError: numpy)"),
        (
            'Fault = "Traceback (most recent call last):" & vbCrLf & "  File" & vbLf & "ImportError: numpy" & vbLf',
            "(ImportError: numpy)",
        ),
    ],
)
def test_a_broken_installation_never_shows_a_traceback(excel, fault, cause):
    assert excel.run(f'Range("C1").Formula = "=1/0": {fault}', "CStr(OPTION_RATE(1, 2))") == VALUE
    reason = excel.run("", 'RISKLOAD_WHY(Range("C1"))')
    assert cause in reason
    assert "riskload doctor" in reason
    assert "Traceback" not in reason


def test_a_colleagues_links_are_repointed_and_no_others(excel):
    links = [
        "D:\\Them\\RiskLoad.xlam",
        "C:\\Here\\riskload.xlam",
        "D:\\rates.xlsx",
        "D:\\not-riskload.xlam",
        "https://x/riskload.xlam",
    ]
    excel.run(f"StoredLinks = Array({', '.join(map(vba_source.literal, links))}): Adopt ActiveWorkbook")
    assert excel.trail() == [f"{links[n]} -> {links[1]}" for n in (0, 4)]
    excel.run("StoredLinks = Empty: Adopt ActiveWorkbook")
    assert (excel.trail(), excel.app.dialogs) == ([], [])


def test_the_function_wizard_is_given_every_description(excel):
    excel.run("DescribeFunctions")
    described = excel.trail()
    assert described[:-1] == [
        "~".join([d.name, d.category, d.description, *(a.arg.help for a in d.arguments)]) for d in DECLARATIONS.values()
    ]
    assert described[-1].startswith("RISKLOAD_WHY")


@pytest.mark.parametrize(
    ("button", "answers", "expected"),
    [
        ("OnGoalSeek", 'Range("B2"), 5, Range("A1")', ["[goal_seek,Book1,[Sheet1,$B$2,5,Sheet1,$A$1,False]]"]),
        ("OnGoalSeek", 'Range("B2"), False', []),
        ("OnGoalSeek", "False", []),
        ("OnSolveFund", "", ["[solve_fund,Book1,[]]"]),
        ("OnSimulate", '2048, "1%"', ["[simulate,Book1,[2048,1%]]"]),
        ("OnImport", '"a.csv"', ["[import_losses,Book1,[a.csv,,False]]"]),
        ("OnTemplate", '3, "new.xlsx"', ["[new_template,Book1,[kreps-fund,new.xlsx,3]]", "open new.xlsx"]),
        ("OnShare", '"out.xlsx"', ["[snapshot_name,Book1,[.xlsx]]", "copy done", "[share,Book1,[done,out.xlsx]]"]),
        ("OnLive", '"out.xlsx"', ["[snapshot_name,Book1,[.xlsx]]", "copy done", "[live,Book1,[done,out.xlsx]]"]),
        ("OnOffer", '"out.xlsx"', ["[snapshot_name,Book1,[.xlsx]]", "copy done", "[offer,Book1,[done,out.xlsx]]"]),
        ("OnRestore", "False", []),
        ("OnFund", "False", []),
        (
            "OnFund",
            '"2", "out.xlsx"',
            ["[snapshot_name,Book1,[.xlsx]]", "copy done", "[fund,Book1,[done,out.xlsx,2]]", "open out.xlsx"],
        ),
        ("OnHelp", "", ["[write_help,Book1,[]]", "open done"]),
    ],
)
def test_each_button_asks_and_then_calls_its_macro(excel, button, answers, expected):
    excel.run(f'Dim c As New Server: c.Tag = "kreps-fund": Reply = "done": Answers = Array({answers}): {button} c')
    assert [step.removeprefix(f"{BRIDGE}.run_macro") for step in excel.calls()] == expected


@pytest.mark.parametrize(("answer", "count"), [(7, 0), (6, 1)])
def test_goal_seek_asks_before_replacing_a_formula(excel, answer, count):
    excel.app.answer_dialogs(answer)
    excel.run(
        'Range("A1").Formula = "=1": Reply = "done": Answers = Array(Range("B2"), 5, Range("A1")): OnGoalSeek Nothing'
    )
    assert [step[-6:] for step in excel.calls()] == ["True]]"] * count


def test_any_text_stays_one_vba_string(excel):
    text = 'a" & Quit & "\r\n\u4e2d' + "x" * 700
    assert excel.run("", vba_source.literal(text)) == text


@pytest.fixture
def windows(monkeypatch, tmp_path):
    """An installation with its DLLs, and Excel's start-up folder under a temporary profile."""
    if sys.platform == "win32":
        pytest.skip("these DLLs are stand-ins, and tests/windows uses the real one")
    now = Installation(sys.executable, str(tmp_path), "1.0")
    for bits in (32, 64):
        (tmp_path / f"xlwings{bits}-1.0.dll").touch()
    monkeypatch.setattr(install, "this_installation", lambda: now)
    monkeypatch.setattr(install, "_ON_WINDOWS", True)
    monkeypatch.setenv("APPDATA", str(tmp_path / "profile"))
    return now


def test_install_doctor_and_uninstall(run, windows, tmp_path):
    path = tmp_path / "profile/Microsoft/Excel/XLSTART/riskload.xlam"
    assert run("doctor")[0] == 1
    assert [run(command)[0] for command in ("install", "install", "doctor")] == [0, 0, 0]
    assert build.read_stamp(path)[0] == windows
    assert run("uninstall")[0] == 0
    assert list(path.parent.iterdir()) == []
    path.write_text("someone else's")
    assert [run(command)[0] for command in ("install", "uninstall", "doctor")] == [1, 1, 1]
    assert path.read_text() == "someone else's"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"python": "gone/python.exe"}, "Python has moved"),
        ({"python": __file__}, "another Python"),
        ({"xlwings_version": "0.9"}, "xlwings was 0.9"),
        ({"dll_folder": "gone"}, "DLL is missing"),
        ({}, "stale"),
    ],
)
def test_doctor_names_each_fault_and_its_cure(run, windows, monkeypatch, change, words):
    with monkeypatch.context() as earlier:
        if not change:
            earlier.delitem(DECLARATIONS, "TRANSFORM")
            data = build.build_addin(windows)
    Path("riskload.xlam").write_bytes(build.build_addin(replace(windows, **change)) if change else data)
    code, output, _ = run("doctor", "--to", ".")
    assert (code, output.count("riskload install")) == (1, 1)
    assert words in output


@pytest.mark.skipif(sys.platform == "win32", reason="tests/windows has this, through the DLL")
def test_doctor_starts_python_as_excel_would(tmp_path):
    venv.create(tmp_path)  # a Python that has no riskload
    (fault,) = install._start_up_faults(str(tmp_path / "bin" / "python"))
    assert "No module named 'xlfuncs'" in fault


def test_the_microsoft_stores_python_is_refused(run, windows, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", "C:\\WindowsApps\\PythonSoftwareFoundation.Python.3.12_x64")
    assert "python.org" in run("install")[2]


def test_elsewhere_the_addin_is_only_built(run, monkeypatch):
    monkeypatch.setattr(install, "_ON_WINDOWS", False)
    assert "only in Excel for Windows" in run("install")[2]
    assert run("install", "--to", "a/b")[0] == 0
    assert build.read_stamp(Path("a/b/riskload.xlam"))[0].python == sys.executable
