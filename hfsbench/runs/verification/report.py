"""What the checks of one run found."""

import csv
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import yaml

from hfsbench.costs.weights import TOLERANCE
from hfsbench.errors import HfsbenchError, PluginError, first_line

# What reading a damaged or edited file can raise.
_DAMAGE = (
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
    RecursionError,
    csv.Error,
    yaml.YAMLError,
)


@dataclass
class CheckReport:
    """The mismatches of a run, and how far it could be checked.

    Attributes
    ----------
    schedules
        How many were checked, counting the points of its front.
    unpriced, unchecked_rule, unrepeated
        Why its fitness was not computed again, its variant's rule not checked, or its search not
        repeated; empty where it was, or was not to be.
    """

    mismatches: list[str] = field(default_factory=list)
    schedules: int = 0
    unpriced: str = ""
    unchecked_rule: str = ""
    unrepeated: str = ""
    is_repeated: bool = False

    def add(self, mismatch: str) -> None:
        """Record a mismatch, once."""
        if mismatch not in self.mismatches:
            self.mismatches.append(mismatch)

    def compare(self, what: str, stored: Any, source: str, found: Any) -> None:
        """Record a mismatch unless a stored value is the one that a source gives."""
        if not is_same(stored, found):
            self.add(f"{what} is {_shown(stored)}, but {source} {_shown(found)}.")

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        """Record it as a mismatch if a file is too damaged for a check, and go on with the next."""
        try:
            yield
        except HfsbenchError as error:
            if is_missing_dependency(error):
                raise
            self.add(first_line(error))
        except OSError as error:
            self.add(f"{name} cannot be read: {error.strerror}.")
        except KeyError as error:
            self.add(f"{name} cannot be checked: {error} is missing.")
        except _DAMAGE as error:
            self.add(f"{name} cannot be checked, since a value is malformed: {first_line(error)}.")


def is_missing_dependency(error: HfsbenchError) -> bool:
    """Tell whether a plugin failed for want of a library or a file, which is no mismatch."""
    cause: BaseException = error
    while cause.__cause__:
        cause = cause.__cause__
    return isinstance(error, PluginError) and isinstance(cause, ImportError | OSError)


def is_same(one: Any, other: Any) -> bool:
    """Tell whether two values of a record are equal, but for the rounding of numbers."""
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(is_same, one, other))
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(is_same(one[key], other[key]) for key in one)
    if isinstance(one, int | float) and isinstance(other, int | float):
        # A search takes two schedules within the tolerance for equally fit, and so may report one
        # with the fitness of the other.
        return math.isclose(one, other, rel_tol=3 * TOLERANCE, abs_tol=1e-12)
    return bool(one == other)


def is_above(one: float, other: float) -> bool:
    """Tell whether a number exceeds another by more than rounding."""
    return one > other and not is_same(one, other)


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False, default=str)
