"""A whole plant's workbook, damaged at random. ``HFSBENCH_FUZZ=100`` makes the tests 100 times as long."""

# ruff: noqa: E501 - a sheet reads best on one line

import contextlib
import os
import random

import pytest

from hfsbench.errors import InputError
from hfsbench.instances.spreadsheets.decisions import DecisionLog
from hfsbench.instances.spreadsheets.options import sheet_options
from hfsbench.instances.spreadsheets.read import read_sheets
from hfsbench.tables.cells import text_cell
from hfsbench.tables.grid import Sheet

pytestmark = pytest.mark.filterwarnings("error")
SEEDS = range(int(os.environ.get("HFSBENCH_FUZZ", 1)))
MAIN = {
    "Orders": "Order,Product,Qty,Due,Prio / 71,Gate,4,2026-03-04,1 / 72,Rail,2,2026-03-05 12:00,2 / 73,Gate,1,,",
    "Routing": "Product,Colour,Cut (min),Weld (min),Paint (min) / Gate,red,12,40,7 / Rail,blue,20,-,35",
}
SIDES = {
    "Machines": "Stage,Machine,Power (W),Rate (EUR/h),Working hours,Buffer,Max wait (h),Factory / Cut,Laser,9000,60,06:00-14:00,2,, / Cut,Saw,3000,30,,2,, / Weld,Robot,5000,45,,,4, / Paint,Line,8000,90,,,,",
    "Shifts": "Shift,From,To,Days / Early,06:00,14:00,Mon-Fri / Late,14:00,22:00,Mon-Thu",
    "Breaks": "Machine,From,To / Robot,12:00,12:30",
    "Holidays": "Date,Name / 2026-03-09,Fair",
    "Downtime": "Machine,From,To,Reason / Line,2026-03-03 10:00,2026-03-03 12:00,Filter / Cut,2026-03-04,2026-03-04,",
    "Changeovers Paint": ",red,blue / red,0,15 / blue,25,0",
    "Setups Cut": "From,To,Minutes / red,blue,3 / any,any,1",
    "Setup times": "Order,Weld / 71,1 / 72,2 / 73,1",
    "Tariff": "From,To,ct/kWh / 06:00,20:00,28 / 20:00,06:00,12",
    "Transport": "From,To,Time (min) / Cut,Weld,5 / Saw,Line,9",
    "Speeds": "Machine,Speed,Time factor,Power (kW) / Saw,fast,1,3 / Saw,eco,1.5,1",
    "Settings": "Holidays,2026-03-10 / Machines,2-1-1",
}
ODD = ["", "", "-", "x", "0", "-1", "1e300", "1.5", "1,234", "25:00", "0:00", "#N/A", "all", "2 days", "3;4", "9999-12-31", "01/02/2026", "1900-01-01", "2999-12-31", "22-06", "Date", "\0"]  # fmt: skip
OPTIONS = {"start": "2026-03-02", "rules": True, "priority": "Prio"}


def cells_of(sheets):
    return {name: [row.split(",") for row in text.split(" / ")] for name, text in sheets.items()}


def read(book, **options):
    sheets = [Sheet(name) for name in book]
    for sheet in sheets:
        for number, row in enumerate(book[sheet.name]):
            sheet.add(number, [text_cell(text) for text in row])
    return read_sheets(sheets, "plant", sheet_options(options), DecisionLog()).instance


def damaged(rng, sheets):
    book = cells_of(sheets)
    pool = [text for rows in book.values() for row in rows for text in row]
    for rows in rng.sample(list(book.values()), min(3, len(book))):
        for _ in range(rng.randint(1, 3)):
            row, kind = rng.choice(rows), rng.random()
            place = rng.randrange(len(row))
            if kind < 0.7:
                row[place] = rng.choice(rng.choice([ODD, pool]))
            elif kind < 0.8:
                rows.insert(rng.randrange(len(rows) + 1), list(row))
            elif kind < 0.9 and len(rows) > 1:
                rows.remove(row)
            else:
                for each in rows:
                    each[place : place + 1] = [""]
    return book


def test_the_whole_plant_is_read():
    shop = read(cells_of(MAIN | SIDES), **OPTIONS)
    rules = "buffer max_wait transport downtime breaks shifts setups speeds skipped_stages"
    assert shop.features == {*rules.split(), "due", "weight", "power_kw", "rate", "tariff"}
    assert (shop.times / shop.ticks_per_unit)[0].tolist() == [48, 48, 161, 28]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_no_damage_to_a_side_table_stops_the_reading_or_changes_the_jobs(seed):
    rng = random.Random(seed)
    for _ in range(40):
        book = cells_of(MAIN) | damaged(rng, SIDES)
        shop = read(book, **OPTIONS)
        assert (shop.job_names, shop.stage_names) == (
            ("71", "72", "73"),
            ("Cut", "Weld", "Paint"),
        ), book
        assert shop.times[1, -1] == 70 * shop.ticks_per_unit, book


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_any_damage_gives_at_most_an_input_error(seed):
    rng = random.Random(seed)
    for _ in range(20):
        options = {name: value for name, value in OPTIONS.items() if rng.random() < 0.8}
        options |= rng.choice([{}, {}, {"machines": 3}, {"setups": "Tariff"}, {"time_unit": "day"}])
        with contextlib.suppress(InputError):
            read(damaged(rng, MAIN) | damaged(rng, SIDES), **options)
