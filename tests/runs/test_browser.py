"""The printed links, followed in Chromium. They rest on forms that MLflow does not document."""

import re
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import pytest
from mlflow_tools import best_within
from sweep_tools import SMALL, until

from hfsbench.records.folder import find_runs

pytestmark = pytest.mark.slow

COLUMNS = ["fitness", "cpu_time", "M1", "M2", "M3", "M4"]
# Under a budget in time, no two runs end at the same step.
SWEEP = "algo=abc,pso", "cost=energy", "instance=j10c5a2,j10c5b1", "seed=0..2", "-m"
TIMED = *SWEEP, "budget.seconds=0.01"
# The grid keeps the pinned and the scrolling half of a row in two elements.
ROWS = """() => {
    const rows = {};
    for (const cell of document.querySelectorAll('.ag-row .ag-cell')) {
        const row = rows[cell.closest('.ag-row').getAttribute('row-index')] ??= {};
        const box = cell.getBoundingClientRect();
        const top = document.elementFromPoint(box.right - 3, box.top + box.height / 2);
        row[cell.getAttribute('col-id')] = [cell.innerText, box.left, cell.contains(top)];
    }
    return Object.values(rows);
}"""
CURVES = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => plot.data)
    .filter(line => line.metricKey == 'best_fitness' && line.hoverinfo == 'none' && line.x?.length)
    .map(line => [line.x, line.y])"""


def link_in(text):
    return re.search(r"(?:In MLflow:|Open) (http://\S+)", text)[1]


def groups_in(folder):
    groups = defaultdict(list)
    for run in find_runs(Path(folder)):
        groups["{algorithm} · {instance}".format_map(run.record)].append(run)
    return groups


def assert_table_shows_the_means(page, groups):
    for label in groups:
        page.get_by_text(label).first.wait_for()
    shown = {}
    for row in page.evaluate(ROWS):
        cells = [row[f"metrics.`{name}`"] for name in COLUMNS]
        texts, lefts, are_in_sight = zip(*cells, strict=True)
        assert (sorted(lefts), all(are_in_sight)) == (list(lefts), True)
        label = re.search(r"\w+ · \w+", row["attributes.`Run Name`"][0])[0]
        shown[label] = [float(text.split()[0]) for text in texts]
    assert shown.keys() == groups.keys()
    for label, runs in groups.items():
        figures = [run.record | run.record["metrics"] for run in runs]
        assert shown[label] == pytest.approx([fmean(f[name] for f in figures) for name in COLUMNS])
    return list(shown)


def assert_chart_shows_the_mean_curves(page, groups, order):
    page.locator("label:has(input[value=CHART])").click()
    until(lambda: len(page.evaluate(CURVES)) == len(groups), 120)
    longest = max(run.record["evaluations"] for runs in groups.values() for run in runs)
    for label, (steps, values) in zip(order, page.evaluate(CURVES), strict=True):
        assert steps[0] == 1
        assert steps[-1] >= longest
        means = [fmean(best_within(run, step) for run in groups[label]) for step in steps]
        assert values == pytest.approx(means)


def assert_link_compares(page, link, folder):
    groups = groups_in(folder)
    page.goto("about:blank")
    page.goto(link)
    order = assert_table_shows_the_means(page, groups)
    assert_chart_shows_the_mean_curves(page, groups, order)
    page.get_by_text("ranked by mean fitness").first.wait_for()


def test_the_links_of_sweeps_and_a_study_on_sqlite(cli, start, database, page):
    cli(*TIMED, "hydra.sweep.dir=outputs/a")
    server = start("ui", "--port", "0")
    try:
        link = link_in(next(line for line in server.stdout if line.startswith("Open")))
        assert_link_compares(page, link, "outputs/a")

        page.get_by_test_id("experiment-link").click()
        page.wait_for_url(re.compile(r"/runs(?!.*viewStateShareKey)"))
        page.get_by_text("★ ").first.wait_for()

        more_than_it_loads = "algo=abc,random", "seed=0..50", SMALL, "hydra.sweep.dir=outputs/b"
        assert_link_compares(page, link_in(cli(*more_than_it_loads, "-m").out), "outputs/b")

        few = "tuner=taguchi", "tuner.replicates=1", "tuner.fresh_seeds=6"
        page.goto(link_in(cli("tune", "algo=abc", *few, SMALL).out))
        page.get_by_text(re.compile(r"abc: the chosen values \(trial \d+ of \d+\) are")).wait_for()
        page.get_by_role("tab", name="Artifacts").click()
        for name in ("tuned.yaml", "main_effects_means.png"):
            page.get_by_text(name).first.wait_for()
    finally:
        server.terminate()
        server.wait()
    assert page.outside == []


def test_the_link_of_a_sweep_on_a_teams_server(cli, team_server, page):
    link = link_in(cli(*TIMED, "hydra.sweep.dir=outputs/a").out)
    assert link_in(cli("ui").out) == link
    assert_link_compares(page, link, "outputs/a")
    page.goto(link.partition("#")[0] + "#/experiments")
    page.get_by_role("link", name="hfsbench", exact=True).click()
    page.get_by_text("★ ").first.wait_for()
