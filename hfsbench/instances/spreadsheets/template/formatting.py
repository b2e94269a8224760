"""Putting rows on a sheet of a template workbook, so that they read back and print well."""

from collections.abc import Sequence
from datetime import date, datetime
from datetime import time as time_of_day
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font

from hfsbench.instances.spreadsheets.template.layout import WINDOW_SHEETS
from hfsbench.shop.fields import JOB_FIELDS
from hfsbench.shop.limits import check_limit
from hfsbench.tables.grid import MAX_ROWS, letters
from hfsbench.tables.xlsx_text import literal_cell

_MOST_COLUMNS_ON_A_PAGE = 20
_NUMBER_FORMATS = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm", time_of_day: "hh:mm"}
_DATED = [name for name, field in JOB_FIELDS.items() if field.is_time]
_BOLD = Font("Calibri", size=11, bold=True)
_RIGHT, _LEFT = Alignment("right"), Alignment("left", indent=1)


def add_sheet(book: Any, title: str, rows: Sequence[Sequence[Any]], heading_rows: int = 1) -> None:
    """Add a sheet to a write-only workbook."""
    check_limit(len(rows), MAX_ROWS, f"rows on sheet '{title}'")
    sheet = book.create_sheet(title)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = max(map(len, rows)) <= _MOST_COLUMNS_ON_A_PAGE
    sheet.freeze_panes = f"B{heading_rows + 1}"
    numeric = set()
    for column in range(max(map(len, rows))):
        longest = max(len(str(row[column] or "")) for row in rows[:50] if column < len(row))
        takes_dates = title in WINDOW_SHEETS or (title == "Jobs" and rows[0][column] in _DATED)
        least = 18 if takes_dates else 12  # or a date that is typed there shows as ###
        most = 32 if (title, column) == ("Shop", 1) else 130  # a note runs on into the next column
        sheet.column_dimensions[letters(column)].width = min(max(longest + 3, least), most)
        values = [row[column] for row in rows[heading_rows:50] if column < len(row)]
        if column and not any(isinstance(value, str) for value in values):
            numeric.add(column)
    for number, row in enumerate(rows):
        cells = [_cell(sheet, value) for value in row]
        for column, value in enumerate(row):
            if isinstance(value, str) and column:
                is_heading = number == heading_rows - 1
                cells[column].alignment = _RIGHT if is_heading and column in numeric else _LEFT
            if number < heading_rows:
                cells[column].font = _BOLD
        sheet.append(cells)


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        return literal_cell(sheet, value)
    if type(value) in _NUMBER_FORMATS:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = _NUMBER_FORMATS[type(value)]
        return cell
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl would drop the seventeenth digit
        cell.data_type = "n"
        return cell
    return value
