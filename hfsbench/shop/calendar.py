"""The shop's working hours, which turn dates into working time and back."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hfsbench.errors import InputError, check_choice
from hfsbench.shop.ticks import MOST_DECIMALS

_DAY = 86400
_FAR_PAST_9999 = 1e15  # seconds
SECONDS_PER_UNIT = {"second": 1, "minute": 60, "hour": 3600, "day": _DAY}
CALENDAR_FIELDS = ("start", "hours", "days", "holidays")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = r"(\d{1,2})(?:[:.h]([0-5]\d)?)?\s*(am|pm)?"
_SHIFT = re.compile(rf"{_CLOCK}\s*(?:-|–|to)\s*{_CLOCK}", re.ASCII)
# Python alone would take 14.30 for 14:00:00.3, and the range 2026-04-03/06 for six in the morning.
_MOMENT = re.compile(
    r"\d{4}-?(\d\d-?\d\d|W\d\d-?\d)"
    r"(?P<hour>[ T_]\d\d(:?\d\d(:?\d\d([.,]\d+)?)?)? ?(Z|[+-](0\d|1[0-4])(:?\d\d)?)?)?",
    re.ASCII | re.IGNORECASE,
)
_DAY_SETS = {"all": "mon-sun", "daily": "mon-sun", "weekdays": "mon-fri"}


@dataclass(frozen=True)
class Calendar:
    """When a shop works. Times are those of its wall clock, without a time zone.

    Attributes
    ----------
    start
        The moment that is time 0.
    shifts
        The minutes after midnight at which work starts and stops, in order. A night shift stops
        after minute 1440, and belongs to the day on which it starts.
    days
        The working days of the week; Monday is 0.
    holidays
        Further days without work.
    """

    start: datetime
    shifts: tuple[tuple[int, int], ...] = ((0, 1440),)
    days: tuple[int, ...] = (0, 1, 2, 3, 4, 5, 6)
    holidays: tuple[date, ...] = ()

    @classmethod
    def parse(
        cls, start: str, hours: str = "", days: str = "", holidays: Iterable[str] = ()
    ) -> "Calendar":
        """Read texts such as ``2026-03-02``, ``08:00-12:00,13:00-17:00`` and ``mon-fri``."""
        return cls(
            parse_moment(start, "The start"),
            _shifts(hours.strip() or "0-24"),
            _days(days.strip() or "all"),
            tuple(sorted({parse_moment(each, "A holiday").date() for each in holidays})),
        )

    @classmethod
    def from_mapping(cls, given: Mapping[str, Any]) -> "Calendar":
        """Read the mapping of the native format, in which a field is one value or several."""
        texts: dict[str, list[str]] = {key: [] for key in CALENDAR_FIELDS}
        for key, value in given.items():
            check_choice("field", key, CALENDAR_FIELDS, "the calendar")
            if isinstance(value, Iterable) and not isinstance(value, str):
                texts[key] = list(map(str, value))
            elif value != "":
                texts[key] = [str(value)]
        start, hours, days, holidays = texts.values()
        return cls.parse(",".join(start), ",".join(hours), ",".join(days), holidays)

    def texts(self) -> dict[str, Any]:
        """Return the arguments from which `parse` makes this calendar."""
        names = [_DAY_NAMES[day][:3] for day in self.days]
        unbroken = 2 < len(names) == self.days[-1] - self.days[0] + 1
        return {
            "start": self.start.isoformat(" ").removesuffix(":00"),
            "hours": ",".join(f"{_clock(begin)}-{_clock(stop)}" for begin, stop in self.shifts),
            "days": f"{names[0]}-{names[-1]}" if unbroken else ",".join(names),
            "holidays": [day.isoformat() for day in self.holidays],
        }

    @property
    def seconds_per_day(self) -> int:
        """The length of a working day."""
        return 60 * sum(stop - begin for begin, stop in self.shifts)

    def working_seconds(self, moment: datetime) -> float:
        """Return the working time from the start to a moment; negative if that is earlier."""
        return self._worked(moment) - self._worked(self.start)

    def end_of(self, day: date) -> datetime:
        """Return when a day is over, with a night shift that runs into the next morning."""
        return datetime.combine(day, time()) + timedelta(minutes=max(1440, self.shifts[-1][1]))

    def moment(self, seconds: float, *, end: bool = False) -> datetime:
        """Return when so much working time has passed.

        At a break that is when work goes on again or, for an ``end``, when it stopped.
        """
        days, rest = divmod(round(self._worked(self.start) + seconds, 3), self.seconds_per_day)
        if end and rest == 0 and seconds > 0:
            days, rest = days - 1, self.seconds_per_day
        try:
            day = np.busday_offset(self.start.date(), int(days), "forward", *self._week)
            for begin, stop in self.shifts:
                length = 60 * (stop - begin)
                if rest < length or (end and seconds > 0 and rest == length):
                    break
                rest -= length
            midnight = datetime.fromisoformat(str(day))
            return midnight + timedelta(minutes=begin, seconds=round(rest, 3))
        except (OverflowError, ValueError):
            raise InputError("The schedule runs past the year 9999; check the time unit.") from None

    def moment_at(self, time: float, unit: str, *, end: bool = False) -> datetime:
        """As `moment`, for a time in some unit. One that is a whole second, rounded, is that."""
        length = seconds_per_unit(unit, self)
        seconds = min(time * length, _FAR_PAST_9999)
        if round(round(seconds) / length, MOST_DECIMALS) == round(time, MOST_DECIMALS):
            seconds = round(seconds)
        return self.moment(seconds, end=end)

    def ambiguity(self) -> str:
        """Say how hours were read that may only be listed out of order; or nothing."""
        for (_, stop), (begin, _) in pairwise(self.shifts):
            if stop < 1440 < begin:
                return (
                    f"In the hours {self.texts()['hours']}, the work from {_clock(begin)} is on "
                    "the next morning. If it is on the same day, list the hours in order."
                )
        return ""

    @property
    def _week(self) -> tuple[list[bool], list[date]]:
        return [day in self.days for day in range(7)], list(self.holidays)

    def _worked(self, moment: datetime) -> float:
        """Count the working seconds since the start's date began."""
        opening = 60 * self.shifts[0][0]
        since = (moment - datetime.combine(self.start.date(), time())).total_seconds()
        days, rest = divmod(since - opening, _DAY)
        first = np.datetime64(self.start.date())
        day = first + int(days)
        # NumPy counts from its first argument inclusive, whichever is the earlier.
        whole = np.busday_count(min(first, day), max(first, day), *self._week) * np.sign(days)
        today = sum(min(max(rest + opening - 60 * a, 0), 60 * (b - a)) for a, b in self.shifts)
        return float(
            whole * self.seconds_per_day + (today if np.is_busday(day, *self._week) else 0)
        )

    def __str__(self) -> str:
        texts = self.texts()
        always = self.seconds_per_day == _DAY and len(self.days) == 7
        when = "round the clock" if always else f"{texts['hours']} {texts['days']}"
        holidays = f", but for {len(self.holidays)} holiday(s)" if self.holidays else ""
        return f"from {texts['start']}, working {when}{holidays}"


def seconds_per_unit(unit: str, calendar: Calendar | None) -> int:
    """Return the length of a time unit. On a calendar, a day is a working day."""
    return calendar.seconds_per_day if calendar and unit == "day" else SECONDS_PER_UNIT[unit]


def parse_moment(text: str, what: str) -> datetime:
    """Read a date, with or without an hour; ``what`` names it in the error."""
    try:
        moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
    except ValueError:
        moment = datetime.min
    if not 1900 <= moment.year < 3000 or not _MOMENT.fullmatch(text.strip()):
        raise InputError(
            f"{what} must be a date such as 2026-03-02 or 2026-03-02T08:00, not '{text[:40]}'."
        )
    return moment


def has_hour(text: str) -> bool:
    """Tell whether a date that `parse_moment` reads names an hour, and not the whole day."""
    found = _MOMENT.fullmatch(text.strip())
    return bool(found and found["hour"])


def _clock(minute: int) -> str:
    hours, minutes = divmod(minute if minute <= 1440 else minute - 1440, 60)
    return f"{hours:02}:{minutes:02}"


def _shifts(text: str) -> tuple[tuple[int, int], ...]:
    wrong = InputError(
        f"Working hours must be like 08:00-16:00 or 08:00-12:00,13:00-17:00, in order and within "
        f"24 hours, not '{text[:60]}'."
    )
    shifts: list[tuple[int, int]] = []
    for part in re.split(r"[,;+]", text.lower()):
        if not (found := _SHIFT.fullmatch(part.strip())):
            raise wrong
        first, last = _Clock(*found.groups()[:3]), _Clock(*found.groups()[3:])
        if max(first.minutes, last.minutes) > 1440:
            raise wrong
        begin, length = first.minutes % 1440, (last.minutes - first.minutes) % 1440 or 1440
        if shifts and begin < shifts[-1][1]:
            begin += 1440
        if _may_mean_afternoon(first, last, length, begin - shifts[-1][1] if shifts else 0):
            raise InputError(f"Write the hours '{part}' by the 24-hour clock, as in 09:00-17:00.")
        if shifts and (begin < shifts[-1][1] or begin + length > shifts[0][0] + 1440):
            raise wrong
        shifts.append((begin, begin + length))
    return tuple(shifts)


class _Clock(NamedTuple):
    """A time of day as it was typed; ``half`` is am or pm."""

    hour: str
    minute: str | None
    half: str | None

    @property
    def minutes(self) -> int:
        hour = int(self.hour)
        if self.half:
            hour = hour % 12 + (12 if self.half == "pm" else 0)
        return 60 * hour + int(self.minute or 0)

    @property
    def is_bare(self) -> bool:
        """Whether it is like 5 or 5:30, and so may be meant by the 12-hour clock."""
        return len(self.hour) == 1 and self.hour != "0" and not self.half


def _may_mean_afternoon(first: _Clock, last: _Clock, length: int, pause: int) -> bool:
    """Tell whether a bare hour makes a shift, or the pause before it, over 12 hours long."""
    is_long = 720 < length < 1440
    if is_long and last.is_bare and int(first.hour) <= 12:  # 9:00-5:00
        return True
    if is_long and first.is_bare and last.half == "pm":  # 1-5pm
        return True
    return first.is_bare and pause >= 720  # 8-12,1-5


def _days(text: str) -> tuple[int, ...]:
    days: set[int] = set()
    spelt = re.sub(r"\s*(?:-|–|\bto\b)\s*", "-", _DAY_SETS.get(text.lower(), text.lower())[:200])
    for part in re.split(r"[,;+\s]+", spelt):
        ends = [
            [day for day, name in enumerate(_DAY_NAMES) if name.startswith(word)]
            for word in part.split("-")
        ]
        if len(ends) > 2 or any(len(end) != 1 for end in ends):
            raise InputError(
                f"Working days must be like mon-fri or mon,wed,sat, not '{text[:60]}'."
            )
        first, last = ends[0][0], ends[-1][0]
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))
