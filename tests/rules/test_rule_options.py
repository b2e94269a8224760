"""The options that turn any instance into its variant, and the runs that they make."""

import json
from pathlib import Path

import numpy as np
import pytest
from shops import random_rule_shop

import hfsbench
from hfsbench import InputError, load
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.saving import save
from hfsbench.records.folder import find_runs
from hfsbench.schedules.reading import read_any_schedule

QUICK = ("tracking=none", "algo=random", "budget.evaluations=5")
BUT_FACTORIES = ["buffer", "max_wait", "transport", "downtime", "breaks", "shifts"]


@pytest.fixture
def saved(tmp_path):
    def saved(shop):
        save(shop, path := tmp_path / "shop.json")
        return path

    return saved


def limits(shop, name):
    return [stage.get(name) for stage in to_document(shop)["stages"]]


@pytest.mark.parametrize(
    ("option", "value", "expected", "name"),
    [
        ("buffer", 0, [0, 0, 0, 0, None], "ta001_buffer0"),
        ("buffer", [2, None, 0, 0], [2, None, 0, 0, None], "ta001_buffer2-none-0-0"),
        ("buffer", [1, 1, 1, 1, 7], [1, 1, 1, 1, None], "ta001_buffer1"),
        ("max_wait", 0, [0, 0, 0, 0, None], "ta001_max_wait0"),
        ("max_wait", 2.25, [2.25, 2.25, 2.25, 2.25, None], "ta001_max_wait2.25"),
        ("max_wait", [None, 3, 3, 3, 0.5], [None, 3, 3, 3, None], "ta001_max_waitnone-3-3-3"),
    ],
)
def test_a_limit_applies_after_each_stage_and_shows_in_the_name(option, value, expected, name):
    shop = load("ta001", **{option: value})
    assert (limits(shop, option), shop.name) == (expected, name)
    assert to_document(shop)["jobs"] == to_document(load("ta001"))["jobs"]
    assert read_native(to_document(shop), "").fingerprint == shop.fingerprint


@pytest.mark.parametrize("seed", range(12))
def test_finer_ticks_and_made_up_data_change_no_other_rule(saved, seed):
    shop = random_rule_shop(seed)
    varied = load(saved(shop), max_wait=0.125, add=["transport", "downtime"])
    expected, found = to_document(shop), to_document(varied)
    for document in (expected, found):
        for stage in document["stages"]:
            stage.pop("max_wait", None)
            for machine in stage["machines"]:
                for rule in {"transport", "downtime"} - shop.features:
                    machine.pop(rule, None)
    assert found["stages"] == expected["stages"] and found["jobs"] == expected["jobs"]
    assert {"transport", "downtime"} <= varied.features
    for machine in range(shop.n_machines):
        before, after = (
            each.breaks_of(machine, 500 * each.ticks_per_unit) / each.ticks_per_unit
            for each in (shop, varied)
        )
        assert np.array_equal(before, after)


def test_a_replaced_limit_leaves_no_trace(saved):
    shop = load(saved(load("j10c5a2", max_wait=0.5, buffer=1)), max_wait=3, buffer=[None] * 4)
    assert shop.fingerprint == load("j10c5a2", max_wait=3).fingerprint
    assert "instance.max_wait replaced the instance's own max_wait." in shop.notes


@pytest.mark.parametrize("source", ["print_shop", "hasani_1", *range(8)])
def test_each_factory_is_the_whole_shop(saved, source):
    if isinstance(source, int):
        source = saved(random_rule_shop(source, BUT_FACTORIES))
    shop, copies = load(source), load(source, factories=3)
    assert (copies.name, copies.factory_names) == (f"{shop.name}_factories3", ("F1", "F2", "F3"))
    first_stage = shop.machine_names[: shop.machine_counts[0]]
    expected = tuple(f"F{number}/{name}" for number in (1, 2, 3) for name in first_stage)
    assert copies.machine_names[: len(expected)] == expected
    assert read_native(to_document(copies), "").fingerprint == copies.fingerprint

    def without_others(value):
        """Keep what a document says of F2, under the original names."""
        if isinstance(value, str):
            return value.removeprefix("F2/")
        if isinstance(value, list):
            return [without_others(each) for each in value if not is_other(each)]
        if isinstance(value, dict):
            kept = [key for key in value if key != "factory" and not is_other(key)]
            return {without_others(key): without_others(value[key]) for key in kept}
        return value

    def is_other(value):
        name = value.get("name") if isinstance(value, dict) else value
        return isinstance(name, str) and name.startswith(("F1/", "F3/"))

    assert read_native(without_others(to_document(copies)), "").fingerprint == shop.fingerprint


def test_a_machines_extra_data_goes_to_its_copies(saved):
    shop = hfsbench.make_instance(
        [[1, 2]], [2, 1], machine_extra={"at": [[0, 1], [2, 3], [4, 5]]}, shop_extra={"crew": 2}
    )
    copies = load(saved(shop), factories=2)
    assert copies.extra_of("machine")["at"][:, 0].tolist() == [0, 2, 0, 2, 4, 4]
    assert copies.extra_of("shop") == {"crew": 2}


def test_factories_are_copied_too_unless_they_share_a_machine(saved):
    twice = load(saved(load("ta001", factories=2)), factories=2)
    assert twice.factory_names == ("F1/F1", "F1/F2", "F2/F1", "F2/F2")
    assert twice.fingerprint == load("ta001", factories=4).fingerprint
    shared = hfsbench.make_instance([[1, 2]], [2, 1], factory=["North", "South", None])
    with pytest.raises(InputError, match="share the machine 'S2-1'"):
        load(saved(shared), factories=2)
    assert load("ta001", factories=1).name == "ta001"


def test_made_up_rules_have_the_stated_sizes_and_follow_the_seed():
    shop = load("ta031", add=["transport", "downtime"])
    mean = shop.times.sum() // shop.times.size
    travel = shop.transport[:-1, -1]
    assert mean // 10 <= travel.min() < travel.max() <= mean // 2
    lengths = np.diff(shop.downtime)
    assert mean / 2 <= lengths.min() < lengths.max() <= 1.5 * mean
    assert lengths.shape[:2] == (5, 3)  # its best makespan, 2724, is 55 mean operations
    assert shop.name == "ta031+transport+downtime"
    assert read_native(to_document(shop), "").fingerprint == shop.fingerprint
    assert load("ta031", add=["transport", "downtime"], seed=1).fingerprint != shop.fingerprint
    assert load("ta031", add="all").rules == load("ta031").rules


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("ta001", {"buffer": -1}, "instance.buffer must be at least 0"),
        ("ta001", {"buffer": 1.5}, "instance.buffer must be a whole number"),
        ("ta001", {"buffer": [1, 2]}, r"instance.buffer for ta001: .* 2 value\(s\).* 5 stages"),
        ("ta001", {"max_wait": [0, 0, -1, 0]}, "instance.max_wait must be at least 0"),
        ("ta001", {"max_wait": 1e18}, "instance.max_wait for ta001: .*past the limit"),
        ("ta001", {"factories": 0}, "instance.factories must be at least 1 and at most 100"),
        ("j10c5a2", {"factories": 51}, "instance.factories .* 102 machines in a stage"),
        ("ta001", {"buffers": 0}, "Did you mean 'buffer'"),
    ],
)
def test_an_impossible_option_is_named(source, options, message):
    with pytest.raises(InputError, match=message):
        load(source, **options)


@pytest.mark.slow
def test_a_sweep_over_buffers_is_resumed_drawn_and_checked(cli):
    sweep = ("-m", "instance=print_shop", "instance.buffer=null,0,[1,null]", *QUICK)
    assert cli(*sweep, "hydra.sweep.dir=out").status == 0
    runs = {run.record["instance"]: run for run in find_runs(Path("out"))}
    assert runs.keys() == {"print_shop", "print_shop_buffer0", "print_shop_buffer1-none"}
    assert runs["print_shop"].record["config"]["instance"].keys() == {"source", "add", "seed"}
    assert cli(*sweep, "hydra.sweep.dir=out", "resume=true").status == 0
    ids = {run.record["id"] for run in runs.values()}
    assert {run.record["id"] for run in find_runs(Path("out"))} == ids
    blocked = runs["print_shop_buffer0"].folder
    assert cli("check", "print_shop", blocked / "schedule.csv", "instance.buffer=0").status == 0
    assert cli("gantt", blocked, "--out", "plan.xlsx").status == 0


@pytest.mark.slow
def test_a_cost_model_of_ones_own_is_told_apart_under_the_rules(cli):
    Path("mine.py").write_text(
        "class Mine:\n    def price(self, batch):\n        return batch.completion.sum(1)\n"
    )
    rules = ("instance.factories=2", "instance.buffer=0", "instance.max_wait=1")
    outcome = cli("instance=print_shop", *rules, "cost=mine.py", *QUICK, "hydra.run.dir=out")
    assert outcome.status == 0, outcome.err
    assert json.loads(Path("out/result.json").read_text())["cost_definition"]


def test_a_mark_for_thousands_is_recognised_where_operations_pause(tmp_path):
    shop = hfsbench.make_instance([[1000]], [1], breaks={0: [[1500, 1750]]})
    (path := tmp_path / "plan.csv").write_text("job;machine;start;end\nJ1;S1-1;1.200;2.450\n")
    assert read_any_schedule(path, shop).schedule.end.tolist() == [[2450]]
