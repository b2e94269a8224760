"""Decoded schedules, partial orders, insertion and decoding backwards, and what they cost."""

import numpy as np
import pytest
from shops import random_price_shop, random_rule_shop, random_shop, random_weights

from hfsbench import (
    InputError,
    PluginError,
    Schedule,
    Unsupported,
    Weights,
    cost_model,
    load,
    make_instance,
    solve,
)
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.formats.native.write import to_document
from hfsbench.kernels import Decoder, price_with_machines
from hfsbench.operators import Genome, best_insertion, critical_path, insert_jobs, neh

TWO_MACHINES = make_instance([[5, 2], [1, 6], [4, 4], [3, 2]], [1, 1])
MIRRORED_RULES = ("buffer", "max_wait", "transport", "factory")


class SquaredCompletion:
    def price(self, schedules):
        return (schedules.completion**2).sum(axis=1)


class Unchanged:
    def decode(self, instance, order, machines):
        return Schedule.from_order(instance, order, machines)

    def check(self, schedule):
        return []


def run(body, instance=TWO_MACHINES, cost="makespan", **settings):
    probe = type("Probe", (), {"solve": lambda _, search: body(search)})
    return solve(instance, algo=probe, cost=cost, **settings)


def problems(seeds, rules=None):
    for seed in range(seeds):
        priced = random_price_shop(seed, rules=rules and rules[seed % 5 :][:2])
        yield random_shop(seed), ("makespan", "chfs", SquaredCompletion)[seed % 3]
        yield random_rule_shop(seed, rules and rules[seed % 4 :][: 1 + seed % 3]), "makespan"
        yield priced, cost_model("weighted", **random_weights(priced, seed))


def with_jobs(shop, jobs):
    document = to_document(shop)
    document["jobs"] = [document["jobs"][job] for job in jobs]
    for setup in document.get("setups", ()):
        setup["initial"] = np.array(setup["initial"])[jobs].tolist()
        setup["matrix"] = np.array(setup["matrix"])[np.ix_(jobs, jobs)].tolist()
    return read_native(document, "")


@pytest.mark.parametrize("encoding", ["order", "machines"])
def test_a_decoded_schedule_is_the_candidates_and_costs_one_evaluation(encoding):
    def body(search):
        genome, keys = Genome(search), search.rng.random(search.dimension)
        assert search.submit(search.decode_keys(keys)) == pytest.approx(search.best_fitness)
        assert search.evaluate_keys([keys]) == search.best_fitness
        (row,) = genome.draw(1)
        assert search.submit(genome.decode(row)) == pytest.approx(genome.evaluate([row])[0])

    for shop, cost in problems(3):
        assert run(body, shop, cost, encoding=encoding).evaluations == 6
    assert run(body, variant=Unchanged, encoding=encoding).evaluations == 6


def test_past_the_budget_a_schedule_is_decoded_but_not_kept():
    def body(search):
        search.evaluate_orders([[0, 3, 2, 1]])
        assert search.decode_order([1, 3, 2, 0]).completion.max() == 15

    assert run(body, budget={"evaluations": 1}).fitness == 22


@pytest.mark.parametrize("has_machines", [False, True])
def test_a_partial_order_costs_what_a_shop_of_only_its_jobs_does(has_machines):
    def body(search):
        shop, rng = search.instance, search.rng
        start = search.encode(search.decode_keys(rng.random(search.dimension)))
        jobs = np.array([0, *rng.permutation(np.arange(1, shop.n_jobs))[: shop.n_jobs // 2]])
        part = with_jobs(shop, jobs)
        if part.ticks_per_unit != shop.ticks_per_unit or not part.times.any():
            return
        places = rng.permuted(np.tile(range(len(jobs)), (6, 1)), axis=1)
        machines = np.tile(start.machines, (6, 1, 1)) if has_machines else None
        found = search.evaluate_partial(jobs[places], machines)
        expected = Decoder(part, search.weights).price(
            places, machines[:, jobs] if has_machines else None
        )
        assert found == pytest.approx(expected)
        assert search.evaluate_partial(
            jobs[places[:1]], machines[:1] if has_machines else None
        ) == (pytest.approx(found[:1]))
        checked.append(search.evaluations)

    checked = []
    for shop, cost in problems(8):
        if cost is not SquaredCompletion:
            run(body, shop, cost, encoding="machines")
    assert len(checked) > 15 and set(checked) == {1 + 6 + 1}


@pytest.mark.parametrize("settings", [{"cost": SquaredCompletion}, {"variant": Unchanged}])
def test_where_only_whole_schedules_have_a_price_the_missing_jobs_follow(settings):
    def body(search):
        whole = search.evaluate_orders([[2, 0, 1, 3], [3, 1, 0, 2], [2, 0, 3, 1]]).tolist()
        assert search.evaluate_partial([[2, 0], [3, 1]]).tolist() == whole[:2]
        assert search.evaluate_partial([[2, 0]], rest=[3]).tolist() == whole[2:] != whole[:1]

    assert run(body, **settings).evaluations == 6


def test_the_best_place_by_hand():
    """Before, between and after jobs 2 and 0, job 1 gives the makespans 13, 16 and 17."""

    def body(search):
        assert search.evaluate_partial([[1, 2, 0], [2, 1, 0], [2, 0, 1]]).tolist() == [13, 16, 17]
        assert search.best_fitness == np.inf
        for order in ([2, 0], [2, 0, 1]):
            found, fitness = best_insertion(search, order, 1)
            assert (found.tolist(), fitness) == ([1, 2, 0], 13)
        assert insert_jobs(search, [2, 0], [1, 3])[0].tolist() == [1, 3, 2, 0]

    result = run(body)
    assert (result.fitness, result.evaluations) == (15, 3 + 3 + 3 + 3 + 4)


def test_neh_pays_for_what_a_decoder_of_ones_own_prices():
    def body(search):
        order, fitness = neh(search, decoder=Decoder(search.instance, Weights(makespan=2)))
        assert (order.tolist(), fitness, search.best_fitness) == ([1, 3, 2, 0], 30, np.inf)
        search.evaluate_orders([order])

    assert run(body).evaluations == 10 + 1


def test_neh_keeps_to_given_machines_and_speeds():
    def body(search):
        start = search.encode(search.decode_keys(search.rng.random(search.dimension)))
        order, fitness = neh(search, machines=start.machines, speeds=start.speeds)
        schedule = search.decode_order(order, start.machines, speeds=start.speeds)
        assert search.submit(schedule) == pytest.approx(fitness)
        assert np.array_equal(search.encode(schedule).keys[5:], start.keys[5:])

    for seed in range(4):
        shop = random_price_shop(seed, ["speeds"], [], jobs=5)
        assert run(body, shop, "energy", encoding="machines").evaluations == 3 + 15


@pytest.mark.parametrize("evaluations", [1, 4, 6])
def test_a_construction_that_is_cut_short_leaves_one_schedule(evaluations):
    def body(search):
        order = []
        for job in range(4):
            order, _ = best_insertion(search, order, job)
        assert search.evaluate_orders([[1, 3, 2, 0]]) == np.inf

    result = run(body, budget={"evaluations": evaluations})
    assert result.evaluations == result.trace[-1].evaluations == evaluations


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (lambda search: search.evaluate_partial([[1, 1]]), "Row 0 of orders repeats job 1."),
        (lambda search: search.evaluate_partial([[4]]), "has job 4, but jobs go from 0 to 3"),
        (lambda search: search.evaluate_partial([[]]), r"shape \(rows, 1 to 4\)"),
        (lambda search: search.decode_order([0, 1]), r"shape \(rows, 4\)"),
        (lambda search: best_insertion(search, [0.5], 1), "order must be one list of job numbers"),
        (lambda search: best_insertion(search, [0], 9), "has job 9"),
        (lambda search: insert_jobs(search, [0], [0]), "repeats job 0"),
        (lambda search: neh(search, [0, 1]), "each job from 0 to 3 once"),
        (lambda search: critical_path([0, 1, 2, 3]), "needs a Schedule"),
    ],
)
def test_a_wrong_argument_is_named(body, cause):
    with pytest.raises(PluginError, match=cause):
        run(body)


def test_backwards_by_hand():
    """Forwards, the long job 2 queues behind job 0. Backwards, it has a machine to itself."""
    shop = make_instance([[2, 2, 1], [2, 2, 1], [4, 4, 1]], [2, 1])

    def body(search):
        assert search.decode_order([0, 1, 2]).completion.max() == 7
        search.backwards = True
        schedule = search.decode_order([0, 1, 2])
        assert schedule.sequences() == [[2], [0, 1], [0, 1, 2]]
        assert schedule.completion.tolist() == [3, 5, 6]
        assert search.encode(schedule).order.tolist() == [0, 1, 2]

    assert run(body, shop).fitness == 6


def test_backwards_is_forwards_in_the_mirror_image():
    times = np.random.default_rng(0).integers(1, 30, (12, 6))
    shop = make_instance(times, [2, 1, 3])
    mirror = make_instance(times[:, [3, 4, 5, 2, 0, 1]], [3, 1, 2])

    def body(search):
        search.backwards = True
        orders = search.rng.random((20, 12)).argsort(axis=1)
        for part in (orders[:, :5], orders):
            expected = [
                Schedule.from_order(with_jobs(mirror, row[::-1]), range(len(row))).completion.max()
                for row in part
            ]
            search.evaluate_partial(part)
            assert search.makespans.tolist() == expected
        objectives = search.objectives.tolist()
        for order, found in zip(orders, objectives, strict=True):
            completion = search.decode_order(order).completion
            assert found == [completion.max(), completion.sum()]

    for objectives in (None, ["makespan", "flow_time"]):
        run(body, shop, objectives=objectives)


@pytest.mark.slow
@pytest.mark.parametrize("sequencing", ["fifo", "permutation"])
@pytest.mark.parametrize("encoding", ["order", "machines"])
def test_a_backward_schedule_is_valid_and_has_its_fitness(sequencing, encoding):
    def body(search):
        search.backwards = True
        keys = search.rng.random((6, search.dimension))
        fitness = search.evaluate_keys(keys)
        assert [search.submit(search.decode_keys(row)) for row in keys] == pytest.approx(fitness)
        order, fitness = neh(search)
        assert search.submit(search.decode_order(order)) == pytest.approx(fitness)

    for shop, cost in problems(6, MIRRORED_RULES):
        if shop.has_machine_skips:
            with pytest.raises(Unsupported, match="backwards has no meaning with machine_skips"):
                run(body, shop, cost)
        else:
            run(body, shop, cost, sequencing=sequencing, encoding=encoding)


def test_backwards_weighs_a_setup_in_its_own_direction():
    """Job 0 may precede job 2 at no cost, but job 1 only after a long setup."""
    setups = np.zeros((4, 3))
    setups[0, 1] = 9
    shop = make_instance([[2], [1], [2]], [2], setups={0: setups, 1: setups})

    def body(search):
        search.backwards = True
        assert search.decode_order([0, 1, 2]).sequences() == [[0, 2], [1]]

    run(body, shop)


def test_what_has_no_meaning_is_declined_by_name():
    def backwards(search):
        search.backwards = True

    with pytest.raises(Unsupported, match="backwards has no meaning with downtime"):
        run(backwards, load("j10c5a2", add=["downtime"]))
    with pytest.raises(Unsupported, match="backwards has no meaning under a variant"):
        run(backwards, variant=Unchanged)
    with pytest.raises(Unsupported, match="critical path has no meaning with variant"):
        run(lambda search: critical_path(search.decode_order(range(4))), variant=Unchanged)


def test_a_decoder_takes_machines_under_any_cost_model():
    def body(search):
        shop, starts = search.instance, search.rng.random((20, search.dimension))
        rows = [search.encode(search.decode_keys(keys)) for keys in starts]
        orders = np.array([row.order for row in rows], np.int32)
        machines = np.array([row.machines for row in rows])
        expected = search.evaluate_orders(orders, machines)
        decoder = Decoder(shop, search.cost_model, with_machines=True)
        assert decoder.price(orders, machines) == pytest.approx(expected)
        schedule = Decoder(shop, search.weights).schedule(orders[0], machines[0])
        assert search.submit(schedule) == pytest.approx(expected[0])
        if search.weights:
            values = np.empty((3, 20))
            price_with_machines(decoder.tables, orders, machines, values)
            assert values[0] == pytest.approx(expected)

    for shop, cost in problems(5):
        run(body, shop, cost, encoding="machines")


def test_a_decoder_says_what_it_lacks():
    for model in (None, SquaredCompletion()):
        with pytest.raises(Unsupported, match="needs a cost model that is weights"):
            _ = Decoder(TWO_MACHINES, model).tables
    with pytest.raises(InputError, match="has no cost model"):
        Decoder(TWO_MACHINES, None).price([range(4)])
    orders, machines = np.tile(np.arange(4, dtype=np.int32), (8, 1)), np.zeros((8, 4, 2), int)
    tables = Decoder(TWO_MACHINES, Weights(makespan=1)).tables
    with pytest.raises(ValueError, match="with_machines=True"):
        price_with_machines(tables, orders, machines, np.empty((3, 8)))
