"""One call with which authors check that their algorithm, or their variant, keeps its contract."""

from dataclasses import replace
from typing import Any

from hfsbench.search.registry import ALGORITHMS, resolve
from hfsbench.testing.cases import BUDGETS, Case, cases_with_rules, small_cases
from hfsbench.testing.runner import Runner, shared_generators
from hfsbench.testing.time_budget import check_time_budget
from hfsbench.testing.variant_check import check_variant

__all__ = ["check_algorithm", "check_variant"]

_USE_RNG = "Draw every random number from search.rng."


def check_algorithm(algo: Any, *, timeout: float = 120) -> None:
    """Run an algorithm on many shops, and raise `AssertionError` if it breaks the contract.

    It must cope with one job, one stage, skips, setups and each kind of cost model, stop under each
    kind of budget, keep to ``sequencing=permutation``, end on time on 5,000 jobs, repeat under a
    seed, and use no randomness but ``search.rng``. It may stop early, and it may decline some of
    the problems with `Unsupported`.

    It is also run on shops with buffers, shifts and the other rules of timing. One that submits
    schedules of its own need only stop there, since it may have been written before those rules.

    Parameters
    ----------
    algo
        A class, an object with its parameters set, an installed name, or ``file.py:Class``.
    timeout
        The seconds of CPU time after which one run counts as endless, compiling included.
    """
    __tracebackhide__ = True  # pytest then shows the message, and the author's own code
    runner = Runner(*resolve(ALGORITHMS, algo), timeout)
    accepted = [case for case in small_cases() if runner.run(case)]
    if not accepted:
        raise AssertionError(f"Every problem was declined, so nothing was checked. {runner.reason}")
    for label, budget in BUDGETS.items():
        runner.run(replace(accepted[0], label=f"under {label}", budget=budget))
    # Machine keys, setups and skips lead through other branches, which may draw other numbers.
    for case in dict.fromkeys([*accepted[:2], accepted[-1]]):
        _check_randomness(runner, case)
    for case in cases_with_rules():
        runner.run(case)
    check_time_budget(runner)


def _check_randomness(runner: Runner, case: Case) -> None:
    __tracebackhide__ = True
    with shared_generators() as used:
        first = runner.run(case)
    if used:
        raise AssertionError(f"{runner.plugin} uses {used[0]} {case.label}. {_USE_RNG}")
    again, other = runner.run(case), runner.run(replace(case, seed=case.seed + 1))
    if not first or not again or first.proposals.digest() != again.proposals.digest():
        raise AssertionError(
            f"{runner.plugin} does not repeat under one seed {case.label}. {_USE_RNG} "
            "Keep nothing between runs, and let no choice depend on the clock."
        )
    if other and first.own_seeds and first.own_seeds == other.own_seeds:
        raise AssertionError(
            f"{runner.plugin} makes a generator with the fixed seed {first.own_seeds[0]}, "
            f"so runs under different seeds are not independent. {_USE_RNG}"
        )
    if other and first.generators & other.generators:
        raise AssertionError(
            f"{runner.plugin} holds a generator that is the same under different seeds, "
            f"so its runs are not independent. {_USE_RNG}"
        )
