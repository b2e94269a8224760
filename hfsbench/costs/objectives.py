"""The objectives that a user names."""

from collections.abc import Sequence

from hfsbench.costs.measures import MEASURES
from hfsbench.costs.needs import MissingData, available_measures, require
from hfsbench.errors import InputError, suggest
from hfsbench.shop.instance import Instance

MOST_OBJECTIVES = 5


def read_objectives(given: object) -> tuple[str, ...]:
    """Return the names in ``objectives=``, or say why they are no list of objectives."""
    if not isinstance(given, list | tuple) or not all(isinstance(name, str) for name in given):
        raise InputError(
            f"objectives must be a list of names, such as [makespan,energy], not {given!r}."
        )
    if not 2 <= len(given) <= MOST_OBJECTIVES:
        raise InputError(
            f"Give at least two objectives and at most {MOST_OBJECTIVES}, not {len(given)}."
        )
    for name in given:
        if given.count(name) > 1:
            raise InputError(f"The objective '{name}' is given twice.")
    return tuple(given)


def require_objectives(instance: Instance, names: Sequence[str]) -> None:
    """Raise `InputError` unless each is ``fitness``, or a measure that has its data."""
    for name in names:
        if name == "fitness":
            continue
        if name not in MEASURES:
            known = (*MEASURES, "fitness")
            raise InputError(f"Unknown objective '{name}'. {suggest(name, known)}")
        try:
            require(instance, MEASURES[name].needs)
        except MissingData as missing:
            raise InputError(
                f"The objective {name} needs {missing}, which the instance '{instance.name}' "
                f"lacks. It has the data for {', '.join(available_measures(instance))}. "
                "For an experiment, instance.add= makes data up."
            ) from None
