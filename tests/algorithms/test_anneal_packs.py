"""The sweeps of `anneal` on identical machines, against the checker and `cpsat`."""

import numpy as np
import pytest

from hfsbench import Schedule, make_instance, solve
from hfsbench.kernels.vector import MOST_REGISTERS
from hfsbench.verify.rules import broken_rules
from hfsbench_algorithms import anneal
from hfsbench_algorithms.anneal import lists, packs
from hfsbench_algorithms.anneal.draws import new_stream
from hfsbench_algorithms.anneal.window import LANES

pytestmark = pytest.mark.slow

SLICES = {"iterations": 150}  # enough for packs, and free of the clock


def identical_shop(seed, jobs, most_machines):
    """Some shops have release dates, quarter units, and jobs that skip stages or all of them."""
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, most_machines + 1, rng.integers(1, 5))
    times = rng.integers(1, 20, (jobs, len(counts))) / rng.choice([1, 4])
    times[1:] *= rng.random(times[1:].shape) < rng.choice([0.6, 1])
    release = rng.integers(0, 30, jobs) * rng.integers(2)
    return make_instance(np.repeat(times, counts, axis=1), counts.tolist(), release=release)


def random_schedule(shop, rng):
    sequences = []
    for first, count in zip(shop.first_machine, shop.machine_counts, strict=False):
        jobs = rng.permutation(np.flatnonzero(shop.times[:, first]))
        sequences += [jobs[machine::count].tolist() for machine in range(count)]
    return Schedule.from_sequences(shop, sequences)


def random_pack(seed):
    shop = identical_shop(seed, 1 + seed % 20, [3, 6, MOST_REGISTERS][seed % 3])
    rng = np.random.default_rng(seed)
    pack = lists.new_pack([random_schedule(shop, rng) for _ in range(LANES)])
    return shop, lists.lay_out(shop), pack, new_stream(rng)


def sweep_twice(layout, pack, stream, temperature):
    best = lists.new_best(layout)
    lists.anneal_lists(layout, pack, best, np.zeros(LANES, np.int64), stream, 1, temperature, 5)
    return best


@pytest.fixture
def races(monkeypatch):
    """The shops that were given to packs."""
    seen = []

    def race(budget, price):
        seen.append(budget.search.instance)
        packs.race_packs(budget, price)

    monkeypatch.setattr(anneal, "race_packs", race)
    return seen


@pytest.mark.parametrize("seed", range(60))
def test_every_lane_holds_a_valid_schedule_of_the_makespan_that_it_claims(seed):
    shop, layout, pack, stream = random_pack(seed)
    for _ in range(4):
        best = sweep_twice(layout, pack, stream, 3.0 * shop.ticks_per_unit)
        kept = lists.to_schedule(shop, layout, best)
        assert list(broken_rules(kept)) == []
        assert kept.completion.max() <= best.makespan[0] <= pack.makespans.min()
        for lane in range(LANES):
            starts = pack.ends[1:-1, :, lane] - layout.times
            machine = lists.to_schedule(shop, layout, best._replace(starts=starts)).machine
            schedule = Schedule.from_starts(shop, machine, starts.T)
            assert list(broken_rules(schedule)) == []
            assert schedule.completion.max() == pack.makespans[lane]


@pytest.mark.parametrize("seed", range(60))
def test_without_heat_no_lane_gets_longer(seed):
    _, layout, pack, stream = random_pack(seed)
    for _ in range(10):
        before = pack.makespans.copy()
        sweep_twice(layout, pack, stream, 0.0)
        assert (pack.makespans <= before).all()


def test_cloning_trades_the_two_worst_schedules_for_copies_of_the_two_best():
    shop, rng = identical_shop(19, 20, 6), np.random.default_rng(0)
    two = [lists.new_pack([random_schedule(shop, rng) for _ in range(LANES)]) for _ in range(2)]

    def lanes():
        """Return the content of every lane, by rising makespan."""
        return sorted(
            (pack.makespans[lane], [array[..., lane].tolist() for array in pack])
            for pack in two
            for lane in range(LANES)
        )

    before = lanes()
    packs._clone(two, np.array([pack.makespans for pack in two], float))
    assert lanes() == sorted(before[:2] + before[:-2])


def test_packs_match_cpsat_on_tiny_shops(races):
    pytest.importorskip("ortools")
    for seed in range(20):
        shop = identical_shop(seed, 6, 3)
        optimum = solve(shop, cost="makespan", algo="cpsat").fitness
        assert solve(shop, cost="makespan", algo="anneal", budget=SLICES).fitness == optimum
    assert len(races) == 20


def test_packs_repeat_with_one_seed_and_differ_with_another(races):
    one, two, other = (
        solve("ta011", cost="makespan", algo="anneal", seed=seed, budget=SLICES).schedule
        for seed in (1, 1, 2)
    )
    assert one.sequences() == two.sequences() != other.sequences()
    assert len(races) == 3


@pytest.mark.parametrize(("evaluations", "used"), [(999_999, 0), (1_000_003, 1)])
def test_packs_are_for_ample_evaluations_and_keep_to_them(races, evaluations, used):
    result = solve("ta011", cost="makespan", algo="anneal", budget={"evaluations": evaluations})
    assert (result.evaluations, len(races)) == (evaluations, used)


@pytest.mark.parametrize(
    ("times", "machines", "makespan"),
    [
        (np.array([[4, 1, 1, 4], [1, 4, 4, 1]]) * 10**8, [1] * 4, 12 * 10**8),
        ([[2, 9], [9, 2], [3, 3]], [2], 5),
        (np.ones((MOST_REGISTERS + 2, MOST_REGISTERS + 1)), [MOST_REGISTERS + 1], 2),
    ],
    ids=["long times", "unrelated machines", "a wide stage"],
)
def test_shops_that_packs_cannot_hold_are_solved_without(races, times, machines, makespan):
    shop = make_instance(times, machines)
    assert solve(shop, cost="makespan", algo="anneal", budget=SLICES).fitness == makespan
    assert races == []
