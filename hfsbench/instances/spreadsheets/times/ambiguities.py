"""Refusing columns that may be something else than the times of a stage each."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import groupby, pairwise

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.columns import Column, column_named
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.table import MOST_COLUMNS, Table
from hfsbench.instances.spreadsheets.times.orientation import STAGE_STEMS
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import Cell
from hfsbench.tables.grid import name_in, shown

_ODD_UNIT = re.compile(r"ms|msecs?|millis\w*|[µμ]s|TMU|(?i:industriemin\w*|hh?[.,]mm|mm?[.,]ss)")
_NUMBERED = re.compile(
    r"""\d{1,2}[#号號]\ ?(.+)  # 1#Oven
    |(.*?[^\W\d].*?)[\s_#.-]*
    (?:(?:(?<=\d)[_-]?M)?\d{1,3}[#号號]?  # Oven-1, S1M1
    |\(\d{1,2}\)|\b(?:[A-Z]|II|III|IV)|(?<=\d)[a-f])  # Oven (1), Oven A, Oven II, M1a""",
    re.VERBOSE,
)


def check_numbered_stages(names: list[str], log: DecisionLog, option: str = "") -> None:
    """Stop at ``Lathe 1, Lathe 2``, which may be machines, and point out ``Coat 1, Coat 2``.

    ``option`` would make machines of them, if ``instance.machines`` does not.
    """
    kinds = kinds_of(names)
    runs = [list(run) for _, run in groupby(names, key=lambda name: kinds[name] or [name])]
    series = [run for run in runs if len(run) > 1]
    if not series or (len(runs) == 1 and not words.mentions(names[0], "equipment")):
        return
    both, kind = " and ".join(map(shown, series[0][:2])), kinds[series[0][0]]
    option = option or f"'instance.machines=[{','.join(str(len(run)) for run in runs)}]'"
    is_step = words.meaning_of(kind) == "process" and not words.mentions(kind, "equipment")
    if len(series) > 1 or (len(runs) > 1 and not is_step):
        raise InputError(
            f"{both} are either machines of one stage ({option}) or stages that follow each "
            "other (instance.machines=1). Say which."
        )
    log.record("Stages", f"{both} follow each other (if they are machines: {option})", "machines")


def check_departments(groups: Mapping[str, Mapping[Column, str]]) -> None:
    """Stop at ``Cut`` and ``Weld`` under ``Fabrication``, which are hardly parallel machines."""
    for name, machines in groups.items():
        names = list(machines.values())
        are_steps = len(names) > 1 and all(words.consists_of(each, "process") for each in names)
        is_stage = (
            words.mentions(name, "process", "stage", "step") or name_keys.stem(name) is not None
        )
        if (
            are_steps
            and all(names)
            and not (is_stage or words.mentions(" ".join(names), "equipment"))
        ):
            counts = [len(each) for each in groups.values()]
            raise InputError(
                f"{shown(names[0])} and {shown(names[1])} are either machines of {shown(name)} "
                f"('instance.machines=[{','.join(map(str, counts))}]') or stages that follow each "
                f"other ('instance.machines=[{','.join('1' * sum(counts))}]'). Say which."
            )


def kinds_of(names: list[str]) -> dict[str, str]:
    """Return the ``Oven`` of ``Oven-2`` or ``Oven B``; "" for ``Stage 2`` and for ``Oven``."""
    if {"M11", "M21"} <= set(names) and all(re.fullmatch("M[1-9][1-9]", name) for name in names):
        return {name: name[:2] for name in names}  # a digit for the stage, and one for the machine
    return {name: _kind_of(name) for name in names}


def _kind_of(name: str) -> str:
    found = _NUMBERED.fullmatch(name) if len(name) < 200 else None
    kind = (found[1] or found[2]) if found else ""
    is_general = words.fold(kind) in STAGE_STEMS or words.meaning_of(kind) not in ("", "process")
    return "" if len(kind) < 2 or (is_general and not words.mentions(kind, "equipment")) else kind


def check_not_results(table: Table, options: SheetOptions) -> None:
    """Refuse a table such as ``Algorithm, Instance, Fitness``, unless the user says how to read it.

    Beside the headings of jobs or stages, one such word may be a remark, and several may name the
    shop if every row has the same under them.
    """
    ignored = [column_named(table.columns, name) for name in options.ignore or ()]
    headed = table.headed("experiment", beside=("name", "id", "value"))
    found = [column for column in headed if column not in ignored]
    stems = (name_keys.stem(heading) or heading for heading in table.headings[:MOST_COLUMNS])
    is_shop = any(
        stem in (*STAGE_STEMS, "j", "p")
        or words.mentions(stem, "job", "stage", "step", "machine", "process")
        for stem in stems
    )
    is_overruled = options.layout or options.job or options.stages or options.time
    are_remarks = len(found) == 1 or all(len(set(column.names)) == 1 for column in found)
    if found and not (is_shop and are_remarks) and not is_overruled:
        raise InputError(
            f"With its {' and '.join(map(str, found[:2]))}, {table} looks like results, which "
            "hfsbench report --add reads. If it holds processing times, say "
            "instance.layout=jobs_in_rows, or instance.layout=long for a row for each operation."
        )


def check_are_times(timed: list[Column]) -> None:
    """Refuse columns whose headings say that they are no stage's times."""
    for column in timed:
        is_unknown = any(map(words.is_unknown_throughput, column.heading_lines))
        if is_unknown or words.is_other_throughput(column.heading):
            raise InputError(
                f"The {column} holds a throughput that cannot be turned into times. Give times, "
                "or pieces per hour under a heading such as 'Cut (pcs/h)'."
            )
    following = dict(pairwise(timed[0].table.columns))
    pairs = [*pairwise(timed), *((c, following[c]) for c in timed if c in following)]
    for left, right in pairs:  # "Cut start" and "Cut end"
        first, second = map(_words_in, (left, right))
        shared = set(first) & set(second)
        begin, end = (" ".join(w for w in text if w not in shared) for text in (first, second))
        if shared and words.says_only(begin, "begins") and words.says_only(end, "ends"):
            raise InputError(
                f"The {left} and {right} are moments, not durations. Give each stage's duration."
            )


def check_estimates(timed: list[Column]) -> None:
    """Stop if every stage has a ``Low`` and a ``High``, which are hardly machines or stages."""
    lasts = ["".join(_words_in(column)[-1:]) for column in timed]
    repeats = Counter(lasts)
    stages = min(repeats.values())
    if len(repeats) > 1 and stages > 1 and all(words.is_about(w, "estimate") for w in repeats):
        keys = ",".join(c.key for c, last in zip(timed, lasts, strict=True) if last == lasts[0])
        counts = ",".join([str(len(repeats))] * stages)
        raise InputError(
            f"The columns {listing(map(shown, repeats))} are either estimates of one time, of "
            f"which a plan takes one (as in 'instance.stages=[{keys}]'), machines "
            f"('instance.machines=[{counts}]') or stages (instance.machines=1). Say which."
        )


def _words_in(column: Column) -> list[str]:
    return list(map(words.fold, column.heading_words))


def check_can_be_read(timed: list[Column], options: SheetOptions) -> None:
    """Refuse times in a unit that we lack, and fuzzy ones, unless an option says what to do."""
    for column in timed:
        unit = _unknown_unit(column)
        is_plain = any(cell.is_number and not cell.unit for cell in column.cells)
        if unit and is_plain and not (column.unit or options.time_unit):
            raise InputError(
                f"The {column} is in {shown(unit)}. Give the times in seconds, minutes, hours or "
                "days, or say which of those to take the numbers for, as in instance.time_unit=day."
            )
    cells = {cell for column in timed for cell in column.cells if not cell.is_empty}
    if cells and options.machines is None and all(map(_is_like_fuzzy_time, cells)):
        raise InputError(
            f"The cells of {timed[0]} are either fuzzy times, which cannot be used (give one time "
            "for each), or the times of three machines (instance.machines=3)."
        )


def _unknown_unit(column: Column) -> str:
    """Return the unit of ``Cut (weeks)``, ``cut_ms`` or a title "Times in weeks", or ""."""
    heading, title = column.heading[:200], column.table.caption[:200]
    units = [words.in_brackets(heading), *re.findall(r"[\s_]([^\s_]+s)$", heading)]
    if words.mentions(title, "time"):
        units += re.findall(r"\b(?:in|en|em) (\w+)\W*$", title)
    return next((u for u in units if _ODD_UNIT.fullmatch(u) or words.is_about(u, "period")), "")


def _is_like_fuzzy_time(cell: Cell) -> bool:
    """Tell a triangular fuzzy number such as ``(3, 4, 6)``."""
    values = [part.value for part in cell.parts]
    return cell.text.lstrip()[0] == "(" and len(values) == 3 and values[0] <= values[1] <= values[2]


def check_routes(unused: list[Column]) -> None:
    """Refuse steps such as ``Op 1 machine, Op 1 time`` if one machine serves two of them."""
    first_seen: dict[str, Column] = {}
    for column in unused:
        stem, nouns = name_keys.stem(column.heading), ("machine", "stage", "step")
        if not stem or not any(words.says_only(stem, noun, "step", "stage") for noun in nouns):
            continue
        for cell in column:
            name = name_in(cell)
            # "M1" may well be the first machine of each stage.
            if not cell.is_text or words.meaning_of(name_keys.stem(name) or name) != "process":
                continue
            if (first := first_seen.setdefault(name_keys.same_name(name), column)) != column:
                raise cell.invalid(
                    f"is also in {first}, so these columns are not stages. Write a row for each "
                    "operation (Job, Stage, Time), or name the columns with times in "
                    "instance.stages."
                )


def check_widths(table: Table, timed: list[Column], used: list[Column]) -> None:
    """Refuse a line of a text file that ends early: a missing cell shifts those after it."""
    widths = table.sheet.widths
    if not widths:
        return
    lines, last_time, last_used = table.rows, max(timed).index, max(timed + used).index
    if table.transposed:
        lines, last_time, last_used = table.indices, max(table.rows), max(table.rows)
    short = [line for line in lines if widths[line] <= last_used]
    for line in short:
        at_end = line == max(widths)
        is_spaced = table.sheet.separator[0] == " "
        if widths[line] <= last_time or (at_end and len(short) == 1) or is_spaced:
            remedy = "Is the file cut short?" if at_end else "Write - for a stage that is skipped."
            raise InputError(
                f"{table.sheet.place(line, widths[line])}: the row ends after {widths[line]} "
                f"cells, but the table has {last_used + 1}. {remedy}"
            )
