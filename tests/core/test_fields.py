"""Every entry of the table of fields reaches the files, the fingerprint and ``inspect``."""

from dataclasses import replace

import numpy as np
import pytest

from hfsbench import InputError, load, make_instance
from hfsbench.costs.needs import require
from hfsbench.shop.derived import with_finer_ticks
from hfsbench.shop.fields import FIELDS, JOB_FIELDS, MACHINE_FIELDS

PLAIN = {"times": [[1], [2]], "machines": [2]}
NUMBERS = JOB_FIELDS | MACHINE_FIELDS  # tests/rules has those of stages
VALUES = [2.25, np.nan]


@pytest.mark.parametrize("field", NUMBERS.values(), ids=list(NUMBERS))
def test_a_field_is_a_feature_and_survives_files_and_finer_ticks(field, cli, tmp_path):
    shop = make_instance(**PLAIN, **{field.attribute: VALUES})
    assert shop.features == {field.name}
    assert shop.fingerprint != make_instance(**PLAIN).fingerprint

    given = f"{field.name}: 2.25,"
    machine, job = (given, "") if field.owner == "machine" else ("", given)
    (tmp_path / "shop.yaml").write_text(
        f"stages: [{{machines: [{{{machine} name: A}}, B]}}]\n"
        f"jobs: [{{{job} times: {{S1: 1}}}}, {{times: {{S1: 2}}}}]\n"
    )
    assert cli("export", "shop.yaml", "copy.json").status == 0
    assert cli("template", "copy.xlsx", "instance=shop.yaml").status == 0
    for name in ("shop.yaml", "copy.json", "copy.xlsx"):
        assert load(tmp_path / name).fingerprint == shop.fingerprint
    shown = cli("inspect", "copy.xlsx").out
    assert field.heading in shown
    assert "2.25" in shown

    finer = with_finer_ticks(shop, 1000)
    np.testing.assert_array_equal(
        field.values(finer), np.broadcast_to(VALUES, field.array(shop).shape)
    )
    assert finer.times.tolist() == [[1000, 1000], [2000, 2000]]


def test_weights_of_one_leave_the_fingerprint_and_weights_of_zero_do_not():
    plain = make_instance(**PLAIN).fingerprint
    assert make_instance(**PLAIN, weight=[1, np.nan]).fingerprint == plain
    assert make_instance(**PLAIN, weight=0).fingerprint != plain


@pytest.mark.parametrize(("weight", "words"), [(-1, "Negative"), (2e9, "Too large a")])
def test_an_impossible_weight_is_named_with_its_job(weight, words):
    with pytest.raises(InputError, match=f"{words} weight .* \\(job 'J2'\\)"):
        make_instance(**PLAIN, weight=[1, weight])


def test_made_up_weights_are_no_part_of_all_and_change_nothing_else():
    everything, both = load("ta001", add="all"), load("ta001", add=["weights", "all"])
    assert (everything.name, both.name) == ("ta001+all", "ta001+all+weights")
    assert both.features - everything.features == {"weight"}
    assert both.due.tolist() == everything.due.tolist()
    assert set(both.weight.tolist()) <= set(range(1, 11))
    assert both.weight.tolist() == load("ta001", add="weights").weight.tolist()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"machines": 2}, "whole numbers, one a stage"),
        ({"machines": [np.nan]}, "whole numbers, one a stage"),
        ({"time_unit": None}, "Unknown time_unit 'None'"),
        ({"tariff": {"period": 9, "prices": [[0, [1, 2]], [3, 1]]}}, "prices must be numbers"),
    ],
)
def test_a_value_of_the_wrong_kind_is_named(given, words):
    with pytest.raises(InputError, match=words):
        make_instance(**PLAIN | given)


def test_a_calendar_is_given_as_in_the_native_format():
    given = {"start": "2026-03-02", "days": ["mon", "wed"], "holidays": "2026-03-04"}
    calendar = make_instance(**PLAIN, calendar=given).calendar
    assert (calendar.days, list(map(str, calendar.holidays))) == ((0, 2), ["2026-03-04"])


def test_a_measure_can_need_a_field_of_the_jobs(monkeypatch):
    without_default = replace(FIELDS["weight"], default=np.nan)
    monkeypatch.setitem(FIELDS, "weight", without_default)
    require(make_instance(**PLAIN, weight=[2, 3]), ["weight"])
    with pytest.raises(InputError, match=r"^'weight' of job 'J2'$"):
        require(make_instance(**PLAIN, weight=[2, np.nan]), ["weight"])
