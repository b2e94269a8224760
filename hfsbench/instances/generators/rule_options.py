"""The options that give any instance limited buffers, limited waits or several factories."""

from dataclasses import dataclass, replace

import numpy as np

from hfsbench.errors import InputError, prefixed
from hfsbench.instances.formats.native.read import read_native
from hfsbench.instances.formats.native.write import to_document
from hfsbench.parameters import parameter, values_of
from hfsbench.shop.arrays import Floats
from hfsbench.shop.derived import with_factories, with_finer_ticks
from hfsbench.shop.fields import STAGE_FIELDS, Field
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_BUFFER, MAX_FACTORIES
from hfsbench.shop.ticks import MOST_DECIMALS, choose_scale


@dataclass(frozen=True)
class RuleOptions:
    """Rules to set. None leaves the instance's own, but in a list it stands for no limit."""

    buffer: int | list[int | None] | None = parameter(
        None, low=0, high=int(MAX_BUFFER), help="places after each stage", omit_default=True
    )
    max_wait: float | list[float | None] | None = parameter(
        None, low=0, help="the longest wait after each stage", omit_default=True
    )
    factories: int | None = parameter(
        None, low=1, high=MAX_FACTORIES, help="copies of the shop", omit_default=True
    )

    def apply(self, instance: Instance) -> Instance:
        """Return the instance with these rules, which its name then states."""
        for option, value in values_of(self).items():
            with prefixed(f"instance.{option} for {instance.name}"):
                if option in STAGE_FIELDS:
                    instance = _with_limits(instance, STAGE_FIELDS[option], value)
                elif value > 1:
                    instance = with_factories(instance, value)
                    instance = replace(instance, name=f"{instance.name}_factories{value}")
        return instance


def _with_limits(instance: Instance, field: Field, given: float | list[float | None]) -> Instance:
    limits = _after_each_stage(instance, given)
    notes = list(instance.notes)
    if field.name in instance.features:
        notes.append(f"instance.{field.name} replaced the instance's own {field.name}.")
    if field.is_time:
        instance = _coarsened(instance, field)
        scale, is_rounded = choose_scale([limits])
        instance = with_finer_ticks(instance, max(scale, instance.ticks_per_unit))
        if is_rounded:
            notes.append(f"instance.{field.name} was rounded to {MOST_DECIMALS} decimals.")
    held = {field.attribute: field.to_array(np.append(limits, np.nan), instance.ticks_per_unit)}
    words = ["none" if np.isnan(limit) else f"{limit:.15g}" for limit in limits]
    label = "-".join(words if len(set(words)) > 1 else words[:1]) or "none"
    name = f"{instance.name}_{field.name}{label}"
    return replace(instance, name=name, notes=tuple(notes), **held)  # type: ignore[arg-type]


def _after_each_stage(instance: Instance, given: float | list[float | None]) -> Floats:
    """Return a limit for each stage but the last, with NaN for none."""
    gaps = instance.n_stages - 1
    if not isinstance(given, list):
        return np.full(gaps, given + 0.0)
    if len(given) not in (gaps, gaps + 1):
        raise InputError(
            f"The list has {len(given)} value(s), but there are {instance.n_stages} stages. Give "
            "one for each stage, of which the last may be left out, with null for no limit."
        )
    return np.array(given[:gaps], np.float64) + 0.0


def _coarsened(instance: Instance, field: Field) -> Instance:
    """Go back to coarser ticks where only a limit that is being replaced needed the finer ones."""
    if field.name not in instance.features or instance.ticks_per_unit == 1:
        return instance
    document = to_document(instance, as_written=True)
    for stage in document["stages"]:
        stage.pop(field.name, None)
    return read_native(document, instance.name)
