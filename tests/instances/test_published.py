"""The published formats are told by content, read exactly, and refused when damaged."""

import json
import random
import re

import numpy as np
import pytest
from instances.public_data import DATA, needs

from hfsbench.errors import InputError
from hfsbench.instances.formats.text.read import read_published
from hfsbench.instances.load import load

pytestmark = pytest.mark.slow

TIMES = [[11, 21, 31], [12, 22, 32], [13, 23, 33], [14, 24, 34]]
CARLIER = "4 3\n2 1 2\n11 12 13 14\n21 22 23 24\n31 32 33 34\n"
NADERI = "4\n3\n2 1 2\n11 21 31\n12 22 32\n13 23 33\n14 24 34\n"
TAILLARD = "   4   3   123456789   150   140\n11 12 13 14\n21 22 23 24\n31 32 33 34\n"
CAPTIONED = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    + TAILLARD.replace("\n", "\nprocessing times :\n", 1)
)
DUE_DATES = "4\n3\n150 0 170 180\n11 21 31\n12 22 32\n13 23 33\n14 24 34\n"
SETUPS = "4\n3\n11 21 31\n12 22 32\n13 23 33\n14 24 34\n" + "".join(
    f"0 {k}2 {k}3 {k}4\n{k}5 0 1 1\n{k}6 1 0 1\n{k}7 1 {k}8 0\n" for k in (5, 6, 7)
)
RUIZ = json.dumps(
    {
        "jobs": 3,
        "stages": 2,
        "machines": [2, 1],
        "processing_times": [[5, 0], [0, 0], [7, 8]],
        "setup_times": [[[1, 2, 3], [4, 5, 6], [7, 8, 9]], [[10, 0, 30], [0, 0, 0], [70, 0, 90]]],
    }
)
SAMPLES = {
    "carlier": (CARLIER, (2, 1, 2)),
    "naderi": (NADERI, (2, 1, 2)),
    "due dates": (DUE_DATES, (1, 1, 1)),
    "setups": (SETUPS, (1, 1, 1)),
    "taillard": (TAILLARD, (1, 1, 1)),
    "captioned": (CAPTIONED, (1, 1, 1)),
}


def by_stage(instance):
    return instance.times[:, instance.first_machine[:-1]].tolist()


def through_a_spreadsheet(separator):
    def save(text):
        rows = [line.split() if line.strip()[0].isdigit() else [line] for line in text.splitlines()]
        return "".join(separator.join(row + [""] * (5 - len(row))) + "\n" for row in rows)

    return save


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.rstrip(),
        lambda text: text.replace("\n", "\r\n") + "\x1a",
        lambda text: text.replace("\n", "\r"),
        lambda text: "\n" + text.replace("\n", " \t\n\n"),
        lambda text: "# my copy of it\n" + text,
        lambda text: "Instance\n" + text,
        lambda text: re.sub(r"(\d+)\b *", r'"\1"\t', text).replace("\t\n", '\t""\n'),
        *map(through_a_spreadsheet, "\t,;"),
    ],
)
def test_each_format_is_read_however_it_was_saved(kind, change):
    text, counts = SAMPLES[kind]
    instance = read_published(change(text), "x")
    assert (by_stage(instance), instance.machine_counts) == (TIMES, counts)


def test_with_as_many_jobs_as_stages_the_first_lines_tell_rows_from_columns():
    assert by_stage(read_published("2 2\n1 1\n1 2\n3 4\n", "x")) == [[1, 3], [2, 4]]
    assert by_stage(read_published("2\n2\n1 1\n1 2\n3 4\n", "x")) == [[1, 2], [3, 4]]


def test_the_third_line_holds_due_dates_if_it_has_one_for_each_job(tmp_path):
    (tmp_path / "due.txt").write_text(DUE_DATES)
    for options in ({}, {"machines": 2}):
        assert load(tmp_path / "due.txt", **options).due.tolist() == [150, 0, 170, 180]


def test_setups_are_by_machine_from_row_to_column_and_anticipatory():
    shop = read_published(SETUPS, "x")
    assert [shop.setup_time(1, previous, 2) for previous in (-1, 0, 1, 3)] == [0, 63, 1, 68]
    assert [shop.setup_time(machine, 1, 0) for machine in range(3)] == [55, 65, 75]
    assert shop.anticipatory_setups
    assert "diagonals" in read_published(SETUPS.replace("\n0 52", "\n9 52"), "x").notes[-1]


def test_a_square_shop_has_machine_counts_unless_its_lines_rule_them_out():
    counts, doubtful, due = (
        read_published(f"2\n2\n{line}\n1 2\n3 4\n", "x") for line in ("2 1", "9 7", "150 120")
    )
    assert (counts.machine_counts, len(counts.notes)) == ((2, 1), 1)
    assert doubtful.machine_counts == (9, 7)
    assert "could also hold due dates" in doubtful.notes[-1]
    assert (due.machine_counts, due.due.tolist()) == ((1, 1), [150, 120])
    setups = read_published("2\n2\n1 2\n3 4\n0 5\n6 0\n0 7\n8 0\n", "x")
    assert (by_stage(setups), setups.setup_time(1, 1, 0)) == ([[1, 2], [3, 4]], 8)


def test_ruiz_has_initial_setups_on_the_diagonal_and_zeros_that_skip():
    instance = read_published(RUIZ, "x")
    assert instance.times.tolist() == [[5, 5, 0], [0, 0, 0], [7, 7, 8]]
    assert [instance.setup_time(1, previous, 2) for previous in (-1, 0, 1)] == [9, 3, 6]
    assert [instance.setup_time(2, previous, 0) for previous in (-1, 2)] == [10, 70]
    assert not instance.anticipatory_setups


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
@pytest.mark.parametrize("columns", [1, 2, 3, 5, 6])
def test_a_planners_bare_table_is_not_claimed(separator, columns):
    rng = np.random.default_rng(columns)
    for _ in range(60):
        rows = rng.integers(1, 9, (rng.integers(5, 9), columns))
        is_naderis = columns == 1 and rows[1, 0] == 1  # jobs, 1, a count and the times
        gives_sizes = sorted(rows[0]) in ([2, len(rows) - 1], [2, len(rows) - 2])
        if not is_naderis and not gives_sizes:
            text = "".join(separator.join(map(str, row)) + "\n" for row in rows)
            assert read_published(text, "x") is None, text


@pytest.mark.parametrize(
    "text",
    [
        "5\t3\t\t\n4\t7\t9\t2\n1\t2\t3\t4\n",
        "5,,3\n4,7,9\n1,2,3\n",
        "1;5;4500123;30;20\n2;6;4500124;10;\n3;7;4500125;15;25\n",
        "Cut,Sew,Pack\n3,3,\n1,2,3\n4,5,6\n7,8,9\n1,1,1\n",
        "Processing times:\n1 2 3 4 5\n6 7 8 9 1\n2 3 4 5 6\n",
        "2026\nJob,Cut\nA,3\n",
        "Jobs,Machines,Time\n1,1,5\n1,2,7\n2,1,4\n2,2,9\n",
        "5 3\n4\n1 2\n",
        '{"stages": [], "jobs": [{"skips": {"processing_times": ["Dry"]}}]}',
        "format: 1\nstages: []\n",
    ],
)
def test_other_files_are_not_claimed(text):
    assert read_published(text, "x") is None


@pytest.mark.parametrize("text", [CARLIER, NADERI, TAILLARD, CAPTIONED, CAPTIONED * 2, RUIZ])
def test_a_file_cut_anywhere_is_refused_or_says_so(text):
    index = 2 if text == CAPTIONED * 2 else None
    recognisable = text.index("[[") + 2 if text == RUIZ else text.index("\n", text.index("4"))
    for end in range(recognisable, len(text.rstrip())):
        try:
            instance = read_published(text[:end], "x", index)
        except InputError as error:
            assert re.search("JSON" if text == RUIZ else r"cut short|holds 1\.", str(error))
        else:  # within the last number, which nothing in the file can reveal
            assert end == len(text) - 2
            assert "check that its last time, 3," in instance.notes[-1]


@pytest.mark.parametrize("text", [DUE_DATES, SETUPS])
def test_a_flow_shop_cut_anywhere_is_refused_or_says_so(text):
    for end in range(2, len(text.rstrip())):
        try:
            notes = read_published(text[:end], "x").notes
        except InputError:
            continue
        is_naderis = text[:end].endswith("\n0 52 53 ")  # then it is a whole file of that format
        is_plain = text[:end].split() == SETUPS.split()[:14]  # or one without any setups
        said = "Naderi's format" if is_naderis else "plain" if is_plain else "No line break ends"
        assert said in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CARLIER.replace("22", "2x"), "Line 4, column 2: '2x' is not a number"),
        (CARLIER.replace("22", "-22"), "Line 4, column 2: '-22' is not a number from 0 up"),
        (CARLIER.replace("22", "null"), "Line 4, column 2"),
        (CARLIER.replace("22", "2,5"), "Line 4, column 2"),
        (CARLIER.replace("12", "1,5"), "Line 3, column 2"),
        (CARLIER.replace("22 ", ""), "Line 4 has 3 numbers, but there are 4 jobs"),
        (CARLIER.replace("2 1 2", "2 1"), "Line 2 has 2 numbers, but there are 3 stages"),
        (CARLIER.replace("2 1 2", "2 0 2"), "at least one machine"),
        (CARLIER.replace("2 1 2", "2 1.5 2"), "must be whole numbers"),
        (CARLIER.replace("2 1 2", "2 101 2"), "101 machines in a stage are past the limit"),
        (CARLIER.replace("1 2\n", "1 " * 600_000), "Line 2 is past the limit of 1,000,000"),
        (CARLIER + "1 2 3 4\n", "Line 6 is one too many"),
        (CARLIER.replace("4 3", "1000000000 3"), "1,000,000,000 jobs are past the limit"),
        (NADERI.replace("4\n3", "4\n1000000000", 1), "stages are past the limit"),
        (NADERI.replace("2 1 2", "2 1 2 2"), "Line 3 has 4 numbers, but there are 3 stages"),
        (NADERI + "1 2 3\n", "Line 8 is one too many"),
        ("3\n3\n2 101 2\n" + "1 2 3\n" * 3, "101 machines in a stage"),
        (DUE_DATES.replace("170", "-5"), "Line 3, column 3"),
        (DUE_DATES.replace("170", "1.700"), "Write 1.7000 or 1700"),
        (DUE_DATES.replace("170", "1 700"), "Line 3 has 5 numbers, but there are 4 jobs"),
        (DUE_DATES + "1 2 3\n", "Line 8 is one too many"),
        (SETUPS + "1 2 3 4\n", "Line 19 is one too many for the format of sdst_flowshop"),
        (SETUPS.replace("65 ", ""), "Line 12 has 3 numbers, but there are 4 jobs"),
        (
            "1000\n99\n" + ("1 " * 99 + "\n") * 1000 + ("1 " * 1000 + "\n") * 2,
            "numbers are past the limit",
        ),
        (TAILLARD + "1 2 3 4\n", "Line 5 is one too many for Taillard's"),
        (CAPTIONED * 1001, "instances in one file are past the limit"),
        (RUIZ.replace('"jobs": 3', '"jobs": 4'), "processing_times has 3 entries, but there are 4"),
        (RUIZ.replace('"jobs": 3', '"jobs": 1000000000'), "jobs are past the limit"),
        (RUIZ.replace("[4, 5, 6]", "[4, 5]"), r"setup_times\[0\]\[1\] has 2 entries"),
        (RUIZ.replace("[7, 8]", "[7, null]"), r"processing_times\[2\] is blank"),
        (RUIZ.replace("[7, 8]", "[7, true]"), "must be a number"),
        (RUIZ.replace("setup_times", "setups_times"), "Did you mean 'setup_times'"),
    ],
    ids=lambda value: value[:30],
)
def test_a_malformed_file_names_its_fault(text, message):
    with pytest.raises(InputError, match=message):
        read_published(text, "x")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_several_instances_needs_an_index(tmp_path, encoding):
    path = tmp_path / "two.txt"
    path.write_text(CAPTIONED + CAPTIONED.replace("11", "99"), encoding)
    with pytest.raises(InputError, match=r"holds 2 instances.*instance.index=1"):
        load(path)
    picked = [load(path, index=index) for index in (1, 2)]
    assert [(each.name, each.times[0, 0]) for each in picked] == [("two_1", 11), ("two_2", 99)]
    with pytest.raises(InputError, match=r"no instance.index=3: the file holds 2"):
        load(path, index=3)
    with pytest.raises(InputError, match=r"instance.index must be at least 1"):
        load(path, index=0)


def test_machine_counts_and_the_time_unit_can_be_changed(tmp_path):
    path = tmp_path / "two.txt"
    path.write_text(CAPTIONED * 2)
    instance = load(path, index=2, machines=[3, 1, 2], time_unit="hour")
    assert (by_stage(instance), instance.machine_counts) == (TIMES, (3, 1, 2))
    assert (instance.name, instance.time_unit) == ("two_2_machines3-1-2", "hour")
    with pytest.raises(InputError, match="2 counts for 3 stages"):
        load(path, index=2, machines=[3, 1])
    with pytest.raises(InputError, match="cannot be combined"):
        load(path, index=2, layout="long")


@pytest.mark.parametrize("suffix", [".txt", ".csv"])
def test_neither_a_suffix_nor_an_option_makes_a_published_file_a_table(tmp_path, suffix):
    path = tmp_path / f"shop{suffix}"
    path.write_text(through_a_spreadsheet(",")(CARLIER))
    assert by_stage(load(path)) == TIMES
    changed = load(path, machines=2)
    assert (by_stage(changed), changed.machine_counts) == (TIMES, (2, 2, 2))


def test_an_index_is_never_ignored(tmp_path):
    (tmp_path / "table.csv").write_text("1,2,3\n4,5,6\n")
    with pytest.raises(InputError, match="is for files in a published format"):
        load(tmp_path / "table.csv", index=2)


def test_a_file_named_like_a_built_in_says_that_it_is_not(tmp_path):
    (tmp_path / "j10c5a2.txt").write_text(CARLIER)
    assert "the built-in of that name is another" in load(tmp_path / "j10c5a2.txt").notes[-1]


@pytest.mark.parametrize(
    "text", [CARLIER, NADERI, DUE_DATES, SETUPS, TAILLARD, CAPTIONED * 2, RUIZ]
)
def test_only_input_errors_come_out_of_damaged_files(text):
    pieces = [*' \t\n\r,;"-.0159[]{}:e#\0²٣', "1e999", "nan", "null", "9" * 30, "9" * 5000, "[[]]"]
    rng, outcomes = random.Random(0), set()
    for _ in range(1500):
        damaged = text
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(damaged) + 1)
            new = rng.choice(["", rng.choice(pieces), rng.choice(pieces)])
            damaged = damaged[:at] + new + damaged[at + rng.choice([0, 1, 1, 2, 9]) :]
        try:
            instance = read_published(damaged, "x", rng.choice([None, 1]))
            outcomes.add("read" if instance else "not claimed")
        except InputError as error:
            assert str(error).partition("\nThe formats are:")[0].count("\n") <= 1
            assert len(str(error)) < 6000
            outcomes.add("refused")
    assert outcomes == {"read", "not claimed", "refused"}


@needs("formats", "ruiz")
def test_the_sample_files_of_each_format_load():
    small, large = (load(DATA / f"formats/naderi_{number}.txt") for number in (0, 1))
    assert (small.machine_counts, by_stage(small)[-1]) == ((2, 2, 2), [4, 8, 12])
    assert (large.n_jobs, large.machine_counts) == (50, (3,) * 5)
    paths = sorted((DATA / "ruiz").glob("*.json"))
    assert paths
    for path in paths:
        instance, raw = load(path), json.loads(path.read_text())
        assert by_stage(instance) == raw["processing_times"]
        last = instance.n_machines - 1
        assert instance.setup_time(last, 3, 5) == raw["setup_times"][-1][3][5]
        assert instance.setup_time(last, -1, 5) == raw["setup_times"][-1][5][5]
