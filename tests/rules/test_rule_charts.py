"""The rules in a schedule's chart and workbook."""

from datetime import datetime

import numpy as np
import openpyxl
import pytest

from hfsbench import Schedule, make_instance
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.schedules.gantt import draw_gantt
from hfsbench.schedules.gantt.bars import cut_at_breaks
from hfsbench.schedules.workbook import schedule_workbook
from hfsbench.verify.rules import broken_rules


@pytest.fixture
def schedule():
    """Mix works mornings, so B pauses there overnight. It then blocks Mix while Bake is down."""
    shop = make_instance(
        [[2, 3], [4, 1]], [1, 1], job_names=["A", "B"], stage_names=["Mix", "Bake"],
        time_unit="hour", buffer=0, hours={0: "08:00-12:00"}, downtime={1: [[7, 13], [50, 60]]},
        calendar={"start": "2026-03-02", "hours": "08:00-16:00"},
    )  # fmt: skip
    schedule = Schedule.from_starts(shop, [[0, 0], [0, 0]], [[0, 2], [2, 13]])
    assert not list(broken_rules(schedule))
    return schedule


def boxes(axes):
    """Return the row, the beginning and the end of each box, by its kind."""
    extents = {
        c.get_gid(): [path.get_extents() for path in c.get_paths()] for c in axes.collections
    }
    return {k: [(round(e.intervaly.mean()), e.x0, e.x1) for e in own] for k, own in extents.items()}


def test_the_chart_shows_pauses_blocked_time_breaks_and_downtime(schedule):
    axes = draw_gantt(schedule).axes[0]
    assert boxes(axes) == {
        "operations": [(0, 0, 2), (1, 2, 5), (0, 2, 4), (0, 8, 10), (1, 13, 14)],
        "pauses": [(0, 2, 10)],
        "breaks": [(0, 4, 8), (0, 12, 14)],
        "downtime": [(1, 7, 13)],
        "blocked": [(0, 10, 13)],
    }
    legend = [text.get_text() for text in axes.get_legend().get_texts()]
    assert legend == ["break", "downtime", "blocked"]
    assert sorted(text.get_position() for text in axes.texts if text.get_text() == "B") == [
        (3, 0),
        (13.5, 1),
    ]


def test_rows_go_factory_by_factory():
    shop = make_instance(
        [[1, 2]], [3, 2], machine_names=list("abcde"), factory=["N", "S", None, "N", "S"]
    )
    axes = draw_gantt(Schedule.from_starts(shop, [[1, 1]], [[0, 1]])).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == list("adbec")
    assert boxes(axes) == {"operations": [(2, 0, 1), (3, 1, 3)]}
    groups = [text.get_text() for text in axes.texts if ":" in text.get_text()]
    assert groups == ["N: S1", "N: S2", "S: S1", "S: S2", "shared: S1"]


@pytest.mark.parametrize("seed", range(10))
def test_the_pieces_of_a_span_are_its_ticks_outside_breaks(seed):
    rng = np.random.default_rng(seed)
    breaks = [np.sort(rng.choice(20, 2 * count, replace=False)).reshape(-1, 2) for count in (0, 4)]
    machine, (begin, end) = rng.integers(2, size=30), np.sort(rng.integers(22, size=(2, 30)), 0)
    pieces = cut_at_breaks(machine, begin, end, breaks).T
    assert all(left < right for _, left, right in pieces)
    assert [(span, tick) for span, left, right in pieces for tick in range(left, right)] == [
        (span, tick)
        for span in range(30)
        for tick in range(begin[span], end[span])
        if not any(left <= tick < right for left, right in breaks[machine[span]])
    ]


def test_the_workbook_has_leaves_and_loads_and_reads_back_by_its_dates(schedule, tmp_path):
    (path := tmp_path / "plan.xlsx").write_bytes(schedule_workbook(schedule))
    book = openpyxl.load_workbook(path)
    head, _, second, *_ = book["By machine"].values
    dates = [dict(zip(head, second, strict=True))[f"{x} date"] for x in ("Start", "End", "Leave")]
    assert dates == [datetime(2026, 3, 2, 10), datetime(2026, 3, 3, 10), datetime(2026, 3, 3, 13)]
    assert [row[2:] for row in book["Machines"].values] == [
        (
            "Jobs",
            *(f"{x} (hours)" for x in ("Load", "Blocked", "Breaks", "Downtime")),
            "Utilisation (%)",
        ),
        (2, 6, 2, 6, 0, 75),
        (2, 4, 0, 0, 6, 50),
    ]
    assert np.array_equal(read_schedule(path, schedule.instance).leave, schedule.leave)

    sheet = book["By machine"]
    sheet.delete_cols(head.index("Start (hours)") + 1, 3)
    sheet.cell(3, head.index("Leave date") + 1, datetime(2026, 3, 3, 11))
    book.save(path)
    edited = read_schedule(path, schedule.instance)
    assert list(edited.operations()) == list(schedule.operations())
    assert "buffer" in next(broken_rules(edited))
