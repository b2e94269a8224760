"""The stages of a list of operations: which machines belong together, and in what order."""

from collections import Counter
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.draft import Context
from hfsbench.instances.spreadsheets.times.ambiguities import check_numbered_stages, kinds_of
from hfsbench.instances.spreadsheets.times.long_columns import LongColumns
from hfsbench.tables import name_keys, words
from hfsbench.tables.grid import shown


def stages_of_machines(
    columns: LongColumns,
    jobs: list[str],
    names: list[str],
    stage_of: Mapping[str, str],
    context: Context,
) -> list[str] | None:
    """Return each row's stage if the ``names`` are machines, or None if they are the stages.

    Machines belong to the stage that the file lists them under. If it lists none, those that differ
    only in a number, such as ``Oven-1`` and ``Oven-2``, are one stage.
    """
    options, key = context.options, columns.roles["stage"].key
    distinct = list(dict.fromkeys(names))
    listed = {name: stage_of.get(words.name_key(name), "") for name in distinct}
    is_listed, kinds = all(listed.values()), kinds_of(distinct)
    group_of = listed if is_listed else {name: kinds[name] or name for name in distinct}
    groups, sizes = [group_of[name] for name in names], Counter(group_of.values())
    in_series = set() if is_listed else _in_series(columns, jobs, groups)
    parallel = [group for group, size in sizes.items() if size > 1 and group not in in_series]
    if not parallel or set(options.stages or ()) == set(distinct):
        return None
    if not (is_listed or columns.stage_is_machine or options.machine):
        if options.machines is None and len(set(zip(jobs, groups, strict=True))) < len(jobs):
            ordered = sorted(distinct, key=lambda name: list(sizes).index(group_of[name]))
            check_numbered_stages(ordered, context.log, f"instance.machine={key}")
        return None
    both = " and ".join([shown(name) for name in distinct if group_of[name] == parallel[0]][:2])
    remedy = f"if they follow each other: instance.stage={key}"
    context.log.record("Stages", f"machines such as {both} are one stage ({remedy})", "stage")
    return groups if is_listed else [group_of[n] if group_of[n] in parallel else n for n in names]


def _in_series(columns: LongColumns, jobs: list[str], groups: list[str]) -> set[str]:
    """Return the groups that a job visits at two steps, or leaves and comes back to."""
    steps = columns.roles.get("step")
    routes: dict[str, list[tuple[str, str]]] = {}
    for place, job in enumerate(jobs):
        routes.setdefault(job, []).append((steps.names[place] if steps else "", groups[place]))
    found: set[str] = set()
    for route in routes.values():
        visits = set(route) if steps else [visit for visit, _ in groupby(route)]
        found |= {group for group, count in Counter(g for _, g in visits).items() if count > 1}
    return found


def stage_order(
    columns: LongColumns, jobs: list[str], stages: list[str], given: list[str] | None
) -> list[str]:
    """Return the order that the user has ``given``, or else the one that all jobs follow."""
    names, steps = list(dict.fromkeys(stages)), columns.roles.get("step")
    if given is not None:
        by_key = {words.fold(name): name for name in names}
        if sorted(map(words.fold, given)) != sorted(by_key) or len(by_key) < len(names):
            raise InputError(f"instance.stages must put all these in order: {listing(names)}.")
        return [by_key[words.fold(name)] for name in given]
    stems = set(map(name_keys.stem, names))
    are_numbered = len(stems) == 1 and None not in stems
    if are_numbered:
        names.sort(key=name_keys.natural_key)
        if not steps and stems == {""}:
            return names
    routes: dict[str, list[str]] = {}
    for place in sorted(range(len(jobs)), key=lambda at: steps.cells[at].value if steps else at):
        routes.setdefault(jobs[place], []).append(stages[place])
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(names, ()))
    witness: dict[tuple[str, str], str] = {}
    for job, route in routes.items():
        for before, after in pairwise(dict.fromkeys(route)):
            if witness.setdefault((before, after), job) == job:
                sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as error:
        if are_numbered and not steps and not columns.stage_is_machine:
            return names
        ways = [
            f"job {shown(witness[before, after])} has {shown(before)} before {shown(after)}"
            for before, after in pairwise(error.args[1])
        ]
        raise InputError(
            f"The jobs do not pass the stages in one order: {', but '.join(ways[:3])}. If only the "
            "rows are out of order, give the order as in instance.stages=[Cut,Weld]."
        ) from None
    order: list[str] = []
    ready: list[str] = []
    while sorter.is_active():  # where the routes leave a choice, keep the order of the rows
        ready = sorted([*ready, *sorter.get_ready()], key=names.index)
        order.append(ready.pop(0))
        sorter.done(order[-1])
    return order
