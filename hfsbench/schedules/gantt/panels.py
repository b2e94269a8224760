"""The panels below a Gantt chart: due windows, and the power drawn with the tariff."""

import numpy as np
from matplotlib.axes import Axes

from hfsbench.costs.needs import MissingData, require
from hfsbench.errors import InputError
from hfsbench.schedules.clock import rounding_error
from hfsbench.schedules.gantt.axes import add_legend
from hfsbench.schedules.gantt.colours import LATE
from hfsbench.schedules.gantt.labels import printable
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.operations import Operations
from hfsbench.verify.power import energy_and_cost, power_profiles

_EARLY, _WINDOW, _POWER, _PRICE = "#1f5fa8", "#b7dfb0", "#7fa8cf", "#b35400"
_MOST_NAMED_JOBS = 30
_MOST_PRICE_STEPS = 20_000


def windowed_jobs(shop: Instance) -> Ints:
    """Return the jobs with a due window; none unless the shop says anything of earliness."""
    minds_earliness = not shop.features.isdisjoint({"due_from", "earliness_weight"})
    return np.flatnonzero((np.minimum(shop.due, shop.due_from) != NEVER_DUE) & minds_earliness)


def windows_height(shop: Instance) -> float:
    """Return the inches that `draw_windows` needs."""
    return float(np.clip(0.14 * shop.n_jobs, 0.7, 0.14 * _MOST_NAMED_JOBS))


def draw_windows(axes: Axes, schedule: Schedule) -> None:
    """Give each job a row, with its due window, its completion and the time between the two."""
    shop = schedule.instance
    jobs = windowed_jobs(shop)
    jobs = jobs[np.lexsort((shop.due[jobs], shop.window_opens[jobs]))]
    opens, closes, done = (
        times[jobs] / shop.ticks_per_unit
        for times in (shop.window_opens, shop.due, schedule.completion)
    )
    rows, is_named = np.arange(len(jobs)), len(jobs) <= _MOST_NAMED_JOBS
    ends = np.minimum(closes, np.maximum(opens, axes.get_xlim()[1]))
    axes.barh(
        rows, ends - opens, 0.8, opens, color=_WINDOW, edgecolor="#3c7a35", label="due window",
        linewidth=0.6 if is_named else 0.2,
    )  # fmt: skip
    slack = (rounding_error(shop) + 0.5) / shop.ticks_per_unit
    is_early, is_late = done < opens - slack, done > closes + slack
    size = 4.5 if is_named else 2.5
    for label, own, marker, colour in (
        ("ends early", is_early, ">", _EARLY),
        ("ends in it", ~is_early & ~is_late, "o", "black"),
        ("ends late", is_late, "<", LATE),
    ):
        if own.any():
            nearest = np.clip(done, opens, closes)
            axes.hlines(rows[own], done[own], nearest[own], colors=colour, linewidth=size / 6)
            axes.plot(done[own], rows[own], marker, color=colour, markersize=size, label=label)
    axes.set_ylim(len(jobs) - 0.3, -0.7)
    if is_named:
        names = [printable(shop.job_names[job]) for job in jobs]
        axes.set_yticks(rows, names, size=8)
    else:
        axes.set_yticks([])
        axes.set_ylabel("Jobs, by window", size=9)
    axes.tick_params(axis="y", length=0)
    axes.set_title(f"Due windows: {np.count_nonzero(is_early)} of {len(jobs)} jobs early")
    add_legend(axes, None, columns=4)


def draw_power(axes: Axes, schedule: Schedule) -> None:
    """Draw the power of all machines together and, on a second axis, any tariff."""
    shop = schedule.instance
    try:
        require(shop, ["power_kw"])
    except MissingData as missing:
        raise InputError(
            f"The power cannot be drawn: {shop.name} lacks {missing}. Give it in the instance's "
            "file, or make it up with instance.add=power."
        ) from None
    operations = Operations(schedule)
    edges, power = _total_power(operations)
    axes.stairs(power, edges / shop.ticks_per_unit, fill=True, color=_POWER, gid="power")
    axes.set_ylim(0, 1.1 * power.max(initial=0) or 1)
    axes.set_ylabel("Power (kW)", size=9)
    axes.tick_params(axis="y", labelsize=8)
    energy, cost = energy_and_cost(operations)
    facts = f"Energy {_amount(energy)} kWh; peak {_amount(power.max(initial=0))} kW"
    if tariff := shop.tariff:
        facts += f"; energy cost {_amount(cost)}"
        periods = int(axes.get_xlim()[1] * shop.ticks_per_unit // tariff.period) + 1
        if periods * len(tariff.prices) > _MOST_PRICE_STEPS:
            facts += "; the price changes too often to be drawn"
        else:
            begins = np.add.outer(tariff.period * np.arange(periods), tariff.edges[:-1])
            edges = np.append(begins, periods * tariff.period) / shop.ticks_per_unit
            _draw_prices(axes.twinx(), edges, np.tile(tariff.prices, periods))
    axes.set_title(facts)


def _total_power(operations: Operations) -> tuple[Ints, Floats]:
    profiles = list(power_profiles(operations))
    edges = np.unique(np.concatenate([own for own, _ in profiles]))
    total = np.zeros(len(edges) - 1)
    for own, power in profiles:
        total += power[np.searchsorted(own, edges[:-1], "right") - 1]
    return edges, total


def _draw_prices(axes: Axes, edges: Floats, prices: Floats) -> None:
    axes.stairs(prices, edges, baseline=None, color=_PRICE, linewidth=1.5, gid="tariff")
    axes.set_ylim(0, 1.2 * prices.max() or 1)
    axes.set_ylabel("Price per kWh", size=9, color=_PRICE)
    axes.tick_params(axis="y", labelsize=8, colors=_PRICE)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
