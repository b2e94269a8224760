"""A real sweep in MLflow: reading it back, and its report in a real browser."""

import shutil
import sqlite3
from contextlib import chdir, closing

import pytest
from analysis.made_up import runs_of, saved
from pandas.testing import assert_frame_equal
from sweep_tools import connect

from hfsbench.analysis.report import report_tables
from hfsbench.cli.main import main
from hfsbench.errors import InputError
from hfsbench.records.folder import find_runs
from hfsbench.records.retrieval import fetch_runs
from hfsbench.records.store import Tracking
from hfsbench.runs.tracking import content

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with the sweep ``sweep`` and its store ``mlflow.db``."""
    folder = tmp_path_factory.mktemp("tracked")
    words = ["algo=abc,random", "seed=0,1", "budget.evaluations=300", "hydra.sweep.dir=sweep", "-m"]
    with chdir(folder):
        assert main([*words, f"tracking.uri='{address(folder)}'"]) == 0
    return folder


def address(folder):
    return f"sqlite:///{folder / 'mlflow.db'}"


def test_a_teammate_without_the_folders_gets_the_same_tables_but_the_fronts(home, cli, rendered):
    local = report_tables(home / "sweep")
    assert len(report_tables(home / "sweep", mlflow="", uri=address(home))["runs"]) == 4
    assert "hypervolume" in report_tables(mlflow="", uri=address(home))
    ends = {each.record["id"]: each.trace()[-1] for each in find_runs(home / "sweep")}
    (home / "sweep").rename(home / "away")
    try:
        remote = report_tables(mlflow="", uri=address(home))
        for each in fetch_runs(Tracking(uri=address(home)))[0]:
            assert any(p == pytest.approx(ends[each.record["id"]], abs=1e-3) for p in each.trace())
        outcome = cli("report", "--uri", address(home), "--mlflow", "params.algorithm = 'abc'")
    finally:
        (home / "away").rename(home / "sweep")
    assert local.keys() - remote.keys() == {"hypervolume"}
    for name in ("results", "terms", "metrics", "ranks", "mann_whitney"):
        ordered = (t[name].sort_values("algorithm", ignore_index=True) for t in (local, remote))
        assert_frame_equal(*ordered)
    assert outcome.status == 0
    assert "2 runs of 1 algorithm" in outcome.out
    assert "Gantt charts are left out" in outcome.out


def test_a_wrong_filter_or_experiment_is_named(home):
    for choice, words in (
        ({"mlflow": "algorithm is abc"}, "A filter reads like"),
        ({"mlflow": "params.algorithm = 'none'"}, "no benchmark runs that match"),
        ({"mlflow": "", "experiment": "hfsbenhc"}, "Did you mean 'hfsbench'"),
    ):
        with pytest.raises(InputError, match=words):
            report_tables(uri=address(home), **choice)


def test_all_runs_are_read_past_a_thousand_and_foreign_ones_are_not(home, tmp_path):
    shutil.copy(home / "mlflow.db", tmp_path)
    tracking = Tracking(uri=address(tmp_path), experiment="many")
    client, experiment = connect(tracking)
    foreign = client.create_run(experiment).info.run_id
    with closing(sqlite3.connect(tracking.database)) as store, store:  # MLflow's API takes a minute
        store.execute("create temp table one as select * from runs where run_uuid = ?", [foreign])
        for made in runs_of({"a": [range(1, 1051)]}, notes=["long " * 1200]):
            own = made.record["id"]
            store.execute("update one set run_uuid = ?", [own])
            store.execute("insert into runs select * from one")
            tags = [(key, value, own) for key, value in content.tags(made).items()]
            store.executemany("insert into tags (key, value, run_uuid) values (?, ?, ?)", tags)
    runs, others = fetch_runs(tracking)
    assert (sorted(each.record["seed"] for each in runs), others) == (list(range(1050)), 1)


def test_the_report_opens_without_an_error_or_a_request(home, page, cli, tmp_path):
    odd = ["<script>alert(1)</script>", "R&D 50%", "$a_b$"]
    for made in runs_of({name: [[n + 1, n + 2]] for n, name in enumerate(odd)}):
        saved(tmp_path / "odd", made)
    assert cli("report", home / "sweep", "odd", "--out", "alone").status == 0
    alone = shutil.copy("alone/report.html", tmp_path)
    events, requests = [], []
    for kind in ("pageerror", "console", "dialog", "requestfailed"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(f"file://{alone}")
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 19
    assert min(widths) > 500
    assert page.locator("#table-makespan_ranks td.text").all_inner_texts() == odd
    assert (events, page.outside) == ([], [])
    assert [url for url in requests if not url.startswith("data:")] == [f"file://{alone}"]
