"""Turn a sweep into tables, figures and tests of significance."""

import argparse
import os
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError
from hfsbench.shell import user_path

if TYPE_CHECKING:
    from hfsbench.runs.tracking.feed import Feed


def run(arguments: list[str]) -> int:
    """Write the report, and print its answer and its caveats."""
    flags = _parse(arguments)

    from hfsbench.analysis.sources import load_runs
    from hfsbench.cli.progress import TerminalProgress
    from hfsbench.cli.terminal import say
    from hfsbench.records.store import Tracking
    from hfsbench.records.sweep_folder import EXPERIMENT, OUTPUTS, is_stage, latest_sweep

    folders = flags.folders or ([latest_sweep()] if flags.mlflow is None else [])
    tracking = Tracking(uri=flags.uri, experiment=flags.experiment or Tracking.experiment)
    run_set = load_runs(folders, flags.mlflow, tracking, flags.indicator, flags.reference)
    sweep = folders[0] if len(folders) == 1 and flags.mlflow is None else None
    experiments = [folder for folder in folders if (folder / EXPERIMENT).is_file()]
    if experiments:  # its report/ holds the verdicts, which only running it writes
        sweep = None
    home = sweep or OUTPUTS

    from hfsbench.analysis.added.applying import add_files
    from hfsbench.analysis.output.writer import write_report
    from hfsbench.analysis.print_names import Printer
    from hfsbench.analysis.report import ReportOptions, compose

    add_files(run_set, flags.add, flags.best_known, flags.factors)
    chosen = {name: getattr(flags, name) for name in ("target", "drawn") if name in flags}
    document = compose(run_set, ReportOptions(flags.control, by=flags.by, **chosen))
    printed = Printer(document.print_names).document(document)
    say(printed.scope)
    for cost, (headline, *rest) in printed.answers.items():
        say(f"\ncost={cost}: {headline}", "bold")
        say(" ".join(rest))
    say()
    for caveat in document.caveats:
        say(f"Warning: {caveat}")
    if not flags.folders and is_stage(home):
        whole = home.parent / "report" / "report.html"
        say(f"Warning: This is only the stage '{home.name}'. Its experiment reports to {whole}")
    for folder in experiments:
        whole = folder / "report" / "report.html"
        say(f"Warning: This pools the stages of an experiment. Its own report is {whole}")
    with _feed_for(sweep) as feed:
        with TerminalProgress() as progress:
            out = flags.out or home / "report"
            page = write_report(document, out, partial(progress.show, "Drawing"))
        say(f"Report: {page}")
        if feed:
            feed.add_report(home, page)
    return 0


def _feed_for(folder: Path | None) -> "AbstractContextManager[Feed | None]":
    """Connect while the report is drawn, if it is that of a sweep that was logged."""
    from hfsbench.cli.terminal import say
    from hfsbench.records.store import Tracking
    from hfsbench.records.sweep_folder import read_sweep
    from hfsbench.runs.tracking.feed import Feed

    experiment = read_sweep(folder).get("experiment") if folder else None
    tracking = Tracking(experiment=experiment or Tracking.experiment)
    if not experiment or (tracking.database and not tracking.database.is_file()):
        return nullcontext()
    return Feed(tracking, lambda message: say(f"Warning: {message}", stderr=True))


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser, unset = Parser("report", __doc__), argparse.SUPPRESS
    add = parser.add_argument
    add("folders", nargs="*", type=user_path, metavar="FOLDER", help="default: the latest sweep")
    add("--out", type=user_path, metavar="DIR", help="default: report/ in the sweep's folder")
    add("--control", metavar="ALGO", help="test one algorithm against the rest, not all pairs")
    add("--target", type=float, default=unset, metavar="PERCENT", help="for time to target (1)")
    add("--draw", type=_count, default=unset, dest="drawn", metavar="N",
        help="how many instances get figures of their own (24), or 'all'")  # fmt: skip
    add("--add", action="append", type=user_path, default=[], metavar="FILE",
        help="set a paper's table of results beside the runs; may be repeated")  # fmt: skip
    add("--best-known", type=user_path, metavar="FILE", help="your own references for the RPD")
    add("--factors", type=user_path, metavar="FILE", help="your own factors of the instances")
    add("--by", action="append", default=[], metavar="FACTOR[,FACTOR]",
        help="factors for ARPD tables and the ANOVA; default: all that vary")  # fmt: skip
    ranks = "what ranks fronts: hypervolume, igd_plus, epsilon, igd, coverage or spacing"
    add("--indicator", metavar="NAME", help=ranks)
    add("--reference", type=user_path, metavar="FILE",
        help="measure fronts against another report's reference_fronts.json")  # fmt: skip
    add("--mlflow", nargs="?", const="", metavar="FILTER",
        help="take runs from MLflow: all, or those like \"params.cost = 'energy'\"")  # fmt: skip
    add("--uri", help="MLflow's store; default: as for a run")
    add("--experiment", help="MLflow's experiment (hfsbench)")
    flags = parser.parse_intermixed_args(arguments)
    if flags.mlflow is None and (flags.uri or flags.experiment):
        flags.mlflow = ""
    if flags.out and os.path.lexists(flags.out) and not flags.out.is_dir():
        raise InputError(f"{flags.out} is a file. Name a folder with --out.")
    return flags


def _count(text: str) -> int | None:
    if text != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number or 'all', not '{text}'")
    return None if text == "all" else int(text)
