"""The rules in native files and in `make_instance`: what they mean, and what is refused."""

import numpy as np
import pytest
import yaml
from shops import random_rule_shop

from hfsbench import InputError, load, make_instance
from hfsbench.instances.formats.native.write import to_document
from hfsbench.shop.derived import with_finer_ticks

CALENDAR = "calendar: {start: 2026-03-02, hours: 08:00-16:00, days: mon-fri}"


@pytest.fixture
def read(tmp_path):
    def with_first_stage(fields, top=CALENDAR, last=""):
        path = tmp_path / "shop.yaml"
        path.write_text(
            f"time_unit: hour\n{top}\n"
            f"stages: [{{name: A, {fields}}}, {{name: B, machines: [B1, B2]}}, "
            f"{{name: C, {last}}}]\n"
            "jobs: [{times: {A: 1, B: 2, C: 3}}]\n"
        )
        return load(path)

    return with_first_stage


@pytest.mark.parametrize("seed", range(40))
def test_every_rule_survives_a_file_and_finer_ticks(seed, tmp_path):
    shop = random_rule_shop(seed)
    (tmp_path / "copy.yaml").write_text(yaml.safe_dump(to_document(shop)))
    copy = load(tmp_path / "copy.yaml")
    assert (copy.fingerprint, copy.factory_names) == (shop.fingerprint, shop.factory_names)
    finer = with_finer_ticks(shop, 10 * shop.ticks_per_unit)
    assert to_document(finer) == to_document(shop)
    assert finer.breaks_of(0, 5000).tolist() == (10 * shop.breaks_of(0, 500)).tolist()


def test_each_rule_and_each_of_its_values_has_a_fingerprint_of_its_own():
    week = {"calendar": {"start": "2026-03-02"}}
    rules = [
        {},
        *({name: value} for name in ("buffer", "max_wait") for value in (0, 1)),
        *({"transport": value} for value in (1, 2)),
        *({name: {m: [[1, 2]]}} for name in ("downtime", "breaks") for m in (0, 1)),
        *({"hours": hours, **week} for hours in ("06:00-14:00", "06:00-15:00")),
        {"hours": "06:00-14:00", "calendar": {"start": "2026-03-02 01:00"}},
        *({"factory": names} for names in (["a", "b", "a", "b"], ["a", "b", "b", "a"])),
    ]
    assert len({make_instance([[1, 1]], [2, 2], **each).fingerprint for each in rules}) == len(
        rules
    )


def test_a_machines_own_value_overrides_its_stages_but_windows_add_up(read):
    shop = read(
        "transport: {B: 2, C: 7}, downtime: [[1, 3]], factory: 1, machines: "
        "[{transport: {B2: 0.5}, downtime: [[2, 4], [8, 9]]}, {transport: 1, factory: 2}]"
    )
    assert (shop.transport[:2, 2:] / shop.ticks_per_unit).tolist() == [[2, 0.5, 7], [1, 1, 1]]
    assert [each.tolist() for each in shop.downtime[:2]] == [[[10, 40], [80, 90]], [[10, 30]]]
    assert shop.factory_names == ("1", "2")


def test_dates_become_working_time_and_what_is_left_out_is_named(read):
    shop = read(
        "downtime: [[2026-03-03, 2026-03-03], [2026-03-06 15:00, 2026-03-09 09:00], "
        "[2026-03-14, 2026-03-15]]",
        last="buffer: 1",
    )
    assert shop.downtime[0].tolist() == [[8, 16], [39, 41]]
    assert shop.features == {"downtime"}
    assert "buffer of 'C' is left out" in shop.notes[0]
    assert "[2026-03-14, 2026-03-15] in the downtime of stage 'A'" in shop.notes[1]


def test_shifts_follow_the_holidays_and_then_repeat(read):
    shop = read(
        "hours: 09:00-12:00, days: 'mon,wed', breaks: [[2, 3]]",
        CALENDAR.replace("}", ", holidays: [2026-03-03, 2026-03-09]}"),
    )
    edges = [0, 1, 2, 3, 4, 9, 12, 41, 44, 65, 68, 81, 84, 105, 108, 121, 124, 130]
    assert shop.breaks_of(0, 130).ravel().tolist() == edges
    assert shop.breaks_of(1, 130).size == 0


def test_a_night_shift_that_began_before_the_start_is_at_work(read):
    shop = read("hours: 22:00-06:00", "calendar: {start: 2026-03-02}")
    assert shop.breaks_of(0, 50).tolist() == [[6, 22], [30, 46]]


def test_hours_that_are_the_shops_are_no_rule(read):
    assert read("hours: 08:00-16:00").features == set()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("downtime: [[5, 3]]", r"window \[5, 3\] in the downtime of stage 'A' must end after"),
        ("breaks: [[1, 4], [3, 6]]", r"windows \[1, 4\] and \[3, 6\] in the breaks .* overlap"),
        (
            "breaks: [[2026-03-08, 2026-03-07 10:00]]",
            r"\[2026-03-08, 2026-03-07 10:00\] .* must end",
        ),
        ("breaks: [[2026-03-02, 2026-03-07], [2026-03-07, 2026-03-10]]", "overlap"),
        ("breaks: [1, 4]", "pairs of times"),
        ("breaks: [[1, null]]", "pairs of times"),
        ("breaks: [[-1, 4]]", "before time 0"),
        ("breaks: [[12:00, 13:00]]", "FROM of .* must be a number"),
        ("transport: {B3: 1}", "Unknown stage or machine 'B3' in the transport of 'A-1'"),
        ("transport: {A: 1}", "No job goes from 'A-1' to 'A-1'"),
        ("transport: -1", "Negative transport"),
        ("buffer: 1.5", "buffer of stage 'A' must be a whole number"),
        ("max_wait: -1", r"Negative max_wait -1 \(stage 'A'\)"),
        ("machines: [{buffer: 0}]", "Unknown field 'buffer' in a machine"),
        ("hours: 06:00-14:00", "from Monday 06:00 to Monday 14:00 does not lie within"),
        ("days: sat", "from Saturday 08:00 .* does not lie within"),
        ("hours: mornings", "Machine 'A-1': Working hours must be like"),
    ],
)
def test_an_impossible_rule_is_named(fields, words, read):
    with pytest.raises(InputError, match=words):
        read(fields)


def test_shifts_and_dates_need_a_calendar(read):
    with pytest.raises(InputError, match="needs a calendar"):
        read("hours: 06:00-14:00", top="")
    with pytest.raises(InputError, match="is a date, so add a line"):
        read("downtime: [[2026-03-02, 2026-03-03]]", top="")


def test_a_job_needs_a_factory_unless_a_machine_lets_it_skip_what_that_lacks():
    given = {"times": [[1, 0, 0, 1]], "machines": [2, 2], "factory": ["North", "South"] * 2}
    with pytest.raises(InputError, match=r"No factory can take job 'J1': 'North' has no .* 'S2'"):
        make_instance(**given)
    assert "factory" in make_instance(**given, skips={0: [1]}).rules


def test_limits_by_stage_may_leave_the_last_out():
    for limits in ([2, None], [2, np.inf, 5]):
        assert make_instance([[1, 1, 1]], [1, 1, 1], buffer=limits).buffer.tolist() == [
            2,
            2**62,
            2**62,
        ]


def test_a_night_shift_into_the_weekend_is_told_the_hours_that_hold_it():
    def shop(hours):
        calendar = {"start": "2026-03-02", "hours": hours, "days": "mon-fri"}
        return make_instance([[1]], [1], calendar=calendar, hours=["22:00-06:00"])

    with pytest.raises(InputError, match="with the working hours 06:00-06:00"):
        shop("00:00-24:00")
    assert shop("06:00-06:00").shifts[0].shifts == ((22 * 60, 30 * 60),)


def test_a_misspelt_factory_is_noted():
    def notes(*names):
        return make_instance([[1, 1]], [2, 2], stage_names=["Cut", "Sew"], factory=names).notes

    assert notes("North", "South", "North", "South") == ()
    first, second = notes("North", "South", "north", "South")
    assert "'North' can take no job" in first and first.endswith("at 'Sew'.")
    assert "'north' can take no job" in second and second.endswith("at 'Cut'.")
