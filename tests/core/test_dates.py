"""Dates and hours mean the same in every time unit, and doubtful ones are never guessed."""

from datetime import datetime

import pytest

from hfsbench import InputError, Schedule, cost_model, make_instance
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.formats.native.write import to_document
from hfsbench.schedules.reading import read_any_schedule
from hfsbench.schedules.rounding import checked
from hfsbench.schedules.workbook import schedule_workbook
from hfsbench.shop.calendar import Calendar


def shop_with(job, unit="minute", hours="08:00-16:00"):
    calendar = {"start": "2026-03-06", "hours": hours, "days": "mon-fri"}
    jobs = [{"times": {"S1": 1}, **job}]
    return read_native({"time_unit": unit, "calendar": calendar, "stages": [{}], "jobs": jobs}, "x")


@pytest.mark.parametrize("unit", ["second", "minute", "hour", "day"])
@pytest.mark.parametrize("clock", ["08:20", "08:40", "10:01", "12:00"])
def test_a_date_comes_back_as_it_was_given(unit, clock):
    shop = shop_with({"due": f"2026-03-06 {clock}"}, unit, "08:00-12:00,13:00-15:00")
    assert shop.date_of(shop.due[0], end=True) == datetime.fromisoformat(f"2026-03-06 {clock}")


def test_work_that_fills_a_friday_ends_on_friday_and_its_workbook_reads_back(tmp_path):
    shop = shop_with({"times": {"S1": 23 / 3}}, "hour", "08:00-15:40")
    schedule = Schedule.from_sequences(shop, [[0]])
    assert shop.date_of(schedule.end[0, 0], end=True) == datetime(2026, 3, 6, 15, 40)
    (tmp_path / "plan.xlsx").write_bytes(schedule_workbook(schedule))
    assert checked(read_any_schedule(tmp_path / "plan.xlsx", shop)).faults == []


def test_a_rounded_date_is_noted_once():
    assert shop_with({"due": "2026-03-06 08:30"}, "hour").notes == ()
    shop = shop_with({"due": "2026-03-06 08:20"}, "hour")
    rounded, remedy = shop.notes
    assert "6 decimals" in rounded
    assert "time_unit minute" in remedy
    assert read_native(to_document(shop, as_written=True), "x").notes == shop.notes


@pytest.mark.parametrize(
    ("due", "minutes"),
    [("2026-03-06", 480), ("2026-03-06T14", 360), ("2026-03-06 1430", 390)],
)
def test_a_due_date_keeps_its_hour_without_a_colon(due, minutes):
    assert shop_with({"due": due}).due[0] == minutes


@pytest.mark.parametrize(
    "text", ["2026-03-06 14.30", "2026-04-03/06", "2026-04-03,06", "2026-03-06 08:00-16:00"]
)
def test_a_range_or_a_decimal_hour_is_no_date(text):
    with pytest.raises(InputError, match="must be a date such as"):
        shop_with({"due": text})
    with pytest.raises(InputError, match="A holiday must be a date"):
        Calendar.parse("2026-03-02", holidays=[text])


@pytest.mark.parametrize("hours", ["9:00-5:00", "8:30-5", "12-8", "8-12,1-5", "1-5pm", "1pm-5"])
def test_hours_that_may_be_in_the_afternoon_are_refused(hours):
    with pytest.raises(InputError, match="24-hour clock"):
        Calendar.parse("2026-03-02", hours)


@pytest.mark.parametrize(
    ("hours", "length"),
    [("06:00-02:00", 20), ("6-22", 16), ("18-7", 13), ("10pm-6", 8), ("6-6", 24), ("9-5pm", 8)],
)
def test_long_days_and_night_shifts_are_read(hours, length):
    assert Calendar.parse("2026-03-02", hours).seconds_per_day == length * 3600


def test_hours_out_of_order_are_noted():
    (note,) = shop_with({}, hours="13:00-17:00,08:00-12:00").notes
    assert "from 08:00 is on the next morning" in note
    assert shop_with({}, hours="22:00-02:00,02:30-06:00").notes == ()


def test_a_daily_charge_says_when_its_day_is_not_the_shops():
    shop = make_instance([[1]], [1], calendar={"start": "2026-03-02", "hours": "06:00-22:00"})
    by_default = cost_model("chfs", lateness_per_day=96).weights(shop)
    assert by_default.tardiness == 96 / 480
    assert "cost.hours_per_day=16" in by_default.note
    told = cost_model("chfs", lateness_per_day=96, hours_per_day=16).weights(shop)
    assert "hours_per_day" not in told.note


@pytest.mark.parametrize(
    ("calendar", "is_noted"),
    [({}, False), ({"hours": "08:00-16:00"}, True), ({"start": "2026-03-02 06:00"}, True)],
)
def test_a_period_of_24_hours_says_when_it_is_not_the_clocks(calendar, is_noted):
    tariff = {"period": 24, "prices": [[0, 0.1], [6, 0.3]]}
    calendar = {"start": "2026-03-02"} | calendar
    shop = make_instance([[1]], [1], time_unit="hour", calendar=calendar, tariff=tariff)
    assert any("no times of day" in note for note in shop.notes) == is_noted
