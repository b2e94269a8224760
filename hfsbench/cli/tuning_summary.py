"""What is printed when a study ends."""

from collections import Counter
from collections.abc import Callable

from hfsbench.analysis.words import many
from hfsbench.cli.links import print_way_to_ui
from hfsbench.cli.terminal import number, say, show_table
from hfsbench.errors import listing
from hfsbench.records.reference_fronts import FILE
from hfsbench.shell import command_line
from hfsbench.tuning.effects import Effect, Effects
from hfsbench.tuning.factors import BUDGET, show, show_values
from hfsbench.tuning.plan import Study
from hfsbench.tuning.results import StudyResult, TuningResult
from hfsbench.tuning.trials import Trial, ranked
from hfsbench.tuning.validation import Validation

_BEST_TRIALS = 5


def print_result(study: Study, result: StudyResult) -> None:
    """Print each algorithm's analysis, its verdicts and the command that uses its preset."""
    if result.measured:
        _print_effects(result.measured, "response", [])
    for tuning in result.tunings:
        _print_tuning(study, tuning)
    for error in result.errors:
        say(f"Error: {error}", "bold red", stderr=True)
    say(f"Tables and plots: {study.folder}")
    if result.page:
        print_way_to_ui(study.tracking, study.folder, result.page)


def _print_tuning(study: Study, tuning: TuningResult) -> None:
    instances = listing((instance.name for instance in study.instances), 6)
    say(f"{tuning.label} on {instances}, {many(len(study.seeds), 'seed')} a trial", "bold")
    if study.indicator:
        say(f"All figures are of {study.response}, against {study.folder / FILE}. Less is better.")
    elif len(study.instances) > 1:
        say("Fitness is relative: 1 is the mean of the defaults on each instance.")
    if tuning.effects:
        _print_effects(tuning.effects, tuning.response, tuning.trials)
    else:
        _print_trials(tuning)
    statuses = ", ".join(f"{n} {s}" for s, n in Counter(t.status for t in tuning.trials).items())
    say(f"Trials: {statuses}; {tuning.runs:,} runs, {tuning.evaluations:,} evaluations")
    if infeasible := sum(trial.infeasible for trial in tuning.trials):
        own = f"{tuning.best.infeasible} of them with the tuned values"
        say(f"Warning: {infeasible} runs broke the makespan cap and count by their penalty, {own}.")
    say()
    say(f"Tuned:    {show_values(tuning.best.values)}", "bold")
    defaults = {name: value for name, value in tuning.defaults.items() if BUDGET not in name}
    same_budget = "" if defaults == tuning.defaults else " (compared at the tuned budget)"
    say(f"Defaults: {show_values(defaults)}{same_budget}")
    if tuning.validation is None:
        say("The tuned values are not validated, since tuner.fresh_seeds is 0.")
    elif all(tuning.best.values[name] == value for name, value in defaults.items()):
        say("The tuned parameters are the defaults, so the gain is 0 and not significant.")
    else:
        _print_validation(tuning.validation, "")
        if tuning.held_out:
            _print_validation(tuning.held_out, " and held-out instances")
    say()
    say(f"To use it: {command_line(['hfsbench', *tuning.command])}")
    say()


def _print_effects(effects: Effects, response: str, trials: list[Trial]) -> None:
    say(f"Array {effects.array}")
    means = [_score(trial) for trial in trials] or [number(each) for each in effects.row_means]
    rows = [
        [str(at + 1), *map(show, values.values()), means[at], _sn(effects.row_sn[at])]
        for at, values in enumerate(effects.rows)
    ]
    show_table(["row", *effects.levels, f"mean {response}", "S/N"], rows)
    _print_levels(f"Level means of the {response}", effects, effects.means, number)
    if effects.sn:
        title = "Level means of the smaller-is-better S/N in dB; the highest is best"
        _print_levels(title, effects, effects.sn, _sn)
    say()
    best = effects.rows[effects.best_row]
    mean = number(effects.row_means[effects.best_row])
    say(f"Best row: {show_values(best)} (row {effects.best_row + 1}, mean {mean})")
    choices = {"Main effects": effects.choice}
    if effects.choice != effects.by_means:
        choices = {"Main effects by S/N": effects.choice, "Main effects by means": effects.by_means}
    for name, values in choices.items():
        facts = [f"row {effects.rows.index(values) + 1}" if values in effects.rows else "no row"]
        if trial := next((each for each in trials if each.values == values), None):
            facts.append(trial.status if trial.score is None else f"mean {_score(trial)}")
        say(f"{name}: {show_values(values)} ({', '.join(facts)})")
    for note in effects.notes:
        say(f"Note: {note}")


def _print_levels(
    title: str, effects: Effects, by_factor: dict[str, Effect], figure: Callable[[float], str]
) -> None:
    most, rows = max(map(len, effects.levels.values())), []
    for name, effect in by_factor.items():
        pairs = zip(effects.levels[name], effect.by_level, strict=True)
        cells = [f"{show(level)}: {figure(mean)}" for level, mean in pairs]
        cells += [""] * (most - len(cells))
        delta, share = number(effect.delta, 4), f"{effect.share:.1%}"
        rows.append([name, *cells, delta, str(effect.rank), share])
    say()
    say(title)
    levels = [f"level {at + 1}" for at in range(most)]
    show_table(["factor", *levels, "delta", "rank", "variance"], rows)


def _print_trials(tuning: TuningResult) -> None:
    say(f"Factors: {'; '.join(map(str, tuning.factors))}")
    shown = ranked(tuning.trials)[:_BEST_TRIALS]
    if tuning.trials[0] not in shown:
        shown.append(tuning.trials[0])
    rows = []
    for trial in shown:
        name = str(trial.number) if trial.number else "0 (defaults)"
        rows.append([name, *map(show, trial.values.values()), _score(trial)])
    show_table(["best trials", *tuning.defaults, f"mean {tuning.response}"], rows)
    if tuning.variance_shares:
        shares = (f"{name} {share:.0%}" for name, share in tuning.variance_shares.items())
        say(f"Importance: {', '.join(shares)}")


def _print_validation(validation: Validation, where: str) -> None:
    say()
    say(f"On {many(len(validation.seeds), 'fresh seed')}{where}")
    rows = []
    for each in validation.comparisons:
        means = number(each.defaults), number(each.tuned)
        tally = f"{each.wins}/{each.ties}/{each.losses}"
        rows.append([each.instance, *means, _gain(each.gain), tally])
    show_table(["instance", "defaults", "tuned", "gain", "won/tied/lost"], rows)
    defaults = sum(each.defaults_without_result for each in validation.comparisons)
    tuned = sum(each.tuned_without_result for each in validation.comparisons)
    if defaults or tuned:
        say(
            f"Infeasible or failed: {defaults} runs of the defaults and {tuned} of the tuned "
            "values. They count as lost, and their seeds are left out of the means."
        )
    gain = "" if validation.gain is None else f"mean gain {_gain(validation.gain)}; "
    test = f"{gain}Wilcoxon's p = {validation.p:.2g} over {many(validation.pairs, 'pair')}"
    if validation.verdict == "better":
        say(f"The gain is significant: the tuned values beat the defaults ({test}).", "bold green")
    elif validation.verdict == "worse":
        say(f"The tuned values are significantly worse ({test}). Keep the defaults.", "bold red")
    else:
        say(f"The gain is not significant at {validation.alpha:g} ({test}).", "bold")
        if 2.0 ** (1 - validation.pairs) >= validation.alpha:
            say("So few pairs can show no gain at all: raise tuner.fresh_seeds.")
        elif validation.p < validation.alpha:
            say("The ranks favour one side and the means the other.")


def _score(trial: Trial) -> str:
    return trial.status if trial.score is None else number(trial.score)


def _sn(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.3f}"


def _gain(percentage: float | None) -> str:
    return "-" if percentage is None else f"{percentage:+.3g}%"
