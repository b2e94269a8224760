"""A real sweep in MLflow: reading it back, and its UI and its report in a real browser."""

import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import chdir, closing

import pytest
from analysis.made_up import runs_of, saved
from pandas.testing import assert_frame_equal
from playwright.sync_api import sync_playwright

from hfsbench.analysis.report import report_tables
from hfsbench.cli.main import main
from hfsbench.errors import InputError
from hfsbench.records.folder import find_runs
from hfsbench.records.retrieval import fetch_runs
from hfsbench.records.store import Tracking
from hfsbench.records.tracking import entries
from hfsbench.records.tracking.connection import connect

FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync"]
PATIENCE = 120_000  # milliseconds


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


@pytest.fixture
def page():
    """A page whose requests to anywhere but loopback are refused, and listed in ``outside``."""
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_page(viewport={"width": 1500, "height": 1000})
        page.set_default_timeout(PATIENCE)
        page.outside = []
        page.route(
            re.compile(r"^(?!http://127\.0\.0\.1:|file:|data:|blob:)"),
            lambda route: (page.outside.append(route.request.url), route.abort()),
        )
        yield page
        browser.close()


def test_a_teammate_without_the_folders_gets_the_same_tables_but_the_fronts(home, cli):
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
            tags = [(key, value, own) for key, value in entries.tags(made).items()]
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
    assert len(widths) == 13
    assert min(widths) > 500
    assert page.locator("#table-makespan_ranks td.text").all_inner_texts() == odd
    assert (events, page.outside) == ([], [])
    assert [url for url in requests if not url.startswith("data:")] == [f"file://{alone}"]


def test_mlflows_ui_compares_the_runs(home, page):
    records = [each.record for each in find_runs(home / "sweep")]
    command = [sys.executable, "-m", "hfsbench", "ui", "--port", "0", "--uri", address(home)]
    with subprocess.Popen(command, cwd=home, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = next(line.split()[1] for line in server.stdout if line.startswith("Open"))
            page.goto(link.partition("&viewStateShareKey")[0])
            for name in ("abc #0", "abc #1", "random #0", "random #1"):
                page.get_by_text(f"{name} j10c5a2 chfs @sweep").wait_for()
            page.get_by_label("Select all runs").locator("visible=true").first.check()
            page.get_by_role("button", name="Compare", exact=True).click()
            page.get_by_text("Comparing 4 Runs").wait_for()
            page.get_by_text("cpu_time", exact=True).wait_for()
            text = page.inner_text("body")
        finally:
            server.terminate()
    for name in ("algorithm", "instance", "cost", "seed"):
        (row,) = re.findall(rf"^{name}\t(.*)$", text, re.MULTILINE)
        assert sorted(row.split()) == sorted(str(record[name]) for record in records)
    # The grid of metrics holds its names first, and then its values row by row.
    words = text.split("Show diff only")[2].partition("Artifacts")[0].split()
    names = [word for word in words if word[0].isalpha()]
    values = [float(word) for word in words[len(names) :]]
    shown = {name: sorted(values[4 * row : 4 * row + 4]) for row, name in enumerate(names)}
    for name in ("fitness", "cpu_time", "M1", "M2", "M3", "M4"):
        expected = sorted({**record, **record["metrics"]}[name] for record in records)
        assert shown[name] == pytest.approx(expected, rel=2e-3, abs=1e-3)
    assert shown["best_fitness"] == shown["fitness"]
