"""Writing CSV that every reader takes for the same cells."""

import csv
import io
from collections.abc import Iterable
from typing import Any


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Return rows as CSV, with a line feed after each."""
    text = io.StringIO()
    usual = csv.writer(text, lineterminator="\n")
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in map(list, rows):
        # Left bare, a carriage return would end the row, and readers may skip a leading space.
        needs_quotes = any(isinstance(c, str) and ("\r" in c or c.startswith(" ")) for c in row)
        (quoting if needs_quotes else usual).writerow(row)
    return text.getvalue()


def no_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run.

    Such text gets one even if it has some already, so that no two names become the same.
    """
    is_formula = text.lstrip("'").lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula else text
