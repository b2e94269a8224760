"""Refusing a text that fits no format. What is said of it is true whatever its author meant."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby, islice

from hfsbench.errors import InputError
from hfsbench.instances.formats.text.catalogue import FLEXIBLE, Format, candidates, check_sizes
from hfsbench.instances.formats.text.job_shops import has_pairs
from hfsbench.instances.formats.text.lines import Line, TextBlock, is_whole, lines_of, separator_in
from hfsbench.shop.limits import MAX_NUMBERS, check_limit
from hfsbench.tables import words
from hfsbench.tables.cells import Kind, filled
from hfsbench.tables.grid import Sheet

_FORMATS = """The formats are:
  - 'jobs machines', then a matrix of times with a row per job or per machine
  - 'jobs stages', the machine counts, then such a matrix (Carlier and Néron; Naderi)
  - 'jobs machines seed upper lower', then a row per machine (Taillard)
  - 'jobs machines', then a row per job of 'machine time' pairs (OR-Library, VRF)
  - flexible job shop text (.fjs) whose jobs share a route
  - several instances in any of those, one after another
  - those of the public sets vallada, sdst_flowshop, due_windows and ruiz
  - a table with a row per job and a column per stage, as CSV or a workbook
  - the native YAML or JSON, and the workbook that 'hfsbench template' writes"""
_AS_TABLE = "If it is one table of times, say instance.layout=jobs_in_rows."
_SAMPLE = 300  # lines
_MOST_DESCRIBED = 6
# An array as OPL, MiniZinc, AMPL, GAMS and programming languages write it.
_ARRAY = re.compile(
    r"""[\w\[\], ]{1,60}=\s*(?:[\w.]+\s*\()?\s*[\[{]|[\w\[\] ]{1,60}=\s*array\dd\(|param\s.*:=
    |[\[{(|\s]*[\[{]\s*\d[\d.]*\s*[,\s]\s*\d[\d.,\s]*(?:[\]}]|$)|table\s+\w+\(\w+,\s*\w+\)""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


def no_format(observation: str) -> InputError:
    """Return the error, with the list of formats."""
    return InputError(f"The text fits no format that hfsbench reads. {observation}\n{_FORMATS}")


def near_miss(block: TextBlock, ends_file: bool) -> str:
    """Say what alone keeps some lines from fitting a format, or return "" if more does."""
    formats, body = candidates(block), block.body
    reasons = list(islice(filter(None, (_one_line_off(form, block) for form in formats)), 1))
    if ends_file and (begun := [form for form in formats if _is_begun(form, block)]):
        parts = begun[0].rows(block.jobs, block.machines)
        if len(begun) == 1 and len(body) > parts[0].lines:
            check_limit(sum(rows.lines * rows.width for rows in parts), MAX_NUMBERS, "numbers")
        reasons.append(f"If line {block.head[0].number} gives its sizes, it may be cut short.")
    if reasons:
        return " ".join(reasons)
    if not any(form.has_shape(block) for form in formats if form is not FLEXIBLE):
        for form in formats:
            if form.length(block) == len(body) - 1 and form.own_lines(block):
                return f"Line {body[-1].number} is one too many for {form.title}."
    return ""


def _one_line_off(form: Format, block: TextBlock) -> str:
    """Name the one line that has a number too many or too few, if all the others fit."""
    body, misfits = block.body, list(islice(form.misfits(block), 2))
    if form.length(block) != len(body) or len(body) < 3 or len(misfits) != 1:
        return ""
    line, rows = misfits[0]
    line.check_length()
    is_odd = line is not body[0] or line.width != body[1].width or rows.width == body[1].width
    if abs(line.width - rows.width) != 1 or not is_odd or not form.is_confirmed(block):
        return ""
    return (
        f"Line {line.number} has {line.width} numbers, but there are {rows.width} {rows.what} if "
        f"it is meant as {form.title}."
    )


def _is_begun(form: Format, block: TextBlock) -> bool:
    """Tell whether the lines are the beginning of a format, of which the last may be torn."""
    misfits, missing = list(islice(form.misfits(block), 2)), form.length(block) - len(block.body)
    if misfits:
        line, rows = misfits[0]
        if line is not block.body[-1] or line.width > rows.width:
            return False
        block, missing = replace(block, body=block.body[:-1]), missing + 1
    return missing > 0 and (not block.body or form.is_confirmed(block))


def past_limits(block: TextBlock) -> str:
    """Say which limit the first numbers would be past as sizes, or return ""."""
    try:
        check_sizes(block)
    except InputError as error:
        return f"If it starts with its sizes, {error}"
    return ""


def describe(lines: list[Line]) -> str:
    """Say how many numbers the lines hold."""
    parts: list[str] = []
    for width, group in groupby(lines, key=lambda line: line.width if line.is_data else 0):
        if len(parts) == _MOST_DESCRIBED:
            parts.append("and more")
            break
        first, *rest = group
        first.check_length()
        where = f"lines {first.number} to {rest[-1].number}" if rest else f"line {first.number}"
        numbers = "1 number" if width == 1 else f"{width} numbers"
        parts.append(f"{numbers if width else 'words'} in {where}")
    return f"It has {', '.join(parts)}."


def refuse_unless_table(text: str) -> None:
    """Refuse what a reader of tables would misread: arrays, and numbers that are no rectangle."""
    lines = list(islice(lines_of(text, None), _SAMPLE))
    for line in lines:
        if _ARRAY.match(line.text[:200]):
            raise no_format(f"Line {line.number} holds an array, as a solver or a program has it.")
    lines = [Line(line.match, separator_in(line)) for line in lines]
    rows = [line for line in lines if line.is_data]
    titles = [line for line in lines if not line.is_data and re.match(r"\W*[^\W\d]", line.text)]
    if not rows or any(re.search(r"[^\d\s.,;+-]", row.text) for row in rows):
        return
    widest = max(row.width for row in rows)
    if any(line.width >= widest > 1 and "=" not in line.text for line in titles):
        return  # it has headings
    pairs = TextBlock([], len(rows), widest // 2, rows)
    if len(rows) > 2 and widest > 3 and widest % 2 == 0 and has_pairs(pairs):
        raise no_format(
            f"It has rows like 'machine time' pairs, but no line 'jobs machines'. {_AS_TABLE}"
        )
    if len(lines) < _SAMPLE and 1 in (len(rows), widest) and _counts_itself(rows):
        raise no_format(f"It may start with sizes, but its times are not in rows. {_AS_TABLE}")
    # Spaces cannot mark a blank cell, so rows that they part must be equally long.
    is_spaced = not any(row.separator or "\t" in row.text for row in rows)
    if is_spaced and any(row.width != widest for row in rows):
        raise no_format(describe(lines))
    inner = [t for t in titles if rows[0].match.start() < t.match.start() < rows[-1].match.start()]
    if not all(words.mentions(title.text[:200], "setup") for title in inner):
        raise no_format(f"{describe(lines)} {_AS_TABLE}")


def _counts_itself(rows: list[Line]) -> bool:
    """Tell whether the first two numbers, as sizes, account for all the others."""
    numbers = [word for row in rows for word in row.words]
    if len(numbers) < 6 or not all(map(is_whole, numbers[:2])):
        return False
    jobs, stages = map(int, numbers[:2])
    return min(jobs, stages) > 1 and len(numbers) - 2 - jobs * stages in (0, stages, jobs * stages)


def check_first_row(sheet: Sheet) -> str:
    """Refuse a table whose first row is surely its sizes; return a note if it only may be."""
    first = [cell for cell in next(iter(sheet.rows.values()), []) if cell.kind]
    if not first or any(cell.kind is not Kind.NUMBER for cell in first):
        return ""
    shape = len(sheet.rows) - 1, max(len(filled(row)) for row in sheet.rows.values())
    if len(first) == 1:
        rows = list(sheet.rows.values())[1:]
        is_bare = all(cell.kind is Kind.NUMBER for row in rows for cell in row)
        if is_bare and min(shape) > 1 and first[0].value in (*shape, shape[0] - 1, shape[1] / 2):
            raise no_format(f"Its first row may be sizes, of which one is missing. {_AS_TABLE}")
        return ""
    jobs, stages = (cell.value for cell in first[:2])
    is_short = len(first) == 2 < shape[1]
    matrices = [(jobs, stages), (stages, jobs)]
    if is_short and shape in (
        *matrices,
        (jobs + 1, stages),
        (stages + 1, jobs),
        (jobs, 2 * stages),
    ):
        raise no_format(
            "Its first row may be sizes, but the rest is not all plain numbers such as 1200 or "
            f"2.5. {_AS_TABLE}"
        )
    may_count_rows = len(first) == 2 and shape[0] in (jobs, jobs + 1, stages if is_short else 0)
    if (len(first) > 2 and shape in matrices) or may_count_rows:
        return "the first row is read as times, though it starts with the size of the rest"
    return ""


def is_like_a_table(sheet: Sheet, is_named_so: bool) -> bool:
    """Tell whether a text is so surely a table that its faults as one are the cause."""
    widths, first = list(sheet.widths.values()), next(iter(sheet.rows.values()), [])
    if not any(cell.kind is Kind.NUMBER for row in sheet.rows.values() for cell in row):
        return is_named_so
    if widths[0] < max(widths) and all(cell.kind is Kind.NUMBER for cell in first):
        return False
    width, rows = Counter(widths).most_common(1)[0]
    if sheet.separator[0] == " ":
        return is_named_so or (1 < rows == len(widths) and all(c.text != "=" for c in first))
    return is_named_so or (width > 1 and rows > 1 and 3 * rows >= 2 * len(widths))
