"""The factors of the instances: their size, their set, what their data shows, and their options."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.analysis.words import series, spoken
from hfsbench.errors import InputError, suggest
from hfsbench.instances.sets.catalogue import SETS
from hfsbench.records.record import grouped
from hfsbench.records.retrieval import TrackedRun
from hfsbench.shop.instance import Instance
from hfsbench.tables.name_keys import natural_key

Level = int | float | str
SIZE = ("jobs", "stages")
MOST_LEVELS = 12  # of a factor that gets a table without being asked for
_MOST_IN_ANOVA = 5  # of the factors, unless the reader chose them
_NO_FACTORS = ("source", "seed", "index", *SIZE)  # among an instance's options
_IN_NAMES = (
    re.compile(r"(?:carlier/)?j\d+c\d+(?P<layout>[a-f])\d"),
    re.compile(
        r"due_windows/Instance_\d+_\d+_\d+_"
        r"(?P<tardiness_factor>[\d.]+)_(?P<due_range>[\d.]+)_(?P<window_width>\d+)"
    ),
)


class Factors:
    """The level of each factor on each problem.

    Parameters
    ----------
    by
        What the reader asks for. Each item is a table, which crosses its factors: ``jobs,tau``.

    Attributes
    ----------
    levels
        By factor and problem, for the factors that all the problems have.
    informative
        Beside the size, the factors that sort the problems into groups in a way of their own.
    crossings, chosen, in_anova
        The factors of each table of ARPD, those that get a means plot, and those of the ANOVA.
    """

    def __init__(self, problems: Sequence[ProblemRuns], by: Sequence[str]) -> None:
        options = _filled([_options(each) | each.factors for each in problems])
        every = [_measured(each) | own for each, own in zip(problems, options, strict=True)]
        names = [name for name in every[0] if all(name in own for own in every)]
        self.levels: dict[str, dict[ProblemRuns, Level]] = {
            name: {problem: own[name] for problem, own in zip(problems, every, strict=True)}
            for name in names
        }
        self.informative: list[str] = []
        seen = [self._partition(name) for name in SIZE]
        for name in dict.fromkeys([*options[0], *names]):
            sizes = Counter(self.levels[name].values())
            is_design = name in options[0] or min(sizes.values()) > 1  # and no mere accident
            is_new = name in problems[0].factors or self._partition(name) not in seen
            if name not in SIZE and 1 < len(sizes) <= MOST_LEVELS and is_design and is_new:
                self.informative.append(name)
                seen.append(self._partition(name))
        if by:
            asked = (tuple(dict.fromkeys(map(self._find, each.split(",")))) for each in by)
            self.crossings = list(dict.fromkeys(asked))
            self.chosen = self.in_anova = list(dict.fromkeys(chain(*self.crossings)))
        else:
            varied = [name for name in SIZE if len(set(self.levels[name].values())) > 1]
            self.chosen = [*varied, *self.informative]
            self.in_anova = self.chosen[:_MOST_IN_ANOVA]
            # With one of them constant, the table by size is the table by the other.
            tabled = self.chosen if len(varied) == len(SIZE) else self.informative
            self.crossings = [(name,) for name in tabled]

    def groups(
        self, names: Sequence[str], problems: Iterable[ProblemRuns]
    ) -> dict[tuple[Level, ...], list[ProblemRuns]]:
        """Sort problems by the levels of some factors, in rising order."""
        groups = grouped((tuple(self.levels[n][each] for n in names), each) for each in problems)
        return {key: groups[key] for key in sorted(groups, key=lambda key: list(map(order, key)))}

    def _find(self, typed: str) -> str:
        """Return the factor that a user names, or say which there are."""
        wanted = spoken(typed).strip().removeprefix("instance.").casefold()
        for name in self.levels:
            if spoken(name).casefold() == wanted:
                return name
        known = f"They have {series(self.levels, 30)}; --factors FILE adds your own."
        hint = suggest(typed, self.levels, otherwise=known)
        raise InputError(f"The instances have no factor '{typed}'. {hint}")

    def _partition(self, name: str) -> list[int]:
        numbers: dict[Level, int] = {}
        return [numbers.setdefault(level, len(numbers)) for level in self.levels[name].values()]


def as_level(value: Any) -> Level:
    """Turn a setting into a number or a text, spelt as it is typed."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if type(value) in (int, float, str):
        return value
    return "none" if value is None else json.dumps(value, separators=(",", ":"))


def order(level: Level) -> tuple[bool, Any]:
    """Sort numbers by value, before texts."""
    return (True, natural_key(level)) if isinstance(level, str) else (False, level)


def _options(problem: ProblemRuns) -> dict[str, Level]:
    options = problem.best.record.get("config", {}).get("instance", {})
    return {name: as_level(value) for name, value in options.items() if name not in _NO_FACTORS}


def _filled(every: list[dict[str, Level]]) -> list[dict[str, Level]]:
    """Give the level ``none`` to a problem that lacks an option which another has."""
    absent: dict[str, Level] = {name: "none" for own in every for name in own}
    return [absent | own for own in every]


def _measured(problem: ProblemRuns) -> dict[str, Level]:
    record = problem.best.record
    family = record["instance"].partition("/")[0]
    levels: dict[str, Level] = {name: record[name] for name in SIZE}
    levels["set"] = family if family in SETS else "none"
    for pattern in _IN_NAMES:
        if found := pattern.match(record["instance"]):
            levels |= {spoken(name): level for name, level in found.groupdict().items()}
    if not isinstance(problem.best, TrackedRun):  # whose folder is on another machine
        with suppress(InputError):
            levels |= _of_data(problem.best.instance())
    return levels


def _of_data(shop: Instance) -> dict[str, Level]:
    counts = set(shop.machine_counts)
    skipped = float((shop.eligible_counts == 0).mean())
    return {
        "machines per stage": counts.pop() if len(counts) == 1 else "varying",
        "longest setup": as_level(int(shop.setup_tables.max(initial=0)) / shop.ticks_per_unit),
        "skipped": "0%" if not skipped else "1 to 25%" if skipped <= 0.25 else "over 25%",
    }
