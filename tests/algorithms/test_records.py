"""The schedules that beat published values, against the checker."""

import pytest

from benchmarks import records
from hfsbench.costs.pricing import Pricing
from hfsbench.verify.checker import evaluate_schedule


def test_the_docs_count_the_recorded_schedules(capsys):
    records.main()
    page = records.PATH.parents[1] / "docs/benchmarks.md"
    assert capsys.readouterr().out in page.read_text("utf-8")


@pytest.mark.slow
def test_the_recorded_schedules_beat_the_published_values(public_data):
    rows = records.read_records()
    assert rows
    for problem, row in rows.items():
        shop = problem.load()
        schedule, pricing = records.unpack(shop, row), Pricing(shop, problem.cost_model())
        found = evaluate_schedule(schedule, pricing, sequencing=problem.sequencing)
        assert found.fitness == int(row["ours"]) < int(row["published"]) == problem.best_known()
