"""What an instance lacks for a measure or a cost model."""

from collections.abc import Iterable

import numpy as np

from hfsbench.costs.measures import MEASURES
from hfsbench.errors import InputError
from hfsbench.shop.extra import OWNERS
from hfsbench.shop.fields import FIELDS
from hfsbench.shop.instance import Instance


class MissingData(InputError):
    """The instance lacks fields that a cost model needs."""


def needs_of(measures: Iterable[str]) -> list[str]:
    """Return the fields that these measures are computed from."""
    return list(dict.fromkeys(name for each in measures for name in MEASURES[each].needs))


def available_measures(instance: Instance) -> list[str]:
    """Return the measures that an instance has the data for."""
    lacking = {name for name in needs_of(MEASURES) if _lack(instance, name)}
    return [name for name, measure in MEASURES.items() if lacking.isdisjoint(measure.needs)]


def declared_needs(model: object) -> Iterable[str]:
    """Return a plugin's ``needs``, which may be one name, as in ``needs = ("due")``."""
    needs = getattr(model, "needs", ())
    return [needs] if isinstance(needs, str) else needs


def require_declared(instance: Instance, names: Iterable[str]) -> None:
    """As `require`, for a plugin's ``needs``: there a job's extra data wins over a newer field."""
    newer = {"due_from", "idle_kw", "tariff"}
    require(instance, [name for name in names if name not in newer or name not in instance.extra])


def require(instance: Instance, fields: Iterable[str]) -> None:
    """Raise `MissingData`, whose message lists the fields, if the instance lacks any."""
    if lacking := [words for name in fields if (words := _lack(instance, name))]:
        raise MissingData(", ".join(lacking))


def _lack(instance: Instance, name: str) -> str:
    """Name a field that is missing, and where if it is only in part; or return nothing."""
    if name == "due":  # a job without one is never late
        return "" if "due" in instance.features else "'due'"
    if name == "due_from":  # by default it is the due date
        return "'due'" if instance.features.isdisjoint({"due", "due_from"}) else ""
    if name == "tariff":
        return "" if instance.tariff else "a 'tariff'"
    if name == "release":
        return ""
    field = FIELDS.get(name)
    # A job's or a stage's field with a default is never lacking, so its name means an extra field.
    if field and (field.owner == "machine" or np.isnan(field.default)):
        missing, kind = ~field.is_given(instance), str(field.owner)
        names = getattr(instance, f"{kind}_names")
        if field.by_job:
            missing = np.logical_or.reduce(missing & (instance.times > 0), axis=0)
    else:
        owner = next((each for each in OWNERS if name in instance.extra_of(each)), None)
        if owner is None:
            return f"the extra field '{name}'"
        if owner == "shop":
            return ""
        kind, names = owner, getattr(instance, f"{owner}_names")
        by_owner = instance.extra_of(owner)[name].reshape(len(names), -1)
        missing = np.logical_and.reduce(np.isnan(by_owner), axis=1)
    if missing.all():
        return f"'{name}'"
    return f"'{name}' of {kind} '{names[missing.argmax()]}'" if missing.any() else ""
