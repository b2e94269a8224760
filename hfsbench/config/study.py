"""From the overrides of ``hfsbench tune`` to a validated study."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Glob, IntervalSweep

from hfsbench.config.composer import Composer
from hfsbench.config.options import YAML_SUFFIXES, option_for
from hfsbench.config.overrides import Override, parse_override, parse_text
from hfsbench.config.planner import Planner
from hfsbench.errors import InputError
from hfsbench.records.files import escape
from hfsbench.runs.job import Config
from hfsbench.shell import key_of
from hfsbench.tuning.plan import Study, plan_study
from hfsbench.tuning.settings import make_tuner

CONFIG_NAME = "tune"


def make_study(
    words: Sequence[str], config_name: str = CONFIG_NAME, config_dirs: Sequence[Path] = ()
) -> Study:
    """Compose and validate a study. Nothing is written."""
    composer = Composer(config_name, config_dirs)
    rest, own = _split(words)
    overrides = [override for override in composer.parse(rest) if override.key != "resume"]
    keys = [override.key for override in overrides]
    if "resume=true" in map(str.lower, rest) and "hydra.run.dir" not in keys:
        raise InputError("A study continues in its folder: add hydra.run.dir=FOLDER.")
    if "hydra/launcher" in keys:
        raise InputError("A study takes no hydra/launcher. To use more cores, write workers=N.")
    if composer.has_stages(rest):
        raise InputError("An experiment does its own tuning: run hfsbench +experiment=NAME.")
    _refuse_sweeps(overrides)
    planner = Planner(overrides, True, composer, words)
    plan = planner.plan()
    config = plan.jobs[0].config
    if "${" in repr(own):
        own = planner.master.resolve(own, escape(config))
    tuner = make_tuner(config.get("tuner"), own)
    held_out = []
    if names := tuner.held_out:
        text = names if isinstance(names, str) else ",".join(f'"{name}"' for name in names)
        others = [override for override in overrides if override.key != "instance"]
        others.append(parse_override(f"instance={text}", composer.loader))
        held_out = Planner(others, True, composer, words).plan().jobs
    return plan_study(plan, tuner, held_out)


def _split(words: Sequence[str]) -> tuple[list[str], Config]:
    """Return the overrides for Hydra, and the values of those that start with ``tuner.``.

    A list of levels and ``interval(…)`` are values here, where Hydra would take them for sweeps.
    """
    rest, own = [], {}
    for word in words:
        key, text = key_of(word), word.partition("=")[2]
        if key == "tuner" and text.endswith(YAML_SUFFIXES):
            rest.append(f"tuner={option_for('tuner', text)}")
        elif key == "tuner" and "," in text and not text.startswith("{"):
            raise InputError("A study has one tuner. Run the command once for each.")
        elif not key.startswith("tuner."):
            rest.append(word)
        elif (name := key.removeprefix("tuner.")) in own:
            raise InputError(f"'{key}' is given twice.")
        else:
            own[name] = None if word.startswith("~") else _value(key, text)
    return rest, own


def _value(key: str, text: str) -> Any:
    if not text:
        raise InputError(f"'{key}' gives no value. Write {key}=VALUE.")
    if key == "tuner.held_out" and text != "null":
        return text[1:-1] if text[0] + text[-1] == "[]" else text
    parsed = parse_text(key, text)
    value = parsed.value()
    if isinstance(value, IntervalSweep):
        log = {"log": True} if "log" in value.tags else {}
        return {"low": value.start, "high": value.end, **log}
    if isinstance(value, Glob):
        raise InputError(f"'{key}' has no options for glob(…) to match. List its values.")
    if parsed.is_sweep_override():
        return [_value(key, each) for each in parsed.sweep_string_iterator()]
    return value


def _refuse_sweeps(overrides: list[Override]) -> None:
    for override in overrides:
        key = override.key
        if override.is_sweep and key not in ("algo", "label", "instance", "seed"):
            message = f"'{key}' takes one value in a study."
            if key.startswith(("algo.", "budget.")):
                levels = ",".join(override.values[:9])
                given = f"[{levels}]" if levels else override.expression
                message += (
                    f" To tune it, write 'tuner.factors.{key.removeprefix('algo.')}={given}'."
                )
            raise InputError(message)
