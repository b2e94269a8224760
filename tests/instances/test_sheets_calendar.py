"""Working time and dates."""

import dataclasses
import random
from datetime import datetime, timedelta

import pytest

from hfsbench.errors import InputError
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.formats.native.write import to_document
from hfsbench.shop.build import make_instance
from hfsbench.shop.calendar import Calendar

OFFICE = Calendar.parse("2026-03-05", "08:00-12:00,13:00-17:00", "mon-fri", ["2026-03-09"])


def test_breaks_weekends_and_holidays_do_not_count():
    # Thursday and Friday, 8 hours each; Monday is a holiday; 5 hours on Tuesday.
    assert OFFICE.working_seconds(datetime(2026, 3, 10, 14)) == 21 * 3600
    assert OFFICE.moment(21 * 3600) == datetime(2026, 3, 10, 14)


def test_an_end_falls_before_a_break_and_a_start_after_it():
    assert OFFICE.moment(16 * 3600, end=True) == datetime(2026, 3, 6, 17)
    assert OFFICE.moment(16 * 3600) == datetime(2026, 3, 10, 8)
    assert OFFICE.moment(4 * 3600, end=True) == datetime(2026, 3, 5, 12)
    assert OFFICE.moment(0, end=True) == datetime(2026, 3, 5, 8)


@pytest.mark.parametrize("hours", ["22:00-06:00", "6-14,14-22", "0-24", "20-23,1-4", "9am-5pm"])
@pytest.mark.parametrize("days", ["mon-fri", "sun-thu", "tue,sat"])
def test_working_time_equals_a_count_hour_by_hour(hours, days):
    rng = random.Random(hours + days)
    for _ in range(8):
        start = datetime(2026, 3, rng.randint(1, 8), rng.randrange(24))
        calendar = Calendar.parse(start.isoformat(), hours, days)
        assert Calendar.parse(**calendar.texts()) == calendar
        working = {
            datetime(2026, 2, 23) + timedelta(days=day, minutes=minute)
            for day in range(40)
            if day % 7 in calendar.days
            for begin, stop in calendar.shifts
            for minute in range(begin, stop, 60)
        }
        later = sorted(hour for hour in working if hour >= start)
        for count, hour in enumerate(later[:30]):
            assert calendar.working_seconds(hour) == count * 3600
            assert calendar.moment(count * 3600) == hour
            assert calendar.moment(count * 3600 + 3600, end=True) == hour + timedelta(hours=1)


@pytest.mark.parametrize(
    "texts",
    [
        ("soon",),
        *(("2026-03-02", h) for h in ("8", "9-5", "8-25", "8-12,11-13")),
        ("2026-03-02", "", "t-f"),
    ],
)
def test_unreadable_calendars_are_refused(texts):
    with pytest.raises(InputError):
        Calendar.parse(*texts)


def test_an_instance_keeps_its_calendar_outside_its_fingerprint():
    instance = make_instance([[1.5]], [1], time_unit="day", calendar=OFFICE)
    assert instance.date_of(15, end=True) == datetime(2026, 3, 6, 12)
    assert instance.time_of(datetime(2026, 3, 6, 12)) == 1.5
    assert read_native(to_document(instance), "x").calendar == OFFICE
    assert dataclasses.replace(instance, calendar=None).fingerprint == instance.fingerprint
