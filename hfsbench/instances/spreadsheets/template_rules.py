"""Reading a template's rules into the stages and machines of its native document."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.amounts import Amounts
from hfsbench.instances.spreadsheets.due_dates import SERIALS, Dates
from hfsbench.instances.spreadsheets.template_tables import check_unique, field_columns, known_name
from hfsbench.shop.calendar import seconds_per_unit
from hfsbench.shop.fields import STAGE_FIELDS
from hfsbench.shop.shifts import own_shifts
from hfsbench.tables import words
from hfsbench.tables.cells import Kind
from hfsbench.tables.grid import Table, name_in, shown

MACHINE_TEXTS = ("hours", "days", "factory")
WINDOW_SHEETS = ("Downtime", "Breaks")
# The columns of each sheet, and how many of them must be there.
RULE_SHEETS = {
    "Stages": (("stage", *STAGE_FIELDS), 1),
    "Transport": (("from", "time", "to"), 2),
    **dict.fromkeys(WINDOW_SHEETS, (("machine", "from", "to", "reason"), 3)),
}
_Entry = dict[str, Any]  # a stage or a machine of the document
_NEEDS_START = "needs the shop's start date. Fill in 'start' on sheet 'Shop'."


class RuleReader:
    """Adds rules to a document's stages. It checks what it can, so that errors name a cell.

    Attributes
    ----------
    entries
        The document's stages and machines, by name.
    """

    def __init__(self, stages: list[_Entry], amounts: Amounts, dates: Dates) -> None:
        self._amounts, self._dates = amounts, dates
        self._stages = {stage["name"]: stage for stage in stages}
        self.entries: dict[str, _Entry] = {}
        self._stage_of: dict[str, int] = {}
        for number, stage in enumerate(stages):
            for entry in (*stage["machines"], stage):
                self.entries[entry["name"]], self._stage_of[entry["name"]] = entry, number
        self.notes: list[str] = []

    def read_machines(self, table: Table, columns: dict[str, int], machines: list[_Entry]) -> None:
        """Read the shifts and the factory from each machine's row."""
        columns = {key: columns[key] for key in MACHINE_TEXTS if key in columns}
        factories: dict[str, str] = {}
        for row, machine in zip(table.rows, machines, strict=True):
            for key, column in columns.items():
                cell = table.merged_at(row, column)
                if cell.kind is Kind.ERROR:
                    raise table.error(row, column, f"the cell holds {shown(cell.text)}.")
                if cell.kind and name_in(cell).lower().strip("-–—") not in ("", "n/a"):
                    machine[key] = cell.text
            if given := [columns[key] for key in ("hours", "days") if key in machine]:
                self._check_shifts(table, row, given, machine)
            if name := machine.get("factory"):
                first = factories.setdefault(words.same_name(name), name)
                note = f"'{first}' and '{name}' are taken as two factories."
                if first != name and note not in self.notes:
                    self.notes.append(note)

    def read_sheet(self, name: str, table: Table) -> None:
        """Read one of the `RULE_SHEETS`."""
        columns = field_columns(table, *RULE_SHEETS[name])
        if name == "Stages":
            self._read_limits(table, columns)
        elif name == "Transport":
            self._read_transport(table, columns)
        else:
            self._read_windows(table, columns, name.lower())

    def _check_shifts(self, table: Table, row: int, columns: list[int], machine: _Entry) -> None:
        if self._dates.calendar is None:
            raise table.error(row, columns[0], f"a machine's own shift {_NEEDS_START}")
        hours, days = (machine.get(key, "") for key in ("hours", "days"))
        try:
            own_shifts(self._dates.calendar, hours, days, machine["name"])
        except InputError as error:
            column = columns[-1] if "Working days" in str(error) else columns[0]
            raise table.error(row, column, str(error)) from None

    def _read_limits(self, table: Table, columns: dict[str, int]) -> None:
        label = columns.pop("stage")
        # A row without a limit may be left over from the example.
        rows = [row for row in table.rows if any(table.at(row, c).kind for c in columns.values())]
        names = [known_name(table, row, label, self._stages, "stage") for row in rows]
        check_unique(table, [(row, label) for row in rows], names)
        for row, name in zip(rows, names, strict=True):
            for field, column in columns.items():
                self._stages[name][field] = self._limit(table, row, column, field)

    def _limit(self, table: Table, row: int, column: int, field: str) -> float:
        cell, most = table.at(row, column), STAGE_FIELDS[field].most
        if cell.kind in (Kind.NONE, Kind.TEXT):
            problem = "is no number. Write 0 for none at all, or leave it blank for no limit."
            raise table.error(row, column, f"{shown(cell.text)} {problem}")
        if STAGE_FIELDS[field].is_time:
            return self.time_at(table, row, column)
        value = self._amounts.number(table, row, column)
        if cell.kind and (cell.unit or not value.is_integer() or value > most):
            problem = f"{shown(cell.text)} must be a whole number, up to {most:,.0f}."
            raise table.error(row, column, problem)
        return value

    def _read_transport(self, table: Table, columns: dict[str, int]) -> None:
        seen: dict[tuple[str, str], int] = {}
        for row in filled_rows(table, list(columns.values())):
            source = self.name_at(table, row, columns["from"])
            later = list(self._stages)[self._stage_of[source] + 1 :]
            if not later:
                raise table.error(row, columns["from"], "no job goes on from the last stage.")
            target = ""
            if "to" in columns and table.merged_at(row, columns["to"]).kind:
                target = self.name_at(table, row, columns["to"])
                if self._stage_of[target] <= self._stage_of[source]:
                    problem = f"no job goes from {shown(source)} to {shown(target)}."
                    raise table.error(row, columns["to"], f"{problem} Name a later stage.")
            if (first := seen.setdefault((source, target), row)) != row:
                raise table.error(row, columns["from"], f"row {first + 1} has this way already.")
            travel = self.time_at(table, row, columns["time"])
            if math.isnan(travel):
                raise table.error(row, columns["time"], "the time is missing.")
            times = self.entries[source].setdefault("transport", {})
            if target:
                times[target] = travel
            else:
                times.update(dict.fromkeys(later, travel) | times)

    def _read_windows(self, table: Table, columns: dict[str, int], field: str) -> None:
        ends = [columns["from"], columns["to"]]
        rows = list(filled_rows(table, [columns["machine"], *ends]))
        cells = [table.at(row, column) for row in rows for column in ends]
        is_dated = any(cell.kind is Kind.DATE for cell in cells)
        may_be_dates = all(SERIALS[0] <= c.value <= SERIALS[1] and not c.unit for c in cells)
        if cells and self._dates.calendar and may_be_dates and cells[0].kind is Kind.NUMBER:
            problem = (
                f"{shown(cells[0].text)} may be a date that has lost its format. Format the cells "
                f"as dates, or write '{cells[0].text} {self._amounts.unit}s' for a working time."
            )
            raise table.error(rows[0], ends[0], problem)
        by_name: dict[str, list[tuple[Any, Any, int]]] = {}
        for row in rows:
            name = self.name_at(table, row, columns["machine"])
            begin, end = (self._moment(table, row, c, is_dated, c == ends[1]) for c in ends)
            if end <= begin:
                problem = f"{shown(table.at(row, ends[1]).text)} must be later than 'from'."
                raise table.error(row, ends[1], problem)
            by_name.setdefault(name, []).append((begin, end, row))
        for name, windows in by_name.items():
            for (_, end, before), (begin, _, row) in pairwise(sorted(windows)):
                if begin < end:
                    raise table.error(row, ends[0], f"it overlaps the window in row {before + 1}.")
            self.entries[name][field] = [
                [each.isoformat() if is_dated else each for each in window[:2]]
                for window in windows
            ]

    def _moment(self, table: Table, row: int, column: int, is_dated: bool, is_end: bool) -> Any:
        """Read an end of a window: a date if the sheet has dates, and else a time."""
        cell, calendar = table.at(row, column), self._dates.calendar
        if cell.kind in (Kind.BLANK, Kind.NONE):
            raise table.error(row, column, "it is missing.")
        if cell.kind is Kind.CLOCK:
            problem = (
                f"{shown(cell.text)} has no date. Write it as 2026-03-02 12:00. For a break every "
                "day, give the machine hours such as 06:00-12:00,12:30-14:00 on sheet 'Machines'."
            )
            raise table.error(row, column, problem)
        if cell.kind is not Kind.DATE and (is_dated or cell.kind is Kind.TEXT):
            what = "not a date like the others" if is_dated else "no number and no date"
            problem = f"{shown(cell.text)} is {what}. Write it as 2026-03-02 12:00."
            raise table.error(row, column, problem)
        if not is_dated:
            return self.time_at(table, row, column)
        if calendar is None:
            raise table.error(row, column, f"a date {_NEEDS_START}")
        moment, has_hour = self._dates.at(table, row, column)
        return calendar.end_of(moment.date()) if is_end and not has_hour else moment

    def name_at(self, table: Table, row: int, column: int) -> str:
        """Read the name of a stage or a machine."""
        row = table.merged_row(row, column)
        if not table.at(row, column).kind:
            raise table.error(row, column, "the stage or machine is missing.")
        return known_name(table, row, column, self.entries, "stage or machine")

    def time_at(self, table: Table, row: int, column: int) -> float:
        """Read a time, in which a day is a working day."""
        own, calendar = self._amounts.unit, self._dates.calendar
        unit = table.at(row, column).unit
        if calendar and unit and "day" in (unit, own) and table.at(row, column).kind is Kind.NUMBER:
            seconds = self._amounts.number(table, row, column) * seconds_per_unit(unit, calendar)
            return round(seconds / seconds_per_unit(own, calendar), 9)
        return self._amounts.time(table, row, column, "")


def filled_rows(table: Table, columns: list[int]) -> Iterator[int]:
    """Pass over the rows that hold only a remark."""
    return (row for row in table.rows if any(table.at(row, column).kind for column in columns))
