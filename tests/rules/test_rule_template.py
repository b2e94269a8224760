"""The rules in a template workbook, and as ``hfsbench inspect`` shows them."""

import re
from datetime import date, datetime, time

import openpyxl
import pytest
from instances.sheet_files import xlsx
from shops import random_rule_shop

from hfsbench import InputError, load, make_instance
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.saving import save
from hfsbench.instances.spreadsheets.template.writer import save_template

pytestmark = pytest.mark.slow

WINDOW = ["machine", "from", "to"]
# Monday 2 March, 06:00, is time 0, and a day has 16 hours.
PLANT = {
    "Shop": [
        ["setting", "value"],
        ["time_unit", "hour"],
        ["start", date(2026, 3, 2)],
        ["hours", "06:00-22:00"],
        ["days", "mon-fri"],
    ],
    "Machines": [
        ["stage", "machine", "Hours", "Days", "Factory"],
        ["Mix", "Old", "6:00 - 14:00", None, "North"],
        ["Mix", "New", None, "Mon-Thu", "South"],
        ["Bake", "Oven", None, None, "-"],
        ["Pack", "Left"],
        ["Pack", "Right"],
    ],
    "Times": [["job", "Mix", "Bake", "Pack"], ["Rye", 3, 4, 5]],
    "Stages": [["Stage", "Buffer", "Max wait"], ["Mix", 0], ["bake", 2, "30 min"], ["Example"]],
    "Transport": [
        ["From", "To", "Time"],
        ["Mix", "Right", 3],
        ["Mix", None, 1],
        ["New", "Oven", time(0, 15)],
    ],
    "Downtime": [
        ["Machine", "From", "To", "Reason"],
        ["New", datetime(2026, 3, 2, 12), datetime(2026, 3, 3), "ends at midnight"],
        ["Pack", date(2026, 3, 4), date(2026, 3, 5), "two whole days"],
        ["Old", "13/03/2026 20:00", "16/03/2026 07:30"],
    ],
    "Breaks": [WINDOW, ["Oven", 9, 9.5], ["Oven", 6, 7]],
}


@pytest.fixture
def plant(tmp_path):
    def plant(**sheets):
        (path := tmp_path / "plant.xlsx").write_bytes(xlsx(PLANT | sheets))
        return path

    return plant


@pytest.mark.parametrize("seed", range(25))
def test_a_shop_with_rules_reads_back_unchanged(tmp_path, seed):
    shop = random_rule_shop(seed)
    save_template(shop, path := tmp_path / "shop.xlsx")
    copy = load(path)
    assert copy.fingerprint == shop.fingerprint and to_document(copy) == to_document(shop)


def test_a_planner_fills_the_rules_in_by_hand(plant):
    shop = load(plant())
    stages = to_document(shop)["stages"]
    limits = [(stage.get("buffer"), stage.get("max_wait")) for stage in stages]
    assert limits == [(0, None), (2, 0.5), (None, None)]
    assert (shop.transport[:2, 2:] / shop.ticks_per_unit).tolist() == [[1, 1, 3], [0.25, 1, 3]]
    old, new, oven, left, right = (machine for stage in stages for machine in stage["machines"])
    assert (old["hours"], old["days"], old["factory"]) == ("06:00-14:00", "mon-fri", "North")
    assert (new["hours"], new["days"], new["factory"]) == ("06:00-22:00", "mon-thu", "South")
    assert (old["downtime"], new["downtime"]) == ([[158, 161.5]], [[6, 16]])
    assert left["downtime"] == right["downtime"] == [[32, 64]]
    assert oven == {"name": "Oven", "breaks": [[6, 7], [9, 9.5]]}


def test_dates_and_shifts_keep_to_the_clock_under_another_start(plant):
    shop = load(plant(), start="2026-03-02T10:00")
    assert (shop.downtime[1] / shop.ticks_per_unit).tolist() == [[2, 12]]
    assert (shop.breaks_of(0, 16 * shop.ticks_per_unit) / shop.ticks_per_unit).tolist() == [[4, 12]]
    with pytest.raises(InputError, match=r"row 2, column C.*does not lie within"):
        load(plant(), hours="08:00-22:00")


def test_windows_are_written_as_dates_even_at_midnight(tmp_path):
    shop = make_instance(
        [[1]], [2], time_unit="hour", calendar={"start": "2026-03-02"}, breaks=[[[22, 24]]] * 2
    )
    save_template(shop, path := tmp_path / "shop.xlsx")
    rows = list(openpyxl.load_workbook(path)["Breaks"].values)
    assert rows[1:] == [("S1", datetime(2026, 3, 2, 22), datetime(2026, 3, 3), None)]


def test_a_merged_factory_holds_for_all_its_rows(plant):
    book = openpyxl.load_workbook(path := plant())
    book["Machines"].merge_cells("E2:E3")
    book.save(path)
    assert load(path).factory.tolist() == [0, 0, -1, -1, -1]


@pytest.mark.parametrize(
    ("sheet", "row", "place", "message"),
    [
        ("Stages", ["Pak", 1], "A", "Did you mean 'Pack'"),
        ("Stages", ["Mix", 1], "A", "duplicate name"),
        ("Stages", ["Pack", 1.5], "B", "whole number"),
        ("Stages", ["Pack", "none"], "B", "Write 0 for none at all"),
        ("Stages", ["Pack", None, -1], "C", "negative"),
        ("Machines", ["Pack", "Third", "04:00-12:00"], "C", "does not lie within"),
        ("Machines", ["Pack", "Third", "6-14", "workdays"], "D", "Working days must be like"),
        ("Transport", ["Oven", "Old", 1], "B", "no job goes from 'Oven' to 'Old'"),
        ("Transport", ["Pack", None, 1], "A", "the last stage"),
        ("Transport", ["Mix", None, 2], "A", "row 3 has this way already"),
        ("Transport", ["Oven", "Pack"], "C", "the time is missing"),
        ("Downtime", ["Oven", date(2026, 3, 3), date(2026, 3, 2)], "C", "must be later"),
        ("Downtime", ["Pack", date(2026, 3, 5), date(2026, 3, 6)], "B", "overlaps .* row 3"),
        ("Downtime", ["Oven", 46084, 46085], "B", "not a date like the others"),
        ("Breaks", ["Oven", time(12), time(12, 30)], "B", "give the machine hours"),
        ("Breaks", ["Oven", 12], "C", "missing"),
        ("Breaks", [None, 12, 13], "A", "missing"),
    ],
)
def test_a_fault_in_a_rule_is_named_by_its_cell(plant, sheet, row, place, message):
    where = f"Sheet '{sheet}', row {len(PLANT[sheet]) + 1}, column {place}"
    with pytest.raises(InputError, match=f"{where}.*{message}"):
        load(plant(**{sheet: [*PLANT[sheet], row]}))


def test_dates_that_lost_their_format_are_not_taken_for_working_time(plant):
    with pytest.raises(InputError, match=r"row 2, column B.*lost its format.*'46083.5 hours'"):
        load(plant(Breaks=[WINDOW, ["Oven", 46083.5, 46084]]))
    shop = load(plant(Breaks=[WINDOW, ["Oven", "46083.5 hours", 46084]]))
    assert (shop.breaks[2] / shop.ticks_per_unit).tolist() == [[46083.5, 46084]]


def test_only_a_template_from_before_the_rules_may_have_its_own_sheet_of_that_name(plant):
    log = [["Week", "Hours lost"], [9, 4]]
    shop = load(plant(Downtime=log, Machines=[row[:2] for row in PLANT["Machines"]]))
    assert "downtime" not in shop.features and "Left out: sheet 'Downtime'." in shop.notes
    with pytest.raises(InputError, match="Sheet 'Downtime', row 1, column A: unknown field"):
        load(plant(Downtime=log))


@pytest.mark.slow
def test_a_sheet_may_have_more_windows_than_a_shop_has_jobs(plant):
    rows = [[name, 2 * at, 2 * at + 1] for at in range(2800) for name in ("Old", "New")]
    assert len(load(plant(Breaks=[WINDOW, *rows])).breaks[1]) == 2800


def test_inspect_shows_every_rule(cli, plant):
    out = cli("inspect", plant()).out
    for line in (
        r"Mix +0 \(blocking\) +no limit",
        r"Bake +2 +0\.5",
        r"Old +North +06:00-14:00 mon-fri +1 to Oven, 1 to Left, 3 to Right",
        r"Oven +\(shared\)",
        r"downtime +Pack +32 +32 \(Wed 2026-03-04 06:00\) to 64 \(Thu 2026-03-05 22:00\)",
        r"breaks +Oven +1\.5 +6 \(Mon 2026-03-02 12:00\) to 7 ",
    ):
        assert re.search(line, out), line


@pytest.mark.slow
def test_inspect_sums_up_a_year_of_breaks(cli, tmp_path):
    breaks = [[24 * day + 12, 24 * day + 13] for day in range(365)]
    save(make_instance([[1, 1]], [25, 25], breaks=[breaks] * 50), tmp_path / "year.json")
    out = cli("inspect", "year.json").out
    assert re.search(r"breaks +S1, S2 +365 +12 to 13\s+36 to 37\s+… and 363 more, until 8749", out)
    assert "8724 to 8725" in cli("inspect", "year.json", "--all").out
