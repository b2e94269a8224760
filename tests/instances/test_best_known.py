"""Bounds follow an instance's content, and agree with what can be worked out from it."""

import csv

import numpy as np
import pytest
from instances.public_data import DATA, needs

from hfsbench.instances.load import expand, load
from hfsbench.instances.sets.best_known import best_known, content_key
from hfsbench.instances.sets.tables import read_table
from hfsbench.shop.build import make_instance


def test_the_table_is_consistent():
    rows, by_key = read_table("bounds"), {}
    assert len(rows) == 96 + 240 + 240 + 120
    for row in rows:
        bounds = int(row["lower"]), int(row["upper"])
        assert 0 < bounds[0] <= bounds[1] <= int(row["permutation_upper"] or bounds[1]), row
        assert by_key.setdefault(row["key"], bounds) == bounds


@pytest.mark.parametrize(
    "source",
    ["ta*", *(pytest.param(s, marks=needs(s)) for s in ("carlier", "fv_small", "fv_large"))],
)
def test_every_public_instance_loads_and_has_bounds_that_fit_it(source):
    keys = {row["instance"]: row["key"] for row in read_table("bounds")}
    for name in expand(source):
        instance = load(name)
        known = best_known(instance)
        assert content_key(instance) == keys[name]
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
    ],
)
def test_what_changes_the_makespan_loses_the_bounds(change):
    shop = {"times": load("ta001").times, "machines": [1] * 5}
    assert best_known(make_instance(**shop | change)) is None


def test_taillards_source_gives_the_best_without_overtaking_where_it_differs():
    known = best_known(load("ta002"))
    assert known.upper == 1358
    assert "1359 where they may not" in known.source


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
