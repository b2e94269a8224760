"""The formats that give the times as a matrix, below a line with the sizes."""

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.formats.text.lines import Line, TextBlock
from hfsbench.shop.arrays import Floats
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_MACHINES_PER_STAGE, check_size

_FEW_MACHINES = 5
_MANY_MACHINES = 10  # in a stage; the public sets have no more


def read_plain(block: TextBlock) -> Instance:
    """Read a matrix alone, turned the way that the sizes or the user say."""
    jobs, machines, rows = block.jobs, block.machines, block.body
    if jobs == machines > 1 and not block.layout:
        raise InputError(
            f"With {jobs} jobs and {machines} machines, nothing tells whether a row is a job or a "
            "machine. Say instance.layout=jobs_in_rows or instance.layout=stages_in_rows."
        )
    by_job = block.layout == "jobs_in_rows" if block.layout else len(rows) == jobs
    table = _table(rows, rows[0].width, "columns")
    times = table if by_job else table.T
    notes = [f"Each row is a {'job' if by_job else 'machine'}."]
    if not block.layout and jobs < machines:
        other = "stages_in_rows" if by_job else "jobs_in_rows"
        notes.append(
            f"There are fewer jobs ({jobs}) than machines ({machines}). If the file gives the "
            f"machines first, say instance.layout={other}."
        )
    if not block.layout and by_job and _starts_with_counts(table):
        ambiguity = (
            f"Line {rows[0].number} may be the times of the first job, or the machine counts of a "
            "file that is cut short by a row."
        )
        if len(block.head) == 2:  # as in Naderi's format
            raise InputError(f"{ambiguity} If it is a job, say instance.layout=jobs_in_rows.")
        notes.append(f"{ambiguity} It was read as a job.")
    return make_instance(times, [1] * times.shape[1], notes=notes)


def _starts_with_counts(table: Floats) -> bool:
    first, most = table[0], table[0].max()
    if len(table) < 2 or (first != np.floor(first)).any() or first.min() < 1:
        return False
    return bool(most <= _FEW_MACHINES or most <= min(_MANY_MACHINES, table[1:].mean() / 3))


def is_numbered(block: TextBlock) -> bool:
    """Tell whether the rows start with 1, 2, 3 or with 0, 1, 2."""
    firsts = [row.words[0] for row in block.body]
    counted = [str(number) for number in range(len(firsts) + 1)]
    return len(firsts) > 2 and firsts in (counted[:-1], counted[1:])


def read_numbered(block: TextBlock) -> Instance:
    """Read a row for each job, which starts with the job's number."""
    table = _table(block.body, block.machines + 1, "columns")
    names = [f"J{number:.0f}" for number in table[:, 0]]
    return make_instance(table[:, 1:], [1] * block.machines, job_names=names)


def read_taillard(block: TextBlock) -> Instance:
    """Read a row for each machine."""
    return make_instance(_table(block.body, block.jobs, "jobs").T, [1] * block.machines)


def has_counts(block: TextBlock) -> bool:
    """Tell machine counts from a row of times, where the two are equally long."""
    first, last = block.body[0], block.body[-1]
    if not first.is_whole:
        return False
    counts = list(map(int, first.words))
    ends_with_counts = last.is_whole and sum(map(int, last.words)) < sum(counts)
    is_few = min(counts) > 0 and max(counts) <= min(max(block.jobs, _FEW_MACHINES), _MANY_MACHINES)
    return is_few and not ends_with_counts


def is_carliers(block: TextBlock) -> bool:
    """Tell the format from a square matrix that has a row too many."""
    first = block.body[0]
    most = max(block.jobs, _MANY_MACHINES)
    return block.jobs != block.machines or (first.is_whole and max(map(int, first.words)) <= most)


def read_counts_and_stages(block: TextBlock) -> Instance:
    """Read the machine counts, and a row for each stage."""
    counts, notes = _counts(block), []
    if max(counts) > max(block.jobs, _MANY_MACHINES):
        notes.append(
            f"Line {block.body[0].number} gives a stage {max(counts)} machines for {block.jobs} "
            "jobs. Check that it holds machine counts."
        )
    if block.jobs == block.machines > 1 and not block.layout:
        notes.append(
            "There are as many jobs as stages. If a row is a job, say instance.layout=jobs_in_rows."
        )
    return make_instance(_table(block.body[1:], block.jobs, "jobs").T, counts, notes=notes)


def read_counts_and_jobs(block: TextBlock) -> Instance:
    """Read the machine counts, and a row for each job."""
    counts, notes = _counts(block), []
    if block.jobs == block.machines and max(counts) > block.jobs:
        notes.append(
            f"With as many jobs as stages, line {block.body[0].number} could also hold due dates. "
            "It was read as machine counts; for due dates, use the native format."
        )
    return make_instance(_table(block.body[1:], block.machines, "stages"), counts, notes=notes)


def has_due_dates(block: TextBlock) -> bool:
    """In a square shop all lines are equally long. What can be machine counts is read as those."""
    if block.jobs != block.machines:
        return True
    first = block.body[0]
    return bool(np.median(first.numbers(first.width, "jobs")) > MAX_MACHINES_PER_STAGE)


def read_with_due_dates(block: TextBlock) -> Instance:
    """Read the format of the instances of Vallada, Ruiz and Minella (2008)."""
    jobs, stages, line = block.jobs, block.machines, block.body[0]
    due = np.array(line.numbers(jobs, "jobs"))
    times = _table(block.body[1:], stages, "machines")
    may_be_counts = line.is_whole and due.min() >= 1 and due.max() <= MAX_MACHINES_PER_STAGE
    if may_be_counts and (due < times.sum(axis=1)).all():
        raise InputError(
            f"Line {line.number} has {jobs} numbers, but there are {stages} stages. As due dates, "
            "no job could meet its own. If they are machine counts, give one for each stage; if "
            "they are due dates, use the native format."
        )
    return make_instance(times, [1] * stages, due=due)


def read_with_setups(block: TextBlock) -> Instance:
    """Read the format of the instances of Ruiz, Maroto and Alcaraz (2005)."""
    jobs, stages = block.jobs, block.machines
    check_size(jobs, [1] * stages, stages)
    times = _table(block.body[:jobs], stages, "machines")
    tables = np.zeros((stages, jobs + 1, jobs))  # the first job has no setup
    for place, line in zip(np.ndindex(stages, jobs), block.body[jobs:], strict=True):
        tables[place] = line.numbers(jobs, "jobs")
    notes = []
    if tables.diagonal(axis1=1, axis2=2).any():
        notes.append("The diagonals of the setup matrices are not used.")
    setups = dict(enumerate(tables))
    return make_instance(times, [1] * stages, setups=setups, anticipatory_setups=True, notes=notes)


def _counts(block: TextBlock) -> list[int]:
    numbers = block.body[0].numbers(block.machines, "stages")
    if not all(count.is_integer() for count in numbers):
        raise InputError(f"Line {block.body[0].number}: machine counts must be whole numbers.")
    counts = [int(count) for count in numbers]
    check_size(block.jobs, counts)
    return counts


def _table(rows: list[Line], width: int, what: str) -> Floats:
    return np.array([row.numbers(width, what) for row in rows])
