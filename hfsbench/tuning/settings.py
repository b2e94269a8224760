"""The config group ``tuner``."""

import copy
from dataclasses import dataclass
from typing import Any, Literal

from hfsbench.errors import InputError, suggest
from hfsbench.parameters import configure, parameter, parameters_of
from hfsbench.runs.job import Config


@dataclass(frozen=True)
class Tuner:
    """What both tuners take. The files in ``conf/tuner/`` explain each setting."""

    name: str
    factors: Any = None
    replicates: int = parameter(5, low=1, high=10_000)
    fresh_seeds: int = parameter(20, low=0, high=10_000)
    held_out: list[str] | str | None = None
    alpha: float = parameter(0.05, above=0, high=0.5)
    reference: str | None = None


@dataclass(frozen=True)
class Taguchi(Tuner):
    """An orthogonal array."""

    levels: int = parameter(3, low=2, high=9)
    array: str | None = None
    responses: str | list[float] | list[list[float]] | None = None


@dataclass(frozen=True)
class Optuna(Tuner):
    """A sequence of trials."""

    replicates: int = parameter(10, low=1, high=10_000)
    trials: int = parameter(50, low=1, high=100_000)
    sampler: Literal["tpe", "random"] = "tpe"
    prune: bool = True
    batch: int = parameter(4, low=1)
    storage: str | None = None


_TUNERS: dict[str, Any] = {"taguchi": Taguchi, "optuna": Optuna}


def make_tuner(composed: Any, overrides: Config) -> Tuner:
    """Validate the composed group with the command's own values."""
    if not isinstance(composed, dict) or composed.get("name") not in list(_TUNERS):
        raise InputError("A tuner's config must have 'name: taguchi' or 'name: optuna'.")
    values = copy.deepcopy(composed)
    kind = _TUNERS[values["name"]]
    values |= {key: value for key, value in overrides.items() if not key.startswith("factors.")}
    if values["name"] != composed["name"]:
        raise InputError("Choose the tuner with tuner=taguchi or tuner=optuna.")
    if unknown := values.keys() - parameters_of(kind).keys():
        key = min(map(str, unknown))
        owner = [name for name, other in _TUNERS.items() if key in parameters_of(other)]
        hint = f"It belongs to tuner={owner[0]}." if owner else suggest(key, parameters_of(kind))
        raise InputError(f"Unknown setting tuner.{key} for {values['name']}. {hint}")
    factors = _flat(values.get("factors"))
    for key, value in overrides.items():
        if key.startswith("factors."):
            name = key.removeprefix("factors.").removeprefix("algo.")
            factor, _, part = name.rpartition(".")
            if factor in ("", "budget"):
                factors |= _flat({name: value})
            else:
                earlier = factors.get(factor)
                factors[factor] = (earlier if isinstance(earlier, dict) else {}) | {part: value}
    return configure(kind, values | {"factors": factors}, "tuner")


def _flat(factors: Any) -> Config:
    """Key each factor by its parameter's name, or by ``budget.NAME``."""
    if isinstance(factors, str | list):
        names = [factors] if isinstance(factors, str) else factors
        factors = dict.fromkeys(map(str, names), "auto")
    if not isinstance(factors, dict | None):
        raise InputError("tuner.factors must list names, or give each name its levels or range.")
    flat: Config = {}
    for name, given in (factors or {}).items():
        if name in ("algo", "budget") and isinstance(given, dict):
            flat |= _flat({f"{name}.{key}": each for key, each in given.items()})
        else:
            flat[str(name).removeprefix("algo.")] = given
    return flat
