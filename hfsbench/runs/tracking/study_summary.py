"""A study in MLflow: its trials, the chosen one marked, and a summary with the verdict."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from hfsbench.analysis.words import many, series
from hfsbench.records.store.keys import DESCRIPTION, ORDER, STUDY, SUMMARIES, TUNING
from hfsbench.runs.tracking import markdown, views
from hfsbench.runs.tracking.content import MlflowRun, as_metrics, as_text, short_name
from hfsbench.runs.tracking.landing import list_latest, summary_tags
from hfsbench.runs.tracking.markdown import escape, link
from hfsbench.runs.tracking.mirror import Mirror
from hfsbench.runs.tracking.trials import (
    PRESET,
    Json,
    StoredStudy,
    describe_trial,
    parameter_name,
    score_of,
)

_VERDICTS = {
    "better": "significantly better than the defaults",
    "worse": "significantly worse than the defaults",
    "not significant": "not significantly better than the defaults",
}
_VALIDATIONS = {"proof": "fresh seeds", "held_out": "held-out instances"}
_FILES = (PRESET, "trials.csv", "effects.csv")


def describe_trials(study: StoredStudy) -> Iterator[MlflowRun]:
    """Describe every trial: for each algorithm the chosen one, the defaults, and then the rest."""
    order = count()
    for tuning in study.results.values():
        best = tuning["best"]
        defaults = [trial for trial in tuning["trials"] if _are_defaults(tuning, trial)]
        in_order = (best, *defaults, *sorted(tuning["trials"], key=_merit))
        for trial in {trial["number"]: trial for trial in in_order}.values():
            is_chosen = trial["number"] == best["number"]
            outcome = "the defaults" if trial in defaults else ""
            if is_chosen:
                outcome = f"chosen: {verdict_of(tuning)}"
            marks = as_text({"chosen": is_chosen, "outcome": outcome, ORDER: f"{next(order):07}"})
            described = describe_trial(study.info, tuning["label"], trial, study.ended)
            is_advised = is_chosen and not _is_worse(tuning)
            yield replace(described, tags=described.tags | marks, is_starred=is_advised)


def verdict_of(tuning: Json) -> str:
    """Say how the chosen values did against the defaults."""
    if _are_defaults(tuning, tuning["best"]):
        return "the defaults themselves"
    if tuning["proof"] is None:
        return "not compared with the defaults"
    verdict = _VERDICTS[tuning["proof"]["verdict"]]
    if tuning["held_out"] and tuning["held_out"]["verdict"] != tuning["proof"]["verdict"]:
        verdict += f"; on held-out instances {_VERDICTS[tuning['held_out']['verdict']]}"
    return verdict


def publish_study(mirror: Mirror, study: StoredStudy) -> str:
    """Write the view of the trials and the summary. Return the summary's page."""
    info, tunings = study.info, list(study.results.values())
    name = short_name(info.folder.absolute().name)
    trials, summaries = mirror.experiment_id(TUNING), mirror.experiment_id(SUMMARIES)
    views.save_view(mirror.client, trials, _view(study, name))
    labels = series(tuning["label"] for tuning in tunings)
    described = MlflowRun(
        slot=f"{info.id}/",
        attempt=info.id,
        name=f"study {name}",
        suffix=SUMMARIES,
        started=study.ended,
        ended=study.ended,
        parameters=as_text({"tuner": info.tuner, "instances": ",".join(info.instances)}),
    )
    own = mirror.reserve(described)
    page = views.run_page(summaries, own)
    to_trials = link("trials", views.view_page(trials, info.id))
    files: dict[Path, str] = {}
    figures: dict[str, float] = {}
    verdicts, details = [], []
    for home, tuning in study.results.items():
        folder = "" if home == info.folder else home.name
        plots = [home / Path(plot.replace("\\", "/")).name for plot in tuning["plots"]]
        held = [path for path in (*map(home.joinpath, _FILES), *plots) if path.is_file()]
        files |= dict.fromkeys(held, folder)
        figures |= _figures(tuning, f"{folder}." if folder else "")
        pages = (views.run_page(summaries, own, f"{folder}/{p.name}".lstrip("/")) for p in held)
        verdicts.append(_conclusion(tuning))
        details += [*_tables(tuning), " · ".join(map(link, (p.name for p in held), pages))]
    where = f"{escape(labels)} on {escape(series(info.instances, 3))}"
    headline = f"**Study {escape(name)}** of {where}"
    if len(tunings) == 1:
        headline += f": the chosen values are {verdict_of(tunings[0])}"
    opening = f"**Study {escape(name)}**: {info.tuner} tuned {where} · {to_trials}"
    tags = {
        **summary_tags("study", f"{headline} · {link('outcome', page)}", page, study.ended),
        "study": info.folder.absolute().name,
        "folder": info.folder.absolute(),
        "verdict": "; ".join(f"{each['label']}: {verdict_of(each)}" for each in tunings),
        DESCRIPTION: markdown.document([opening, *verdicts, *details]),
    }
    mirror.put(
        replace(
            described, tags=as_text(tags), changing_metrics=figures, files=files, files_change=True
        )
    )
    list_latest(mirror.client, summaries, "study", trials)
    return page


def _view(study: StoredStudy, name: str) -> views.View:
    factors = [factor for tuning in study.results.values() for factor in tuning["defaults"]]
    parameters = as_text(dict.fromkeys(map(parameter_name, factors), ""))
    columns = {"tags.`outcome`": 340, **views.metric_columns("response")}
    return views.View(
        key=study.info.id,
        name=f"Study {name}",
        created=study.ended,
        condition=f"tags.`{STUDY}` = '{study.info.id}'",
        name_width=190,
        columns=columns | {f"params.`{each}`": 110 for each in parameters},
        has_curves=False,
        bars=("response",),
    )


def _conclusion(tuning: Json) -> str:
    advice = " Keep the defaults." if _is_worse(tuning) else ""
    trial = f"trial {tuning['best']['number']} of {len(tuning['trials'])}"
    verdict = f"the chosen values ({trial}) are {verdict_of(tuning)}"
    return f"**{escape(tuning['label'])}: {verdict}.{advice}**"


def _tables(tuning: Json) -> Iterator[str]:
    chosen, defaults = tuning["best"]["values"], tuning["defaults"]
    # Where the budget was tuned, the defaults were compared at the tuned budget.
    defaults = {name: chosen[name] if "budget." in name else defaults[name] for name in defaults}
    rows = [
        [side, *(_show(values[name]) for name in defaults)]
        for side, values in (("chosen", chosen), ("defaults", defaults))
    ]
    yield markdown.table([escape(tuning["label"]), *map(escape, defaults)], rows)
    for key, where in _VALIDATIONS.items():
        if validation := tuning[key]:
            rows = []
            for each in validation["comparisons"]:
                means = markdown.number(each["defaults"]), markdown.number(each["tuned"])
                score = "{wins}/{ties}/{losses}".format_map(each)
                rows.append([escape(each["instance"]), *means, score])
            gain = "" if validation["gain"] is None else f"mean gain {validation['gain']:+.3g}%, "
            seeds = many(len(validation["seeds"]), "seed")
            mean = "fitness" if tuning["response"].endswith("fitness") else tuning["response"]
            yield f"Mean {mean} on {where} ({seeds}): {gain}Wilcoxon's p = {validation['p']:.2g}."
            yield markdown.table(["instance", "defaults", "chosen", "won/tied/lost"], rows)


def _figures(tuning: Json, prefix: str) -> dict[str, float]:
    figures = {"response": score_of(tuning["best"])}
    if validation := tuning["proof"]:
        figures |= {"gain_percent": validation["gain"], "p": validation["p"]}
        if len(validation["comparisons"]) == 1:
            figures |= {
                f"{k}_fitness": validation["comparisons"][0][k] for k in ("defaults", "tuned")
            }
    return as_metrics({prefix + name: value for name, value in figures.items()})


def _are_defaults(tuning: Json, trial: Json) -> bool:
    parameters = {name: v for name, v in tuning["defaults"].items() if "budget." not in name}
    return all(trial["values"][name] == value for name, value in parameters.items())


def _is_worse(tuning: Json) -> bool:
    return any(tuning[key] and tuning[key]["verdict"] == "worse" for key in _VALIDATIONS)


def _merit(trial: Json) -> tuple[bool, int, float]:
    return trial["status"] != "complete", trial["infeasible"], score_of(trial) or 0.0


def _show(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else escape(value)
