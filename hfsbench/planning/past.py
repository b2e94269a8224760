"""What has begun by now under the kept plan, and what had to be assumed about it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.planning.folder import History
from hfsbench.planning.wording import moment, operation
from hfsbench.schedules.clock import rounding_error
from hfsbench.schedules.reading import ParsedSchedule
from hfsbench.schedules.reading.names import Names
from hfsbench.schedules.rounding import checked, rounding_step
from hfsbench.shop.arrays import Bools, Ints
from hfsbench.shop.fields import UNLIMITED
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.tables.cells import text_cell
from hfsbench.verify.operations import Operations
from hfsbench.verify.rules import broken_times


@dataclass(frozen=True)
class Past:
    """The state of the edited shop at the moment of replanning. Times are in ticks.

    Attributes
    ----------
    kept
        The earlier plan, as far as the shop still has its jobs and machines.
    kept_finish
        When all of it was to end.
    begun
        Its operations that stay as they are.
    redone
        ``[job, stage]``: those that had begun by the plan, but whose work is lost.
    ready
        By machine, when it can begin anything else.
    step
        By how much rounding may have moved the kept times; 0 if they are exact.
    deviations
        The rules of the edited shop that `begun` breaks.
    assumptions
        What the planner must be told.
    history
        What the next replanning must know of this one and the earlier ones.
    """

    now: int
    kept: Schedule
    kept_finish: int
    begun: Schedule
    redone: Bools
    ready: Ints
    step: int
    deviations: list[str]
    assumptions: list[str]
    history: History


def past_of(
    parsed: ParsedSchedule,
    now: int,
    earlier: History | None = None,
    stuck: Mapping[int, int] | None = None,
) -> Past:
    """Divide a plan at a moment. An operation has begun when its setup has.

    ``stuck`` gives the jobs that cannot go on within ``buffer`` or ``max_wait``, each with the
    stage from which it begins again.
    """
    return _Division(parsed, now).past(earlier or History(), stuck or {})


def machines_in_shop(shop: Instance, machine: Ints) -> Ints:
    """Number ``[job, stage]`` machines through the whole shop. A skip gets its stage's first."""
    return np.maximum(machine, 0) + shop.first_machine[:-1]


def stages_needed(shop: Instance, machine: Ints) -> Bools:
    """Return the stages that each job must visit, given the machines that it has so far."""
    jobs = np.arange(shop.n_jobs)[:, None]
    sets = np.where(machine >= 0, shop.skip_set_of[jobs, machines_in_shop(shop, machine)], 0)
    return (shop.eligible_counts > 0) & ~shop.skip_sets[sets].any(axis=1)


class _Division:
    """Divides a kept plan into what stays and what is planned again, noting each assumption."""

    def __init__(self, parsed: ParsedSchedule, now: int) -> None:
        kept = self._kept = parsed.schedule
        shop = self._shop = kept.instance
        self._parsed, self._now = parsed, now
        self._step = max(rounding_step(parsed)[0], rounding_error(shop))
        cut, begin = now - rounding_error(shop), np.minimum(kept.setup_start, kept.start)
        self._machine = machines_in_shop(shop, kept.machine)
        self._has_begun = (kept.machine >= 0) & (begin < cut)
        # What was to begin at now, but for rounding, may keep its time, as no-wait needs.
        self._earliest = int(begin.min(initial=now, where=(kept.machine >= 0) & ~self._has_begun))
        self._gone = [each for each in parsed.removed if each.begin * shop.ticks_per_unit < cut]
        self._assumptions: list[str] = []

    def past(self, earlier: History, stuck: Mapping[int, int]) -> Past:
        kept, shop, now = self._kept, self._shop, self._now
        ended = self._with_new_ends()
        is_hit = self._hit_by_downtime(ended)
        has_run = self._has_begun & ~np.logical_or.accumulate(is_hit, axis=1)
        for job, stage in stuck.items():
            is_hit[job, stage] = True
            limits = [n for n in ("buffer", "max_wait") if getattr(shop, n)[stage] < UNLIMITED]
            self._assumptions.append(
                f"No plan was found in which '{shop.job_names[job]}' goes on within "
                f"{' and '.join(limits)}. Its work from '{shop.stage_names[stage]}' on is taken as "
                "lost, and is planned again. If it can wait, raise the limit instead."
            )
        self._add_spoilt_stages(is_hit)
        redone = self._has_begun & np.logical_or.accumulate(is_hit, axis=1)
        begun = _changed(ended, machine=np.where(self._stays(ended, redone), kept.machine, -1))
        self._refuse_gaps(begun)
        begun = self._with_new_setups(begun)
        found = checked(replace(self._parsed, schedule=begun, faults=[]), is_partial=True)

        free = np.full(shop.n_machines, self._earliest)
        for each in found.schedule.operations():
            free[each.machine] = max(free[each.machine], each.end)
        ready = free.copy()
        self._wait_for_removed(found.schedule, ready)
        self._wait_for_spoilt(found.schedule, has_run & redone, ready)
        self._hold_as_before(earlier, ready)

        scale = shop.ticks_per_unit
        new_jobs = [shop.job_names[job] for job in np.flatnonzero((kept.machine < 0).all(axis=1))]
        held = {shop.machine_names[m]: int(ready[m]) / scale for m in np.flatnonzero(ready > free)}
        known_from = {**earlier.known_from, **dict.fromkeys(new_jobs, now / scale)}
        ends = [each.end * scale for each in self._parsed.removed if each.end < np.inf]
        return Past(
            now=now,
            kept=kept,
            kept_finish=round(max([int(kept.end.max(initial=0, where=kept.machine >= 0)), *ends])),
            begun=found.schedule,
            redone=redone,
            ready=ready,
            step=self._step,
            deviations=found.faults,
            assumptions=self._assumptions,
            history=History(now / scale, known_from, held),
        )

    def _with_new_ends(self) -> Schedule:
        """Let an operation under way take the time that the shop now gives it, with any breaks."""
        kept, shop, now = self._kept, self._shop, self._now
        end = Schedule.from_starts(shop, kept.machine, kept.start, speed=kept.speed).end
        is_under_way = self._has_begun & (kept.end > now) & (end > now) & (end > kept.start)
        differs = is_under_way & (np.abs(end - kept.end) > self._step)
        for job, stage in np.argwhere(differs).tolist():
            new, old = (moment(shop, each[job, stage], end=True) for each in (end, kept.end))
            self._assumptions.append(
                f"{operation(shop, job, self._machine[job, stage])} is under way, and goes on. By "
                f"its time and the machine's breaks it now ends at {new}, not at {old}."
            )
        return _changed(kept, end=np.where(differs, end, kept.end))

    def _hit_by_downtime(self, ended: Schedule) -> Bools:
        """Mark each job's first operation that has begun and overlaps downtime."""
        shop, step, is_hit = self._shop, self._step, np.zeros_like(self._has_begun)
        for job, stage, machine, begin, _, end in ended.operations():
            windows = shop.downtime[machine]
            windows = windows[(windows[:, 0] + step < end) & (begin + step < windows[:, 1])]
            if not self._has_begun[job, stage] or not len(windows) or is_hit[job].any():
                continue
            is_hit[job, stage] = True
            since, until = windows[0].tolist()
            downtime = f"the downtime from {moment(shop, since)} to {moment(shop, until, end=True)}"
            later = ", as are its later stages" if self._has_begun[job, stage + 1 :].any() else ""
            if begin < since:
                fate = (
                    f"began at {moment(shop, begin)} and runs into {downtime}. Its work is taken "
                    f"as lost: it is planned again in full, on any machine that can take it{later}"
                    ". If it can go on after the repair, enter that time as a break instead"
                )
            else:
                fate = (
                    f"was to begin in {downtime}. It is taken as not begun, and is planned "
                    f"again{later}"
                )
            self._assumptions.append(f"{operation(shop, job, machine)} {fate}.")
        return is_hit

    def _add_spoilt_stages(self, is_hit: Bools) -> None:
        """Also mark the earlier stages after which such a job could not wait until now."""
        kept, shop = self._kept, self._shop
        for job in np.flatnonzero(is_hit.any(axis=1)).tolist():
            hit = is_hit[job].argmax()
            for stage in np.flatnonzero(kept.machine[job, :hit] >= 0)[::-1].tolist():
                if kept.end[job, stage] + shop.max_wait[stage] >= self._earliest:
                    break
                is_hit[job, stage] = True
                self._assumptions.append(
                    f"'{shop.job_names[job]}' has then waited longer than max_wait allows after "
                    f"'{shop.stage_names[stage]}', so it passes that stage again too."
                )

    def _stays(self, ended: Schedule, redone: Bools) -> Bools:
        """Keep what has begun, unless it follows an operation that is still to be done."""
        ops = Operations(ended)
        to_do = (ended.machine >= 0) & (redone | ~self._has_begun)
        is_ahead = (ops.start >= self._now) & (ops.start + self._step < ops.arrival + ops.travel)
        to_do[ops.job[is_ahead], ops.stage[is_ahead]] = True  # set up for a job that is delayed
        stays = self._has_begun & ~np.logical_or.accumulate(to_do, axis=1)
        ahead = np.argwhere(self._has_begun & ~stays & ~redone)
        if names := [operation(self._shop, job, self._machine[job, stage]) for job, stage in ahead]:
            self._assumptions.append(
                f"The setup for {listing(names, 4)} began ahead of its order, whose arrival is no "
                "longer certain. It is taken as not begun."
            )
        return stays

    def _refuse_gaps(self, begun: Schedule) -> None:
        shop, stays = self._shop, begun.machine >= 0
        jobs = Names("job", shop.job_names)
        for gone in self._gone:
            if jobs.find(text_cell(gone.job)) is not None:
                raise InputError(
                    f"In the kept plan, '{gone.job}' has begun on '{gone.machine}', which the shop "
                    "no longer has. Keep that machine in the file, and enter its downtime."
                )
        has_later = np.logical_or.accumulate(stays[:, ::-1], axis=1)[:, ::-1]
        for job, stage in np.argwhere(stages_needed(shop, begun.machine) & ~stays & has_later)[:1]:
            raise InputError(
                f"In the kept plan, '{shop.job_names[job]}' has passed '{shop.stage_names[stage]}' "
                "without an operation there. Add that operation to the plan, or blank its time in "
                "the orders."
            )

    def _with_new_setups(self, begun: Schedule) -> Schedule:
        """Where the job before is gone, give the setup that the shop now asks for, if it fits."""
        shop, step, names = self._shop, self._step, []
        wanted = Schedule.from_starts(shop, begun.machine, begun.start, speed=begun.speed)
        broken = set(broken_times(Operations(begun, step)))
        for job, stage, machine, setup_start, *_ in begun.operations():
            if broken and abs(wanted.setup_start[job, stage] - setup_start) > step:
                setup_starts = begun.setup_start.copy()
                setup_starts[job, stage] = wanted.setup_start[job, stage]
                mended = _changed(begun, setup_start=setup_starts)
                if (left := set(broken_times(Operations(mended, step)))) < broken:
                    begun, broken = mended, left
                    names.append(operation(shop, job, machine))
        if names:
            self._assumptions.append(
                f"The setup before {listing(names, 4)} is shown as the orders now have it, since "
                "the order before it or the changeover is another. The work's own times stay."
            )
        return begun

    def _last_removed(self, ops: Operations) -> dict[int, tuple[int, str]]:
        """For each machine whose last job is gone, return when that job ends, and its name."""
        shop, scale = self._shop, self._shop.ticks_per_unit
        machines, stages = Names("machine", shop.machine_names), Names("stage", shop.stage_names)
        last: dict[int, tuple[int, str]] = {}
        for gone in self._gone:
            machine = machines.find(text_cell(gone.machine))
            if machine is None and (stage := stages.find(text_cell(gone.machine))) is not None:
                machine = int(shop.first_machine[stage])
            if machine is None:
                continue
            since, until = shop.downtime[machine].T
            end = int(since[until > gone.begin * scale].min(initial=round(gone.end * scale)))
            if end > ops.start[ops.machine == machine].max(initial=-1):
                last[machine] = max(last.get(machine, (0, "")), (end, gone.job))
        return last

    def _wait_for_removed(self, begun: Schedule, ready: Ints) -> None:
        """An order that is gone keeps a machine on which it has begun, and leaves it set up."""
        shop, ops = self._shop, Operations(begun)
        for machine, (end, job) in sorted(self._last_removed(ops).items()):
            name, free = shop.machine_names[machine], max(end, self._now)
            if end > self._now + self._step:
                self._assumptions.append(
                    f"'{job}' is no longer among the orders, but is under way on '{name}'. It "
                    f"keeps the machine until {moment(shop, end, end=True)}."
                )
            if (table := shop.setup_table_of[machine]) >= 0:
                setups, own = shop.setup_tables[table], shop.working_time[machine]
                previous = [-1, *ops.job[ops.machine == machine]][-1]
                more = (setups.max(axis=0) - setups[previous])[shop.times[:, machine] > 0]
                for since, until in shop.downtime[machine].tolist():
                    free = until if since <= free < until else free
                if more.any():
                    free = int(own.end_at(own.worked(free) + more.max()))
                    self._assumptions.append(
                        f"'{name}' last ran '{job}', which is no longer among the orders. It is "
                        f"kept free until {moment(shop, free, end=True)}, in case its changeover "
                        "is longer."
                    )
            ready[machine] = max(ready[machine], free)

    def _wait_for_spoilt(self, begun: Schedule, is_spoilt: Bools, ready: Ints) -> None:
        """Work that was lost by waiting is in no sequence, but has left its machine set up."""
        shop, sequences = self._shop, begun.sequences()
        for machine, ran in enumerate(self._kept.sequences()):
            stage, table = shop.stage_of[machine], shop.setup_table_of[machine]
            ran = [job for job in ran if self._has_begun[job, stage]]
            if table < 0 or not ran or not is_spoilt[ran[-1], stage]:
                continue
            setups, own = shop.setup_tables[table], shop.working_time[machine]
            if (more := (setups[ran[-1]] - setups[[-1, *sequences[machine]][-1]]).max()) > 0:
                ready[machine] = max(ready[machine], own.end_at(own.worked(self._now) + more))
                self._assumptions.append(
                    f"'{shop.machine_names[machine]}' is kept free until "
                    f"{moment(shop, ready[machine], end=True)}, in case the changeover from the "
                    f"lost work on '{shop.job_names[ran[-1]]}' is longer."
                )

    def _hold_as_before(self, earlier: History, ready: Ints) -> None:
        shop = self._shop
        for machine, name in enumerate(shop.machine_names):
            if (until := round(earlier.held.get(name, 0) * shop.ticks_per_unit)) > ready[machine]:
                ready[machine] = until
                self._assumptions.append(
                    f"'{name}' is still kept free until {moment(shop, until, end=True)}, for work "
                    "that was deleted or lost before."
                )


def _changed(schedule: Schedule, **arrays: Any) -> Schedule:
    """Change a schedule, and work out anew when its jobs leave their machines."""
    arrays["leave"] = None
    return replace(schedule, **arrays)
