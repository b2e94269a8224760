"""Write a package with a working algorithm or variant, and its test."""

import keyword
import os
import re
from importlib.util import find_spec
from pathlib import Path
from string import Template

from hfsbench.cli.terminal import say
from hfsbench.cli.usage import Parser
from hfsbench.errors import HfsbenchError, InputError
from hfsbench.search.registry import ALGORITHMS, VARIANTS, PluginKind
from hfsbench.shell import command_line, user_path

_TEMPLATES = Path(__file__).parents[1] / "templates" / "plugin"
_FILES = {
    "pyproject.toml": "pyproject.toml.txt",
    "README.md": "README.md.txt",
    "$package/__init__.py": "$noun.py.txt",
    "tests/test_$package.py": "test.py.txt",
}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*")
_IMPORTED = ("Search", "Instance", "Ints", "Schedule", "Unsupported", "SUPPORTED")  # by a template
_HYDRAS_WORDS = ("null", "true", "false", "inf", "nan")


def run(arguments: list[str]) -> int:
    """Fill in the templates, and say what to do next."""
    parser = Parser("new-plugin", __doc__)
    parser.add_argument("name", metavar="NAME", help="the folder to make; it names the plugin")
    parser.add_argument("--variant", action="store_true", help="write a rule of your own instead")
    flags = parser.parse_args(arguments)
    folder, kind = user_path(flags.name), VARIANTS if flags.variant else ALGORITHMS
    name = folder.name
    parts = re.split("[-_]", name)
    cls = "".join(part[:1].upper() + part[1:] for part in parts)
    is_taken = cls in _IMPORTED or keyword.iskeyword(cls)
    compared = f"variant={name},none" if flags.variant else f"algo={name},abc"
    words = {
        "noun": kind.noun,
        "a_noun": "A variant" if flags.variant else "An algorithm",
        "group": kind.group,
        "command": f"hfsbench {compared} -m seed=0..9",
        "name": name,
        "package": "_".join(["hfsbench", *parts]).lower(),
        "distribution": "-".join(["hfsbench", *parts]).lower(),
        "cls": cls + kind.noun.capitalize() if is_taken else cls,
    }
    _check_name(kind, name, words)
    try:
        if os.path.lexists(folder) and not (folder.is_dir() and not any(folder.iterdir())):
            raise InputError(f"{folder} exists already. Choose another name.")
        for target, source in _FILES.items():
            path = folder / Template(target).substitute(words)
            path.parent.mkdir(parents=True, exist_ok=True)
            text = (_TEMPLATES / Template(source).substitute(words)).read_text("utf-8")
            path.write_text(Template(text).substitute(words), "utf-8")
    except OSError as error:
        raise HfsbenchError(f"Cannot write in {folder}: {error.strerror}.") from None

    # Without ./, pip would look for a package of that name in its index.
    place = command_line([str(folder) if folder.is_absolute() else f"./{folder}"])
    pip = "pip" if find_spec("pip") else "uv pip"
    say(f"The {kind.noun} is in {folder / words['package'] / '__init__.py'}. Next:")
    say(f"  {pip} install -e {place} pytest\n  pytest {place}")
    say(f"  {words['command']}")
    return 0


def _check_name(kind: PluginKind, name: str, words: dict[str, str]) -> None:
    from hfsbench.config.composer import Composer

    if not _NAME.fullmatch(name) or len(name) > 60 or name.lower() in _HYDRAS_WORDS:
        raise InputError(
            f"'{name}' cannot name {words['a_noun'].lower()}. Use letters, digits, - and _, as in "
            "my_plugin."
        )
    taken = Composer().loader.get_group_options(kind.key)  # installed plugins and presets
    if name.lower() in map(str.lower, taken) or find_spec(words["package"]):
        raise InputError(f"The name '{name}' is in use; see hfsbench list. Choose another.")
