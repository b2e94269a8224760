"""What an Excel number format makes of a stored number."""

import math
import re
from datetime import datetime, timedelta
from functools import lru_cache

from hfsbench.tables import words
from hfsbench.tables.cells import Cell, Kind, clock_cell, date_cell, number_cell

# The formats that a workbook names by number alone (ECMA-376, 18.8.30), as far as they matter.
BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 17, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    22: "yyyy-mm-dd h:mm",
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47), "h:mm"),
}
_LAST_DAY = 400_000


def formatted_cell(value: float, code: str, from_1904: bool) -> Cell:
    """Make the cell that a number shows as."""
    kind, detail = _meaning(code)
    if kind == "plain" or not math.isfinite(value):
        return number_cell(value)
    if kind == "unit":
        return number_cell(value)._replace(unit=detail)
    if kind == "padded" and value.is_integer():
        return Cell(Kind.NUMBER, f"{value:0{len(detail)}.0f}", value)
    if kind == "percent":
        return Cell(Kind.TEXT, f"{100 * value:g}%")
    if kind == "padded" or abs(value) > _LAST_DAY:
        return number_cell(value)
    # A long duration under a date format lands in the first weeks of the calendar.
    if kind == "clock" or value < 60:
        return clock_cell(value * 86400)
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    return date_cell(epoch + timedelta(seconds=round(value * 86400)), shows_hour=bool(detail))


@lru_cache(maxsize=1000)
def _meaning(code: str) -> tuple[str, str]:
    code = code[:255].split(";")[0]
    literal = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', code))
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard', "", code.lower())
    if re.search("[dy]", bare) or re.fullmatch(r"\W*m{3,}\W*", bare):
        return "date", "hour" if "h" in bare else ""
    if re.search("[hms]", bare):
        return "clock", ""
    if "%" in bare:
        return "percent", ""
    if unit := words.unit_named(literal):
        return "unit", unit
    return ("padded", bare) if re.fullmatch("00+", bare) else ("plain", "")
