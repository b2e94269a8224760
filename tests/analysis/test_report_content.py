"""What a report says, and how it protects its reader."""

import math
import re
from itertools import product

import numpy as np
import pytest
from analysis.made_up import LIMITS, Report, run, runs_of, saved
from pytest import approx

from hfsbench.analysis.curves import Curves
from hfsbench.analysis.figures.style import Styles
from hfsbench.analysis.output import formats
from hfsbench.analysis.run_set import make_run_set
from hfsbench.errors import InputError
from hfsbench.records.folder import StoredRun
from hfsbench.records.labels import algorithm_labels, instance_labels
from hfsbench.search.result import Point

CLEAR = {"a": [[10, 11, 12, 13]] * 6, "b": [[20, 21, 22, 23]] * 6}


def test_a_clear_result_is_stated_with_its_margin_and_without_caveats(tmp_path):
    report = Report([saved(tmp_path, each) for each in runs_of(CLEAR)])
    assert report.answer.startswith("a is best on 6 instances, and significantly better than b.")
    assert "15.00% above the best found on average, against 115.00%" in report.answer
    assert report.caveats == ""


def test_a_result_better_than_the_best_known_is_said_to_lie_below_it():
    runs = [run(algo, name, 0, value, best_known=100)
            for algo, value in (("a", 98), ("b", 103)) for name in "xy"]  # fmt: skip
    assert "2.00% below the best known on average, against 3.00% above for" in Report(runs).answer


def test_the_table_of_results_matches_figures_worked_by_hand():
    report = Report(runs_of({"a": [[10, 12, 17]], "b": [[11, 11, 14]]}))
    assert list(report.rows("results")[0].values()) == [
        "i1", "a", 3, 13, approx(math.sqrt(13)), 10, 17, 0.5, 1000, 2000,
    ]  # fmt: skip
    assert report.tables["results"].best == {(1, 3), (0, 5), (1, 6)}
    assert "b is 12 against 13 for a, which is 7.69% less" in report.answer


@pytest.mark.parametrize(("other", "reference"), [(100, 100), (101, 110), (None, 110)])
def test_a_best_known_value_is_no_reference_for_another_sequencing(other, reference):
    runs = [run("a", "x", 0, 110, best_known=other)]
    runs.append(run("a", "x", 0, 120, best_known=100, sequencing="permutation"))
    assert make_run_set(runs).comparisons[0].problems[0].reference == reference


def test_deviations_are_from_the_best_known_or_else_the_best_found():
    runs = [run("a", "x", 0, 110, best_known=100), run("a", "y", 0, 50), run("a", "y", 1, 60)]
    assert [list(row.values()) for row in Report(runs).rows("deviations")] == [
        ["x", 100, "known", 10], ["y", 50, "found", 10], ["mean of 2", None, None, 10],
    ]  # fmt: skip


def test_metrics_are_pooled_over_the_report_and_the_records_stay_as_they_were():
    runs = [run("a", "x", 0, 1, objectives=[30, 40]), run("b", "x", 0, 2, objectives=[10, 80])]
    row = Report(runs).rows("metrics")[0]
    assert [row[f"M{n}"] for n in (1, 2, 3, 4)] == approx([1.5, 35, 18.434949, math.sqrt(10)])
    assert runs[0].record["metrics"]["M1"] == 1


@pytest.mark.parametrize(
    ("results", "words"),
    [
        ({name: [[5, 5]] * 3 for name in "abc"}, "No algorithm is best: a, b and c tie"),
        ({"a": [[0.1 + 0.2]], "b": [[0.3]]}, "No algorithm is best"),
        ({"a": [[0, 0]] * 2, "b": [[0, 0]] * 2}, "No algorithm is best"),
        ({"a": [[0], [1]], "b": [[4], [2]]}, "a ranks first over 2 instances, but the data cannot"),
        ({"a": [[1], [2]], "b": [[2], [1]]}, "a and b share first place"),
        ({"a": [[1, 2, 3, 4]], "b": [[5, 6, 7, 8]]}, "a is best on i1, and significantly"),
        ({"a": [[-4]], "b": [[-2]]}, "a ranks first on i1, but the data cannot"),
        ({"a": [[3]]}, "Only a has results on i1"),
        ({"a": [[None]], "b": [[None]]}, "No run finished with a feasible schedule"),
        ({"a": [[1], [None]], "b": [[None], [1]]}, "Not ranked, for lack of results: b"),
    ],
)
def test_degenerate_data_gets_a_sensible_statement_and_no_nan(results, words):
    report = Report(runs_of(results))
    assert words in report.answer
    text = " ".join(
        [report.answer, report.caveats, *map(formats.as_markdown, report.tables.values())]
    )
    assert not re.search(r"\b(nan|inf|None)\b", text, re.IGNORECASE)


def test_cost_models_prices_and_contents_are_never_pooled():
    runs = [
        run("a", "x", 0, 1), run("a", "x", 0, 2, fingerprint="other"),
        run("a", "x", 0, 3, cost="chfs", cost_parameters={"labour": 12.0}),
        run("a", "x", 0, 4, cost="chfs", cost_parameters={"labour": 15.0}),
    ]  # fmt: skip
    report = Report(runs)
    means = {n: [r["mean"] for r in report.rows(n)] for n in report.tables if "results" in n}
    assert means == {
        "makespan_results": [1, 2], "chfs-labour-12_results": [3], "chfs-labour-15_results": [4],
    }  # fmt: skip
    assert "never pooled" in report.caveats
    assert "share a name, and are kept apart: x" in report.caveats


def test_a_repeated_run_and_an_instance_under_two_names_count_once():
    runs = [run("a", "x", 0, 5), run("a", "x", 0, 7, ended=9.0)]
    runs.append(run("a", "copy", 1, 9, fingerprint=runs[0].record["fingerprint"]))
    report = Report(runs)
    assert [(row["runs"], row["mean"]) for row in report.rows("results")] == [(2, 8)]
    assert "1 repeat" in report.caveats
    assert "count as one: copy = x" in report.caveats


def test_labels_name_what_differs():
    def labels(*changes, of=algorithm_labels):
        return of([run("a", each.pop("on", "x"), 0, 1, **each).record for each in changes])

    sizes = [{"parameters": {"size": n, "rate": 0.5}} for n in (10, 20)]
    assert labels(*sizes) == ["a (size=10)", "a (size=20)"]
    assert labels({}, {"parameters": {"new": 1}}) == ["a (new=null)", "a (new=1)"]
    close = [{"parameters": {"w": w}} for w in (0.123456789, 0.123456788)]
    assert labels(*close) == ["a (w=0.123456789)", "a (w=0.123456788)"]
    longer = {"budget": LIMITS | {"evaluations": 9}}
    assert labels({}, longer) == ["a (budget.evaluations=1000)", "a (budget.evaluations=9)"]
    assert labels({}, longer | {"on": "y"}) == ["a", "a"]
    drawn = [{"fingerprint": str(n), "config": {"instance": {"seed": n}}} for n in (0, 1)]
    assert labels(*drawn, of=instance_labels) == ["x (seed=0)", "x (seed=1)"]


TUNING = {"tuner": "optuna", "seeds": [0], "instances": [{"name": "old", "fingerprint": "f"}]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"budget": LIMITS | {"seconds": 2.0}}, "x: evaluations=1000 for a; seconds=2 for b"),
        ({"encoding": "machines"}, "Unequal encodings on x: order for a; machines for b"),
        ({"tuning": TUNING}, "Tuned against untuned: b had tuning and a had none"),
        ({"tuning": TUNING}, "Tuning saw x, with some of the same seeds"),
        ({"status": "failed", "message": "It broke."}, "Failed: 1 of 2 runs (1 of b)"),
        ({"status": "skipped"}, "Skipped: 1 of 2"),
        ({"status": "partial"}, "Partial: 1 of 2"),
        ({"feasible": False}, "Infeasible: 1 of 2"),
        ({"fingerprint": "g", "instance": "y"}, "no runs of a on y and b on x"),
        ({"used_initial": True}, "Unequal starts on x: their own for a; initial= for b"),
        ({"processor": "other"}, "different processors"),
        ({}, "Too few seeds: with 1"),
    ],
)  # fmt: skip
def test_each_unfairness_is_stated(changes, words):
    other = run("b", "x", 0, 2, fingerprint="f")
    other.record.update(changes)
    assert words in Report([run("a", "x", 0, 1, fingerprint="f"), other]).caveats


@pytest.mark.parametrize(
    ("algorithm", "words", "seconds", "is_stated"),
    [
        ("cpsat", "", None, True),
        ("cpsat", "", 2.0, False),
        ("command", "./a {schedule}", None, True),
        ("command", "./a {schedule} {evaluations}", None, False),
        ("ig", "", None, False),
    ],
)
def test_a_solver_that_no_evaluations_hold_is_stated(algorithm, words, seconds, is_stated):
    budget = LIMITS | {"evaluations": 1000, "seconds": seconds}
    solver = run(algorithm, "x", 0, 1, budget=budget, parameters={"run": words})
    caveats = Report([run("a", "x", 0, 2, budget=budget), solver]).caveats
    assert (f"the work of {algorithm} is not counted" in caveats) == is_stated


def test_equal_iterations_at_unequal_evaluations_are_stated():
    budget = LIMITS | {"iterations": 10}
    runs = [
        run("a", "x", 0, 1, budget=budget),
        run("b", "x", 0, 2, budget=budget, evaluations=3000),
    ]
    assert "gave b 3,000 evaluations on x, and a 1,000" in Report(runs).caveats


def test_five_instances_are_too_few():
    report = Report(runs_of({name: own[:5] for name, own in CLEAR.items()}))
    assert "Too few instances: with 5" in report.caveats
    assert "a is significantly better than b on 5 and worse on 0" in report.answer


def test_a_penalty_is_never_averaged_and_a_leader_that_often_fails_is_named():
    report = Report(
        [run("a", "x", 0, 5), run("a", "x", 1, 9e9, feasible=False), run("b", "x", 0, 6)]
    )
    assert report.rows("results")[0]["mean"] == 5
    assert "only 1 of the 2 runs of a" in report.answer
    assert [report.rows("runs")[1][key] for key in ("fitness", "penalised_fitness")] == [None, 9e9]


def test_an_entry_with_few_instances_does_not_shrink_the_ranking_of_the_rest():
    report = Report(runs_of({**CLEAR, "exact": [[1]]}))
    assert report.tables["ranks"].title.startswith("Mean ranks over 6 instances")
    assert "Not ranked, for lack of results: exact" in report.answer


def test_a_control_must_name_one_entry():
    runs = [run("abc", "x", 0, 1, parameters={"n": n}) for n in (1, 2)]
    with pytest.raises(InputError, match=r"several settings.*'abc \(n=1\)'"):
        Report(runs, control="abc")
    with pytest.raises(InputError, match="not among the runs"):
        Report(runs, control="pso")


def test_hypervolume_matches_a_case_worked_by_hand(tmp_path):
    """Scaled, a holds (0, 1) and (1, 0), and b holds (0.5, 0.5)."""
    runs = [
        saved(tmp_path, run("a", "x", 0, 10), front=[(10, 300), (20, 100)]),
        saved(tmp_path, run("b", "x", 0, 15), front=[(15, 200)]),
    ]
    assert [row["mean"] for row in Report(runs).rows("hypervolume")] == approx(
        [0.21 / 1.21, 0.36 / 1.21]
    )


def test_curves_and_targets_follow_the_traces(tmp_path):
    traces = [[(1, 0.1, 150), (8, 0.2, 100)], [(2, 0.1, 130), (90, 0.3, 101)], [(1, 0.1, 102)]]
    runs = [saved(tmp_path, run("a", "x", n, t[-1][2]), t) for n, t in enumerate(traces)]
    (problem,) = make_run_set(runs).comparisons[0].problems
    medians = Curves([problem]).quartiles(problem, "a", "evaluations", np.array([1, 7, 8, 90]))[1]
    assert medians.tolist() == approx([np.nan, 130, 102, 101], nan_ok=True)
    (row,) = Report([*runs, run("a", "x", 3, None, status="failed")]).rows("targets")
    assert list(row.values()) == ["a", 4, 25, 50, 50, 90, 0.3]


@pytest.mark.parametrize("has_rival", [False, True])
def test_an_outside_program_has_no_place_on_the_axis_of_evaluations(tmp_path, has_rival):
    program = run("command", "x", 0, 100, evaluations=1, parameters={"run": "./solver {schedule}"})
    runs = [saved(tmp_path, program, [(1, 0.5, 100)])]
    if has_rival:
        runs.append(saved(tmp_path, run("a", "x", 0, 110)))
    (problem,) = make_run_set(runs).comparisons[0].problems
    curves, grid = Curves([problem]), np.array([1, 1000])
    assert np.isnan(curves.quartiles(problem, "command", "evaluations", grid)).all()
    assert (curves.quartiles(problem, "command", "cpu_time", grid) == 100).all()
    report = Report(runs)
    name, count, *by_evaluations, seconds = report.rows("targets")[0].values()
    assert (name, count, set(by_evaluations), seconds) == ("command", 1, {None}, 0.5)
    plots = {p.name: p for s in report.document.sections for p in s.parts if hasattr(p, "draw")}
    assert len(plots["targets"].draw().axes[0].lines) == has_rival
    plots["convergence_evaluations_1"].draw()


@pytest.mark.parametrize("limit", [{"evaluations": 1000}, {"evaluations_formula": "20*n*m"}])
def test_a_program_that_is_told_its_evaluations_has_them_counted(tmp_path, limit):
    line = {"run": "./solver {schedule} {evaluations}"}
    program = run("command", "x", 0, 100, parameters=line, budget=LIMITS | limit)
    (row,) = Report([saved(tmp_path, program, [(1000, 0.5, 100)])]).rows("targets")
    assert row["evaluations for half"] == 1000


def test_a_logged_curve_is_drawn_as_its_median_for_those_that_logged_it():
    class Logging(StoredRun):
        def curves(self):
            seed = self.record["seed"]
            return {"temperature": [Point(10, 0.1, 8.0 + seed**2), Point(100, 0.2, seed)]}

    runs = [Logging(each.folder, each.record) for each in runs_of({"sa": [[5, 6, 7]]})]
    sections = Report([*runs, run("ig", "i1", 0, 5)]).document.sections
    (plot,) = next(each.parts for each in sections if each.title == "Logged curves")
    (line,) = plot.draw().axes[0].lines
    assert plot.name == "log_temperature_1"
    assert line.get_xydata()[[0, -1]].tolist() == [[10, 9], [100, 1]]


def test_entries_differ_in_greyscale_and_keep_their_look_when_others_are_absent():
    names = [f"algorithm {n} with a name too long for any legend" for n in range(45)]
    for some in (names[:15], names):
        styles = Styles(some)
        keys = ("marker", "linestyle", "markerfacecolor", "color")
        lines = [[styles.line(name)[key] for key in keys] for name in some]
        looks = {(mark, dash, face == "white", colour) for mark, dash, face, colour in lines}
        if len(some) <= 20:
            looks = {look[:3] for look in looks}
        assert len(looks) == len(set(styles.names.values())) == len(some)
    assert Styles(["abc", "pso"]).line("pso") == Styles(["ga", "pso", "woa"]).line("pso")


@pytest.mark.parametrize(
    ("settings", "names"),
    [
        (["population=50", "population=100"], ["population=50", "population=100"]),
        (
            ["population=50, mutation_rate=0.1", "population=37, mutation_rate=0.2371"],
            ["population=50, …", "population=37, …"],
        ),
        (
            [f"population={n}, mutation={rate}" for n in (50, 100) for rate in (0.1, 0.25)],
            [f"popu={n}, muta={rate}" for n in (50, 100) for rate in (0.1, 0.25)],
        ),
        (
            [f"budget.evaluations={n}" for n in (100_000, 10_000_000)],
            ["budg.eval=100000", "budg.eval=10000000"],
        ),
    ],
)  # fmt: skip
def test_figures_name_a_setting_by_what_differs(settings, names):
    entries = [f"ga ({each})" for each in settings]
    found = Styles([*entries, "pso"]).names
    assert found == {"pso": "pso"} | {e: f"ga ({n})" for e, n in zip(entries, names, strict=True)}


def test_every_setting_of_a_large_grid_has_a_short_name_of_its_own_that_is_no_seed():
    for factors in (4, 8):
        entries = [
            "ga (" + ", ".join(f"factor_{n}={value}" for n, value in enumerate(values)) + ")"
            for values in product([0.125, 0.25], repeat=factors)
        ]
        names = set(Styles(entries).names.values())
        assert len(names) == len(entries)
        assert max(map(len, names)) <= 30
        assert not any("#" in name for name in names)
