import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from hastype.render.problems import width

GALLERY = Path(__file__).parents[2] / "examples" / "gallery"
LET = (
    "let id = λx. x in let twice = λf. λx. f (f x) in let k = λa. λb. a in "
    "(twice id 1, k (twice (λn. n + 1) 2) (id true))"
)
RECORD = "{a = unit, b = unit, c = λx : Top. x, d = unit, e = {f = unit}, g = unit, h = unit}"
QUESTIONS = {
    "let": ["-e", LET],
    "grammar": ["-e", f"(λr : {{a : Top}}. r.a) {RECORD}", "--system", GALLERY / "subtyping.rules"],
    "system-f": ["-e", "Λa. Λb. λf:a → b. λg:b → a. λx:a. g (f (g (f x)))", "--system", "system-f"],
    "evaluation": ["--statement", "(λf. λx. f (f x)) (λn. (λm. m + m) n + 1) 20 ⇓ _"],
}


@pytest.mark.parametrize("columns", [40, 60, 80, 120])
@pytest.mark.parametrize("name", QUESTIONS)
def test_text_fits_and_checks(cli, tmp_path, name, columns):
    drawn = cli("derive", *QUESTIONS[name], "--width", columns).out
    assert max(map(width, drawn.splitlines())) <= columns
    (tmp_path / "work.txt").write_text(drawn, encoding="utf-8")
    checked = cli("derive", "--check", tmp_path / "work.txt", *QUESTIONS[name])
    assert checked.out == "every step is right\n", checked.err


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ["derive", "-e", LET],
        ["derive", "-e", LET, "--width", "10cm"],
        ["derive", *QUESTIONS["grammar"]],
        ["trace", "-e", LET],
        ["rules", "f-omega"],
        ["rules", GALLERY / "java.rules"],
    ],
)
def test_latex_fits_the_page(cli, need, tmp_path, arguments):
    page = cli(*arguments, "--format", "latex").out
    (tmp_path / "page.tex").write_text(page, encoding="ascii")
    command = [need("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert (done.returncode, re.findall("Overfull.*", done.stdout)) == (0, [])
    if arguments == ["derive", "-e", LET]:
        assert ("a4paper" in page, "(1 page," in done.stdout) == (True, True)


@pytest.mark.parametrize(("options", "pixels"), [([], 1280), (["--width", "500"], 500)])
def test_svg_fits(cli, options, pixels):
    picture = ElementTree.fromstring(cli("derive", "-e", LET, "--format", "svg", *options).out)
    assert int(picture.get("width")) <= pixels


@pytest.mark.slow
def test_html_fits_a_window(cli, need, tmp_path):
    probe = (
        "<script>const pane = document.querySelector('.hastype');"
        "document.title = `overflow ${pane.scrollWidth - pane.clientWidth}.`</script>"
    )
    page = tmp_path / "page.html"
    page.write_text(cli("derive", "-e", LET, "--format", "html").out + probe, encoding="utf-8")
    flags = ["--headless", "--no-sandbox", "--window-size=1280,800", "--dump-dom"]
    command = [need("chromium"), *flags, f"--user-data-dir={tmp_path / 'user'}", page.as_uri()]
    assert b"<title>overflow 0." in subprocess.run(command, capture_output=True, timeout=120).stdout


@pytest.mark.parametrize("algorithm", ["w", "wand", "constraints", "search"])
def test_a_trace_fits_and_keeps_its_words(cli, algorithm):
    narrow, wide = (
        cli("trace", "-e", LET, "--algorithm", algorithm, "--width", columns).out
        for columns in (50, 2000)
    )
    assert max(map(width, narrow.splitlines())) <= 50
    assert narrow.split() == wide.split()


@pytest.mark.parametrize(
    ("arguments", "code", "has", "lacks"),
    [
        ("derive -e λx.x --format latex --fragment", 0, r"\vdash \lambda x.\ x", "document"),
        ("derive -e λx.x --format html --fragment", 0, "<figure>", "<body>"),
        ("derive -e λx.x --fragment", 2, "goes with --format latex", "⊢"),
        ("derive -e λx.x --width 3", 2, "from 20 to", "⊢"),
        ("derive -e λx.x --width wide", 2, "takes a number", "⊢"),
        ("rules hm --format latex", 0, r"\subsection*{Grammar}", "U+"),
        ("rules hm --format latex --only T-Let*,T-Var", 0, "T-LetRec", "T-Abs"),
        ("rules hm --only T-Abs", 0, "T-Abs", "T-App"),
        ("rules hm --only T-Asb", 2, "did you mean `T-Abs`", "⊢"),
    ],
)
def test_options(cli, arguments, code, has, lacks):
    result = cli(*arguments.split())
    said = result.out + result.err
    assert (result.code, has in said, lacks in said) == (code, True, False), said
