"""The bundled algorithms and cost models with their parameters, and the measures."""

import inspect
import json
from importlib.metadata import distribution
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from docgen.markdown import code, from_docstring, paragraphs, table
from hfsbench.costs.measures import MEASURES
from hfsbench.parameters import Parameter, describe_type, parameters_of


def algorithms() -> str:
    """Return a section for each bundled algorithm."""
    return _plugins("hfsbench.algorithms", "algo")


def cost_models() -> str:
    """Return a section for each bundled cost model."""
    return _plugins("hfsbench.costs", "cost")


def measures() -> str:
    """Return the table of measures."""
    rows = []
    for name, each in MEASURES.items():
        others = [field for field in each.uses if field not in each.needs]
        rows.append((code(name), each.definition, code(*each.needs), code(*others)))
    return table(["Measure", "Definition", "Needs", "Also reads"], rows)


def _plugins(group: str, key: str) -> str:
    entries = distribution("hfsbench").entry_points.select(group=group)
    classes = {name: entries[name].load() for name in sorted(entries.names)}
    parts = [", ".join(f"[`{name}`](#{key}{name})" for name in classes)]
    for name, cls in classes.items():
        summary = from_docstring(str(inspect.getdoc(cls))).partition("\n")[0]
        rows = [_row(each) for each in parameters_of(cls).values()]
        headings = ["Parameter", "Default", "Meaning", "Values", "Tuned over"]
        if not any(row[-1] for row in rows):
            headings, rows = headings[:-1], [row[:-1] for row in rows]
        parts += [f"### `{key}={name}`", summary]
        parts.append(table(headings, rows) if rows else "It has no parameters.")
    return paragraphs(*parts)


def _row(parameter: Parameter) -> list[str]:
    declared = parameter.range
    if not declared.help:
        raise LookupError(f"The parameter '{parameter.name}' has no help.")
    values = ", ".join(filter(None, [_values(parameter.type), str(declared)]))
    tuned = (" to " if isinstance(declared.tune, tuple) else ", ").join(
        map(str, declared.tune or ())
    )
    default = json.dumps(parameter.default).strip('"') or "none"
    return [code(parameter.name), default, declared.help, values, tuned]


def _values(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return code(*get_args(kind))
    if NoneType in get_args(kind):
        return "`null` or " + _values(get_args(kind)[0])
    return describe_type(kind).removeprefix("a ")
