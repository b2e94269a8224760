"""`solve`, for scripts and notebooks."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from hfsbench.instances.load import load
from hfsbench.parameters import configure, values_of
from hfsbench.search.budget import Budget
from hfsbench.search.execute import execute
from hfsbench.search.registry import ALGORITHMS, COSTS, VARIANTS, resolve
from hfsbench.search.result import Result, caveat_of
from hfsbench.search.task import (
    Encoding,
    Sequencing,
    Task,
    default_cost,
    make_problem,
    make_settings,
    with_initial,
    with_variant,
)
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule


def solve(
    instance: Instance | str | os.PathLike[str],
    *,
    cost: Any = None,
    algo: Any = "abc",
    variant: Any = None,
    objectives: Sequence[str] | None = None,
    seed: int = 0,
    budget: Budget | Mapping[str, float] | None = None,
    encoding: Encoding = "auto",
    sequencing: Sequencing = "fifo",
    initial: Schedule | None = None,
) -> Result:
    """Run one algorithm on one instance and return the checked result. Nothing is written.

    Parameters
    ----------
    instance
        An instance, or what `load` takes.
    cost, algo
        An installed name, a class, or an object such as `cost_model` and `algorithm` return. The
        default cost model is ``chfs`` where the instance has its data, else ``makespan``.
    variant
        A rule of your own, given in the same ways; see `variant`.
    objectives
        Two to five measures, ``fitness``, or names that the cost model returns. The result's
        ``front`` is theirs; its fitness is still the cost model's.
    seed
        Of the search's random generator.
    budget
        A `Budget`, or its fields as a dictionary. The default is 50,000 evaluations.
    encoding
        Whether candidates choose the ``order`` alone or ``machines`` too. With ``auto`` they choose
        machines where that changes a job's route or the cost of its load.
    sequencing
        Later stages take jobs first in, first out (``fifo``), or keep the order (``permutation``).
        Under ``permutation`` the checker refuses any schedule in which jobs overtake.
    initial
        A valid schedule to start from. The result is then no worse, unless the algorithm takes no
        start; in that case there is a warning, and the result's ``used_initial`` is false.

    Raises
    ------
    InputError
        If a name or a parameter is wrong, or the instance lacks data for the cost model.
    Unsupported
        If a plugin declines the problem.
    PluginError
        If the algorithm, the cost model or the variant fails.
    """
    if not isinstance(instance, Instance):
        instance = load(instance)
    problem = make_problem(instance, *resolve(COSTS, cost or default_cost(instance)), objectives)
    if variant is not None:
        problem = with_variant(problem, *resolve(VARIANTS, variant))
    limits = values_of(budget) if isinstance(budget, Budget) else budget or {}
    settings = make_settings({"seed": seed, "encoding": encoding, "sequencing": sequencing})
    plugin, algorithm = resolve(ALGORITHMS, algo)
    task = Task(problem, plugin, algorithm, configure(Budget, limits, "budget"), settings)
    result = execute(task if initial is None else with_initial(task, initial))
    if result.used_initial is False:
        warnings.warn(f"{plugin} did not start from the initial schedule.", stacklevel=2)
    if caveat := caveat_of(result):
        warnings.warn(caveat, stacklevel=2)
    return result
