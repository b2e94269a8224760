"""What is tuned: the ranges that a plugin declares, or the user's in their place."""

import json
import math
import types
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.parameters import Parameter, check_value, parameters_of
from hfsbench.records.record import plain
from hfsbench.search.budget import Budget
from hfsbench.search.registry import Plugin

Values = dict[str, Any]  # of the factors, by their names
BUDGET = "budget."
_WIDEST = 1_000  # a valid range that is wider is a guard against slips, and no hint for tuning


@dataclass(frozen=True)
class Factor:
    """A parameter or a limit of the budget, with either its choices or its range."""

    name: str
    choices: list[Any] | None = None
    low: float = 0
    high: float = 0
    log: bool = False
    integer: bool = False

    def levels(self, count: int) -> list[Any]:
        """Return the choices, or so many values spread evenly from end to end of the range."""
        if self.choices is not None:
            return self.choices
        spread = (np.geomspace if self.log else np.linspace)(self.low, self.high, count)
        if self.integer:
            return sorted({round(float(value)) for value in spread})
        gaps = np.diff(spread)[:-1]  # inner levels are rounded to a tenth of their spacing
        inner = [
            round(float(value), 1 - math.floor(math.log10(gap)))
            for value, gap in zip(spread[1:-1], gaps, strict=True)
        ]
        return [self.low, *inner, self.high]

    def __str__(self) -> str:
        if self.choices is not None:
            return f"{self.name} in {{{', '.join(map(show, self.choices))}}}"
        text = f"{self.name} from {show(self.low)} to {show(self.high)}"
        return f"{text} (log)" if self.log else text


def show(value: Any) -> str:
    """Write a parameter's value for a table."""
    if isinstance(value, float):
        return f"{value:.6g}"
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def show_values(values: Mapping[str, Any]) -> str:
    """Write parameters with their values."""
    return ", ".join(f"{name}={show(value)}" for name, value in values.items())


def split_budget(values: Values) -> tuple[Values, Values]:
    """Return the algorithm's parameters, and the budget's limits by their own names."""
    budget = {key.removeprefix(BUDGET): each for key, each in values.items() if BUDGET in key}
    return {key: each for key, each in values.items() if BUDGET not in key}, budget


def possible_factors(plugin: Plugin) -> dict[str, Parameter]:
    """Return whatever a user may name as a factor."""
    limits = {BUDGET + name: each for name, each in parameters_of(Budget).items()}
    del limits[f"{BUDGET}target"]
    return parameters_of(plugin.cls) | limits


def factors_of(plugin: Plugin, given: Mapping[str, Any], fixed: Collection[str]) -> list[Factor]:
    """Return the given factors that a plugin has, or else those that it declares.

    Where no parameter has a tuning range, valid ranges and the choices of types stand in for them.
    A factor given as None is left out, as is a declared one that is ``fixed``.
    """
    known = possible_factors(plugin)
    wanted = {name: each for name, each in given.items() if name in known and each is not None}
    if wanted:
        return [_given(name, known[name], each) for name, each in wanted.items()]
    own = parameters_of(plugin.cls)
    marked = {name: each for name, each in own.items() if each.range.tune}
    declared = [_declared(name, each) for name, each in (marked or own).items()]
    factors = [each for each in declared if each and each.name not in (*fixed, *given)]
    if factors:
        return factors
    if held := [each.name for each in declared if each]:
        raise InputError(f"{plugin} has nothing to tune: the command fixes {listing(held)}.")
    if not own:
        raise InputError(f"{plugin} has nothing to tune: it has no parameters.")
    raise InputError(
        f"{plugin} has nothing to tune: no parameter declares a range. Declare one with "
        "parameter(…, tune=(LOW, HIGH)), or give levels: "
        f"'tuner.factors.{next(iter(own))}=[A,B,C]'."
    )


def invalid_values(plugin: Plugin, factor: Factor) -> list[str]:
    """Say why a plugin will refuse some of a factor's choices, or an end of its range."""
    declared = possible_factors(plugin)[factor.name]
    group = "budget" if factor.name.startswith(BUDGET) else "algo"
    reasons = []
    for value in factor.levels(2):
        try:
            check_value(declared, value, group)
        except InputError as error:
            reasons.append(str(error))
    if factor.choices and len(reasons) == len(factor.choices):
        raise InputError(f"No level of the factor {factor.name} is valid: {reasons[0]}")
    return reasons


def choices_factor(name: str, choices: list[Any]) -> Factor:
    """Make a factor of listed values."""
    if len(choices) < 2 or any(choices.count(each) > 1 for each in choices):
        key = name if "." in name else f"algo.{name}"
        raise InputError(
            f"The factor {name} needs two or more different levels, not {show(choices)}. "
            f"To fix a parameter, write {key}=VALUE."
        )
    return Factor(name, choices)


def _declared(name: str, declared: Parameter) -> Factor | None:
    """Return the range or the choices that a parameter declares, or that its type gives."""
    limits, kinds = declared.range, _kinds(declared.type)
    if isinstance(limits.tune, tuple) and len(limits.tune) == 2 and _are_numbers(limits.tune):
        return _ranged(name, declared, *limits.tune, log=limits.log)
    choices = _choices_of(kinds) if limits.tune is None else limits.tune
    if len(choices) > 1:
        return choices_factor(name, plain(choices))
    if limits.tune is None and {int, float} & set(kinds) and limits.high is not None:
        low = limits.low
        if low is None and limits.above is not None:
            step = (limits.high - limits.above) / 100 if float in kinds else 1
            low = limits.above + step
        if low is not None and 0 < limits.high - low <= _WIDEST:
            return _ranged(name, declared, low, limits.high, log=limits.log)
    return None


def _choices_of(kinds: tuple[Any, ...]) -> list[Any]:
    choices: list[Any] = []
    for kind in kinds:
        if get_origin(kind) is Literal:
            choices += get_args(kind)
        elif kind is bool:
            choices += [False, True]
        elif kind is types.NoneType:
            choices.append(None)
    return choices


def _given(name: str, declared: Parameter, given: Any) -> Factor:
    own = _declared(name, declared)
    if given == "auto":
        if own is None:
            raise InputError(f"{name} declares no range: write 'tuner.factors.{name}=[A,B,C]'.")
        return own
    if not isinstance(given, dict):
        return choices_factor(name, given if isinstance(given, list) else [given])
    if own and own.choices is None:
        given = {"low": own.low, "high": own.high, "log": own.log} | given
    if {"log", *given} != {"low", "high", "log"} or not isinstance(given.get("log", False), bool):
        raise InputError(
            f"The range of the factor {name} must be {{low: A, high: B}}, and may add log: true."
        )
    return _ranged(name, declared, **given)


def _ranged(name: str, declared: Parameter, low: Any, high: Any, log: bool = False) -> Factor:
    kinds = _kinds(declared.type)
    if not {int, float, Any} & set(kinds):
        raise InputError(f"The factor {name} is no number, so it takes a list and no range.")
    if not _are_numbers((low, high)) or low >= high:
        raise InputError(f"The factor {name} needs a range from low to high, not {low} to {high}.")
    if log and low <= 0:
        raise InputError(f"The factor {name} is logarithmic, so its range must be above 0.")
    factor = Factor(name, None, float(low), float(high), log)
    if float in kinds or not (int in kinds or isinstance(declared.default, int)):
        return factor
    if math.ceil(low) >= math.floor(high):
        raise InputError(f"The range of the factor {name} must hold two or more whole numbers.")
    return replace(factor, low=math.ceil(low), high=math.floor(high), integer=True)


def _kinds(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) if get_origin(kind) in (Union, types.UnionType) else (kind,)


def _are_numbers(values: tuple[Any, ...]) -> bool:
    return all(type(plain(each)) in (int, float) for each in values)
