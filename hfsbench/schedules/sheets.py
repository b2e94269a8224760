"""Writing tables into a workbook, so that names stay text and each sheet prints one page wide."""

import io
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import partial
from itertools import accumulate
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from hfsbench.tables.xlsx_text import literal_cell

Row = dict[str, Any]
_font = partial(Font, name="Calibri", size=11)  # as in the cells that have none of their own
LATE, PAST = _font(bold=True, color="9B1C1C"), _font(color="707070")
_BOLD, _TITLE = _font(bold=True), _font(bold=True, size=16)
_SHADE, _RULE = PatternFill("solid", fgColor="E8E8E8"), Border(bottom=Side("thin", "BBBBBB"))
_TEXT = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
_VALUE = Alignment(horizontal="right", vertical="top", wrap_text=True)
_NOT_IN_NAMES = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff\\/?*\[\]:]")
_LEGIBLE = 220  # characters across a page, at about 6 points
_LINE, _TALLEST = 15, 400  # points


class Book:
    """A workbook that is written sheet by sheet.

    Parameters
    ----------
    date_format
        How dates are shown; by default in full, with seconds where there are any.
    """

    def __init__(self, date_format: str = "") -> None:
        self._book, self._date_format = Workbook(write_only=True), date_format
        self._book.properties.creator = "hfsbench"

    def add(
        self,
        name: str,
        rows: Sequence[Row],
        *,
        first: Sequence[str] = (),
        titles: Sequence[str] = (),
        widest: int = 80,
        font_of: Callable[[Row, str], Font | None] = lambda row, heading: None,
    ) -> None:
        """Add a table below its titles, leaving out the columns that are empty throughout.

        Longer text than ``widest`` is wrapped. Columns that would make the print too small to read
        are on the sheet, but are not printed.
        """
        sheet = self._book.create_sheet(self._free_name(name))
        headings = dict.fromkeys([*first, *(heading for row in rows for heading in row)])
        filled = [each for each in headings if any(row.get(each) is not None for row in rows)]
        widths = [min(self._width(heading, rows), widest) for heading in filled]
        for number, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        head, last = len(titles) + 1, len(titles) + 1 + len(rows)
        sheet.freeze_panes = f"A{head + 1}"
        if filled and not titles:
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(filled))}{last}"
        if titles and sum(widths) > _LEGIBLE:
            printed = sum(total <= _LEGIBLE for total in accumulate(widths))
            sheet.print_area = f"A1:{get_column_letter(printed)}{last}"
        _set_up_pages(sheet, head)

        # Not every program fits a row's height to its wrapped text.
        sized = [{each: each for each in filled}, *(rows if titles else ())]
        for number, row in enumerate(sized, head):
            sheet.row_dimensions[number].height = _height(map(row.get, filled), widths)
        if titles:
            sheet.row_dimensions[1].height = 24
        for number, title in enumerate(titles):
            sheet.append([self._cell(sheet, title, None if number else _TITLE)])

        alignments = [
            _TEXT if any(isinstance(row.get(heading), str) for row in rows) else _VALUE
            for heading in filled
        ]
        cells = [self._cell(sheet, heading, _BOLD) for heading in filled]
        for cell in cells:
            cell.fill = _SHADE
        sheet.append(_ruled(cells, alignments))
        for row in rows:
            cells = [self._cell(sheet, row.get(each), font_of(row, each)) for each in filled]
            # Styles are slow, and long tables have no titles.
            sheet.append(_ruled(cells, alignments) if titles else cells)

    def content(self) -> bytes:
        """Return the .xlsx file."""
        content = io.BytesIO()
        self._book.save(content)
        return content.getvalue()

    def _free_name(self, wanted: str) -> str:
        """A sheet's name has 31 characters at most, lacks some signs, and ignores case."""
        taken = {"history", *(name.lower() for name in self._book.sheetnames)}
        name = stem = _NOT_IN_NAMES.sub(" ", wanted)[:31].strip("' ") or "Sheet"
        count = 1
        while name.lower() in taken:
            count += 1
            name = f"{stem[:23]} ({count})"
        return name

    def _width(self, heading: str, rows: Sequence[Row]) -> int:
        values = (row.get(heading) for row in rows)
        date = len(self._date_format or "yyyy-mm-dd hh:mm:ss")
        longest = max(
            date if isinstance(v, datetime) else len(str(v)) for v in values if v is not None
        )
        return max(longest, *map(len, heading.split() or [""])) + 3

    def _cell(self, sheet: Any, value: Any, font: Font | None) -> Any:
        if isinstance(value, str):
            cell = literal_cell(sheet, value)
            cell.number_format = "@" if len(value) < 256 else "General"  # text when edited, too
        else:
            cell = WriteOnlyCell(sheet, value)
        if isinstance(value, datetime):
            in_full = "yyyy-mm-dd hh:mm:ss" if value.second else "yyyy-mm-dd hh:mm"
            cell.number_format = self._date_format or in_full
        if font:
            cell.font = font
        return cell


def _height(values: Iterable[Any], widths: list[int]) -> int:
    """Return the points that a row needs."""
    pairs = zip(values, widths, strict=True)
    lines = [len(textwrap.wrap(text, width - 2)) for text, width in pairs if isinstance(text, str)]
    return min(_LINE * max([1, *lines]) + 2, _TALLEST)


def _ruled(cells: list[Any], alignments: list[Alignment]) -> list[Any]:
    for cell, alignment in zip(cells, alignments, strict=True):
        cell.alignment, cell.border = alignment, _RULE
    return cells


def _set_up_pages(sheet: Any, heading_rows: int) -> None:
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", 9  # A4
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
    margins = sheet.page_margins
    margins.left = margins.right = margins.top = 0.5
    margins.bottom, margins.footer = 0.7, 0.3
    sheet.print_title_rows = f"1:{heading_rows}"
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&A", "Page &P"
