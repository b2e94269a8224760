"""Made-up prices, and the speeds in a schedule's file."""

import csv
import re
from types import SimpleNamespace

import numpy as np
import pytest
from instances.public_data import DATA
from shops import random_price_shop, random_shop

from hfsbench import InputError, Schedule, load, make_instance
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.generators.additions import Additions
from hfsbench.instances.generators.rule_options import RuleOptions
from hfsbench.records.definitions import _sample_schedule
from hfsbench.schedules.csv_file import read_schedule, schedule_csv
from hfsbench.schedules.reading import read_any_schedule
from hfsbench.verify.rules import broken_rules

KINDS = ["windows", "idle", "tariff", "speeds"]
EXAMPLES = DATA.parent / "examples" / "variants"
SPEEDS = [
    {"name": "normal", "time_factor": 1},
    {"name": "eco", "time_factor": 1.5, "power_kw": 1},
]


def test_prices_are_made_up_in_the_documented_ranges_with_what_they_need():
    plain, shop = load("ta001"), load("ta001", add=KINDS)
    assert shop.name == "ta001+due+power+windows+idle+tariff+speeds"
    assert shop.ticks_per_unit == 10 and np.array_equal(shop.times, 10 * plain.times)
    assert np.array_equal(shop.due, 10 * load("ta001", add="due").due)
    assert [speed.name for speed in shop.speeds[0]] == ["normal", "eco", "fast"]
    assert np.array_equal(shop.time_at(0, range(5), 1), 12 * plain.times[0])
    for values, least, greatest in [
        ((shop.due - shop.due_from) / shop.times.mean(), 0.49, 2),
        (shop.earliness_weight, 0.1, 1),
        (shop.idle_kw / shop.power_kw, 0.19, 0.51),
        (shop.speed_power[:, 1] / shop.power_kw, 0.54, 0.71),
        (shop.speed_power[:, 2] / shop.power_kw, 1.39, 1.71),
        (shop.tariff.prices, 0.08, 0.36),
    ]:
        assert least <= values.min() < values.max() <= greatest
    assert 0.4 < shop.tariff.period / 12780 < 0.5  # of the optimal makespan
    assert load("ta001", add="all").features.isdisjoint({"due_from", "idle_kw", "speeds", "tariff"})
    assert load("ta001", add=KINDS, seed=1).fingerprint != shop.fingerprint


@pytest.mark.parametrize("seed", range(12))
def test_made_up_prices_are_those_that_a_file_can_hold_and_are_added_once(seed):
    shop = Additions(KINDS).apply(random_shop(seed))
    assert read_native(to_document(shop), "").fingerprint == shop.fingerprint
    assert Additions(KINDS, seed=1).apply(shop).fingerprint == shop.fingerprint


def test_a_made_up_due_date_never_comes_before_its_window_opens():
    shop = Additions("windows").apply(make_instance([[1], [2]], [1], due_from=[50, np.nan]))
    assert shop.due[0] == 50 and shop.due[1] <= 3


def test_rule_options_keep_every_price():
    shop = random_price_shop(3, KINDS, ["max_wait"])
    before = to_document(shop)
    after = to_document(RuleOptions(max_wait=0.125, factories=2).apply(shop))
    for key in ("tariff", "idle_period"):
        assert after.get(key) == before.get(key)
    for key in ("due_from", "earliness_weight"):
        assert [job.get(key) for job in after["jobs"]] == [job.get(key) for job in before["jobs"]]
    for old, new in zip(before["stages"], after["stages"], strict=True):
        for key in ("idle_kw", "speeds"):
            assert [m.get(key) for m in new["machines"]] == 2 * [
                m.get(key) for m in old["machines"]
            ]


@pytest.mark.slow
@pytest.mark.parametrize("rules", [[], ["factory", "max_wait"]])
def test_the_schedules_that_define_a_users_cost_model_vary_their_speeds(rules):
    problem = SimpleNamespace(instance=random_price_shop(1, ["speeds"], rules, jobs=6))
    samples = [_sample_schedule(problem, turn) for turn in range(3)]
    assert any(each.speed.any() for each in samples)
    assert not any(list(broken_rules(each)) for each in samples)


@pytest.fixture
def read(tmp_path):
    def read(text, speeds=SPEEDS, **more):
        shop = make_instance([[2, 1], [4, 1]], [1, 1], power_kw=3, speeds={0: speeds}, **more)
        (path := tmp_path / "plan.csv").write_text(text)
        return read_any_schedule(path, shop)

    return read


def test_speeds_are_read_by_name_and_give_the_ends(read):
    reading = read("job,stage,start,Speed\nJ1,S1,0,ECO\nJ2,S1,3,normal\nJ1,S2,3,-\nJ2,S2,7,\n")
    assert reading.schedule.speed.tolist() == [[1, 0], [0, 0]]
    assert reading.schedule.end.tolist() == [[3, 4], [7, 8]]
    assert not reading.faults and not reading.notes


def test_a_missing_speed_follows_from_the_duration_less_breaks_with_a_note(read):
    text = "job,stage,start,end\nJ1,S1,0,3\nJ2,S1,3,9\nJ1,S2,3,4\nJ2,S2,9,10\n"
    reading = read(text, breaks={0: [[1, 2]]})
    assert reading.schedule.speed[:, 0].tolist() == [0, 1]
    assert "fits the duration" in reading.notes[0] and "2, 3" in reading.notes[0]
    assert not list(broken_rules(reading.schedule))


def test_a_speed_that_contradicts_the_duration_or_is_unknown_is_a_fault(read):
    text = "job,stage,start,end,speed\nJ1,S1,0,2,eco\nJ2,S1,3,9,2\nJ1,S2,3,4,eco\nJ2,S2,9,10,\n"
    reading = read(text)
    assert reading.faults == [
        "Row 3 has the speed '2', but 'S1-1' has normal, eco.",
        "Row 4 has the speed 'eco', but 'S2-1' has none.",
    ]
    (rule,) = broken_rules(reading.schedule)
    assert "J1" in rule


def test_a_speed_that_the_file_leaves_open_is_never_guessed(read):
    with pytest.raises(InputError, match="Row 2 has no end, so its speed on 'S1-1' is unknown"):
        read("job,stage,start\nJ1,S1,0\n")
    twins = [*SPEEDS, {"name": "hot", "time_factor": 1, "power_kw": 9}]
    with pytest.raises(InputError, match="row 2 fits several speeds of 'S1-1': normal, hot"):
        read("job,stage,start,end\nJ1,S1,0,2\n", twins)


def test_a_written_schedule_reads_back_with_its_speeds(tmp_path):
    names = ["=1+1", "007", "-"]
    speeds = [{"name": name, "time_factor": 1, "power_kw": n} for n, name in enumerate(names)]
    shop = make_instance([[1]] * 3, [1], speeds=speeds)
    counts = [[0], [1], [2]]
    schedule = Schedule.from_starts(shop, [[0]] * 3, counts, speed=counts)
    (path := tmp_path / "schedule.csv").write_text(schedule_csv(schedule))
    assert read_schedule(path, shop).speed.tolist() == counts


@pytest.mark.slow
@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="no examples beside HFSBENCH_DATA")
@pytest.mark.parametrize("name", [*KINDS, "idle_shop", "mixed_prices"])
def test_check_gives_the_cost_of_a_proven_optimum(cli, name):
    rows = csv.DictReader((EXAMPLES / "expected.csv").read_text().splitlines())
    (row,) = (row for row in rows if row["file"] == f"{name}.yaml")
    files = EXAMPLES / f"{name}.yaml", EXAMPLES / f"{name}.csv"
    outcome = cli("check", *files, "cost=weighted", *row["weights"].split())
    assert re.search(r"Fitness: (\S+)", outcome.out)[1] == row["optimum"]
