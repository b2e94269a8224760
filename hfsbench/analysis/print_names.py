"""The names that a paper prints: ``QGWO`` for ``gwo.py:QGWO``, ``20×5-1`` for a set's instance.

CSV files and data frames keep the full names, since programs join on them.
"""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import PureWindowsPath

from hfsbench.analysis.document import Document, Part, Plot, Section
from hfsbench.analysis.run_set import RunSet
from hfsbench.analysis.words import spoken
from hfsbench.instances.sets.catalogue import SETS


def print_names(run_set: RunSet) -> dict[str, str]:
    """Return the name in print of each plugin, instance and entry that has one to itself."""
    plugins, instances = {}, {}
    for record in (run.record for _, run in run_set.runs):
        for name in filter(None, map(record.get, ("algorithm", "cost", "variant"))):
            plugins[name] = _plugin_name(name)
        if label := record.get("label"):
            plugins[label] = label
        instances[record["instance"]] = instance_name(record["instance"])
    names = _distinct(plugins) | _distinct(instances)
    printed = Printer(names).text
    return names | _distinct({entry: _switches(printed(entry)) for entry in run_set.entries})


def _distinct(names: dict[str, str]) -> dict[str, str]:
    uses = Counter(names.values())
    return {full: short for full, short in names.items() if uses[short] == 1 and short != full}


def _switches(entry: str) -> str:
    """Name a variant in an ablation by what is switched off."""
    found = re.fullmatch(r"(.+) \(((?:\w+=(?:true|false)(?:, )?)+)\)", entry)
    if not found:
        return entry
    name, switches = found[1], re.findall(r"(\w+)=(\w+)", found[2])
    off = [spoken(switch) for switch, value in switches if value == "false"]
    if not off:
        return f"{name} (all on)" if switches[1:] else f"{name} with {spoken(switches[0][0])}"
    return f"{name} (all off)" if len(off) == len(switches) > 2 else f"{name} w/o {'/'.join(off)}"


def instance_name(name: str) -> str:
    """Drop a public set's name, unless only a number would remain. A user's names stay."""
    family, _, own = name.partition("/")
    if family not in SETS or not own:
        return name
    if sized := re.fullmatch(r"(?:instancia|Instance)_(\d+)_(\d+)_(.+)", own):
        return f"{sized[1]}×{sized[2]}-{sized[3].replace('_', '-')}"
    return f"{family.split('_')[0].capitalize()} {own}" if own[0].isdigit() else own


def _plugin_name(name: str) -> str:
    if found := re.fullmatch(r"(.+\.py)(?::(\w+))?", name):
        return found[2] or PureWindowsPath(found[1]).stem
    return name.rpartition(":")[2]


class Printer:
    """Puts the names in print into any text."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self._names = names
        choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
        self._pattern = re.compile(rf"(?<![\w/])(?:{choices})(?!\w)")
        self.text = cache(self._text)

    def document(self, document: Document) -> Document:
        """Return a report as it is read, with the same parts in the same order."""
        text = self.text
        return replace(
            document,
            answers={text(cost): list(map(text, own)) for cost, own in document.answers.items()},
            caveats=list(map(text, document.caveats)),
            sections=[
                Section(text(section.title), list(map(self._part, section.parts)))
                for section in document.sections
            ],
        )

    def _text(self, text: str) -> str:
        return self._pattern.sub(lambda found: self._names[found[0]], text)

    def _part(self, part: Part) -> Part:
        text = self.text
        if isinstance(part, str):
            return text(part)
        part = replace(part, title=text(part.title), note=text(part.note))
        if isinstance(part, Plot):
            return part
        rows = [[text(c) if isinstance(c, str) else c for c in row] for row in part.rows]
        header = [
            each._replace(title=text(each.title), group=text(each.group)) for each in part.columns
        ]
        return replace(part, header=header, rows=rows)
