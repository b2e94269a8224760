"""Names that tell runs apart by what differs between them."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from hfsbench.records.definitions import (
    cost_version,
    definition_of,
    priced_instance,
    variant_of,
    working_day,
)
from hfsbench.records.pooling import problem_key
from hfsbench.records.record import Record

Settings = dict[str, Any]


def algorithm_name(record: Record) -> str:
    """Return a run's ``label`` or, if it has none, its algorithm."""
    return record.get("label") or record["algorithm"]


def initial_of(record: Record) -> str | None:
    """Return what a run's ``initial=`` named."""
    return record.get("config", {}).get("initial")


def algorithm_labels(records: Sequence[Record]) -> list[str]:
    """Label each run by its `algorithm_name`, and by the settings that differ under that name.

    A budget or an initial schedule that differs only from one problem to the next, as a time that
    grows with the instance, is one setting.
    """
    names = _distinct_names(records)
    limits, starts = defaultdict(set), defaultdict(set)
    for name, record in zip(names, records, strict=True):
        problem = problem_key(record)
        for limit, value in record["budget"].items():
            limits[name, limit, problem].add(value)
        starts[name, problem].add((initial_of(record), record.get("initial")))
    varied = {key[:2] for key, values in limits.items() if len(values) > 1}
    has_starts = {name for (name, _), own in starts.items() if len(own) > 1}
    has_edited_start = {name for (name, _), own in starts.items() if len(dict(own)) < len(own)}

    def settings(name: str, record: Record) -> Settings:
        budget = {
            f"budget.{limit}": value
            for limit, value in record["budget"].items()
            if (name, limit) in varied
        }
        start = {}
        if name in has_starts:
            is_edited = name in has_edited_start  # so that only its hash tells it apart
            start["initial"] = record.get("initial") if is_edited else initial_of(record)
        encoding = record.get("config", {}).get("encoding", "auto")
        decoding = {"encoding": encoding, "sequencing": record["sequencing"]}
        return {**record["parameters"], **budget, **decoding, **start}

    pairs = zip(names, records, strict=True)
    return _labels([(name, settings(name, record)) for name, record in pairs])


def _distinct_names(records: Sequence[Record]) -> list[str]:
    """Keep two algorithms with one label apart, or their runs would be averaged together."""
    algorithms = defaultdict(set)
    for record in records:
        algorithms[algorithm_name(record)].add(record["algorithm"])
    return [
        f"{record['label']} [{record['algorithm']}]"
        if record.get("label") and len(algorithms[record["label"]]) > 1
        else algorithm_name(record)
        for record in records
    ]


def problem_labels(records: Sequence[Record]) -> list[str]:
    """Label each run by its instance, cost model and variant, told apart by content and prices."""
    pairs = zip(instance_labels(records), cost_labels(records), strict=True)
    return [f"{instance}, cost={cost}" for instance, cost in pairs]


def cost_labels(records: Sequence[Record]) -> list[str]:
    """Label each run by its cost model, any variant and objectives, and what differs in those."""
    described = []
    for record, version in zip(records, cost_versions(records), strict=True):
        edition = {"version": version} if version else {}
        described.append((record["cost"], {**record["cost_parameters"], **edition}))
    labels = _labels(described)
    variants = {at: own for at, record in enumerate(records) if (own := variant_of(record))}
    for at, variant in zip(variants, _labels(list(variants.values())), strict=True):
        labels[at] += f", variant={variant}"
    for at, record in enumerate(records):
        if record.get("seeks_front"):
            labels[at] += f", objectives=[{','.join(record['objective_names'])}]"
    return labels


def cost_versions(records: Sequence[Record]) -> list[str | None]:
    """Name the version of each run's cost model, if that charged differently from run to run.

    The hash of its code is the same on all instances, so it serves where it tells them apart.
    """
    codes: dict[tuple[str, bool], dict[str | None, str]] = defaultdict(dict)
    # Some objectives name no working day, which is no change of the prices.
    pairs = [((priced_instance(each), not working_day(each)), each) for each in records]
    for problem, record in pairs:
        code = record.get("code", {}).get("cost") or cost_version(record) or working_day(record)
        codes[problem].setdefault(definition_of(record), code or "unknown")
    changed = {record["cost"] for problem, record in pairs if len(codes[problem]) > 1}
    versions: list[str | None] = []
    for problem, record in pairs:
        definition, by_definition = definition_of(record), codes[problem]
        if record["cost"] not in changed:
            versions.append(None)
        elif len(set(by_definition.values())) == len(by_definition):
            versions.append(by_definition[definition])
        else:
            versions.append(definition or "unknown")
    return versions


def instance_labels(records: Sequence[Record]) -> list[str]:
    """Label each run by its instance.

    Where one name has several contents, the options that made them tell them apart, or else their
    fingerprints.
    """
    contents: dict[str, dict[str, Settings]] = defaultdict(dict)
    for record in records:
        options = record.get("config", {}).get("instance", {})
        options = {key: value for key, value in options.items() if key != "source"}
        contents[record["instance"]].setdefault(record["fingerprint"], options)
    labels = {}
    for name, by_content in contents.items():
        own = _labels([(name, options) for options in by_content.values()])
        if len(set(own)) < len(own):
            own = [f"{name} (content={fingerprint[:8]})" for fingerprint in by_content]
        labels[name] = dict(zip(by_content, own, strict=True))
    return [labels[record["instance"]][record["fingerprint"]] for record in records]


def _labels(described: Sequence[tuple[str, Settings]]) -> list[str]:
    """Give each name the settings in which those of that name differ."""
    keys = []
    variants: dict[str, dict[str, Settings]] = defaultdict(dict)
    for name, settings in described:
        key = json.dumps(settings, sort_keys=True)
        variants[name].setdefault(key, settings)
        keys.append((name, key))
    labels = {}
    for name, by_key in variants.items():
        differing: dict[str, list[str]] = {key: [] for key in by_key}
        for setting in dict.fromkeys(each for settings in by_key.values() for each in settings):
            shown = _show([settings.get(setting) for settings in by_key.values()])
            if len(set(shown)) > 1:
                for key, value in zip(by_key, shown, strict=True):
                    differing[key].append(f"{setting}={value}")
        for key, words in differing.items():
            labels[name, key] = f"{name} ({', '.join(words)})" if words else name
    return [labels[key] for key in keys]


def _show(values: list[Any]) -> list[str]:
    """Write values, rounding a tuner's long decimals where they stay distinct."""
    exact = [v if isinstance(v, str) else json.dumps(v).removesuffix(".0") for v in values]
    short = [
        f"{value:.4g}" if isinstance(value, float) and len(text) > 8 and abs(value) < 1e4 else text
        for value, text in zip(values, exact, strict=True)
    ]
    return short if len(set(short)) == len(set(exact)) else exact
