"""The cells of a file as grids, each cell with its place in the file."""

import re
from pathlib import Path
from typing import NamedTuple

from hfsbench.errors import InputError
from hfsbench.shop.limits import check_limit
from hfsbench.tables.cells import Cell, Kind, text_cell
from hfsbench.tables.delimited import read_delimited
from hfsbench.tables.encoding import decode
from hfsbench.tables.files import read_content
from hfsbench.tables.grid import Sheet, name_in
from hfsbench.tables.workbook import is_workbook, read_workbook

MOST_CELLS = 2_000_000
_MARKS = re.compile(r"[*†‡§¶⁰¹²³⁴-⁹ᵃ-ᶻ]+|\^[\w*, ]*$")  # of footnotes, and Markdown's bold
_SPREAD = re.compile(r"\s*(?:(?:±|\+/?-)\s*[\d.,]+|[(\[][\d.,\s%]+[)\]])$")
_COMMANDS = {
    r"\pm": "±",
    r"\times": "×",
    r"\max": "max",
    r"\textsuperscript": "^",
    r"\tabularnewline": r"\\",
    r"\_": "_",
    r"\%": "%",
    r"\&": "&",
    "~": " ",
}
_ARGUMENT = r"\{(?:[^{}\n]|\{[^{}\n]*\})*\}"
_UNPRINTED = re.compile(  # commands, with those of their arguments that are no part of a value
    r"\\(?:\w*cite\w*|\w*color|\w?phantom|[hv]space|tnote|footnote|label|cmidrule|cline)"
    rf"\*?(?:\[[^\]\n]*\])*(?:\(\w*\))?{_ARGUMENT}"
    rf"|\\multirow(?:\[\w\])?{_ARGUMENT}(?:\*|{_ARGUMENT})"
    r"|\\(?:footnotemark|addlinespace|\w+rule)\[[^\]\n]*\]"
)


class LocatedCell(NamedTuple):
    """A cell, and where it stands."""

    content: Cell
    sheet: Sheet
    row: int
    column: int

    @property
    def kind(self) -> Kind:
        """What it holds. A blank is false."""
        return self.content.kind

    @property
    def text(self) -> str:
        """The text on one line, without the marks of footnotes."""
        return " ".join(name_in(self.content).split()).strip("*†‡ ")

    @property
    def place(self) -> str:
        """The cell's name for the user."""
        place = self.sheet.place(self.row, self.column)
        return place[0].lower() + place[1:]

    @property
    def number(self) -> Cell | None:
        """The number in a cell such as ``88*`` or ``88.2 ± 1.3``."""
        cell = self.content
        if cell.kind is not Kind.NUMBER or cell.unit or not cell.text.isascii():
            cell = text_cell(_SPREAD.sub("", _MARKS.sub("", cell.text[:100]).strip()))
        return cell if cell.kind is Kind.NUMBER else None


Grid = list[list[LocatedCell]]


def read_grids(path: Path) -> list[Grid]:
    """Read each visible sheet of a workbook, or a text: CSV, Markdown or a LaTeX tabular."""
    content = read_content(path)
    if is_workbook(content):
        sheets = [sheet for sheet in read_workbook(content) if not sheet.hidden]
    else:
        text = decode(content)[0]
        is_latex = re.search(r"&.*\\\\", text)
        sheets = [read_delimited(_from_latex(text), "\t") if is_latex else read_delimited(text)]
    grids = []
    for sheet in sheets:
        if sheet.too_long:
            raise InputError("It has too many rows. Give the mean of each instance's runs.")
        width = max(map(len, sheet.rows.values()), default=0)
        check_limit(width * len(sheet.rows), MOST_CELLS, "cells")
        grid = [
            [LocatedCell(sheet.at(r, c), sheet, r, c) for c in range(width)] for r in sheet.rows
        ]
        if grid:
            grids.append(grid)
    return grids


def _from_latex(text: str) -> str:
    """Return what a tabular prints, with tabs between its cells and each row on its first line."""
    text = re.sub(r"(?<!\\)%.*", "", text).replace("\t", " ")
    text = re.sub(r"(?<!\\)&", "\t", text)
    for command, plain in _COMMANDS.items():
        text = text.replace(command, plain)
    text = re.sub(
        rf"\\multicolumn\{{(\d\d?)\}}{_ARGUMENT}([^\t\n]*)",
        lambda found: found[2] + "\t" * (int(found[1]) - 1),
        "\n".join(_whole_rows(text.splitlines())),
    )
    # An unknown command leaves a space, so that its argument never adds digits to a number.
    text = re.sub(r"\\\\(?:\[[^\]]*\])?|\\[a-zA-Z]+|\\[,;: ]", " ", _UNPRINTED.sub("", text))
    return re.sub("[{}$]", "", text)


def _whole_rows(lines: list[str]) -> list[str]:
    """Join the lines of each row, and blank all other lines."""
    rows, first = [""] * len(lines), None
    for at, line in enumerate(lines):
        if first is None or line.lstrip().startswith(r"\end"):
            first = at if "\t" in line else None
        if first is not None:
            rows[first] += f" {line}"
        if r"\\" in line:
            first = None
    return rows
