"""Each command in the table of docs/problem.md solves the problem that its name says."""

import re
import shlex

import pytest
from docs.manual import ROOT

from hfsbench.config.composer import Composer
from hfsbench.config.planner import Planner
from hfsbench.runs.tasks import make_task
from hfsbench.search.execute import execute

PAGE = (ROOT / "docs" / "problem.md").read_text("utf-8")
ROWS = re.findall(r"^\| (.*\\\|.*) \| `hfsbench (.*)` \|$", PAGE, re.MULTILINE)
FEATURES = {
    "sdst": "setups",
    "skip": "machine_skips",
    "block": "buffer",
    "buffer": "buffer",
    "no-wait": "max_wait",
    "wait": "max_wait",
    "transport": "transport",
    "unavail": "downtime",
    "windows": "due_from",
    "TOU": "tariff",
    "speeds": "speeds",
    "idle": "idle_kw",
}
RULES = {"setups", "machine_skips", "buffer", "max_wait", "transport", "downtime", "speeds"}
MEASURE_OF = {
    symbol: measure
    for symbols, measure in re.findall(r"^\| ([^|]+) \| [^|]+ \| `(\w+)` \|$", PAGE, re.MULTILINE)
    for symbol in symbols.split(", ")
}


def test_every_row_is_read():
    assert len(ROWS) == PAGE.count("| `hfsbench ") > 0


@pytest.mark.slow
@pytest.mark.parametrize(("name", "command"), ROWS, ids=[name for name, _ in ROWS])
def test_a_command_solves_the_problem_of_its_name(name, command):
    machines, rules, objective = (field.strip() for field in name.split(r"\|"))
    rules = set(re.findall(r"[\w-]+", rules))
    words, composer = [*shlex.split(command), "budget.evaluations=200"], Composer("config", [])
    task = make_task(Planner(composer.parse(words), False, composer, words).first_job().config)
    result = execute(task)
    shop = result.instance

    assert ("factory" in shop.features) == machines.startswith("D")
    assert ("unrelated_machines" in shop.features) == machines.endswith("(R)")
    per_factory = max(shop.machine_counts) // max(len(shop.factory_names), 1)
    assert (per_factory == 1) == machines.endswith("Fm")

    named = {FEATURES[rule] for rule in rules - {"prmu"}}
    assert named <= shop.features and RULES & shop.features <= named
    assert (result.sequencing == "permutation") == ("prmu" in rules)
    assert (shop.buffer[0] == 0) == ("block" in rules)
    assert (shop.max_wait[0] == 0) == ("no-wait" in rules)
    assert ("weight" in shop.features) == ("ΣwT" in objective)

    measures = [MEASURE_OF[symbol] for symbol in re.findall(r"\w+", objective)]
    if objective.startswith("#"):
        assert result.seeks_front and list(result.objective_names) == measures
    else:
        weights = task.problem.model.weights(shop).by_measure()
        assert {measure for measure, weight in weights.items() if weight} == set(measures)
