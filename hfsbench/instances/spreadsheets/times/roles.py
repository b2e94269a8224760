"""The role of each column of a wide table: by the options, by its heading, then by its values."""

import re
from collections import defaultdict

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.instances.spreadsheets.columns import JOB_FACTS, NAMING, Column
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.draft import Context
from hfsbench.instances.spreadsheets.job_columns import may_hold, roles_by_options
from hfsbench.instances.spreadsheets.options import NONE
from hfsbench.instances.spreadsheets.table import Table
from hfsbench.instances.spreadsheets.times.rows import agree
from hfsbench.shell import command_line
from hfsbench.shop.arrays import Floats
from hfsbench.shop.limits import MAX_STAGES
from hfsbench.tables import words
from hfsbench.tables.cells import TIMES, Kind

_SYMBOLS = {"d": "due", "r": "release", "q": "quantity", "w": "other"}
_PER_STAGE = ("s", "c", "e", "r", "d")  # setup, completion, energy, release and due date


class Roles(dict[Column, str]):
    """Each column's role: "stage", "setup", "label", a fact, or why it is left out.

    Until their values have been looked at, some are "numbers" or a "likely stage".
    """

    def __init__(self, table: Table, context: Context) -> None:
        self.table, self.options, self.amounts = table, context.options, context.amounts

    def having(self, *roles: str) -> list[Column]:
        """Return the columns with any of some roles."""
        return [column for column in self.table.columns if self.get(column) in roles]

    def candidates(self) -> list[Column]:
        """Return the columns that will be stages unless their values say otherwise."""
        return self.having("numbers", "likely stage")

    def is_open(self, fact: str) -> bool:
        """Tell whether neither the user nor a column has settled a fact."""
        return getattr(self.options, fact) is None and not self.having(fact)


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
    _find_numbering(roles)
    _find_totals(roles)
    _find_unitless(roles)
    _find_outliers(roles, count_row)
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
        is_alone = sum(words.stem(other) == "m" for other in column.table.headings) < 2
        return "other" if is_alone else meaning
    if column.ends_in_name and words.is_about(heading, "weekday") and len(column.table.columns) > 3:
        return "other"
    symbol = re.sub(r"_?[ij]$", "", heading.lower())
    is_symbol = symbol in _SYMBOLS and any(map(_in_series, column.table.columns[:4]))
    return _SYMBOLS[symbol] if is_symbol else meaning


def _in_series(column: Column) -> bool:
    """Tell whether a heading is numbered like a neighbour's, as ``M2`` beside ``M1``."""
    stem = words.stem(column.heading)
    neighbours = (other for other in column.table.columns if abs(other.index - column.index) == 1)
    return stem is not None and any(words.stem(other.heading) == stem for other in neighbours)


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


def _find_numbering(roles: Roles) -> None:
    """Find running numbers and order numbers before the times."""
    numeric = roles.candidates()
    for place, column in enumerate(numeric[:-1][:3]):
        if roles[column] != "numbers" or roles.options.job == NONE:
            return
        matrix = roles.amounts.matrix(numeric[place:][: MAX_STAGES + 1])
        values, times = matrix[:, 0], np.nan_to_num(matrix[:, 1:])
        names, count = roles.having("label", "job"), len(values)
        is_whole = all(cell.is_number and not cell.unit for cell in column.cells)
        is_whole &= not (values % 1).any()
        is_marked = any(re.fullmatch(r"0\d+", name) for name in column.names)
        nearly_counts = False
        if column.is_first:
            is_before_names = names and column < names[0] < numeric[place + 1]
            is_marked |= bool(roles.table.heading_rows) and not column.heading
            is_marked |= bool(is_before_names) and len(set(column.cells)) == count
            # A numbering with a gap or a slip in it is no stage either.
            nearly_counts = count > 4 and (values == np.arange(1, count + 1)).mean() >= 0.8
        is_numbering = is_whole and (
            is_marked
            or _are_codes(values, times, bool(names))
            or _counts_rows(values, column.is_first, bool(names))
        )
        if nearly_counts or is_numbering:
            roles[column] = "label"
        elif is_whole and column.is_first and not names and count >= 6 and all(np.diff(values) > 0):
            raise InputError(
                f"The rising numbers in {column} are either job numbers "
                f"(instance.job={column.key}) or times of a stage (instance.job=none). Say which."
            )
        else:
            return


def _counts_rows(values: Floats, is_first: bool, has_names: bool) -> bool:
    """Tell whether whole numbers count the rows: in steps of 1 or 10, or shuffled."""
    steps, count, start = set(np.diff(values)), len(values), values[0]
    if steps == {1}:
        return (count > 2 or start <= 1) if is_first else (count > 3 and not 1 < start < 100)
    is_shuffled = sorted(values) == list(range(1, count + 1))
    return (
        not has_names and count > 3 and (is_shuffled or (steps == {start} and start in (10, 100)))
    )


def _are_codes(values: Floats, times: Floats, has_names: bool) -> bool:
    """Tell whether whole numbers are distinct, and too large for times."""
    least, count = values.min(), len(values)
    if len(set(values)) < count:
        return False
    huge = least >= max(1000, 10 * np.median(times))
    large = count > 1 and least >= 100 and least > 2 * times.max()
    close = values.max() < 1.5 * least
    return bool((huge and close) if has_names else (huge or (large and close)))


def _find_totals(roles: Roles) -> None:
    """Find columns that add up the others, perhaps times a quantity."""
    numeric, count = roles.candidates(), len(roles.table.rows)
    if count < 2:
        return
    totals = [column for column in roles.having("totals") if column.content == "numbers"]
    columns = numeric + totals + roles.having("quantity")
    values = dict(zip(columns, np.nan_to_num(roles.amounts.matrix(columns)).T, strict=True))
    quantities = [values[column] for column in roles.having("quantity")]
    for column in numeric[:1] + numeric[:0:-1][:MAX_STAGES] + totals:
        if roles[column] not in ("numbers", "totals"):
            continue
        others = [other for other in roles.candidates() if other != column]
        parts = [other for other in others if other < column] or others[::-1]
        total, block = values[column], np.array([values[part] for part in parts])
        if len(parts) < 2 or not np.ptp(total):
            continue
        sums = np.cumsum(block[::-1], axis=0)[1:]  # of the nearest two, three, ... columns
        formulas = [sums, *(sums * quantity for quantity in quantities)]
        if (total % 1).any() and count > 2:  # in hours, or a mean
            formulas += [sums / 60, sums / np.arange(2, len(block) + 1)[:, None]]
        # One stale total among many does not make the column a stage.
        needed = count - (count + 5) // 10
        if any((agree(total, formula).sum(axis=1) >= needed).any() for formula in formulas):
            roles[column] = "totals"
        elif len(parts) > 2 and roles.is_open("quantity"):
            for place in (0, -1):
                products = block[place] * (block.sum(axis=0) - block[place])
                if agree(total, products).all() and roles[parts[place]] == "numbers":
                    why = f"multiply the others to give {column}"
                    raise _fact_or_stage(parts[place], why, "quantity")


def _find_unitless(roles: Roles) -> None:
    """Leave out ``Pallets`` beside ``Cut (min)`` and ``Weld (min)``: these say what a time is."""
    timed = [column for column in roles.candidates() if column.unit]
    if len(timed) > 1 and set(roles.having("likely stage")) <= set(timed):
        for column in roles.having("numbers"):
            has_units = any(cell.unit or cell.is_clock for cell in column.cells)
            is_named = column.heading and column.meaning != "delivery"
            if is_named and not has_units and not timed[0] <= column <= timed[-1]:
                roles[column] = "no unit"


def _find_outliers(roles: Roles, count_row: int | None) -> None:
    """Look twice at a first or last column whose numbers are unlike the others'."""
    numeric = roles.candidates()
    for column in numeric[-1:] + numeric[:1]:
        others = [other for other in roles.candidates() if other != column]
        if roles[column] != "numbers" or not others or not column.heading:
            continue
        if column.unit not in ("", *(other.unit for other in others)):
            continue  # seconds are far above minutes
        values = roles.amounts.matrix([column])[:, 0]
        known = ~np.isnan(values)
        if not known.any():
            continue
        values, rest = values[known], np.nan_to_num(roles.amounts.matrix(others))
        usual, longest = np.median(values), np.median(rest.max(axis=1))
        is_first, is_last = column < others[0], column > others[-1]
        is_large = (values >= rest[known].sum(axis=1)).mean() >= 0.8 and usual > 2 * longest
        # Pieces are whole, and times per piece seldom are.
        is_large |= is_first and (rest % 1).any(axis=0).all() and usual > 3 * longest
        has_no_machines = count_row is not None and not column[count_row].kind
        is_apart = column.index - 1 not in roles.table.indices
        is_like_due = is_last and ((is_large and is_apart) or (has_no_machines and usual > longest))
        if roles.is_open("due") and is_large and column.meaning == "delivery":
            roles[column] = "due"
        elif roles.is_open("due") and is_like_due:
            roles[column] = "maybe due"
        elif is_large and len(others) > 1 and len(values) > 2 and np.ptp(values):
            fact = "quantity" if is_first and not (values % 1).any() else "due" if is_last else ""
            if fact and roles.is_open(fact):
                raise _fact_or_stage(column, "are far above the others", fact)


def _fact_or_stage(column: Column, why: str, fact: str) -> InputError:
    what = "quantities" if fact == "quantity" else "due dates"
    return InputError(
        f"The numbers in {column} {why}: either {what} (instance.{fact}={column.key}) or times of "
        f"a stage (instance.{fact}=none). Say which."
    )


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
    stems = {column: words.stem(column.heading) or "" for column in numeric}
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
        series[words.stem(column.heading)].append(column)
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
