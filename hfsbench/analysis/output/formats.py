"""A table as a reader sees it, and as CSV and Markdown. Users' names stay text in each."""

import re

from hfsbench.analysis.document import Cell, ReportTable
from hfsbench.analysis.words import digits
from hfsbench.tables.writing import csv_text, no_formula


def cells(table: ReportTable) -> list[list[str]]:
    """Write every cell as a reader sees it. A column of whole numbers gets no decimals."""
    columns = []
    for at, column in enumerate(zip(*table.rows, strict=True)):
        whole = all(value.is_integer() for value in column if isinstance(value, float))
        write = table.columns[at].write or ("{:.0f}".format if whole else digits)
        columns.append(
            [
                "–" if v is None else write(v) if isinstance(v, float) else one_line(v)
                for v in column
            ]
        )
    return [list(row) for row in zip(*columns, strict=True)]


def text_columns(table: ReportTable) -> list[bool]:
    """Tell which columns hold text, and so align to the left."""
    return [any(isinstance(row[at], str) for row in table.rows) for at in range(len(table.header))]


def as_csv(table: ReportTable) -> str:
    """Write unrounded values. Text that a spreadsheet would run starts with an apostrophe."""

    def safe(value: Cell) -> Cell:
        return no_formula(value) if isinstance(value, str) else value

    return csv_text(map(safe, row) for row in (table.full_header, *table.rows))


def as_markdown(table: ReportTable) -> str:
    """Write a pipe table under its title."""

    def escape(text: str) -> str:
        return re.sub(r"[\\`*\[\]<>|$~&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", one_line(text))

    rule = [":--" if is_text else "--:" for is_text in text_columns(table)]
    body = [
        [f"**{escape(c)}**" if (r, at) in table.best else escape(c) for at, c in enumerate(row)]
        for r, row in enumerate(cells(table))
    ]
    lines = [f"| {' | '.join(row)} |" for row in (map(escape, table.full_header), rule, *body)]
    return "\n".join([f"**{escape(table.title)}.** {escape(table.note)}".strip(), "", *lines, ""])


def one_line(value: object) -> str:
    """Write a value with a space for each character that cannot be printed."""
    text = str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
