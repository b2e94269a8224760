"""Show the algorithms, cost models, variants and instances."""

import dataclasses
import json
from enum import Enum
from typing import Literal, get_origin

from hfsbench.cli.terminal import say
from hfsbench.cli.usage import Parser
from hfsbench.errors import PluginError
from hfsbench.instances.load import describe_built_ins
from hfsbench.instances.sets.catalogue import SETS
from hfsbench.parameters import Parameter, describe_type, parameters_of
from hfsbench.records.record import plain
from hfsbench.search import registry
from hfsbench.search.registry import ALGORITHMS, COSTS, VARIANTS, PluginKind

_PLUGINS = {"algorithms": ALGORITHMS, "costs": COSTS, "variants": VARIANTS}


def run(arguments: list[str]) -> int:
    """List one kind of thing, or all of them."""
    parser = Parser("list", __doc__)
    parser.add_argument("kind", nargs="?", choices=[*_PLUGINS, "instances"])
    wanted = parser.parse_args(arguments).kind
    for name, kind in _PLUGINS.items():
        if wanted in (None, name):
            _list_plugins(kind)
    if wanted in (None, "instances"):
        say("Instances (instance=NAME, or a file's path)", "bold")
        for name, description in describe_built_ins():
            say(f"  {name}: {description}")
        say()
        say('Public sets (instance=SET/NAME or "instance=SET/*"; see hfsbench data)', "bold")
        for group in SETS.values():
            say(
                f"  {group.name}: {len(group.checksums)} instances of {group.credit}; {group.sizes}"
            )
    return 0


def _list_plugins(kind: PluginKind) -> None:
    say(f"{kind.noun.capitalize()}s ({kind.key}=NAME {kind.key}.PARAMETER=VALUE)", "bold")
    if not registry.names(kind):
        say(f"  None is installed. {kind.key}=FILE.py takes one from a file.")
    for name in registry.names(kind):
        try:
            plugin = registry.find(kind, name)
        except PluginError as error:
            say(f"  {name}: {error}", "red")
            continue
        origin = "" if plugin.distribution == "hfsbench" else f" [{plugin.distribution}]"
        say(f"  {name}{origin}: {plugin.summary}")
        for parameter in parameters_of(plugin.cls).values():
            say(f"      {_describe(parameter)}", "dim")
    say()


def _describe(parameter: Parameter) -> str:
    default, declared = parameter.default, parameter.range
    if default is dataclasses.MISSING:
        shown = "?"
    elif isinstance(default, Enum):
        shown = default.name
    else:
        shown = json.dumps(plain(default)).strip('"')
    has_choices = get_origin(parameter.type) is Literal or isinstance(default, Enum)
    facts = [declared.help, describe_type(parameter.type) if has_choices else str(declared)]
    if declared.tune:
        between = " to " if isinstance(declared.tune, tuple) else ", "
        facts.append(f"tuned over {between.join(map(str, declared.tune))}")
    return f"{parameter.name}={shown}".ljust(26) + f" {'; '.join(filter(None, facts))}".rstrip()
