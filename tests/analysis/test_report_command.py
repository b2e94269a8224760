"""``hfsbench report`` on folders, its tables in Python, and the end of a sweep."""

import csv
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from analysis.made_up import run, runs_of, saved

from hfsbench.analysis.curves import Curves
from hfsbench.analysis.document import ReportTable, Section
from hfsbench.analysis.output.writer import write_report
from hfsbench.analysis.report import ReportOptions, compose, report_tables
from hfsbench.analysis.run_set import make_run_set
from hfsbench.cli.summary import print_next_steps, print_summary
from hfsbench.records.folder import find_runs
from hfsbench.records.store import Tracking

pytestmark = pytest.mark.slow

QUICK = ["budget.evaluations=200", "tracking=none", "hydra.sweep.dir=sweep", "-m"]
SWEEP = ["algo=random,abc", "instance=j10c5a2,j10c5b1", "seed=0..2", *QUICK]


def test_the_latest_sweep_becomes_a_page_with_every_table_and_figure(cli):
    assert "Ranking by mean fitness on 2 instances" in cli(*SWEEP).out
    before = {path: path.read_bytes() for path in Path("sweep").rglob("result.json")}
    outcome = cli("report", "--out", "my report")
    assert outcome.status == 0
    assert "12 runs of 2 algorithms on 2 instances" in outcome.out
    out, frames = Path("my report"), report_tables()
    names = frames.keys() - {"runs", "caveats"}
    assert names == {
        "ranks", "wilcoxon", "mann_whitney", "results", "means", "deviations", "terms", "metrics",
        "targets", "hypervolume", "algorithms", "arpd", "rpd", "rpd_by_instance", "instances",
        "intervals", "anova", "anova_assumptions",
    }  # fmt: skip
    written = {path.name for path in out.glob("tables/*")}
    assert written == {f"{name}.{kind}" for name in names for kind in ("csv", "md", "tex")}
    figures = {path.stem for path in out.glob("figures/*.pdf")}
    assert figures == {path.stem for path in out.glob("figures/*.png")} == {
        "critical_difference", "convergence", "convergence_evaluations_1", "convergence_cpu_time_1",
        "boxes", "boxes_1", "targets", "fronts_1", "gantt_j10c5a2", "gantt_j10c5b1", "means",
        "means_tukey", "anova_residuals",
    }  # fmt: skip
    assert (out / "report.html").read_text("utf-8").count("<img") == len(figures)
    if shutil.which("pdflatex"):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
        log = subprocess.run(command, cwd=out, capture_output=True, check=True).stdout
        assert log.replace(b"\n", b"").count(b"<./figures/") == len(figures)
    rows = {r["id"]: r for r in csv.DictReader((out / "runs.csv").read_text("utf-8").splitlines())}
    for path, content in before.items():
        record = json.loads(content)
        assert path.read_bytes() == content
        expected = record["fitness"], record["terms"]["makespan"], record["metrics"]["M4"]
        assert (
            tuple(float(rows[record["id"]][k]) for k in ("fitness", "makespan", "M4")) == expected
        )
    means = frames["runs"].groupby(["instance", "algorithm"], sort=False).fitness.mean()
    assert frames["results"].set_index(["instance", "algorithm"])[
        "mean"
    ].to_dict() == pytest.approx(means.to_dict())


def test_missing_damaged_and_repeated_folders_are_stated_and_counted_once(cli):
    cli(*SWEEP)
    gone, damaged, trial, bare, *_ = (each.folder for each in find_runs(Path("sweep")))
    shutil.rmtree(gone)
    (damaged / "result.json").write_text('{"format": 1, "alg')
    record = json.loads((trial / "result.json").read_bytes())
    (trial / "result.json").write_text(json.dumps(record | {"trial": 0}))
    (bare / "trace.csv").unlink()
    frames = report_tables("sweep", Path("sweep").absolute(), ".", bare)
    caveats = "\n".join(frames["caveats"].caveat)
    assert len(frames["runs"]) == 9
    for words in (
        "Missing: 1 planned run",
        "Unreadable: 1 run",
        "1 run that tuning",
        "of 1 run cannot",
    ):
        assert words in caveats
    shutil.copytree("sweep", "copy")
    assert len(report_tables("sweep", "copy")["runs"]) == 9


@pytest.mark.parametrize("own", ["report.tex", "tables/results.tex", "figures/means.pdf"])
def test_a_report_never_replaces_a_file_of_the_users(cli, rendered, own):
    for made in runs_of({"a": [[1, 2]], "b": [[3, 4]]}):
        saved(Path("runs"), made)
    path = Path("paper", own)
    path.parent.mkdir(parents=True)
    path.write_text("a month of work")
    outcome = cli("report", "runs", "--out", "paper")
    assert (outcome.status, path.read_text()) == (2, "a month of work")
    assert f"would replace {own} in paper" in outcome.err
    assert [each for each in Path("paper").rglob("*") if each.is_file()] == [path]
    path.rename("paper/mine")
    assert [cli("report", "runs", "--out", "paper").status for _ in range(2)] == [0, 0]


def test_a_title_beside_wide_numbers_stays_above_its_panel(tmp_path, rendered):
    runs = [run("a", f"hasani_{n}, makespan_cap=1090{n}", 0, 1554111) for n in range(3)]
    document = compose(make_run_set([saved(tmp_path, each) for each in runs]), ReportOptions())
    (plot,) = (each for each in document.plots if each.name == "fronts_1")
    figure = plot.draw()
    rendered.add(plot.name)
    section = Section("Fronts", [replace(plot, draw=lambda: figure)])
    write_report(replace(document, sections=[section]), tmp_path / "report")
    assert figure.axes[-1].title.get_window_extent().x1 <= figure.bbox.x1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "No sweep has been started"),
        (["nowhere"], "nowhere is no folder"),
        (["empty"], "There are no runs in empty"),
        (["runs", "--control", "abd"], "Did you mean 'abc'?"),
        (["runs", "--target", "nan"], "a percentage of 0 or more"),
        (["runs", "--draw", "-1"], "a whole number or 'all'"),
        (["runs", "--out", "file"], "file is a file"),
        (["--mlflow"], "There is no MLflow store"),
        (["--uri", "sqlite:///file"], "There is no MLflow store"),
        (["--uri", "runs.db"], "write sqlite:///PATH"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(cli, arguments, words):
    saved(Path("runs"), run("abc", "x", 0, 1))
    Path("empty").mkdir()
    Path("file").touch()
    before = set(Path().rglob("*"))
    outcome = cli("report", *arguments)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert words in outcome.err
    assert set(Path().rglob("*")) == before


def test_sections_are_written_in_order_and_a_new_report_clears_only_the_last_ones_files(tmp_path):
    study = make_run_set([run("a", "x", 0, None, status="failed")])
    verdicts = Section(
        "Verdicts", ["<b>holds", ReportTable("claims", "Claims", ["claim"], [["one"]])]
    )
    document = compose(study, ReportOptions())
    longer = replace(document, sections=[verdicts, *document.sections])
    page = write_report(longer, tmp_path).read_text("utf-8")
    assert (
        page.index("No run finished") < page.index("&lt;b&gt;holds") < page.index("table-results")
    )
    (tmp_path / "tables/claims.tex").rename(tmp_path / "tables/mine.tex")
    write_report(document, tmp_path)
    assert {path.stem for path in tmp_path.glob("tables/*")} == {"mine", "results", "algorithms"}


def test_curves_under_a_cap_hold_costs_and_no_penalties(cli):
    cli(
        "algo=random",
        "instance=operational_example",
        "cost=operational",
        "cost.makespan_cap=53",
        "seed=0..3",
        *QUICK,
    )
    runs = find_runs(Path("sweep"))
    (problem,) = make_run_set(runs).comparisons[0].problems
    curves = Curves([problem])
    drawn = curves.quartiles(
        problem, "random", "evaluations", curves.grid([problem], "evaluations")
    )
    dearest = 2_000  # no schedule of this shop costs as much
    assert max(point.fitness for each in runs for point in each.trace()) > dearest
    assert np.nanmax(drawn) < dearest
    assert drawn[1, -1] == 1102


def test_a_sweep_ends_with_the_ranking_and_the_next_commands(capsys):
    runs = runs_of({"slow": [[30], [12]], "quick": [[10], [10]], "twin": [[10], [10]]})
    print_summary(runs)
    print_next_steps(
        runs, Path("my sweep"), Tracking(uri="postgresql://me:pw@db/x", experiment="e")
    )
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [line[:5] for line in lines[-6:-3]] == [
        ["1", "quick", "1.50", "0.00", "2"], ["1", "twin", "1.50", "0.00", "2"],
        ["3", "slow", "3.00", "110.00", "0"],
    ]  # fmt: skip
    assert [" ".join(line) for line in lines[-2:]] == [
        'Report: hfsbench report "my sweep"',
        'In MLflow: hfsbench ui "my sweep" --uri postgresql://me:PASSWORD@db/x',
    ]


@pytest.mark.parametrize(
    ("changes", "line"),
    [
        ({"lower_bound": 8, "gap": 20.0}, "  lower_bound 8, gap 20%\n"),
        (
            {"lower_bound": 10, "gap": 0.0, "solver_status": "optimal"},
            "gap 0%: the schedule is proven optimal; solver_status optimal\n",
        ),
        ({"lower_bound": 10, "gap": 0.0, "feasible": False}, "  lower_bound 10\n"),
    ],
)
def test_the_summary_gives_the_bound_and_what_it_proves(capsys, changes, line):
    print_summary([run("a", "x", 0, 10, **changes)])
    assert line in capsys.readouterr().out


def test_the_summary_loads_no_heavy_library():
    code = (
        "import sys; from analysis.made_up import runs_of; from hfsbench.cli import summary;"
        "summary.print_summary(runs_of({'a': [[1], [2]], 'b': [[2], [3]], 'c': [[3], [4]]}));"
        "print({'scipy', 'pandas', 'matplotlib', 'mlflow'} & set(sys.modules))"
    )
    tests = Path(__file__).parents[1]
    done = subprocess.run([sys.executable, "-c", code], cwd=tests, capture_output=True, text=True)
    assert done.stdout.endswith("set()\n"), done.stderr
