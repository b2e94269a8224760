"""Under working hours, a day in a planner's table or a template is a working day."""

from datetime import date

import pytest
from instances.sheet_files import due, grid, ods, times

from hfsbench.instances.files import read_file

OFFICE = {"start": "2026-03-02", "hours": "08:00-16:00"}
MIXED = "Job,Cutting (days),Painting (h) / A,1,4"


@pytest.fixture
def read(tmp_path):
    def read(sheets, **options):
        sheets = {"Orders": sheets} if isinstance(sheets, str) else sheets
        rows = {name: grid(own) if isinstance(own, str) else own for name, own in sheets.items()}
        (tmp_path / "plant.ods").write_bytes(ods(rows))
        return read_file(tmp_path / "plant.ods", **options)

    return read


@pytest.mark.parametrize(
    ("sheets", "unit", "in_office", "round_the_clock"),
    [
        (MIXED, "hour", [8, 4], [24, 4]),
        (MIXED, "day", [1, 0.5], [1, 1 / 6]),
        ("Job,Cut,Paint / A,1d 4h,2 days", "hour", [12, 16], [28, 48]),
        ("Job,Cut,Paint / A,1d 4h,6:00", "day", [1.5, 0.75], [7 / 6, 0.25]),
        ("Job,Cut (pcs/day),Paint (h) / A,4,3", "hour", [2, 3], [6, 3]),
        ({"Cut": "Job,Time (h) / A,3", "Paint": "Job,Time (days) / A,2"}, "hour", [3, 16], [3, 48]),
    ],
)
def test_a_day_among_the_times_is_as_long_as_the_shop_works(
    read, sheets, unit, in_office, round_the_clock
):
    for options, expected, hours in ((OFFICE, in_office, 8), ({}, round_the_clock, 24)):
        shop = read(sheets, time_unit=unit, **options)
        assert times(shop) == [pytest.approx(expected, abs=1e-3)]
        assert shop.notes[0].count("a day counts as") == 1
        assert f"a day counts as {hours} hours" in shop.notes[0]


def test_a_table_of_shifts_gives_the_length_of_a_day_too(read):
    sheets = {"Orders": MIXED, "Shifts": "From,To / 06:00,14:00 / 14:00,22:00"}
    assert times(read(sheets, start="2026-03-02", rules=True)) == [[16, 4]]


def test_hourly_rates_and_due_times_become_working_days(read):
    sheets = {
        "Orders": "Job,Cut (days),Paint (days),Due (h) / A,1,2,20",
        "Machines": "Stage,Rate (EUR/h) / Cut,10 / Paint,20",
    }
    shop = read(sheets, **OFFICE)
    assert (shop.rates.tolist(), due(shop)) == ([[80, 160]], [2.5])


def test_downtime_from_a_date_lasts_by_the_wall_clock(read):
    sheets = {
        "Orders": MIXED,
        "Downtime": "Machine,From,Duration (days) / Cutting,2026-03-02 10:00,2",
    }
    shop = read(sheets, rules=True, **OFFICE)
    assert (shop.downtime[0] / shop.ticks_per_unit).tolist() == [[2, 18]]


def test_a_template_counts_working_days(read):
    settings = [["time_unit", "hour"], ["start", date(2026, 3, 2)], ["hours", "08:00-16:00"]]
    sheets = {
        "Shop": [["setting", "value"], *settings],
        "Machines": "stage,maintenance_interval,maintenance_cost / Cut,5 days,9",
        "Times": "job,Cut / A,2 days",
    }
    shop = read(sheets)
    assert times(shop) == [[16]] and shop.maintenance_interval[0] == 40 * shop.ticks_per_unit


def test_transport_in_minutes_becomes_working_days(read):
    sheets = {"Orders": MIXED, "Transport": "From,To,Time (min) / Cutting,Painting,120"}
    shop = read(sheets, rules=True, time_unit="day", **OFFICE)
    assert shop.transport[0, 1] / shop.ticks_per_unit == 0.25


def test_one_column_of_hours_is_a_table_of_shifts(read):
    shop = read({"Orders": MIXED, "Shifts": "Hours / 08:00-16:00"}, start="2026-03-02", rules=True)
    assert shop.calendar.shifts == ((480, 960),)


@pytest.mark.parametrize(
    ("sheet", "rows", "doubted"),
    [
        ("Shifts", "From,To / 9:00,5:00", "5:00"),
        ("Shifts", "Hours / 8:00-12:00 / 1:00-5:00", "1:00-5:00"),
        ("Downtime", "Machine,Date,From,To / Cutting,2026-03-03,9:00,5:00", "5:00"),
        ("Shifts", "From,To / 9:00,5:00 pm", None),
        ("Shifts", "From,To / 06:00,02:00", None),
        ("Shifts", "From,To / 6:00,22:00 / 22:00,6:00", None),
    ],
)
def test_an_hour_that_may_be_meant_for_the_afternoon_is_pointed_out(read, sheet, rows, doubted):
    note = read({"Orders": MIXED, sheet: rows}, start="2026-03-02", rules=True).notes[0]
    assert f"from sheet '{sheet}'" in note
    assert f"'{doubted}' read by the 24-hour clock" in note if doubted else "24-hour" not in note


def test_dates_that_the_unit_cannot_state_are_said_to_be_rounded(read):
    for hour, is_rounded in (("10:20", True), ("10:30", False)):
        shop = read(f"Job,Cut (h),Due / A,1,2026-03-02 {hour}", **OFFICE)
        assert ("dates rounded" in shop.notes[0]) == is_rounded
