"""From what the user calls an instance to the instance."""

# ruff: noqa: PTH110, PTH111, PTH112 - Path raises for an unknown user or a name that is too long
import dataclasses
import os
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar

from hfsbench.errors import InputError, nearest, suggest
from hfsbench.instances.files import file_options, read_file, read_one_of
from hfsbench.instances.formats.text.read import read_published
from hfsbench.instances.generators import hasani, taillard
from hfsbench.instances.generators.additions import Additions
from hfsbench.instances.generators.family import FAMILY_NAME, Family
from hfsbench.instances.generators.mousavi import Mousavi
from hfsbench.instances.generators.rule_options import RuleOptions
from hfsbench.instances.patterns import files_in, files_matching, is_pattern
from hfsbench.instances.sets.catalogue import SETS, PublicSet
from hfsbench.parameters import configure, defaults_of, parameter
from hfsbench.shell import user_path
from hfsbench.shop.instance import Instance
from hfsbench.tables.name_keys import natural_key

T = TypeVar("T")

_Source = str | os.PathLike[str]
_EXAMPLES = {
    path.stem: path for path in sorted(Path(__file__).with_name("examples").glob("*.yaml"))
}
_GENERATORS: dict[str, type[Any]] = {
    "mousavi": Mousavi,
    **dict.fromkeys(hasani.SIZES, hasani.Hasani),
    **dict.fromkeys(taillard.NAMES, taillard.Taillard),
}
WELL_KNOWN = ("j10c5a2", "j10c5b1", "j10c5c1", *_EXAMPLES, *_GENERATORS)


@dataclasses.dataclass(frozen=True)
class _Choice:
    index: int | None = parameter(None, low=1, help="which instance of a file that holds several")


def load(source: str | os.PathLike[str] = "j10c5a2", **options: Any) -> Instance:
    """Load an instance.

    Parameters
    ----------
    source
        A built-in name such as ``j10c5a2``, ``SET/NAME`` of a public set, or a file's path.
    **options
        What ``instance.NAME=VALUE`` sets on the command line, such as a generator's ``seed``,
        ``add="all"`` to make up due dates, power, rates and maintenance, or the rules ``buffer``,
        ``max_wait`` and ``factories``.

    Raises
    ------
    InputError
        If there is no such instance, or its file is malformed.
    """
    known = options_of(source)
    if unknown := options.keys() - known.keys():
        name = min(unknown)
        raise InputError(f"Unknown parameter instance.{name} for {source}. {suggest(name, known)}")
    additions, rules = _take(Additions, options), _take(RuleOptions, options)
    generator = _generator(source)
    if generator and "seed" in defaults_of(generator):
        options["seed"] = additions.seed
    elif additions.seed and not additions.add:
        raise InputError(
            f"instance.seed changes nothing in {source} without instance.add. "
            "The run's seed is seed=."
        )
    if generator:
        instance = configure(generator, options, "instance").generate(source)
    elif member := _member(source):
        instance = _read_member(*member)
    else:
        instance = _read(_find(source), options)
    # In this order, what is made up is the same in every factory, and whatever the rules.
    return rules.apply(additions.apply(instance))


def options_of(source: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the options that `load` takes for a source, with their defaults."""
    own: dict[str, Any] = {}
    if generator := _generator(source):
        own = {k: list(v) if isinstance(v, tuple) else v for k, v in defaults_of(generator).items()}
    elif not _member(source):
        own = file_options(_find(source))
        own = own if source in _EXAMPLES else own | defaults_of(_Choice)
    return own | defaults_of(Additions) | defaults_of(RuleOptions)


def expand(source: str) -> list[str]:
    """Return the sources that one stands for in a sweep, in natural order.

    A public set, a folder or a pattern stands for all that it holds or matches, and anything else
    for itself.
    """
    if source in _EXAMPLES or _generator(source):
        return [source]
    path = os.path.expanduser(source)
    group, _, pattern = source.partition("/")
    if group in SETS and (not pattern or is_pattern(pattern)) and SETS[group].matching(pattern):
        # Users had folders under the large sets' names before hfsbench offered those.
        is_own = SETS[group].is_large and files_matching(f"{group}/{pattern or '*'}")
        if not is_own:
            names = sorted(SETS[group].served(pattern), key=natural_key)
            return [f"{group}/{name}" for name in names]
    if os.path.isdir(path):
        found, failure = files_in(path), f"The folder {source} holds no instance file."
    elif is_pattern(source) and not os.path.exists(path):
        found = [each if os.sep in each else f".{os.sep}{each}" for each in files_matching(path)]
        if not found and source[0].isalpha():
            found = sorted(
                (name for name in WELL_KNOWN if fnmatchcase(name, source)), key=natural_key
            )
        like = f", such as {group}/{next(iter(SETS[group].checksums))}" if group in SETS else ""
        failure = f"The pattern '{source}' matches no file and no instance's name{like}."
    else:
        return [source]
    if not found:
        raise InputError(failure)
    return found


def describe_built_ins() -> list[tuple[str, str]]:
    """Return the names of the built-in instances, with a line on each."""
    lines = {
        "j10c5a2, j15c10d1, …": "j{jobs}c{stages}{layout a-d}{number}: generated, with data for "
        "every cost model; not Carlier and Néron's files",
        "hasani_1 … hasani_10": "4 to 150 jobs with setups and rates, by the recipe of Hasani et "
        "al. (2021)",
        "mousavi": "Any size, with setups and due dates, by the recipe of Mousavi and Zandieh",
        "ta001 … ta120": "The flow shops of Taillard (1993), with their best known values",
    }
    for name, path in _EXAMPLES.items():
        lines[name] = path.read_text("utf-8").partition("\n")[0].removeprefix("# ")
    return list(lines.items())


def _take(cls: type[T], options: dict[str, Any]) -> T:
    """Remove the options that a dataclass declares, and build it from them."""
    own = {name: options.pop(name) for name in defaults_of(cls) if name in options}
    return configure(cls, own, "instance")


def _generator(source: _Source) -> type[Any] | None:
    if not isinstance(source, str):
        return None
    return Family if FAMILY_NAME.fullmatch(source) else _GENERATORS.get(source)


def _member(source: _Source) -> tuple[PublicSet, str] | None:
    """Return the set and the name in it, unless the source is something else."""
    group, _, name = source.partition("/") if isinstance(source, str) else ("", "", "")
    if group not in SETS or not name or is_pattern(name):
        return None
    if name not in SETS[group].checksums and os.path.exists(source):
        return None
    name = SETS[group].name_of(name)
    SETS[group].check_name(name)
    return SETS[group], name


def _read_member(group: PublicSet, name: str) -> Instance:
    instance = read_published(group.read(name), f"{group.name}/{name}")
    assert instance  # its checksum held
    note = f"Published by {group.credit}"
    if group.problem:
        note += f", for {group.problem}"
    note += "; the built-in of the same name is another instance." if _generator(name) else "."
    return dataclasses.replace(instance, notes=(note,))


def _read(path: Path, options: dict[str, Any]) -> Instance:
    index = _take(_Choice, options).index
    instance = read_file(path, **options) if index is None else read_one_of(path, index, options)
    says_which = any("built-in" in note for note in instance.notes)
    if FAMILY_NAME.fullmatch(instance.name) and not says_which:
        note = f"This {instance.name} is read from a file; the built-in of that name is another."
        return dataclasses.replace(instance, notes=(*instance.notes, note))
    return instance


def _find(source: _Source) -> Path:
    if isinstance(source, str) and source in _EXAMPLES:
        return _EXAMPLES[source]
    text = os.fspath(source)
    path = user_path(text)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    if text and (found := expand(text)) != [text]:
        noun = "instances" if len(found) > 1 else "instance"
        raise InputError(
            f"'{text}' stands for {len(found)} {noun}, and one name is "
            f"needed here, such as {found[0]}."
        )
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"No such file: {path}. {_hint_for_path(path)}")
    hint = suggest(text, [*WELL_KNOWN, *SETS], otherwise="'hfsbench list' shows the names.")
    raise InputError(f"Unknown instance '{text}': it is no built-in name and no file. {hint}")


def _hint_for_path(path: Path) -> str:
    if os.path.isdir(path.parent):
        beside = [each.name for each in path.parent.glob("*")]
        return suggest(path.name, beside, otherwise="Check the path.")
    group = nearest(str(path.parent), SETS)
    return f"Did you mean '{group}/{path.name}'?" if group else "Check the path."
