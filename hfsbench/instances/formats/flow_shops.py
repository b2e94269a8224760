"""The flow shops with due dates or setups, as Naderi, Ruiz and Roshanaei (2023) give them.

Like their hybrid flow shops they start with a line for the jobs and one for the stages. Only the
lengths of the lines after those tell the three apart.
"""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.formats.lines import Line, next_line, next_rows, read_sizes
from hfsbench.shop.arrays import Floats
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_MACHINES_PER_STAGE, check_size

DUE_DATES = "the format of vallada: jobs, machines, the due dates, a row per job"
SETUPS = "the format of sdst_flowshop: jobs, machines, a row per job, a setup matrix per machine"
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def flow_shop_format(lines: Iterator[Line]) -> str | None:
    """Return which of the two formats the lines are in, or None for neither."""
    jobs, stages = _read_sizes(lines)
    body = list(islice(lines, 2 * jobs + 1))
    if not body:
        return None
    if len(body) > 2 * jobs:
        return SETUPS
    width = len(body[0].words)
    if abs(width - jobs) < abs(width - stages):
        return DUE_DATES
    if jobs != stages:
        starts_matrix = len(body) > jobs and len(body[jobs].words) == jobs
        return SETUPS if starts_matrix else None
    # In a square shop all lines are equally long. What can be machine counts is read as those.
    is_due = np.median(body[0].numbers(stages, "stages")) > MAX_MACHINES_PER_STAGE
    return DUE_DATES if is_due else None


def read_with_due_dates(lines: Iterator[Line], name: str, notes: list[str]) -> Instance:
    """Read the format of the instances of Vallada, Ruiz and Minella (2008)."""
    jobs, stages = _read_sizes(lines)
    line = next_line(lines, "the due dates")
    due = np.array(line.numbers(jobs, "jobs"))
    times = _read_times(lines, jobs, stages)
    for extra in lines:
        raise InputError(f"Line {extra.number} is one too many: there are {jobs} jobs.")
    pointed = [word for word in line.words if "." in word]
    if pointed and all(map(_THOUSANDS.fullmatch, pointed)) and not (times % 1).any():
        raise InputError(
            f"Line {line.number}: the point in {pointed[0]} may mark decimals or thousands. "
            f"Write {pointed[0]}0 or {pointed[0].replace('.', '')}."
        )
    may_be_counts = line.is_whole and due.min() >= 1 and due.max() <= MAX_MACHINES_PER_STAGE
    if may_be_counts and (due < times.sum(axis=1)).all():
        raise InputError(
            f"Line {line.number} has {jobs} numbers, but there are {stages} stages. As due dates, "
            "no job could meet its own. If they are machine counts, give one for each stage; if "
            "they are due dates, use the native format."
        )
    return make_instance(times, [1] * stages, name=name, due=due, notes=notes)


def read_with_setups(lines: Iterator[Line], name: str, notes: list[str]) -> Instance:
    """Read the format of the instances of Ruiz, Maroto and Alcaraz (2005)."""
    jobs, stages = _read_sizes(lines)
    check_size(jobs, [1] * stages, stages)
    times = _read_times(lines, jobs, stages)
    tables = np.zeros((stages, jobs + 1, jobs))  # the first job has no setup
    for machine, previous in np.ndindex(stages, jobs):
        line = next_line(lines, f"row {previous + 1} of the setups of machine {machine + 1}")
        tables[machine, previous] = line.numbers(jobs, "jobs")
    for extra in lines:
        raise InputError(
            f"Line {extra.number} is one too many: there are {stages} matrices of {jobs} rows."
        )
    if tables.diagonal(axis1=1, axis2=2).any():
        notes = [*notes, "The diagonals of the setup matrices are not used."]
    setups = dict(enumerate(tables))
    return make_instance(
        times, [1] * stages, name=name, setups=setups, anticipatory_setups=True, notes=notes
    )


def _read_sizes(lines: Iterator[Line]) -> tuple[int, int]:
    return read_sizes([*next(lines).words, *next_line(lines, "the number of stages").words])


def _read_times(lines: Iterator[Line], jobs: int, stages: int) -> Floats:
    return np.array([row.numbers(stages, "machines") for row in next_rows(lines, jobs, "jobs")])
