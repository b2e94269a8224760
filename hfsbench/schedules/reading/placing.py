"""Which operation each row of a schedule's table is, and which rows are none."""

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError, listing
from hfsbench.schedules.reading.names import Names
from hfsbench.schedules.reading.table import EMPTY, Row, ScheduleTable
from hfsbench.shop.arrays import Ints
from hfsbench.shop.instance import Instance
from hfsbench.tables.cells import Kind


class PlacedRows:
    """The rows of a table that are operations of a shop, and what must be said about the table.

    Attributes
    ----------
    rows, job, stage, machine
        One entry for each operation.
    unknown
        With ``allows_unknown``, the rows whose job or machine the shop lacks; else they are faults.
    """

    def __init__(self, table: ScheduleTable, shop: Instance, *, allows_unknown: bool) -> None:
        self.table, self.shop, self._allows_unknown = table, shop, allows_unknown
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.unknown: list[Row] = []
        self._left_out: list[Row] = []
        self._placed: dict[tuple[int, int], tuple[Row, int]] = {}  # by job and stage
        self._has_foreign_row = False

        self._jobs = Names("job", shop.job_names, table.cells("job"))
        self._stages = Names("stage", shop.stage_names, table.cells("stage"))
        self._machines = Names("machine", shop.machine_names, table.cells("machine"))
        too_high = (self._machines.counted_from or 0) + max(shop.machine_counts)
        self._counts_within_stage = "stage" in table.columns and not any(
            cell.value >= too_high for cell in table.cells("machine")
        )
        self._note_counting()
        for row in table.rows:
            self._place(row)
        if (self._has_foreign_row or self.unknown) and not self._placed:
            raise InputError(
                f"No row is an operation of {shop.name}, whose jobs are "
                f"{listing(shop.job_names, 3)} and whose machines are "
                f"{listing(shop.machine_names, 3)}."
            )
        if self._left_out:
            places = listing(map(table.place, self._left_out))
            self.notes.append(f"Rows left out, as they are no operations: {places}.")

        self.rows: list[Row] = []
        operations = []
        for (job, stage), (row, machine) in self._placed.items():
            if table.is_timed or shop.times[job, machine]:
                self.rows.append(row)
                operations.append((job, stage, machine))
            else:  # it cannot be timed, and so would never reach the checker
                where = f"'{shop.job_names[job]}' on '{shop.machine_names[machine]}'"
                self.add_fault(row, f"has job {where}, which cannot take it.")
        self.job, self.stage, self.machine = np.array(operations, np.int64).reshape(-1, 3).T

    def add_fault(self, row: Row, problem: str) -> None:
        """Record what is wrong with a row."""
        self.faults.append(f"Row {self.table.place(row)} {problem}")

    def by_operation(self, values: ArrayLike, elsewhere: int = 0) -> Ints:
        """Lay a whole number for each of the `rows` out as ``[job, stage]``."""
        array = np.full((self.shop.n_jobs, self.shop.n_stages), elsewhere)
        array[self.job, self.stage] = values
        return array

    def _note_counting(self) -> None:
        for names in (self._jobs, self._stages, self._machines):
            if names.counted_from is not None:
                note = f"{names.kind.capitalize()}s are taken as counted from {names.counted_from}"
                if names is self._machines and self._counts_within_stage:
                    note += " within each stage"
                self.notes.append(f"{note}.")

    def _place(self, row: Row) -> None:
        shop, is_timed = self.shop, self.table.is_timed
        job_cell, stage_cell, machine_cell, start, end = map(
            row.cell, ("job", "stage", "machine", "start", "end")
        )
        job, stage = self._jobs.find(job_cell), self._stages.find(stage_cell)
        own = None if stage is None else shop.machines_of(stage)
        machine = self._machines.find(machine_cell, own if self._counts_within_stage else None)
        has_start = start.kind not in EMPTY if is_timed else stage is not None
        has_machine = machine is not None or machine_cell.kind not in EMPTY
        if not has_start and not has_machine:
            if job is None or stage is None:  # else a skipped stage
                self._left_out.append(row)
            return
        if job is None and "machine" in row.given and is_timed and not has_start:
            self._left_out.append(row)  # such as a remark below a machine's list
            return

        if machine is None and not machine_cell.kind and own and len(own) == 1:
            machine = own[0]
        if stage is None and not stage_cell.kind and machine is not None:
            stage = int(shop.stage_of[machine])
        is_foreign = job is None and stage is None and machine is None
        self._has_foreign_row |= is_foreign
        if is_foreign and (not has_machine or (is_timed and start.kind < Kind.NUMBER)):
            self._left_out.append(row)
        elif self._allows_unknown and job_cell.kind and has_machine and None in (job, machine):
            self.unknown.append(row)
        elif job is None:
            self.add_fault(row, self._jobs.unknown(job_cell))
        elif stage is None and stage_cell.kind:
            self.add_fault(row, self._stages.unknown(stage_cell))
        elif (
            stage is not None and not shop.eligible_counts[job, stage] and is_timed and start == end
        ):
            pass  # some programs write a skipped stage as an operation of no length
        elif machine is None or stage is None:
            self.add_fault(row, self._machines.unknown(machine_cell))
        else:
            self._add(row, job, stage, machine)

    def _add(self, row: Row, job: int, stage: int, machine: int) -> None:
        shop, stage_name = self.shop, self.shop.stage_names[stage]
        if shop.stage_of[machine] != stage:
            self.add_fault(
                row, f"has '{shop.machine_names[machine]}', no machine of '{stage_name}'."
            )
        elif (job, stage) in self._placed:
            first = self.table.place(self._placed[job, stage][0])
            self.add_fault(
                row,
                f"has job '{shop.job_names[job]}' at stage '{stage_name}' again, "
                f"after row {first}.",
            )
        else:
            self._placed[job, stage] = row, machine
