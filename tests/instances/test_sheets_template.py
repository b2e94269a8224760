"""The template workbook, and the commands that write and explain files."""

import datetime as dt
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from instances.sheet_files import SAMPLES, due

from hfsbench.errors import InputError
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.load import load
from hfsbench.instances.spreadsheets.options import SheetOptions
from hfsbench.instances.spreadsheets.template.writer import save_template
from hfsbench.parameters import defaults_of
from hfsbench.shop.build import make_instance
from hfsbench.shop.calendar import Calendar

pytestmark = pytest.mark.slow

NIGHTS = Calendar.parse("2026-03-02T06:30", "22-06", "mon,wed", ["2026-04-01"])
NAMES = ["=A1+1", "${oc.env:HOME}", "[red]x", "$a_b$", "NA", "007", "7", "job", "Total", "-"]
NAMES += [
    "#N/A",
    " a",
    "a",
    "A",
    "(initial)",
    "_x0041_",
    "tab\t\x1b\r\n",
    "machines",
    "1:30",
    "日本",
]


def random_shop(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 4, rng.integers(1, 4)).tolist()
    jobs, machines = int(rng.integers(1, 7)), sum(counts)
    names = [NAMES[i] for i in rng.permutation(len(NAMES))]

    def some(*shape, blank=np.nan):
        return np.where(rng.random(shape) < 0.3, blank, rng.integers(1, 9000, shape) / 8)

    return make_instance(
        some(jobs, machines), counts, name=names[-1], job_names=names[-jobs:],
        stage_names=names[: len(counts)], machine_names=names[3 : 3 + machines],
        time_unit=rng.choice(["second", "minute", "hour", "day"]).item(),
        release=some(jobs), due=some(jobs), anticipatory_setups=seed % 2,
        setups={m: some(jobs + 1, jobs, blank=0) for m in range(machines) if rng.random() < 0.3},
        skips={0: [len(counts) - 1], (0, counts[0] - 1): [1]} if len(counts) > 1 else None,
        power_kw=some(machines) / 7, rates=some(jobs, machines) / 3,
        maintenance_interval=some(machines), maintenance_cost=some(machines),
        extra={"due": -rng.random(jobs)}, notes=["=1+1", "Two"],
        calendar=NIGHTS if seed % 3 else None,
    )  # fmt: skip


@pytest.mark.parametrize("source", ["print_shop", "j10c5a2", "hasani_1", *range(40)])
def test_any_instance_reads_back_unchanged_and_without_formulas(tmp_path, source):
    shop = load(source) if isinstance(source, str) else random_shop(source)
    save_template(shop, path := tmp_path / "shop.xlsx")
    assert to_document(load(path)) == to_document(shop)
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert not any(cell.data_type in "fe" for cell in cells)


@pytest.fixture
def edited(tmp_path):
    def edited(changes, **options):
        save_template(load("print_shop"), path := tmp_path / "shop.xlsx")
        book = openpyxl.load_workbook(path)
        for place, value in changes.items():
            sheet, cell = place.split("!")
            book[sheet][cell] = value
        book.save(path)
        return load(path, **options)

    return edited


def test_a_filled_template_may_have_dates_and_clock_times(edited):
    dates = {f"Jobs!C{row}": dt.date(2026, 3, row + 1) for row in range(2, 7)}
    shop = edited(
        {
            **dates,
            "Jobs!D1": "Remarks",
            "Jobs!D2": "rush",
            "Shop!B6": dt.date(2026, 3, 2),
            "Times!B2": dt.time(1, 5),
        },
        hours="8-16",
    )
    assert due(shop) == [960, 1440, 1920, 2400, 2880]
    assert shop.times[0, 0] == 65 * shop.ticks_per_unit


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Times!C3": "x1"}, r"Sheet 'Times', row 3, column C \('Digital'\)"),
        ({"Times!A3": "Catalogue"}, "row 3, column A.*duplicate name"),
        ({"Times!B1": "Ofset"}, "Did you mean 'Offset'"),
        ({"Machines!C1": "power"}, "Sheet 'Machines', row 1, column C.*Did you mean 'power_kw'"),
        ({"Machines!D2": -1}, "row 2, column D.*negative"),
        ({"Jobs!A2": "Catalog"}, "unknown job.*Did you mean 'Catalogue'"),
        ({"Shop!A4": "timeunits"}, "Did you mean 'time_unit'"),
        ({"Shop!B2": 2}, "upgrade"),
        ({"Times!A7": "New", "Times!B7": 5}, "5 rows and 5 columns, but there are 6 jobs"),
    ],
)
def test_a_fault_in_a_template_is_named(edited, changes, message):
    with pytest.raises(InputError, match=message):
        edited(changes)


def test_the_template_command_replaces_no_file_unasked(cli):
    assert cli("template", "my shop.xlsx").status == 0
    assert load("my shop.xlsx").fingerprint == load("print_shop").fingerprint
    assert "--force" in cli("template", "my shop.xlsx", "instance=j10c5a2").err
    source = f"instance={SAMPLES / 'totals.csv'}"
    assert cli("template", "my shop.xlsx", source, "instance.machines=2", "--force").status == 0
    assert load("my shop.xlsx").machine_counts == (2, 2, 2, 2)


def test_inspect_shows_the_reading_the_dates_and_the_cost_models(cli):
    Path("a.csv").write_text("Job,Cut,Weld,Sum,Due\n[red]x,5,6,11,2026-03-06\n=A1+1,7,9,16,\n")
    options = ("start=2026-03-05", "hours=08:00-16:00", "days=mon-fri", "machines=[2,1]")
    out = cli("inspect", "a.csv", *(f"instance.{each}" for each in options)).out
    assert re.search(r"\[red\]x +5 +6 +960 \(Fri 2026-03-06 16:00\)", out)
    assert re.search(r"Left out +column 'Sum': totals", out) and "Cut-2" in out
    assert re.search(r"bi_objective +yes", out) and re.search("energy +no: needs 'power_kw'", out)
    assert re.search(r"chfs +yes, the default", cli("inspect", "print_shop").out)


def test_the_manual_lists_every_option():
    manual = (Path(__file__).parents[2] / "docs/spreadsheets.md").read_text("utf-8")
    assert [name for name in defaults_of(SheetOptions) if f"`{name}=" not in manual] == []
