"""The dates of a native document, as working time."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.instances.formats import values
from hfsbench.shop.arrays import Floats
from hfsbench.shop.by_machine import check_order, checked_windows
from hfsbench.shop.calendar import Calendar, has_hour, parse_moment, seconds_per_unit
from hfsbench.shop.limits import MAX_WINDOWS, check_limit
from hfsbench.shop.ticks import MOST_DECIMALS


def is_date(value: Any) -> bool:
    """Tell whether a value is meant as a date."""
    return isinstance(value, str) and bool(re.match(r"\d{4}-\d", value))


@dataclass
class TimeReader:
    """Reads times that are given as numbers or as dates, in the instance's unit.

    Attributes
    ----------
    left_out
        The windows that were dropped, since they hold no working time.
    has_rounded
        Whether any date so far fell between two of the finest ticks.
    """

    calendar: Calendar | None
    unit: str
    left_out: list[str] = field(default_factory=list)
    has_rounded: bool = False

    def time(self, value: Any, where: str, is_end: bool = False) -> float:
        """Read a moment. A date before the start is 0."""
        if not is_date(value):
            return values.number(value, where)
        if self.calendar is None:
            raise InputError(
                f"{where} is a date, so add a line such as calendar: {{start: 2026-03-02}}."
            )
        seconds = max(self.calendar.working_seconds(self._moment(value, where, is_end)), 0)
        exact = seconds / seconds_per_unit(self.unit, self.calendar)
        self.has_rounded |= round(exact, MOST_DECIMALS) != exact
        return round(exact, MOST_DECIMALS)

    def windows(self, entry: Any, where: str) -> Floats:
        """Read pairs ``[FROM, TO]``, and return them in order."""
        pairs = values.items(entry, where)
        check_limit(len(pairs), MAX_WINDOWS, f"windows in {where}")
        kept, dated = [], []
        for pair in pairs:
            if not isinstance(pair, list) or len(pair) != 2:
                raise InputError(f"Write {where} as pairs of times: [[FROM, TO], [FROM, TO]].")
            first, last = pair
            text = f"[{first}, {last}]"
            begin = self.time(first, f"FROM of {text} in {where}")
            end = self.time(last, f"TO of {text} in {where}", is_end=True)
            if is_date(first) and is_date(last):
                dated.append(([self._moment(first, where), self._moment(last, where, True)], text))
                if begin == end:
                    self.left_out.append(f"{text} in {where}")
                    continue
            kept.append([begin, end])
        if dated:  # they are checked by the clock first, since closed hours hide a wrong order
            moments, texts = zip(*sorted(dated), strict=True)
            check_order(np.array(moments), texts, where)
        return checked_windows(kept, where)

    def _moment(self, date: str, where: str, is_end: bool = False) -> datetime:
        """As an end, a date without an hour means when that day is over."""
        assert self.calendar
        moment = parse_moment(date, where)
        return self.calendar.end_of(moment.date()) if is_end and not has_hour(date) else moment
