"""With ``objectives=``, reports, the terminal and MLflow judge the fronts."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pytest
from analysis.made_up import Report, front_run, run, saved
from pytest import approx

from hfsbench import report_tables
from hfsbench.analysis.document import Plot
from hfsbench.analysis.figures.style import heading
from hfsbench.analysis.ranking_table import ranking_table
from hfsbench.analysis.run_set import make_run_set
from hfsbench.errors import InputError
from hfsbench.records.pooling import pool_folders
from hfsbench.records.reference_fronts import problem_hash
from hfsbench.records.retrieval import TrackedRun


def rivals(folder, instances=("x",), seeds=5):
    """greedy has the best fitness, and wide the better front."""
    runs = []
    for instance in instances:
        for seed in range(seeds):
            wide = [(11, 200), (12, 120 + seed), (20, 100)]
            runs.append(front_run(folder, "greedy", instance, seed, [(10, 300 - seed)]))
            runs.append(front_run(folder, "wide", instance, seed, wide))
    return runs


def figures(report):
    parts = [part for section in report.document.sections for part in section.parts]
    return {part.name: part.draw for part in parts if isinstance(part, Plot)}


def test_the_answer_the_ranks_and_the_tests_rest_on_the_hypervolume(tmp_path):
    runs = rivals(tmp_path, "uvwxyz")
    report = Report(runs)
    assert report.answer.startswith("wide is best on 6 instances by hypervolume, and significantly")
    assert {row["better"] for row in report.rows("wilcoxon") + report.rows("mann_whitney")} == {
        "wide"
    }
    greedy = report.rows("ranks")[1]
    assert (greedy["algorithm"], greedy["hypervolume"]) == ("greedy", approx(0.11 / 1.1))
    assert report.rows("runs")[0]["hypervolume"] == approx(0.1 / 1.1)
    table = ranking_table(make_run_set(runs).comparisons[0])
    assert table.title.startswith("Ranking by mean hypervolume")
    assert table.rows[1][:4] == ["2", "greedy", "2.00", "0.1000"]


@pytest.mark.slow
def test_another_indicator_can_reverse_the_ranks(tmp_path):
    front_run(tmp_path, "ends", "x", 0, [(0, 10), (10, 0)])
    front_run(tmp_path, "knee", "x", 0, [(4, 4)])
    for indicator, first in (None, "knee"), ("coverage", "ends"), ("epsilon", "knee"):
        assert report_tables(tmp_path, indicator=indicator)["ranks"]["algorithm"][0] == first
    tables = report_tables(tmp_path, indicator="spacing")
    assert list(tables["ranks"]["algorithm"]) == ["ends"]
    assert "1 run (1 of knee) without a value of spacing" in " ".join(tables["caveats"]["caveat"])
    with pytest.raises(InputError, match="Choose from: hypervolume, igd_plus, "):
        report_tables(tmp_path, indicator="IGD+")


def test_a_saved_reference_front_makes_two_reports_compare(tmp_path):
    whole = Report(rivals(tmp_path / "all", "xy", seeds=1))
    file = tmp_path / "reference_fronts.json"
    file.write_text(whole.document.reference_fronts)
    for instance in "xz":
        front_run(tmp_path / "part", "greedy", instance, 0, [(10, 300)])
    assert list(report_tables(tmp_path / "part")["runs"]["hypervolume"]) == [1, 1]
    tables = report_tables(tmp_path / "part", reference=file)
    again = tables["runs"].set_index("instance").loc["x"]
    for key in ("hypervolume", "igd_plus", "epsilon", "igd", "coverage", "reference.front"):
        assert again[key] == whole.rows("runs")[0][key]
    assert "No reference front was supplied for z" in " ".join(tables["caveats"]["caveat"])

    front_run(tmp_path / "other", "greedy", "x", 0, [(10, 300)], names=("energy", "tardiness"))
    with pytest.raises(InputError, match="None of the supplied"):
        report_tables(tmp_path / "other", reference=file)
    own = {"instance": "x", "objectives": ["energy", "tardiness"], "points": [[12, 400], [14, 320]]}
    file.write_text(json.dumps({"fronts": [own]}))
    assert report_tables(tmp_path / "other", reference=file)["runs"]["epsilon"][0] == -0.25


def test_infeasible_and_damaged_runs_have_no_indicators_and_the_report_says_so(tmp_path):
    runs = rivals(tmp_path)
    (runs[0].folder / "front.csv").unlink()
    report = Report([*runs, front_run(tmp_path, "wide", "x", 9, [(0, 0)], feasible=False)])
    assert [row["hypervolume"] for row in report.rows("runs")][::10] == [None, None]
    assert [row["lowest"] for row in report.rows("reference_fronts")] == [10, 100]
    assert "1 run (1 of greedy) without a value of hypervolume" in report.caveats
    assert "only 5 of the 6 runs of wide" in report.answer


def test_runs_without_folders_keep_their_indicators_only_under_one_reference(tmp_path):
    def tracked(runs):
        pool_folders(runs)
        logged = SimpleNamespace(data=SimpleNamespace(tags={"hfsbench.trace.0": "[]"}))
        return [TrackedRun(each.folder, each.record, None, logged) for each in runs]

    first = tracked(rivals(tmp_path / "a"))
    assert Report(first).answer.startswith("wide is best on x by hypervolume")
    second = tracked([front_run(tmp_path / "b", "third", "x", 0, [(50, 500)])])
    assert Report(first + second).answer.startswith("No run has a value of hypervolume")


def test_the_front_figure_names_a_cost_that_is_one_measure_and_shows_no_mean(tmp_path):
    made = run("a", "x", 0, 8.0, cost="weighted", second_objective="fitness", terms={"energy": 8.0})
    (axes,) = figures(Report([saved(tmp_path, made)]))["fronts_1"]().axes
    labels = axes.get_title(), axes.get_xlabel(), axes.get_ylabel()
    assert labels == ("x", "makespan (minutes)", "energy (kWh)")
    mixed = replace(made, record=made.record | {"terms": {"energy": 5.0}})
    (axes,) = figures(Report([saved(tmp_path, mixed)]))["fronts_1"]().axes
    assert axes.get_ylabel() == "cost (weighted)"


def test_a_title_breaks_between_words():
    assert heading("due_windows/instance_twenty_jobs") == "due_windows/instance_twenty_\njobs"
    assert heading("hasani_5+weights+windows+tariff") == "hasani_5+weights+windows+\ntariff"
    assert heading("due_windows/instance_twenty_jobs", 1) == "due_windows/instance_twenty_jobs"


def test_more_objectives_get_a_panel_for_each_pair(tmp_path):
    names = ("makespan", "energy", "late_jobs")
    report = Report([front_run(tmp_path, "a", "x", 0, [(1, 20, 300), (2, 10, 400)], names)])
    panels = figures(report)["pairs_x"]().axes
    dots = [axes.lines[0].get_xydata()[0].tolist() for axes in panels]
    assert dots == [[1, 20], [1, 300], [20, 300]]
    assert [axes.get_xlabel() for axes in panels] == ["", "makespan (minutes)", "energy (kWh)"]
    assert [axes.get_ylabel() for axes in panels] == ["energy (kWh)", "late jobs (count)", ""]


def test_m1_to_m4_name_the_two_objectives_that_they_use(tmp_path):
    names = ("tardiness", "energy", "makespan")
    front_run(tmp_path, "a", "x", 0, [[3, 20, 100]], names)
    table = report_tables(tmp_path)["metrics"]
    assert table.iloc[0, 6:].to_dict() == {"lowest tardiness": 3, "lowest energy": 20}


def in_days(made, hours):
    made.record["time_unit"] = "day"
    made.record["reference"]["to_minutes"] = [60 * hours, 1]
    return made


def test_a_front_that_was_saved_without_the_length_of_the_day_still_serves(tmp_path):
    runs = {
        hours: [in_days(front_run(tmp_path, "a", "x", 0, [[1, 2]]), hours)] for hours in (8, 24)
    }
    (front,) = make_run_set(runs[24]).reference_fronts
    with pytest.raises(InputError, match="None of the supplied"):
        make_run_set(runs[8], supplied=[front])
    key = [runs[8][0].record["fingerprint"], "makespan", {}, None, None, ["tardiness", "energy"]]
    earlier = replace(front, problem=problem_hash(json.dumps(key)))
    assert make_run_set(runs[8], supplied=[earlier]).reference_fronts == [earlier]


def test_runs_with_days_of_one_length_stay_together(tmp_path):
    days = [("x", 8), ("y", 8), ("x", 24)]
    runs = [in_days(run("a", name, 0, 5, cost="chfs"), hours) for name, hours in days]
    runs += [
        in_days(each, 8)
        for each in (run("a", "x", 0, 5), front_run(tmp_path, "a", "x", 0, [[1, 2]]))
    ]
    assert {each.cost: len(each.problems) for each in make_run_set(runs).comparisons} == {
        "chfs (version=8-hour day)": 2,
        "chfs (version=24-hour day)": 1,
        "makespan": 1,
        "makespan, objectives=[tardiness,energy]": 1,
    }
