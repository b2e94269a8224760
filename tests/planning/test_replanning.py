"""What has begun stays, the rest is as good as it can be, and little else changes."""

import json
from dataclasses import replace

import numpy as np
import pytest
from shops import random_price_shop, random_rule_shop, random_shop

import hfsbench
from hfsbench import Schedule
from hfsbench.instances.formats.native.write import to_document
from hfsbench.planning import replanning
from hfsbench.planning.changes import changes_of
from hfsbench.planning.folder import History, history_of, settings_text
from hfsbench.planning.inputs import read_kept
from hfsbench.planning.solving import quality
from hfsbench.schedules.csv_file import schedule_csv
from hfsbench.verify.rules import broken_rules

TIMES = {"A": [4, 2], "B": [2, 3], "C": [3, 1], "D": [1, 4], "R": [1, 1]}
KEPT = """job,machine,start,end
A,M,0,4
A,N,4,6
B,M,4,6
B,N,6,9
C,M,6,9
C,N,9,10
D,M,9,10
D,N,10,14
"""


def shop_of(names, **more):
    times = [TIMES[name] for name in names]
    return hfsbench.make_instance(times, [1, 1], job_names=names, machine_names="MN", **more)


@pytest.fixture
def replan(tmp_path):
    def run(shop, now, kept=KEPT, tolerance=None, seconds=0.3):
        (tmp_path / "kept.csv").write_text(kept)
        reading = read_kept(tmp_path / "kept.csv", shop)
        past = replanning.viable_past(reading, now * reading.schedule.instance.ticks_per_unit)
        schedule = replanning.replan(past, seconds, 1, tolerance).schedule
        starts = dict(zip(shop.job_names, schedule.start.tolist(), strict=True))
        changes = {
            (shop.job_names[c.job], c.stage): c.kind.value for c in changes_of(schedule, past)
        }
        return schedule, past, starts, changes

    return run


def test_a_rush_order_goes_right_after_the_operation_under_way(replan):
    shop = shop_of("ABCDR", due=[np.nan] * 4 + [7])
    schedule, _, starts, changes = replan(shop, now=2)
    assert (starts["A"], starts["R"][0], changes["R", 0]) == ([0, 4], 4, "new")
    assert quality(shop, schedule.completion) == (0, 15)  # N has 11 to do from 4


def test_a_cancelled_order_moves_only_what_brings_the_finish_forward(replan):
    _, _, starts, changes = replan(shop_of("ABD"), now=5)
    assert starts == {"A": [0, 4], "B": [4, 6], "D": [6, 9]}
    assert changes == {("D", 0): "earlier", ("D", 1): "earlier"}
    assert replan(shop_of("ABD"), now=5, tolerance=0.2)[3] == {}
    assert replan(shop_of("ABCD", release=[0, 0, 0, 9]), now=1)[3] == {}


def test_an_order_skips_the_stage_that_its_factory_lacks(replan):
    names = ["a1", "b1", "slow", "quick", "b2", "b3"]
    shop = hfsbench.make_instance(
        [[2, 2, 9, 1, 1, 1]],
        [2, 3, 1],
        job_names="A",
        machine_names=names,
        factory=list("abaabb"),
        skips={2: [2]},
    )
    schedule = replan(shop, now=1, kept="job,machine,start,end\nA,a1,0,2\nA,slow,2,11\n")[0]
    assert (schedule.machine.tolist(), schedule.completion.tolist()) == ([[0, 0, -1]], [11])


def test_a_cancelled_order_under_way_keeps_its_machine(replan):
    _, past, starts, _ = replan(shop_of("ABD"), now=7)
    assert starts["D"] == [9, 10]
    assert "'C' is no longer among the orders, but is under way on 'M'" in past.assumptions[0]


def test_a_machine_is_left_time_for_the_changeover_from_an_order_that_is_gone(replan):
    shop = shop_of("BCD", setups={0: [[0, 2, 2], [2, 0, 2], [2, 2, 0], [0, 0, 0]]})
    schedule, *_ = replan(shop, now=4, kept=KEPT.replace("B,M,4,6", "B,M,5,7"))
    assert schedule.setup_start[:, 0].min() == 6


def test_downtime_undoes_an_operation_and_a_break_only_pauses_it(replan):
    schedule, past, starts, changes = replan(shop_of("ABCD", downtime={0: [[5, 8]]}), now=5)
    assert (starts["A"], changes["B", 0], schedule.start[1:, 0].min()) == ([0, 4], "done again", 8)
    assert "'B' on 'M' began at minute 4 and runs into the downtime" in past.assumptions[0]
    assert not list(broken_rules(schedule))

    schedule, past, starts, _ = replan(shop_of("ABCD", breaks={0: [[5, 8]]}), now=5)
    assert (starts["B"][0], schedule.end[1, 0]) == (4, 9)
    assert "now ends at minute 9, not at minute 6" in past.assumptions[0]


def test_what_downtime_in_the_past_prevented_is_planned_again_with_its_later_stages(replan):
    _, _, starts, changes = replan(shop_of("ABCD", downtime={0: [[1, 3]]}), now=5)
    assert (changes["A", 0], changes["A", 1], starts["B"][0]) == ("done again", "done again", 4)


def test_a_past_that_differs_from_the_orders_stays_and_is_named(replan):
    schedule, past, *_ = replan(shop_of("ABCD"), now=5, kept=KEPT.replace("A,M,0,4", "A,M,1,4"))
    assert (
        past.deviations == list(broken_rules(schedule)) == ["Job 'A' on 'M' takes 3 instead of 4."]
    )


def test_a_past_that_cannot_be_continued_is_refused(replan):
    with pytest.raises(hfsbench.InputError, match="'A' has begun on 'M', which the shop no longer"):
        replan(replace(shop_of("ABCD"), machine_names=("X", "N")), now=5)
    with pytest.raises(hfsbench.InputError, match="'A' has passed 'S1' without an operation"):
        replan(shop_of("ABCD"), now=5, kept=KEPT.replace("A,M,0,4\n", ""))
    waited = KEPT.replace("A,N,4,6", "A,N,5,7")
    with pytest.raises(hfsbench.InputError, match="'A' on 'M' has begun"):
        replan(
            shop_of("AR", max_wait=[0]),
            now=6,
            kept=waited[: waited.index("B")] + "R,M,9,10",
            seconds=0.1,
        )


def test_what_a_plan_hands_on_follows_a_change_of_the_time_unit(tmp_path):
    (tmp_path / "instance.json").write_text(
        json.dumps(to_document(shop_of("AB", time_unit="hour")))
    )
    (tmp_path / "plan.json").write_text(settings_text([], History(2, {"B": 1}, {"M": 2.5})))
    in_minutes = history_of(tmp_path / "schedule.csv", shop_of("AB"))
    assert in_minutes == History(120, {"B": 60}, {"M": 150})


@pytest.mark.parametrize("seed", range(24))
def test_any_shop_keeps_its_past_and_gets_no_worse(replan, monkeypatch, seed):
    def in_order(shop, *_):
        return Schedule.from_order(shop, range(shop.n_jobs))

    monkeypatch.setattr(replanning, "best_plan", in_order)  # or each kind would compile its own
    shop = (random_shop, random_rule_shop, random_price_shop)[seed % 3](seed, jobs=5)
    old = Schedule.from_order(shop, [4, 2, 0, 3, 1])
    now = int(old.completion.max() / shop.ticks_per_unit / 3)
    new, past, _, changes = replan(shop, now, schedule_csv(old), seconds=0.05)
    assert not list(broken_rules(new))
    begun = {o for o in old.operations() if o.setup_start < now * shop.ticks_per_unit}
    kept = {o for o in new.operations() if o.setup_start < now * shop.ticks_per_unit}
    assert kept == begun or (kept < begun and "ahead of its order" in past.assumptions[0])
    before, after = quality(shop, old.completion), quality(shop, new.completion)
    assert after < before or (after == before and (not changes or kept < begun))


def test_the_order_that_cannot_go_on_begins_again_and_not_one_that_it_would_push(replan):
    shop = hfsbench.make_instance(
        [[1, 2, 2], [1, 5, 0]], [1, 2, 1], job_names="AB", machine_names="MNOP",
        max_wait=[0, 0], downtime={3: [[3, 9]]},
    )  # fmt: skip
    kept = "job,machine,start,end\nA,M,0,1\nA,N,1,3\nA,P,3,5\nB,M,1,2\nB,O,2,7\n"
    schedule, past, starts, _ = replan(shop, now=3, kept=kept, seconds=0.1)
    assert (starts["A"], starts["B"][:2]) == ([6, 7, 9], [1, 2])
    assert "'A' goes on within max_wait. Its work from 'S2' on" in past.assumptions[0]
    assert not list(broken_rules(schedule))


@pytest.mark.parametrize(("limit", "lost"), [(4, 0), (3, 1), (1, 2)])
def test_after_a_breakdown_only_the_orders_that_cannot_wait_begin_again(replan, limit, lost):
    """A and B are ready at 2 and 3. From 5 the oven can take A, and from 7 B."""
    shop = hfsbench.make_instance(
        [[2, 2], [3, 3]], [2, 1], job_names="AB", machine_names="MNO",
        max_wait=[limit], downtime={2: [[2, 5]]},
    )  # fmt: skip
    kept = "job,machine,start,end\nA,M,0,2\nA,O,2,4\nB,N,0,3\nB,O,4,7\n"
    schedule, past, *_ = replan(shop, now=2, kept=kept, seconds=0.1)
    assert (past.redone.sum(), schedule.completion.max()) == (lost, 10)
    assert not list(broken_rules(schedule))


@pytest.mark.parametrize("third", [1 / 3, 2 / 3])
def test_rounded_hours_neither_spoil_nor_begin_work_at_a_breakdown(replan, third):
    def shop(**more):
        return hfsbench.make_instance([[third]] * 4, [1], time_unit="hour", **more)

    kept, now = schedule_csv(Schedule.from_sequences(shop(), [range(4)])), round(3 * third)
    _, past, _, changes = replan(shop(downtime={0: [[now, 5]]}), now, kept, seconds=0.1)
    assert (changes, past.assumptions) == ({("J4", 0): "later"}, [])


def test_a_machine_is_left_time_for_the_changeover_from_lost_work(replan):
    shop = shop_of("AB", setups={0: [[0, 3], [1, 0], [0, 0]]}, max_wait=[0], downtime={1: [[2, 5]]})
    kept = "job,machine,start\nA,M,0\nA,N,4\nB,M,7\nB,N,9\n"
    schedule, past, *_ = replan(shop, now=2, kept=kept, seconds=0.1)
    assert (past.redone[0, 0], schedule.setup_start[:, 0].min()) == (True, 5)


def test_an_order_that_was_overtaken_and_cannot_wait_begins_again(replan):
    shop = hfsbench.make_instance(
        [[1, 2], [1, 9]], [1, 1], job_names="AB", machine_names="MN", max_wait=[5]
    )
    kept = "job,machine,start,end\nA,M,0,1\nB,M,1,2\nB,N,2,5\nA,N,5,7\n"  # B now takes until 11
    _, past, starts, _ = replan(shop, now=3, kept=kept, seconds=0.1)
    assert (starts["A"][1], starts["B"], past.redone.sum()) == (11, [1, 2], 1)


def test_rounded_hours_spoil_no_order_that_cannot_wait(replan):
    shop = hfsbench.make_instance([[1 / 3, 1 / 3]] * 5, [1, 1], time_unit="hour", max_wait=[0])
    kept = schedule_csv(Schedule.from_order(shop, range(5)))
    schedule, past, _, changes = replan(shop, 1, kept, seconds=0.05)
    assert (changes, past.assumptions, schedule.completion.max()) == ({}, [], 6 * 333_333)


def test_an_order_that_lost_its_work_and_has_no_place_begins_again(replan):
    """B has taken M, behind which A cannot wait. It blocks M until N is repaired."""
    shop = shop_of("AB", buffer=[0], downtime={1: [[5, 9]]})
    schedule, past, starts, _ = replan(shop, now=5, kept=KEPT[: KEPT.index("C")], seconds=0.05)
    assert starts == {"A": [9, 13], "B": [4, 9]}
    assert "'A' goes on within buffer. Its work from 'S1' on" in past.assumptions[1]
    assert not list(broken_rules(schedule))


def test_a_minute_is_late_however_many_times_were_rounded():
    shop = hfsbench.make_instance([[1 / 3]] * 800, [1], time_unit="day", due=1)
    assert quality(shop, np.full(800, 10**6 + 694)).tardiness == 800 * 694  # 694 ticks a minute
