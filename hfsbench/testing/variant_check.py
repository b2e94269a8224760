"""Whether a variant keeps the contract of ``decode`` and ``check``."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from hfsbench.costs.needs import MissingData
from hfsbench.errors import HfsbenchError, Unsupported
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.search.registry import COSTS, VARIANTS, resolve
from hfsbench.search.task import Problem, make_problem, with_variant
from hfsbench.search.variants import REPEAT, VariantDecoder, is_same
from hfsbench.shop.arrays import Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.testing.cases import crowded_shop, shops_with_rules, small_shops
from hfsbench.testing.runner import Timeout, limited, shared_generators

_CANDIDATES = 10  # on each shop, without machines and again with them


def check_variant(
    variant: Any, instances: Sequence[Instance] = (), *, timeout: float = 120
) -> None:
    """Try a variant on many shops, and raise `AssertionError` if it breaks the contract.

    Random candidates, with and without machines, must give schedules that keep the shop's own rules
    and pass the variant's check, whatever was decoded before and without any randomness. It may
    decline some of our shops, with `Unsupported` or through its ``needs``. There is a warning if
    its check accepts every schedule that was decoded without it.

    Parameters
    ----------
    variant
        A class, an object with its parameters set, an installed name, or ``file.py:Class``.
    instances
        Shops of your own, which it must not decline. Give some if it needs extra data.
    timeout
        The seconds of CPU time after which the work on one shop counts as endless.
    """
    __tracebackhide__ = True
    plugin, model = resolve(VARIANTS, variant)
    shops = [(f"your shop '{shop.name}'", shop) for shop in instances]
    shops += (small_shops() | {"a crowded shop": crowded_shop()} | shops_with_rules()).items()
    refusals, reason = [], ""
    for place, (label, shop) in enumerate(shops):
        try:
            problem = with_variant(make_problem(shop, *resolve(COSTS, "makespan")), plugin, model)
            with limited(timeout), shared_generators() as used:
                refusals.append(_try_candidates(problem))
        except Timeout:
            raise AssertionError(f"{plugin} did not end on {label} within {timeout:g} s.") from None
        except HfsbenchError as error:
            if place < len(instances) or not isinstance(error, Unsupported | MissingData):
                raise AssertionError(f"On {label}: {error}") from error.__cause__
            reason = str(error)
            continue
        if used:
            raise AssertionError(f"{plugin} uses {used[0]} on {label}. {REPEAT}")
    if not refusals:
        raise AssertionError(
            f"Every shop was declined, so nothing was checked. {reason} Give shops of your own."
        )
    if not any(refusals):
        warnings.warn(
            f"{plugin} refused no schedule that was decoded without it, so its check is untested. "
            "Give a shop on which its rule matters.",
            stacklevel=2,
        )


def _try_candidates(problem: Problem) -> int:
    """Decode candidates in two orders. Return how many usual schedules the check refuses."""
    assert problem.variant is not None
    candidates = _candidates(problem)
    decoder = VariantDecoder(problem.variant, problem.pricing, "fifo")
    schedules = [decoder.schedule(*candidate) for candidate in candidates]
    fresh = VariantDecoder(problem.variant, problem.pricing, "fifo")
    for candidate, schedule in zip(candidates[::-1], schedules[::-1], strict=True):
        if not is_same(fresh.schedule(*candidate), schedule):
            fresh.variant.blame("decode", f"depends on the candidates before. {REPEAT}")
    usual = (Schedule.from_order(problem.instance, *candidate) for candidate in candidates)
    return sum(bool(decoder.variant.broken_rules(schedule)) for schedule in usual)


def _candidates(problem: Problem) -> list[tuple[Ints, Ints | None]]:
    evaluator = Evaluator(problem.pricing, machine_keys=True)
    keys = np.random.default_rng(0).random((_CANDIDATES, evaluator.dimension))
    orders, choices = evaluator.read_keys(keys)
    return [(order, None) for order in orders] + list(
        zip(orders, choices.swapaxes(1, 2), strict=True)
    )
