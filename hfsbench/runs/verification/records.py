"""Checking one run's folder, without running any of its code."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import yaml

from hfsbench.costs.metrics import METRICS, compute_metrics
from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import Weights
from hfsbench.instances.generators.family import FAMILY_NAME
from hfsbench.instances.load import WELL_KNOWN
from hfsbench.kernels.decoder import FixedWeights
from hfsbench.parameters import configure, values_of
from hfsbench.records.code import CODE
from hfsbench.records.definitions import DEFINITION, define_weights
from hfsbench.records.folder import RESULT, SCHEDULE, StoredRun, read_rows
from hfsbench.records.record import Record, objective_names, plain
from hfsbench.runs import tasks
from hfsbench.runs.verification.report import CheckReport, is_above
from hfsbench.runs.verification.schedules import ScheduleChecks
from hfsbench.search import registry
from hfsbench.search.budget import Budget, effective, for_instance
from hfsbench.shop.instance import Instance

_INSTANCE, _TRACE, _HYDRA_CONFIG = "instance.json", "trace.csv", ".hydra/config.yaml"
_instances: dict[bytes, Instance] = {}  # the last one read, by its file's content


def check_run(run: StoredRun) -> CheckReport:
    """Check a run's files, its record and its schedules against one another."""
    report = CheckReport()
    for check in (_files, _status, _settings):
        with report.reading(RESULT):
            check(run, report)
    with report.reading(_HYDRA_CONFIG):
        _hydra_config(run, report)
    if run.record.get("fitness") is None:
        return report
    with report.reading(RESULT):
        _derived_figures(run.record, report)
    if (run.folder / _TRACE).is_file():
        with report.reading(_TRACE):
            _trace(run, report)
    if (run.folder / _INSTANCE).is_file():
        with report.reading(_INSTANCE):
            _schedules(run, _instance(run), report)
    return report


def _files(run: StoredRun, report: CheckReport) -> None:
    for name in run.file_names():
        if not (run.folder / name).is_file():
            report.add(f"{name} is missing.")
        elif name not in run.record.get("checksums", [name]):
            report.add(f"{RESULT} has no checksum of {name}.")
        elif not run.is_intact(name):
            report.add(f"{name} was changed after the run.")
    for group in run.record.get("sources", ()):
        if not any(name.startswith(f"{CODE}/{group}/") for name in run.file_names()):
            report.add(f"{RESULT} lists no file of {CODE}/{group}.")


def _status(run: StoredRun, report: CheckReport) -> None:
    """A result that is passed off as a failure would leave the statistics unnoticed."""
    status = run.record["status"]
    has_result = run.record["fitness"] is not None
    if status == "finished" and not has_result:
        report.add("The run is finished, but has no fitness.")
    elif status not in ("finished", "partial") and has_result:
        report.add(f"Its status is '{status}', but it has a fitness.")
    elif not has_result and (run.folder / SCHEDULE).exists():
        report.add(f"It has no fitness, but a {SCHEDULE}.")


def _settings(run: StoredRun, report: CheckReport) -> None:
    """Reports read the settings at the record's top, and a repeat those in its config."""
    record, config = run.record, run.record["config"]
    expected = {key: config[key] for key in ("seed", "sequencing")}
    expected["budget"] = values_of(effective(configure(Budget, config["budget"], "budget")))
    for group, name in (("algo", "algorithm"), ("cost", "cost"), ("variant", "variant")):
        if group in config or name in record:
            parameters = "parameters" if group == "algo" else f"{group}_parameters"
            # The record leaves out those with `omit_default` that are set to it.
            expected[parameters] = {key: config[group].get(key) for key in record[parameters]}
            if not any(sign in config[group]["plugin"] for sign in "./"):  # else a file's
                expected[name] = config[group]["plugin"]
    for key, value in expected.items():
        report.compare(f"'{key}' in {RESULT}", record.get(key), "its config has", plain(value))


def _hydra_config(run: StoredRun, report: CheckReport) -> None:
    """Readers look the settings up there too. It has no checksum, as it is optional."""
    path, config = run.folder / _HYDRA_CONFIG, run.record["config"]
    if path.is_file() and "${" not in (text := path.read_text("utf-8")):
        written = yaml.safe_load(text)
        for key in (*tasks.DECISIVE, *tasks.OPTIONAL):
            report.compare(
                f"'{key}' in {_HYDRA_CONFIG}", written.get(key), f"{RESULT} has", config.get(key)
            )


def _derived_figures(record: Record, report: CheckReport) -> None:
    fitness, reference = record["fitness"], record["reference"]
    metrics: dict[str, Any] = dict.fromkeys(METRICS)
    if record["feasible"]:
        against = reference["lowest"], reference["balance"], reference["to_minutes"]
        metrics = compute_metrics(record["objectives"], *against)
        if any(map(is_above, reference["lowest"], record["lowest"])):
            report.add(f"'reference.lowest' in {RESULT} is above the run's own lowest values.")
    for name, value in metrics.items():
        stored = record["metrics"][name]
        report.compare(f"'{name}' in {RESULT}", stored, "its objectives give", value)
    if record["gap"] is not None:
        bound = record["lower_bound"]
        gap = 100 * (fitness - bound) / (max(abs(fitness), abs(bound)) or 1)
        if is_above(bound, fitness):
            report.add(f"The fitness {fitness:.12g} is below its lower bound {bound:.12g}.")
        elif abs(gap - record["gap"]) > 1e-6:
            report.compare(f"'gap' in {RESULT}", record["gap"], "its bound gives", gap)
    if (known := record["best_known"]) and record["gap_to_best_known"] is not None:
        gap = 100 * (fitness - known) / known
        if abs(gap - record["gap_to_best_known"]) > 1e-6:
            what = f"'gap_to_best_known' in {RESULT}"
            report.compare(what, record["gap_to_best_known"], "its fitness gives", gap)


def _trace(run: StoredRun, report: CheckReport) -> None:
    record = run.record
    rows = [tuple(map(float, row)) for row in read_rows(run.folder / _TRACE)[1:]]
    if any(now[0] < before[0] or now[2] > before[2] for before, now in pairwise(rows)):
        report.add(f"{_TRACE} is no series of improvements.")
    evaluations, cpu_time, fitness = rows[-1]
    if record["status"] == "finished":  # an interruption may fall between the two
        report.compare(f"'fitness' in {RESULT}", record["fitness"], f"{_TRACE} ends at", fitness)
        for name, spent in (("evaluations", evaluations), ("cpu_time", cpu_time)):
            if is_above(spent, record[name]):
                report.compare(f"'{name}' in {RESULT}", record[name], f"{_TRACE} reaches", spent)


def _instance(run: StoredRun) -> Instance:
    content = (run.folder / _INSTANCE).read_bytes()
    if content not in _instances:
        _instances.clear()
        _instances[content] = run.instance()
    return _instances[content]


def _schedules(run: StoredRun, shop: Instance, report: CheckReport) -> None:
    record, pricing_for = run.record, None
    with report.reading(RESULT):
        _identity(record, shop, report)
    with report.reading(RESULT):
        pricing_for = _pricing(record, shop, report)
    if "variant" in record:
        report.unchecked_rule = f"the rule of variant={record['variant']} is in its code"
    ScheduleChecks(run, shop, report, pricing_for).check_all()


def _identity(record: Record, shop: Instance, report: CheckReport) -> None:
    """Hold the record to its instance, and a built-in instance to its name."""
    found = {"instance": shop.name, "fingerprint": shop.fingerprint, "time_unit": shop.time_unit}
    for key, value in (found | {"jobs": shop.n_jobs, "stages": shop.n_stages}).items():
        report.compare(f"'{key}' in {RESULT}", record[key], f"{_INSTANCE} has", value)
    source = record["config"]["instance"]["source"]
    is_built_in = source in WELL_KNOWN or FAMILY_NAME.fullmatch(source)
    if is_built_in and tasks.instance_of(record["config"]).fingerprint != shop.fingerprint:
        report.add(f"{_INSTANCE} is not the built-in instance {source}.")
    allowed = for_instance(configure(Budget, record["budget"], "budget"), shop).evaluations
    if allowed and record["evaluations"] > allowed:
        what = f"'evaluations' in {RESULT}"
        report.compare(what, record["evaluations"], "its budget allows", allowed)


def _pricing(
    record: Record, shop: Instance, report: CheckReport
) -> Callable[[Instance], Pricing] | None:
    """Price by a bundled cost model, or by the weights that the user's own returned."""
    if "cost" not in record.get("code", {}) and registry.is_bundled(registry.COSTS, record["cost"]):
        model = registry.cost_model(record["cost"], **record["cost_parameters"])
    elif "weights" in record:
        model = FixedWeights(Weights(**record["weights"]))
        if record[DEFINITION] not in (None, define_weights(model.given)):
            report.add(f"'weights' in {RESULT} are not those that its '{DEFINITION}' hashes.")
    else:
        report.unpriced = f"the prices of cost={record['cost']} are in its code"
        return None
    objectives = objective_names(record) if record.get("seeks_front") else None
    pricing_for = lru_cache(partial(Pricing, model=model, objectives=objectives))
    names = list(pricing_for(shop).objectives)
    report.compare("The list of objectives", objective_names(record), "its cost model has", names)
    return pricing_for
