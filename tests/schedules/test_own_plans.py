"""A plant's own plan: sequences alone, rounded times, and dates."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import hfsbench
from hfsbench import Schedule
from hfsbench.schedules.reading import read_any_schedule
from hfsbench.schedules.rounding import checked
from hfsbench.schedules.workbook import schedule_workbook

SHOP = hfsbench.make_instance(
    [[10.4, 20.4], [10.4, 5.2], [7.3, 30]], [1, 2], job_names=["A", "B 2", "C"],
    stage_names=["Cut", "Sew"], machine_names=["Saw", "Old one", "New"],
    calendar={"start": "2026-03-02", "hours": "08:00-16:00"},
)  # fmt: skip
# Saw ends B 2, A and C at 10.4, 20.8 and 28.1; Old one ends B 2 at 15.6 and C at 58.1.
EXACT = Schedule.from_sequences(SHOP, [[1, 0, 2], [1, 2], [0]])
ROUNDED = """Order,Machine,Start,End
B 2,Saw,@08:00,@08:10
A,Saw,@08:10,@08:21
C,Saw,@08:21,@08:28
B 2,Old one,@08:10,@08:16
C,Old one,@08:28,@08:58
A,New,@08:21,@08:41
"""


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        (tmp_path / "own.csv").write_text(text, "utf-8")
        return checked(read_any_schedule(tmp_path / "own.csv", SHOP), **options)

    return run


def is_exact(reading):
    return not reading.faults and list(reading.schedule.operations()) == list(EXACT.operations())


@pytest.mark.parametrize(
    "text",
    [
        "Week 10\nPos;Saw;Old one;New\n1;B 2;B 2;A\n2;A;C;-\n3;C;;",
        "Cut,B 2,A,C\nOld one,B 2,C\nNew,A",
        'Stage,Machine,Orders\nCut,Saw,"B 2, A, C"\nSew,Old one,B 2 > C\nSew,New,A',
        "Saw: B 2 → A → C\nOld one: B 2, C\nNew: A",
        "Saw: 2 1 3\nOld one: 2 3\nNew: 1",
        "Machine,Order\nSaw,B 2\n,A\n,C\nOld one,B 2\n,C\nNew,A",
        "Job,Machine,Order\nA,Saw,2\nA,New,1\nC,Saw,10\nC,Old one,2\nB 2,Saw,1\nB 2,Old one,1",
        ROUNDED.replace("@", "2026-03-02 "),
        ROUNDED.replace("@", "02/03/2026 "),
        ROUNDED.replace("@", "03/02/2026 "),
        ROUNDED.replace(",@", ",2026-03-02,").replace("Start,End", "Date,Start,x,End"),
        ROUNDED.replace("@08:", ""),
    ],
)
def test_each_way_to_write_it_gives_the_exact_times(read, text):
    assert is_exact(read(text))


def test_a_sheet_for_each_machine_is_one_plan(tmp_path):
    book = openpyxl.Workbook()
    for machine, jobs in (("Saw", ["B 2", "A", "C"]), ("Old one", ["B 2", "C"]), ("New", ["A"])):
        sheet = book.create_sheet(machine)
        for cell in ("Order", *jobs):
            sheet.append([cell])
    book.save(tmp_path / "own.xlsx")
    assert is_exact(read_any_schedule(tmp_path / "own.xlsx", SHOP))


def test_faults_in_sequences_are_named(read):
    faults = read("Saw,Old one,Nwe\nB 2,B 2,A\nA,C\nA").faults
    assert "job 'A' at stage 'Cut' again" in faults[0] and "Did you mean 'New'?" in faults[1]
    assert "Job 'C' is missing from stage 'Cut'." in faults


@pytest.mark.parametrize(
    "text",
    ["Order,Saw,New\nA,2,1\nC,1,2", "Machine,kW\nSaw,22\nNew,9", "Job,Machine,Starts at\nA,Saw,3"],
)
def test_other_tables_do_not_pass_for_sequences(read, text):
    with pytest.raises(hfsbench.InputError, match="No column is headed"):
        read(text)


def test_dates_that_have_lost_their_format_are_not_taken_for_minutes(read):
    with pytest.raises(hfsbench.InputError, match="lost their format"):
        read(ROUNDED.replace("@08:", "46083.3"))


def test_rounding_hides_no_fault_and_can_be_turned_off(read):
    text = ROUNDED.replace("@", "2026-03-02 ")
    assert len(read(text, exact=True).faults) == 5
    assert read(text.replace("08:28,2026-03-02 08:58", "08:25,2026-03-02 08:55")).faults == [
        "Job 'C' on 'Old one' begins at Mon 2026-03-02 08:25, before its earlier stages end at "
        "Mon 2026-03-02 08:28."
    ]


def test_a_deliberate_wait_keeps_its_rounded_start(read):
    reading = read(ROUNDED.replace("@08:", "").replace("New,21,41", "New,30,50"))
    assert (reading.faults, reading.schedule.start[0, 1] / SHOP.ticks_per_unit) == ([], 30)


@pytest.mark.parametrize("sheet", ["By machine", "By job"])
def test_a_date_that_disagrees_with_its_number_is_a_fault(tmp_path, sheet):
    (path := tmp_path / "plan.xlsx").write_bytes(schedule_workbook(EXACT))
    assert is_exact(read_any_schedule(path, SHOP))
    book = openpyxl.load_workbook(path)
    book[sheet]["D2"] = datetime(2026, 3, 3, 9)
    book.save(path)
    (fault,) = read_any_schedule(path, SHOP).faults
    assert "has the start 2026-03-03 09:00 as a date" in fault


def test_gantt_draws_any_plan_and_marks_a_broken_one(cli):
    Path("shop.yaml").write_text("stages: [{name: S}]\njobs: [{times: {S: 2}}, {times: {S: 2}}]")
    Path("own.csv").write_text("job,stage,start\nJ1,S,0\nJ2,S,1")
    assert cli("gantt", "shop.yaml", "own.csv", "--out", "own.svg").status == 1
    assert "INVALID: 1 broken rule" in Path("own.svg").read_text("utf-8")
