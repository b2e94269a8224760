"""The indicators of a sweep with ``objectives=``, in the terminal and in MLflow."""

import json

import pytest
from sweep_tools import logged

from hfsbench.records.folder import find_runs

pytestmark = pytest.mark.slow


def test_a_sweep_ranks_by_its_indicator_and_sync_pools_it_anew(cli, database):
    done = cli(
        "algo=ga,random", "instance=j10c5a2", "objectives=[makespan,flow_time]", "seed=0,1", "-m",
        "budget.evaluations=200", "tracking=none",
    )  # fmt: skip
    assert "Ranking by mean hypervolume" in done.out
    assert "Ranking by mean IGD+" in cli("resume=true", "indicator=igd_plus").out
    expected = {}
    for each in find_runs(database.parent):
        expected[each.record["id"]] = each.record.pop("indicators")
        del each.record["reference"]["front"]
        (each.folder / "result.json").write_text(json.dumps(each.record))
    assert cli("sync").status == 0
    runs = logged()
    assert len(runs) == 4
    for each in runs:
        indicators = expected[each.data.tags["hfsbench.id"]]
        assert {name: each.data.metrics.get(name) for name in indicators} == indicators
    (best,) = [each for each in runs if each.data.tags["best"] == "true"]
    assert best.data.metrics["igd_plus"] == min(each["igd_plus"] for each in expected.values())
    assert "needs objectives=" in cli("indicator=igd").err
