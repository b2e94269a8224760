"""Copies of a shop side by side, as the factories of a distributed shop."""

from dataclasses import replace
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.shop.arrays import frozen
from hfsbench.shop.build import check_shared_names
from hfsbench.shop.fields import MACHINE_FIELDS
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_FACTORIES, MAX_NUMBERS, check_limit, check_size

# What an instance holds by machine, along the last axis of an array or in a tuple.
_ARRAYS = ("times", "setup_table_of", "skip_set_of")
_TUPLES = ("downtime", "breaks", "shifts", "speeds")


def with_factories(instance: Instance, count: int) -> Instance:
    """Return so many copies of a shop, called F1, F2 and so on, which share its jobs.

    Each stage lists the machines of F1, such as ``F1/Press``, then those of F2. A factory that the
    shop has already becomes ``F1/North`` and ``F2/North``.
    """
    counts = tuple(count * each for each in instance.machine_counts)
    _check_copies(instance, count, counts)
    pairs = [
        (f"F{number + 1}", machine)
        for stage in range(instance.n_stages)
        for number in range(count)
        for machine in instance.machines_of(stage)
    ]
    original = [machine for _, machine in pairs]
    names = tuple(f"{copy}/{instance.machine_names[machine]}" for copy, machine in pairs)
    check_shared_names(instance.stage_names, names, counts)
    factories = [copy for copy, _ in pairs]
    if instance.factory_names:
        factories = [f"{copy}/{instance.factory_names[instance.factory[m]]}" for copy, m in pairs]
    factory_names = tuple(dict.fromkeys(factories))

    copied: dict[str, Any] = {}
    for name in (*_ARRAYS, *(field.attribute for field in MACHINE_FIELDS.values())):
        copied[name] = frozen(getattr(instance, name).take(original, axis=-1))
    for name in _TUPLES:
        copied[name] = tuple(getattr(instance, name)[machine] for machine in original)
    if "transport" in instance.features:
        copied["transport_table"] = frozen(instance.transport[np.ix_(original, original)])
    if own := instance.other_extra.get("machine"):
        by_machine = {name: frozen(values[original]) for name, values in own.items()}
        copied["other_extra"] = {**instance.other_extra, "machine": by_machine}
    return replace(
        instance,
        machine_names=names,
        machine_counts=counts,
        factory=frozen(np.array([factory_names.index(name) for name in factories])),
        factory_names=factory_names,
        **copied,
    )


def _check_copies(instance: Instance, count: int, counts: tuple[int, ...]) -> None:
    if instance.factory_names:
        for machine in np.flatnonzero(instance.factory < 0):
            raise InputError(
                f"It has factories already, which share the machine "
                f"'{instance.machine_names[machine]}', so the new ones could not have a copy each. "
                "Add the factories in its file."
            )
    check_limit(count * max(len(instance.factory_names), 1), MAX_FACTORIES, "factories")
    check_size(instance.n_jobs, counts, len(instance.setup_tables))
    if "transport" in instance.features:
        check_limit(sum(counts) ** 2, MAX_NUMBERS, "transport times")
