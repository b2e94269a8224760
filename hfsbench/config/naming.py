"""What a run is called: its label, its name and its folder.

A label is that of ``label=``, else the preset's ``label:``, else the preset's name.
"""

import json
import re
from collections.abc import Collection, Sequence
from pathlib import PurePath
from typing import Any

from hfsbench.config.options import YAML_SUFFIXES, stands_for_object
from hfsbench.config.overrides import Override, format_value
from hfsbench.errors import InputError
from hfsbench.runs import tasks
from hfsbench.runs.job import Config
from hfsbench.search import registry
from hfsbench.search.local_files import split_reference

_LONGEST = 100  # characters


def pair_labels(labels: Sequence[str], configs: Sequence[Config]) -> list[str]:
    """Return a label for each config. The labels go to the sweep's algorithms in turn."""
    algorithms = [json.dumps(config["algo"], sort_keys=True) for config in configs]
    distinct = list(dict.fromkeys(algorithms))
    if len(distinct) != len(labels):
        raise InputError(
            f"There are {len(labels)} labels, and the algorithms with their settings number "
            f"{len(distinct)}. Give one label for each, in their order. "
            "A label with a comma needs quotes, as in 'label=\"GA, tuned\"'."
        )
    by_algorithm = dict(zip(distinct, labels, strict=True))
    return [by_algorithm[algorithm] for algorithm in algorithms]


def labelled(config: Config, option: str | None) -> Config:
    """Return a config with its label at the top, where it is no part of the run's identity.

    ``option`` is the value of ``algo=``. An algorithm's own parameter ``label`` stays its own.
    """
    algo = dict(config["algo"])
    of_preset = None if "label" in tasks.accepted_by(config, "algo") else algo.pop("label", None)
    others = {key: value for key, value in config.items() if key != "label"} | {"algo": algo}
    for label in (config.get("label"), of_preset, _preset_name(option, algo)):
        if label is not None:
            return others | {"label": _checked(label)}
    return others


def run_name(
    subject: Config, combination: Sequence[Override], config: Config, constant: Collection[str]
) -> str:
    """Name a run by its subject, by its presets, and by every key that is not ``constant``."""
    words = ["{algorithm} {instance} {cost} seed={seed}".format(**subject)]
    if "variant" in subject:
        words.append(f"variant={subject['variant']}")
    typed = {override.key for override in combination}
    for override in combination:
        key = override.key
        if key not in registry.KINDS or override.prefix == "~":
            if key not in (*constant, "instance", "seed", "label"):
                words.append(str(override))
        elif not stands_for_object(override.values[0]):
            plugin = subject.get("algorithm" if key == "algo" else key, "none")
            if override.values[0] not in (plugin, plugin.rpartition(":")[0]):
                words.append(str(override))
        elif key not in constant:
            for name, value in tasks.parameters_in(config, key).items():
                if f"{key}.{name}" not in typed:
                    words.append(f"{key}.{name}={format_value(value)}")
    return " ".join(words)


def folder_name(subject: Config, config: Config) -> str:
    """Name a folder after its run, since job numbers shift when a sweep grows."""
    names = [subject[key] for key in ("algorithm", "instance", "cost", "variant") if key in subject]
    names.append(f"seed{subject['seed']}")
    words = [_shortened(re.sub(r"[^\w-]+", "-", name).strip("-")) for name in names]
    return "_".join([*words, tasks.config_hash(config)])


def _shortened(word: str) -> str:
    """Cut the middle out of a long name, since the instances of a set differ at their ends."""
    raw = word.encode()  # file systems count bytes
    return word if len(raw) <= 40 else (raw[:14] + b"--" + raw[-24:]).decode(errors="ignore")


def _preset_name(option: str | None, algo: Config) -> str | None:
    if option is None or option in registry.names(registry.ALGORITHMS):
        return None
    if split_reference(option) or stands_for_object(option):
        return None
    name = PurePath(option).stem if option.endswith(YAML_SUFFIXES) else option
    if name == "tuned":  # as every study names its preset
        name = f"{algo['plugin'].rpartition(':')[2]}_tuned"
    return " ".join(name.split())[:_LONGEST] or None


def _checked(label: Any) -> str:
    if type(label) not in (str, int, float):
        raise InputError(f"A label must be a text, not {label!r}. Put it in quotes.")
    text = " ".join(str(label).split())
    if not 0 < len(text) <= _LONGEST:
        raise InputError(f"A label must have 1 to {_LONGEST} characters, not {len(text)}.")
    return text
