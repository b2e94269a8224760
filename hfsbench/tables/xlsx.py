"""Reading .xlsx cells.

The XML is streamed here because the libraries return a formula that was never calculated as an
empty cell, which would silently skip a stage, or allocate every cell that a sheet claims to have.
"""

import posixpath
import re
from functools import cache, lru_cache

from hfsbench.shop.limits import check_limit
from hfsbench.tables.archive import Archive, Attributes, damaged, local
from hfsbench.tables.cells import BLANK, Cell, Kind, text_cell
from hfsbench.tables.grid import MAX_COLUMNS, Sheet, TooLong, column_of
from hfsbench.tables.number_formats import BUILT_IN, formatted_cell

MAX_SHEETS = 10_100  # a template has one for each setup table
UNCALCULATED = Cell(Kind.ERROR, "a formula without a saved value")
_TRUE = ("1", "true")


def read_xlsx(archive: Archive) -> list[Sheet]:
    """Read every worksheet."""
    book = _tags(archive, "xl/workbook.xml", "sheet", "workbookPr")
    links = _tags(archive, "xl/_rels/workbook.xml.rels", "Relationship")["Relationship"]
    parts = {
        link.get("Id"): (
            posixpath.basename(link.get("Type", "")),
            posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/"),
        )
        for link in links
    }
    by_type = dict(parts.values())
    from_1904 = any(each.get("date1904") in _TRUE for each in book["workbookPr"])
    strings = _strings(archive, by_type.get("sharedStrings", "xl/sharedStrings.xml"))
    reader = _Cells(strings, _formats(archive, by_type.get("styles", "xl/styles.xml")), from_1904)
    check_limit(len(book["sheet"]), MAX_SHEETS, "sheets")
    sheets = []
    for entry in book["sheet"]:
        if entry.get("id") not in parts:
            raise damaged("a sheet is missing")
        kind, part = parts[entry.get("id")]
        if kind == "worksheet":
            sheet = Sheet(entry.get("name", "?"), entry.get("state", "visible") != "visible")
            reader.read(archive, part, sheet)
            sheets.append(sheet)
    return sheets


def _tags(archive: Archive, part: str, *wanted: str) -> dict[str, list[Attributes]]:
    found: dict[str, list[Attributes]] = {tag: [] for tag in wanted}

    def start(tag: str, attributes: Attributes) -> None:
        if local(tag) in found:
            found[local(tag)].append({local(key): value for key, value in attributes.items()})

    archive.parse(part, start)
    return found


def _formats(archive: Archive, part: str) -> list[str]:
    """Return the number format of each cell style."""
    codes, styles, section = dict(BUILT_IN), [], ""

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal section
        tag = local(tag)
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(int(attributes.get("numFmtId", 0)))

    if part in archive:
        archive.parse(part, start)
    return [codes.get(style, "") for style in styles]


def _strings(archive: Archive, part: str) -> list[str]:
    strings: list[str] = []
    pieces: list[str] = []
    kept: list[str] = []

    def end(tag: str) -> None:
        tag = local(tag)
        if tag == "t":
            kept.append("".join(pieces))
        elif tag == "rPh":  # how Japanese text is pronounced
            del kept[-1:]
        elif tag == "si":
            strings.append("".join(kept))
            kept.clear()

    if part in archive:
        archive.parse(part, lambda *_: pieces.clear(), end, pieces.append)
    return strings


def _typed(text: str) -> Cell:
    if "_x" in text:
        text = re.sub(
            r"_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_", lambda code: chr(int(code[1], 16)), text
        )
    return text_cell(text)


class _Cells:
    """Collects the cells of worksheets from the parser's calls."""

    def __init__(self, strings: list[str], formats: list[str], from_1904: bool) -> None:
        self._strings, self._formats, self._from_1904 = strings, formats, from_1904
        self._cell = lru_cache(maxsize=100_000)(self._make_cell)
        self._local, self._column_of = cache(local), cache(column_of)
        self._pieces: list[str] = []

    def read(self, archive: Archive, part: str, sheet: Sheet) -> None:
        self._sheet, self._row, self._column = sheet, -1, -1
        self._cells: list[Cell] = []
        self._attributes: Attributes = {}
        self._value: str | None = None
        self._formula = False
        try:
            archive.parse(part, self._start, self._end, self._pieces.append)
        except TooLong as error:
            sheet.rows, sheet.too_long = {}, str(error)

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = self._local(tag)
        self._pieces.clear()
        if tag == "c":
            self._attributes, self._value, self._formula = attributes, None, False
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._cells, self._column = [], -1
            if self._row < 0 or self._row in self._sheet.rows:
                raise damaged(f"row {self._row + 1}")
            if attributes.get("hidden") in _TRUE:
                self._sheet.hidden_rows.add(self._row)
        elif tag == "f":
            self._formula = True
        elif tag == "mergeCell":
            corners = re.fullmatch(r"([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)", attributes["ref"])
            if corners:
                left, right = column_of(corners[1]), column_of(corners[3])
                self._sheet.merged.append((int(corners[2]) - 1, left, int(corners[4]) - 1, right))

    def _end(self, tag: str) -> None:
        tag = self._local(tag)
        if tag == "v":
            self._value = "".join(self._pieces)
        elif tag == "c":
            self._add_cell()
        elif tag == "t":
            self._value = (self._value or "") + "".join(self._pieces)
        elif tag == "row":
            self._sheet.add(self._row, self._cells)
            self._cells = []

    def _add_cell(self) -> None:
        get = self._attributes.get
        place, kind = get("r"), get("t", "n")
        self._column = (
            self._column_of(place.rstrip("0123456789")[:5]) if place else self._column + 1
        )
        if self._value:
            cell = self._cell(kind, get("s", "0"), self._value)
        elif self._formula and not (kind == "str" and self._value == ""):
            cell = UNCALCULATED
        else:
            return
        if (gap := self._column - len(self._cells)) != 0:
            check_limit(self._column + 1, MAX_COLUMNS, "columns")
            if gap < 0:
                raise damaged(f"cell {place} is out of order")
            self._cells += [BLANK] * gap
        self._cells.append(cell)

    def _make_cell(self, kind: str, style: str, value: str) -> Cell:
        if kind == "n":
            code = self._formats[int(style)] if int(style) < len(self._formats) else ""
            return formatted_cell(float(value), code, self._from_1904)
        if kind == "b":
            return Cell(Kind.TEXT, "TRUE" if value in _TRUE else "FALSE")
        if kind == "e":
            return Cell(Kind.ERROR, value)
        if kind == "d":
            return text_cell(value.removesuffix("T00:00:00"))
        return _typed(self._strings[int(value)] if kind == "s" else value)
