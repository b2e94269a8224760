"""What a Gantt chart shows of the prices: speeds, due windows, the power drawn and the tariff."""

import numpy as np
from matplotlib.axes import Axes

from hfsbench.costs.needs import MissingData, require
from hfsbench.errors import InputError
from hfsbench.schedules.gantt_axes import printable
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.speeds import Speed
from hfsbench.verify.operations import Operations
from hfsbench.verify.power import energy_and_cost, power_profiles

LATE = "#9b1c1c"
_EARLY, _WINDOW, _POWER, _PRICE = "#1f5fa8", "#b7dfb0", "#7fa8cf", "#b35400"
# From the slowest to the fastest, and from light to dark, so that they differ in greyscale too.
_SPEED_COLOURS = ("#ffffff", "#fde725", "#5ec962", "#21918c", "#3b528b", "#000000")
_MOST_NAMED_JOBS = 30
_MOST_PRICE_STEPS = 20_000


def has_windows(shop: Instance) -> bool:
    """Tell whether a shop says anything of earliness."""
    return not shop.features.isdisjoint({"due_from", "earliness_weight"}) and bool(
        (np.minimum(shop.due, shop.due_from) != NEVER_DUE).any()
    )


def speed_marks(shop: Instance, machine: Ints, speed: Ints) -> dict[str, tuple[str, Ints]]:
    """Return, for each entry of the legend, its colour and the places of its operations."""
    # From all of the shop's speeds, so that two of its schedules have the same colours.
    offered = [each for own in shop.speeds for each in own]
    by_name = len({each.name for each in offered}) <= len(_SPEED_COLOURS)

    def label_of(each: Speed) -> str:
        if by_name:
            return f"speed: {printable(each.name, 20)}"
        if each.time_factor == 1:
            return "speed: normal"
        return "speed: slower" if each.time_factor > 1 else "speed: faster"

    factors: dict[str, list[float]] = {}
    for each in offered:
        factors.setdefault(label_of(each), []).append(each.time_factor)
    labels = sorted(factors, key=lambda label: -np.mean(factors[label]))
    first = 0 if len(labels) == len(_SPEED_COLOURS) else 1  # white is the last resort
    shades = np.linspace(first, len(_SPEED_COLOURS) - 1, len(labels)).round().astype(int)
    places: dict[str, list[int]] = {}
    for place, number in enumerate(machine):
        if own := shop.speeds[number]:
            places.setdefault(label_of(own[speed[place]]), []).append(place)
    return {
        label: (_SPEED_COLOURS[shade], np.array(places[label]))
        for label, shade in zip(labels, shades, strict=True)
        if label in places
    }


def windows_height(shop: Instance) -> float:
    """Return the inches that `draw_windows` needs."""
    return float(np.clip(0.14 * shop.n_jobs, 0.7, 0.14 * _MOST_NAMED_JOBS))


def draw_windows(axes: Axes, schedule: Schedule, fonts: list[str]) -> None:
    """Give each job a row, with its due window, its completion and the time between the two."""
    shop = schedule.instance
    jobs = np.flatnonzero(np.minimum(shop.due, shop.due_from) != NEVER_DUE)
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
    size = 4.5 if is_named else 2.5
    for label, own, marker, colour in (
        ("ends early", done < opens, ">", _EARLY),
        ("ends in it", (opens <= done) & (done <= closes), "o", "black"),
        ("ends late", done > closes, "<", LATE),
    ):
        if own.any():
            nearest = np.clip(done, opens, closes)
            axes.hlines(rows[own], done[own], nearest[own], colors=colour, linewidth=size / 6)
            axes.plot(done[own], rows[own], marker, color=colour, markersize=size, label=label)
    axes.set_ylim(len(jobs) - 0.3, -0.7)
    if is_named:
        names = [printable(shop.job_names[job]) for job in jobs]
        axes.set_yticks(rows, names, size=8, family=fonts, parse_math=False)
    else:
        axes.set_yticks([])
        axes.set_ylabel("Jobs, by window", size=9)
    axes.tick_params(axis="y", length=0)
    axes.set_title(
        f"Due windows: {np.count_nonzero(done < opens)} of {len(jobs)} jobs early",
        loc="left",
        size=9,
    )
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, fontsize=9,
        borderaxespad=0, columnspacing=1, handletextpad=0.4,
    )  # fmt: skip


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
    axes.set_title(facts, loc="left", size=9)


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
