"""A variant: a rule that hfsbench does not have, as a decoder and a check."""

from dataclasses import dataclass

from hfsbench import Instance, Ints, Schedule, Unsupported, parameter

# The rules that `decode` keeps. Under any other, a delay could break one.
SUPPORTED = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
})  # fmt: skip


@dataclass(frozen=True)
class SetupOperator:
    """One operator must do all setups, so no two of them overlap."""

    operators: int = parameter(1, low=1, high=1000, help="setups that may run at a time")

    def decode(self, instance: Instance, order: Ints, machines: Ints | None) -> Schedule:
        """Keep the usual machines and sequences, and let each setup wait for an operator."""
        if lacking := sorted(instance.rules - SUPPORTED):
            raise Unsupported(f"it does not keep to {', '.join(lacking)}.")
        usual = Schedule.from_order(instance, order, machines)
        starts = usual.start.copy()
        job_ready = instance.release.tolist()
        machine_free = [0] * instance.n_machines
        operator_free = [0] * self.operators
        for op in sorted(usual.operations(), key=lambda op: op.setup_start):
            start = max(job_ready[op.job], machine_free[op.machine])
            if setup := op.start - op.setup_start:
                operator_free.sort()
                start = operator_free[0] = max(start, operator_free[0]) + setup
            starts[op.job, op.stage] = start
            job_ready[op.job] = machine_free[op.machine] = start + op.end - op.start
        return Schedule.from_starts(instance, usual.machine, starts)

    def check(self, schedule: Schedule) -> list[str]:
        """Name each setup that begins while every operator is busy."""
        shop, broken = schedule.instance, []
        setups = [op for op in schedule.operations() if op.setup_start < op.start]
        busy_until: list[int] = []
        for op in sorted(setups, key=lambda op: op.setup_start):
            busy_until = [end for end in busy_until if end > op.setup_start]
            if len(busy_until) >= self.operators:
                broken.append(
                    f"No operator is free at {op.setup_start / shop.ticks_per_unit:g} to set up "
                    f"'{shop.machine_names[op.machine]}' for job '{shop.job_names[op.job]}'."
                )
            busy_until.append(op.start)
        return broken
