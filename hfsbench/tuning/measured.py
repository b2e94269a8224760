"""The analysis of responses that were measured elsewhere."""

import re
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.shell import user_path
from hfsbench.tables.cells import Kind, decimal_marks, filled
from hfsbench.tables.delimited import read_delimited
from hfsbench.tables.encoding import decode
from hfsbench.tables.files import errors_naming, read_content
from hfsbench.tables.grid import Sheet
from hfsbench.tables.workbook import is_workbook, read_workbook
from hfsbench.tuning.arrays import OrthogonalArray, are_orthogonal
from hfsbench.tuning.effects import Design, Effects, analyse
from hfsbench.tuning.factors import choices_factor
from hfsbench.tuning.plan import Study
from hfsbench.tuning.settings import Taguchi
from hfsbench.tuning.taguchi import make_designs

_RESPONSE = re.compile(r"(response|result|fitness|replicate|rep|y)[ _-]*\d*", re.IGNORECASE)
_NUMBERING = re.compile(r"#|(run|row|trial|exp|experiment|no|number)\.?( no\.?)?", re.IGNORECASE)


def analyse_measured(study: Study) -> Effects:
    """Analyse ``tuner.responses``: a file with a table, or a list in the order of the array."""
    tuner = study.tuner
    assert isinstance(tuner, Taguchi) and tuner.responses is not None
    if isinstance(tuner.responses, str):
        return analyse_table(user_path(tuner.responses))
    if study.algorithms:
        factors = study.algorithms[0].factors
    else:
        factors = [choices_factor(name, each) for name, each in tuner.factors.items() if each]
    [design] = make_designs(tuner, [factors])
    rows = [each if isinstance(each, list) else [each] for each in tuner.responses]
    if len(rows) != len(design.rows) or not any(rows):
        raise InputError(
            f"The {design.array.name} needs a response for each of its "
            f"{len(design.rows)} rows, and tuner.responses has {sum(map(bool, rows))}."
        )
    return analyse(design, rows)


def analyse_table(path: Path) -> Effects:
    """Analyse a CSV file or a workbook with a column for each factor and each replicate."""
    with errors_naming(path):
        content = read_content(path)
        is_book = is_workbook(content)
        sheets = read_workbook(content) if is_book else [read_delimited(decode(content)[0])]
        return _analyse_sheet(next((each for each in sheets if each.rows), Sheet()))


def _analyse_sheet(sheet: Sheet) -> Effects:
    # A title or a footnote fills one cell.
    top = next((row for row, cells in sheet.rows.items() if len(filled(cells)) > 1), None)
    rows = [row for row in sheet.rows if top is not None and row > top and not _is_note(sheet, row)]
    if top is None or not rows:
        raise InputError("It needs a heading for each factor and the response, and rows below.")
    headings = _headings(sheet, top, rows)
    measured = [at for at, name in headings.items() if _RESPONSE.fullmatch(name)]
    if len(measured) > 1 and list(headings)[-len(measured) :] != measured:
        raise InputError("The responses must be the last columns, after the factors.")
    measured = measured if measured and max(measured) == max(headings) else [max(headings)]
    levels, columns = {}, []
    for at, name in headings.items():
        if at not in measured and not _NUMBERING.fullmatch(name):
            values = [_level(sheet, row, at) for row in rows]
            own = list(dict.fromkeys(values))
            if not 1 < len(own) <= max(2, len(rows) // 2):
                raise InputError(
                    f"The column '{name}' has {len(own)} levels in {len(rows)} rows, so it is no "
                    "factor. Remove it, or head the replicates response1, response2, …"
                )
            levels[name] = own if str in map(type, own) else sorted(own)
            columns.append([levels[name].index(value) for value in values])
    if not levels:
        raise InputError("It has no column for a factor before the responses.")
    pairs = combinations(zip(levels, np.array(columns), strict=True), 2)
    if mixed := [f"{a} and {b}" for (a, x), (b, y) in pairs if not are_orthogonal(x, y)]:
        raise InputError(
            f"It is no orthogonal array: the levels of {listing(mixed, 1)} do not meet equally "
            "often. Look for a missing row or a mistyped level."
        )
    array = np.array(columns).T
    responses = [[_number(sheet, row, at) for at in measured] for row in rows]
    replicates: dict[tuple[int, ...], list[float]] = {}
    for combination, own_responses in zip(array, responses, strict=True):
        replicates.setdefault(tuple(combination), []).extend(own_responses)
    if len(set(map(len, replicates.values()))) == 1:  # else dummy levels repeat some rows
        array, responses = np.array(list(replicates)), list(replicates.values())
    return analyse(Design(OrthogonalArray(f"L{len(array)}", array), levels), responses)


def _headings(sheet: Sheet, top: int, rows: list[int]) -> dict[int, str]:
    headings = {at: sheet.at(top, at).text.strip() for at in filled(sheet.rows[top])}
    if any(cell.kind is Kind.NUMBER for cell in sheet.rows[top]):
        raise InputError("Its first row must name the factors and the response.")
    if len(set(headings.values())) < len(headings):
        raise InputError("Two columns have the same heading.")
    for row in rows:
        for at in filled(sheet.rows[row]):
            if at > min(headings) and at not in headings:
                raise InputError(f"{sheet.place(row, at)} is under no heading.")
    return headings


def _is_note(sheet: Sheet, row: int) -> bool:
    return [cell.kind for cell in sheet.rows[row] if cell.kind] in ([], [Kind.TEXT])


def _level(sheet: Sheet, row: int, column: int) -> Any:
    cell = sheet.at(row, column)
    if cell.kind is Kind.BLANK:
        raise InputError(f"{sheet.place(row, column)} is empty, and needs a level.")
    if cell.kind is not Kind.NUMBER or cell.unit:
        return cell.text.strip()
    value = _number(sheet, row, column)
    return int(value) if value.is_integer() else value


def _number(sheet: Sheet, row: int, column: int) -> float:
    cell = sheet.at(row, column)
    if cell.kind is not Kind.NUMBER or cell.unit or not np.isfinite(cell.value):
        raise InputError(f"{sheet.place(row, column)} must be a number, not '{cell.text[:30]}'.")
    if cell.doubtful_mark:  # 1,136 has decimals or thousands; the other cells tell which
        marks = decimal_marks(each for cells in sheet.rows.values() for each in cells)
        if len(marks) > 1 or (not marks and cell.doubtful_mark == ","):
            raise InputError(f"{sheet.place(row, column)}: write {cell.text} with a decimal point.")
        if marks - {cell.doubtful_mark}:
            return cell.number(thousands=cell.doubtful_mark)
    return cell.value
