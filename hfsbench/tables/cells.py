"""What one cell holds: a number, a duration, a date or text."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from enum import IntEnum
from typing import NamedTuple

from hfsbench.shop.calendar import SECONDS_PER_UNIT
from hfsbench.tables import words
from hfsbench.tables.dates import looks_like_date


class Kind(IntEnum):
    """The kinds of cell. Those from `NUMBER` on are values rather than words."""

    BLANK = 0
    TEXT = 1
    NONE = 2  # a dash or "n/a"
    NUMBER = 3
    CLOCK = 4  # hours and minutes; the value is in seconds
    LIST = 5  # several times, one for each machine
    DATE = 6
    ERROR = 7


class Cell(NamedTuple):
    """A cell. Its text is what a name keeps, whatever else the cell looks like.

    Attributes
    ----------
    value
        A number, in which a `doubtful_mark` counts as the decimal mark; or a clock's seconds.
    unit
        The time unit that a number names; "h:mm" for a clock that could also be m:ss.
    decimal_mark
        The point or comma, if the text leaves no doubt about it.
    doubtful_mark
        The mark in a number such as ``1,234``, which may set off decimals or group thousands.
    parts
        The items of a list.
    shows_hour
        Whether a workbook's date shows an hour, which its text lacks at midnight.
    days
        Those in a duration such as ``1d 4h``, whose value has them at 24 hours each.
    """

    kind: Kind
    text: str
    value: float = math.nan
    unit: str = ""
    decimal_mark: str = ""
    doubtful_mark: str = ""
    parts: tuple["Cell", ...] = ()
    shows_hour: bool = False
    days: float = 0

    @property
    def is_empty(self) -> bool:
        """Whether it is blank, a dash or "n/a"."""
        return self.kind in (Kind.BLANK, Kind.NONE)

    @property
    def is_text(self) -> bool:
        """Whether it holds words."""
        return self.kind is Kind.TEXT

    @property
    def is_value(self) -> bool:
        """Whether it holds a number, a time, a date or an error in place of one."""
        return self.kind >= Kind.NUMBER

    @property
    def is_number(self) -> bool:
        """Whether it holds one number, perhaps with a unit."""
        return self.kind is Kind.NUMBER

    @property
    def is_clock(self) -> bool:
        """Whether it holds hours and minutes."""
        return self.kind is Kind.CLOCK

    @property
    def is_date(self) -> bool:
        """Whether it holds a date."""
        return self.kind is Kind.DATE

    def number(self, thousands: str) -> float:
        """Return the value, given the mark that groups thousands in this file, or "" for none."""
        if thousands and thousands == self.doubtful_mark:
            return float(round(1000 * self.value))
        return self.value


BLANK = Cell(Kind.BLANK, "")
TIMES = (Kind.NUMBER, Kind.CLOCK, Kind.LIST, Kind.ERROR)  # what stands where a time is meant
UNCALCULATED = Cell(Kind.ERROR, "a formula without a saved value")
_NONE = re.compile(
    r"[-–—−_/\\.x×✗∅]{1,3}|n[./ ]?[ad]\.?|n\.?v\.?|k\.?a\.?|s/?o|none|null|nil|skip(ped)?|"
    r"entfallt|keine?|aucun|no aplica|brak|нет|无|なし|없음"
)
_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]|#N/?[AVD]|#{3,}|Err:\d+")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}([.,' ’])(?:\d{2,3}\1)*\d{3}(?:(?!\1)([.,])\d+)?", re.ASCII
)
_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h)?", re.ASCII
)
_WITH_UNIT = re.compile(r"([+-]?[\d.,]+) ?([^\W\d]+)\.? ?")
_RAISED_DIGIT = re.compile("[⁰¹²³⁴-⁹₀-₉]")
_LONGEST_VALUE = 1000


def filled(cells: Sequence[Cell]) -> list[int]:
    """Return the places of the cells that hold something."""
    return [place for place, cell in enumerate(cells) if cell.kind]


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that some cells show beyond doubt."""
    return {cell.decimal_mark for cell in cells} - {""}


def number_cell(value: float) -> Cell:
    """Make the cell for a number that a workbook stores as such."""
    if not math.isfinite(value):
        return Cell(Kind.ERROR, str(value))
    return Cell(Kind.NUMBER, f"{value:.15g}", value)


def clock_cell(seconds: float) -> Cell:
    """Make the cell for a time of day or a duration."""
    seconds = round(seconds, 3)
    minutes, rest = divmod(round(seconds), 60)
    text = f"{minutes // 60}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")
    return Cell(Kind.CLOCK, text, seconds)


def date_cell(moment: date, shows_hour: bool = False) -> Cell:
    """Make the cell for a date. Midnight is how workbooks store a date without an hour."""
    text = moment.isoformat(" ", "seconds") if isinstance(moment, datetime) else moment.isoformat()
    return Cell(Kind.DATE, text.removesuffix(" 00:00:00"), shows_hour=shows_hour)


def text_cell(text: str) -> Cell:
    """Make the cell for something typed."""
    if text.isascii() and text.isdigit() and len(text) < 16:
        return Cell(Kind.NUMBER, text, float(text))
    if len(text) > _LONGEST_VALUE:
        return Cell(Kind.TEXT if text.strip() else Kind.BLANK, text)
    plain = text
    if not text.isascii():
        if _RAISED_DIGIT.search(text):  # a footnote's mark, which NFKC would join to the number
            return Cell(Kind.TEXT, text)
        plain = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", text))
        plain = re.sub(r"\d", lambda digit: str(int(digit[0])), plain).replace("−", "-")
    plain = plain.strip()
    if not plain:
        return BLANK
    if cell := _number(plain.removeprefix("'")) or _duration(plain):
        return cell._replace(text=text)
    if _NONE.fullmatch(words.fold(plain)):
        return Cell(Kind.NONE, text)
    if _ERROR.fullmatch(plain):
        return Cell(Kind.ERROR, text)
    if looks_like_date(plain):
        return Cell(Kind.DATE, text, parts=_parts(plain))
    parts = _parts(plain)
    return Cell(Kind.LIST if parts else Kind.TEXT, text, parts=parts)


def _number(text: str) -> Cell | None:
    if found := _EITHER.fullmatch(text):
        return Cell(Kind.NUMBER, text, float(text.replace(",", ".")), doubtful_mark=found[1])
    if _PLAIN.fullmatch(text):
        mark = "," if "," in text else "." if "." in text else ""
        return Cell(Kind.NUMBER, text, float(text.replace(",", ".")), decimal_mark=mark)
    if found := _GROUPED.fullmatch(text):
        mark = found[2] or {",": ".", ".": ","}.get(found[1], "")
        value = float(text.replace(found[1], "").replace(",", "."))
        return Cell(Kind.NUMBER, text, value, decimal_mark=mark)
    return None


def _duration(text: str) -> Cell | None:
    if not text[0].isdigit():
        return None
    if found := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (
            float((x or "0").replace(",", ".")) for x in found.groups()
        )
        total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
        return Cell(Kind.CLOCK, text, total, "" if found[4] else "h:mm")
    if re.fullmatch(r"\d+ ?h ?[0-5]\d", text):
        text += "min"
    if len(text) > 40 or _WITH_UNIT.sub("", text):
        return None
    amounts = []
    for digits, word in _WITH_UNIT.findall(text):
        amount, unit = _number(digits), "hour" if word == "時間" else words.unit_named(word)
        if amount is None or not (unit or words.meaning_of(word) == "quantity"):
            return None
        amounts.append(amount._replace(unit=unit))
    if len(amounts) == 1:
        return amounts[0]
    if not all(amount.unit for amount in amounts):
        return None
    total = sum(amount.value * SECONDS_PER_UNIT[amount.unit] for amount in amounts)
    return Cell(Kind.CLOCK, text, total, days=sum(a.value for a in amounts if a.unit == "day"))


def _parts(text: str) -> tuple[Cell, ...]:
    """Split ``8; 13`` or ``8 / -``. A fraction such as ``1/2`` is left alone as ambiguous."""
    text = text.strip("[]()")
    if not re.search(r"\d", text) or re.fullmatch(r"(\d+ )?(1/[2348]|2/3|3/4)", text):
        return ()
    for separator in (r"[;|\n]", "/", r",\s+", r",(?=.*,)|(?<=,\d),|,(?=\d+$)"):
        pieces = [piece.strip() for piece in re.split(separator, text)]
        if len(pieces) > 1:
            parts = tuple(
                Cell(Kind.NONE, piece)
                if _NONE.fullmatch(piece.lower())
                else (piece and (_number(piece) or _duration(piece))) or BLANK
                for piece in pieces
            )
            return () if any(part.kind is Kind.BLANK for part in parts) else parts
    return ()
