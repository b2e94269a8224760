"""The role of each column of a wide table: by the options, by its heading, then by its values."""

import re
from collections import defaultdict

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.columns import JOB_FACTS, NAMING, Column
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.draft import Context
from hfsbench.instances.spreadsheets.job_columns import may_hold, roles_by_options
from hfsbench.instances.spreadsheets.options import NONE
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.roles import Roles
from hfsbench.instances.spreadsheets.times.roles_by_values import (
    find_numbering,
    find_outliers,
    find_totals,
)
from hfsbench.shell import command_line
from hfsbench.tables import name_keys, words
from hfsbench.tables.cells import TIMES, Kind

_SYMBOLS = {"d": "due", "r": "release", "q": "quantity", "w": "other"}
_PER_STAGE = ("s", "c", "e", "r", "d")  # setup, completion, energy, release and due date


def classify_columns(table: Table, count_row: int | None, context: Context) -> Roles:
    """Give each column a role. ``count_row`` holds the numbers of machines, if any row does."""
    roles, stages = Roles(table, context), context.options.stages
    roles |= roles_by_options(table, context.options, ("job", *JOB_FACTS))
    roles |= {table.find_column(name, "stages"): "stage" for name in stages or ()}
    for column in table.columns:
        if column not in roles:
            roles[column] = _by_heading(roles, column)
    # "Colour" or "Label" between two stages is a stage.
    timed = roles.candidates()
    for column in roles.having("unused", "label"):
        is_between = timed and timed[0] < column < timed[-1]
        may_be_process = words.says_only(column.heading, "also_process")
        if is_between and may_be_process and column.content == "numbers":
            roles[column] = "numbers"
    if stages is not None:
        roles |= dict.fromkeys(roles.candidates(), "unused")
        return roles
    _find_remarks(roles)
    find_numbering(roles)
    find_totals(roles)
    _find_unitless(roles)
    find_outliers(roles, count_row)
    if len(table.heading_rows) == 1:
        _check_series(roles)
        _check_symbols(roles)
        _check_strays(roles)
        _point_out_unknown(roles, context.log)
    else:
        _find_beside_time(roles)
    roles |= dict.fromkeys(roles.candidates(), "stage")
    return roles


def _by_heading(roles: Roles, column: Column) -> str:
    """Return the role that a column's heading and the kind of its cells suggest."""
    table, heading, content = column.table, column.heading, column.content
    meaning = _meaning_in_wide_table(column)
    if meaning in JOB_FACTS and content == "nothing":
        return "empty"
    if meaning in JOB_FACTS and may_hold(column, meaning):
        return meaning if roles.is_open(meaning) else "unused"
    if content == "dates":
        if meaning == "delivery" and not any(other.meaning == "due" for other in table.columns):
            return "due" if roles.is_open("due") else "unused"
        return "label" if meaning in NAMING else "unused" if meaning else "maybe due"
    if meaning == "name" and content == "numbers":
        return "numbers"  # such as the stage "Label"
    if meaning in NAMING and (content == "text" or len(heading) > 1 or column.is_first):
        return "label"
    if content == "text":
        has_times = any(cell.kind in TIMES for cell in column.cells)
        is_stage = meaning == "process" or (not meaning and has_times and roles.candidates())
        return "likely stage" if is_stage and not column.is_first else "label"
    if meaning in ("total", "other", "machines"):
        return "totals" if meaning == "total" else "unused"
    last_word = re.split(r"[\s_-]", heading)[-1]
    may_name_stage = meaning in ("", "stage", "step", "machine")
    if may_name_stage and content == "numbers" and words.mentions(last_word, "property"):
        return "label" if column.is_first else "unused"
    says_more = len(table.heading_rows) > 1 or not words.says_only(heading, "setup", "time")
    if meaning == "setup" and says_more:
        return "setup"
    is_likely = meaning == "process" or _in_series(column)
    if content == "nothing":
        has_dashes = any(cell.kind is Kind.NONE for cell in column.cells)
        return (
            "likely stage" if re.search(r"\w", heading) and (has_dashes or is_likely) else "empty"
        )
    return "likely stage" if is_likely else "numbers"


def _meaning_in_wide_table(column: Column) -> str:
    """Take single letters for stages, or for the symbols of papers as in ``p1, p2, d, w``."""
    heading, meaning = column.heading, column.meaning
    if (
        len(heading) == 1
        and heading.isalpha()
        and column.content == "numbers"
        and not column.is_first
    ):
        meaning = ""
    if re.fullmatch("m[23²³]", heading):  # an area or a volume, unless there are others like it
        is_alone = sum(name_keys.stem(other) == "m" for other in column.table.headings) < 2
        return "other" if is_alone else meaning
    if column.ends_in_name and words.is_about(heading, "weekday") and len(column.table.columns) > 3:
        return "other"
    symbol = re.sub(r"_?[ij]$", "", heading.lower())
    is_symbol = symbol in _SYMBOLS and any(map(_in_series, column.table.columns[:4]))
    return _SYMBOLS[symbol] if is_symbol else meaning


def _in_series(column: Column) -> bool:
    """Tell whether a heading is numbered like a neighbour's, as ``M2`` beside ``M1``."""
    stem = name_keys.stem(column.heading)
    neighbours = (other for other in column.table.columns if abs(other.index - column.index) == 1)
    return stem is not None and any(name_keys.stem(other.heading) == stem for other in neighbours)


def _find_remarks(roles: Roles) -> None:
    """Leave out ``Cut actual`` and ``Cut sd``, unless there are no other times."""
    timed = roles.candidates()
    remarks = [
        column
        for column in timed
        if words.mentions(f"{column.group} {column.heading}", "actual", "spread")
    ]
    if 2 * len(remarks) <= len(timed):
        roles |= dict.fromkeys(remarks, "unused")


def _find_unitless(roles: Roles) -> None:
    """Leave out ``Pallets`` beside ``Cut (min)`` and ``Weld (min)``: these say what a time is."""
    timed = [column for column in roles.candidates() if column.unit]
    if len(timed) > 1 and set(roles.having("likely stage")) <= set(timed):
        for column in roles.having("numbers"):
            has_units = any(cell.unit or cell.is_clock for cell in column.cells)
            is_named = column.heading and column.meaning != "delivery"
            if is_named and not has_units and not timed[0] <= column <= timed[-1]:
                roles[column] = "no unit"


def _find_beside_time(roles: Roles) -> None:
    """Leave out ``Qty`` beside ``Time`` under each stage: no machine is called Time."""
    lower = {column: " ".join(column.heading_lines[1:]) for column in roles.candidates()}
    timed = {
        c.group for c, text in lower.items() if len(text) > 1 and words.says_only(text, "time")
    }
    timed.discard("")
    if len(timed) < 2:  # it may be a title, over a stage called Run
        return
    for column, text in lower.items():
        may_be_time = words.mentions(text, "time", "process") or words.split_unit(text)[1]
        if column.group in timed and text and not may_be_time:
            roles[column] = "unused"


def _check_series(roles: Roles) -> None:
    """Question an unknown heading beside ``Stage 1`` to ``Stage 3``."""
    numeric = roles.candidates()
    stems = {column: name_keys.stem(column.heading) or "" for column in numeric}
    meanings = {column: words.meaning_of(stem) for column, stem in stems.items()}
    if "time" in meanings.values():  # "Machine 1, Time 1": the first says where, not how long
        roles |= {column: "unused" for column in numeric if meanings[column] == "machine"}
    nouns = ("stage", "step", "machine")
    series = [c for c in numeric if stems[c] in ("m", "s", "p") or meanings[c] in nouns]
    odd = [c for c in roles.having("numbers") if c.heading and not (stems[c] or c.meaning)]
    if len(series) > 2 and odd and NONE not in (roles.options.due, roles.options.quantity):
        key, stages = odd[0].key, ",".join(column.key for column in numeric)
        raise InputError(
            f"Unlike the others, {odd[0]} has no stage's number. It is either "
            f"a stage ('instance.stages=[{stages}]') or not (instance.ignore={key}, "
            f"instance.due={key} or instance.quantity={key}). Say which."
        )


def _check_symbols(roles: Roles) -> None:
    """Question ``s1, s2`` or ``C1, C2`` beside ``p1, p2``, as papers give more for each stage."""
    series = defaultdict[str | None, list[Column]](list)
    for column in roles.candidates():
        series[name_keys.stem(column.heading)].append(column)
    times = series.pop("p", [])
    for stem, columns in series.items():
        if stem in _PER_STAGE and len(columns) == len(times) > 1 and not roles.options.machines:
            some, every = (",".join(c.key for c in each) for each in (times, roles.candidates()))
            raise InputError(
                f"Beside {times[0]}, {columns[0]} is either another stage "
                f"('instance.stages=[{every}]') or no processing time "
                f"('instance.stages=[{some}]'). Say which."
            )


def _point_out_unknown(roles: Roles, log: DecisionLog) -> None:
    """Name the stages that only their numbers make stages, and those like ``Mould no``."""
    timed = roles.candidates()
    unknown = [
        c for c in roles.having("numbers") if c.heading and not c.unit and c.meaning != "time"
    ]
    if 2 * len(unknown) > len(timed):
        text = "numbers under unknown headings are read as times (if not: instance.ignore=HEADING)"
        log.record("Stages", text, "ignore")
        unknown = []
    odd = [c for c in timed if c in unknown or _ends_like_a_fact(c)]
    if odd:
        option = command_line([f"instance.ignore=[{','.join(column.key for column in odd)}]"])
        text = f"{listing(map(str, odd), 5)} taken for stage(s) too (if not: {option})"
        log.record("Stages", text, "ignore")


def _ends_like_a_fact(column: Column) -> bool:
    last_word = re.split(r"[\s_-]", column.heading)[-1]
    return not column.unit and words.mentions(last_word, "property", "amount", "attribute")


def _check_strays(roles: Roles) -> None:
    """Refuse numbers beyond the headings, as a decimal comma among commas leaves them."""
    for column in roles.candidates():
        if not column.heading and not roles.table.sheet.merged:
            raise next(cell for cell in column if cell.kind).invalid(
                "has no heading above it. Correct the row, add a heading, or say "
                f"instance.ignore={column.key}."
            )
