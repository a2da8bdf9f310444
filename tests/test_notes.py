"""Every assumption and warning has a code, and the manual explains each."""

import ast
import json
import re

from jobs import job, tension, write_frames
from manual import page
from meshes import box
from support import ROOT

import fe_fatigue as ff
from fe_fatigue.notes import ADDED_MODEL, Notes


def notes_in_source():
    """Yield the code and the method of every note that the package can give."""
    for path in set((ROOT / "fe_fatigue").rglob("*.py")) - {ROOT / "fe_fatigue" / "notes.py"}:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            method = getattr(getattr(call, "func", None), "attr", "")
            if method in ("warn", "assume", "warn_if"):
                given = [word.value for word in call.keywords if word.arg == "code"]
                assert given, f"{path}, line {call.lineno}: give the note a code"
                yield given[0].value, method


def codes_explained_in(text):
    codes = []
    for line in re.findall(r"^[-|].*", text, re.M):
        entry = re.match(r"- (`[a-z0-9-]+`(?:, `[a-z0-9-]+`)*): \S", line)
        assert entry, f"Write this as '- `code`: Meaning. Remedy.'\n{line}"
        codes += re.findall(r"[a-z0-9-]+", entry[1])
    return codes


def test_manual_explains_every_code_once_and_no_other():
    used = {code for code, _ in notes_in_source()} | {ADDED_MODEL}
    assert sorted(codes_explained_in(page("docs/messages.md"))) == sorted(used)


def test_manual_lists_no_warning_among_the_assumptions():
    _, assumptions = page("docs/messages.md").split("## Assumptions that report a choice")
    warnings = {code for code, method in notes_in_source() if method != "assume"}
    assert not warnings & set(codes_explained_in(assumptions))


def test_decisive_warnings_lead_and_nothing_is_said_twice():
    notes = Notes()
    notes.assume("Taken.", code="a")
    notes.warn("Minor.", code="b")
    notes.warn("Major.", code="c", decisive=True)
    notes.warn("Minor.", code="b")
    notes.warn("From another package.")
    assert [note.code for note in notes] == ["c", "b", ADDED_MODEL, "a"]


def test_details_of_materials_gather_under_one_sentence():
    first, second = Notes(), Notes()
    first.assume("Cut off.", code="a", detail=("A", "200 MPa."))
    for detail in (("B", "90 MPa."), ("C", "200 MPa."), ("A", "200 MPa.")):
        second.assume("Cut off.", code="a", detail=detail)
    first.extend(second)
    assert first.assumptions == ["Cut off. For 'A', 'C': 200 MPa. For 'B': 90 MPa."]


def test_summary_and_report_show_the_codes(tmp_path):
    results = write_frames(tmp_path, box("hexahedron", (1, 1, 1), high=(9, 9, 9)), [tension([950])])
    ff.run(job(results)).write(tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    notes = summary["diagnostics"]
    assert [note["text"] for note in notes] == summary["warnings"] + summary["assumptions"]
    assert ("static-failure", "warning") in [(note["code"], note["severity"]) for note in notes]
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(f">{note['code']}</code>" in report for note in notes)
