"""Bounds follow a problem's content, and agree with what can be worked out from it."""

import csv
from collections import Counter

import numpy as np
import pytest
from instances.public_data import DATA, needs

from hfsbench import Weights, cost_model, solve
from hfsbench.instances.load import expand, load
from hfsbench.instances.sets.best_known import BestKnown, all_best_known, best_known
from hfsbench.instances.sets.catalogue import SETS
from hfsbench.instances.sets.keys import content_key
from hfsbench.instances.sets.tables import read_table
from hfsbench.shop.build import make_instance

pytestmark = pytest.mark.slow

TA001 = load("ta001").times
MAKESPAN, FLOW_TIME, TARDINESS = Weights(makespan=1), Weights(flow_time=1), Weights(tardiness=1)


def ta001(**changes):
    return make_instance(**{"times": TA001, "machines": [1] * 5} | changes)


def factories(count):
    return {"machines": [count] * 5, "factory": [f"F{number}" for number in range(count)] * 5}


def uppers(shop, weights=MAKESPAN):
    """Return the values under fifo and under permutation."""
    found = [best_known(shop, weights, sequencing) for sequencing in ("fifo", "permutation")]
    return [known and known.upper for known in found]


def test_the_table_is_consistent():
    rows, by_problem = read_table("bounds"), {}
    counts = Counter(row["instance"].rpartition("/")[0] for row in rows)
    complete = {name: len(group.checksums) for name, group in SETS.items() if name != "ruiz"}
    assert counts == {"": 120 * 11, **complete}
    for row in rows:
        bounds = int(row["lower"] or 0), int(row["upper"])
        assert 0 <= bounds[0] <= bounds[1], row
        for sequencing in row["sequencings"].split():
            problem = row["key"], row["rule"], row["measure"], sequencing
            assert by_problem.setdefault(problem, bounds) == bounds
        group, _, name = row["instance"].rpartition("/")
        if group and SETS[group].is_large:
            assert SETS[group].checksums[name].startswith(row["key"])


def test_each_rule_that_restricts_taillards_shops_costs_time_and_each_factory_saves_it():
    uppers = {
        (row["instance"], row["rule"], row["sequencings"]): int(row["upper"])
        for row in read_table("bounds")
        if row["measure"] == "makespan"
    }
    ladder = [(f"{count} factories", "permutation") for count in range(7, 1, -1)]
    ladder += [("", "fifo"), ("", "permutation")]
    ladder += [("blocking", "fifo permutation"), ("no-wait", "fifo permutation")]
    for name in expand("ta*"):
        values = [uppers[name, *step] for step in ladder]
        assert values == sorted(values), name


@pytest.mark.parametrize(
    "source",
    ["ta*", *(pytest.param(s, marks=needs(s)) for s in ("carlier", "fv_small", "fv_large"))],
)
def test_every_public_instance_loads_and_has_bounds_that_fit_it(source):
    keys = {row["instance"]: row["key"] for row in read_table("bounds")}
    for name in expand(source):
        instance = load(name)
        known = best_known(instance)
        assert content_key(instance.times, instance.machine_counts) == keys[name]
        times = instance.times[:, instance.first_machine[:-1]]
        ends = times.cumsum(axis=1)
        heads, tails = (ends - times).min(axis=0), (ends[:, -1:] - ends).min(axis=0)
        by_stage = heads + times.sum(axis=0) / instance.machine_counts + tails
        assert max(ends.max(), by_stage.max()) <= known.lower <= known.upper < 1.3 * known.lower
        assert known.source


@needs("carlier", "fv_small")
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("carlier/j10c5a2", 88),
        ("carlier/j10c5d2", 73),
        ("carlier/j10c10c2", 116),
        ("fv_small/instancia_10_5_1", 408),
        ("fv_small/instancia_10_20_4", 1452),
    ],
)
def test_proven_optima_replace_weaker_bounds_under_any_name(name, optimum):
    for source in (name, DATA / f"{name}.txt"):
        known = best_known(load(source))
        assert (known.lower, known.upper) == (optimum, optimum)


def test_a_built_in_does_not_get_the_bounds_of_its_namesake():
    assert best_known(load("j10c5a2")) is None


def test_what_leaves_the_makespan_alone_keeps_the_bounds():
    times = load("ta001").times
    assert best_known(load("ta001", add="all")).upper == 1278
    assert best_known(make_instance(times[::-1], [1] * 5, due=10.25)).upper == 1278


@pytest.mark.parametrize(
    "change",
    [
        {"machines": [1, 1, 2, 1, 1]},
        {"release": 1},
        {"setups": {0: np.ones((21, 20))}},
        {"skips": {0: [1]}},
        {"times": load("ta001").times + np.eye(20, 5)},
        {"times": load("ta001").times / 10},
        {"buffer": 1},
        {"buffer": [0, 0, 0, np.nan]},
        {"max_wait": 1},
        {"max_wait": [0, 0, 5, 0]},
        {"buffer": 0, "max_wait": 50},
        {"buffer": 0, "release": 1},
        {"max_wait": 0, "transport": 1},
        {"buffer": 0, "machines": [2] * 5},
        {"downtime": {0: [[5, 6]]}},
        factories(8),
        factories(2) | {"buffer": 0},
        factories(2) | {"factory": ["A", "B"] * 4 + [None, None]},
        factories(2) | {"factory": ["A", "B"] * 4 + ["A", "A"]},
        factories(2) | {"machines": [2, 2, 2, 2, 3], "factory": ["A", "B"] * 5 + ["A"]},
        factories(2) | {"times": np.repeat(TA001, 2, axis=1) + [0, 1] * 5},
    ],
)
def test_what_changes_the_makespan_loses_the_bounds(change):
    assert all_best_known(ta001(**change)) == []


def test_one_job_order_is_another_problem():
    assert uppers(load("ta002")) == [1358, 1359]


@pytest.mark.parametrize(
    ("change", "weights", "expected"),
    [
        ({"buffer": 0}, MAKESPAN, [1374, 1374]),
        ({"max_wait": 0}, MAKESPAN, [1486, 1486]),
        (factories(1), MAKESPAN, [1278, 1278]),
        (factories(2), MAKESPAN, [None, 746]),
        (factories(7), MAKESPAN, [None, 384]),
        ({}, FLOW_TIME, [None, 14033]),
        ({"buffer": 0}, FLOW_TIME, [None, None]),
        ({"due": 0}, TARDINESS, [None, None]),
        ({}, Weights(makespan=2), [None, None]),
        ({}, Weights(makespan=1, flow_time=1), [None, None]),
        ({}, Weights(makespan=1, makespan_cap=2000), [None, None]),
        ({}, None, [None, None]),
    ],
)
def test_a_value_belongs_to_its_rule_measure_and_sequencing(change, weights, expected):
    assert uppers(ta001(**change), weights) == expected


def test_nothing_is_a_percentage_above_a_tardiness_of_zero():
    known = BestKnown(0, None, "", "tardiness", ("permutation",))
    assert (known.gap(0), known.gap(5)) == (0, None)


def test_inspect_lists_the_values_of_a_shop_with_its_rules(cli):
    lines = cli("inspect", "ta001", "instance.max_wait=0").out.splitlines()
    assert [line for line in lines if line.startswith("Best known")] == [
        "Best known makespan with sequencing=fifo or permutation: 1486; "
        "Naderi, Ruiz and Roshanaei (2023)"
    ]


def published(group):
    with (DATA / f"bounds/{group}.csv").open() as file:
        return {row["name"]: int(row["upper"]) for row in csv.DictReader(file)}


@pytest.mark.slow
@needs("naderi_hfs", "sdst_flowshop", "vallada", "bounds")
@pytest.mark.parametrize(
    ("group", "measure", "sequencing"),
    [
        ("naderi_hfs", "makespan", "fifo"),
        ("sdst_flowshop", "makespan", "permutation"),
        ("vallada", "tardiness", "permutation"),
    ],
)
def test_a_file_of_a_large_set_has_its_one_published_value(group, measure, sequencing):
    values = published(group)
    for source in expand(group)[:12]:
        name = source.partition("/")[2]
        (known,) = all_best_known(load(DATA / f"{source}.txt"))
        assert known.upper == values[name]
        assert (known.measure, known.sequencings) == (measure, (sequencing,))


@needs("vallada")
def test_tardiness_has_a_value_only_for_the_published_due_dates_without_weights():
    given = load("vallada/1")
    shop = {"times": given.times, "machines": given.machine_counts, "due": given.due}
    finer = make_instance(**shop, maintenance_interval=0.5)
    assert uppers(given, TARDINESS) == uppers(finer, TARDINESS) == [None, 1871]
    for change in (
        {"due": given.due + 0.5},
        {"due": given.due[::-1]},
        {"weight": 2},
        {"buffer": 0},
    ):
        assert all_best_known(make_instance(**shop | change)) == []


@needs("sdst_flowshop")
def test_a_shop_with_setups_has_a_value_only_for_the_published_ones():
    given = load("sdst_flowshop/1")
    tables = dict(enumerate(given.setup_tables))
    assert uppers(ta001(setups=tables, anticipatory_setups=True)) == [None, 1330]
    assert all_best_known(ta001(setups=tables)) == []
    initial = np.vstack([tables[0][:-1], np.ones(20)])
    for other in (initial, tables[1], np.zeros((21, 20))):
        assert all_best_known(ta001(setups=tables | {0: other}, anticipatory_setups=True)) == []


@pytest.mark.slow
@needs("naderi_hfs", "sdst_flowshop", "vallada")
@pytest.mark.parametrize(
    ("source", "most"), [("naderi_hfs/20", 3), ("sdst_flowshop/1", 3), ("vallada/421", 15)]
)
def test_a_short_search_ends_a_little_above_the_best_known(source, most):
    (known,) = all_best_known(load(source))
    result = solve(
        source,
        algo="ig",
        cost=cost_model("weighted", **{known.measure: 1}),
        sequencing=known.sequencings[0],
        budget={"evaluations": 50_000},
    )
    assert 0 <= known.gap(result.fitness) < most


@needs("fv_large", "bounds")
def test_no_public_makespan_of_the_large_set_is_better_than_our_tables():
    with (DATA / "bounds/fv_large.csv").open() as file:
        public = {f"fv_large/{row['name']}": row["upper"] for row in csv.DictReader(file)}
    ours = {row["instance"]: row["upper"] for row in read_table("bounds")}
    assert len(public) == 240
    assert public.items() <= ours.items()


def test_the_large_set_has_the_makespans_of_all_three_sources():
    rows = {row["instance"]: row for row in read_table("bounds")}
    assert rows["fv_large/instancia_40_10_3"]["upper"] == "1179"
    assert sum(row["source"] == "msolab-search" for row in rows.values()) == 89
