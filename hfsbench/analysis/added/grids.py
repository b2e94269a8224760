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
_MARKS = re.compile(r"[*†‡§¶⁰¹²³⁴-⁹ᵃ-ᶻ]+|(?<=\d)\^\w$")  # of footnotes, and Markdown's bold
_SPREAD = re.compile(r"\s*(?:(?:±|\+/?-)\s*[\d.,]+|[(\[][\d.,\s%]+[)\]])$")
_COMMANDS = {r"\pm": "±", r"\times": "×", r"\max": "max", r"\_": "_", r"\%": "%", "~": " "}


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
        if cell.kind is not Kind.NUMBER or not cell.text.isascii():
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
        sheets = [read_delimited(_from_latex(text), "&") if is_latex else read_delimited(text)]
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
    text = re.sub(r"(?<!\\)%.*", "", text)
    for command, plain in _COMMANDS.items():
        text = text.replace(command, plain)
    lines = [line if "&" in line else "" for line in text.splitlines()]
    text = re.sub(
        r"\\multicolumn\{(\d\d?)\}\{[^{}]*\}([^&\n]*)",
        lambda found: found[2] + "&" * (int(found[1]) - 1),
        "\n".join(lines),
    )
    unprinted = r"\\multirow\{\d+\}\{[^{}]*\}|\\c(?:midrule|line)(?:\(\w*\))?\{[^{}]*\}"
    return re.sub(rf"{unprinted}|\\\\(?:\[\w*\])?|\\[a-zA-Z]+|[{{}}$]", "", text)
