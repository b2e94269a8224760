"""The table of the formats that start with their sizes, and which of them some lines fit."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, repeat
from typing import NamedTuple

from hfsbench.errors import InputError
from hfsbench.instances.formats.text import job_shops, matrices
from hfsbench.instances.formats.text.lines import Line, TextBlock, is_whole
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_JOBS, MAX_MACHINES_PER_STAGE, MAX_STAGES, check_limit

# The lengths of the lines with the sizes. A third number is an average, and Taillard gives five.
_ONE, _TWO, _THREE, _FIVE = (2,), (1, 1), (3,), (5,)
_BY_JOB, _BY_STAGE = ("jobs_in_rows",), ("stages_in_rows",)
_ANY = 0  # as the length of a line


class Rows(NamedTuple):
    """So many lines, each with a number for each of so many things."""

    lines: int
    width: int
    what: str


class Format(NamedTuple):
    """A format of text.

    Attributes
    ----------
    heads
        The ways in which it may give its sizes.
    rows
        The lines after those, from the numbers of jobs and of machines.
    layouts
        The values of ``instance.layout`` that agree with it.
    is_confirmed
        Whether the numbers bear it out, where the lengths of the lines alone prove too little.
    """

    title: str
    heads: tuple[tuple[int, ...], ...]
    rows: Callable[[int, int], list[Rows]]
    read: Callable[[TextBlock], Instance]
    layouts: tuple[str, ...] = ()
    is_confirmed: Callable[[TextBlock], bool] = lambda block: True

    def length(self, block: TextBlock) -> int:
        """Return the number of lines after the sizes."""
        return sum(rows.lines for rows in self.rows(block.jobs, block.machines))

    def misfits(self, block: TextBlock) -> Iterator[tuple[Line, Rows]]:
        """Yield the lines that have another length than they should, as far as there are lines."""
        parts = self.rows(block.jobs, block.machines)
        expected = chain.from_iterable(repeat(rows, rows.lines) for rows in parts)
        pairs = zip(block.body, expected, strict=False)
        return ((line, rows) for line, rows in pairs if rows.width not in (_ANY, line.width))

    def has_shape(self, block: TextBlock) -> bool:
        """Tell whether the lines are as many and as long as they should be."""
        return len(block.body) == self.length(block) and not any(self.misfits(block))

    def own_lines(self, block: TextBlock) -> TextBlock | None:
        """Return the block without the lines that follow this format's, if it starts with those."""
        if len(block.body) < self.length(block) or any(self.misfits(block)):
            return None
        own = replace(block, body=block.body[: self.length(block)])
        return own if self.is_confirmed(own) else None


def _by_job(jobs: int, machines: int) -> list[Rows]:
    return [Rows(jobs, machines, "stages")]


def _by_stage(jobs: int, machines: int) -> list[Rows]:
    return [Rows(machines, jobs, "jobs")]


def _counts_by_job(jobs: int, machines: int) -> list[Rows]:
    return [Rows(1, machines, "stages"), *_by_job(jobs, machines)]


def _counts_by_stage(jobs: int, machines: int) -> list[Rows]:
    return [Rows(1, machines, "stages"), *_by_stage(jobs, machines)]


_PLAIN = "the plain format: 'jobs machines', then a matrix of times"
_EITHER = _BY_JOB + _BY_STAGE
FLEXIBLE = Format(
    "the flexible job shop format: 'jobs machines', a row per job of operations and their machines",
    (_ONE, _TWO, _THREE),
    lambda jobs, machines: [Rows(jobs, _ANY, "")],
    job_shops.read_flexible,
    is_confirmed=job_shops.is_flexible,
)
# Where two fit, as they can with as many jobs as stages, the earlier is taken and says so.
FORMATS = (
    Format(
        "Taillard's format: 'jobs machines seed upper lower', a row per machine",
        (_FIVE,),
        _by_stage,
        matrices.read_taillard,
        _BY_STAGE,
    ),
    Format(
        "Carlier and Néron's format: 'jobs stages', the machine counts, a row per stage",
        (_ONE,),
        _counts_by_stage,
        matrices.read_counts_and_stages,
        _BY_STAGE,
        matrices.is_carliers,
    ),
    Format(
        "the format of vallada: jobs, machines, the due dates, a row per job",
        (_TWO,),
        lambda jobs, machines: [Rows(1, jobs, "jobs"), *_by_job(jobs, machines)],
        matrices.read_with_due_dates,
        _BY_JOB,
        matrices.has_due_dates,
    ),
    Format(
        "Naderi's format: jobs, stages, the machine counts, a row per job",
        (_TWO,),
        _counts_by_job,
        matrices.read_counts_and_jobs,
        _BY_JOB,
    ),
    Format(
        "the format of sdst_flowshop: jobs, machines, a row per job, a setup matrix per machine",
        (_TWO,),
        lambda jobs, machines: [*_by_job(jobs, machines), Rows(jobs * machines, jobs, "jobs")],
        matrices.read_with_setups,
        _BY_JOB,
    ),
    Format(
        "the OR-Library format: 'jobs machines', a row per job of 'machine time' pairs",
        (_ONE, _TWO, _FIVE),
        lambda jobs, machines: [Rows(jobs, 2 * machines, "expected, two for each machine,")],
        job_shops.read_pairs,
        _BY_JOB,
        job_shops.has_pairs,
    ),
    Format(_PLAIN, (_ONE, _TWO), _by_job, matrices.read_plain, _EITHER),
    Format(
        _PLAIN,
        (_ONE, _TWO),
        _by_stage,
        matrices.read_plain,
        _EITHER,
        lambda block: bool(block.layout) or not matrices.is_numbered(block),
    ),
    Format(
        "the plain format: 'jobs machines', a row per job of its number and its times",
        (_ONE, _TWO),
        lambda jobs, machines: [Rows(jobs, machines + 1, "expected, with the job's number,")],
        matrices.read_numbered,
        _BY_JOB,
        matrices.is_numbered,
    ),
    Format(
        "the plain format: 'jobs stages', the machine counts, a row per job",
        (_ONE,),
        _counts_by_job,
        matrices.read_counts_and_jobs,
        _BY_JOB,
        matrices.has_counts,
    ),
    Format(
        "the plain format: jobs, stages, the machine counts, a row per stage",
        (_TWO,),
        _counts_by_stage,
        matrices.read_counts_and_stages,
        _BY_STAGE,
        matrices.has_counts,
    ),
    FLEXIBLE,
)


def head_of(lines: list[Line]) -> list[Line]:
    """Return the first line, or the first two, if they can be the sizes of an instance."""
    head = lines[:2] if lines and lines[0].width == 1 else lines[:1]
    shape = tuple(line.width for line in head)
    if shape not in (_ONE, _TWO, _THREE, _FIVE):
        return []
    words = [word for line in head for word in line.words]
    if shape == _THREE:
        words[2] = words[2].replace(".", "", 1)
    return head if all(map(is_whole, words)) and min(map(int, words[:2])) > 0 else []


def block_of(lines: list[Line], layout: str | None) -> TextBlock | None:
    """Part some lines of numbers into the sizes and the rest."""
    if not (head := head_of(lines)):
        return None
    jobs, machines = [word for line in head for word in line.words][:2]
    return TextBlock(head, int(jobs), int(machines), lines[len(head) :], layout)


def check_sizes(block: TextBlock, form: Format | None = None) -> None:
    """Refuse sizes that are past the limits."""
    check_limit(block.jobs, MAX_JOBS, "jobs")
    if form is FLEXIBLE:
        check_limit(block.machines, MAX_STAGES * MAX_MACHINES_PER_STAGE, "machines")
    elif not block.layout:  # with one, the sizes may come in either order
        check_limit(block.machines, MAX_STAGES, "stages")


def candidates(block: TextBlock) -> list[Format]:
    """Return the formats that give their sizes as the block does, and agree with its layout."""
    shape = tuple(line.width for line in block.head)
    if max(block.jobs, block.machines) > 10**6:
        return []
    return [f for f in FORMATS if shape in f.heads and block.layout in (None, *f.layouts)]


def first_instance(block: TextBlock) -> tuple[Format, TextBlock] | None:
    """Return the format that the lines fit, alone or with the sizes of another instance next."""
    fits = [(form, own) for form in candidates(block) if (own := form.own_lines(block))]
    whole = [(form, own) for form, own in fits if len(own.body) == len(block.body)]
    if whole[1:] and whole[-1][0] is FLEXIBLE and job_shops.count_flexible(block) == block.jobs:
        raise InputError(
            f"The text fits both {whole[0][0].title}; and {FLEXIBLE.title}. For the first, say "
            "instance.layout=jobs_in_rows; for the second, add a third number to the sizes."
        )
    for form, own in whole or fits:
        after = head_of(block.body[len(own.body) :][:2])
        if whole or [line.width for line in after] == [line.width for line in block.head]:
            return form, own
    return None
