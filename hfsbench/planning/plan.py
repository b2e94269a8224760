"""A plan with all that is said about it, for the screen and the workbook alike."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hfsbench.analysis.words import many
from hfsbench.errors import listing
from hfsbench.planning.changes import Change, ChangeKind, changes_of
from hfsbench.planning.diagnosis import LateOrder, bottleneck, late_orders
from hfsbench.planning.past import Past
from hfsbench.planning.solving import has_due_dates
from hfsbench.planning.wording import length, moment
from hfsbench.schedules.clock import tardiness
from hfsbench.schedules.loads import machine_loads
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.checker import measures_of

_MOST_WARNINGS = 5
_PRICES = {
    "energy": "Energy (kWh)",
    "energy_cost": "Energy cost",
    "operating_cost": "Operating cost",
    "maintenance": "Maintenance cost",
}


@dataclass(frozen=True)
class ProductionPlan:
    """A checked schedule.

    Attributes
    ----------
    past, removed
        After replanning: what it follows, and the names of the orders that are gone.
    other
        The plant's own plan, to set beside it.
    unread
        The rows and tables of the orders' file that could not be read, each with the reason.
    """

    schedule: Schedule
    notes: list[str]
    past: Past | None = None
    removed: list[str] = field(default_factory=list)
    other: Schedule | None = None
    unread: list[str] = field(default_factory=list)

    @cached_property
    def late(self) -> list[LateOrder]:
        """The late orders, from the latest."""
        shop = self.schedule.instance
        known_from = self.past.history.known_from if self.past else {}
        ticks = [round(known_from.get(name, 0) * shop.ticks_per_unit) for name in shop.job_names]
        return late_orders(self.schedule, np.array(ticks))

    @cached_property
    def changes(self) -> list[Change]:
        """How it differs from the kept plan."""
        return changes_of(self.schedule, self.past) if self.past else []

    @property
    def assumptions(self) -> list[str]:
        """What a replanning had to assume."""
        return self.past.assumptions if self.past else []

    def headlines(self) -> dict[str, str]:
        """Return the finish, the late orders and the bottleneck."""
        shop, finish = self.schedule.instance, int(self.schedule.completion.max())
        lines = {"Finish": moment(shop, finish, end=True)}
        if self.past and (was := moment(shop, self.past.kept_finish, end=True)) != lines["Finish"]:
            lines["Finish"] += f" (was {was})"
        if self.late:
            total = length(shop, sum(each.lateness for each in self.late))
            kind = " of working time" if shop.calendar else ""
            lines["Late orders"] = f"{len(self.late)} of {shop.n_jobs}, by {total}{kind} in all"
        elif "due" in shop.features:
            lines["Late orders"] = f"none of {shop.n_jobs}"
        else:
            lines["Late orders"] = "no due dates were read"
        return lines | {"Bottleneck": bottleneck(self.schedule)}

    def warnings(self) -> list[str]:
        """Name what the planner entered in vain, such as the downtime of a misspelt machine."""
        texts = [f"The plan does NOT mind {text}" for text in self.unread[:_MOST_WARNINGS]]
        if more := len(self.unread[_MOST_WARNINGS:]):
            texts.append(f"Nor does it mind {more} more, which hfsbench inspect lists")
        return [text if text.endswith("?") else f"{text}." for text in texts]

    def replanning(self) -> dict[str, str]:
        """Sum up what was kept and what has changed."""
        if self.past is None:
            return {}
        shop, past = self.schedule.instance, self.past
        stays = past.begun.machine >= 0
        running = np.count_nonzero(stays & (past.begun.end > past.now + past.step))
        lines = {
            "Kept": f"{many(int(stays.sum()), 'operation')} begun before "
            f"{moment(shop, past.now)}, of which {running} under way"
        }
        is_new = (past.kept.machine < 0).all(axis=1) & (self.schedule.machine >= 0).any(axis=1)
        if new := np.flatnonzero(is_new).tolist():
            done = self.schedule.completion
            texts = [f"{shop.job_names[j]} (done {moment(shop, done[j], end=True)})" for j in new]
            lines["New orders"] = listing(texts, 6)
        if self.removed:
            lines["Orders gone"] = listing(self.removed)
        counts = Counter(
            change.kind for change in self.changes if change.kind is not ChangeKind.NEW
        )
        planned = int(np.count_nonzero((past.kept.machine >= 0) & ~stays))
        lines["Changes"] = f"{counts.total() or 'none'} of the {many(planned, 'operation')} to come"
        if counts:
            lines["Changes"] += ": " + ", ".join(f"{n} {kind.value}" for kind, n in counts.items())
        return lines

    def comparison(self) -> list[tuple[str, str, str]]:
        """Return rows of a figure's name, its value here, and its value in the other plan."""
        if self.other is None:
            return []
        ours, theirs = _figures(self.schedule), _figures(self.other)
        return [(name, value, theirs[name]) for name, value in ours.items()]


def aim(shop: Instance, is_replan: bool) -> str:
    """Say what the plan minds, in order."""
    aims = ["the finish time"]
    if has_due_dates(shop):
        weighted = "times each order's weight" if "weight" in shop.features else "of all orders"
        aims.insert(0, f"due dates (the sum of the lateness {weighted})")
    if is_replan:
        aims.append("changing little")
    if len(aims) == 1:
        return "the finish time alone, as there are no due dates"
    return f"first {', then '.join(aims)}"


def _figures(schedule: Schedule) -> dict[str, str]:
    shop, loads, measures = schedule.instance, machine_loads(schedule), measures_of(schedule)
    lateness = tardiness(shop, schedule.completion)
    figures = {"Finish": moment(shop, schedule.completion.max(), end=True)}
    if "due" in shop.features:
        figures["Late orders"] = str(np.count_nonzero(lateness))
        figures["Lateness in all"] = length(shop, lateness.sum())
        figures["Longest lateness"] = length(shop, lateness.max())
    if {"due", "weight"} <= shop.features:
        figures["Weighted lateness"] = length(shop, float(lateness @ shop.weight))
    if shop.has_setups:
        figures["Changeovers"] = str(loads.changeovers.sum())
        figures["Setup time"] = length(shop, loads.setups.sum())
    return figures | {text: f"{measures[m]:.2f}" for m, text in _PRICES.items() if m in measures}
