"""The source of the functions and classes that a notebook defines, for a reader."""

import ast
import inspect
import linecache
import sys
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

_HEAD = '"""The definitions that these runs used, for reading. The pickle beside this file ran."""'
_LONGEST_VALUE = 2_000  # characters


def source_code(definitions: Sequence[Any]) -> tuple[str, set[str]]:
    """Write definitions after the imports and values that they name. Return those modules too."""
    definitions = [each for each in definitions if not isinstance(each, ModuleType)]
    # Leave out what stands within another definition, and what @dataclass has generated.
    outer = ("__create_fn__.", *(f"{each.__qualname__}." for each in definitions))
    shown = [each for each in reversed(definitions) if not each.__qualname__.startswith(outer)]
    named: dict[str, Any] = {}
    texts = []
    for definition in shown:
        text, variables = _source(definition), _variables(definition)
        texts.append(text or f"# Python has no source of {definition.__qualname__}.")
        with suppress(SyntaxError):  # the line of a lambda may be a part of a statement
            named |= {name: variables[name] for name in _free_names(text) if name in variables}
    modules, imports, values = set(), [], []
    for name, value in sorted(named.items()):
        if isinstance(value, ModuleType):
            modules.add(value.__name__)
            imports.append(f"import {_aliased(value.__name__, name)}")
        elif not callable(value) or not hasattr(value, "__name__"):
            values.append(_assignment(name, value))
        elif not any(inspect.unwrap(value) is each or value is each for each in shown):
            modules.add(module := getattr(value, "__module__", None) or "builtins")
            imports.append(f"from {module} import {_aliased(value.__name__, name)}")
    parts = [_HEAD, "\n".join(imports), "\n".join(values), *dict.fromkeys(texts)]
    return "\n\n".join(filter(None, parts)) + "\n" if shown else "", modules


def _free_names(text: str) -> set[str]:
    """Return the names that some code reads and never sets."""
    read: set[str] = set()
    own: set[str] = set()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.arg):
            own.add(node.arg)
        elif isinstance(node, ast.Name):
            (read if isinstance(node.ctx, ast.Load) else own).add(node.id)
    return read - own


def _aliased(own: str, name: str) -> str:
    return own if own == name else f"{own} as {name}"


def _assignment(name: str, value: Any) -> str:
    text = repr(value)
    with suppress(ValueError, SyntaxError):
        if len(text) <= _LONGEST_VALUE:
            ast.literal_eval(text)
            return f"{name} = {text}"
    return f"# {name} is of type {type(value).__name__}; the pickle has its value."


def _variables(definition: Any) -> dict[str, Any]:
    """Return what a definition's names mean."""
    functions = list(_functions(definition))
    module = sys.modules.get(definition.__module__)
    variables = dict(functions[0].__globals__ if functions else vars(module) if module else {})
    for function in functions:
        with suppress(ValueError):
            variables |= inspect.getclosurevars(function).nonlocals
    return variables


def _functions(definition: Any) -> Iterator[FunctionType]:
    """Yield a function, or the methods that were written in a class."""
    members = vars(definition).values() if isinstance(definition, type) else [definition]
    for member in map(inspect.unwrap, members):
        is_function = isinstance(member, FunctionType)
        if is_function and member.__code__.co_qualname.startswith(definition.__qualname__):
            yield member


def _source(definition: Any) -> str:
    """Find a class by its methods, since `inspect` finds none that a cell defines."""
    if isinstance(definition, type):
        for file, line in _locations(definition):
            if text := _class_in(linecache.getlines(file), definition.__name__, line):
                return text
    with suppress(OSError, TypeError):
        return textwrap.dedent(inspect.getsource(definition)).rstrip()
    return ""


def _locations(cls: type) -> list[tuple[str, int | None]]:
    """Return where a class's methods are or, if it has none, the cells, the latest first."""
    codes = [function.__code__ for function in _functions(cls)]
    if codes:
        return [(code.co_filename, code.co_firstlineno) for code in codes]
    return [(name, None) for name in reversed(linecache.cache) if not Path(name).is_file()]


def _class_in(lines: list[str], name: str, line: int | None) -> str:
    with suppress(SyntaxError):
        for node in ast.walk(ast.parse("".join(lines))):
            if isinstance(node, ast.ClassDef) and node.name == name:
                first = min([node.lineno, *(each.lineno for each in node.decorator_list)])
                if line is None or first <= line <= (node.end_lineno or first):
                    return textwrap.dedent("".join(lines[first - 1 : node.end_lineno])).rstrip()
    return ""
