"""Any name comes back from ``schedule.csv``, and none is a formula there."""

import csv
import random

import numpy as np
import pytest

from hfsbench import Schedule, make_instance
from hfsbench.records.files import write_text
from hfsbench.schedules.csv_file import read_schedule, schedule_csv
from hfsbench.schedules.sheets import Book
from hfsbench.tables.workbook import read_workbook

pytestmark = pytest.mark.slow

PIECES = [*"=+-@'\"\r\n\t ,;|0.aé\x1a\x85\u2028\ufeff", "\r\n", "start", "A1", "---", "7"]


def schedule_of(jobs, stage="Cut", machine="Saw"):
    times = np.arange(1, len(jobs) + 1)[:, None]
    shop = make_instance(times, [1], job_names=jobs, stage_names=[stage], machine_names=[machine])
    return Schedule.from_sequences(shop, [range(len(jobs))])


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def test_a_name_that_looks_like_a_formula_gets_an_apostrophe(tmp_path):
    write_text(
        tmp_path / "s.csv", schedule_csv(schedule_of(["=A1+1", "'=A1+1", "A-1"], "@Cut", "-Saw"))
    )
    rows = rows_of(tmp_path / "s.csv")
    assert [row[0] for row in rows] == ["'=A1+1", "''=A1+1", "A-1"]
    assert rows[0][1:3] == ["'@Cut", "'-Saw"]


@pytest.mark.parametrize("jobs", [["=A1+1", "B"], ["=A1", "'=A1"], ["'=A1", "''=A1"]])
def test_a_file_without_apostrophes_still_reads(tmp_path, jobs):
    path = tmp_path / "s.csv"
    path.write_text(f"job,stage,machine,start,end\n{jobs[0]},Cut,Saw,0,1\n{jobs[1]},Cut,Saw,1,3\n")
    assert read_schedule(path, schedule_of(jobs).instance).start.tolist() == [[0], [1]]


def test_names_that_look_like_escapes_come_back_from_a_workbook():
    names, book = ["_x0041_", "_x0041\x1b", "=A1+1"], Book()
    book.add("Jobs", [{"job": name} for name in names])
    (sheet,) = read_workbook(book.content())
    assert [sheet.at(row, 0).text for row in (1, 2, 3)] == names


def test_odd_names_come_back(tmp_path):
    draw, path = random.Random(0), tmp_path / "s.csv"
    for _ in range(1500):
        names = ("".join(draw.choices(PIECES, k=draw.randint(1, 4))) for _ in range(20))
        stage, machine, *jobs = [
            name for name in dict.fromkeys(names) if name.replace("\ufeff", "").strip()
        ][:6]
        schedule = schedule_of(jobs, stage, machine)
        write_text(path, schedule_csv(schedule))
        rows = rows_of(path)
        assert [len(row) for row in rows] == [6] * len(jobs)
        assert not any(cell.lstrip()[0] in "=+-@" for row in rows for cell in row)
        read = read_schedule(path, schedule.instance)
        assert read.start.tolist() == schedule.start.tolist(), (stage, machine, jobs)


def test_gantt_draws_a_job_named_with_a_carriage_return(cli, tmp_path):
    (tmp_path / "shop.json").write_text(
        '{"stages": [{"name": "Cut", "machines": 1}], "jobs": '
        '[{"name": "A\\rB", "times": {"Cut": 7}}, {"name": "=A1+1", "times": {"Cut": 2}}]}'
    )
    cli("instance=shop.json", "algo=spt", "tracking=none", "hydra.run.dir=one")
    assert cli("gantt", "one", "--out", "plan.svg").status == 0
    assert cli("check", "shop.json", "one/schedule.csv").status == 0


def test_a_name_with_half_a_character_is_saved_as_a_table(cli, tmp_path):
    (tmp_path / "shop.json").write_text(
        '{"stages": [{"name": "Cut"}], "jobs": [{"name": "A\\ud83d", "times": {"Cut": 7}}]}'
    )
    (tmp_path / "own.txt").write_text("job,stage,start\n1,Cut,0")
    assert cli("gantt", "shop.json", "own.txt", "--out", "own.csv").status == 0
    assert rows_of(tmp_path / "own.csv")[0][0] == "A\\ud83d"
