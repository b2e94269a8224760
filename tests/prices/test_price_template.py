"""The prices in a template workbook, in other spreadsheets, and as ``inspect`` shows them."""

import re
from datetime import date, time

import pytest
from instances.sheet_files import xlsx
from shops import random_price_shop

from hfsbench import InputError, load, make_instance
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.spreadsheets.template.writer import save_template

SETTINGS = [["setting", "value"], ["time_unit", "hour"]]
SPEED = ["Machine", "Speed", "Time factor", "Power kW"]
TARIFF = ["From", "Price"]
FOUNDRY = {
    "Shop": [*SETTINGS, ["start", date(2026, 3, 2)], ["Idle period", "Shop"]],
    "Machines": [
        ["stage", "machine", "power_kw", "Idle kW"],
        ["Melt", "Old", 90, 20],
        ["Melt", "New", 70],
        ["Cast", "Mould", 30, 5],
    ],
    "Times": [["job", "Melt", "Cast"], ["Gear", 4, 2]],
    "Jobs": [["job", "Due from", "due", "Earliness weight"], ["Gear", date(2026, 3, 3), 30, 2]],
    "Speeds": [SPEED, ["Melt", "normal", 1], ["New", "only", "0,5", 99], ["melt", "eco", 1.5, 45]],
    "Tariff": [TARIFF, ["20:00", 0.12], [time(6), 0.28]],
}
BY_PERIOD = [*SETTINGS, ["tariff_period", 24]]


@pytest.fixture
def foundry(tmp_path):
    def foundry(**sheets):
        (path := tmp_path / "foundry.xlsx").write_bytes(xlsx(FOUNDRY | sheets))
        return path

    return foundry


def assert_reads_back(shop, path):
    save_template(shop, path)
    copy = load(path)
    assert copy.fingerprint == shop.fingerprint and to_document(copy) == to_document(shop)


@pytest.mark.parametrize("seed", range(20))
def test_a_shop_with_prices_reads_back_unchanged(tmp_path, seed):
    assert_reads_back(random_price_shop(seed), tmp_path / "shop.xlsx")


def test_so_do_a_tariff_by_the_clock_and_speeds_with_odd_names(tmp_path):
    shop = make_instance(
        [[3]], [1], power_kw=2, calendar={"start": "2026-03-02", "hours": "06:00-22:00"},
        tariff={"prices": [["00:00", 0], ["07:13", 1.234], ["23:59", 0.1 + 0.2]]},
        speeds=[{"name": name, "time_factor": 1.125} for name in ("007", "-", "=A1", "1:30")],
    )  # fmt: skip
    assert_reads_back(shop, tmp_path / "shop.xlsx")


def test_a_planner_fills_the_prices_in_by_hand(foundry):
    document = to_document(load(foundry()))
    old, new = document["stages"][0]["machines"]
    assert old["speeds"] == [
        {"name": "normal", "time_factor": 1},
        {"name": "eco", "time_factor": 1.5, "power_kw": 45},
    ]
    assert new["speeds"] == [{"name": "only", "time_factor": 0.5, "power_kw": 99}]
    assert (old["idle_kw"], new.get("idle_kw"), document["idle_period"]) == (20, None, "shop")
    assert document["tariff"] == {"prices": [["06:00", 0.28], ["20:00", 0.12]]}
    assert [document["jobs"][0][key] for key in ("due_from", "earliness_weight")] == [24, 2]


@pytest.mark.parametrize(
    ("sheets", "cell", "problem"),
    [
        ({"Speeds": [SPEED, ["Mel", "a", 1]]}, "Speeds A2", "unknown stage or machine"),
        ({"Speeds": [SPEED, ["Old", "a", 1], ["Old", "a", 2]]}, "Speeds B3", "duplicate name"),
        ({"Speeds": [SPEED, ["Old", "a", None, 3]]}, "Speeds C2", "from 0.001 to 1,000"),
        ({"Speeds": [SPEED, ["Old", "a", "2 h"]]}, "Speeds C2", "without a unit"),
        ({"Speeds": [["Machine", "Speed", "Factr"], ["Old", "a", 1]]}, "Speeds C1", "unknown"),
        ({"Tariff": [TARIFF, [6, 1]]}, "Tariff A2", "no time of day"),
        ({"Tariff": [TARIFF, ["6:00", 1], [time(6), 2]]}, "Tariff A3", "row 2 has a price"),
        ({"Tariff": [TARIFF, ["6:00", -1]]}, "Tariff B2", "negative"),
        ({"Tariff": [TARIFF, ["6:00"], ["7:00", 1]]}, "Tariff B2", "missing"),
        ({"Shop": SETTINGS}, "Tariff A2", "start date"),
        ({"Shop": BY_PERIOD}, "Tariff A2", "Clear tariff_period"),
        ({"Shop": BY_PERIOD, "Tariff": [TARIFF, [6, 1]]}, "Tariff A2", "must be from 0"),
        ({"Shop": BY_PERIOD, "Tariff": [TARIFF, [0, 1], [24, 1]]}, "Tariff A3", "below"),
        ({"Shop": BY_PERIOD, "Tariff": [TARIFF]}, "Shop B3", "no price"),
        ({"Shop": [*SETTINGS, ["idle_period", "all"]]}, "Shop B3", "unknown idle_period"),
        ({"Jobs": [["job", "due_from", "due"], ["Gear", 9, 8]]}, "Jobs B2", "later than"),
    ],
)
def test_a_mistake_is_named_by_its_sheet_and_cell(foundry, sheets, cell, problem):
    with pytest.raises(InputError, match=re.escape(problem)) as caught:
        load(foundry(**{"Jobs": [["job"]]} | sheets))
    sheet, (column, row) = cell.split()
    assert f"'{sheet}', row {row}, column {column}" in str(caught.value)


def test_an_earlier_template_keeps_its_users_own_sheets_of_those_names(foundry):
    machines = [["stage", "machine"], ["Melt", "Old"], ["Cast", "Mould"]]
    own = [["Supplier", "Contract"], ["Volt", 7]]
    shop = load(foundry(Machines=machines, Speeds=own, Tariff=own))
    assert shop.features.isdisjoint({"speeds", "tariff"})
    assert shop.notes[-2:] == ("Left out: sheet 'Speeds'.", "Left out: sheet 'Tariff'.")


def test_a_planners_table_takes_no_price_for_something_else(tmp_path):
    (path := tmp_path / "orders.csv").write_text(
        "Job,Cut,Weld,Due from,Due,Earliness weight\nGear,3,4,10,20,2\nShaft,5,2,12,25,3\n"
        "Wheel,6,3,14,28,1\nPower (idle),1,2,,,\nPower (kW),7,8,,,\nIdle kW,1,2,,,\n"
    )
    shop = load(path)
    assert (shop.job_names, shop.stage_names) == (("Gear", "Shaft", "Wheel"), ("Cut", "Weld"))
    assert (shop.due.tolist(), shop.power_kw.tolist()) == ([20, 25, 28], [7, 8])
    assert "Due from" in shop.notes[-1]


def test_inspect_shows_every_price(cli, foundry):
    lines = [" ".join(line.split()) for line in cli("inspect", foundry()).out.splitlines()]
    assert {"Old normal 1 90", "eco 1.5 45", "New only 0.5 99"} <= set(lines)
    assert {"daily 06:00 0.28", "20:00 0.12", "Melt Old 1 90 20"} <= set(lines)
    assert "A machine is on from 0 to the makespan (idle_period: shop)." in lines
    assert any("Due from" in line and "Earliness weight" in line for line in lines)
