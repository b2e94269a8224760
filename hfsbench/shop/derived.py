"""Instances that are derived from another: in finer ticks, or as copies in several factories."""

from dataclasses import replace
from typing import Any

import numpy as np

from hfsbench.errors import InputError
from hfsbench.shop.arrays import frozen
from hfsbench.shop.axes import stage_and_machine_axes
from hfsbench.shop.by_machine import numbered_factories
from hfsbench.shop.fields import FIELDS, MACHINE_FIELDS
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_FACTORIES, MAX_NUMBERS, check_limit, check_size
from hfsbench.shop.ticks import check_span

# What an instance holds by machine, along the last axis of an array or in a tuple.
_ARRAYS = ("times", "setup_table_of", "skip_set_of")
_TUPLES = ("downtime", "breaks", "shifts", "speeds")


def with_finer_ticks(instance: Instance, ticks_per_unit: int) -> Instance:
    """Return the same shop, counted in a multiple of its ticks per unit."""
    factor = ticks_per_unit // instance.ticks_per_unit
    if factor == 1:
        return instance
    check_span(instance.horizon * factor, ticks_per_unit)
    arrays: dict[str, Any] = {
        "times": frozen(instance.times * factor),
        "setup_tables": frozen(instance.setup_tables * factor),
        "downtime": tuple(frozen(windows * factor) for windows in instance.downtime),
        "breaks": tuple(frozen(windows * factor) for windows in instance.breaks),
        "transport_table": frozen(instance.transport_table * factor),
    }
    if instance.tariff:
        arrays["tariff"] = replace(instance.tariff, edges=frozen(instance.tariff.edges * factor))
    for field in FIELDS.values():
        if field.is_time:
            is_given, ticks = field.is_given(instance), field.array(instance).copy()
            check_span(int(ticks[is_given].max(initial=0)) * factor, ticks_per_unit)
            ticks[is_given] *= factor
            arrays[field.attribute] = frozen(ticks)
    return replace(instance, ticks_per_unit=ticks_per_unit, **arrays)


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
    stage_and_machine_axes(counts, instance.stage_names, names)  # refuses a stage's name
    factories = [copy for copy, _ in pairs]
    if instance.factory_names:
        factories = [f"{copy}/{instance.factory_names[instance.factory[m]]}" for copy, m in pairs]
    factory, factory_names = numbered_factories(factories)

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
        factory=factory,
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
