"""Hasani, Hosseini and Behroozi (2021): a GA and a MIP, without and with a cap on the makespan."""

import csv
import math
from collections import Counter
from dataclasses import replace
from functools import partial
from statistics import fmean, median_high

import numpy as np
from matplotlib.figure import Figure

from hfsbench.analysis.curves import Curves, quartiles
from hfsbench.analysis.document import Header, Plot, ReportColumn, ReportTable, Rows
from hfsbench.analysis.figures.style import Styles
from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.words import decimals
from hfsbench.costs.weights import is_close
from hfsbench.experiments.claims import (
    FAILS,
    HOLDS,
    INCONCLUSIVE,
    PAIRED_RULE,
    SIZE_RULE,
    Claim,
    Paper,
    Verdict,
    about,
    estimate,
    on_each,
    paired,
    together,
    within,
)
from hfsbench.experiments.evidence import (
    Evidence,
    Measure,
    cpu_time,
    fitness,
    source,
    term,
    values,
)
from hfsbench.records.folder import StoredRun

_GA = "ga_hasani"
_SMALL = ("hasani_1", "hasani_2")
_PLOTTED = "hasani_7"  # the problem of its Figure 11
_NO_CAP = Verdict(INCONCLUSIVE, "It needs feasible runs both without and with a cap.")


def on_new_machines(run: StoredRun) -> float:
    """Count the jobs on new machines, which are those that skip a stage."""
    operations = Counter(row["job"] for row in _schedule(run))
    return sum(count < run.record["stages"] for count in operations.values())


def last_gain(run: StoredRun) -> float:
    """Return the generation of a run's last improvement. Generation 0 is the random one."""
    return (run.trace()[-1].evaluations - 1) // run.record["parameters"]["population"]


def _schedule(run: StoredRun) -> list[dict[str, str]]:
    return list(csv.DictReader((run.folder / "schedule.csv").read_text("utf-8-sig").splitlines()))


def _cap(problem: ProblemRuns) -> float | None:
    return problem.any_record["cost_parameters"].get("makespan_cap")


def _excess(evidence: Evidence, problem: ProblemRuns) -> float | None:
    """Return the paper's D%: how far the GA's best run lies above the optimum."""
    best, proof = min(problem.fitness[_GA]), evidence.proof(problem)
    if proof is None:
        return None
    return 0.0 if is_close(best, proof["fitness"]) else 100 * (best / proof["fitness"] - 1)


def _near_optimum(capped: bool, allowed: float, evidence: Evidence) -> Verdict:
    def near(problem: ProblemRuns) -> Verdict:
        if (excess := _excess(evidence, problem)) is None:
            return Verdict(INCONCLUSIVE, "no optimum was proven.")
        return Verdict(HOLDS if excess <= allowed else FAILS, f"{excess:.2f}% above the optimum.")

    problems = [each for each in evidence.problems if (_cap(each) is not None) == capped]
    if {source(problem) for problem in problems} != set(_SMALL):
        return Verdict(INCONCLUSIVE, "It needs a feasible run on both problems.")
    return on_each(near, replace(evidence, problems=problems))


def _capped_pairs(evidence: Evidence) -> list[tuple[ProblemRuns, ProblemRuns]]:
    """Pair each problem without a cap with the same one under a cap."""
    free = {each.any_record["fingerprint"]: each for each in evidence.problems if not _cap(each)}
    capped = [(each.any_record["fingerprint"], each) for each in evidence.problems if _cap(each)]
    return [(free[content], problem) for content, problem in capped if content in free]


def _cap_raises(measure: Measure, evidence: Evidence) -> Verdict:
    pairs = [
        (fmean(values(free, _GA, measure)), fmean(values(capped, _GA, measure)))
        for free, capped in _capped_pairs(evidence)
    ]
    return paired({"More under the cap": pairs}) if pairs else _NO_CAP


def _generations(evidence: Evidence) -> Verdict:
    if not (pairs := _capped_pairs(evidence)):
        return _NO_CAP
    free, capped = (estimate(values(problem, _GA, last_gain)) for problem in pairs[0])
    return Verdict(
        together({within(free, -math.inf, 60), about(capped, 100)}),
        f"Generation {free.describe(0)} without a cap, and {capped.describe(0)} with one.",
    )


def _costs(evidence: Evidence, capped: bool) -> ReportTable:
    rows: Rows = []
    shares = {
        with_cap: 100 * (_cap(with_cap) or 0) / median_high(values(free, _GA, term("makespan")))
        for free, with_cap in _capped_pairs(evidence)
        if _GA in free.runs
    }
    for problem in evidence.problems:
        if _GA not in problem.attempts or (_cap(problem) is not None) != capped:
            continue
        record, runs, proof = problem.any_record, problem.runs.get(_GA, []), evidence.proof(problem)
        share = f"{len(runs)} of {len(problem.attempts[_GA])}"
        limits = [_cap(problem), shares.get(problem)] if capped else []
        row = [record["instance"], record["jobs"], *limits, share]
        figures: list[float | None] = [None] * 8
        if runs:
            best = min(runs, key=fitness)
            figures = [
                fitness(best), problem.means[_GA], proof["fitness"] if proof else None,
                _excess(evidence, problem), float(best.record["terms"]["makespan"]),
                fmean(map(on_new_machines, runs)), fmean(map(last_gain, runs)),
                fmean(map(cpu_time, runs)),
            ]  # fmt: skip
        rows.append([*row, *figures])
    cap_titles = ["cap", "% of uncapped"] if capped else []
    whole = ["problem", "jobs", *cap_titles, "feasible", "best", "mean", "optimum"]
    header: Header = [
        *(ReportColumn(title, decimals(0)) for title in whole),
        ReportColumn("D %", decimals(2)),
        ReportColumn("makespan", decimals(0)),
        ReportColumn("on new machines", decimals(2)),
        ReportColumn("last gain", decimals(0)),
        ReportColumn("CPU s", decimals(2)),
    ]
    note = (
        "The optimum is among first-in-first-out schedules. D and the makespan are the best run's. "
        "The jobs on new machines and the generation of the last gain are means."
    )
    if capped:
        return ReportTable("capped", "The GA with a cap (its Table 10)", header, rows, note)
    return ReportTable("uncapped", "The GA without a cap (its Table 9)", header, rows, note)


def _assignments(evidence: Evidence) -> ReportTable:
    rows: Rows = []
    for problem in evidence.having([_GA]):
        if _cap(problem) is not None:
            best = min(problem.runs[_GA], key=fitness)
            shop, used = best.instance(), Counter(row["machine"] for row in _schedule(best))
            machines = shop.machine_names[: shop.machine_counts[0]]
            rows.append([shop.name, ", ".join(f"{name}: {used[name]}" for name in machines)])
    title = "Jobs on each machine of stage 1 under the cap (its Table 8)"
    return ReportTable("assignments", title, ["problem", "jobs"], rows, "In the GA's best run.")


def _by_generation(problems: list[ProblemRuns]) -> Figure:
    styles = Styles([_GA])
    figure, panels = styles.panels(len(problems))
    for axes, problem in zip(panels, problems, strict=True):
        for run, trace in zip(
            problem.runs[_GA], Curves([problem]).traces[problem][_GA], strict=True
        ):
            generations = np.arange(run.record["iterations"] + 1)
            efforts = (generations + 1.0) * run.record["parameters"]["population"]
            _, costs, _ = quartiles([trace], "evaluations", efforts)
            axes.step(generations, costs, where="post", color=styles.line(_GA)["color"], lw=0.7)
        axes.set(title=problem.name, xlabel="generation", xlim=(0, None))
        axes.ticklabel_format(axis="y", style="plain")
        axes.grid()
    panels[0].set_ylabel("operating cost")
    return figure


def _exhibits(evidence: Evidence) -> list[ReportTable | Plot]:
    parts: list[ReportTable | Plot] = [_costs(evidence, False), _costs(evidence, True)]
    parts.append(_assignments(evidence))
    shown = [problem for problem in evidence.having([_GA]) if source(problem) == _PLOTTED]
    title = "The GA's convergence without and with a cap (its Figure 11)"
    note = "A line for each run, from when it first meets the cap."
    if shown:
        parts.append(Plot("generations", title, partial(_by_generation, shown), note))
    return parts


_BEST_RUN = "The best run against an optimum that is proven for first-in-first-out schedules."
PAPER = Paper(
    "operational",
    [_GA],
    [f"hasani_{number}" for number in range(1, 11)],
    [
        Claim(
            "The GA is optimal on the two small problems without a cap",
            _BEST_RUN,
            partial(_near_optimum, False, 0.0),
            _SMALL,
        ),
        Claim(
            "It is within 0.31% on them with a cap",
            _BEST_RUN,
            partial(_near_optimum, True, 0.31),
            _SMALL,
        ),
        Claim(
            "A cap moves jobs to the new machines",
            PAIRED_RULE,
            partial(_cap_raises, on_new_machines),
        ),
        Claim("A cap raises the cost", PAIRED_RULE, partial(_cap_raises, fitness)),
        Claim("A cap slows convergence", PAIRED_RULE, partial(_cap_raises, last_gain)),
        Claim(
            "Convergence takes under 60 generations without a cap, and about 100 with one",
            f"The mean generation of the last improvement on {_PLOTTED}, the problem of the "
            f"paper's plot. {SIZE_RULE} Under 60 is judged by its interval too.",
            _generations,
            [_PLOTTED],
        ),
    ],
    _exhibits,
    caveats=[
        "The verdicts with a cap rest on our caps. The paper's are about 80% of the uncapped "
        "makespan; ours are higher wherever no schedule is known to meet that."
    ],
)
