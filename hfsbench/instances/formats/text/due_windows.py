"""The hybrid flow shops with due windows of Pan, Ruiz and Alfaro-Fernández (2017)."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.formats.text.lines import Line, lines_of, separator_in
from hfsbench.shop.arrays import Floats
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_STAGES, check_limit, check_size

DUE_WINDOWS = (
    "the format of due_windows: HFSDDW, 'jobs machines stages', and a row per job of times, "
    "after RELDUE of weights, and after DDW of windows"
)
_MARK = re.compile(r'[\s,;]*"?HFSDDW"?[ \t,;]*[\r\n]', re.IGNORECASE)


def has_due_windows(text: str) -> bool:
    """Tell whether a text starts with the format's mark."""
    return bool(_MARK.match(text))


def read_due_windows(text: str, name: str, notes: list[str]) -> Instance:
    """Read the instance. Its bound on the makespan and the middles of its windows are not used."""
    lines = lines_of(text, None)
    next(lines)
    sizes = _next_line(lines, "the sizes")
    lines = lines_of(text, separator_in(sizes), sizes.match.start())
    jobs, counts = _read_sizes(next(lines))
    rows = list(islice(lines, jobs))
    if len(rows) < jobs:
        raise InputError(
            f"There are {jobs} jobs but {len(rows)} rows of times. The file seems to be cut short."
        )
    times = [_read_times(row, len(counts)) for row in rows]
    _expect(lines, "LBCmax")
    _expect(lines, "RELDUE")
    dues = np.array([_read_due(_next_line(lines, "all the weights")) for _ in range(jobs)])
    if mark := next(lines, None):
        _expect(iter([mark]), "DDW")
        rows = [_next_line(lines, "all the windows") for _ in range(jobs)]
        windows = np.array([row.numbers(2, "ends of a window") for row in rows])
    else:
        windows = np.column_stack([np.full(jobs, np.nan), dues[:, 0]])
        notes = [*notes, "The file has no windows (DDW), so the due dates are those of RELDUE."]
    for extra in lines:
        raise InputError(f"Line {extra.number} is one too many: there are {jobs} jobs.")
    return make_instance(
        times,
        counts,
        name=name,
        due_from=windows[:, 0],
        due=windows[:, 1],
        earliness_weight=dues[:, 1],
        weight=dues[:, 2],
        notes=notes,
    )


def _read_sizes(line: Line) -> tuple[int, list[int]]:
    if len(line.words) != 3 or not line.is_whole:
        raise InputError(f"Line {line.number} should hold three whole numbers.")
    jobs, machines, stages = map(int, line.words)
    check_limit(stages, MAX_STAGES, "stages")
    check_size(jobs, [1] * stages)
    each, rest = divmod(machines, stages)
    if rest:
        raise InputError(
            f"Line {line.number}: {stages} stages cannot share {line.words[1]} machines equally."
        )
    check_size(jobs, [each] * stages)
    return jobs, [each] * stages


def _read_times(line: Line, stages: int) -> Floats:
    numbers = np.array(line.numbers(2 * stages, "to give, a stage and a time for each stage"))
    if sorted(numbers[::2]) != list(range(stages)):
        raise InputError(f"Line {line.number} must name each stage from 0 to {stages - 1} once.")
    return numbers[1::2][np.argsort(numbers[::2])]


def _read_due(line: Line) -> list[float]:
    """Return the due date, and the weights of earliness and of tardiness."""
    if line.words[0] != "-1":
        raise InputError(f"Line {line.number} should be '-1 due earliness_weight weight'.")
    line.text = line.text.replace("-1", "0", 1)  # only numbers from 0 up can be read
    return line.numbers(4, "columns after RELDUE")[1:]


def _next_line(lines: Iterator[Line], what: str) -> Line:
    for line in lines:
        return line
    raise InputError(f"The file ends before {what}. It seems to be cut short.")


def _expect(lines: Iterator[Line], word: str) -> None:
    line = _next_line(lines, word)
    if not line.words[0].lower().startswith(word.lower()):
        raise InputError(f"Line {line.number} should start with {word}. Is the job count right?")
