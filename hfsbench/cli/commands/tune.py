"""Tune an algorithm by a Taguchi array or Optuna; write a preset."""

import argparse
import re
from typing import TYPE_CHECKING

from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError
from hfsbench.shell import command_line

if TYPE_CHECKING:
    from hfsbench.tuning.plan import Study

_HELP = """\
Tune an algorithm by a Taguchi array or by Optuna, and write a preset.

  hfsbench tune algo=pso tuner=taguchi instance=j10c5a2
  hfsbench tune algo=abc tuner=optuna instance=j10c5a2,j10c5b1 tuner.trials=100

Settings, beside those of a run (algo, instance, cost, budget, seed, workers, tracking)
  tuner=               optuna (the default), taguchi, random, tpso_l9, hasani_l27, or a YAML file
  tuner.factors.NAME=  levels '[1,2,3]' or a range 'interval(1,3)', in place of the declared ones
  tuner.replicates=    seeds for each configuration and instance
  tuner.trials=        Optuna's trials (50)
  tuner.fresh_seeds=   seeds for the comparison with the defaults (20)
  tuner.held_out=      instances for that comparison that tuning does not see
  tuner.responses=     a table measured elsewhere, for taguchi to analyse
  hydra.run.dir=       the output folder; give the same again to continue a study
--cfg job shows every setting. -cd FOLDER and -cn NAME find configs of your own."""


def run(arguments: list[str]) -> int:
    """Tune, and print what was found. The status is 1 if an algorithm gave no result."""
    if {"-h", "--help"} & set(arguments):
        print(_HELP)
        return 0
    from hfsbench.cli.solving import add_hydra_flags, make_composer
    from hfsbench.tuning.plan import CONFIG_NAME, make_run_set

    parser = add_hydra_flags(Parser("tune"))
    parser.set_defaults(config_name=CONFIG_NAME)
    flags = parser.parse_intermixed_args(arguments)
    if flags.info or flags.hydra_help or flags.cfg in ("hydra", "all"):
        raise InputError("Of Hydra's views, hfsbench tune has --cfg job.")
    study = make_run_set(flags.overrides, make_composer(flags))
    return _show_config(study, flags) if flags.cfg else _tune(study, arguments)


def _tune(study: "Study", arguments: list[str]) -> int:
    from hfsbench.cli.terminal import say
    from hfsbench.cli.tuning_progress import TuningProgress
    from hfsbench.cli.tuning_summary import print_findings
    from hfsbench.runs.overrides import quote
    from hfsbench.tuning.study import carry_out

    try:
        with TuningProgress(study) as progress:
            findings = carry_out(study, progress)
    except KeyboardInterrupt:
        folder = str(study.folder)
        is_plain = re.fullmatch(r"[\w./-]+", folder, re.ASCII)
        own = f"hydra.run.dir={folder if is_plain else quote(folder)}"
        words = [word for word in arguments if not word.startswith("hydra.run.dir=")]
        say(f"To continue: {command_line(['hfsbench', 'tune', *words, own])}", stderr=True)
        raise
    print_findings(study, findings)
    return int(bool(findings.errors))


def _show_config(study: "Study", flags: argparse.Namespace) -> int:
    from hfsbench.cli.solving import print_config
    from hfsbench.parameters import values_of

    print_config(study.config | {"tuner": values_of(study.tuner)}, flags.package)
    return 0
