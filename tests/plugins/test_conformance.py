"""`check_algorithm` passes every installed algorithm, and fails each fault that it looks for."""

import itertools
import os
import random
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import hfsbench
from hfsbench import Schedule, Unsupported
from hfsbench.search import registry
from hfsbench.testing import check_algorithm

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[2] / "plugins" / "example"
INSTALLED = [name for name in registry.names(registry.ALGORITHMS) if name != "command"]


@pytest.mark.parametrize("name", INSTALLED)
def test_every_installed_algorithm_keeps_the_contract(name):
    check_algorithm(name)


@pytest.mark.parametrize("name", INSTALLED)
def test_every_installed_algorithm_runs_on_the_example_cost_model_or_says_why_not(name):
    shop, cost = hfsbench.load(EXAMPLE / "bakery.yaml"), EXAMPLE / "hfsbench_example/earliness.py"
    if name in ("cpsat", "mip"):
        with pytest.raises(Unsupported):
            hfsbench.solve(shop, cost=cost, algo=name)
        return
    result = hfsbench.solve(shop, cost=cost, algo=name, budget={"evaluations": 300})
    lateness = (result.schedule.completion - shop.due).tolist()
    weights = zip([2, 0.5, 1, 3, 1, 0.5], [6, 3, 4, 8, 2, 5], lateness, strict=True)
    assert result.fitness == sum(-x * early if x < 0 else x * late for early, late, x in weights)


def sample(search, draw=None):
    search.evaluate_keys((draw or search.rng.random)((64, search.dimension)))


def sample_all(search, draw=None):
    while search.running:
        sample(search, draw)


def never_stops(search):
    while True:
        sample(search)


def counts_evaluations_only(search):
    while search.evaluations < (search.budget.evaluations or 10**9):
        sample(search)


def heeds_progress_only(search):
    while search.progress < 1:
        sample(search)


def ignores_the_clock(search):
    while search.running or search.budget.seconds:
        sample(search)


def uses_numpys_generator(search):
    sample_all(search, np.random.random)


def seeds_numpys_generator(search):
    np.random.seed(0)  # noqa: NPY002
    uses_numpys_generator(search)


def uses_pythons_generator(search):
    sample_all(search, lambda shape: search.rng.random(shape) * random.random())


def makes_an_unseeded_generator(search):
    sample_all(search, np.random.default_rng().random)


def makes_a_legacy_generator_with_a_fixed_seed(search):
    rng = np.random.RandomState(42)
    search.evaluate_keys(rng.rand(1, search.dimension))


def makes_pythons_generator_with_a_fixed_seed(search):
    rng = random.Random(42)
    search.evaluate_keys([[rng.random() for _ in range(search.dimension)]])


def makes_a_generator_with_a_fixed_seed(search):
    sample_all(search, np.random.default_rng(42).random)


def uses_the_systems_randomness(search):
    sample_all(search, np.random.Generator(np.random.PCG64(list(os.urandom(8)))).random)


def needs_two_jobs(search):
    search.rng.choice(search.instance.n_jobs, 2, replace=False)
    sample_all(search)


def forgets_skips(search):
    shop = search.instance
    firsts = shop.first_machine.tolist()
    sequences = [range(shop.n_jobs) if m in firsts else [] for m in range(shop.n_machines)]
    search.submit(Schedule.from_sequences(shop, sequences))


def forgets_setups(search):
    sample(search)
    best = search.best_schedule
    search.submit(Schedule(best.instance, best.machine, best.start, best.start, best.end))


def forgets_the_sequencing(search):
    sample(search)
    if search.instance.n_machines == search.instance.n_stages == 4:
        search.submit(Schedule.from_sequences(search.instance, [[0, 1], [0, 1], [1, 0], [1, 0]]))


def compare_all_triples(search):
    if search.instance.n_jobs > 100:
        for _ in itertools.combinations(range(search.instance.n_jobs), 3):
            pass


def prepares_at_length(search):
    compare_all_triples(search)
    sample_all(search)


def finishes_its_generation_at_length(search):
    """The fault shows only with machine keys, and once the first population is within budget."""
    sample(search)
    for _ in search.iterations():
        sample(search)
        if search.chooses_machines and not search.running:
            compare_all_triples(search)


def assumes_weights(search):
    search.weights.makespan  # noqa: B018
    sample_all(search)


def does_nothing(search):
    pass


def declines_everything(search):
    raise Unsupported("it is Friday.")


def as_algorithm(function):
    return type("Trial", (), {"solve": staticmethod(function)})


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (never_stops, "'Trial' did not stop on a plain shop"),
        (counts_evaluations_only, "did not stop under budget.iterations"),
        (ignores_the_clock, "did not stop under budget.seconds"),
        (heeds_progress_only, "did not stop under a budget.target"),
        (uses_numpys_generator, "uses np.random"),
        (seeds_numpys_generator, "uses np.random"),
        (uses_pythons_generator, "uses the module random"),
        (makes_an_unseeded_generator, "does not repeat under one seed"),
        (uses_the_systems_randomness, "does not repeat under one seed"),
        (makes_a_generator_with_a_fixed_seed, "the fixed seed 42"),
        (makes_a_legacy_generator_with_a_fixed_seed, "the same under different seeds"),
        (makes_pythons_generator_with_a_fixed_seed, "the same under different seeds"),
        (needs_two_jobs, "On a shop with one job.*ValueError"),
        (forgets_skips, "skip stages and machines.*cannot take it"),
        (forgets_setups, "with setups.*has a setup of 0"),
        (forgets_the_sequencing, "With sequencing=permutation.*Jobs overtake"),
        (prepares_at_length, "used more than .* budget.seconds=0.1 on 5,000 jobs"),
        (finishes_its_generation_at_length, "used more than .* 5,000 jobs, with cost=chfs"),
        (assumes_weights, "has no weights.*AttributeError"),
        (does_nothing, "without evaluating"),
        (declines_everything, "Every problem was declined.*it is Friday"),
    ],
)
def test_each_fault_is_found_and_named(fault, message):
    with pytest.raises(AssertionError, match=message):
        check_algorithm(as_algorithm(fault))


def test_a_loop_that_never_evaluates_is_ended():
    def spins(search):
        sample(search)
        while True:
            pass

    with pytest.raises(AssertionError, match=r"did not stop .* within 0\.2 s"):
        check_algorithm(as_algorithm(spins), timeout=0.2)


def test_waiting_for_the_processor_is_not_being_late():
    def waits(search):
        sample(search)
        if search.instance.n_jobs > 100 and not search.chooses_machines:
            time.sleep(1.5)

    check_algorithm(as_algorithm(waits))


def test_memory_that_outlives_a_run_is_found():
    class Remembers:
        runs = 0

        def solve(self, search):
            Remembers.runs += 1
            sample_all(search, lambda shape: search.rng.random(shape) / Remembers.runs)

    with pytest.raises(AssertionError, match="does not repeat"):
        check_algorithm(Remembers)


def test_an_algorithm_may_stop_early_decline_some_shops_and_derive_a_generator():
    @dataclass
    class Picky:
        def solve(self, search):
            if search.instance.has_setups:
                raise Unsupported("it knows no setups.")
            sample(search, np.random.default_rng(int(search.rng.integers(2**62))).random)

    check_algorithm(Picky())


@pytest.mark.slow
def test_a_plugin_from_before_the_rules_may_build_plain_schedules():
    seen = set()

    def builds_plain_schedules(search):
        sample(search)
        best, shop = search.best_schedule, search.instance
        seen.update(shop.rules)
        if "transport" in shop.rules:
            plain = hfsbench.make_instance(shop.times, shop.machine_counts)
            starts = Schedule.from_sequences(plain, best.sequences()).start
            best = Schedule.from_starts(shop, best.machine, starts)
        search.submit(best)

    check_algorithm(as_algorithm(builds_plain_schedules))
    assert seen >= {"buffer", "max_wait", "transport", "downtime", "breaks", "shifts", "factory"}


@pytest.mark.slow
def test_an_algorithm_that_only_proposes_candidates_must_cope_with_the_rules():
    def trips_over_factories(search):
        sample(search)
        assert not search.instance.factory_names

    with pytest.raises(AssertionError, match=r"On a shop with downtime.*AssertionError"):
        check_algorithm(as_algorithm(trips_over_factories))
