"""A new plan for an edited shop, which keeps what has begun and changes little else."""

from typing import NamedTuple

import numpy as np

from hfsbench.errors import CheckError, InputError, listing
from hfsbench.kernels.links import MACHINE
from hfsbench.planning.folder import History
from hfsbench.planning.least_change import LeastChange
from hfsbench.planning.neighbourhood import Neighbourhood, TimedPlan
from hfsbench.planning.past import Past, machines_in_shop, past_of, stages_needed
from hfsbench.planning.remaining import remaining_shop
from hfsbench.planning.solving import best_plan, default_seconds
from hfsbench.planning.wording import moment, operation
from hfsbench.schedules.reading import ParsedSchedule
from hfsbench.shop.fields import UNLIMITED
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.between_stages import broken_max_wait
from hfsbench.verify.operations import Operations
from hfsbench.verify.rules import broken_rules, broken_times

_SOLVING_SHARE = 0.4  # of the time; the rest goes to changing less
# Two searches of a large shop differ by about this much, which is no reason to change a plan.
_OPERATIONS, _TOLERANCES = (30, 150), (0, 0.03)
_PER_CHANGE = 1 / 200  # of the tolerance
_REMEDY = (
    "Correct the kept plan, relax the limit, or delete from the kept plan the operations of an "
    "order that must begin again."
)


class Replan(NamedTuple):
    """A checked plan, and the earliest finish, in ticks, of any found that is no more late."""

    schedule: Schedule
    earliest_finish: int


def viable_past(kept: ParsedSchedule, now: int, earlier: History | None = None) -> Past:
    """Divide a plan, and let the orders that cannot wait, or have no place to, begin again."""
    past = as_it_is = past_of(kept, now, earlier)
    if not _waiting(past):
        return past
    if any(broken_max_wait(Operations(past.begun))):  # the planner must correct that
        return past
    stuck: dict[int, int] = {}
    seconds = default_seconds(past.begun.instance) / 2 / len(_waiting(past))
    while not _is_viable(plan := _shop_first(past, seconds)):
        if not (waiting := _waiting(past)):
            return as_it_is  # something else is in the way, which `replan` names
        suspect = Neighbourhood(past).slipped(plan) if plan else None
        job, stage = suspect if suspect in waiting else waiting[0]
        stuck[job] = stage
        past = past_of(kept, now, earlier, stuck)
    for job in list(stuck)[:-1]:  # one may only have been held up by another
        others = {each: stage for each, stage in stuck.items() if each != job}
        if _is_viable(_shop_first(spared := past_of(kept, now, earlier, others), seconds)):
            past, stuck = spared, others
    return past


def _is_viable(plan: TimedPlan | None) -> bool:
    return plan is not None and not plan.slip


def _waiting(past: Past) -> list[tuple[int, int]]:
    """List the jobs that may be unable to go on, with their last stages; the urgent first.

    One whose work is lost has given up its place behind the stage before.
    """
    begun, shop = past.begun, past.begun.instance
    to_do = stages_needed(shop, begun.machine) & (begun.machine < 0)
    last = {
        job: stage for job, stage in np.argwhere(begun.machine >= 0).tolist() if to_do[job].any()
    }
    may_stick = (shop.max_wait < UNLIMITED) | np.outer(past.redone.any(1), shop.buffer < UNLIMITED)
    limited = [at for at in last.items() if may_stick[at]]
    return sorted(limited, key=lambda at: begun.end[at] + shop.max_wait[at[1]])


def _shop_first(past: Past, seconds: float = np.inf) -> TimedPlan | None:
    """Plan only the jobs that are in the shop, minding only the rules. Each call tries the same."""
    rest, jobs = remaining_shop(past)
    neighbourhood = Neighbourhood(past)
    in_shop, is_redone = past.begun.machine.max(axis=1) >= 0, past.redone.sum(axis=1) > 0
    order = np.lexsort((past.begun.completion[jobs], ~in_shop[jobs]))
    in_turn = neighbourhood.after_past(Schedule.from_order(rest, order), jobs)
    timetables = [neighbourhood.as_kept(in_turn, ahead=in_shop & ~is_redone), in_turn]
    for each in timetables:
        each[MACHINE, ~in_shop] = -1
    neighbourhood.passes = 20 + 2 * int(in_shop[jobs].sum())  # most tries never settle
    plans = [plan for each in timetables if (plan := neighbourhood.timed(each))]
    if not plans:
        return None
    return neighbourhood.least_slip(min(plans, key=lambda each: each.slip), seconds)


def replan(past: Past, seconds: float, workers: int, tolerance: float | None = None) -> Replan:
    """Find the best plan for what is left, and then the one as good that is most like the kept.

    Parameters
    ----------
    tolerance
        The share of the time from now by which an equally good plan may finish later. By default
        it grows with the operations that are left, and with the changes that it saves.
    """
    begun, shop = past.begun, past.begun.instance
    left = int(np.count_nonzero(stages_needed(shop, begun.machine) & (begun.machine < 0)))
    if not left:
        return Replan(begun, int(begun.completion.max()))
    per_change = 0.0
    if tolerance is None:
        tolerance = float(np.interp(left, _OPERATIONS, _TOLERANCES))
        per_change = _PER_CHANGE * tolerance
    rest, jobs = remaining_shop(past)
    neighbourhood = Neighbourhood(past)
    fresh = neighbourhood.after_past(best_plan(rest, _SOLVING_SHARE * seconds, workers), jobs)
    timetables = [fresh, neighbourhood.as_kept(fresh)]
    limits = listing(sorted(shop.features & {"buffer", "max_wait"}))
    if limits:  # the jobs in the shop may be unable to wait, or may block a machine
        for first in (begun.machine >= 0, neighbourhood.is_planned):
            timetables.append(neighbourhood.as_kept(fresh, ahead=first.sum(axis=1) > 0))
        if viable := _shop_first(past):
            timetables.append(neighbourhood.followed_by(viable, fresh))
    starts = [plan for each in timetables if (plan := neighbourhood.timed(each.copy()))]
    if not starts:
        raise InputError(f"No plan was found that keeps to {limits} from what has begun. {_REMEDY}")

    search = LeastChange(neighbourhood, starts, past.now, tolerance, per_change)
    rest_of_time = (1 - _SOLVING_SHARE) * seconds
    if limits or "transport" in shop.features:  # the remaining shop left out part of these
        rest_of_time /= 2
        search.improve(rest_of_time)
    search.search(rest_of_time)
    if search.best.slip:
        job, stage = neighbourhood.slipped(search.best)
        machine = machines_in_shop(shop, begun.machine)[job, stage]
        cause = (
            f"No plan was found that keeps to {limits}"
            if limits
            else "The other operations that have begun clash"
        )
        raise InputError(
            f"In the kept plan, {operation(shop, job, machine)} has begun, and ends at "
            f"{moment(shop, begun.end[job, stage], end=True)}. {cause} with that. {_REMEDY}"
        )
    schedule = neighbourhood.schedule(search.chosen)
    _check(schedule, past)
    return Replan(schedule, search.best.quality.makespan)


def _check(schedule: Schedule, past: Past) -> None:
    """Hold the whole plan to the edited shop, but for what its past alone breaks."""
    history = set(broken_times(Operations(past.begun)))
    broken = [rule for rule in broken_rules(schedule) if rule not in history]
    is_new = (schedule.machine >= 0) & (past.begun.machine < 0)
    ready = past.ready[machines_in_shop(schedule.instance, schedule.machine)]
    if np.any(is_new & (schedule.setup_start < ready)):
        broken.append("An operation begins before now, or before its machine is free.")
    if broken:
        raise CheckError(f"The new plan is invalid. {' '.join(broken[:3])}")
