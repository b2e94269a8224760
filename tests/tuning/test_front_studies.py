"""Tuning for an indicator of the front."""

import json
from pathlib import Path

import numpy as np
import pytest

import hfsbench
from hfsbench.errors import InputError
from hfsbench.records.indicators import INDICATORS
from hfsbench.records.reference_fronts import read_fronts

pytestmark = pytest.mark.slow

OBJECTIVES = ["makespan", "flow_time"]
STUDY = (
    "algo=ga", "instance=j10c5a2", "objectives=[makespan,flow_time]", "budget.evaluations=150",
    "tuner=taguchi", "tuner.factors={population:[10,30]}", "seed=1,2", "tuner.fresh_seeds=2",
)  # fmt: skip


@pytest.mark.parametrize("indicator", ["hypervolume", "epsilon"])
def test_each_response_is_the_indicator_against_the_saved_reference(tune, indicator):
    (tuning,) = tune(*STUDY, f"indicator={indicator}").tunings
    (saved,) = read_fronts(Path("study"))
    for trial in tuning.trials:
        result = hfsbench.solve(
            "j10c5a2", algo=hfsbench.algorithm("ga", **trial.values), cost="makespan", seed=2,
            objectives=OBJECTIVES, budget=hfsbench.Budget(evaluations=150),
        )  # fmt: skip
        front = np.array([point.objectives for point in result.front])
        value = saved.front.measure(front, INDICATORS[indicator])
        assert trial.responses[1] == (1 - value if indicator == "hypervolume" else value)

    before = Path("study/runs.jsonl").read_text(), Path("study/reference_fronts.json").read_text()
    assert tune(*STUDY, f"indicator={indicator}").tunings[0].trials == tuning.trials
    assert Path("study/runs.jsonl").read_text() == before[0]
    assert Path("study/reference_fronts.json").read_text() == before[1]
    with pytest.raises(InputError, match="differs in indicator"):
        tune(*STUDY, "indicator=igd")


def test_a_reference_front_can_be_supplied(tune):
    """Every schedule dominates this front, so it is wholly covered."""
    front = {"instance": "j10c5a2", "objectives": OBJECTIVES, "points": [[1e6, 1e6]]}
    Path("own.json").write_text(json.dumps({"fronts": [front]}))
    words = *STUDY, "indicator=coverage", "tuner.reference=own.json"
    assert {trial.score for trial in tune(*words).tunings[0].trials} == {0}
    with pytest.raises(InputError, match="no front for j10c5b1"):
        tune(*words, "tuner.held_out=j10c5b1")
