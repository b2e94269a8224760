"""The checker refuses a schedule that breaks only one rule, and names that rule."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from shops import random_rule_shop

from hfsbench import Schedule, make_instance, solve
from hfsbench.verify.rules import broken_rules

TIMES = [[2, 3], [2, 3], [2, 3]]
STARTS = [[0, 2], [2, 7], [4, 10]]  # J2 waits from 4 to 7, and J3 from 6 to 10
MONDAY = {"time_unit": "hour", "calendar": {"start": "2026-03-02"}}


def faults(schedule):
    return list(broken_rules(schedule))


def under(**rules):
    """Return one schedule, which is valid in the plain shop, in a shop with some rules."""
    plain = Schedule.from_starts(make_instance(TIMES, [1, 1]), np.zeros((3, 2)), STARTS)
    assert not faults(plain)
    shop = make_instance(TIMES, [1, 1], **rules)
    return Schedule(shop, plain.machine, plain.setup_start, plain.start, plain.end)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (
            {"buffer": 0},
            "'J2' is off its machine from 4 to 7, but the buffer after stage 'S1' has no",
        ),
        ({"max_wait": 3}, "'J3' on 'S2-1' has waited for 4 after stage 'S1', where max_wait is 3"),
        (
            {"transport": 1},
            "'J1' on 'S2-1' is taken at 2, but ends on 'S1-1' at 2 and its transport",
        ),
        ({"downtime": {1: [[9, 10]]}}, "'J2' on 'S2-1' runs from 7 to 10, which overlaps the mach"),
        (
            {"breaks": {1: [[5, 8]]}},
            "'J2' on 'S2-1' starts at 7, in the machine's break from 5 to 8",
        ),
        ({"breaks": {1: [[12, 13]]}}, "'J3' on 'S2-1' ends at 13, in the machine's break from 12"),
        (
            {"breaks": {1: [[8, 9]]}},
            "'J2' on 'S2-1' takes 2 instead of 3, apart from the machine's",
        ),
        (
            {"hours": {1: "03:00-20:00"}, **MONDAY},
            "'J1' on 'S2-1' starts at 2, in the machine's br",
        ),
    ],
)
def test_a_schedule_that_breaks_one_rule(rules, words):
    found = faults(under(**rules))
    assert words in found[0]
    assert {fault.split("'")[1] for fault in found} == {words[1:3]}


@pytest.mark.parametrize(
    "rules",
    [
        {"buffer": 1},
        {"max_wait": 4},
        {"downtime": {0: [[6, 9]], 1: [[0, 2], [5, 7], [13, 14]]}},
        {"breaks": {0: [[6, 9]], 1: [[0, 2], [5, 7], [13, 14]]}},
        {"hours": ["00:00-06:00", "02:00-13:00"], **MONDAY},
        {"factory": ["North", None]},
    ],
)
def test_a_schedule_that_just_keeps_a_rule(rules):
    assert not faults(under(**rules))


@pytest.mark.parametrize(
    ("leaves", "words"),
    [
        (
            [2, 4, 6],
            "'J3' is off its machine from 6 to 10, but the buffer after stage 'S1' is full",
        ),
        ([2, 5, 7], "'J3' on 'S1-1' begins at 4, but job 'J2' blocks the machine until it leaves"),
        ([2, 4, 11], "'J3' on 'S1-1' leaves at 11, but must depart at 10"),
        ([1, 4, 7], "'J1' on 'S1-1' leaves at 1, before it ends at 2"),
    ],
)
def test_given_times_of_leaving_are_checked(leaves, words):
    schedule = under(buffer=1)
    assert schedule.leave[:, 0].tolist() == [2, 4, 7]
    assert words in faults(replace(schedule, leave=np.transpose([leaves, schedule.end[:, 1]])))[0]


def test_a_job_leaves_its_last_machine_at_once():
    schedule = under(buffer=1)
    later = schedule.leave + np.array([[0, 0], [0, 0], [0, 1]])
    assert "must leave its last machine as it ends" in faults(replace(schedule, leave=later))[0]


def test_a_job_stays_in_one_factory_and_each_has_its_own_buffer():
    shop = make_instance([[1, 1]] * 4, [2, 2], factory=["North", "South"] * 2, buffer=1)
    starts = [[0, 5], [0, 5], [1, 6], [1, 6]]
    assert not faults(Schedule.from_starts(shop, [[0, 0], [1, 1], [0, 0], [1, 1]], starts))
    found = faults(Schedule.from_starts(shop, [[0, 1], [1, 0], [0, 0], [1, 1]], starts))
    assert [fault for fault in found if "'J1'" in fault] == [
        "Job 'J1' needs one factory, but is on 'S1-1' of factory 'North' and 'S2-2' of factory "
        "'South'."
    ]


def test_a_break_within_a_shift_is_told_from_the_time_between_shifts():
    shift = {"hours": {1: "02:00-12:00"}, "breaks": {1: [[7, 8]]}, **MONDAY}
    in_break, after_shift = faults(under(**shift))[:2]
    assert in_break.endswith("starts at 7, in the machine's break from 7 to 8.")
    assert after_shift.endswith(
        "ends at 13, in the machine's break from 12 to 26, outside its hours."
    )


def test_waiting_cannot_hide_in_a_setup():
    arrays = [[0, 0]], [[0, 1]], [[0, 5]], [[1, 6]]
    assert not faults(Schedule(make_instance([[1, 1]], [1, 1]), *arrays))
    (fault,) = faults(Schedule(make_instance([[1, 1]], [1, 1], max_wait=0), *arrays))
    assert "has a setup of 4 but needs 0" in fault


def is_valid_tick_by_tick(schedule):
    """The rules as the manual states them, with sets of ticks. The routes are taken as right."""
    shop, held, occupied = schedule.instance, Counter(), Counter()
    until = int(schedule.leave.max()) + 1
    previous = {
        (m, job): before
        for m, jobs in enumerate(schedule.sequences())
        for before, job in pairwise([-1, *jobs])
    }
    operations = list(schedule.operations())
    for op, following in pairwise([*operations, None]):
        paused = {t for a, b in shop.breaks_of(op.machine, until) for t in range(a, b)}
        down = {t for a, b in shop.downtime[op.machine] for t in range(a, b)}
        setup, work = set(range(op.setup_start, op.start)), set(range(op.start, op.end))
        leave = schedule.leave[op.job, op.stage]
        taken = op.start if shop.anticipatory_setups else op.setup_start
        if (
            not 0 <= op.setup_start <= op.start < op.end <= leave
            or taken < shop.release[op.job]
            or len(setup - paused)
            != shop.setup_time(op.machine, previous[op.machine, op.job], op.job)
            or len(work - paused) != shop.times[op.job, op.machine]
            or paused & {op.setup_start, op.start, op.end - 1}
            or down & (setup | work)
        ):
            return False
        occupied.update((op.machine, t) for t in range(op.setup_start, leave))
        departs = op.end
        if following and following.job == op.job:
            departs = following.start if shop.anticipatory_setups else following.setup_start
            departs -= shop.transport[op.machine, following.machine]
        if leave > departs or departs - op.end > shop.max_wait[op.stage]:
            return False
        held.update((op.stage, shop.factory[op.machine], t) for t in range(leave, departs))
    fits = all(count <= shop.buffer[stage] for (stage, _, _), count in held.items())
    return fits and all(count == 1 for count in occupied.values())


@pytest.mark.slow
def test_the_checker_agrees_with_a_check_tick_by_tick():
    verdicts = Counter()
    for seed in range(60):
        shop, rng = random_rule_shop(seed, jobs=4), np.random.default_rng(seed)
        valid = solve(shop, algo="spt", cost="makespan").schedule
        for _ in range(12 if valid.end.max() < 2000 else 0):
            shift = np.zeros_like(valid.start)
            shift[rng.integers(4), rng.integers(shop.n_stages) :] = rng.integers(-2, 6)
            moved = Schedule.from_starts(shop, valid.machine, valid.start + shift)
            if rng.random() < 0.3:
                moved = replace(moved, leave=moved.leave + (rng.random(shift.shape) < 0.1))
            verdict = is_valid_tick_by_tick(moved)
            assert verdict == (not faults(moved)), (seed, faults(moved))
            verdicts[verdict] += 1
    assert min(verdicts[True], verdicts[False]) > 150
