"""A plan that has no times: the jobs of each machine in order, as a plant writes them down."""

import re
from itertools import islice

from hfsbench.errors import InputError
from hfsbench.schedules.reading.names import Names
from hfsbench.schedules.reading.table import (
    EMPTY,
    MOST_TITLES,
    Row,
    ScheduleTable,
    SheetTable,
    column_headed,
    find_tables,
    has_headings,
    joined,
)
from hfsbench.shop.instance import Instance
from hfsbench.tables.cells import BLANK, Cell, Kind, text_cell
from hfsbench.tables.grid import Sheet, shown

_BETWEEN_JOBS = r"\s*(?:->|=>|[,;>→|\t\n])\s*|\s+[-–]\s+"


def find_sequences(sheets: list[Sheet], shop: Instance) -> ScheduleTable | None:
    """Return a table with a row for each operation, in the order of each machine."""
    finder = _SequenceFinder(shop)
    if parts := find_tables(sheets, shop, timed=False):
        return finder.listed(joined(parts))
    untimed = (sheet for sheet in sheets if not has_headings(sheet))
    tables = filter(None, map(finder.by_names, untimed))
    return max(tables, key=lambda table: len(table.rows), default=None)


def labelled_lines(text: str, shop: Instance) -> list[Sheet]:
    """Split lines such as ``Saw 1: A, B, C`` at the colon, if each machine's line has one."""
    finder, sheet = _SequenceFinder(shop), Sheet()
    for number, line in enumerate(text.splitlines()):
        sheet.add(number, [text_cell(part.strip()) for part in line.split(":", 1)])
    is_labelled = any(finder.place(row[0]) and row[1:] for row in sheet.rows.values())
    return [sheet] if is_labelled else []


class _SequenceFinder:
    def __init__(self, shop: Instance) -> None:
        self._jobs = Names("job", shop.job_names)
        self._machines = Names("machine", shop.machine_names)
        self._stages = Names("stage", shop.stage_names)
        self._shop = shop

    def place(self, cell: Cell) -> dict[str, Cell]:
        """Return the cell as the machine that it names, or as a stage with one; else nothing."""
        if self._machines.find(cell) is not None:
            return {"machine": cell}
        stage = self._stages.find(cell)
        return (
            {"stage": cell} if stage is not None and self._shop.machine_counts[stage] == 1 else {}
        )

    def listed(self, table: ScheduleTable) -> ScheduleTable:
        """Order a list by its positions. Without stages, a blank machine is the one above."""
        rows, machine = [], BLANK
        for row in table.rows:
            if row.cell("machine").kind or "stage" in table.columns:
                machine = row.cell("machine")
            for job in self._jobs_in(row.cell("job")):
                rows.append(row._replace(given={"machine": machine, "job": job}))
        if "position" in table.columns:
            rows.sort(key=self._position)
            self._refuse_ties(rows)
        return ScheduleTable(rows, table.parts)

    def by_names(self, sheet: Sheet) -> ScheduleTable | None:
        """Find the machines' names along a row, with jobs below, or down a column."""
        top = list(islice(sheet.rows, MOST_TITLES))
        across = {row: sum(bool(self.place(cell)) for cell in sheet.rows[row]) for row in top}
        down = {
            column: sum(bool(self.place(sheet.at(row, column))) for row in sheet.rows)
            for column in range(4)
        }
        head = max(across, key=across.__getitem__, default=0)
        column = max(reversed(down), key=down.__getitem__)  # stages may stand before machines
        if not down[column] and not across.get(head):
            return None
        below = [row for row in sheet.rows if row > head]
        in_columns = [
            (name, [(row, sheet.at(row, at)) for row in below])
            for at, name in enumerate(sheet.rows[head])
        ]
        in_rows = [
            (sheet.at(row, column), [(row, cell) for cell in cells[column + 1 :]])
            for row, cells in sheet.rows.items()
        ]
        is_across = across[head] > down[column] or not any(
            self.place(name) and cells for name, cells in in_rows
        )
        part, rows = SheetTable(sheet, -1, {}, {}), []
        for name, cells in in_columns if is_across else in_rows:
            jobs = [(row, job) for row, cell in cells for job in self._jobs_in(cell)]
            place, heading = self.place(name), column_headed(name)
            if not place:
                named = [job for _, job in jobs if self._jobs.find(job) is not None]
                has_names = any(job.kind is Kind.TEXT for job in named)
                if heading == "job" or (has_names and (heading or not name.kind)):
                    return None  # a table of jobs by machines, such as their processing times
                if heading or not name.kind or not named:
                    continue
            given = place or {"machine": name}  # a misspelt one is then named as a fault
            rows += [Row(part, row, {**given, "job": job}) for row, job in jobs]
        table = ScheduleTable(rows, [part])
        counted = Names("job", self._shop.job_names, table.cells("job"))
        known = sum(counted.find(cell) is not None for cell in table.cells("job"))
        return table if 2 * known > len(rows) else None

    def _jobs_in(self, cell: Cell) -> list[Cell]:
        """Return the job that a cell names, or all that it lists."""
        if self._jobs.find(cell) is not None:
            return [cell]
        jobs = [text_cell(name) for name in re.split(_BETWEEN_JOBS, cell.text.strip())]
        if len(jobs) == 1:
            by_spaces = [text_cell(word) for word in cell.text.split()]
            if all(w.kind is Kind.NUMBER or self._jobs.find(w) is not None for w in by_spaces):
                jobs = by_spaces
        return [job for job in jobs if job.kind not in EMPTY]

    def _position(self, row: Row) -> float:
        cell = row.cell("position")
        if cell.kind is Kind.NUMBER:
            return cell.value
        if self._jobs.find(row.cell("job")) is None:
            return 0  # no operation, such as a total
        raise row.error("position", f"{shown(cell.text)} is no number.")

    def _refuse_ties(self, rows: list[Row]) -> None:
        first: dict[tuple[str, str, float], Row] = {}
        for row in rows:
            key = row.cell("stage").text, row.cell("machine").text, row.cell("position").value
            is_tie = first.setdefault(key, row).number != row.number
            if is_tie and row.cell("position").kind is Kind.NUMBER:
                raise InputError(
                    f"Rows {first[key].number + 1} and {row.number + 1} both have position "
                    f"{key[2]:g} on {shown(key[1] or key[0])}."
                )
