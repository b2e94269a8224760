"""Tables as CSV, Markdown and LaTeX."""

import csv
import shutil
import subprocess

import pytest
from analysis.made_up import Report, runs_of

from hfsbench.analysis.document import Bold, ReportTable
from hfsbench.analysis.output import formats
from hfsbench.analysis.output.latex import as_latex, latex

NAMES = [
    "hsa_ga_ls",
    "R&D 50%",
    "[red]x",
    "$a_b$",
    "=A1+1",
    "a|b\\c",
    "~^#{}<>",
    "*Müller ą 工厂 λ",
]
TABLE = ReportTable("t", "Title", ["name", "value"], [["=A1+1", Bold(-1.25)], ["a|b *c*", None]])


def test_csv_is_unrounded_and_holds_no_formula():
    rows = list(csv.reader(formats.as_csv(TABLE).splitlines()))
    assert rows == [["name", "value"], ["'=A1+1", "-1.25"], ["a|b *c*", ""]]


def test_markdown_escapes_names_and_marks_the_best():
    assert formats.as_markdown(TABLE).splitlines()[-2:] == [
        "| =A1+1 | **-1.25000** |", r"| a\|b \*c\* | – |",
    ]  # fmt: skip


def test_latex_escapes_names_and_marks_the_best():
    assert latex("hsa_ga_ls R&D 50% a--b") == r"hsa\_ga\_ls R\&D 50\% a-{}-b"
    assert r"=A1+1 & \textbf{$-$1.25000} \\" in as_latex(TABLE)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_table_compiles_with_booktabs_alone_and_fits_the_page(tmp_path):
    names = [*NAMES, *(f"a{n}" for n in range(7))]
    results = {
        name: [[1000.5 + n + i, 1010.25 + n] for i in range(9)] for n, name in enumerate(names)
    }
    tables = [table for name, table in Report(runs_of(results)).tables.items() if name != "runs"]
    tables.append(ReportTable("long", "Long", ["name", "n"], [[name, 1] for name in NAMES * 450]))
    made_up = [["j10c5a2+windows+idle+tariff+speeds", 1]]
    tables.append(ReportTable("added", ",".join(["j10c5a1"] * 30), ["instance", "n"], made_up))
    body = "".join(map(as_latex, tables))
    page = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    # As plain boxes on a page with margins of an inch, so that TeX reports any that is too wide.
    page = page.replace(r"\centerline", r"\mbox").replace("{article}", r"{article}\textwidth=6.5in")
    (tmp_path / "all.tex").write_text(page, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert "Overfull \\hbox" not in done.stdout
    assert "too large" not in done.stdout
