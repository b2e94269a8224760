"""The critical-difference diagram. Its bars come from the report's own pairwise tests."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

from matplotlib.figure import Figure

from hfsbench.analysis.comparison_tests import TestedComparison
from hfsbench.analysis.document import Plot
from hfsbench.analysis.figures.style import WIDTH, Styles

_ROW, _BAR_ROW = 0.19, 0.1  # inches


def critical_difference(styles: Styles, tested: TestedComparison) -> Iterator[Plot]:
    """Yield the diagram, if any pair was tested."""
    if tested.pairwise_tests:
        tests = "Wilcoxon" if tested.over_instances else "Mann–Whitney"
        whom = "from the control" if tested.control else "apart"
        note = (
            f"A bar joins, by its dots, algorithms that the Holm-corrected {tests} tests cannot "
            f"tell {whom}."
        )
        draw = partial(rank_diagram, styles, tested)
        yield Plot("critical_difference", "Critical-difference diagram", draw, note)


def bars(tested: TestedComparison) -> list[list[str]]:
    """Group the entries that the tests cannot tell apart, each group in order of rank.

    Two entries share a bar exactly if their test is not significant. With a control there is one
    bar, of the control and those that cannot be told from it.
    """
    entries = tested.ranking.entries
    alike = {frozenset((d.first, d.second)) for d in tested.pairwise_tests if d.winner is None}
    if tested.control:
        return [[e for e in entries if any(e in pair for pair in alike)]] if alike else []
    groups: list[list[str]] = []
    for pair in combinations(entries, 2):
        if frozenset(pair) in alike and not any(set(pair) <= set(group) for group in groups):
            members = set(pair)
            start = entries.index(pair[0])
            for entry in [*entries[start:], *reversed(entries[:start])]:
                if all(frozenset((entry, member)) in alike for member in members):
                    members.add(entry)
            groups.append([entry for entry in entries if entry in members])
    return groups


def rank_diagram(styles: Styles, tested: TestedComparison) -> Figure:
    """Draw the entries on an axis of mean rank, with a bar through those that are alike."""
    ranking, groups = tested.ranking, bars(tested)
    count = len(ranking.entries)
    left = (count + 1) // 2
    top = 0.22 + _BAR_ROW * len(groups)
    depth = top + _ROW * (left - 0.3)
    labels = {e: f"{styles.names[e]} ({ranking.rank[e]:.2f})" for e in ranking.entries}
    margin = min(0.36, (0.45 + 0.068 * max(map(len, labels.values()))) / WIDTH)
    figure = Figure((WIDTH, depth + 0.5))
    axes = figure.add_axes((margin, 0, 1 - 2 * margin, depth / (depth + 0.5)))
    axes.set(xlim=(1, count), ylim=(depth, 0), yticks=[], xlabel="mean rank (1 is best)")
    axes.set_xticks(range(1, count + 1, 1 + int(count / (4.5 * WIDTH * (1 - 2 * margin)))))
    axes.xaxis.set_label_position("top")
    axes.xaxis.tick_top()
    for side, spine in axes.spines.items():
        spine.set_visible(side == "top")
    overhang = 0.15 * (count - 1) / (WIDTH * (1 - 2 * margin))
    for at, entry in enumerate(ranking.entries):
        is_left, rank = at < left, ranking.rank[entry]
        y = top + _ROW * (at if is_left else count - 1 - at)
        x = 1 - overhang if is_left else count + overhang
        line = styles.line(entry)
        line.update(linestyle="-", linewidth=0.9)
        axes.plot([rank, rank, x], [0, y, y], markevery=[2], clip_on=False, **line)
        axes.annotate(
            labels[entry], (x, y), (-6 if is_left else 6, 0), textcoords="offset points",
            ha="right" if is_left else "left", va="center", annotation_clip=False,
            weight="bold" if entry == tested.control else "normal",
        )  # fmt: skip
    for at, group in enumerate(groups):
        axes.plot(
            [ranking.rank[entry] for entry in group], [0.12 + _BAR_ROW * at] * len(group), "o-",
            color="black", linewidth=2.2, markersize=4, markerfacecolor="white", clip_on=False,
        )  # fmt: skip
    return figure
