"""Charts and workbooks of schedules."""

import io
import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import openpyxl
import pytest

import hfsbench
from hfsbench import Schedule
from hfsbench.analysis.run_chart import chart, chart_file
from hfsbench.records.folder import find_runs
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.schedules.gantt import draw_gantt
from hfsbench.schedules.workbook import schedule_workbook
from hfsbench.shop.calendar import Calendar

pytestmark = pytest.mark.slow

QUICK = ("tracking=none", "algo=random", "budget.evaluations=5")
NAMES = ["=A1+1", "${oc.env:HOME}", "[red]x", "$a_b$", "NA", "007"]


@pytest.fixture
def schedule():
    """A runs in hours 0 to 8, and B, after a setup of 2, in 10 to 13: one hour late."""
    shop = hfsbench.make_instance(
        [[8], [3]], [1], job_names=["A", "B"], time_unit="hour", due=[8, 12],
        setups={0: [[0, 2], [2, 0], [0, 0]]},
        calendar=Calendar.parse("2026-03-06T08:00", "08:00-16:00", "mon-fri"),
    )  # fmt: skip
    return Schedule.from_sequences(shop, [[0, 1]])


def test_bars_and_setups_lie_at_their_times_and_late_jobs_are_dark(schedule):
    drawn = {each.get_gid(): each for each in draw_gantt(schedule).axes[0].collections}
    spans = {k: [tuple(p.get_extents().intervalx) for p in c.get_paths()] for k, c in drawn.items()}
    assert spans == {"operations": [(0, 8), (10, 13)], "setups": [(8, 10)]}
    on_time, late = drawn["operations"].get_facecolor() @ [0.299, 0.587, 0.114, 0]
    assert on_time - late > 0.4


def test_the_axis_has_dates_and_leaves_the_weekend_out(schedule):
    axes = draw_gantt(schedule).axes[0]
    ticks = {label.get_position()[0]: label.get_text() for label in axes.get_xticklabels()}
    assert (ticks[0], ticks[4]) == ("Fri 08:00\n2026-03-06", "Fri 12:00")
    assert ticks[8] == "Mon 08:00\n2026-03-09"


def test_two_hundred_jobs_on_a_machine_all_have_their_names():
    shop = hfsbench.make_instance([[5]] * 200, [1])
    axes = draw_gantt(Schedule.from_sequences(shop, [range(200)])).axes[0]
    assert {text.get_text() for text in axes.texts} >= set(shop.job_names)


def test_a_name_that_must_be_shortened_keeps_the_part_that_differs():
    names = [f"Order-2026-{number:03} North plant" for number in range(100)]
    shop = hfsbench.make_instance([[5]] * 100, [6], job_names=names)
    axes = draw_gantt(Schedule.from_sequences(shop, [range(100), *[[]] * 5])).axes[0]
    assert "…017…" in {text.get_text() for text in axes.texts}


def test_a_schedule_without_operations_can_be_drawn_and_saved(schedule):
    shop = replace(hfsbench.make_instance([[0]], [1]), calendar=schedule.instance.calendar)
    empty = Schedule.from_sequences(shop, [[]])
    assert draw_gantt(empty).axes[0].get_title("left").startswith("Makespan 0 minutes")
    assert openpyxl.load_workbook(io.BytesIO(schedule_workbook(empty)))["Jobs"]["A2"].value == "J1"


def test_the_workbook_has_dates_and_lateness_and_reads_back(schedule, tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(schedule_workbook(schedule))
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")

    def rows(sheet):
        head, *body = book[sheet].values
        return [dict(zip(head, row, strict=True)) for row in body]

    first, second = rows("By machine")
    assert (first["End date"], first["Late"]) == (datetime(2026, 3, 6, 16), None)
    assert second["Setup start date"] == datetime(2026, 3, 9, 8)
    assert (second["Start date"], second["Start (hours)"]) == (datetime(2026, 3, 9, 10), 10)
    assert [(row["Lateness (hours)"], row["Late"]) for row in rows("Jobs")] == [
        (0, None),
        (1, "late"),
    ]
    assert rows("Jobs")[1]["Due date"] == datetime(2026, 3, 9, 12)
    read = read_schedule(tmp_path / "plan.xlsx", schedule.instance)
    assert list(read.operations()) == list(schedule.operations())


def test_a_schedule_in_dates_is_read_as_working_time(schedule, tmp_path):
    (tmp_path / "plan.csv").write_text(
        "job,stage,start,end\nA,S1,2026-03-06 08:00,2026-03-06 16:00\n"
        "B,S1,2026-03-09 10:00,2026-03-09 13:00"
    )
    read = read_schedule(tmp_path / "plan.csv", schedule.instance)
    assert list(read.operations()) == list(schedule.operations())


def test_names_stay_text_in_charts_workbooks_and_the_terminal(cli):
    jobs = [{"name": name, "times": {"$x^$": 5}} for name in NAMES]
    shop = {"format": 1, "name": "[red]$_$", "stages": [{"name": "$x^$", "machines": 1}]}
    Path("shop.json").write_text(json.dumps(shop | {"jobs": jobs}))
    assert cli("instance=shop.json", *QUICK).status == 0
    assert "[red]$_$" in cli("gantt", "--out", "chart.svg").out
    texts = {each.text for each in ElementTree.parse("chart.svg").iterfind(".//{*}text")}
    assert texts >= {*NAMES, "$x^$", "$x^$-1"}
    assert cli("gantt", "--out", "plan.xlsx").status == 0
    cells = openpyxl.load_workbook("plan.xlsx")["By job"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    assert cli("check", "shop.json", "plan.xlsx").status == 0


def test_a_sweep_gives_the_best_run_of_each_problem_and_a_later_run_takes_over(cli):
    cli("instance=j4c2a1,j5c2a1", "-m", "seed=0..3", "hydra.sweep.dir=sweep", *QUICK)
    outcome = cli("gantt")
    records = [json.loads(path.read_text()) for path in Path("sweep").rglob("result.json")]
    for name in ("j4c2a1", "j5c2a1"):
        best = min(record["fitness"] for record in records if record["instance"] == name)
        assert f"{name}, cost=chfs: fitness {best:.7g}" in outcome.out
        assert Path(f"sweep/gantt-{name}-chfs.png").read_bytes().startswith(b"\x89PNG")
    cli("instance=print_shop", *QUICK)
    assert "print_shop" in cli("gantt", "--out", "new/chart.PDF").out
    assert Path("new/chart.PDF").read_bytes().startswith(b"%PDF")


def test_mistakes_are_named_and_no_workbook_is_overwritten(cli):
    assert "no run in outputs" in cli("gantt").err
    assert "is no folder" in cli("gantt", "nowhere").err
    assert "holds no schedule" in cli("gantt", ".").err
    cli("hydra.run.dir=run", *QUICK)
    assert "must end in" in cli("gantt", "run", "--out", "chart.doc").err
    Path("orders.xlsx").write_text("mine")
    assert "--force" in cli("gantt", "run", "--out", "orders.xlsx").err
    assert Path("orders.xlsx").read_text() == "mine"
    assert cli("gantt", "run", "--out", "orders.xlsx", "--force").status == 0
    lines = Path("run/schedule.csv").read_text().splitlines()
    Path("run/schedule.csv").write_text("\n".join(lines[:-1]))
    assert "changed after the run" in cli("gantt", "run").err


def test_a_title_calls_the_fitness_that_and_not_by_its_cost_models_name(cli):
    cli("cost=energy", "hydra.run.dir=run", *QUICK)
    (run,) = find_runs(Path("run"))
    fitness = run.record["fitness"]
    assert run.record["terms"]["energy"] > 5 * fitness
    title = f"j10c5a2, cost=energy: fitness {fitness:.7g} (random, seed 0)"
    assert chart(run).get_suptitle() == title
    assert title in cli("gantt", "run", "--out", "plan.xlsx").out
    assert openpyxl.load_workbook("plan.xlsx")["About"]["B2"].value == title


def test_a_chart_with_another_title_is_drawn_again_and_the_users_own_is_kept(cli):
    cli("cost=energy", "hydra.run.dir=run", *QUICK)
    (run,) = find_runs(Path("run"))
    path = Path("run/gantt.png")
    schedule = read_schedule(Path("run/schedule.csv"), run.instance())
    draw_gantt(schedule, "energy 1.49").savefig(path)
    stale = path.read_bytes()
    chart_file(run)
    ours = path.read_bytes()
    cli("gantt", "run")
    own = path.read_bytes()
    assert len({stale, ours, own}) == 3
    chart_file(run)
    assert path.read_bytes() == own


def test_a_run_is_coloured_by_a_column_of_its_orders(cli):
    Path("orders.csv").write_text("Order,Client,Cut,Due\nA,Ada,3,2026-03-09\nB,Bo,4,2026-03-10")
    cli(*QUICK, "instance=orders.csv", "instance.start=2026-03-02", "hydra.run.dir=run")
    cli("export", "orders.csv", "orders.yaml", "instance.start=2026-03-02")
    Path("orders.csv").unlink()
    assert cli("gantt", "run", "--colour", "client", "--out", "a.svg").status == 0
    assert "Ada" in Path("a.svg").read_text()
    assert cli("gantt", "orders.yaml", "run", "--colour", "Due", "--out", "b.svg").status == 0
    assert "2026-03-10" in Path("b.svg").read_text()


def test_the_time_axis_shows_no_markup_under_a_style_with_mathtext():
    schedule = Schedule.from_sequences(hfsbench.make_instance([[100]], [1]), [[0]])
    with matplotlib.rc_context({"axes.formatter.use_mathtext": True}):
        labels = draw_gantt(schedule).axes[0].get_xticklabels()
    assert [label.get_text() for label in labels[:2]] == ["0", "20"]
