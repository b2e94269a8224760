"""The command without a subcommand: a run, a sweep, or one of Hydra's views of the config."""

import argparse
from collections.abc import Sequence
from typing import Any

from hfsbench.cli.progress import TerminalProgress
from hfsbench.cli.terminal import say
from hfsbench.cli.usage import hydra_flags
from hfsbench.config import application
from hfsbench.config.composer import Composer
from hfsbench.config.job_context import hydra_config
from hfsbench.config.overrides import Override
from hfsbench.config.planner import Planner
from hfsbench.config.resuming import resume_line, resumed_command, saying_how_to_resume
from hfsbench.errors import InputError
from hfsbench.instances.sets.catalogue import SETS
from hfsbench.records.files import as_yaml, escape
from hfsbench.shell import key_of


def run(arguments: list[str]) -> int:
    """Solve what the overrides ask for. The status is 1 if a run failed, or none was made."""
    flags = hydra_flags().parse_intermixed_args(arguments)
    composer = Composer(flags.config_name, flags.config_dir)
    if flags.info or flags.hydra_help:
        view = ["--hydra-help"] if flags.hydra_help else ["--info", flags.info]
        application.show_view(view, composer.parse(flags.overrides), composer)
        return 0
    words, multirun, composer = resumed_command(flags.overrides, flags.multirun, composer)
    if composer.has_stages(words):
        from hfsbench.cli import experiment
        from hfsbench.config.experiment import plan_experiment

        plan = plan_experiment(words, composer)
        if not flags.cfg:
            return experiment.run(plan)
        print_config({"experiment": plan.config}, flags.package)
        return 0
    overrides = composer.parse(words)
    planner = Planner(overrides, multirun, composer, words)
    if flags.cfg:
        return _show_config(planner, flags)
    _say_partial_sets(overrides)
    return _solve(planner)


def _say_partial_sets(overrides: Sequence[Override]) -> None:
    """Keep a sweep over a part of a set from passing for one over all of it."""
    sources = {source for each in overrides if each.key == "instance" for source in each.values}
    for name in sorted(SETS.keys() & {source.partition("/")[0] for source in sources}):
        present, count = SETS[name].present(), len(SETS[name].checksums)
        is_used = any(f"{name}/{member}" in sources for member in present)
        if is_used and SETS[name].is_large and len(present) < count:
            say(
                f"Note: {len(present)} of the {count} files of {name} are here. "
                f"For the rest: hfsbench data download {name}"
            )


def _solve(planner: Planner) -> int:
    folder, is_sweep = planner.folder, planner.is_sweep
    single_run = None if is_sweep else [*planner.composer.flags, *planner.command]
    with saying_how_to_resume(folder, single_run), TerminalProgress() as progress:
        runs, page = application.run(planner, progress)

    from hfsbench.cli import summary  # only now, so that the first run starts sooner

    statuses = {run.record["status"] for run in runs}
    has_summary = is_sweep or "finished" in statuses
    if runs and has_summary:
        summary.print_summary(runs)
        if not any(key_of(word) in ("cost", "objectives", "variant") for word in planner.command):
            summary.print_ignored_due_dates(runs)
        say(f"Results: {folder}")
        summary.print_next_steps(runs, folder, planner.tracking if page else None, page)
    is_incomplete = bool(statuses & {"failed", "partial"})
    if is_incomplete and is_sweep:
        say(f"To make the failed runs again: {resume_line(folder)}", stderr=True)
    return int(is_incomplete or not has_summary)


def _show_config(planner: Planner, flags: argparse.Namespace) -> int:
    job = planner.first_job()
    shown: Any = {"hydra": hydra_config(job)} if flags.cfg != "job" else {}
    if shown and flags.resolve:  # a single run has no number, but hydra.sweep.subdir refers to it
        numbered = shown["hydra"] | {"job": shown["hydra"]["job"] | {"num": job.number}}
        shown = planner.master.resolve(shown, escape(job.config), numbered)
    if flags.cfg != "hydra":
        shown |= job.config if flags.resolve else escape(job.config)
    print_config(shown, flags.package)
    return 0


def print_config(shown: Any, package: str | None) -> None:
    """Print a config as YAML, or the part of it that ``--package`` names."""
    for key in package.split(".") if package and package != "_global_" else []:
        if not isinstance(shown, dict) or key not in shown:
            raise InputError(f"The config has no package '{package}'.")
        shown = shown[key]
    print(as_yaml(shown).removesuffix("...\n"), end="")
