"""The preset and the tables that a study writes."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from hfsbench.records.files import escape, write_csv, write_json, write_text
from hfsbench.records.paths import path_to_working_dir, portable
from hfsbench.records.record import plain
from hfsbench.runs.tasks import RESERVED
from hfsbench.search.local_files import split_reference
from hfsbench.shell import key_of
from hfsbench.tables.writing import no_formula
from hfsbench.tuning.effects import Effects
from hfsbench.tuning.factors import Values, show, split_budget
from hfsbench.tuning.journal import FORMAT
from hfsbench.tuning.plan import Study, TunedAlgorithm, seen_before
from hfsbench.tuning.results import TuningResult
from hfsbench.tuning.validation import Validation

PRESET = "tuned.yaml"


def command_for(study: Study, preset: Path, values: Values) -> list[str]:
    """Return the overrides that run a preset under the study's instances, prices and budget."""
    sources = [str(instance.config["instance"]["source"]) for instance in study.instances]
    words = [f"algo={_name(str(preset))}", f"instance={','.join(map(_name, sources))}"]
    typed = {key_of(word): word for word in study.command}
    if len(costs := _cost_models(study)) == 1:
        words.append(typed.get("cost", f"cost={costs[0]}"))
    if variant := study.config.get("variant"):
        words.append(typed.get("variant", f"variant={variant['plugin']}"))
    if objectives := study.config.get("objectives"):
        words.append(f"objectives=[{','.join(objectives)}]")
    if indicator := study.config.get("indicator"):
        words.append(f"indicator={indicator}")
    typed.pop("instance.source", None)
    words += [typed[key] for key in typed if key.startswith(("instance.", "cost.", "variant."))]
    if "initial" in typed:
        words.append(typed["initial"])
    budget = study.config["budget"] | split_budget(values)[1]
    words += [f"budget.{name}={value}" for name, value in budget.items() if value is not None]
    usual = {"encoding": "auto", "sequencing": "fifo"}
    words += [f"{key}={study.config[key]}" for key in usual if study.config[key] != usual[key]]
    return [*words, "-m"] if len(sources) > 1 else words


def write_tuning(study: Study, algorithm: TunedAlgorithm, tuning: TuningResult) -> None:
    """Write ``trials.csv``, ``tuning.json`` and, last, the preset."""
    folder, names = tuning.preset.parent, list(tuning.defaults)
    rows = []
    for trial in tuning.trials:
        values = [_cell(trial.values[name]) for name in names]
        ending = [trial.status, trial.score, len(trial.responses), trial.infeasible, trial.message]
        rows.append([trial.number, trial.role, *values, *ending])
    outcome = ["status", "response", "runs", "infeasible", "message"]
    write_csv(folder / "trials.csv", ["trial", "role", *names, *outcome], rows)
    about = {"format": FORMAT, "experiment": study.tracking.experiment}
    content = asdict(tuning)
    content["proof"] = content.pop("validation")  # its key in format 1
    write_json(folder / "tuning.json", plain(about | content))
    text = OmegaConf.to_yaml(OmegaConf.create(escape(_preset(study, algorithm, tuning))))
    write_text(tuning.preset, f"# Written by hfsbench tune. _tuning_ says what it saw.\n{text}")


def write_effects(folder: Path, effects: Effects) -> None:
    """Write ``effects.csv``, with a line for each level of each factor."""
    rows = []
    for name, levels in effects.levels.items():
        own = [each[name] for each in (effects.means, effects.sn) if each]
        for at, level in enumerate(levels):
            figures = [figure for e in own for figure in (e.by_level[at], e.rank, e.share)]
            rows.append([_cell(name), _cell(level), *figures, *[None] * (6 - len(figures))])
    header = ["factor", "level", "mean", "mean_rank", "mean_share", "sn", "sn_rank", "sn_share"]
    write_csv(folder / "effects.csv", header, rows)


def _preset(study: Study, algorithm: TunedAlgorithm, tuning: TuningResult) -> dict[str, Any]:
    parameters, budget = split_budget(tuning.best.values)
    fixed = {key: value for key, value in algorithm.config.items() if key not in RESERVED["algo"]}
    # A preset that is tuned again has seen the instances and seeds of both studies.
    instances = {each.get("fingerprint"): each for each in seen_before(algorithm, "instances")}
    for each in study.instances:
        instances[each.fingerprint] = {"name": each.name, "fingerprint": each.fingerprint}
    limits = study.config["budget"] | budget
    about = {
        "tuner": study.tuner.name,
        "factors": list(tuning.defaults),
        "instances": list(instances.values()),
        "seeds": sorted({*seen_before(algorithm, "seeds"), *study.seeds}),
        "cost": _cost_models(study),
        "budget": {name: value for name, value in limits.items() if value is not None},
        "runs": tuning.runs,
        "fresh_seeds": _outcome(tuning.validation),
        "held_out": _outcome(tuning.held_out),
    }
    if variant := study.config.get("variant"):
        about["variant"] = variant["plugin"]
    if objectives := study.config.get("objectives"):
        about["objectives"] = objectives
    if study.indicator:
        about["indicator"] = study.indicator.name
    plugin = algorithm.config["plugin"]
    if reference := split_reference(plugin):
        plugin = f"{portable(Path(reference[0]))}:{algorithm.plugin.cls.__name__}"
        # So that the preset works from any directory, and in a copy of the project.
        about["working_dir"] = path_to_working_dir(tuning.preset.parent)
    label = {"label": algorithm.preset_label} if algorithm.preset_label else {}
    return {"plugin": plugin, **label, **fixed, **parameters, "_tuning_": about}


def _cost_models(study: Study) -> list[str]:
    return list(dict.fromkeys(instance.config["cost"]["plugin"] for instance in study.instances))


def _outcome(validation: Validation | None) -> dict[str, Any] | None:
    if validation is None:
        return None
    return {"verdict": validation.verdict, "gain_percent": validation.gain, "p": validation.p}


def _name(text: str) -> str:
    return f'"{text}"' if "," in text else text


def _cell(value: Any) -> Any:
    """Keep a number's digits, and keep a spreadsheet from taking a text for a formula."""
    if type(value) in (int, float):
        return value
    return no_formula(show(value))
