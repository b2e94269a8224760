"""ARPD tables, intervals, the ANOVA and the effects of parameters, against independent figures."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from analysis.made_up import Report, run, runs_of
from pytest import approx
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multicomp import pairwise_tukeyhsd

from hfsbench.analysis.output.latex import as_latex
from hfsbench.analysis.print_names import Printer

SWITCHES = ("neh", "search", "restart")
EVERY_SETTING = list(product([True, False], repeat=3))


def comparison(kept=1.0, algorithms="abc"):
    """Runs of some algorithms on 12 instances; with ``kept`` below 1, unequally many."""
    rng, runs = np.random.default_rng(0), []
    for jobs, stages, number in product((20, 50, 100), (5, 10), range(2)):
        hardness = rng.normal(jobs, 5)
        for (rank, algorithm), seed in product(enumerate(algorithms), range(3)):
            fitness = 1100 + hardness + rank * stages + rng.normal(0, 4 + rank)
            if kept == 1 or (
                (jobs, stages, number) != (50, 5, 0) and (rng.random() < kept or not seed)
            ):
                name = f"i{jobs}_{stages}_{number}"
                runs.append(
                    run(algorithm, name, seed, fitness, jobs=jobs, stages=stages, best_known=1000)
                )
    return Report(runs)


def ablation(kept=1.0, settings=EVERY_SETTING, instances=4):
    rng, runs = np.random.default_rng(1), []
    for number, own, seed in product(range(instances), settings, range(3)):
        neh, search, _ = own
        fitness = 1100 + 20 * number - 30 * neh - 10 * search + 20 * neh * search + rng.normal(0, 3)
        if rng.random() < kept or not seed:
            about = {"parameters": dict(zip(SWITCHES, own, strict=True)), "best_known": 1000}
            runs.append(run("gwo.py:GWO", f"i{number}", seed, fitness, **about))
    return Report(runs)


def data(report):
    frame = report.tables["runs"].frame()
    return frame.rename(columns=lambda name: name.removeprefix("parameters."))


def assert_same_table(rows, expected):
    names = [name.replace("C(", "").replace(")", "").replace(":", " × ") for name in expected.index]
    ours = {row["source"].removesuffix(" (block)"): row for row in rows}
    assert set(ours) == {name.lower() for name in names}
    for name, (squares, df, f, p) in zip(names, expected.to_numpy(), strict=True):
        row = ours[name.lower()]
        assert (row["sum of squares"], row["df"]) == approx((squares, df))
        if name != "Residual":
            assert (row["F"], row["p"]) == approx((f, p), rel=1e-6, abs=0)


def test_arpd_and_the_best_mean_and_worst_match_a_case_worked_by_hand():
    results = {"x": (20, [110, 130]), "y": (20, [100, 100, 130]), "z": (100, [150])}
    report = Report([
        run("a", name, seed, fitness, jobs=jobs, best_known=100)
        for name, (jobs, values) in results.items()
        for seed, fitness in enumerate(values)
    ])  # fmt: skip
    assert report.tables["arpd"].rows == [
        [20, 5, 2, 15], [100, 5, 1, 50], ["average", "", 3, approx(80 / 3)],
    ]  # fmt: skip
    assert report.rows("rpd")[0] == {
        "jobs": 20, "stages": 5, "a best": 5, "a mean": 15, "a worst": 30,
    }  # fmt: skip
    assert r" &  & \multicolumn{3}{c}{a} \\" in as_latex(report.tables["rpd"])


def test_an_average_never_rests_on_fewer_instances_than_its_neighbours():
    report = Report(runs_of({"a": [[10], [10], [10]], "b": [[11], [13], [None]]}))
    assert report.tables["arpd"].rows == [
        [10, 5, 3, 0, None],
        ["average", "ranked", 2, 0, 20],
    ]


def test_options_and_names_of_instances_are_factors():
    runs = [
        run("a", f"carlier/j10c5{layout}{n}", 0, 100 + 10 * n, best_known=100,
            config={"instance": {"source": "any", "seed": n, "buffer": n % 2 or None}})
        for layout, n in zip("aabb", range(4), strict=True)
    ]  # fmt: skip
    report = Report(runs)
    assert [name for name in report.tables if "arpd_by" in name] == [
        "arpd_by_buffer",
        "arpd_by_layout",
    ]
    assert report.tables["arpd_by_buffer"].rows[:2] == [[1, 2, 20], ["none", 2, 10]]
    assert report.tables["arpd_by_layout"].rows[:2] == [["a", 2, 5], ["b", 2, 25]]


@pytest.mark.parametrize("kept", [1, 0.6])
def test_the_anova_and_its_assumptions_match_statsmodels_and_scipy(kept):
    report = comparison(kept)
    runs = data(report)
    fit = ols("rpd ~ (C(algorithm) + C(jobs) + C(stages)) ** 2", runs).fit()
    assert_same_table(report.rows("anova"), anova_lm(fit, typ=2))
    cells = [own for _, own in fit.resid.groupby([runs.algorithm, runs.jobs, runs.stages])]
    if min(map(len, cells)) < 3:
        cells = [own for _, own in fit.resid.groupby(runs.algorithm)]
    full = ols("rpd ~ C(cell)", runs.assign(cell=runs.algorithm + runs.instance)).fit()
    expected = [stats.shapiro(fit.resid), stats.levene(*cells), full.compare_f_test(fit)[:2]]
    found = [(row["statistic"], row["p"]) for row in report.rows("anova_assumptions")]
    assert np.array(found) == approx(np.array(expected), rel=1e-5, abs=0)


def test_with_two_algorithms_the_test_over_instances_is_that_of_sums_and_differences():
    report = comparison(0.6, "ab")
    means = (
        data(report).pivot_table("rpd", ["instance", "jobs", "stages"], "algorithm").reset_index()
    )
    found = {row["source"]: row["p over instances"] for row in report.rows("anova")}
    sums = anova_lm(ols("I(a + b) ~ C(jobs) * C(stages)", means).fit(), typ=2)["PR(>F)"]
    gaps = anova_lm(ols("I(a - b) ~ C(jobs) + C(stages)", means).fit(), typ=2)["PR(>F)"]
    names = ["jobs", "stages", "jobs × stages", "algorithm × jobs", "algorithm × stages"]
    assert [found[name] for name in names] == approx(
        [*sums.iloc[:3], *gaps.iloc[:2]], abs=0, rel=1e-6
    )


def test_with_more_algorithms_it_has_greenhouse_and_geissers_correction():
    means = np.random.default_rng(2).normal([110, 112, 115], [1, 2, 6], (7, 3))
    results = {name: column[:, None].tolist() for name, column in zip("abc", means.T, strict=True)}
    report = Report(runs_of(results, best_known=100))
    f = AnovaRM(data(report), "rpd", "instance", ["algorithm"]).fit().anova_table["F Value"].iloc[0]
    roots = np.linalg.eigvalsh(np.cov((means - means.mean(axis=1, keepdims=True)).T))
    epsilon = roots.sum() ** 2 / (2 * (roots**2).sum())
    assert report.rows("anova")[0]["p over instances"] == approx(
        stats.f.sf(f, 2 * epsilon, 12 * epsilon)
    )


def test_intervals_match_students_and_tukeys():
    samples = {"a": [101, 103, 108, 104], "b": [110, 115, 111, 119], "c": [105, 109, 106, 113]}
    report = Report(runs_of({name: [own] for name, own in samples.items()}, best_known=100))
    first, runs = report.rows("intervals")[0], data(report)
    student = stats.ttest_1samp([1, 3, 8, 4], 0).confidence_interval()
    assert (first["95% CI from"], first["95% CI to"]) == approx(student)
    low, high = pairwise_tukeyhsd(runs.rpd, runs.algorithm).confint[0]
    assert first["HSD to"] - first["HSD from"] == approx((high - low) / 2)


def test_a_factor_that_goes_with_another_is_left_out_by_name():
    sizes = product("ab", [(10, 5), (20, 10)], range(3))
    runs = [run(a, f"i{n}", s, 100 + n + s * s, jobs=n, stages=m) for a, (n, m), s in sizes]
    table = Report(runs).tables["anova"]
    assert [row[0] for row in table.rows] == ["algorithm", "jobs", "algorithm × jobs", "residual"]
    assert "leaves out stages" in table.note


@pytest.mark.parametrize("kept", [1, 0.5])
def test_an_ablation_matches_statsmodels(kept):
    report = ablation(kept)
    runs = data(report)
    halves = runs.assign(**{name: runs[name] - 0.5 for name in SWITCHES})
    fit = ols("rpd ~ C(instance) + neh * search * restart", halves).fit()
    assert_same_table(report.rows("effects_anova"), anova_lm(fit, typ=2))
    expected = pd.concat([fit.params, fit.conf_int()], axis=1)
    for row in report.tables["effects"].rows:
        assert row[2:] == approx(expected.loc[row[0].replace(" × ", ":")].tolist())
    effects = {row["parameter"]: row["effect"] for row in report.rows("effects")}
    assert [effects[name] for name in (*SWITCHES, "neh × search")] == approx([-2, 0, 0, 2], abs=0.3)
    repeated = AnovaRM(runs, "rpd", "instance", list(SWITCHES), aggregate_func="mean").fit()
    for row in report.rows("effects_anova")[:7]:
        p = repeated.anova_table["Pr > F"][row["source"].replace(" × ", ":")]
        assert row["p over instances"] == approx(p)


def test_switching_off_one_at_a_time_gives_differences_and_no_interaction():
    settings = [tuple(at != off for at in range(3)) for off in range(4)]
    report = ablation(settings=settings, instances=1)
    means = {tuple(row[:3]): row[4] for row in report.tables["ablation"].rows}
    effects = report.rows("effects")
    assert [row["parameter"] for row in effects] == list(SWITCHES)
    assert effects[0]["effect"] == approx(
        means["true", "true", "true"] - means["false", "true", "true"]
    )


def test_parameters_that_change_together_get_no_effects():
    report = ablation(settings=[(True, True, True), (False, False, True)])
    assert "ablation" in report.tables and "effects" not in report.tables


def test_print_has_readable_names_and_the_data_keeps_the_full_ones():
    names = [
        "fv_small/instancia_20_5_1",
        "fv_small/instancia_20_5_10",
        "naderi_hfs/7",
        "carlier/j10c5a2",
        "j10c5a2",
    ]
    runs = [
        run("my/gwo.py:QGWO", name, 0, 100, parameters={"neh": neh})
        for name in names
        for neh in (True, False)
    ]
    runs += [run("ig", name, 0, 101, label="IG_RS") for name in names]
    report = Report(runs, control="QGWO w/o neh")
    document = Printer(report.document.print_names).document(report.document)
    parts = {getattr(p, "title", ""): p for own in document.sections for p in own.parts}
    means = parts["Mean fitness (makespan)"]
    assert means.full_header == ["instance", "QGWO with neh", "QGWO w/o neh", "IG_RS"]
    assert [row[0] for row in means.rows] == ["20×5-1", "20×5-10", "Naderi 7", *names[3:]]
    assert report.rows("means")[0].keys() >= {"my/gwo.py:QGWO (neh=false)"}
    assert "gwo.py" not in str(document.answers)
    assert Report(runs, control="ig").rows("wilcoxon")[0]["algorithm"] == "IG_RS"
