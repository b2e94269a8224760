"""Each rule, on made-up runs where the answer is known."""

from itertools import product

import pytest
from analysis.made_up import LIMITS, run, saved

from hfsbench.analysis.figures.style import Styles
from hfsbench.experiments.claims import (
    FAILS,
    HOLDS,
    INCONCLUSIVE,
    Estimate,
    about,
    estimate,
    judge,
    least,
    paired,
)
from hfsbench.experiments.evidence import gather
from hfsbench.experiments.exhibits import results, standings
from hfsbench.experiments.papers import mousavi
from hfsbench.experiments.report import find_paper
from hfsbench.experiments.verdicts import changes, judge_all

LOW, MIDDLE, HIGH = ([base + seed for seed in range(6)] for base in (100, 200, 300))
THREE = ("j10c5a2", "j10c5b1", "j10c5c1")


def made(algorithm, instance, seed, fitness, cost, source=None, **changes):
    config = {"instance": {"source": source or instance}}
    return run(algorithm, instance, seed, fitness, cost=cost, config=config, **changes)


def grid(samples, instances, cost, changes=lambda algorithm, fitness: {}):
    return [
        made(algorithm, instance, seed, fitness, cost, **changes(algorithm, fitness))
        for instance in instances
        for algorithm, sample in samples.items()
        for seed, fitness in enumerate(sample)
    ]


def verdicts(name, runs, comparison="paper", others=()):
    paper, evidence = find_paper(name), gather(comparison, [runs], [*runs, *others])
    return [judge(paper, claim, evidence) for claim in paper.claims]


def outcomes(*arguments, **options):
    return [verdict.outcome for verdict in verdicts(*arguments, **options)]


@pytest.mark.parametrize(
    ("samples", "expected"),
    [
        ({"a": LOW, "b": MIDDLE, "c": HIGH}, HOLDS),
        ({"a": MIDDLE, "b": LOW, "c": HIGH}, FAILS),
        ({"a": LOW, "b": [value + 0.5 for value in LOW], "c": HIGH}, INCONCLUSIVE),
        ({"a": LOW, "b": LOW}, INCONCLUSIVE),
        ({"a": LOW[:3], "b": HIGH[:3]}, INCONCLUSIVE),  # p is 2 in 20 at best
        ({"a": [1] * 19 + [1000], "b": [2] * 20}, INCONCLUSIVE),  # better ranks, but a worse mean
    ],
)
def test_the_least_must_be_significantly_so(samples, expected):
    assert least("a", samples).outcome == expected


def test_pairs_need_six_problems_and_fail_if_one_list_is_reversed():
    assert paired({"x": [(1, 2)] * 6}).outcome == HOLDS  # p = 2 ÷ 64
    assert paired({"x": [(1, 2)] * 5}).outcome == INCONCLUSIVE
    assert paired({"x": [(0, 0)] * 9}).outcome == INCONCLUSIVE
    assert paired({"x": [(1, 2)] * 9, "y": [(2, 1)] * 9}).outcome == FAILS


def test_an_estimate_has_a_t_interval():
    """For 2, 3, 4 the half width is 4.303 ÷ √3 = 2.48."""
    assert estimate([2, 3, 4]).describe(2, "%") == "3.00% (95% interval 0.52 to 5.48)"
    assert estimate([9]).describe(0) == "9 (a single value)"
    assert about(estimate([9]), 9) == INCONCLUSIVE


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (3.0, 5.0, HOLDS),
        (3.1, 3.2, HOLDS),
        (2.9, 4.5, INCONCLUSIVE),
        (3.5, 5.1, INCONCLUSIVE),
        (0.2, 4.2, INCONCLUSIVE),  # reaching the figure is not enough
        (1.0, 2.9, FAILS),
        (5.1, 9.0, FAILS),  # nor is passing it
        (-5.0, -3.0, FAILS),
    ],
)
def test_a_size_of_4_is_from_3_to_5(low, high, expected):
    assert about(Estimate((low + high) / 2, low, high), 4) == expected


def ullah(aco=LOW, instances=THREE, slowest="pso", cost="chfs"):
    def timed(algorithm, fitness):
        return {"cpu_time": fitness / 1000 + (algorithm == slowest)}

    return grid({"aco": aco, "ga": MIDDLE, "pso": HIGH}, instances, cost, timed)


def test_ullah():
    assert outcomes("ullah", ullah()) == [HOLDS, HOLDS]
    assert outcomes("ullah", ullah(slowest="ga")) == [HOLDS, FAILS]
    once_beaten = ullah(instances=THREE[:2]) + ullah(HIGH, THREE[2:])
    assert outcomes("ullah", once_beaten) == [FAILS, HOLDS]


def test_the_verdicts_that_another_choice_changes_are_named():
    def judged(runs):
        return judge_all(find_paper("ullah"), {"paper": gather("paper", [runs], runs)})

    assert changes(judged(ullah()), "x", judged(ullah())) == "With x, no verdict changes."
    assert changes(judged(ullah()), "x", judged(ullah(slowest="ga"))) == (
        "With x, the verdict changes on 1 claim: “PSO takes the most CPU time” does not hold at "
        "the paper's budget."
    )


def test_an_added_algorithm_has_no_part_in_a_claim():
    better = grid({"anneal": [1, 2, 3, 4, 5, 6]}, THREE, "chfs")
    assert outcomes("ullah", ullah() + better) == [HOLDS, HOLDS]


@pytest.mark.parametrize(
    ("runs", "named"),
    [
        ([each for each in ullah() if each.record["algorithm"] != "ga"], "runs of ga"),
        (ullah(instances=THREE[:2]), "j10c5c1"),
        (ullah(cost="energy"), "cost=chfs"),
    ],
)
def test_a_claim_cannot_be_told_from_other_runs_than_its_own(runs, named):
    for verdict in verdicts("ullah", runs):
        assert verdict.outcome == INCONCLUSIVE
        assert named in verdict.reason


def test_unequal_budgets_tell_nothing_of_equal_evaluations():
    runs = ullah()
    runs[0].record["evaluations"] = 10  # it stopped early, with the same limit
    assert outcomes("ullah", runs, "equal") == [HOLDS, HOLDS]
    for each in runs:
        if each.record["algorithm"] == "aco":
            each.record["budget"] = LIMITS | {"evaluations": 2000}
    assert outcomes("ullah", runs, "equal") == [INCONCLUSIVE, INCONCLUSIVE]


def test_tpso_is_judged_on_two_problems_and_sca_by_its_spread():
    wide = [[base + step for step in (-90, -80, -70, 70, 80, 90)] for base in (400, 600, 800)]
    samples = dict(zip(("tpso", "pso", "aoa"), wide, strict=True)) | {"sca": [900.0] * 6}
    losing = grid(samples | {"tpso": [value + 900 for value in wide[0]]}, THREE[:1], "chfs")
    assert outcomes("tpso", losing + grid(samples, THREE[1:], "chfs")) == [HOLDS, HOLDS]
    swapped = samples | {"sca": wide[0], "tpso": samples["sca"]}
    assert outcomes("tpso", grid(swapped, THREE, "chfs")) == [FAILS, FAILS]


def osman(firsts=9, worst="woa", makespan=(1, 3, 3, 5), energy=(-0.14, 4, 2.14, 8)):
    """Make runs in which GA, PSO, MA and WOA lie so many percent above ABC."""
    rivals = ("ga", "pso", "ma", "woa")

    def terms(algorithm, fitness):
        leads = {"makespan": makespan, "energy": energy}
        leads = {name: dict(zip(rivals, own, strict=True)) for name, own in leads.items()}
        return {"terms": {name: 100 + own.get(algorithm, 0) for name, own in leads.items()}}

    samples = dict.fromkeys(rivals, MIDDLE) | {worst: [900] * 6}
    names = find_paper("osman").instances
    won = grid(samples | {"abc": LOW}, names[:firsts], "energy", terms)
    return won + grid(samples | {"abc": HIGH}, names[firsts:], "energy", terms)


def test_osman():
    """ABC saves (1 + 3 + 3 + 5) ÷ 4 of the makespan, and (−0.14 + 4 + 2.14 + 8) ÷ 4 of energy."""
    found = verdicts("osman", osman())
    assert [each.outcome for each in found] == [HOLDS] * 5
    assert [each.reason[:5] for each in found[2:]] == ["3.00%", "3.50%", "0.14%"]
    opposite = osman(8, worst="pso", makespan=(2, 2, 2, 2), energy=(10, 4, 4, 4))
    assert outcomes("osman", opposite) == [FAILS] * 5


def test_a_saving_of_5_percent_refutes_one_of_0_14():
    assert outcomes("osman", osman(energy=(-5.32, 4, 2, 8)))[4] == FAILS


def test_a_mean_lead_that_one_rival_makes_does_not_hold():
    """(−5 + 0.72 − 6 + 24) ÷ 4 is the paper's 3.43, but there ABC is behind GA alone."""
    runs = osman(energy=(-5, 0.72, -6, 24))
    outcome, reason = verdicts("osman", runs)[3]
    assert (outcome, reason[:5]) == (FAILS, "3.43%")
    assert "ga -5.00%, pso 0.72%, ma -6.00%, woa 24.00%" in reason
    assert reason.endswith("ABC is behind ma.")
    table = find_paper("osman").exhibits(gather("paper", [runs], runs))[0]
    assert table.rows[6] == pytest.approx(["energy", "ma", 2.45, -6, -6, -6, "0 of 12"])


def test_the_papers_leads_by_rival_average_to_those_that_it_states():
    runs = osman()
    rows = find_paper("osman").exhibits(gather("paper", [runs], runs))[0].rows
    for objective, stated in (("makespan", 2.95), ("energy", 3.43)):
        leads = [row[2] for row in rows if row[0] == objective]
        assert sum(leads) / 4 == pytest.approx(stated, abs=0.01)


def fronts(folder, hybrid, genetic, numbers):
    return [
        saved(
            folder,
            made(name, f"m{number}", 0, 1, "bi_objective", "mousavi",
                 lowest=[min(each) for each in zip(*front, strict=True)]),
            front=front,
        )
        for number in numbers
        for name, front in (("hsa_ga_ls", hybrid), ("ga_mousavi", genetic))
    ]  # fmt: skip


def test_mousavi_takes_the_point_with_the_least_m1(tmp_path):
    """Against (100, 10), M1 is 1.333 at (100, 20), 1.1 at (110, 11) and 1.2 at (150, 10)."""
    runs = fronts(tmp_path, [(100, 20), (110, 11), (150, 10)], [(120, 12)], [0])
    means = mousavi.mean_metrics(gather("paper", [runs], runs).problems[0])
    assert means["hsa_ga_ls"] == pytest.approx(
        {"M1": 1.1, "M2": 60.5, "M3": 45, "M4": 1.1 * 2**0.5}
    )


def test_mousavi(tmp_path):
    good, poor, lopsided = [(100, 10)], [(110, 11)], [(100, 20)]
    most = fronts(tmp_path, good, poor, range(59))
    assert outcomes("mousavi", most) == [INCONCLUSIVE, HOLDS, INCONCLUSIVE]
    assert outcomes("mousavi", most + fronts(tmp_path, good, poor, [59])) == [HOLDS] * 3
    exception = fronts(tmp_path, lopsided, good, [59])
    assert outcomes("mousavi", most + exception) == [FAILS, HOLDS, FAILS]
    assert outcomes("mousavi", fronts(tmp_path, poor, good, range(60))) == [FAILS, FAILS, HOLDS]


def hasani(folder, cap, cost, skipping, generations):
    runs = []
    for number, (seed, generation) in product(range(1, 11), enumerate(generations)):
        own = {"cost_parameters": {"makespan_cap": cap}, "parameters": {"population": 20}}
        one = made("ga_hasani", f"hasani_{number}", seed, cost, "operational", stages=2, **own)
        runs.append(saved(folder, one, trace=[(20 * (generation + 1), 0.1, cost)]))
        operations = [f"J{job}" for job in (*range(4), *range(skipping, 4))]
        (runs[-1].folder / "schedule.csv").write_text("\n".join(["job", *operations]))
    return runs


def proofs(status):
    return [
        made("mip", name, 0, cost, "operational", cost_parameters={"makespan_cap": cap},
             solver_status=status)
        for name in ("hasani_1", "hasani_2")
        for cap, cost in ((None, 1000), (50, 2000))
    ]  # fmt: skip


def test_hasani(tmp_path):
    proven = proofs("optimal among first-in-first-out schedules")
    runs = hasani(tmp_path, None, 1000, 0, [50, 51]) + hasani(tmp_path, 50, 2006, 2, [99, 101])
    assert outcomes("hasani", runs, others=proven) == [HOLDS] * 6
    assert outcomes("hasani", runs, others=proofs("feasible"))[:2] == [INCONCLUSIVE] * 2
    assert outcomes("hasani", runs[:20], others=proven) == [HOLDS] + [INCONCLUSIVE] * 5
    runs = hasani(tmp_path, None, 2500, 2, [120, 121]) + hasani(tmp_path, 50, 2007, 0, [99, 101])
    assert outcomes("hasani", runs, others=proven) == [FAILS] * 6


@pytest.mark.parametrize(
    ("free", "capped", "expected"),
    [
        ([50, 51], [50, 150], INCONCLUSIVE),  # 100 on average, but by chance
        ([10, 100], [99, 101], INCONCLUSIVE),
        ([50, 51], [140, 141], FAILS),
    ],
)
def test_generations_are_judged_by_their_interval(tmp_path, free, capped, expected):
    runs = hasani(tmp_path, None, 1000, 0, free) + hasani(tmp_path, 50, 2006, 2, capped)
    assert outcomes("hasani", runs)[5] == expected


def test_the_gap_takes_any_stage_s_bound_and_no_infeasible_run():
    runs = [
        made("ga", "i", 0, 200, "chfs", lower_bound=100),
        made("ga", "i", 1, 9999, "chfs", feasible=False),
    ]
    exact = made("cpsat", "i", 0, 150, "chfs", lower_bound=150)
    table = results(gather("paper", [runs], [*runs, exact]))
    row = dict(zip(table.full_header, table.rows[0], strict=True))
    assert (row["feasible"], row["mean"], row["bound"], row["gap %"]) == ("1 of 2", 200, 150, 25)


@pytest.mark.parametrize(("known", "deviation", "word"), [(None, 0, "found"), (100, 10, "known")])
def test_the_ranks_say_what_their_deviation_is_from(known, deviation, word):
    runs = [made("ga", "i", 0, 110, "makespan", best_known=known)]
    (table,) = standings(gather("paper", [runs], runs), Styles(["ga"]))
    assert table.frame()["deviation %"][0] == deviation
    assert f"from the best fitness {word}," in table.note
