"""The plots of a study."""

import math
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hfsbench.records.files import WriteError
from hfsbench.tuning.effects import Effects
from hfsbench.tuning.factors import show
from hfsbench.tuning.trials import Trial

_BLUE, _RED, _GREY = "#0072b2", "#d55e00", "#8a8a8a"
_MOST_ACROSS = 5


def draw_main_effects(effects: Effects, title: str, response: str, sn: bool = False) -> Figure:
    """Draw a panel for each factor on a common axis, with the grand mean and the best level."""
    shown = effects.sn if sn else effects.means
    down = math.ceil(len(shown) / _MOST_ACROSS)
    across = math.ceil(len(shown) / down)
    figure = Figure((max(5.5, 1 + 2.1 * across), 0.6 + 2.7 * down), layout="constrained")
    figure.get_layout_engine().set(wspace=0, w_pad=0.03)  # type: ignore[union-attr, call-arg]
    panels = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    first = next(iter(shown))
    counts = [sum(row[first] == each for row in effects.rows) for each in effects.levels[first]]
    grand = float(np.average(shown[first].by_level, weights=counts))
    for axes, (name, effect) in zip(panels, shown.items(), strict=False):
        labels = [show(level) for level in effects.levels[name]]
        best = int((np.argmax if sn else np.argmin)(effect.by_level))
        axes.axhline(grand, color=_GREY, linestyle="--", linewidth=0.8)
        axes.plot(effect.by_level, "o-", color=_BLUE)
        axes.plot(best, effect.by_level[best], "o", ms=12, mfc="none", mec=_RED, mew=1.5)
        crowded = max(map(len, labels)) * len(labels) > 21
        slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        axes.set_xticks(range(len(labels)), labels, parse_math=False, **slant)
        axes.set_title(name, fontsize=11, parse_math=False)
        axes.set_xlim(-0.4, len(labels) - 0.6)
        axes.margins(y=0.1)
        axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    for axes in panels[len(shown) :]:
        axes.remove()
    for axes in panels[: len(shown) : across]:
        axes.set_ylabel("Smaller-is-better S/N (dB)" if sn else f"Mean {response}")
    figure.suptitle(
        f"Main effects for {'S/N ratios' if sn else 'means'}: {title}", parse_math=False
    )
    return figure


def draw_history(trials: Sequence[Trial], title: str, response: str) -> Figure:
    """Draw the complete trials and the best so far, and mark the others along the top."""
    figure = Figure((7, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="Trial", ylabel=f"Mean {response}")
    scores = {t.number: t.score for t in trials if t.status == "complete" and t.score is not None}
    best = list(accumulate(scores.values(), min))
    axes.plot(list(scores), list(scores.values()), "o", color=_BLUE, ms=4, label="complete")
    axes.step([*scores, len(trials) - 1], best + best[-1:], _RED, where="post", label="best so far")
    if 0 in scores:
        axes.axhline(scores[0], color=_GREY, linestyle="--", linewidth=0.8, label="defaults")
    for statuses, marker in ((("pruned",), "|"), (("invalid", "failed"), "x")):
        if numbers := [trial.number for trial in trials if trial.status in statuses]:
            along, label = axes.get_xaxis_transform(), " or ".join(statuses)
            axes.plot(numbers, [0.97] * len(numbers), marker, c=_GREY, transform=along, label=label)
    axes.margins(y=0.12)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    axes.set_title(f"History: {title}", parse_math=False)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    return figure


def draw_importance(importance: dict[str, float], title: str) -> Figure:
    """Draw each factor's share, the greatest on top."""
    figure = Figure((6, 1.3 + 0.4 * len(importance)), layout="constrained")
    axes = figure.add_subplot(xlabel="Share of the variance, %", xlim=(0, 110))
    names = sorted(importance, key=importance.__getitem__)
    bars = axes.barh(names, [100 * importance[name] for name in names], 0.6, color=_BLUE)
    axes.bar_label(bars, fmt="%.0f", padding=3)
    axes.set_title(f"Importance: {title}", parse_math=False)
    return figure


def save_plots(folder: Path, figures: dict[str, Figure]) -> list[Path]:
    """Write figures as PNG under their names."""
    paths = [folder / f"{name}.png" for name in figures]
    for path, figure in zip(paths, figures.values(), strict=True):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=200)
        except OSError as error:
            raise WriteError.at(path, error) from None
    return paths
