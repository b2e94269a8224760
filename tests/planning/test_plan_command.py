"""``hfsbench plan``, on a shop that is small enough to plan by hand."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import hfsbench
from hfsbench import Schedule
from hfsbench.planning.diagnosis import bottleneck, late_orders
from hfsbench.planning.plan import ProductionPlan
from hfsbench.planning.workbook import plan_workbook
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.schedules.gantt import draw_gantt
from hfsbench.schedules.gantt.colours import Groups
from hfsbench.schedules.workbook import schedule_workbook

pytestmark = pytest.mark.slow

# Quick first ends at hour 6, but Slow is then an hour late. Slow first is on time, and ends at 9.
SHOP = """
time_unit: hour
calendar: {start: 2026-03-06, hours: 08:00-16:00, days: mon-fri}
stages: [{name: Cut, machines: [Saw]}, {name: Sew, machines: [Needle]}]
jobs:
  - {name: Quick, times: {Cut: 1, Sew: 4}, labels: {Client: Ada, Start: soon}}
  - {name: Slow, due: 2026-03-06 13:00, times: {Cut: 4, Sew: 1}, labels: {Client: "=1+1"}}
"""
BRIEFLY = ("--seconds", "0.1")


def rows(path, sheet):
    _, _, head, *body = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(head, row, strict=True)) for row in body]


def test_due_dates_come_before_the_finish_and_a_replan_loses_nothing(cli):
    Path("shop.yaml").write_text(SHOP)
    Path("own.txt").write_text("Saw: Quick, Slow\nNeedle: Quick, Slow")
    outcome = cli("plan", "shop.yaml", "--out", "week", "--compare", "own.txt", *BRIEFLY)
    text = " ".join(outcome.out.split())
    assert "first due dates" in text and "M1" not in text
    assert "Finish: Mon 2026-03-09 09:00 Late orders: none of 2" in text
    assert "Finish Mon 2026-03-09 09:00 Fri 2026-03-06 14:00 Late orders 0 1" in text
    assert Path("week/comparison.png").read_bytes().startswith(b"\x89PNG")

    first, second = rows("week/plan.xlsx", "Needle")
    assert (first["Order"], first["Client"], second["Order's Start"]) == ("Slow", "=1+1", "soon")
    assert (second["Start"], second["End"]) == (datetime(2026, 3, 6, 13), datetime(2026, 3, 9, 9))
    for sheet in openpyxl.load_workbook("week/plan.xlsx"):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and not sheet.page_setup.fitToHeight
    shop, before = hfsbench.load("shop.yaml"), Path("week/schedule.csv").read_text()
    from_lists, from_csv = (
        read_schedule(Path("week", n), shop) for n in ("plan.xlsx", "schedule.csv")
    )
    assert list(from_lists.operations()) == list(from_csv.operations())

    # With a longer day the numbers in the kept plan would mean other hours; the dates must hold.
    Path("shop.yaml").write_text(SHOP.replace("08:00-16:00", "06:00-16:00"))
    keep = "--keep", "week", "--now", "2026-03-06 12:30"
    outcome = cli("plan", "shop.yaml", "--out", "week", *keep, *BRIEFLY)
    assert "Changes: none of the 1 operation to come" in outcome.out
    assert rows("week/plan.xlsx", "Saw")[0]["Start"] == datetime(2026, 3, 6, 8)
    assert Path("week/earlier-1/schedule.csv").read_text() == before
    assert cli("check", "shop.yaml", "week").status == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["cost=energy"], "instance.OPTION=VALUE only"),
        (["--keep", "old.csv"], "--keep and --now go together"),
        (["--seconds", "0"], "must be above 0"),
        (["--colour", "Clint"], "Did you mean 'Client'?"),
        (["--out", "shop.yaml"], "must be a folder"),
        (["--keep", "old.csv", "--now", "03/04/2026"], "such as 2026-03-07T10:00"),
        (["--keep", "old.csv", "--now", "2026-03-01"], "before the plan's start"),
        (["--compare", "old.csv"], "'Quick' is missing from stage 'Cut'"),
    ],
)
def test_a_mistake_is_named_before_any_search(cli, words, message):
    Path("shop.yaml").write_text(SHOP)
    Path("old.csv").write_text("job,machine,start\nSlow,Saw,0")
    outcome = cli("plan", "shop.yaml", *words)
    assert (outcome.status, outcome.out, Path("outputs").exists()) == (2, "", False)
    assert message in outcome.err


@pytest.mark.parametrize(("last_start", "is_its_own"), [(5, True), (7, False)])
def test_the_plants_own_sequences_without_its_waiting_are_a_better_plan(
    cli, last_start, is_its_own
):
    Path("shop.yaml").write_text(SHOP)
    own = f"job,machine,start\nSlow,Saw,0\nQuick,Saw,4\nSlow,Needle,4\nQuick,Needle,{last_start}"
    Path("own.csv").write_text(own)
    outcome = cli("plan", "shop.yaml", "--compare", "own.csv", *BRIEFLY)
    assert "Finish: Mon 2026-03-09 09:00" in outcome.out
    assert ("No better plan" in outcome.out) == is_its_own


def test_the_bare_command_says_when_it_ignores_due_dates(cli):
    Path("shop.yaml").write_text(SHOP)
    run = "instance=shop.yaml", "algo=neh", "tracking=none"
    assert "IGNORED, as the default here is cost=makespan. 1 of 2 jobs" in cli(*run).out
    assert "IGNORED" not in cli(*run, "cost=makespan").out


@pytest.fixture
def late():
    """A is cut in 0 to 2 and sewn until 8. B is cut until 3, waits, is set up, and ends at 11."""
    shop = hfsbench.make_instance(
        [[2, 6], [1, 2]], [1, 1], job_names=["A", "B"], stage_names=["Cut", "Sew"],
        machine_names=["a/b", "A:B"], due=[7, 6], setups={1: [[0, 1], [1, 0], [0, 0]]},
    )  # fmt: skip
    return Schedule.from_sequences(shop, [[0, 1], [0, 1]])


def test_loads_and_waits_are_as_by_hand(late, tmp_path):
    b, a = late_orders(late)
    assert (b.lateness, b.work, b.waits.tolist()) == (5, 4, [2, 5])
    assert b.cause == "5 minutes for A:B, behind 1 other order"
    assert a.cause == "never waited; late even in an empty shop"
    assert bottleneck(late).startswith("Sew, which is busy for 82% ")

    (path := tmp_path / "plan.xlsx").write_bytes(plan_workbook(ProductionPlan(late, []), "Plan"))
    headings = [f"{each} (min)" for each in ("Running", "Setups", "Idle")]
    assert [[row[h] for h in headings] for row in rows(path, "Machines")] == [[3, 0, 8], [8, 1, 2]]
    assert rows(path, "Late orders")[0]["Wait for Sew (min)"] == 5
    assert list(read_schedule(path, late.instance).operations()) == list(late.operations())


def test_a_machine_that_alone_can_do_some_work_may_be_the_bottleneck():
    shop = hfsbench.make_instance([[1, 9, 0], [1, 9, 0], [9, 1, 1]], [1, 2])
    assert bottleneck(Schedule.from_sequences(shop, [[0, 1, 2], [0, 1], [2]])).startswith("S2-1 at")


def test_a_column_colours_the_bars_and_late_jobs_keep_a_mark(late):
    figure = draw_gantt(late, groups=Groups("Colour", ["Red", "Blue"]))
    drawn = {each.get_gid(): each for each in figure.axes[0].collections}
    assert drawn["operations"].get_facecolor()[:, :3].argmax(axis=1).tolist() == [0, 0, 2, 2]
    assert len(drawn["late"].get_paths()) == 4
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["Blue", "Red"]


def test_a_second_replan_remembers_the_rush_order_and_the_deleted_one(cli):
    def plan(jobs, *words):
        head = SHOP.partition("jobs:")[0]
        Path("shop.yaml").write_text(f"{head}jobs: [{jobs}]")
        return " ".join(cli("plan", "shop.yaml", "--out", "week", *words, *BRIEFLY).out.split())

    rush = "{name: Rush, due: 2026-03-01, times: {Cut: 1, Sew: 1}}"
    plan("{name: Long, times: {Cut: 4, Sew: 1}}, {name: Short, release: 6, times: {Sew: 1}}")
    jobs = f"{{name: Short, release: 6, times: {{Sew: 1}}}}, {rush}"
    plan(jobs, "--keep", "week", "--now", "2026-03-06 09:00")
    text = plan(jobs, "--keep", "week", "--now", "2026-03-06 10:00")
    assert "'Saw' is still kept free until Fri 2026-03-06 12:00" in text
    assert "Rush Sun 2026-03-01 6 h 3 h for Saw" in text and "overdue at the start" in text
    assert rows("week/plan.xlsx", "Late orders")[0]["Due at"] == "Sun 2026-03-01"
    assert "BEFORE Fri 2026-03-06 10:00" in plan(jobs, "--keep", "week", "--now", "1")


@pytest.mark.parametrize("head", ["Works order,Line,From,To", "Auftrag,Anlage,Anfang,Ende"])
def test_the_shops_names_tell_the_columns_of_a_plan_under_other_headings(cli, head):
    Path("shop.yaml").write_text(SHOP)
    body = "Quick,Saw,0,1\nSlow,Saw,1,5\nQuick,Needle,1,5\nSlow,Needle,5,{}\n"
    for end, status in ((6, 0), (7, 1)):
        Path("own.csv").write_text(f"{head}\n{body.format(end)}")
        assert cli("check", "shop.yaml", "own.csv").status == status


def test_a_breakdown_that_cannot_be_read_gets_a_warning_and_a_mere_remark_none(cli):
    book = openpyxl.Workbook()
    for row in ("Order", "Client", "Saw (h)", "Sand (h)"), ("A", "x", 1, 2), ("B", "y", 2, 1):
        book.active.append(row)
    book.active.append(("Total", None, 3, 3))
    down = book.create_sheet("Downtime")
    down.append(("Machine", "From", "To", "Why"))
    for machine in ("Sand", "Sawe"):
        down.append((machine, datetime(2026, 3, 2, 9), datetime(2026, 3, 2, 10), "belt"))
    book.save("orders.xlsx")
    Path("old.csv").write_text("job,stage,start\nA,Saw,0\nB,Saw,1\nA,Sand,1\nB,Sand,3")
    keep = "--keep", "old.csv", "--now", "2026-03-02", "01:00"
    out = cli("plan", "orders.xlsx", "instance.start=2026-03-02", *keep, "-o", "p", *BRIEFLY).out
    assert "begun before Mon 2026-03-02 01:00" in out
    assert out.count("Warning") == 1 and "does NOT mind row 3 ('Sawe') of sheet 'Downtime'" in out
    assert [row["Item"] for row in rows("p/plan.xlsx", "Summary")].count("Warning") == 1
    check = "check", "orders.xlsx", "old.csv", "instance.start=2026-03-02"
    assert "verdict ignores rules" in cli(*check).out
    assert "verdict ignores rules" not in cli(*check, "instance.rules=true").out


@pytest.mark.parametrize("minutes", [20, 40])
def test_thirds_of_an_hour_add_up_to_whole_minutes_and_read_back(cli, minutes):
    jobs = [f"{{name: {name}, times: {{Cut: {minutes / 60:.6f}}}}}" for name in "ABCDEF"]
    head = SHOP[: SHOP.index("stages:")]
    stages = "stages: [{name: Cut, machines: [Saw]}]"
    Path("shop.yaml").write_text(f"{head}{stages}\njobs: [{', '.join(jobs)}]")
    schedule = Schedule.from_sequences(hfsbench.load("shop.yaml"), [range(6)])
    plan, finish = ProductionPlan(schedule, []), datetime(2026, 3, 6, 8 + minutes // 10)
    Path("plan.xlsx").write_bytes(plan_workbook(plan, ""))
    assert plan.headlines()["Finish"] == f"Fri {finish:%Y-%m-%d %H:%M}"
    assert f"to {finish:%Y-%m-%d %H:%M}" in draw_gantt(schedule).axes[0].get_title("left")
    assert rows("plan.xlsx", "Saw")[-1]["End"] == finish
    assert rows("plan.xlsx", "Machines")[0]["Running (h)"] == minutes / 10
    assert cli("check", "shop.yaml", "plan.xlsx").status == 0


def test_a_folder_stands_for_its_dispatch_lists_once_they_are_edited(cli):
    Path("shop.yaml").write_text(SHOP)
    assert "--keep week --now" in cli("plan", "shop.yaml", "--out", "week", *BRIEFLY).out
    book = openpyxl.load_workbook("week/plan.xlsx")
    book["Needle"]["C5"], book["Needle"]["D5"] = (datetime(2026, 3, 9, hour) for hour in (8, 12))
    book.save("week/plan.xlsx")
    assert "makespan 12," in cli("check", "shop.yaml", "week").out
    again = "plan", "shop.yaml", "--now", "2026-03-09T09:00", *BRIEFLY, "--keep"
    assert "Finish: Mon 2026-03-09 12:00" in cli(*again, "week").out
    assert "were NOT read" in " ".join(cli(*again, "week/schedule.csv").out.split())
    with Path("week/schedule.csv").open("a") as file:
        file.write("\n")
    assert "Name the one that holds" in " ".join(cli("check", "shop.yaml", "week").err.split())


def test_a_mistyped_plan_is_named_before_the_orders_that_need_its_options(cli):
    Path("orders.csv").write_text("Order,Cut,Due\nA,3,2026-03-09\nB,4,2026-03-10")
    assert "Cannot read mondy" in cli("plan", "orders.csv", "--keep", "mondy", "--now", "1").err


@pytest.mark.parametrize(("due", "late"), [(2, "none of 1"), (1.9999, "1 of 1")])
def test_rounded_thirds_of_an_hour_make_no_order_late(tmp_path, due, late):
    shop = hfsbench.make_instance([[2 / 3] * 3], [1] * 3, time_unit="hour", due=due)
    plan = ProductionPlan(Schedule.from_sequences(shop, [[0]] * 3), [])
    assert plan.headlines()["Late orders"].startswith(late)
    (path := tmp_path / "plan.xlsx").write_bytes(plan_workbook(plan, ""))
    assert (rows(path, "Orders")[0].get("Status") == "late") == (due < 2)


def test_a_plans_options_are_not_applied_to_a_file_that_has_them_already(cli):
    Path("orders.csv").write_text("Order,Cut,Sew,Due,Prio\nA,1,4,4,1\nB,4,1,20,2")
    cli("plan", "orders.csv", "instance.priority=Prio", "instance.factories=2", "-o", "p", *BRIEFLY)
    cli("template", "shop.xlsx", "instance=orders.csv", "instance.priority=Prio")
    for source in ("orders.csv", "shop.xlsx", "p/instance.json"):
        outcome = cli("check", source, "p", "cost=weighted", "cost.tardiness=1", "cost.makespan=0")
        assert "Fitness: 2 " in outcome.out  # A is a minute late, and counts twice


def test_rounded_hours_that_fill_a_day_end_on_it_in_a_schedules_workbook(cli):
    jobs = ", ".join(f"{{name: J{n}, times: {{Cut: 2.666667}}}}" for n in range(3))
    Path("shop.yaml").write_text(f"{SHOP.partition('jobs:')[0]}jobs: [{jobs}]")
    schedule = Schedule.from_sequences(hfsbench.load("shop.yaml"), [range(3), []])
    Path("plan.xlsx").write_bytes(schedule_workbook(schedule))
    *_, last = openpyxl.load_workbook("plan.xlsx")["By machine"].values
    assert last[3:5] == (datetime(2026, 3, 6, 13, 20), datetime(2026, 3, 6, 16))
    assert cli("check", "shop.yaml", "plan.xlsx").status == 0
