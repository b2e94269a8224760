"""The command without a subcommand: a run, a sweep, or one of Hydra's views of the config."""

import argparse
import logging
from pathlib import Path
from typing import Any

from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError
from hfsbench.runs.composer import Composer
from hfsbench.runs.overrides import escape, parse_axis
from hfsbench.runs.plan import EXECUTION_KEYS, Plan, make_plan
from hfsbench.runs.resuming import resume_line, resumed_command

_VIEWS = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")


def run(arguments: list[str]) -> int:
    """Solve what the overrides ask for. The status is 1 if a run failed, or none was made."""
    flags = add_hydra_flags(Parser()).parse_intermixed_args(arguments)
    composer = make_composer(flags)
    if flags.info or flags.hydra_help:
        return _ask_hydra(flags, composer)
    words, _, resumed = resumed_command(flags.overrides, flags.multirun, composer, EXECUTION_KEYS)
    if any(word.lstrip("+").startswith("experiment=") for word in words):
        from hfsbench.cli import experiment

        return experiment.run(list(words), resumed, only_show=bool(flags.cfg))
    plan = make_plan(flags.overrides, flags.multirun, composer)
    if flags.cfg:
        return _show_config(plan, flags)
    return _solve(plan)


def add_hydra_flags(parser: Parser) -> Parser:
    """Declare Hydra's flags, which its own parser would refuse between overrides."""
    add = parser.add_argument
    add("overrides", nargs="*", metavar="KEY=VALUE", help="any KEY=VALUE; dots reach into groups")
    add("-m", "--multirun", action="store_true", help="run every combination of the values")
    add("-r", "--run", action="store_false", dest="multirun", default=False, help="make one run")
    add("-c", "--cfg", choices=["job", "hydra", "all"], help="show a config: job, hydra or all")
    add("-p", "--package", help="with --cfg, the part to show")
    add("--resolve", action="store_true", help="with --cfg, resolve interpolations")
    add("-i", "--info", nargs="?", const="all", choices=_VIEWS, help=f"show {', '.join(_VIEWS)}")
    add("--hydra-help", action="store_true", help="show this help")
    add("-cn", "--config-name", default="config", help="the config to start from")
    folder_flags = "-cd", "--config-dir", "-cp", "--config-path"
    add(*folder_flags, action="append", default=[], type=Path, help="a folder of your own configs")
    return parser


def make_composer(flags: argparse.Namespace) -> Composer:
    """Return the composer that Hydra's flags ask for."""
    return Composer(flags.config_name, flags.config_dir)


def _solve(plan: Plan) -> int:
    from hfsbench.cli.progress import SweepProgress
    from hfsbench.cli.summary import print_next_steps, print_summary
    from hfsbench.cli.terminal import say
    from hfsbench.runs.sweep import carry_out

    with SweepProgress(len(plan.jobs)) as progress:
        runs, mirrored = carry_out(plan, progress)
    statuses = {run.record["status"] for run in runs}
    if plan.is_sweep or "finished" in statuses:
        print_summary(runs)
        say(f"Results: {plan.folder}")
        print_next_steps(runs, plan.folder, plan.tracking if mirrored else None, mirrored)
    is_incomplete = bool(statuses & {"failed", "partial"})
    if is_incomplete and plan.is_sweep:
        say(f"To make the failed runs again: {resume_line(plan.folder)}", stderr=True)
    return int(is_incomplete or not (plan.is_sweep or "finished" in statuses))


def _show_config(plan: Plan, flags: argparse.Namespace) -> int:
    from hfsbench.runs.hydra_job import hydra_config

    job = plan.jobs[0]
    shown: Any = {"hydra": hydra_config(job)} if flags.cfg != "job" else {}
    if shown and flags.resolve:
        shown = plan.master.resolve(shown, escape(job.config))
    if flags.cfg != "hydra":
        shown |= job.config if flags.resolve else escape(job.config)
    print_config(shown, flags.package)
    return 0


def print_config(shown: Any, package: str | None) -> None:
    """Print a config as YAML, or the part of it that ``--package`` names."""
    from hfsbench.runs.hydra_job import as_yaml

    for key in package.split(".") if package and package != "_global_" else []:
        if not isinstance(shown, dict) or key not in shown:
            raise InputError(f"The config has no package '{package}'.")
        shown = shown[key]
    print(as_yaml(shown).removesuffix("...\n"), end="")


def _ask_hydra(flags: argparse.Namespace, composer: Composer) -> int:
    """Go past ``hydra.main``, whose argument parser cannot be built on Python 3.14."""
    from hydra._internal.hydra import Hydra

    axes = [parse_axis(word, composer.loader) for word in flags.overrides]
    composer.compose([(axis, axis.values[0]) for axis in axes])  # for its clear errors
    words = [composer.for_hydra(axis, axis.values[0]) for axis in axes]
    hydra = Hydra("hfsbench", composer.loader)
    # Hydra prints through logging, which would complain of each line under `| head`.
    complains, logging.raiseExceptions = logging.raiseExceptions, False
    try:
        if flags.hydra_help:
            hydra.hydra_help(None, add_hydra_flags(Parser()), argparse.Namespace(overrides=[]))
        else:
            hydra.show_info(flags.info, flags.config_name, words)
    finally:
        logging.raiseExceptions = complains
    return 0
