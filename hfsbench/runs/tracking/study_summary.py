"""A study in MLflow: its trials, the chosen one marked, and a summary with the verdict."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from hfsbench.analysis.words import digits, many, series
from hfsbench.records.tracking import markdown, views
from hfsbench.records.tracking.connection import SUMMARIES, TUNING
from hfsbench.records.tracking.entries import (
    DESCRIPTION,
    ORDER,
    Entry,
    as_metrics,
    as_text,
    short_name,
)
from hfsbench.records.tracking.landing import list_latest, summary_tags
from hfsbench.records.tracking.markdown import escape, link
from hfsbench.records.tracking.mirror import STUDY, Mirror
from hfsbench.records.tracking.trials import (
    PRESET,
    Json,
    StoredStudy,
    parameter_name,
    score_of,
    trial_entry,
)

_VERDICTS = {
    "better": "significantly better than the defaults",
    "worse": "significantly worse than the defaults",
    "not significant": "not significantly better than the defaults",
}
_VALIDATIONS = {"proof": "fresh seeds", "held_out": "held-out instances"}
_FILES = (PRESET, "trials.csv", "effects.csv")


def trial_entries(study: StoredStudy) -> Iterator[Entry]:
    """Describe every trial: for each algorithm the chosen one, the defaults, and then the rest."""
    order = 0
    for tuning in study.results.values():
        chosen = tuning["best"]["number"]
        outcomes = {
            t["number"]: "the defaults" for t in tuning["trials"] if _are_defaults(tuning, t)
        }
        outcomes[chosen] = f"chosen: {verdict_of(tuning)}"
        for trial in sorted(tuning["trials"], key=_merit):
            outcomes.setdefault(trial["number"], "")
        trials = {trial["number"]: trial for trial in tuning["trials"]}
        for number in dict.fromkeys([chosen, *outcomes]):
            entry = trial_entry(study.info, tuning["label"], trials[number], study.ended)
            marks = {"chosen": number == chosen, "outcome": outcomes[number], ORDER: f"{order:07}"}
            is_advised = number == chosen and not _is_worse(tuning)
            yield replace(entry, tags=entry.tags | as_text(marks), is_starred=is_advised)
            order += 1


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
    entry = Entry(
        slot=f"{info.id}/",
        attempt=info.id,
        name=f"study {name}",
        suffix=SUMMARIES,
        started=study.ended,
        ended=study.ended,
        parameters=as_text({"tuner": info.tuner, "instances": ",".join(info.instances)}),
    )
    mirror.add(entry)  # its description links to its own pages, so it needs its id first
    own = mirror.run_id(SUMMARIES, entry.slot) or ""
    page, to_trials = (
        views.run_page(summaries, own),
        link("trials", views.view_page(trials, info.id)),
    )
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
    changes = {"tags": as_text(tags), "changing_metrics": figures}
    mirror.put(replace(entry, **changes, files=files, files_change=True))  # type: ignore[arg-type]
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
            rows = [
                [
                    escape(each["instance"]),
                    *(
                        "-" if each[k] is None else digits(each[k], 7)
                        for k in ("defaults", "tuned")
                    ),
                    "{wins}/{ties}/{losses}".format_map(each),
                ]
                for each in validation["comparisons"]
            ]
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
