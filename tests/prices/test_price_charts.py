"""Speeds, due windows, power and the tariff in charts and workbooks."""

import io

import openpyxl
import pytest

from hfsbench import InputError, Schedule, make_instance
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.schedules.gantt import draw_gantt
from hfsbench.schedules.workbook import schedule_workbook


@pytest.fixture
def schedule():
    """S1 runs J1 slowly in hours 0 to 3 and J2 in 5 to 7. S2 runs them in 3 to 4 and 7 to 8."""
    speeds = [{"name": "$a$", "time_factor": 1}, {"name": "eco", "time_factor": 1.5, "power_kw": 4}]
    shop = make_instance(
        [[2, 1], [2, 1]], [1, 1], time_unit="hour", due_from=[6, 5], due=[9, 7],
        power_kw=[10, 3], idle_kw=[1, 2], speeds={0: speeds},
        tariff={"period": 6, "prices": [[0, 1], [4, 2]]},
    )  # fmt: skip
    return Schedule.from_starts(shop, [[0, 0]] * 2, [[0, 3], [5, 7]], speed=[[1, 0], [0, 0]])


@pytest.mark.slow
def test_the_chart_has_speeds_windows_power_and_prices_at_their_times(schedule):
    gantt, windows, power, prices = draw_gantt(schedule, power=True).axes
    drawn = {each.get_gid(): each.get_paths() for each in gantt.collections}
    for label, span in {"speed: eco": (0, 3), "speed: $a$": (5, 7)}.items():
        assert [tuple(path.get_extents().intervalx) for path in drawn[label]] == [span]
    assert [(bar.get_x(), bar.get_width()) for bar in windows.patches] == [(5, 2), (6, 3)]
    ends = {line.get_label(): list(line.get_xdata()) for line in windows.lines}
    assert ends == {"ends early": [4], "ends late": [8]}
    steps = power.patches[0].get_data()
    assert (steps.edges.tolist(), steps.values.tolist()) == ([0, 3, 4, 5, 7, 8], [4, 4, 3, 12, 3])
    steps = prices.patches[0].get_data()
    assert (steps.edges.tolist(), steps.values.tolist()) == ([0, 4, 6, 10, 12], [1, 2, 1, 2])
    assert power.get_title("left") == "Energy 46 kWh; peak 12 kW; energy cost 61"


def test_the_power_of_a_shop_without_any_is_refused():
    plain = Schedule.from_starts(make_instance([[1]], [1]), [[0]], [[0]])
    with pytest.raises(InputError, match=r"lacks 'power_kw'.*instance\.add=power"):
        draw_gantt(plain, power=True)


def test_the_workbook_has_speeds_earliness_and_energy_and_reads_back(schedule, tmp_path):
    content = schedule_workbook(schedule)
    book = openpyxl.load_workbook(io.BytesIO(content))
    sheets = {s.title: {c[0]: c[1:] for c in s.iter_cols(values_only=True)} for s in book}
    assert sheets["By job"]["Speed"] == ("eco", None, "$a$", None)
    assert sheets["Jobs"]["Earliness (hours)"] == (2, 0)
    machines = [sheets["Machines"][key] for key in ("Load (hours)", "Energy (kWh)", "Energy cost")]
    assert machines == [(5, 2), (34, 12), (45, 16)]
    (path := tmp_path / "plan.xlsx").write_bytes(content)
    assert read_schedule(path, schedule.instance).speed.tolist() == schedule.speed.tolist()


@pytest.mark.slow
def test_rounded_thirds_of_an_hour_meet_a_due_window():
    shop = make_instance([[2 / 3] * 3], [1] * 3, time_unit="hour", due_from=2, due=2)
    schedule = Schedule.from_sequences(shop, [[0]] * 3)
    assert [line.get_label() for line in draw_gantt(schedule).axes[1].lines] == ["ends in it"]
    jobs = openpyxl.load_workbook(io.BytesIO(schedule_workbook(schedule)))["Jobs"]
    assert dict(zip(*jobs.values, strict=True))["Lateness (hours)"] == 0
