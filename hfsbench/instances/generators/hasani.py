"""The ten test problems of Hasani, Hosseini and Behroozi (2021), drawn from their Table 7."""

# ruff: noqa: RUF009 - `span` makes a dataclass field
from dataclasses import dataclass

import numpy as np

from hfsbench.instances.generators.draws import Draws
from hfsbench.instances.generators.options import Span, check_spans, name_with_settings, span
from hfsbench.parameters import parameter
from hfsbench.shop.arrays import Ints
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance

# Jobs, new machines and old machines.
SIZES = {
    "hasani_1": (4, 1, 2),
    "hasani_2": (5, 1, 3),
    "hasani_3": (10, 2, 4),
    "hasani_4": (15, 3, 5),
    "hasani_5": (20, 4, 6),
    "hasani_6": (25, 4, 7),
    "hasani_7": (50, 5, 7),
    "hasani_8": (75, 5, 8),
    "hasani_9": (100, 6, 10),
    "hasani_10": (150, 7, 10),
}


@dataclass(frozen=True)
class Hasani:
    """New and old machines in stage 1, then four single machines. New ones skip stage 2."""

    new_times: Span = span(30, 80, "on the new machines of stage 1")
    new_setups: Span = span(200, 300, "on the new machines", low=0)
    new_rates: Span = span(50, 100, "of the new machines", low=0)
    old_times: Span = span(25, 75, "on the old machines of stage 1")
    old_setups: Span = span(100, 250, "on the old machines", low=0)
    old_rates: Span = span(10, 20, "of the old machines", low=0)
    stage2_times: Span = span(15, 25, "in stage 2")
    stage3_times: Span = span(5, 10, "in stage 3")
    stage4_times: Span = span(50, 75, "in stage 4")
    stage5_times: Span = span(20, 30, "in stage 5")
    later_setups: Span = span(100, 200, "in stages 2 to 5", low=0)
    later_rates: Span = span(15, 50, "in stages 2 to 5", low=0)
    seed: int = parameter(0, low=0, help="of the instance, apart from the run's")

    def __post_init__(self) -> None:
        check_spans(self)

    def generate(self, name: str) -> Instance:
        """Draw the instance of this name."""
        jobs, new, old = SIZES[name]
        draws = Draws(name, self.seed)
        later_times = [self.stage2_times, self.stage3_times, self.stage4_times, self.stage5_times]
        times = [self.new_times] * new + [self.old_times] * old + later_times
        setups = [self.new_setups] * new + [self.old_setups] * old + [self.later_setups] * 4
        rates = [self.new_rates] * new + [self.old_rates] * old + [self.later_rates] * 4
        return make_instance(
            _by_job_and_machine(draws, "times", times, jobs),
            [new + old, 1, 1, 1, 1],
            name=name_with_settings(name, self),
            machine_names=[
                *(f"New-{number + 1}" for number in range(new)),
                *(f"Old-{number + 1}" for number in range(old)),
                *(f"S{stage}-1" for stage in range(2, 6)),
            ],
            setups={
                machine: draws.integers(f"setups {machine}", *ends, jobs + 1, jobs)
                for machine, ends in enumerate(setups)
            },
            skips={machine: [1] for machine in range(new)},
            # The paper's rate, like its time, has an index for the machine and one for the job.
            rates=_by_job_and_machine(draws, "rates", rates, jobs),
            notes=["Drawn by the recipe of Hasani et al. (2021), who publish no instances."],
        )


def _by_job_and_machine(draws: Draws, stream: str, spans: list[Span], jobs: int) -> Ints:
    least, greatest = np.transpose(spans)
    return draws.integers(stream, least, greatest, jobs, len(spans))
