"""How a spreadsheet was read, for the commands that tell of it."""

import os
import re

from hfsbench.cli.terminal import say
from hfsbench.instances.files import explain_file, file_options
from hfsbench.instances.spreadsheets.decisions import NEEDS_RULES, Decision
from hfsbench.shell import user_path
from hfsbench.shop.instance import Instance

_ON_PURPOSE = ("rules", "ignore", "ignore_rows", "keep_rows", "sheet")  # by their options


def decisions_of(source: str, options: dict[str, object]) -> tuple[Decision, ...]:
    """Return the decisions made in reading a file; none for any other instance."""
    path = user_path(source)
    known = file_options(path)
    is_file = os.path.isfile(path)  # noqa: PTH113 - Path's raises for a name that is too long
    if not is_file or not known or "index" in options:
        return ()
    own = {name: value for name, value in options.items() if name in known}
    return explain_file(path, **own).decisions


def warn_of_unread_rules(shop: Instance) -> None:
    """Say when a verdict on a schedule rests on only a part of the plant's file."""
    if any(NEEDS_RULES in note for note in shop.notes):
        say(
            "Warning: this verdict ignores rules in the file, such as its shifts or downtime. "
            "Add instance.rules=true to mind them.",
            "bold",
        )


def unreadable(decisions: tuple[Decision, ...]) -> list[str]:
    """Pick the rows and tables that were left out for a fault, which a planner meant to count."""
    return [
        each.text
        for each in decisions
        if each.topic == "Left out"
        and each.option not in _ON_PURPOSE
        and not each.text.startswith("column")
        and ": " in re.sub(r"'[^']*'", "", each.text)
    ]
