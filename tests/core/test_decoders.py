"""The lanes, the scalar decoder, the checker and a naive decoder written here all agree."""

import numpy as np
import pytest
from shops import REGULAR, random_shop

from hfsbench import Weights, cost_model, make_instance
from hfsbench.costs.pricing import Pricing
from hfsbench.kernels import Decoder, price_orders
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.verify.checker import evaluate_schedule


def naive_decode(shop, keys, fifo):
    """The decoding rules word for word. Returns {(job, stage): (machine, start, end)}."""
    keys = np.clip(keys, 0, 1).tolist()
    order = sorted(range(shop.n_jobs), key=lambda job: keys[job])
    machine_keys, options = keys[shop.n_jobs :], {}
    for job in range(shop.n_jobs):
        for stage in range(shop.n_stages):
            able = [machine for machine in shop.machines_of(stage) if shop.times[job, machine]]
            if len(keys) > shop.n_jobs and len(able) > 1:
                able = [able[min(int(machine_keys.pop(0) * len(able)), len(able) - 1)]]
            options[job, stage] = able
    ready, timetable = shop.release.tolist(), {}
    free, last = [0] * shop.n_machines, [-1] * shop.n_machines
    for stage in range(shop.n_stages):
        for job in sorted(order, key=lambda job: ready[job] * (fifo and stage > 0)):
            bids = []
            for machine in options[job, stage]:
                setup = shop.setup_time(machine, last[machine], job)
                start = max(ready[job], free[machine]) + setup
                if shop.anticipatory_setups:
                    start = max(ready[job], free[machine] + setup)
                bids.append((start + int(shop.times[job, machine]), free[machine], machine, start))
            if bids:
                end, _, machine, start = min(bids)
                timetable[job, stage] = machine, start, end
                ready[job] = free[machine] = end
                last[machine] = job
                for later in np.flatnonzero(shop.skip_sets[shop.skip_set_of[job, machine]]):
                    options[job, later] = []
    return timetable


def assert_agree(shop, model, rng, machine_keys, fifo=True, rows=38, uses_lanes=True):
    pricing = Pricing(shop, model)
    evaluator = Evaluator(pricing, machine_keys=machine_keys, fifo=fifo)
    assert bool(evaluator.shop.lane_bits) == uses_lanes
    keys = rng.integers(-1, 12, (rows, evaluator.dimension)) / 10  # with ties, and out of range
    orders, choices = evaluator.read_keys(keys)
    together = evaluator.price(orders, choices)
    for row in range(rows):
        alone = evaluator.price(orders[row : row + 1], choices[row : row + 1])
        assert alone[:, 0].tolist() == together[:, row].tolist()
        if row % 9 == 0:
            schedule = evaluator.schedule(orders[row], choices[row].T if len(choices) else None)
            timetable = {op[:2]: (op.machine, op.start, op.end) for op in schedule.operations()}
            assert timetable == naive_decode(shop, keys[row], fifo)
            checked = evaluate_schedule(schedule, pricing)
            assert checked.objectives[0] == together[1, row]
            found = [checked.fitness, *checked.objectives]
            assert found == pytest.approx(together[:, row].tolist(), rel=1e-12)


def models(rng, shop):
    rounding = str(rng.choice(["up", "nearest", "none"]))
    second = str(rng.choice(list(REGULAR)))
    cap = float(rng.integers(shop.horizon // shop.ticks_per_unit + 1))
    return [
        *map(cost_model, ("makespan", "bi_objective", "energy")),
        cost_model("chfs", maintenance_rounding=rounding),
        cost_model("operational", makespan_cap=cap),
        cost_model("weighted", **dict.fromkeys(REGULAR, 0.3), second=second),
    ]


@pytest.mark.parametrize("seed", range(120))
def test_random_shops(seed):
    shop, rng = random_shop(seed, plain=seed % 5 == 0), np.random.default_rng(seed)
    for model in models(rng, shop):
        assert_agree(shop, model, rng, machine_keys=rng.random() < 0.5, fifo=rng.random() < 0.8)


@pytest.mark.parametrize(("jobs", "rows"), [(1, 1), (9, 33), (80, 1), (80, 17), (501, 9)])
def test_keys_sort_stably_to_their_last_bit(jobs, rows):
    rng, shop = np.random.default_rng(jobs), make_instance(np.ones((jobs, 1)), [1])
    close = [0.3, 0.3 + 2**-22, 0.3 - 2**-23, *np.nextafter(0.3, [0, 1]), 5e-324, 1 - 2**-53]
    keys = rng.choice([*close, -np.inf, -1, -0.0, 0, 1, 2, np.inf], (rows, jobs))
    evaluator = Evaluator(Pricing(shop, cost_model("makespan")), machine_keys=False)
    expected = np.argsort(keys.clip(0, 1), axis=1, kind="stable")
    assert evaluator.read_keys(np.asfortranarray(keys))[0].tolist() == expected.tolist()


def test_only_the_decoders_that_the_batches_need_are_loaded():
    evaluator = Evaluator(Pricing(random_shop(1), cost_model("makespan")), machine_keys=True)
    loaded = []
    for rows in (16, 5, 17, 33):
        evaluator.price(*evaluator.read_keys(np.zeros((rows, evaluator.dimension))))
        loaded.append(np.count_nonzero(evaluator.tables.addresses))
    assert loaded == [1, 1, 2, 3]


@pytest.mark.parametrize("machine_keys", [False, True])
@pytest.mark.parametrize(
    "size",
    [
        {"jobs": 1},
        {"stages": 1},
        {"jobs": 3, "most_machines": 12},
        {"jobs": 20, "longest": 1},
        {"jobs": 3, "stages": 70},
    ],
    ids=str,
)
def test_odd_sizes(size, machine_keys):
    for seed in range(6):
        shop, rng = random_shop(seed, plain=seed == 0, **size), np.random.default_rng(seed)
        for model in models(rng, shop)[::5]:
            assert_agree(shop, model, rng, machine_keys, rows=16)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_thousand_jobs(seed):
    shop, rng = random_shop(seed, 1000, 3, longest=5, plain=seed == 0), np.random.default_rng(seed)
    model = models(rng, shop)[-1 if seed else 0]
    fits = shop.horizon < 2**21 - 1
    assert_agree(shop, model, rng, machine_keys=seed == 1, rows=5, uses_lanes=fits)


@pytest.mark.parametrize("seed", range(8))
def test_times_too_large_for_32_bits(seed):
    shop, rng = random_shop(seed, jobs=6, stages=3, longest=10**10), np.random.default_rng(seed)
    for model in models(rng, shop):
        assert_agree(shop, model, rng, machine_keys=seed % 2 == 1, rows=6, uses_lanes=False)


def test_times_that_only_just_fit_a_lane():
    room = 2**29 - 2
    times = [[room // 4], [room // 4], [room // 4], [room - 3 * (room // 4)]]
    shop = make_instance(times, [1], due=0)
    for cost in ("makespan", "bi_objective"):
        assert_agree(shop, cost_model(cost), np.random.default_rng(0), machine_keys=False)


def test_a_job_that_skips_everything_completes_at_its_release():
    shop = make_instance([[0, 0], [2, 3]], [1, 2], release=[9, 0])
    values = np.empty((3, 16))
    decoder = Decoder(shop, Weights(makespan=1, second="flow_time"))
    price_orders(decoder.tables, np.array([[0, 1], [1, 0]] * 8, np.int32), values)
    assert values.T.tolist() == [[9, 9, 5]] * 16


def test_an_order_may_leave_jobs_out():
    shop = make_instance([[2, 3], [100, 100], [4, 1]], [1, 1])
    decoder, values = Decoder(shop, Weights(makespan=1)), np.empty((3, 17))
    price_orders(decoder.tables, np.array([[0, 2], [2, 0]] * 8 + [[2, 0]], np.int32), values)
    assert values[0].tolist() == [7, 9] * 8 + [9]
