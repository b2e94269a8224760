"""The test problems of Mousavi and Zandieh: identical machines, setups and due dates."""

# ruff: noqa: RUF009 - `span` makes a dataclass field
import dataclasses
from dataclasses import dataclass

import numpy as np

from hfsbench.instances.generators.draws import Draws
from hfsbench.instances.generators.estimates import estimate_makespan
from hfsbench.instances.generators.options import Span, check_spans, name_with_settings, span
from hfsbench.parameters import parameter
from hfsbench.shop.arrays import Ints, frozen
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_JOBS, MAX_MACHINES_PER_STAGE, MAX_STAGES, check_size


@dataclass(frozen=True)
class Mousavi:
    """Identical machines with setups. `tau` and `due_range` change the due dates alone."""

    jobs: int = parameter(15, low=1, high=MAX_JOBS)
    stages: int = parameter(5, low=1, high=MAX_STAGES)
    machines: Span = span(1, 4, "in a stage; the paper also has [1,10]", 1, MAX_MACHINES_PER_STAGE)
    times: Span = span(20, 100, "the paper also has [50,70]")
    setups: Span = span(12, 24, "by stage, previous job and job", low=0)
    tau: float = parameter(0.5, low=0, high=1, help="the tardiness factor τ; near 1 is tight")
    due_range: float = parameter(0.5, low=0, high=1, help="R, the spread of the due dates")
    seed: int = parameter(0, low=0, help="of the instance, apart from the run's")

    def __post_init__(self) -> None:
        check_spans(self)

    def generate(self, name: str) -> Instance:
        """Draw the instance."""
        jobs, stages = self.jobs, self.stages
        draws = Draws(name, jobs, stages, self.seed)
        counts = draws.integers("machines", *self.machines, stages).tolist()
        check_size(jobs, counts, stages)
        tables = [
            draws.integers(f"setups {s}", *self.setups, jobs + 1, jobs) for s in range(stages)
        ]
        label = f"{name}_{jobs}x{stages}_tau{self.tau}_R{self.due_range}"
        shop = make_instance(
            draws.integers("times", *self.times, jobs, stages),
            counts,
            name=name_with_settings(label, self, shown=("jobs", "stages", "tau", "due_range")),
            setups=dict(enumerate(tables[s] for s in np.repeat(np.arange(stages), counts))),
            notes=["Drawn by the recipe of Mousavi and Zandieh, who publish no instances."],
        )
        due = self._due_dates(draws, estimate_makespan(shop))
        return dataclasses.replace(shop, due=frozen(due))

    def _due_dates(self, draws: Draws, makespan: int) -> Ints:
        """With probability τ a due date lies in [d − R d, d], else in [d, d + R (C − d)]."""
        middle = (1 - self.tau) * makespan
        is_early = draws.uniform("early", self.jobs) < self.tau
        reach = self.due_range * np.where(is_early, -middle, makespan - middle)
        return np.rint(middle + reach * draws.uniform("due", self.jobs)).astype(np.int64)
