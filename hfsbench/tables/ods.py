"""Reading .ods cells. How often a row or cell repeats is checked before it is repeated."""

import re
from datetime import datetime
from functools import lru_cache

from hfsbench.shop.limits import check_limit
from hfsbench.tables.archive import Archive, Attributes, damaged
from hfsbench.tables.cells import (
    BLANK,
    UNCALCULATED,
    Cell,
    Kind,
    clock_cell,
    date_cell,
    number_cell,
    text_cell,
)
from hfsbench.tables.grid import MAX_COLUMNS, MAX_SHEETS, Sheet

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_REPEATED = 1_000_000


def read_ods(archive: Archive) -> list[Sheet]:
    """Read every sheet."""
    reader = _Cells()
    archive.parse("content.xml", reader.start, reader.end, reader.text)
    return reader.sheets


class _Cells:
    """Collects cells from the parser's calls."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._typed = lru_cache(maxsize=100_000)(text_cell)
        self._number = lru_cache(maxsize=100_000)(number_cell)
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._row = self._column = self._repeated = self._in_comment = 0
        self._cells: list[Cell] = []
        self._of_row: Attributes = {}
        self._of_cell: Attributes = {}
        self._pieces: list[str] = []
        self._in_text = self._has_text = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in _CELLS:
            self._of_cell, self._pieces, self._has_text = attributes, [], False
        elif tag == "office:annotation":
            self._in_comment += 1
        elif tag == "text:p":
            self._in_text = self._has_text = True
            if self._pieces:
                self.text("\n")
        elif tag == "table:table-row":
            self._of_row, self._cells, self._column = attributes, [], 0
        elif tag == "text:s":
            self.text(" " * min(int(attributes.get("text:c", 1)), 100))
        elif tag in ("text:tab", "text:line-break"):
            self.text("\t" if tag == "text:tab" else "\n")
        elif tag == "table:table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.sheets.append(Sheet(attributes.get("table:name", "?"), hidden))
            check_limit(len(self.sheets), MAX_SHEETS, "sheets")
            self._row = 0
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false" and tag == "style:table-properties":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_text and not self._in_comment:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        if tag == "text:p":
            self._in_text = False
        elif tag == "office:annotation":
            self._in_comment -= 1
        elif tag in _CELLS:
            self._add_cell()
        elif tag == "table:table-row":
            self._add_row(self.sheets[-1])

    def _add_cell(self) -> None:
        count, cell = _count(self._of_cell, "table:number-columns-repeated"), self._cell()
        if cell is not BLANK:
            check_limit(self._column + count, MAX_COLUMNS, "columns")
            self._repeat((self._column - len(self._cells) + count) // 20)  # short runs are usual
            self._cells += [BLANK] * (self._column - len(self._cells)) + [cell] * count
            height, width = (
                _count(self._of_cell, f"table:number-{way}-spanned") for way in ("rows", "columns")
            )
            if height * width > 1:
                corner = (self._row + height - 1, self._column + width - 1)
                self.sheets[-1].merged.append((self._row, self._column, *corner))
        self._column += count

    def _add_row(self, sheet: Sheet) -> None:
        count = _count(self._of_row, "table:number-rows-repeated")
        if self._cells and not sheet.too_long:
            self._repeat((count - 1) * len(self._cells))
            for row in range(self._row, self._row + count):
                sheet.add(row, self._cells)
                if self._of_row.get("table:visibility", "visible") != "visible":
                    sheet.hidden_rows.add(row)
        self._row += count

    def _repeat(self, cells: int) -> None:
        self._repeated += cells
        check_limit(self._repeated, _MOST_REPEATED, "repeated cells")

    def _cell(self) -> Cell:
        get, text = self._of_cell.get, "".join(self._pieces)
        kind = get("office:value-type")
        if get("calcext:value-type") == "error":
            return Cell(Kind.ERROR, text)
        if kind in ("float", "currency"):
            cell, seen = self._number(float(self._of_cell["office:value"])), self._typed(text)
            if seen.kind is Kind.NUMBER and (seen.unit or re.fullmatch(r"0\d+", text)):
                return cell._replace(unit=seen.unit, text=text)
            return seen if seen.kind is Kind.ERROR else cell
        if kind == "date":
            moment = datetime.fromisoformat(self._of_cell["office:date-value"])
            return date_cell(moment.replace(tzinfo=None), shows_hour=":" in text)
        if kind == "time" and (found := _DURATION.fullmatch(get("office:time-value", ""))):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
            total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
            return clock_cell(-total if found[1] else total)
        if kind is None and get("table:formula") and not self._has_text:
            return UNCALCULATED
        return self._typed(get("office:string-value") or text)


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 1:
        raise damaged(f"{name} is {count}")
    return count
