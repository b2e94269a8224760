"""Templates and YAML keep dates as dates, and changeovers between families as small tables."""

import datetime as dt
from dataclasses import replace

import openpyxl
import pytest
from instances.sheet_files import due

from hfsbench.errors import InputError
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.load import load
from hfsbench.instances.saving import save
from hfsbench.instances.spreadsheets.template.writer import save_template

SHOP = """
calendar: {start: 2026-03-06, hours: 08:00-16:00, days: mon-fri}
stages: [{name: Cut}, {name: Paint, machines: 2}]
jobs:
  - {name: A, due: 2026-03-07, times: {Cut: 5, Paint: 9}, labels: {Colour: red, For: Acme}}
  - {name: B, due: 2026-03-09 10:00, release: 2026-03-02, times: {Paint: 4}, labels: {Colour: Blue}}
  - {name: C, due: 2026-03-10 00:00, times: {Cut: 5, Paint: 3}, labels: {Colour: red}}
  - {name: D, due: 90, times: {Cut: 5}}
setups:
  - machines: [Paint]
    by: Colour
    families: [red, blue, green]
    initial: [7, 8, 9]
    matrix: [[1, 20, 30], [40, 2, 60], [70, 80, 3.5]]
"""


@pytest.fixture
def native(tmp_path):
    def native(text=SHOP, **options):
        (tmp_path / "shop.yaml").write_text(text)
        return load(tmp_path / "shop.yaml", **options)

    return native


@pytest.fixture
def template(tmp_path):
    """Write a template, change some cells, and return its sheets' rows and what is read."""

    def template(shop, changes=None):
        save_template(shop, path := tmp_path / "shop.xlsx")
        book = openpyxl.load_workbook(path)
        for place, value in (changes or {}).items():
            book[place.split("!")[0]][place.split("!")[1]] = value
        book.save(path)
        return {sheet.title: list(sheet.values) for sheet in book}, load(path)

    return template


def test_families_give_the_setups_between_jobs(native):
    shop = native()
    setups = [[shop.setup_time(2, before, job) for job in range(3)] for before in (-1, 0, 1)]
    assert setups == [[7, 8, 7], [0, 20, 1], [40, 0, 40]]


def test_dates_stay_when_the_hours_change(native, template):
    assert due(native()) == [480, 600, 960, 90]
    sheets, shop = template(native(), {"Shop!B7": "06:00-22:00", "Shop!B8": "mon-sat"})
    assert due(shop) == [1920, 2160, 2880, 210]
    assert sheets["Jobs"][2][1:3] == (dt.datetime(2026, 3, 2), dt.datetime(2026, 3, 9, 10))
    assert shop.as_written.dates["due"][0] == "2026-03-07"


def test_downtime_keeps_its_dates_also_outside_the_working_hours(native, template):
    down = "downtime: [[2026-03-07, 2026-03-07], [2026-03-09, 2026-03-09 12:00]]"
    shop = native(SHOP.replace("{name: Cut}", f"{{name: Cut, {down}}}"))
    assert shop.downtime[0].tolist() == [[480, 720]]
    _, longer = template(shop, {"Shop!B7": "06:00-22:00", "Shop!B8": "mon-sat"})
    assert longer.downtime[0].tolist() == [[960, 1920], [1920, 2280]]


def test_a_time_that_no_cell_can_date_leaves_its_column_in_numbers(native, template):
    for text in (SHOP.replace("due: 90", "due: 90.25"), SHOP.replace("08:00-16:00", "22:00-06:00")):
        sheets, shop = template(native(text))
        assert shop.fingerprint == native(text).fingerprint
        assert not any(isinstance(row[2], dt.date) for row in sheets["Jobs"])


@pytest.mark.parametrize("options", [{}, {"factories": 2}, {"add": "all", "max_wait": 0.5}])
def test_a_table_of_families_keeps_its_size_and_its_unused_rows(native, template, options):
    sheets, shop = template(native(**options))
    assert sheets["Setups 1"][1][:2] == ("by", "Colour")
    assert sheets["Setups 1"][-1][:4] == ("green", 70, 80, 3.5)
    assert (len(sheets["Setups 1"]), "Setups 2" in sheets) == (7, False)
    assert template(shop)[0] == sheets


def test_a_new_order_only_names_its_family(native, template):
    order = {"Times!A6": "E", "Times!C6": 6, "Jobs!A6": "E"}
    _, shop = template(native(), order | {"Jobs!G6": "GREEN", "Jobs!G1": "colour"})
    assert [shop.setup_time(1, *pair) for pair in ((4, 0), (1, 4), (-1, 4))] == [70, 60, 9]
    assert shop.as_written.columns["For"] == ("Acme", "", "", "", "")
    with pytest.raises(InputError, match="Job 'E' has no Colour"):
        template(native(), order)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Jobs!G2": "redd"}, "Job 'A' has the Colour 'redd'.*Did you mean 'red'"),
        ({"Setups 1!B2": "Color"}, "row 2, column B.*Did you mean 'Colour'"),
        ({"Setups 1!E3": "pink"}, "3 rows and 4 columns"),
        ({"Setups 1!D3": "red"}, "duplicate name"),
        ({"Setups 1!A7": "pink"}, "unknown family 'pink'"),
        ({"Setups 1!B5": -1}, "row 5, column B.*negative"),
        ({"Setups 1!A2": None, "Setups 1!B2": None}, "add a row below 'machines'"),
        ({f"Shop!A{row}": None for row in range(1, 13)}, "no column 'setting'"),
    ],
)
def test_a_fault_is_named(native, template, changes, message):
    with pytest.raises(InputError, match=message):
        template(native(), changes)


def test_what_no_longer_agrees_with_the_instance_is_not_written(native):
    shop = native()
    changed = replace(shop, setup_tables=shop.setup_tables * 2, due=shop.due + 1)
    document = to_document(changed, as_written=True)
    assert (document["jobs"][0]["due"], document["setups"][0]["matrix"][0]) == (481, [0, 40, 2, 0])


def test_yaml_keeps_dates_and_families_and_json_has_plain_numbers(native, tmp_path):
    for name in ("copy.yaml", "copy.json"):
        save(native(), tmp_path / name)
    kept = load(tmp_path / "copy.yaml").as_written
    assert (kept.dates["due"][0], kept.families["Paint-2"].names[2]) == ("2026-03-07", "green")
    assert '"due": 480' in (tmp_path / "copy.json").read_text()


def test_a_time_unit_is_understood_in_any_case_or_blamed_itself(native, template):
    for spelling, unit in (("MINUTE", "minute"), ("Hours", "hour"), ("min", "minute")):
        assert native(f"time_unit: {spelling}{SHOP}").time_unit == unit
        assert template(native(), {"Shop!B4": spelling})[1].time_unit == unit
    for spelling in ("week", "ms", "months", "pcs/h"):
        with pytest.raises(InputError, match=f"Unknown time_unit '{spelling}'"):
            native(f"time_unit: {spelling}{SHOP}")
