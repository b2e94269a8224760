"""Tune an algorithm by a Taguchi array or Optuna; write a preset."""

from typing import TYPE_CHECKING

from hfsbench.cli.usage import hydra_flags
from hfsbench.errors import InputError
from hfsbench.shell import command_line, key_of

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
    from hfsbench.cli.solving import print_config
    from hfsbench.config.study import CONFIG_NAME, make_study
    from hfsbench.parameters import values_of

    flags = hydra_flags("tune", CONFIG_NAME).parse_intermixed_args(arguments)
    if flags.info or flags.hydra_help or flags.cfg in ("hydra", "all"):
        raise InputError("Of Hydra's views, hfsbench tune has --cfg job.")
    study = make_study(flags.overrides, flags.config_name, flags.config_dir)
    if not flags.cfg:
        return _tune(study, arguments)
    print_config(study.config | {"tuner": values_of(study.tuner)}, flags.package)
    return 0


def _tune(study: "Study", arguments: list[str]) -> int:
    from hfsbench.cli.progress import TerminalProgress
    from hfsbench.cli.terminal import say
    from hfsbench.cli.tuning_summary import print_result
    from hfsbench.config.overrides import folder_override
    from hfsbench.tuning.study import run_study

    try:
        with TerminalProgress() as progress:
            result = run_study(study, progress)
    except KeyboardInterrupt:
        folder = folder_override("hydra.run.dir", study.folder)
        words = [word for word in arguments if key_of(word) != folder.key]
        say(f"To continue: {command_line(['hfsbench', 'tune', *words, str(folder)])}", stderr=True)
        raise
    print_result(study, result)
    return int(bool(result.errors))
