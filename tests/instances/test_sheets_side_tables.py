"""What a heading must say to be read, and that the rest is named. Here, " / " ends a row."""

# ruff: noqa: E501 - a case is a whole table, and reads best on one line

import re

import numpy as np
import pytest
from instances.sheet_files import due, grid, ods, times, unzipped, xls, xlsx, zipped

from hfsbench.errors import InputError
from hfsbench.instances.files import read_file

ORDERS = "Order,Cut (min),Paint (min) / A,60,30 / B,60,40 / C,60,50"
TIMES = [[60, 30], [60, 40], [60, 50]]
COLOURS = "Order,Colour,Cut (min),Paint (min) / A,red,60,30 / B,blue,60,40 / C,red,60,50"
MONDAY = {"rules": True, "start": "2026-03-02"}


@pytest.fixture
def read(tmp_path):
    def read(orders=ORDERS, sheets=None, **options):
        rows = {name: grid(text) for name, text in {"Orders": orders, **(sheets or {})}.items()}
        (tmp_path / "plant.ods").write_bytes(ods(rows))
        return read_file(tmp_path / "plant.ods", **options)

    return read


def left_out(shop):
    return next((note for note in shop.notes if note.startswith("Left out")), "")


def is_plain(shop):
    return times(shop) == TIMES and shop.time_unit == "minute" and not shop.features


UNKNOWN = [
    "Downtime (h)", "Shifts per day", "Operators", "Number of shifts", "Capacity", "Efficiency %", "Machines down",
    "Rate (pcs/h)", "Rate", "Rate (EUR/shift)", "Rate (EUR/day)", "Scrap rate", "Power (hp)", "Power factor",
    "Energy (kWh)", "Maintenance interval (cycles)", "Maintenance cost per year", "Setups per day", "Setup cost",
    "Buffer (min)", "Max wait (days)", "Transport (km)", "设备效率",
]  # fmt: skip


@pytest.mark.parametrize("heading", [*UNKNOWN, "Maintenance time (h)", "Batch size"])
def test_a_column_about_stages_that_is_not_known_is_left_out_and_named(read, heading):
    shop = read(sheets={"Machines": f"Stage,{heading} / Cut,2 / Paint,3"}, **MONDAY)
    assert is_plain(shop) and heading in left_out(shop)


@pytest.mark.parametrize("heading", UNKNOWN)
def test_such_a_row_among_the_times_is_no_job(read, heading):
    shop = read(f"{ORDERS} / {heading},2,3", **MONDAY)
    assert is_plain(shop) and heading in left_out(shop)


@pytest.mark.parametrize(
    "heading",
    ["Yield (%)", "Oven temperature", "Length (mm)", "Area m²", "Due week", "Days until due", "Amount due", "Qty done", "Qty (kg)", "Operators", "Rate (pcs/h)", "Availability (%)", "Setup group", "Priority", "Weight", "Release no.", "Due date penalty", "Number of holes", "Pcs per box", "Torque (Nm)", "Cut actual (min)", "Cut sd", "Energy1", "Power M1", "Machines stage 1", "Buffer after Cut", "Drawing no", "Sheet length", "Setup qty"],
)  # fmt: skip
def test_a_column_about_jobs_is_no_stage_even_between_two(read, heading):
    shop = read(f"Order,Cut (min),{heading},Paint (min) / A,60,2,30 / B,60,3,40 / C,60,7,50")
    assert is_plain(shop) and heading in left_out(shop)


@pytest.mark.parametrize("heads", ["Setup M1,Setup M2", "M1 setup,M2 setup", "Setup 1,Setup 2"])
def test_the_setups_of_numbered_stages_are_no_stages(read, heads):
    shop = read(f"Job,M1,M2,{heads} / A,12,30,5,9 / B,14,22,6,7")
    assert times(shop) == [[17, 39], [20, 29]]
    assert read("Job,Setup 1,Setup 2,Deburr / A,12,30,5 / B,14,22,6").n_stages == 3


def test_actual_times_are_read_if_there_are_no_others(read):
    assert is_plain(read(ORDERS.replace("(min)", "actual (min)")))


def test_an_ambiguous_start_blocks_nothing_unless_dates_need_it(read):
    sheets = {"Info": "Start date,03/04/2026 / Hall,2"}
    assert "instance.dates=day_first" in left_out(read(sheets=sheets))
    with pytest.raises(InputError, match="dates=day_first"):
        read("Job,Cut,Due / A,5,2026-05-01 / B,6,2026-05-02", sheets)


def test_beside_stages_with_units_an_unknown_column_without_one_is_left_out(read):
    shop = read("Order,Cut (min),Paint (min),Hooks / A,60,30,4 / B,60,40,9 / C,60,50,2")
    assert is_plain(shop) and "'Hooks'" in left_out(shop)


def test_dates_under_an_unknown_heading_are_due_dates_only_on_request(read):
    orders = "Job,Cut,Skil / A,5,2026-03-02 / B,7,2026-03-03"
    assert "instance.due=C" in left_out(read(orders))
    assert due(read(orders, due="C", start="2026-03-02")) == [1440, 2880]


def test_a_quantity_in_kilograms_multiplies_times_per_kilogram(read):
    assert times(read("Job,Qty (kg),Mix (min/kg) / A,10,2 / B,3,5")) == [[20], [15]]


@pytest.mark.parametrize(
    ("heading", "cells", "field", "expected"),
    [
        ("Power (W)", "18000,500", "power_kw", [18, 0.5]),
        ("Rated power [MW]", "2,0.5", "power_kw", [2000, 500]),
        ("Leistung", "18 kW,500 W", "power_kw", [18, 0.5]),
        ("Standby (W)", "2000,500", "idle_kw", [2, 0.5]),
        ("Cost per hour", "60,30", "rates", [[1, 0.5]] * 3),
        ("$/min", "2,3", "rates", [[2, 3]] * 3),
        ("Hourly rate", "€ 60,€ 30", "rates", [[1, 0.5]] * 3),
        ("Number of ovens", "2,3", "machine_counts", [2, 3]),
        ("Buffer", "2,-", "buffer", [2, 2**62]),
        ("Max wait (h)", "1.5,-", "max_wait", [90, 2**62]),
        ("Transport to next (min)", "5,-", "transport", [[0, 5], [0, 0]]),
    ],
)
def test_a_named_fact_is_converted_from_a_row_or_a_column(read, heading, cells, field, expected):
    first, second = cells.split(",")
    listed = read(sheets={"Shop": f"Stage,{heading} / Cut,{first} / Paint,{second}"}, rules=True)
    for shop in (listed, read(f"{ORDERS} / {heading},{cells}", rules=True)):
        assert np.array(getattr(shop, field)).tolist() == expected and not left_out(shop)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Downtime", "Machine,Downtime (h) / Paint,6"),
        ("Downtime", "Stage,Machine,Reason / Cut,Laser,lens / Cut,Saw,blade"),
        ("Repairs", "Machine,Time (h) / " + " / ".join(f"Paint,{n}" for n in range(1, 40))),
        ("Stock", "Item,Qty / A,5 / B,6 / C,7"),
        ("Staff", "Name,Stage,Machine / Ann,Cut,Laser / Bo,Cut,Saw"),
        ("Yield", "Order,Cut (min),Paint (min) / A,90,91 / B,92,99 / C,95,90"),
        ("Distances", ",A,B,C / A,0,1,2 / B,1,0,2 / C,3,3,0"),
        ("Changeover cost", ",A,B,C / A,0,1,2 / B,1,0,2 / C,3,3,0"),
        ("Changeovers", ",A,B,C / A,0,1,2 / B,1,0,soon / C,3,3,0"),
        ("Changeovers", ",red,blue / red,0,1 / blue,1,0"),
        ("Scores", ",swap,shift / swap,0.3,0.2 / shift,0.1,0.4"),
        ("Tariff", "From,To,EUR/kWh / 06:00,20:00,0.28 / 20:00,05:00,0.12"),
        ("Transport", "From,To,Distance (m) / Cut,Paint,70"),
        ("Holidays", "Employee,From,To / Ann,2026-03-03,2026-03-05"),
        ("School holidays", "From,To / 2026-03-03,2026-03-05"),
        ("Supplier holidays", "Date,Name / 2026-03-03,Fair"),
        ("Shifts", "Shift,From,To / Early,06:00,noon"),
        ("Office hours", "Day,From,To / Mon-Fri,09:00,17:00"),
        ("Gas", "From,To,EUR/kWh / 06:00,20:00,0.28 / 20:00,06:00,0.12"),
        ("Labour tariff", "From,To,Rate / 06:00,20:00,28 / 20:00,06:00,42"),
        ("Scrap", "Product,Qty / A,10 / B,3 / C,1"),
        ("Limits", "Product,Min qty / A,10 / B,3 / C,1"),
        (
            "Machines",
            "Machine,Year,Hall,Axes / Laser,2010,1,5 / Saw,2012,1,4 / Line,2020,2,9 / Robot,2021,2,3",
        ),
        ("Machines", "Stage,Power / Cut,750 / Paint,500"),
        ("Speeds", "Machine,Speed,Time factor,Power / Cut,fast,1,900 / Cut,eco,2,400"),
        ("Returns", "Order,Qty / A,2 / B,1 / C,3"),
        ("Number of changeovers", ",A,B,C / A,0,1,2 / B,1,0,2 / C,3,3,0"),
        ("Tariff", "Days,From,To,EUR/kWh / Mon-Fri,06:00,20:00,0.3 / Mon-Fri,20:00,06:00,0.1"),
        ("Machines", "Stage,Power,Unit / Cut,800,W / Paint,500,W"),
        ("Breakdowns", "Machine,Count / Cut,2 / Paint,3"),
        ("Breaks", "From,12:00 / To,12:30"),
        ("Notes", "Job,Due / A,5 / A,6"),
        ("Log", "Time,Reading / " + " / ".join(f"{n},{n % 7}" for n in range(5700))),
    ],
    ids=lambda value: value[:20],
)
def test_a_table_that_cannot_be_used_is_named_and_blocks_nothing(read, name, rows):
    shop = read(sheets={name: rows}, **MONDAY)
    assert is_plain(shop) and f"sheet '{name}'" in left_out(shop)
    assert shop.calendar.texts() == {"start": "2026-03-02 00:00", "hours": "00:00-24:00", "days": "mon-sun", "holidays": []}  # fmt: skip


def test_the_unit_of_another_table_is_not_that_of_the_times(read):
    sheets = {"Repairs": "Machine,Time (h) / Paint,6", "Settings": "Shift length (h),8 / Hall,2"}
    assert read(ORDERS.replace(" (min)", ""), sheets).time_unit == "minute"
    assert read(ORDERS.replace(" (min)", ""), {"Info": "Hall,2 / Time unit,h"}).time_unit == "hour"


def test_the_sound_part_of_a_list_of_machines_is_used(read):
    rows = "Stage,Machine,Count,Power (kW),Status / Cut,Laser,2,5,OK / ,Saw,1,soon,Down / Paint,Line,1,9,OK / Pack,Table,1,3,OK"
    shop = read(sheets={"Machines": rows})
    assert shop.machine_names == ("Laser-1", "Laser-2", "Saw", "Line")
    assert np.nan_to_num(shop.power_kw).tolist() == [5, 5, 0, 9]
    assert all(each in left_out(shop) for each in ("'Status'", "'soon'", "'Pack'"))


def test_a_unit_that_is_assumed_is_said(read):
    sheets = {
        "Sheet2": "Machine,Qty / Cut,2",
        "Setups": ",A,B,C / A,0,1,2 / B,1,0,2 / C,3,3,0",
    }
    shop = read(ORDERS.replace("min", "h"), sheets)
    assert shop.machine_counts == (2, 1)
    assert "'Setups' (hours assumed)" in shop.notes[0]


def test_an_option_leaves_out_a_sheet_or_a_column_of_one(read):
    sheets = {"Machines": "Stage,Machines,Power (kW) / Cut,2,5 / Paint,1,9"}
    shop = read(sheets=sheets, ignore=["Power", "Paint"])
    assert (shop.machine_counts, shop.features) == ((2,), set()) and "Power" in left_out(shop)
    sheets = {"Shop": sheets["Machines"]}
    assert is_plain(read(sheets=sheets, ignore="Shop"))


def test_an_order_for_a_product_without_times_is_an_error(read):
    with pytest.raises(InputError, match=r"row 3, column B.*no times for 'Gat'"):
        read(
            "Order,Product,Qty / 1,Rail,2 / 2,Gat,3",
            {"Routing": "Product,Cut,Weld / Gate,1,2 / Rail,3,6"},
        )


def test_other_machine_counts_keep_names_and_power_and_say_what_goes(read):
    rows = "Stage,Machine,Power (kW) / Cut,Laser,5 / Cut,Saw,3 / Paint,Line,9"
    shop = read(sheets={"Machines": rows}, machines=[1, 2])
    assert (shop.machine_names, shop.power_kw.tolist()) == (("Laser", "Line", "Paint-2"), [5, 9, 9])
    assert "'Saw'" in left_out(shop)


@pytest.mark.parametrize(
    "names",
    [
        "EAF-1,EAF-2",
        "Oven A,Oven B",
        "S1M1,S1M2",
        "1#炉子,2#炉子",
        "Oven I,Oven II",
        "Oven (1),Oven (2)",
        "M1a,M1b",
    ],
)
def test_machines_that_differ_only_in_a_number_are_one_stage(read, names):
    a, b = names.split(",")
    rows = f"Job,Machine,Time / A,{a},5 / A,{b},6 / A,LF,7 / B,{b},2 / B,{a},4 / B,LF,9"
    shop = read(rows)
    assert (shop.machine_counts, times(shop)) == ((2, 1), [[5, 6, 7], [4, 2, 9]])
    assert read(rows.rsplit(" / ", 3)[0], stage="B").n_stages == 3


@pytest.mark.parametrize(
    "rows",
    [
        "Job,Machine,Time / A,Press 1,5 / A,Oven,6 / A,Press 2,7",
        "Job,Machine,Time / A,M1,5 / A,M2,6 / A,Pack,7",
        "Job,Step,Machine,Time / A,1,Coat 1,5 / A,2,Coat 2,6 / A,3,Dry,7",
    ],
)
def test_numbered_machines_that_follow_each_other_stay_stages(read, rows):
    assert times(read(f"{rows} / B,{rows.split(' / A,')[1]}"))[0] == [5, 6, 7]


def test_two_digits_may_number_the_stage_and_the_machine(read):
    shop = read("Job,Machine,Time / A,M11,5 / A,M12,6 / A,M21,7 / B,M11,2 / B,M21,9")
    assert (shop.machine_counts, times(shop)) == ((2, 1), [[5, 6, 7], [2, 0, 9]])
    assert times(read("Job,M11,M12,M21 / A,5,6,7 / B,2,,9")) == times(shop)


def test_columns_of_numbered_machines_need_an_answer_or_a_list_of_machines(read):
    rows = "Heat,EAF-1,EAF-2,LF / H1,50,55,30 / H2,52,51,33"
    with pytest.raises(InputError, match=r"machines=\[2,1\]"):
        read(rows)
    shop = read(rows, {"Machines": "Stage,Machine / Melt,EAF-1 / Melt,EAF-2 / Refine,LF"})
    assert (shop.stage_names, shop.machine_counts) == (("Melt", "Refine"), (2, 1))


@pytest.mark.parametrize("heading", ["工序合格率(%)", "Crew", "Hooks", "Order value"])
def test_only_a_heading_makes_numbers_the_order_of_stages(read, heading):
    rows = f"Job,Stage,Time,{heading} / A,Etch,5,2 / A,Coat,6,1 / B,Etch,7,2 / B,Coat,4,1"
    assert read(rows).stage_names == ("Etch", "Coat")
    assert read(rows.replace(heading, "Op no")).stage_names == ("Coat", "Etch")


def test_times_by_machine_on_a_second_sheet_are_asked_about(read):
    sheets = {"Time by machine": "Order,M1,M2,M3 / A,5,6,7 / B,4,2,9 / C,1,3,2"}
    with pytest.raises(InputError, match="Two sheets hold times"):
        read(sheets=sheets)


def test_a_formula_whose_value_is_a_placeholder_is_no_skipped_operation(tmp_path):
    import xlwt

    rows = grid("Job,Cut,Weld / A,5,9 / B,4,=B3*3")
    parts = unzipped(xlsx({"Plan": rows}))
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>", parts[sheet])
    rows[2][2] = xlwt.Formula("B3*3")
    for content in (zipped(parts), xls({"Plan": rows})):
        (tmp_path / "a.xlsx").write_bytes(content)
        with pytest.raises(InputError, match=r"row 3, column C.*formula"):
            read_file(tmp_path / "a.xlsx")
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    (tmp_path / "a.xlsx").write_bytes(zipped(parts))
    assert times(read_file(tmp_path / "a.xlsx")) == [[5, 9], [4, 0]]


@pytest.mark.parametrize(
    ("orders", "sheets"),
    [
        (COLOURS, {}),
        (ORDERS, {"Details": "Order,Colour / C,red / B,blue / A,red"}),
        ("Order,Colour,Stage,Time / A,red,Cut,1 / A,,Paint,2 / B,blue,Cut,3 / B,,Paint,4 / C,red,Cut,5 / C,,Paint,6", {}),
    ],
)  # fmt: skip
def test_the_column_of_families_is_used_and_handed_over(read, orders, sheets):
    matrix = ",red,blue,teal / red,1,8,3 / blue,9,2,3 / teal,4,4,0"
    shop = read(orders, {**sheets, "Changeovers Paint": matrix})
    assert shop.setup_tables[0, :3].tolist() == [[0, 8, 1], [9, 0, 9], [1, 8, 0]]
    assert not left_out(shop) and shop.as_written.columns == {"Colour": ("red", "blue", "red")}
    assert shop.as_written.families["Paint-1"].names == ("red", "blue", "teal")


def test_a_family_without_setups_is_named_and_the_others_keep_theirs(read):
    shop = read(COLOURS, {"Changeovers": ",red,teal / red,1,8 / teal,2,3"})
    assert shop.setup_tables[0, :3].tolist() == [[0, 0, 1], [0, 0, 0], [1, 0, 0]]
    assert "before and after 'blue'" in left_out(shop)


def test_setups_are_for_the_stage_in_their_title_and_no_other(read):
    orders = COLOURS.replace("Colour", "RAL").replace("red", "3020").replace("blue", "5010")
    matrix = "From/To,3020,5010 / 3020,0,8 / 5010,9,0"
    shop = read(orders, {"Changeovers painting": matrix, "Oven changeovers": matrix})
    assert shop.setup_table_of.tolist() == [-1, 0] and "is called 'Oven'" in left_out(shop)


@pytest.mark.parametrize(
    ("cells", "named"),
    [("Cut,Saw", [2]), (",saw", [2]), ("Cut,", [0, 1, 2]), ("Cut,all", [0, 1, 2]), (",Laser", [0, 1]), (",Laser 2; Line", [1, 3]), ("all,", [0, 1, 2, 3]), ("Paint,Saw", []), ("Pack,all", [])],
)  # fmt: skip
def test_every_side_table_names_machines_in_the_same_ways(read, cells, named):
    sheets = {
        "Machines": "Stage,Machine,Count / Cut,Laser,2 / Cut,Saw,1 / Paint,Line,1",
        "Downtime": f"Stage,Machine,From (h),To (h) / {cells},1,2",
        "Setups": f"Stage,Machine,From,To,Minutes / {cells},A,B,5",
    }
    shop = read(sheets=sheets, rules=True)
    assert [machine for machine, own in enumerate(shop.downtime) if len(own)] == named
    assert np.flatnonzero(shop.setup_table_of >= 0).tolist() == named
    assert left_out(shop).count("unknown stage or machine") == (0 if named else 2)


def test_settings_may_stand_side_by_side(read):
    shop = read(sheets={"Calendar": "Start,Hours,Days / 2026-03-02,06:00-14:00,Mon-Fri"})
    assert str(shop.calendar) == "from 2026-03-02 00:00, working 06:00-14:00 mon-fri"
    assert not left_out(shop)


def test_any_stands_for_the_other_changes_of_family(read):
    shop = read(COLOURS, {"Setups": "From colour,To colour,Minutes / red,blue,20 / any,any,5"})
    assert shop.setup_tables[0, :3].tolist() == [[0, 20, 0], [5, 0, 5], [0, 20, 0]]


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        ("1,3,10", [3, 2, 1]),
        ("low,High,Normal", [1, 3, 2]),
        ("B,A,B", [1, 2, 1]),
        (",x,", [1, 2, 1]),
    ],
)
def test_a_priority_counts_from_the_most_urgent(read, cells, weights):
    rows = [
        f"{row},{cell}"
        for row, cell in zip(ORDERS.split(" / "), ["Prio", *cells.split(",")], strict=True)
    ]
    shop = read(" / ".join(rows), priority="prio")
    assert shop.weight.tolist() == weights and "is the most urgent" in shop.notes[0]


def test_weights_are_suggested_and_taken_only_on_request(read):
    rows = "Job,Cut,Weight (kg),Weight,Rush order priority / A,5,70,2,1 / B,6,80,,2"
    shop = read(rows)
    assert "weight" not in shop.features and shop.as_written.weight_options == (
        "instance.weight=Weight",
        '"instance.priority=Rush order priority"',
        '"instance.weight=Rush order priority"',
    )
    shop = read(rows, weight="Weight")
    assert shop.weight.tolist() == [2, 1] and "the larger, the more urgent" in shop.notes[0]
    assert times(read("Job,Cut,Vægi / A,5,2 / B,6,3", weight="C")) == [[5], [6]]
    with pytest.raises(InputError, match="Did you mean 'Weight'"):
        read(rows, weight="Wieght")


def test_orders_bring_their_own_columns_and_dates(read):
    orders = "Order,Product,Qty,Due,Customer / 1,B,10,2026-03-04,Acme / 2,B,3,2026-03-04 12:00,Bo"
    shop = read(orders, {"Routing": "Product,Colour,Cut,Weld / A,red,1,2 / B,blue,3,4"}, **MONDAY)
    assert shop.as_written.dates == {"due": ("2026-03-04", "2026-03-04 12:00")}
    assert shop.as_written.columns["Colour"] == ("blue", "blue")
    assert shop.as_written.columns["Customer"] == ("Acme", "Bo")


@pytest.mark.parametrize(
    ("orders", "jobs"),
    [
        ("Customer,Item,Order no,Quantity / X,A,7001,10 / Y,B,7002,3", ("7001", "7002")),
        ("Product,Qty / A,10 / B,3", ("A", "B")),
        ("Product,Qty / A,10 / A,9", ("J1", "J2")),
    ],
)
def test_the_jobs_are_the_orders_and_not_all_products(read, orders, jobs):
    shop = read(orders, {"Routing": "Product,Cut,Weld / A,1,2 / B,3,6 / C,5,6"})
    assert (shop.job_names, times(shop)) == (jobs, [[10, 20], [9, 18]])


@pytest.mark.parametrize("heading", ["Machine ID", "Machine no.", "Name"])
def test_machines_may_be_listed_by_number_or_name(read, heading):
    names = ("a", "b", "c") if heading == "Name" else ("101", "102", "201")
    rows = "{},Stage,Power (kW) / {},Cut,5 / {},Cut,3 / {},Paint,9".format(heading, *names)
    shop = read(sheets={"Machines": rows})
    assert (shop.machine_names, shop.power_kw.tolist()) == (names, [5, 3, 9])


DOWNTIME = [
    ("Downtime", "Machine,From,To,Reason / Paint,2026-03-02 22:00,2026-03-03 02:00,Filter"),
    ("Maintenance", "Resource,Date,Start,End / Paint,2026-03-02,22:00,02:00"),
    ("Outages", "Stage,Start date,Start time,End date,End time / paint,2026-03-02,22:00,2026-03-03,2:00 am"),
    ("Wartung", "Maschine,Beginn,Dauer (h) / Paint,02.03.2026 22:00,4"),
    ("Downtime Paint", "From (h),To (h) / 22,25 / 24,26"),
    ("Machines", "Stage,Machine,Down from,Down until / Cut,Saw,, / Paint,Line,2026-03-02 22:00,2026-03-03 02:00"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "rows"), DOWNTIME)
def test_downtime_is_read_only_with_the_option_that_the_note_names(read, name, rows):
    shop = read(sheets={name: rows}, **MONDAY)
    assert [each.tolist() for each in shop.downtime] == [[], [[22 * 60, 26 * 60]]]
    shop = read(sheets={name: rows}, start="2026-03-02")
    assert is_plain(shop) and "instance.rules=true" in left_out(shop)


def test_downtime_counts_working_time_and_a_bad_row_is_named(read):
    rows = "Machine,From,To / Cut,2026-03-03,2026-03-03 / all,2026-02-01,2026-03-02 09:00 / Oven,2026-03-04,2026-03-05 / Cut,2026-03-09,"
    shop = read(sheets={"Downtime": rows}, hours="8-16", **MONDAY)
    assert [each.tolist() for each in shop.downtime] == [[[0, 60], [480, 960]], [[0, 60]]]
    assert shop.as_written.windows["downtime", "Cut-1"][1] == (
        "2026-03-03 00:00",
        "2026-03-04 00:00",
    )
    assert re.search("row 4.*'Oven'.*row 5.*'To' is empty", left_out(shop))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Shifts": "Shift,From,To,Days / Early,06:00,14:00,Mon-Fri / Late,14:00,22:00,Mon-Fri / Lunch,12:00,12:30,"},
        {"Arbeitszeiten": "Tag,Von,Bis,Pause von,Pause bis / Montag bis Freitag,6,22,12:00,12:30 / Samstag,frei,,,"},
        {"Shifts": "Shift,Start,End,Mon-Thu,Fri,Sat / Early,6,12,x,yes, / Late,12:30,22:00,x,1,0"},
        {"Shifts": "Shift,Mon-Thu,Fri,Sat / Early,6-12,6-12,- / Late,12:30-22:00,12:30-22:00,off"},
        {"Calendar": "Day,Hours / Mon-Fri,06:00-22:00 / Sat,closed", "Breaks": "From,To / 12:00,12:30"},
        {"Settings": "Setting,Value,Remark / Shift start,06:00,x / Shift end,22:00, / Working days,Mon-Fri,", "Breaks": "Break,Start,End / Lunch,12:00,12:30"},
    ],
)  # fmt: skip
def test_working_hours_come_from_plain_lists(read, sheets):
    shop = read(
        sheets=sheets | {"Bank holidays 2026": "Date,Name / 2026-04-03,Good Friday"}, **MONDAY
    )
    assert shop.calendar.texts() == {"start": "2026-03-02 00:00", "hours": "06:00-12:00,12:30-22:00", "days": "mon-fri", "holidays": ["2026-04-03"]}  # fmt: skip
    shop = read(sheets=sheets, start="2026-03-02")
    assert shop.calendar.seconds_per_day == 86400 and "instance.rules=true" in left_out(shop)


def test_a_short_friday_is_a_break_of_every_machine(read):
    shop = read(sheets={"Hours": "Day,From,To / Mon-Thu,08:00,16:00 / Fri,08:00,12:00"}, **MONDAY)
    assert [each[:2].tolist() for each in shop.breaks] == [[[2160, 2400], [4560, 4800]]] * 2


@pytest.mark.parametrize(
    "sheets",
    [
        {"Machines": "Stage,Machine,Working hours / Cut,Saw,06:00-14:00 / Paint,Line,4-23"},
        {
            "Shifts": "Stage,Shift,From,To / Cut,A,06:00,10:00 / Cut,B,10:00,14:00 / Paint,A,04:00,23:00"
        },
    ],
)
def test_a_machine_has_its_own_shifts_if_they_lie_within_the_shops(read, sheets):
    shop = read(sheets=sheets, hours="6-22", **MONDAY)
    assert (shop.shifts[0].shifts, shop.shifts[1]) == (((360, 840),), None)
    assert "does not lie within" in left_out(shop)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Tariff", "From,To,EUR/kWh / 06:00,20:00,0.28 / 20:00,06:00,0.12"),
        ("Strom", "Von,Bis,Preis (ct/kWh) / 20,6,12 / 6,20,28"),
        ("Sheet2", "Hour,Price (EUR/MWh) / 6,280 / 20,120"),
        ("Electricity", "Period,Hours,Price / Peak,06:00-19:59,0.28 / Night,20:00-05:59,0.12"),
    ],
)
def test_a_tariff_is_read_in_its_own_unit(read, name, rows):
    assert read(sheets={name: rows}, **MONDAY).tariff.by_clock == ((360, 0.28), (1200, 0.12))
    assert "instance.start=" in left_out(read(sheets={name: rows}, rules=True))


@pytest.mark.parametrize(
    "rows", ["From,To,Time (s) / Cut,Paint,420", ",Cut,Paint / Cut,0,7 / Paint,9,0"]
)
def test_transport_is_a_list_or_a_matrix(read, rows):
    assert read(sheets={"Transport": rows}, rules=True).transport.tolist() == [[0, 7], [0, 0]]


def test_speeds_setups_by_job_and_due_windows(read):
    orders = "Order,Cut,Paint,Due from,Due,Earliness weight / A,60,30,50,90,2 / B,60,40,,200,"
    sheets = {
        "Speeds": "Machine,Speed,Time factor,Power (W) / Cut,fast,1,9000 / Cut,eco,2,4000",
        "Setup times": "Order,Paint / B,2 / A,1",
    }
    shop = read(orders, sheets, rules=True)
    assert shop.speeds == ((("fast", 1, 9), ("eco", 2, 4)), ())
    assert times(shop) == [[60, 31], [60, 42]] and not left_out(shop)
    assert (shop.window_opens.tolist(), shop.earliness_weight.tolist()) == ([50, 200], [2, 1])
    shop = read(orders, sheets)
    assert shop.features == {"due"} and left_out(shop).count("instance.rules=true") == 4


def test_a_rule_that_the_shop_cannot_have_is_left_out_and_the_others_stay(read):
    rows = "Stage,Machine,Factory,Buffer / Cut,Saw,North,2 / Paint,Line,South,"
    shop = read(sheets={"Machines": rows}, rules=True)
    assert shop.features == {"buffer"} and "no factory can take job" in left_out(shop)
    assert "factory" not in shop.notes[0]


@pytest.mark.parametrize(
    ("power", "rate", "expected"),
    [(".75 kW", "$.60", [0.75, 0.01]), ("kW .5", "Rs.60", [0.5, 1]), ("−2 kW", "€ –60", [np.nan] * 2)],
)  # fmt: skip
def test_a_number_beside_a_unit_keeps_its_point_and_its_sign(read, power, rate, expected):
    shop = read(sheets={"Machines": f"Stage,Power (kW),Hourly rate / Cut,{power},{rate}"})
    assert [shop.power_kw[0], shop.rates[0, 0]] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("cutting", "painting", "expected"),
    [
        ("Job,Time,Setup / A,3,10 / B,5,20", "Job,Setup (h),Time / B,1,6 / A,2,4", [[13, 124], [25, 66]]),
        ("Job,M1,M2,Setup / A,3,4,10 / B,5,-,20", "Job,Time / A,4 / B,6", [[13, 14, 4], [25, 0, 6]]),
        ("Job,Time / A,4 / B,6", "Job,Old,New,Setup Old / A,3,4,10 / B,5,7,20", [[4, 13, 4], [6, 25, 7]]),
        ("Job,Time (min/100 pcs),Quantity / A,3,100 / B,5,200", "Job,Time (min/batch) / A,4 / B,6", [[3, 4], [10, 6]]),
    ],
)  # fmt: skip
def test_a_sheet_for_each_stage_keeps_its_setups_and_its_lot(tmp_path, cutting, painting, expected):
    (tmp_path / "s.ods").write_bytes(ods({"Cutting": grid(cutting), "Painting": grid(painting)}))
    shop = read_file(tmp_path / "s.ods")
    assert times(shop) == expected
    assert ("added to the times" in shop.notes[0]) == ("Setup" in cutting + painting)


def test_a_sheet_for_each_stage_keeps_the_power_of_its_machines(tmp_path):
    cutting = grid("Job,M1,M2 / A,3,4 / B,5,7 / C,2,2 / Power (kW),11,12")
    painting = grid("Job,Time / A,4 / B,6 / C,1 / Power (kW),13")
    (tmp_path / "s.ods").write_bytes(ods({"Cutting": cutting, "Painting": painting}))
    shop = read_file(tmp_path / "s.ods")
    assert shop.power_kw.tolist() == [11, 12, 13]
    assert "on sheet 'Painting', power from" in shop.notes[0]


@pytest.mark.parametrize(
    "table",
    [
        "algorithm,instance,fitness / ga,ta1,1278 / ga,ta2,1359 / abc,ta1,1280 / abc,ta2,1365",
        "Instance,GA,ABC / ta1,1278,1280 / ta2,1359,1365",
        "Instance,Jobs,Stages,Algorithm,Time (s) / ta1,20,5,GA,3 / ta2,20,5,GA,4",
        "evaluations,seconds,fitness / 1,0.01,120 / 20,0.02,110",
    ],
)
def test_a_table_of_results_is_no_shop(read, table):
    with pytest.raises(InputError, match=r"looks like results.*instance\.layout"):
        read(table)


def test_a_shop_may_have_a_heading_of_results_or_be_said_to_be_one(read):
    assert is_plain(read("Order,Cut,Paint,Fitness / A,60,30,7 / B,60,40,9 / C,60,50,4"))
    assert is_plain(read("Instance,M1,M2 / A,60,30 / B,60,40 / C,60,50"))
    assert is_plain(read("Instance,Foo,Bar / A,60,30 / B,60,40 / C,60,50", layout="jobs_in_rows"))


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("Instance,p1,p2 / A,60,30 / B,60,40 / C,60,50", {}),
        ("Instance,J1,J2,J3 / M1,60,60,60 / M2,30,40,50", {}),
        ("Benchmark,Instance,Job,M1,M2 / own,small,A,60,30 / own,small,B,60,40 / own,small,C,60,50", {}),
        ("Instance,Name,Foo,Bar / small,A,60,30 / small,B,60,40 / small,C,60,50", {"ignore": "Instance"}),
    ],
)  # fmt: skip
def test_a_shop_that_names_its_instance_is_no_table_of_results(read, table, options):
    assert read(table, **options).times.tolist() == TIMES


@pytest.mark.parametrize("stages", ["Vat,Rinse,Dry", "Wash,Vat,Dry", "Barrel,Objective,Eyepiece", "Intake,Tax,Review"])  # fmt: skip
def test_a_stage_may_be_spelt_like_a_price_or_a_result(read, stages):
    shop = read(f"Order,{stages} / A,60,30,11 / B,50,40,17 / C,65,55,13")
    assert shop.stage_names == tuple(stages.split(","))


def test_a_plural_in_brackets_is_no_unit_of_seconds(read):
    shop = read("Job,Machine(s),Time / A,1,60 / A,2,30 / B,1,60 / B,2,40 / C,1,60 / C,2,50")
    assert (shop.times.tolist(), shop.time_unit) == (TIMES, "minute")


def test_a_note_under_the_word_calendar_is_no_list_of_hours(tmp_path):
    path = tmp_path / "plant.csv"
    path.write_text("Calendar\n2026: times in hours\n\nJob,Cut,Paint\nA,6,3\nB,6,4\nC,6,5\n")
    assert read_file(path).time_unit == "hour"


def test_an_unknown_heading_beside_known_stages_is_pointed_out(read):
    rows = "A,60,30,8 / B,60,40,9 / C,60,50,7"
    shop = read(f"Order,Cut,Paint,Hinnat / {rows}")
    assert shop.n_stages == 3 and re.search(
        r"'Hinnat' taken for stage.*ignore=\[D\]", shop.notes[0]
    )
    assert is_plain(read(f"Order,Cut,Paint,Hinnat / {rows}", ignore=["D"]))
    assert "ignore=[C]" in read(f"Order,Cut,Hinnat,Paint / {rows}").notes[0]
    assert "ignore=HEADING" in read(f"Order,Foo,Bar,Hinnat / {rows}").notes[0]
    for headings in ("Cut,Paint,Weld", "S1,S2,S3", "Cut,Paint,Hinnat (min)"):
        assert "ignore" not in read(f"Order,{headings} / {rows}").notes[0]


def test_of_two_setups_for_a_stage_the_unused_one_is_named(read):
    shop = read("Job,Cut,Weld,Setup Cut,Changeover Cut / A,3,4,1,2 / B,5,2,1,2")
    assert times(shop) == [[4, 4], [6, 2]] and "'Changeover Cut'" in left_out(shop)
    shop = read("Job,Cut,Weld,Setup Cut / A,3,4,1 / B,5,2,1 / Setup,10,10,")
    assert times(shop) == [[4, 14], [6, 12]] and "all jobs at 'Cut'" in left_out(shop)


def test_with_the_stages_across_a_reason_names_its_own_row(read):
    shop = read(sheets={"Machines": "Stage,Cut,Paint / Operators,2,3 / Rate (pcs/h),4,5"})
    assert "row 'Rate (pcs/h)' of sheet 'Machines': its unit is unknown" in left_out(shop)


def test_two_stages_that_differ_only_in_a_count_are_refused(read):
    with pytest.raises(InputError, match="two stages are called 'Cut'"):
        read("Order,Cut (min),Cut x2 / A,60,30 / B,60,40")


@pytest.mark.parametrize(
    "table",
    [
        "Order,Mould (h),Pour (h),Machine shop (h) / A,1,2,3 / B,2,2,1 / C,3,1,1 / A,1,1,2",
        "Order,Customer,Mould (h),Melt (h) / A,Acme,1,2 / B,Bolt,2,2 / A,Bolt,3,1 / B,Acme,1,1",
    ],
)
def test_a_repeated_order_does_not_turn_times_into_names_of_stages(read, table):
    with pytest.raises(InputError, match="duplicate name 'A'"):
        read(table)


def test_a_downtime_without_a_date_does_not_spoil_one_that_has_it(read):
    rows = "Machine,From,To / Cut,2026-03-02 08:00,2026-03-02 10:00 / Paint,09:00,12:00"
    shop = read(sheets={"Downtime": rows}, **MONDAY)
    assert shop.downtime[0].tolist() == [[480, 600]] and "'09:00' is no date" in left_out(shop)
