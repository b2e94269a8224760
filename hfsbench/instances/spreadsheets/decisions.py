"""The decisions taken in reading a file, and the parts of it that are left out."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.columns import CellError
from hfsbench.shop.instance import Instance

NEEDS_RULES = "add instance.rules=true to read it"
NEEDS_START = "it needs a start date, as in instance.start=2026-03-02"
MAY_BE_MACHINES = "if these are machines, give them in instance.machines"


class Decision(NamedTuple):
    """One decision about a file, and the option that overrules it."""

    topic: str
    text: str
    option: str = ""
    brief: bool = True  # whether a run's own short summary has it too


class ExplainedInstance(NamedTuple):
    """An instance, and every decision that led to it."""

    instance: Instance
    decisions: tuple[Decision, ...] = ()


class DecisionLog(list[Decision]):
    """The decisions made so far."""

    def record(self, topic: str, text: str, option: str = "", *, brief: bool = True) -> None:
        """Record a decision, once."""
        if (decision := Decision(topic, text, option, brief)) not in self[-50:]:
            self.append(decision)

    def leave_out(self, what: object, option: str = "", why: str | InputError = "") -> None:
        """Record a part of the file that is not used, perhaps with a reason or an error."""
        reason = (why.problem if isinstance(why, CellError) else str(why)).rstrip(". ")
        if reason[1:2].islower() or reason[:2] == "A ":
            reason = reason[0].lower() + reason[1:]
        self.record("Left out", f"{what}: {reason}" if reason else str(what), option)

    @contextmanager
    def leaving_out(self, what: str, option: str = "", *, strict: bool = False) -> Iterator[None]:
        """Record a part of the file as left out if reading it fails; if ``strict``, raise."""
        try:
            yield
        except InputError as error:
            if strict:
                raise
            self.leave_out(what, option, error)
