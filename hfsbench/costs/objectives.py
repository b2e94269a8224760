"""The objectives that a user names."""

from collections.abc import Iterable, Sequence

from hfsbench.costs.measures import MEASURES
from hfsbench.costs.needs import MissingData, available_measures, require
from hfsbench.costs.weights import Weights
from hfsbench.errors import InputError, suggest
from hfsbench.shop.instance import Instance

MOST_OBJECTIVES = 5
CANDIDATE_COLUMNS = ("order", "machines", "starts", "speeds", "setup_starts", "leaves")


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


def require_objectives(instance: Instance, names: Sequence[str], weights: Weights | None) -> None:
    """Raise `InputError` unless each is ``fitness``, or a measure that has its data.

    A model without weights may return any name but those of the first measures. Which it does is
    known only once it has priced a schedule.
    """
    for name in names:
        is_original = name in MEASURES and MEASURES[name].is_original
        if name in CANDIDATE_COLUMNS:
            raise InputError(
                f"An objective cannot be called '{name}', as a column of front.csv is."
            )
        if name == "fitness" or (weights is None and not is_original):
            continue
        if weights and name in weights.terms:
            raise InputError(
                f"'{name}' is this cost model's price of {weights.terms[name]}. Name that measure "
                "as the objective: it has the same front."
            )
        if reason := why_no_objective(instance, name):
            raise InputError(reason)


def why_no_objective(instance: Instance, name: str, returned: Iterable[str] = ()) -> str:
    """Say why a name is no measure that has its data; or return nothing, if it is one."""
    if name not in MEASURES:
        known = dict.fromkeys([*returned, *MEASURES, "fitness"])
        return f"Unknown objective '{name}'. {suggest(name, list(known))}"
    try:
        require(instance, MEASURES[name].needs)
    except MissingData as missing:
        return (
            f"The objective {name} needs {missing}, which the instance '{instance.name}' lacks. "
            f"It has the data for {', '.join(available_measures(instance))}. "
            "For an experiment, instance.add= makes data up."
        )
    return ""
