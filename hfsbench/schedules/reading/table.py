"""Finding a schedule's table in a file, by its headings."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from hfsbench.errors import InputError, listing
from hfsbench.schedules.reading.names import Names
from hfsbench.shop.instance import Instance
from hfsbench.tables import words
from hfsbench.tables.cells import BLANK, Cell, Kind, text_cell
from hfsbench.tables.delimited import read_delimited
from hfsbench.tables.grid import Sheet, letters, name_in, shown

TIMES = ("setup_start", "start", "end", "leave")
# Without spaces and signs. Where a table has several for one column, the earliest here is taken.
_HEADINGS = {
    "job": (
        "job", "jobname", "jobid", "jobno", "jobnumber",
        "order", "orderid", "orderno", "ordernumber", "workorder",
    ),
    "stage": ("stage", "stagename", "stageid", "stageno", "operation", "step"),
    "machine": ("machine", "machinename", "machineid", "machineno", "resource"),
    "setup_start": ("setupstart", "setupstarttime", "setupbegin", "setupstartdate"),
    "start": (
        "start", "starttime", "begin", "from", "startdate", "plannedstart",
        "beginn", "anfang", "startzeit", "von", "debut", "inicio", "inizio",
    ),
    "end": (
        "end", "endtime", "finish", "finishtime", "completion", "stop", "to",
        "enddate", "finishdate", "plannedend", "plannedfinish",
        "ende", "endzeit", "bis", "fin", "fim", "fine",
    ),
    "leave": ("leave", "leaves", "leavetime", "leavedate"),
    "speed": ("speed", "speedname", "speedlevel"),
    "day": ("date", "day"),
    "position": ("position", "pos", "sequence", "seq", "sequenceno", "rank", "order", "no", "nr"),
}  # fmt: skip
# Beside a plainer heading, these may be anything.
_VAGUE = ("from", "to", "stop", "von", "bis", "fine")
EMPTY = (Kind.BLANK, Kind.NONE)
MOST_TITLES = 50
_ROWS_TO_TELL = 50


@dataclass(frozen=True, eq=False)
class SheetTable:
    """A table on one sheet.

    Attributes
    ----------
    head
        The row of its headings.
    columns
        The place of each known column that it has.
    twins
        For a time, the place of a second column, as where it stands as a date and as a number.
    machine
        The machine that its title or its sheet's name gives, if it has no column for that.
    """

    sheet: Sheet
    head: int
    columns: dict[str, int]
    twins: dict[str, int]
    machine: Cell = BLANK

    def rows(self) -> list["Row"]:
        """Return the rows below the headings."""
        given = {"machine": self.machine} if self.machine.kind else {}
        return [Row(self, number, given) for number in self.sheet.rows if number > self.head]


class Row(NamedTuple):
    """A row of a table, with the cells that are ``given`` by its place and not by a column."""

    part: SheetTable
    number: int
    given: Mapping[str, Cell]

    def cell(self, column: str) -> Cell:
        """Return a cell, which is blank if there is no such column."""
        if column in self.given:
            return self.given[column]
        return self.at(self.part.columns.get(column))

    def twin(self, column: str) -> Cell:
        """Return the cell of a time's second column, likewise."""
        return self.at(self.part.twins.get(column))

    def at(self, place: int | None) -> Cell:
        """Return the cell at a place in the sheet."""
        return BLANK if place is None else self.part.sheet.at(self.number, place)

    def has_time(self, column: str) -> bool:
        """Tell whether there is anything for one of the `TIMES`."""
        return self.cell(column).kind not in EMPTY or self.twin(column).kind is Kind.DATE

    def error(self, column: str, problem: str) -> InputError:
        """Make the error for a bad cell."""
        place = self.part.sheet.place(self.number, self.part.columns.get(column, 0))
        return InputError(f"{place} ({column}): {problem}")


@dataclass(frozen=True, eq=False)
class ScheduleTable:
    """A schedule's rows, from one sheet or from one for each machine."""

    rows: list[Row]
    parts: list[SheetTable]

    @cached_property
    def columns(self) -> set[str]:
        """The known columns that it has."""
        return {name for part in self.parts for name in part.columns}

    @property
    def is_timed(self) -> bool:
        """Whether it has starts, and not only sequences."""
        return "start" in self.columns

    def cells(self, column: str) -> list[Cell]:
        """Return a cell of each row."""
        return [row.cell(column) for row in self.rows]

    def place(self, row: Row) -> str:
        """Return a row's number in the file, with its sheet if there are several."""
        sheet = f" of {shown(row.part.sheet.name)}" if len(self.parts) > 1 else ""
        return f"{row.number + 1}{sheet}"

    def unused(self, used: set[str], has_twins: bool) -> list[str]:
        """Return the headings of the columns that are not read."""
        headings = []
        for part in self.parts:
            read = [place for name, place in part.columns.items() if name in used]
            read += part.twins.values() if has_twins else ()
            cells = enumerate(part.sheet.rows.get(part.head, ()))
            headings += [shown(cell.text) for at, cell in cells if cell.text and at not in read]
        return list(dict.fromkeys(headings))


def find_tables(sheets: list[Sheet], shop: Instance, *, timed: bool) -> list[SheetTable]:
    """Return each sheet's first table of jobs on machines, with their starts or without any.

    If no table has the usual headings, the shop's names tell the columns of jobs and machines.
    """
    return _tables(sheets, shop, timed, False) or _tables(sheets, shop, timed, True)


def _tables(sheets: list[Sheet], shop: Instance, timed: bool, by_names: bool) -> list[SheetTable]:
    jobs = Names("job", shop.job_names)
    machines = Names("machine", shop.machine_names)
    found = []
    for sheet in sheets:
        titles = [text_cell(sheet.name)]
        for row, cells in islice(sheet.rows.items(), MOST_TITLES):
            columns, twins = _columns(cells)
            machine = BLANK
            if "machine" not in columns:
                named = (cell for cell in reversed(titles) if machines.find(cell) is not None)
                machine = next(named, BLANK)
            titles += [cell for cell in cells if cell.kind][:1]
            if by_names and "start" in columns:
                _add_by_names(columns, "job", jobs, sheet, row)
                if not machine.kind:
                    _add_by_names(columns, "machine", machines, sheet, row)
            has_place = machine.kind or {"stage", "machine"} & set(columns)
            fits = "start" in columns if timed else not _hints_at_times(cells, columns)
            if "job" in columns and has_place and fits:
                found.append(SheetTable(sheet, row, columns, twins, machine))
                break
    return found


def _add_by_names(
    columns: dict[str, int], name: str, names: Names, sheet: Sheet, head: int
) -> None:
    """Take the only column with an unknown heading that is mostly full of such names."""
    rows = list(islice((row for row in sheet.rows if row > head), _ROWS_TO_TELL))
    places = [
        place
        for place, heading in enumerate(sheet.rows[head])
        if not column_headed(heading)
        and 2 * sum(names.find(sheet.at(row, place)) is not None for row in rows) > len(rows)
    ]
    if len(places) == 1:
        columns.setdefault(name, places[0])


def joined(parts: list[SheetTable]) -> ScheduleTable:
    """Take the first table; and the later ones too, if each is the list of another machine."""
    by_machine: dict[str, SheetTable] = {}
    for part in parts:
        names = {name_in(row.cell("machine")) for row in part.rows()} - {""}
        if len(names) == 1:
            by_machine.setdefault(names.pop(), part)
        elif names and not by_machine:
            break
    taken = list(by_machine.values()) or parts[:1]
    if by_machine:  # those of idle machines are read too, and not left out
        taken += [part for part in parts if not part.rows()]
    for part in taken:
        _refuse_duplicates(part)
    return ScheduleTable([row for part in taken for row in part.rows()], taken)


def no_table(sheets: list[Sheet]) -> InputError:
    """Make the error that names the headings which the nearest table lacks."""
    heads = (cells for sheet in sheets for cells in islice(sheet.rows.values(), MOST_TITLES))
    nearest = max((_columns(cells)[0] for cells in heads), key=len, default={})
    lacking = [name for name in ("job", "machine", "start") if name not in nearest]
    return InputError(
        f"No column is headed {listing(lacking)}. A schedule has the headings job, stage, machine, "
        "start, end, and a row for each operation; or it lists the jobs of each machine in order, "
        "below or beside that machine's name."
    )


def splits(text: str) -> Iterator[Sheet]:
    """Split a text in each way that its headings allow; the data alone could mislead."""
    if not text.strip():
        raise InputError("The file is empty.")
    heads = [
        line
        for line in text[:100_000].splitlines()
        if re.search("(?i)start|begin|anfang|d[eé]but|in[ií][cz]io", line)
    ]
    # Line by line, since a job below the headings may have "start" and any sign in its name.
    separators = [sign for line in heads[:3] for sign in "\t;|," if line.count(sign) >= 2]
    for separator in dict.fromkeys(separators):
        yield read_delimited(text, separator)
    yield read_delimited(text)


def has_headings(sheet: Sheet) -> bool:
    """Tell whether a sheet heads a list of operations with times, whatever it lacks."""
    for cells in islice(sheet.rows.values(), MOST_TITLES):
        columns = _columns(cells)[0]
        if len(columns) > 1 and _hints_at_times(cells, columns):
            return True
    return False


def column_headed(cell: Cell) -> str | None:
    """Return the column of a schedule that a heading would be taken for."""
    key = _key(cell)
    return next((name for name, headings in _HEADINGS.items() if key in headings), None)


def _key(cell: Cell) -> str:
    heading = words.split_unit(name_in(cell)[:200])[0]
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", words.fold(heading))


def _columns(cells: list[Cell]) -> tuple[dict[str, int], dict[str, int]]:
    keys = [_key(cell) for cell in cells]
    columns: dict[str, int] = {}
    twins = {}
    for name, headings in _HEADINGS.items():
        places = [keys.index(heading) for heading in headings if heading in keys]
        places = [place for place in places if place not in columns.values()]
        plain = [place for place in places if keys[place] not in _VAGUE]
        if places:
            columns[name] = places[0]
        if name in TIMES and plain[1:] and plain[0] == places[0]:
            twins[name] = plain[-1]
    return columns, twins


def _hints_at_times(cells: list[Cell], columns: dict[str, int]) -> bool:
    """Keep a table whose starts have an unknown heading from passing for sequences."""
    is_timed = not columns.keys().isdisjoint({*TIMES, "day"})
    return is_timed or any(re.search("start|begin|when|debut|inicio", _key(c)) for c in cells)


def _refuse_duplicates(part: SheetTable) -> None:
    keys = [_key(cell) for cell in part.sheet.rows[part.head]]
    for name, place in part.columns.items():
        if keys[place] in keys[place + 1 :] and name not in ("day", "position"):
            again = keys.index(keys[place], place + 1)
            raise InputError(
                f"Columns {letters(place)} and {letters(again)} are both headed {name}. Remove one."
            )
