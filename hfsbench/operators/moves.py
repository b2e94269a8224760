"""Small changes to chromosomes, in place. Chance comes in as uniform draws from [0, 1)."""

from typing import Literal, get_args

from hfsbench.kernels.compiling import kernel
from hfsbench.shop.arrays import Bools, Floats, Ints

Move = Literal["swap", "insertion", "inversion", "shift"]
MOVES: tuple[Move, ...] = get_args(Move)
SWAP, INSERTION, INVERSION, SHIFT = range(4)
STAY = -1


@kernel
def two_of(count: int, first_draw: float, second_draw: float) -> tuple[int, int]:
    """Return two different numbers below `count`, or 0 twice if there is no other."""
    first = int(first_draw * count)
    return first, (first + 1 + int(second_draw * (count - 1))) % count


@kernel
def move_orders(rows: Ints, jobs: int, moves: Ints, draws: Floats) -> None:
    """Apply each row's move between two places of its order."""
    for row in range(len(rows)):
        order, move = rows[row], moves[row]
        i, j = two_of(jobs, draws[row, 0], draws[row, 1])
        low, high = min(i, j), max(i, j)
        if move == SWAP:
            order[i], order[j] = order[j], order[i]
        elif move == INSERTION:  # the job at i goes to j
            _rotate(order, low, high, 1 if i < j else high - low)
        elif move == INVERSION:
            _reverse(order, low, high)
        elif move == SHIFT:  # a block that starts at low goes to end at high
            _rotate(order, low, high, 1 + int(draws[row, 2] * (high - low)))


@kernel
def reassign_machines(
    rows: Ints, which: Bools | None, operations: Ints, allowed: Bools, draws: Floats
) -> None:
    """Give one operation of the marked rows, or of all, another of its eligible machines.

    ``operations`` lists the job, stage and number of eligible machines of each that has a choice.
    """
    jobs, stages, most = allowed.shape
    for row in range(len(rows)):
        if which is None or which[row]:
            pick = int(draws[row, 0] * len(operations))
            job, stage = operations[pick, 0], operations[pick, 1]
            gene = jobs + job * stages + stage
            machine, steps = rows[row, gene], 1 + int(draws[row, 1] * (operations[pick, 2] - 1))
            while steps:
                machine = (machine + 1) % most
                steps -= allowed[job, stage, machine]
            rows[row, gene] = machine


@kernel
def exchange_machines(rows: Ints, operations: Ints, allowed: Bools, draws: Floats) -> None:
    """Let two jobs trade their machines at one stage, if each is eligible for the other's."""
    jobs, stages, _ = allowed.shape
    for row in range(len(rows)):
        pick = int(draws[row, 0] * len(operations))
        job, stage = operations[pick, 0], operations[pick, 1]
        other = (job + 1 + int(draws[row, 1] * (jobs - 1))) % jobs
        gene, others_gene = jobs + job * stages + stage, jobs + other * stages + stage
        own, others = rows[row, gene], rows[row, others_gene]
        if allowed[job, stage, others] and allowed[other, stage, own]:
            rows[row, gene], rows[row, others_gene] = others, own


@kernel
def change_speeds(rows: Ints, which: Bools, counts: Ints, draws: Floats) -> None:
    """Give one operation of each marked row another speed. Its last genes have `counts` each."""
    first = rows.shape[1] - len(counts)
    for row in range(len(rows)):
        if which[row]:
            pick = int(draws[row, 0] * len(counts))
            steps = 1 + int(draws[row, 1] * (counts[pick] - 1))
            rows[row, first + pick] = (rows[row, first + pick] + steps) % counts[pick]


@kernel
def _reverse(order: Ints, low: int, high: int) -> None:
    while low < high:
        order[low], order[high] = order[high], order[low]
        low, high = low + 1, high - 1


@kernel
def _rotate(order: Ints, low: int, high: int, length: int) -> None:
    """Send the first `length` jobs of the places from low to high behind the others."""
    _reverse(order, low, low + length - 1)
    _reverse(order, low + length, high)
    _reverse(order, low, high)
