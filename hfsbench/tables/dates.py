"""Dates as people type them."""

import re
import unicodedata
from datetime import datetime

from hfsbench.tables import words

_HOUR = re.compile(
    r"(?:T|,? +)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年년] ?(\d{1,2}) ?[-/.月월] ?(\d{1,2})[.日일]?")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?")
_DAY_MONTH = re.compile(
    r"(\d{1,2})(?:st|nd|rd|th|er)?[-. /]+(?:de )?([^\W\d]{3,})[-., /]+(?:de )?(\d{4}|\d\d)"
)
_MONTH_DAY = re.compile(r"([^\W\d]{3,})[-. ]+(\d{1,2})(?:st|nd|rd|th)?[-, ]+(\d{4})")
_WEEKDAY = re.compile(r"[^\W\d]{2,10}[.,]* +")


def looks_like_date(text: str) -> bool:
    """Tell whether a text is a date in some order of day and month."""
    return len(text) < 50 and any(readings(text))


def readings(text: str) -> tuple[datetime | None, datetime | None]:
    """Return the date that a text is with the day first, and with the month first."""
    text = unicodedata.normalize("NFKC", text).strip()
    clock = [0, 0, 0]
    if hour := _HOUR.search(text):
        text, clock = text[: hour.start()], [int(part or 0) for part in hour.groups()[:3]]
        if hour[4]:
            clock[0] = clock[0] % 12 + (12 if hour[4].lower() == "pm" else 0)
    if (weekday := _WEEKDAY.match(text)) and not _MONTH_DAY.fullmatch(text):
        text = text[weekday.end() :]
    if found := _YEAR_LAST.fullmatch(text):
        day_first = _moment(found[4], found[3], found[1], clock)
        if found[2] == ".":  # nobody who writes dates with dots puts the month first
            return day_first, day_first
        return day_first, _moment(found[4], found[1], found[3], clock)
    moment = None
    if found := _YEAR_FIRST.fullmatch(text) or re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", text):
        moment = _moment(found[1], found[2], found[3], clock)
    elif found := _DAY_MONTH.fullmatch(text):
        moment = _moment(found[3], words.month_named(found[2]), found[1], clock)
    elif found := _MONTH_DAY.fullmatch(text):
        moment = _moment(found[3], words.month_named(found[1]), found[2], clock)
    return moment, moment


def _moment(year: str, month: str | int, day: str, clock: list[int]) -> datetime | None:
    try:
        full_year = 2000 + int(year) if len(year) == 2 else int(year)
        moment = datetime(full_year, int(month), int(day), clock[0], clock[1], clock[2])
    except ValueError:
        return None
    return moment if 1900 <= full_year < 3000 else None
