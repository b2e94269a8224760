"""The dispatched candidates of `anneal`, against the checker and a case worked by hand."""

import numpy as np
import pytest
from shops import REGULAR, random_shop

from hfsbench import Weights, cost_model, make_instance, solve
from hfsbench.costs.pricing import Pricing
from hfsbench.verify.checker import evaluate_schedule
from hfsbench_algorithms.anneal import weighted
from hfsbench_algorithms.anneal.dispatch import (
    CURRENT,
    LANES,
    can_dispatch,
    new_dispatch_lanes,
    to_schedule,
)
from hfsbench_algorithms.anneal.dispatch_moves import dispatch_steps, new_dispatch_run
from hfsbench_algorithms.anneal.draws import new_stream
from hfsbench_algorithms.anneal.tables import lay_out


def test_every_lane_holds_a_valid_schedule_at_its_price():
    tried = 0
    for seed in range(80):
        shop, rng = random_shop(seed), np.random.default_rng(seed)
        prices = {name: rng.random() for name in {*REGULAR} - {"setup_time", "operating_cost"}}
        prices["maintenance_rounding"] = ("up", "nearest")[seed % 2]
        tables = lay_out(shop, Weights(**prices))
        if not can_dispatch(shop, tables):
            continue
        tried += 1
        candidates = new_dispatch_lanes(shop, tables, rng.permutation(shop.n_jobs))
        run = new_dispatch_run(candidates, new_stream(rng))
        dispatch_steps(run, 200, 10.0)
        pricing = Pricing(shop, cost_model("weighted", **prices))
        lanes = range(0, LANES, 5)
        found = [(candidates.queues[CURRENT, ..., n], candidates.costs[CURRENT, n]) for n in lanes]
        for queues, cost in [*found, (run.best_queues, run.least[0])]:
            checked = evaluate_schedule(to_schedule(shop, queues), pricing)
            assert checked.fitness == pytest.approx(cost, rel=1e-9)
    assert tried > 30


def test_services_are_saved_where_that_costs_less_than_the_delay(monkeypatch):
    """Six jobs of 2 end at 12, 6 or 4 on one, two or three machines; two cost 30 + 10 + 11."""
    calls, save = [], weighted.save_services
    monkeypatch.setattr(weighted, "save_services", lambda *given: calls.append(save(*given)))
    shop = make_instance(
        [[2]] * 6, [3], maintenance_interval=[50] * 3, maintenance_cost=[25, 10, 11]
    )
    cost = cost_model("weighted", makespan=5, maintenance=1)
    result = solve(shop, cost=cost, algo="anneal", budget={"evaluations": 20_000})
    assert (result.fitness, len(calls)) == (51, 1)
