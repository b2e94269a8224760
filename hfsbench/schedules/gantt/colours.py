"""The colours of a Gantt chart: of jobs, of their groups such as product families, and speeds."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.colors import CSS4_COLORS, to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from hfsbench.errors import InputError, suggest
from hfsbench.schedules.gantt.labels import printable
from hfsbench.shop.arrays import Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.speeds import Speed
from hfsbench.tables import words

INK, LATE = "#222222", "#9b1c1c"
# Light, so that names can be read on them, and so that dark stays for late jobs.
LIGHT = ["#a6cee3", "#b2df8a", "#fdd49e", "#cab2d6", "#ffffb3", "#8dd3c7"]
LIGHT += ["#d9c8a9", "#dbe9f6", "#e5f5c9", "#fccde5", "#ffd92f"]
_DISTINCT = ["#8ec1e8", "#ffbb78", "#98df8a", "#c5b0d5", "#fff07a", "#f7b6d2"]
_DISTINCT += ["#7fd6cc", "#c49c94", "#c9c96b", "#9c9ede", "#ff9896", "#e4f1fb"]
_OTHER = "#f0f0f0"
# From the slowest to the fastest, and from light to dark, so that they differ in greyscale too.
_SPEED_COLOURS = ("#ffffff", "#fde725", "#5ec962", "#21918c", "#3b528b", "#000000")


class Groups(NamedTuple):
    """A column's heading, and its text for each job."""

    heading: str
    of_job: Sequence[str]


def job_columns(shop: Instance) -> dict[str, Sequence[str]]:
    """Return the jobs' own columns, the families of their setups, and their extra numbers."""
    columns: dict[str, Sequence[str]] = dict(shop.as_written.columns)
    for families in shop.as_written.families.values():
        columns.setdefault(families.by, families.of_job)
    for name, values in shop.extra.items():
        columns.setdefault(name, ["" if np.isnan(value) else f"{value:.12g}" for value in values])
    return columns


def groups_by(shop: Instance, heading: str | None) -> Groups | None:
    """Return the column with a heading, or without one the families of the setups, if any."""
    columns = job_columns(shop)
    if heading is None:
        return next((Groups(f.by, f.of_job) for f in shop.as_written.families.values()), None)
    for known, texts in columns.items():
        if words.fold(known) == words.fold(heading):
            return Groups(known, texts)
    if words.fold(heading) in ("job", "order", "none"):
        return None
    if dates := shop.as_written.dates.get(words.meaning_of(heading)):
        return Groups(heading, dates)
    hint = suggest(heading, [*columns, "order"])
    if not columns:
        hint += " If their file has it, name that: hfsbench gantt ORDERS SCHEDULE"
    raise InputError(f"The orders of {shop.name} have no column '{heading}' to colour by. {hint}")


def group_colours(groups: Groups) -> tuple[NDArray[np.str_], dict[str, str]]:
    """Return each job's colour, and the legend's. The rarest of many groups share one.

    Groups that are all named after colours get those, as anything else would mislead.
    """
    commonest = Counter(filter(None, groups.of_job)).most_common(len(_DISTINCT))
    names = sorted(name for name, _ in commonest)
    keys = [name.lower().replace(" ", "") for name in names]
    if all(key in CSS4_COLORS for key in keys) and len(set(keys)) == len(keys):
        palette = [to_hex(tuple(0.62 + 0.38 * np.array(to_rgb(key)))) for key in keys]
    else:
        palette = _DISTINCT
    legend = dict(zip(names, palette, strict=False))
    colours = [legend.get(name, _OTHER) for name in groups.of_job]
    if others := set(groups.of_job) - set(legend):
        legend["(blank)" if others == {""} else "(other)"] = _OTHER
    return np.array(colours), legend


def add_group_legend(figure: Figure, groups: Groups) -> None:
    """Put the groups' colours below the chart."""
    legend = group_colours(groups)[1]
    keys = [Patch(facecolor=colour, edgecolor=INK, lw=0.5) for colour in legend.values()]
    names = [printable(name, 24) for name in legend]
    fitting = int(12 * figure.get_figwidth() / (max(map(len, names)) + 7))
    columns, title = min(len(keys), fitting), printable(groups.heading)
    figure.legend(keys, names, loc="outside lower center", ncols=columns, title=title)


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
