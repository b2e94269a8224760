"""Pairs, plain matrices, flexible job shop text and collections; and text that fits no format."""

import random
import re

import numpy as np
import pytest

from hfsbench.errors import InputError
from hfsbench.instances.formats.text.read import read_published
from hfsbench.instances.load import load

TIMES = [[17, 12, 57], [21, 58, 16], [10, 19, 35], [32, 27, 48]]


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def pairs(times, machines):
    return [[n for pair in zip(machines, row, strict=True) for n in pair] for row in times]


MATRIX, TURNED = lines(TIMES), lines(zip(*TIMES, strict=True))
PAIRS = lines(pairs(TIMES, (0, 1, 2)))
FLEXIBLE = lines([3, 2, 1, a, 2, a, 1, 3, b, 1, 4, c] for a, b, c in TIMES)
SAMPLES = {
    "by job": ("4 3\n" + MATRIX, (1, 1, 1)),
    "by machine": ("4 3\n" + TURNED, (1, 1, 1)),
    "sizes on two lines": ("4\n3\n" + MATRIX, (1, 1, 1)),
    "numbered": ("4 3\n" + lines([j + 1, *row] for j, row in enumerate(TIMES)), (1, 1, 1)),
    "counts, by job": ("4 3\n2 1 2\n" + MATRIX, (2, 1, 2)),
    "counts, by stage": ("4\n3\n2 1 2\n" + TURNED, (2, 1, 2)),
    "pairs": ("4 3\n" + PAIRS, (1, 1, 1)),
    "pairs from 1": ("4 3\n" + lines(pairs(TIMES, (1, 2, 3))), (1, 1, 1)),
    "pairs in another order": ("4 3\n" + lines(pairs(TIMES, (2, 0, 1))), (1, 1, 1)),
    "flexible": ("4 4\n" + FLEXIBLE, (2, 1, 1)),
    "flexible with its average": ("4 4 1.33\n" + FLEXIBLE, (2, 1, 1)),
}


@pytest.fixture
def read(tmp_path):
    def read(text, name="shop.txt", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return load(tmp_path / name, **options)

    return read


def by_stage(instance):
    return instance.times[:, instance.first_machine[:-1]].tolist()


def padded(separator):
    def save(text):
        rows = [line.split() for line in text.splitlines()]
        return lines((row + [""] * (max(map(len, rows)) - len(row)) for row in rows), separator)

    return save


@pytest.mark.parametrize(("text", "counts"), SAMPLES.values(), ids=SAMPLES)
def test_each_format_is_read_however_it_was_saved(read, text, counts):
    copies = [text.rstrip(), text.replace("\n", " \r\n\r\n"), text.replace(" ", ", ")]
    copies += [f"Three small machines\n{text}EOF\n", text.replace("\n", "  # a remark, or two\n")]
    copies += [re.sub(r"(?<![.\d])(\d+)(?=\s)", r"\1.0", text), text.replace("4", "\uff14")]
    for copy in (text, *copies, *(padded(separator)(text) for separator in "\t,;")):
        shop = read(copy)
        assert (by_stage(shop), shop.machine_counts) == (TIMES, counts), copy


def test_words_around_the_numbers_are_named_as_left_out(read):
    shop = read(f"4 3\nCut Sew Pack\n{MATRIX}best: 230\n")
    assert by_stage(shop) == TIMES
    assert "line 2 ('Cut Sew Pack'), line 7 ('best: 230')" in shop.notes[1]


@pytest.mark.parametrize("size", [2, 3])
def test_a_square_matrix_is_never_guessed(read, size):
    square = [row[:size] for row in TIMES[:size]]
    text = f"{size} {size}\n{lines(square)}"
    with pytest.raises(InputError, match=r"layout=jobs_in_rows or instance\.layout=stages_in_rows"):
        read(text)
    assert by_stage(read(text, layout="jobs_in_rows")) == square
    assert by_stage(read(text, layout="stages_in_rows")) == np.transpose(square).tolist()


def test_other_doubts_are_told_and_can_be_settled(read):
    machines_first = "3 4\n" + MATRIX
    assert "instance.layout=jobs_in_rows" in read(machines_first).notes[-1]
    assert by_stage(read(machines_first, layout="jobs_in_rows")) == TIMES
    square = "3 3\n2 1 2\n" + lines(TIMES[:3])
    assert "instance.layout=jobs_in_rows" in read(square).notes[-1]
    assert by_stage(read(square, layout="jobs_in_rows")) == TIMES[:3]
    two_columns = "3 2\n15 6\n7 18\n9 11\n"
    assert (read(two_columns).n_jobs, read(two_columns, header=0).n_jobs) == (3, 4)
    assert "instance.header=0" in read(two_columns).notes[1]
    assert "starts with the size of the rest" in read("4 3 230\n" + MATRIX).notes[0]
    assert "may be the times of the first job" in read("5 3\n2 1 2\n" + MATRIX).notes[-1]


def test_flexible_jobs_may_skip_stages_and_machines(read):
    shop = read("3 5\n3 2 0 5 1 6 1 4 7 1 3 8\n2 1 1 9 1 3 2\n1 1 4 3\n")
    assert (shop.machine_names, shop.machine_counts) == (("M0", "M1", "M4", "M3"), (2, 1, 1))
    assert shop.times.tolist() == [[5, 6, 7, 8], [0, 9, 0, 2], [0, 0, 3, 0]]
    assert "no job can use them: M2" in shop.notes[-1]


def test_any_shop_written_as_flexible_text_keeps_each_operation_and_its_order():
    rng = np.random.default_rng(0)
    for _ in range(100):
        counts = rng.integers(1, 4, rng.integers(2, 5))
        numbers = rng.permutation(counts.sum()) + 1
        stages = [own.tolist() for own in np.split(numbers, np.cumsum(counts)[:-1])]
        jobs = [
            [{m: int(rng.integers(20, 99)) for m in s if rng.random() < 0.7} for s in stages]
            for _ in range(5)
        ]
        jobs = [list(filter(None, job)) or [{stages[0][0]: 50}] for job in jobs]
        rows = [
            [len(job), *(n for op in job for n in (len(op), *sum(op.items(), ())))] for job in jobs
        ]
        shop = read_published(f"5 {counts.sum()} 2\n{lines(rows)}", "x")
        numbers = [int(name[1:]) for name in shop.machine_names]
        for job, times in zip(jobs, shop.times.tolist(), strict=True):
            found = [
                {numbers[m]: times[m] for m in shop.machines_of(stage) if times[m]}
                for stage in range(shop.n_stages)
            ]
            assert list(filter(None, found)) == job


def test_other_machine_counts_lose_nothing_silently(read):
    shop = read("4 4\n" + FLEXIBLE, machines=3)
    assert (by_stage(shop), shop.machine_counts) == (TIMES, (3, 3, 3))
    assert "the machines' names (M1, M2, M3, M4)" in shop.notes[-1]
    with pytest.raises(InputError, match="each machine times of its own"):
        read("4 4\n" + FLEXIBLE.replace("2 17", "2 18"), machines=3)


@pytest.mark.parametrize("between", ["", "+++\ninstance {}\n+++\nA shop of 4 jobs, from 1978\n"])
@pytest.mark.parametrize("kind", ["by job", "counts, by job", "sizes on two lines", "flexible"])
def test_a_collection_needs_an_index(read, kind, between):
    first = SAMPLES[kind][0]
    text = between.format("north") + first + between.format("south") + first.replace("57", "75")
    text = "Some words of introduction, from\nA Journal, 22, 1995\n" * 15 + text
    with pytest.raises(InputError, match=r"holds 2 instances.*instance\.index=1") as refusal:
        read(text)
    assert ("2 is south" in str(refusal.value)) == bool(between)
    assert [by_stage(read(text, index=index))[0][2] for index in (1, 2)] == [57, 75]
    with pytest.raises(InputError, match="no further instance"):
        read(text[: text.rindex("\n", 0, -1)], index=1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 2\n0 5 1 6\n1 3 0 4\n", "a job shop.*line 2 goes from M0 to M1"),
        ("2 3\n2 2 1 5 2 6 1 2 4\n1 1 3 5\n", r"a job shop.*line 2 comes twice to \(M1, M2\)"),
        ("4 3\n" + PAIRS.replace("2 16", "7 16"), "Line 3 names machine 7"),
        ("4 3\n" + PAIRS.replace("2 16", "2"), "Line 3 has 5 numbers, but there are 6"),
        ("4 4\n" + FLEXIBLE.replace(" 16", ""), "numbers of line 3 do not match the counts"),
        ("4 4\n" + FLEXIBLE.replace("2 17", "1 17"), "machine 1 twice in one operation"),
        ("4 4\n" + FLEXIBLE.replace("2 17", "2 0"), "a time of zero"),
        ("4 3\n#REF! 1 2\n" + MATRIX, "not all plain numbers"),
        ("2 4\n1 1 2 5\n1 1 3 6\n", "fits both"),
        ("4 3\n" + MATRIX.replace("58", "1.200"), "decimals or thousands"),
        ("5\n3\n2 1 2\n" + MATRIX, "Line 3 may be the times of the first job, or the machine"),
    ],
)
def test_a_refusal_gives_the_true_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "2\n3\n900\n0\n80\n11 12 13\n1\n90\n21 22 23\n",
        "4 3\n2\n" + PAIRS,
        "4 6 3\n" + PAIRS,
        "n=4 m=3\n" + PAIRS,
        PAIRS,
        "4\n" + MATRIX,
        "4,,\n" + lines(TIMES, ","),
        "4,3,\n" + lines(TIMES, ",").replace("17", '"1,700"').replace("58", '"5,800"'),
        "4 3 " + MATRIX.replace("\n", " "),
        "4 3\n" + lines([*row, 200] for row in TIMES),
        "n = 4\nm = 3\n" + MATRIX,
        "Machines\n2 1 2\nTimes\n" + MATRIX,
        "Machines\n2\t1\t2\nTimes\n" + lines(TIMES, "\t"),
        "jobs = 2;\np = [[1, 2, 3],\n [4, 5, 6]];\n",
        "param p: 1 2 :=\n1 17 12\n2 21 58;\n",
        "[[17 12 57]\n [21 58 17]]\n",
        '{"jobs": 2, "times": [[1, 2], [3, 4]]}',
        "Dear colleague,\nhere are the 3 files that you asked for.\nBest wishes\n",
    ],
)
def test_text_in_no_format_says_so_and_blames_none(read, text):
    with pytest.raises(InputError, match="fits no format") as refusal:
        read(text)
    said, listed = str(refusal.value).split("\n", 1)
    assert not re.search(
        "Carlier|Naderi|Taillard|vallada|sdst|OR-Library|plain format|cut short", said
    )
    assert all(name in listed for name in ("Carlier", "Taillard", "OR-Library", "CSV", "YAML"))


@pytest.mark.parametrize("rest", ["Due dates\n90 80 70 60\n", "SSD\nM0\n" + "0 1 2 3\n" * 4])
def test_numbers_after_an_instance_are_never_dropped(read, rest):
    with pytest.raises(InputError, match=r"Up to line 5 it fits the OR-Library .* no further"):
        read("4 3\n" + PAIRS + rest)


def test_due_windows_may_be_left_out(read):
    text = "HFSDDW\n2 4 2\n0 5 1 6\n0 7 1 8\nLBCmax: 9\nRELDUE\n-1 30 2 3\n-1 40 4 5\n"
    shop = read(text)
    assert (shop.due.tolist(), shop.window_opens.tolist()) == ([30, 40], [30, 40])
    assert (shop.earliness_weight.tolist(), shop.weight.tolist()) == ([2, 4], [3, 5])
    assert "no windows" in shop.notes[-1]


@pytest.mark.parametrize(("text", "counts"), SAMPLES.values(), ids=SAMPLES)
def test_a_file_that_lost_a_number_or_its_end_is_refused_or_says_so(text, counts):
    body = [found.span() for found in re.finditer(r"\S+", text)][3:]
    for copy in [text[:a] + text[b:] for a, b in body] + [text[:a] for a, _ in body]:
        try:
            shop = read_published(copy, "x")
        except InputError:
            continue
        assert shop is None or re.search("cut short by a row|Check that", shop.notes[-1]), copy


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*SAMPLES, "collection"])
def test_only_input_errors_come_out_of_damaged_files(read, kind):
    text = SAMPLES[kind][0] if kind in SAMPLES else f"a\n4 3\n{PAIRS}instance b\n4 3\n{PAIRS}"
    pieces = [*' \t\n\r,;"-.01235[]=e#\0²٣', "1e999", "nan", "9" * 30, "9" * 5000, "\nword\n"]
    rng, outcomes = random.Random(0), set()
    for _ in range(60):
        damaged = text
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(damaged) + 1)
            new = rng.choice(["", rng.choice(pieces), rng.choice(pieces)])
            damaged = damaged[:at] + new + damaged[at + rng.choice([0, 1, 1, 2, 9]) :]
        options = rng.choice([{}, {}, {"index": 1}, {"layout": "jobs_in_rows"}])
        try:
            outcomes.add(read(damaged, **options).n_jobs > 0)
        except InputError as error:
            assert len(str(error)) < 6000
            outcomes.add(False)
    assert outcomes == {True, False}
