"""Checking what `make_instance` is given by machine, where that is more than a number."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError
from hfsbench.shop.arrays import Bools, Floats, Ints, frozen
from hfsbench.shop.axes import Axis, as_floats, checked
from hfsbench.shop.limits import MAX_FACTORIES, MAX_NUMBERS, MAX_WINDOWS, check_limit

# One text for all machines, a value for each, or values for some by their numbers.
TextsByMachine = str | Sequence[str | None] | Mapping[int, str] | None
WindowsByMachine = Sequence[ArrayLike] | Mapping[int, ArrayLike] | None
Skips = Mapping[int | tuple[int, int], Iterable[int]]


def distinct_setups(
    setups: Mapping[int, ArrayLike], jobs: Axis, machines: Axis
) -> tuple[Floats, Ints]:
    """Keep each distinct table once, in the order of first use, and drop tables of zeros.

    Returns the tables, and each machine's place among them.
    """
    count = len(jobs.names)
    previous = Axis("after", [*jobs.names, "the start"])
    table_of = np.full(len(machines.names), -1)
    tables: list[Floats] = []
    by_identity: dict[int, int] = {}
    by_content: dict[bytes, int] = {}
    for machine, given in sorted(setups.items()):
        machines.check_index(machine, "setups")
        if id(given) not in by_identity:
            what = f"setup on '{machines.names[machine]}'"
            if as_floats(given, what).ndim == 1:
                raise InputError(f"{what} needs the shape {(count + 1, count)}.")
            table = np.nan_to_num(checked(given, what, previous, jobs))
            np.fill_diagonal(table[:count], 0)
            index = by_content.setdefault(table.tobytes(), len(tables)) if table.any() else -1
            if index == len(tables):
                tables.append(table)
            by_identity[id(given)] = index
        table_of[machine] = by_identity[id(given)]
    return np.array(tables).reshape(len(tables), count + 1, count), table_of


def distinct_skips(
    skips: Skips, eligible: Bools, stage_of: Ints, jobs: Axis, stages: Axis, machines: Axis
) -> tuple[Bools, Ints]:
    """Number the distinct sets of skipped stages in sorted order, so that equal shops are equal.

    Returns the sets, and the number of each ``[job, machine]``'s.
    """
    given = {key: frozenset(skipped) for key, skipped in skips.items()}
    numbers: dict[frozenset[int], int] = {frozenset(): 0}
    set_of = np.zeros(eligible.shape, np.int32)
    # A machine's skips hold for all jobs, so they come first; one job's add to them.
    for key in sorted(given, key=lambda key: isinstance(key, tuple)):
        job, machine = key if isinstance(key, tuple) else (slice(None), key)
        machines.check_index(machine, "skips")
        if not isinstance(job, slice):
            jobs.check_index(job, "skips")
        for stage in given[key]:
            stages.check_index(stage, "skips")
            if stage <= stage_of[machine]:
                raise InputError(
                    f"Machine '{machines.names[machine]}' cannot make jobs skip "
                    f"'{stages.names[stage]}': only later stages can be skipped."
                )
        skipped = given[key].union(given.get(machine, ()))
        set_of[job, machine] = numbers.setdefault(skipped, len(numbers))
    set_of *= eligible
    used = {0, *np.flatnonzero(np.bincount(set_of.ravel())).tolist()}
    kept = sorted((each for each, number in numbers.items() if number in used), key=sorted)
    renumbered = np.zeros(len(numbers), np.int32)
    renumbered[[numbers[each] for each in kept]] = range(len(kept))
    sets = np.array([[stage in each for stage in range(len(stages.names))] for each in kept])
    return sets, renumbered[set_of]


def machine_texts(given: TextsByMachine, what: str, machines: Axis) -> list[str]:
    """Return a text for each machine, which is empty where none is given."""
    return ["" if text is None else str(text) for text in machines.spread(given, what)]


def numbered_factories(factories: Sequence[str]) -> tuple[Ints, tuple[str, ...]]:
    """Return each machine's place among the factories' names, or −1 for none; and those names."""
    names = tuple(dict.fromkeys(filter(str.strip, factories)))
    check_limit(len(names), MAX_FACTORIES, "factories")
    places = [names.index(name) if name in names else -1 for name in factories]
    return frozen(np.array(places)), names


def machine_windows(given: WindowsByMachine, what: str, machines: Axis) -> list[Floats]:
    """Return each machine's downtime or breaks, as `checked_windows` does."""
    pairs = zip(machines.names, machines.spread(given, what), strict=True)
    return [checked_windows(own, f"the {what} of machine '{name}'") for name, own in pairs]


def checked_windows(given: ArrayLike | None, what: str) -> Floats:
    """Sort rows of ``[from, to]``, and refuse any that are reversed or overlap."""
    windows = as_floats([] if given is None else given, what)
    if not windows.size:
        return np.zeros((0, 2))
    if windows.ndim != 2 or windows.shape[1] != 2 or not np.isfinite(windows).all():
        raise InputError(f"Write {what} as pairs of times: [[FROM, TO], [FROM, TO]].")
    check_limit(len(windows), MAX_WINDOWS, f"windows in {what}")
    windows = windows[np.argsort(windows[:, 0])]
    texts = [f"[{begin:.12g}, {end:.12g}]" for begin, end in windows.tolist()]
    check_order(windows, texts, what)
    if windows[0, 0] < 0:
        raise InputError(f"The window {texts[0]} in {what} begins before time 0.")
    return windows


def check_order(windows: Floats, texts: Sequence[str], what: str) -> None:
    """Refuse reversed and overlapping windows, which are sorted by their beginnings."""
    for at in np.flatnonzero(windows[:, 0] >= windows[:, 1]).tolist():
        raise InputError(f"The window {texts[at]} in {what} must end after it begins.")
    for at in np.flatnonzero(windows[1:, 0] < windows[:-1, 1]).tolist():
        raise InputError(f"The windows {texts[at]} and {texts[at + 1]} in {what} overlap.")


def transport_times(given: ArrayLike, machines: Axis, stage_of: Ints) -> Floats:
    """Return ``[machine, next machine]``, with 0 where no job can go; or one 0 for no transport."""
    times = as_floats(given, "transport")
    if not np.nan_to_num(times).any():
        return np.zeros((1, 1))
    check_limit(len(machines.names) ** 2, MAX_NUMBERS, "transport times")
    if times.ndim < 2:
        times = checked(times, "transport", machines)[:, None]
    else:
        times = checked(times, "transport", machines, Axis("to machine", machines.names))
    return np.where(stage_of[:, None] < stage_of, np.nan_to_num(times), 0)
