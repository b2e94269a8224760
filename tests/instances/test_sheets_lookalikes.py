"""Tables whose units, groups of columns or merged cells invite a wrong reading."""

import pytest
from instances.sheet_files import due, grid, times, xlsx

from hfsbench.errors import InputError
from hfsbench.instances.files import read_file

BODY = "A,10,25 / B,20,15"
PLAIN = [[10, 25], [20, 15]]


@pytest.fixture
def read(tmp_path):
    def read(sheets, merged=(), **options):
        sheets = {"Plan": sheets} if isinstance(sheets, str) else sheets
        path = tmp_path / "plan.xlsx"
        path.write_bytes(xlsx({name: grid(text) for name, text in sheets.items()}, merged))
        return read_file(path, **options)

    return read


@pytest.mark.parametrize(
    ("top", "unit"),
    [
        ("Job,Hours cutting,Hours welding", "hour"),
        ("Job,Hours: 3D printing,Hours: 5-axis mill", "hour"),
        ("Job,Hours at stage: 1,Hours at stage: 2", "hour"),
        ("Job,Cut,Cure / ,day,day", "day"),
        ("Job,First,Second", "minute"),
        ("Job,Cut/h,Hot press/h", "hour"),
        ("Job,CutSeconds,WeldSeconds", "second"),
        ("Job,cut.hours,weld-hrs", "hour"),
        ("Job,Cut (machine hours),Weld (est. h)", "hour"),
        ("Machine hours per order /  / Job,Cut,Weld", "hour"),
        (",Hours, / Job,Cut,Weld", "hour"),
        ("Job,Second coat,Cure (24 hrs)", "minute"),
        (",Working hours: 8, / Job,Cut,Qty check", "minute"),
        ("Delivery in days /  / Job,Cut,Weld", "minute"),
        ("Lead times in days /  / Job,Cut,Weld", "minute"),
    ],
)
def test_the_unit_is_found_wherever_it_is_said_of_the_times(read, top, unit):
    shop = read(f"{top} / {BODY}", merged=["B1:C1"] if top[0] == "," else [])
    assert (shop.time_unit, times(shop)) == (unit, PLAIN)


def test_a_cover_sheet_may_give_the_unit_among_other_lines(read):
    info = "Plant,Leeds / Version,3 / All times in hours"
    assert read({"Info": info, "Data": f"Job,Cut,Weld / {BODY}"}).time_unit == "hour"


@pytest.mark.parametrize(
    "top",
    [
        "Job,Cut (weeks),Weld (weeks)",
        "Job,Cut (shifts),Weld (shifts)",
        "Job,cut_ms,weld_ms",
        "Job,Cut (hh.mm),Weld (hh.mm)",
        "Processing times in weeks /  / Job,Cut,Weld",
    ],
)
def test_a_unit_that_we_lack_is_not_taken_for_minutes(read, top):
    with pytest.raises(InputError, match=r"is in '.+'\. Give the times in seconds"):
        read(f"{top} / {BODY}")
    assert times(read(f"{top} / {BODY}", time_unit="day")) == PLAIN


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Job,Step,Setup,Unit,Run,Unit / A,Cut,5,min,1,h / A,Weld,0.5,h,3,min", [[65, 33]]),
        ("Job,Step,Setup,Run,Unit / A,Cut,0.5,1,h / A,Weld,10,30,min", [[90, 40]]),
        ("Job,Cut,Unit,Weld,Unit / A,1,h,20,min / B,30,min,2,h", [[60, 20], [30, 120]]),
        ("Job,Qty,Unit,Cut,Weld / A,1,pcs,10,25 / B,1,h,20,15", PLAIN),
        ("Job,Cut,Weld,Lead time,Lead time unit / A,10,25,3,days / B,20,15,2,days", PLAIN),
        ("Job,Cut (min),Weld (min),Shelf life,Unit / A,10,25,3,days / B,20,15,2,days", PLAIN),
    ],
)
def test_a_column_of_units_serves_the_numbers_that_it_is_for(read, table, expected):
    shop = read(table)
    assert (shop.time_unit, times(shop)) == ("minute", expected)


def test_one_unknown_unit_does_not_turn_all_into_minutes(read):
    with pytest.raises(InputError, match=r"row 3, column D \('Unit'\): 'hrx' is no unit"):
        read("Job,Step,Time,Unit / A,Cut,1,h / A,Weld,2,hrx")


@pytest.mark.parametrize("merged", [(), ("B1:C1", "D1:E1")])
@pytest.mark.parametrize(
    ("second", "expected"),
    [("Energy (kWh)", PLAIN), ("Actual", PLAIN), ("Setup time", [[13, 29], [25, 21]])],
)
def test_an_upper_heading_holds_for_all_its_columns(read, merged, second, expected):
    shop = read(f",Time,,{second}, / Job,M1,M2,M1,M2 / A,10,25,3,4 / B,20,15,5,6", merged)
    assert (shop.stage_names, times(shop)) == (("M1", "M2"), expected)


def test_processes_under_a_department_are_asked_about(read):
    table = ",Fabrication,,Dispatch hall, / Job,Cut,Weld,Paint,Pack / A,10,25,3,4 / B,20,15,5,6"
    with pytest.raises(InputError, match=r"machines=\[2,2\].*machines=\[1,1,1,1\]"):
        read(table)
    assert read(table, machines=[2, 2]).machine_counts == (2, 2)
    assert read(table, machines=[1, 1, 1, 1]).stage_names == ("Cut", "Weld", "Paint", "Pack")


def test_a_merged_quantity_or_due_date_holds_for_each_row(read):
    table = "Job,Qty,Cut,Weld,Due / A,10,1,2,50 / B,,3,4, / C,2,5,6,"
    shop = read(table, merged=["B2:B3", "E2:E3"])
    assert (times(shop), due(shop)) == ([[10, 20], [30, 40], [10, 12]], [50, 50, None])


@pytest.mark.parametrize(
    ("rows", "cells"), [("A,10,2 / B,,4", "B2:B3"), ("A,10, / B,3,4", "B2:C2")]
)
def test_a_merged_time_is_no_skipped_operation(read, rows, cells):
    with pytest.raises(InputError, match=r"row 2, column B \('Cut'\): '10' is merged"):
        read(f"Job,Cut,Weld / {rows}", merged=[cells])


@pytest.mark.parametrize("heading", ["m2", "Input quantity", "Work center no."])
def test_areas_quantities_and_codes_are_no_stages(read, heading):
    shop = read(f"Job,{heading},Cut,Weld / A,12,10,25 / B,7,20,15")
    assert times(shop) == PLAIN
    assert heading in shop.notes[1]


def test_a_run_quantity_is_no_time_and_a_total_is_not_multiplied(read):
    assert times(read("Job,Step,Run qty,Hours / A,Cut,5,1 / A,Weld,5,2")) == [[5, 10]]
    assert times(read("Job,Qty,Cut total (min),Weld total (min) / A,4,10,25 / B,2,20,15")) == PLAIN


def test_an_op_that_never_repeats_is_an_order(read):
    assert times(read("OP,Produto,Corte,Costura / 9015,Camisa,10,25 / 9025,Camisa,20,15")) == PLAIN


@pytest.mark.parametrize("row", ["Std dev,4.8,5.7", "Count,2,2", "Median,15,20", ",0,0", "-,,"])
def test_statistics_and_rows_of_zeros_are_no_jobs(read, row):
    shop = read(f"Job,Cut,Weld / {BODY} / {row}")
    assert times(shop) == PLAIN
    assert "row 4" in shop.notes[1]


def test_a_total_in_hours_is_no_job(read):
    assert read(f"Job,Cut,Weld / {BODY} / C,15,50 / Load,0.75,1.5").job_names == ("A", "B", "C")


def test_rows_below_the_totals_are_pointed_out(read):
    note = read(f"Job,Cut,Weld / {BODY} / Total,30,40 / Free,450,440").notes[0]
    assert "row 5 ('Free') after the totals" in note
    assert "instance.ignore_rows=[5]" in note


def test_the_note_gives_the_unit_of_due_dates_that_are_numbers(read):
    note = read("Job,Cut (h),Weld (h),Due / A,1,2,3.03").notes[0]
    assert "column 'Due', as hours from time 0" in note


@pytest.mark.parametrize(
    ("text", "message", "options", "machines"),
    [
        ("Job;M1;M2\nA;(3,4,6);(5,7,8)\nB;(2,3,5);(4,6,9)", "fuzzy", {"machines": 3}, (3, 3)),
        ("Job,p1,s1,p2,s2\nA,9,2,25,3\nB,20,1,15,4", r"\[B,D\]", {"stages": ["B", "D"]}, (1, 1)),
        ("Job,Machine,Stage 1,Stage 2\n1,1,9,5\n1,2,8,6\n2,1,7,4\n2,2,3,9", "each stage", {}, ()),
        ("Job,Cut,Weld\nA,10¹,5\nB,20,6\n", "'10¹' is not a number", {}, ()),
    ],
)
def test_tables_from_papers_are_not_misread(tmp_path, text, message, options, machines):
    (path := tmp_path / "appendix.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read_file(path)
    if options:
        assert read_file(path, **options).machine_counts == machines


@pytest.mark.parametrize(
    ("text", "stages", "unit"),
    [
        ("# seed 42\n10 25 6\n20 15 8", "S1 S2 S3", "minute"),
        ("# Cut Weld Paint\n10 25 6\n20 15 8", "Cut Weld Paint", "minute"),
        ("# Cut Weld Paint\n1 10 25 6\n2 20 15 8", "Cut Weld Paint", "minute"),
        ("Processing times (hours)\n10 25 6\n20 15 8", "S1 S2 S3", "hour"),
        ("Job 1: 10 25 6\nJob 2: 20 15 8", "S1 S2 S3", "minute"),
    ],
)
def test_the_first_line_of_spaced_text_is_not_always_headings(tmp_path, text, stages, unit):
    (path := tmp_path / "times.txt").write_text(text)
    shop = read_file(path)
    assert times(shop) == [[10, 25, 6], [20, 15, 8]]
    assert (" ".join(shop.stage_names), shop.time_unit) == (stages, unit)


@pytest.mark.parametrize(
    "table",
    [
        f"Job,Day shift,Night shift / {BODY}",
        f"Job,m2,m3 / {BODY}",
        "Job,Cut,Weld / Count,10,25 / Duke,20,15",
        "Job,Cut,Weld,Hours left / A,10,25,3 / B,20,15,7",
        "Job,Step,Time (min),Unit / A,Cut,10,min / A,Weld,25,min / B,Cut,20,min / B,Weld,0.25,h",
    ],
)
def test_lookalikes_of_those_faults_are_read(read, table):
    assert times(read(table)) == PLAIN


@pytest.mark.parametrize(
    ("upper", "rows"),
    [
        ("Output (pcs/h)", "A,10,60,24 / B,20,60,80"),
        ("Time (min/batch)", "A,5,10,25 / B,5,20,15"),
        ("Setup and run time", "A,1,10,25 / B,1,20,15"),
        ("Capacity (min)", "A,1,10,25 / B,1,20,15"),
    ],
)
def test_an_upper_heading_says_how_all_its_times_count(read, upper, rows):
    shop = read(f"Job,Qty,{upper}, / ,,Cut,Weld / {rows}", ["C1:D1"], time_unit="minute")
    assert times(shop) == PLAIN


def test_a_machine_without_a_time_does_not_end_its_job(read):
    table = "Job,Stage,Machine,Time / A,Cut,X,10 / ,,Y, / ,Weld,Z,25 / B,Cut,X,20 / ,,Y,22"
    assert read(table).job_names == ("A", "B")
    assert times(read(table))[1][:2] == [20, 22]
    with pytest.raises(InputError, match="'10' is merged"):
        read(table, merged=["D2:D3"])


PAIRS = "Job,Cut,,Weld, / ,{0},{0} / A,3,10,7,25 / B,4,20,6,15"


@pytest.mark.parametrize("first", ["Qty", "Weight", "Start", "Holes"])
def test_beside_a_stages_time_another_column_is_no_machine(read, first):
    shop = read(PAIRS.format(f"{first},Time"))
    assert times(shop) == PLAIN
    assert f"column 'Cut {first}'; column 'Weld {first}'" in shop.notes[1]


@pytest.mark.parametrize("pair", ["From,To", "Start,End"])
def test_two_moments_under_a_stage_are_no_times(read, pair):
    with pytest.raises(InputError, match="are moments, not durations"):
        read(PAIRS.format(pair))


@pytest.mark.parametrize(
    "table",
    [PAIRS.format("Low,High"), "Job,Cut min,Cut max,Weld min,Weld max / A,3,10,7,25 / B,4,20,6,15"],
)
def test_estimates_of_each_time_are_asked_about(read, table):
    with pytest.raises(InputError, match=r"estimates.*stages=\[B,D\].*machines=\[2,2\]"):
        read(table)
    assert times(read(table, stages=["C", "E"])) == PLAIN
    assert read(table, machines=[2, 2]).machine_counts == (2, 2)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (PAIRS.format("Manual,Auto"), "only one of the times under 'Cut', 'Weld'"),
        ("Job,Cut,Mould no,Weld / A,10,3,25 / B,20,7,15", "'Mould no' taken for stage"),
        ("Job,Cut (min),Holes,Weld (min) / A,10,3,25 / B,20,7,15", "'Holes' taken for stage"),
        ("Job,Qty,Cut,Weld / A,1,10,25 / B,2,20,15", "(if not: instance.quantity=none)"),
        ("Job,Kind,Set (h),Run (h) / A,Saw,1,2 / A,Mill,1,3 / B,Wash,2,5", "layout=long"),
    ],
)
def test_a_doubtful_stage_or_machine_is_pointed_out(read, table, said):
    assert said in read(table).notes[0]


def test_the_changeovers_do_not_stand_in_for_an_empty_sheet_of_orders(read):
    sheets = {
        "Orders": "Order,Colour,Cut,Weld",
        "Changeovers Weld": "From,red,blue,grey / red,0,20,5 / blue,35,0,5 / grey,9,9,0",
        "Machines": "Stage,Machine,Max wait (min) / Cut,Saw,30 / Weld,Robot,",
    }
    with pytest.raises(InputError, match="looks like setups"):
        read(sheets)


@pytest.mark.parametrize(
    "top",
    [
        "Job,Cut,,Weld, / ,Day,Night,Day,Night",
        "Job,Cut,,Weld, / ,Day,Night,Day,Night / ,min,min,min,min",
        "Job,Cut,,Weld, / ,First,Second,First,Second",
        "Job,Cut,,Weld, / ,C,D,H,V",
        "Job,Cut (day),Cut (night),Weld (day),Weld (night)",
    ],
)
def test_a_machine_that_is_called_like_a_unit_is_none(read, top):
    shop = read(f"{top} / J1,3,10,7,25 / J2,4,20,6,15")
    assert (shop.time_unit, shop.machine_counts) == ("minute", (2, 2))
    assert times(shop) == [[3, 10, 7, 25], [4, 20, 6, 15]]


@pytest.mark.parametrize("pair", ["Leute,Std", "h,min"])
def test_a_unit_is_no_machine(read, pair):
    with pytest.raises(InputError, match="is a unit, but 'Cut' has other columns"):
        read(PAIRS.format(pair))
    assert times(read(PAIRS.format(pair), ignore=["B", "D"])) == PLAIN


@pytest.mark.parametrize("heading", ["Day", "Tonnes", "Backtemperatur"])
def test_a_day_or_a_measure_is_no_stage(read, heading):
    shop = read(f"Job,{heading},Cut,Weld / A,3,10,25 / B,3,20,15")
    assert times(shop) == PLAIN and heading in shop.notes[1]


@pytest.mark.parametrize(
    "top", ["Job,Fill (cases/h),Cap", "Job,Fill bottles per hour,Cap", "Job,Fill,Cap / ,jars/min,s"]
)
def test_a_throughput_of_anything_is_no_time(read, top):
    with pytest.raises(InputError, match="holds a throughput"):
        read(f"{top} / {BODY}")


def test_a_work_order_that_names_the_operation_is_not_the_job(read):
    rows = "A,Saw,Cut,10 / A,Tack,Weld,25 / B,Slit,Cut,20 / B,Tack,Weld,15"
    shop = read(f"Manufacturing Order,Work Order,Work Center,Duration / {rows}")
    assert shop.job_names == ("A", "B") and times(shop) == PLAIN


def test_minutes_per_piece_are_the_times_of_a_long_table(read):
    rows = "A,20,Weld,25 / A,10,Cut,10 / B,20,Weld,15 / B,10,Cut,20"
    assert times(read(f"Item,Op,Work centre,Min per piece / {rows}")) == PLAIN


def test_a_misspelt_unit_of_time_after_a_quantity_is_refused(read):
    with pytest.raises(InputError, match="'hors' is no unit of time"):
        read("Job,Stage,Qty,Unit,Time / A,Cut,2,h,1 / A,Weld,2,hors,2 / B,Cut,1,min,30")


def test_two_moments_are_no_times_with_a_column_between_them(read):
    with pytest.raises(InputError, match="are moments"):
        read("Job,Cut start,Cut crew,Cut end / A,1,2,7 / B,3,4,9")


def test_changeovers_with_the_next_job_in_rows_are_not_read_the_wrong_way(read):
    shop = read({"Plan": f"Job,Cut,Weld / {BODY}", "Cleaning": "To \\ From,A,B / A,0,9 / B,4,0"})
    assert (shop.setup_table_of == -1).all() and "Transpose it" in shop.notes[1]
