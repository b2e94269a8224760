"""Text files as sheets, whatever separates their cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, takewhile

from hfsbench.errors import InputError
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.tables import words
from hfsbench.tables.cells import Cell, Kind, text_cell
from hfsbench.tables.grid import MAX_ROWS, Sheet

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": "  ", "space": " "}
_SAMPLE = 200_000  # characters
_RULE = re.compile(r"(?=.*(---|===))[-=+|:_\s]+")
_TORN = re.compile(r"[\t;|]\d|\d[\t;|,]\S|\d\s{1,40}\d|\S {2,40}\d")
_MOST_TITLES = 20
_LONGEST_LINE = 5_000_000
_LINE = re.compile(rf"(?!\Z)[^\r\n]{{0,{_LONGEST_LINE + 1}}}(?:\r\r?\n|\r|\n)?")


def read_delimited(text: str, separator: str | None = None) -> Sheet:
    """Split a text into cells."""
    text = text.rstrip("\x1a\0")
    if text.startswith("%PDF") or 20 * text.count("\0", 0, 2000) > len(text[:2000]):
        raise InputError("This is neither text nor an .xlsx, .xls or .ods workbook.")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise InputError(
            "This is a web page or XML. Open it in a spreadsheet and save it as .xlsx."
        )
    check_limit(max(text.count("\n"), text.count("\r")), MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text):
        text, separator = text[declared.end() :], separator or declared[1]
    separator = SEPARATORS.get(separator or "", separator) or _sniff(text[:_SAMPLE])
    if len(separator) != 1 and separator != "  ":
        raise InputError(
            f"instance.separator must be one character or one of {', '.join(SEPARATORS)}."
        )
    if separator[0] != " ":
        check_limit(text.count(separator), MAX_NUMBERS, "cells")
    sheet, cell = Sheet(separator=separator), lru_cache(maxsize=100_000)(text_cell)
    for row, fields in enumerate(_split(text, separator, strict=True)):
        if fields and not (fields[0].lstrip()[:1] in "-=+|:" and _is_rule(fields)):
            sheet.add(row, list(map(cell, fields)))
            sheet.widths[row] = len(fields)
            if sheet.too_long:
                raise InputError(sheet.too_long)
    if separator == " ":
        _mend_titles(sheet)
    return sheet


def _mend_titles(sheet: Sheet) -> None:
    """Join the words of a comment or of "Processing times (h)", lest they pass for headings."""
    top = list(islice(sheet.rows.items(), _MOST_TITLES))
    body = next((cells for _, cells in top if cells[0].text != "#" and cells[-1].is_value), None)
    if body is None:
        return
    has_labels = not body[0].is_number or body[0].value in (0, 1)
    for row, cells in takewhile(lambda each: each[1] is not body, top):
        line = " ".join(cell.text for cell in cells)
        is_comment = cells[0].text == "#" and not (has_labels and len(cells) == len(body))
        is_caption = words.is_about(line, "time", beside=("everything", *words.TIME_UNITS))
        is_heading = len(cells) == len(body) + 1 and all(cell.is_text for cell in cells)
        if is_comment and is_heading and not is_caption:  # as NumPy writes headings
            sheet.rows[row] = cells[1:]
        elif is_comment or is_caption:
            sheet.rows[row] = [Cell(Kind.TEXT, line)]
        sheet.widths[row] = len(sheet.rows[row])


def _is_rule(fields: list[str]) -> bool:
    """Tell a ruled line from a row of dashes, which has a job's name or short dashes."""
    return all(not f.strip() or _RULE.fullmatch(f[:300]) for f in fields)


def _lines(text: str) -> Iterator[str]:
    for found in _LINE.finditer(text):
        if found.end() - found.start() > _LONGEST_LINE:
            raise InputError(f"A line is past the limit of {_LONGEST_LINE:,} characters.")
        yield found[0]


def _split(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    if separator == "  ":
        yield from (re.split(r"\s{2,}|\t", line.strip()) for line in _lines(text))
        return
    lines = _lines(text)
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=True)
    first = 1
    try:
        for fields in reader:
            if ended and strict:  # only an open quote makes the reader look past the last line
                raise InputError(f"A quote on line {first} is never closed. Is the file cut short?")
            first = reader.line_num + 1
            yield fields
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        if strict:
            raise InputError(f"Line {first} cannot be split into cells: {error}.") from None


def _sniff(sample: str) -> str:
    """Choose the separator that gives the most rows of one width with clean numbers."""
    sample = "".join(io.StringIO(sample, newline="").readlines()[:80])
    scores: dict[str, float] = {}
    clean = False
    for separator in SEPARATORS.values():
        # Names have spaces, so those count only if nothing else yields clean values.
        if separator not in sample or (clean and separator[0] == " "):
            continue
        rows = [row for row in _split(sample, separator) if len(row) > 1]
        widths = Counter(map(len, rows))
        usual = max(widths, key=widths.__getitem__, default=0)
        merits = [_merit(row) for row in rows]
        scores[separator] = sum(
            m * (1 if len(row) == usual else 0.6) for m, row in zip(merits, rows, strict=True)
        )
        clean |= 3 * merits.count(1) >= sum(map(bool, sample.splitlines()))
    return max(scores, key=scores.__getitem__, default=",")


def _merit(fields: list[str]) -> float:
    """Rate a row from 0 to 1. A wrong separator leaves the right one between numbers."""
    cells = [text_cell(field) for field in fields[:40]]
    torn = any(cell.kind is Kind.TEXT and _TORN.search(cell.text) for cell in cells)
    return (1 if any(cell.kind >= Kind.NONE for cell in cells) else 0.7) * (0.65 if torn else 1)
