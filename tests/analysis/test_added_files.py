"""A paper's table, reference values and factors, as people type them."""

from pathlib import Path

import openpyxl
import pytest
from analysis.made_up import Report, run, runs_of

from hfsbench.analysis.added.applying import add_files
from hfsbench.analysis.run_set import Reported, make_run_set
from hfsbench.errors import InputError

A, B = "fv_small/instancia_20_5_1", "ta001"
RUNS = [
    run("ours", name, seed, fitness + seed, lower_bound=bound)
    for name, fitness, bound in ((A, 700, 650), (B, 1300, 1200))
    for seed in (0, 1)
]
MEANS = {"IG": {A: 690.5, B: 1290}, "GA": {A: 710, B: 1310}}


@pytest.fixture
def table(tmp_path):
    def write(text, name="paper.csv"):
        (tmp_path / name).write_text(text.replace(" // ", "\n"), "utf-8")
        return tmp_path / name

    return write


def added(*paths, runs=RUNS, **files):
    run_set = make_run_set(runs)
    add_files(run_set, paths, **files)
    found = {}
    for problem in (each for own in run_set.comparisons for each in own.problems):
        for entry, values in problem.reported.items():
            found.setdefault(entry.removesuffix(" (reported)"), {})[problem.name] = values
    return found, run_set


def means(*paths):
    return {e: {n: v.mean for n, v in own.items()} for e, own in added(*paths)[0].items()}


@pytest.mark.parametrize(
    "text",
    [
        "instance,IG,GA // instancia_20_5_1,690.5,710 // ta001,1290,1310",
        "Table 3. Results, 2019 // // Problem;n;m;LB;IG;GA // 20x5-1;20;5;650;690,5;710 // "
        "Ta01.txt;20;5;1200;1.290;1 310* // Average;;;;990;1010 // * optimal",
        "algorithm,instance,fitness // IG,20_5_1,690.5 // IG,ta001,1290 // "
        "GA,20_5_1,710 // GA,ta1,1310",
        "Cmax,CPU (s),Instance,Method // 690.5,3,20_5_1,IG // 710,4,,GA // "
        "1290,3,ta001,IG // 1310,4,,GA",
        "instance,algo,fitness // 20_5_1,IG,690.5 // ,GA,710 // ta001,IG,1290 // ,GA,1310 // "
        "Average,IG,990 // ,GA,1010",
        "IG,20_5_1,690.5 // IG,ta001,1290 // GA,20_5_1,710 // GA,ta001,1310",
        "Aufgabe;Löser;Wert // 20_5_1;IG;690,5 // 20_5_1;GA;710 // ta001;IG;1290 // ta001;GA;1310",
        "method,20_5_1,ta001 // IG,690.5,1290 // GA,710,1310",
        ',20_5_1,ta001 // IG,690.5 ± 2.1,"1,290" // GA,710 (3.5),1310¹',
        "instance,IG,,GA, // ,avg,time,avg,time // 20_5_1,690.5,1,710,2 // ta001,1290,1,1310,2",
        ",Makespan,,RPD, // instance,IG,GA,IG,GA // 20_5_1,690.5,710,1,2 // ta001,1290,1310,1,2",
        "instance,IG_avg,IG time,Mean (GA),GA SD // 20_5_1,690.5,1,710,2 // ta001,1290,1,1310,2",
        "instance,IG,GA,instance,IG,GA // 20_5_1,690.5,710,ta001,1290,1310",
        "instance,IG,GA // 20_5_1,690.5,710 // Large // instance,GA,IG // ta001,1310,1290",
        "| instance | IG | GA | // |---|---|---| // | 20_5_1 | **690.5** | 710 | // "
        "| ta001 | 1290 | 1310 |",
        "instance,IG,GA // ,(min),- // 20_5_1,690.5,710 // ta001,1290,1310",
        "alg,instance,value // IG,20_5_1,690.5 // ig,ta1,1290 // GA,20_5_1,710 // GA,ta1,1310 // "
        "Total,,4000.5 // PSO,,1300 // PSO,ta2,1300 // PSO,ta3,1300",
        "Instance IG GA // 20_5_1 690.5 710 // ta001 1290 1310",
        r"\begin{tabular}{lrr} // Instance & \multicolumn{2}{c}{$C_{\max}$} \\ // "
        r"& IG & GA \\ \hline // "
        r"20\_5\_1 & \textbf{690.5} & 710 \\ // "
        r"ta001 & 1290 & $1310 \pm 2$ \\ % note // \end{tabular}",
    ],
)  # fmt: skip
def test_one_table_reads_the_same_in_any_layout(table, text):
    assert means(table(text)) == MEANS


def test_an_instance_may_be_named_by_jobs_stages_and_number(table):
    text = "n,m,instance,IG // 20,5,2,800 // ,,1,690 // ,10,1,900"
    assert means(table(text)) == {"IG": {A: 690}}


@pytest.mark.parametrize("names", [",IG,,,GA,,", ",,IG,,,GA,", ",IG,IG,IG,GA,GA,GA"])
def test_best_mean_and_worst_stay_with_their_algorithm(table, names):
    text = f"{names} // instance,Min,Avg.,Max,Min,Avg.,Max // ta001,1281,1282,1283,1284,1285,1286"
    assert added(table(text))[0] == {
        "IG": {B: Reported(1281, 1282, 1283)}, "GA": {B: Reported(1284, 1285, 1286)},
    }  # fmt: skip


@pytest.mark.parametrize("again", ["ta001", ""])
def test_the_statistics_may_be_rows(table, again):
    text = f"instance,,IG // ta001,Best,1281 // {again},Mean,1282 // {again},Worst,1283"
    assert added(table(text))[0] == {"IG": {B: Reported(1281, 1282, 1283)}}


def test_a_solvers_upper_bound_is_its_result(table):
    text = "instance,Upper bound,MILP LB,MILP UB // ta001,1278,1250,1290"
    assert means(table(text)) == {"MILP": {B: 1290}}


def test_min_is_the_minimum_beside_a_mean(table):
    assert added(table("instance,IG (min),IG (avg) // ta001,1281,1282"))[0] == {
        "IG": {B: Reported(1281, 1282)}
    }


@pytest.mark.parametrize(
    "name", ["Best-fit", "MAX-MIN", "IG-T", "2-opt", "Opt-aiNet", "RDI-GA", "PSO (Liao 2012)", "H1"]
)
def test_an_algorithms_name_is_kept_whole(table, name):
    assert means(table(f"instance,{name} // ta001,1290")) == {name: {B: 1290}}


@pytest.mark.parametrize(
    "text",
    [
        "algorithm,instance,fitness // IG,ta001,1280 // IG,ta001,1290 // IG,ta001,1280",
        "instance,seed,IG // ta001,1,1280 // ta001,2,1290 // ta001,3,1280",
        "instance,IG run 1,IG run 2,IG run 3 // ta001,1280,1290,1280",
    ],
)
def test_single_runs_are_kept(table, text):
    assert added(table(text))[0] == {"IG": {B: Reported(1280, 3850 / 3, 1290, (1280, 1290, 1280))}}


def test_a_workbook_may_have_merged_headings_and_other_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in ([], ["", "", "IG"], ["", "Instance", "best", "mean"], ["", "ta001", 1281, 1285.5]):
        book.active.append(row)
    book.active.merge_cells("C2:D2")
    book.create_sheet("Notes").append(["Typed from the paper", 2019])
    book.save(tmp_path / "paper.xlsx")
    found, run_set = added(tmp_path / "paper.xlsx")
    assert found == {"IG": {B: Reported(1281, 1285.5)}}
    assert [row[2] for row in run_set.left_out] == ["Notes"]


def test_all_that_is_not_used_is_named(table):
    text = (
        "instance,UB,IG,GA,percent // ta001,1278,1290,timeout,1.2 // ta002,1,2,3,4 // "
        "carlier/ta001,1,2,3,4 // 20_5_1,660,640,-,0.3"
    )
    found, run_set = added(table(text))
    assert found == {"IG": {B: Reported(mean=1290), A: Reported(mean=640)}}
    assert {row[2] for row in run_set.left_out} == {
        "timeout", "ta002", "carlier/ta001", "percent", "UB",
    }  # fmt: skip
    notes = " ".join(run_set.notes)
    assert "matches 'ta002' and 'carlier/ta001'" in notes
    assert "'timeout' in row 2, column D" in notes
    assert f"below the proven lower bound, such as 640 for {A}" in notes


def test_a_name_in_two_sets_is_not_guessed(table):
    runs = [run("a", name, 0, 900) for name in ("fv_small/x1", "fv_large/x1", "y")]
    found, run_set = added(table("instance,IG // x1,901 // y,902 // fv_large/x1,903"), runs=runs)
    assert {name: own.mean for name, own in found["IG"].items()} == {"y": 902, "fv_large/x1": 903}
    assert run_set.left_out[0][2:] == ("x1", "it could be fv_large/x1 or fv_small/x1")


def test_numbers_as_names_are_not_confused_with_sizes_or_values(table):
    runs = [run("a", f"naderi_hfs/{number}", 0, 60) for number in (1, 2, 50, 51)]
    found, _ = added(table("jobs,instance,IG // 50,1,51 // 51,2,50"), runs=runs)
    assert found == {"IG": {"naderi_hfs/1": Reported(mean=51), "naderi_hfs/2": Reported(mean=50)}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "named like fv_small/instancia_20_5_1 or ta001"),
        ("size,IG // 20x5,1.2", "Its rows start with 'size' and '20x5'"),
        ("instance,IG // ta001,1290 // ta001,1291", "two values on ta001, in row 2, column B"),
        ("algorithm,instance,rho,fitness // IG,ta001,30,1290 // IG,ta001,60,1280", "two values"),
        ("algorithm,instance,x,y // IG,ta001,1290,1291", "Which of 'x' and 'y'"),
        ("instance,IG,GA // ta001,1,290,1,310", "Row 2 has 5 cells under 3 headings"),
        ("Instance IG GA // ta001 1310 // 20_5_1 690 700", "Row 2 has 2 cells under 3"),
        ("ta001,1290,1310", "need headings"),
        ("instance,IG // ta001,1.25 // 20_5_1,0.5", "like deviations or times"),
        ("instance,IG tardiness // ta001,1290", "it is tardiness; the runs have cost=makespan"),
        ("instance,UB // ta001,1290", "which --best-known takes"),
    ],
)
def test_what_could_be_misread_is_refused_by_its_cause(table, text, cause):
    with pytest.raises(InputError, match=f"paper.csv: .*{cause}"):
        added(table(text))


def test_a_missing_file_is_named():
    with pytest.raises(InputError, match=r"Cannot read nowhere\.csv"):
        added(Path("nowhere.csv"))


def test_among_several_cost_models_the_table_must_name_its_own(table):
    runs = [*RUNS, run("ours", B, 0, 50, cost="energy", objectives=[1300, 50])]
    with pytest.raises(InputError, match="cost=makespan and cost=energy"):
        added(table("instance,IG // ta001,1290"), runs=runs)
    for text in (
        "instance,IG Cmax,IG energy // ta001,1290,49",
        "algorithm,instance,cost,fitness // IG,ta001,energy,49 // IG,ta001,makespan,1290",
    ):
        comparisons = added(table(text), runs=runs)[1].comparisons
        assert [c.problems[-1].means["IG (reported)"] for c in comparisons] == [1290, 49]


def test_two_papers_with_one_algorithm_stay_apart_and_two_parts_of_one_join(table):
    first, rest = table("instance,IG // ta001,1290"), table("instance,IG // 20_5_1,690", "more.csv")
    other = table("instance,IG // ta001,1280", "other.csv")
    assert means(first, rest, other) == {"IG": {A: 690, B: 1290}, "IG [other]": {B: 1280}}


OURS = runs_of({"a": [[100, 102]] * 7, "b": [[110, 112]] * 7})


def test_a_reported_mean_is_in_the_tests_over_instances_and_in_no_other(table):
    rows = " // ".join(f"i{n},{90 + n}" for n in range(1, 9))
    report = Report(OURS, add=[table(f"instance,IG // {rows}")])
    name = "IG (reported)"
    assert report.answer.startswith(f"{name} is best on 7 instances")
    assert "unchecked" in report.answer and "unchecked" in report.tables["arpd"].note
    assert report.rows("arpd")[0][name] == pytest.approx(-6)  # our 100 stays the reference
    assert report.rows("wilcoxon")[0]["p"] == 2 / 2**7
    assert report.rows("anova")[0]["df"] == 1
    assert report.rows("left_out")[0]["text"] == "i8"
    assert report.document.title == "Comparison of algorithms"
    for other in ("mann_whitney", "targets", "metrics", "runs", "algorithms"):
        assert name not in str(report.tables[other].rows)


def test_a_part_of_the_instances_shrinks_no_ranking_and_a_best_run_is_in_no_test(table):
    text = "instance,IG,GA best // " + " // ".join(f"i{n},105,99" for n in range(1, 6))
    report = Report(OURS, add=[table(text)])
    assert [row["algorithm"] for row in report.rows("ranks")] == ["a", "b"]
    assert report.tables["ranks"].title.startswith("Mean ranks over 7")
    assert [row[:5] for row in report.tables["wilcoxon"].rows] == [
        ["a", "b", 7, 0, 0], ["a", "IG (reported)", 5, 0, 0], ["b", "IG (reported)", 0, 0, 5],
    ]  # fmt: skip
    assert [(r["instances"], r["IG (reported)"]) for r in report.rows("arpd")] == [
        (7, None),
        (5, 5),
    ]
    first = report.rows("rpd_by_instance")[0]
    assert first["GA (reported) best"] == -1 and "GA (reported) mean" not in first
    assert "GA (reported) has no mean fitness, and is in no test" in report.answer


@pytest.mark.parametrize(
    "text",
    [
        "ta001,1250",
        "instance,best_known // ta001,1250 // ta002,1359",
        "name,jobs,stages,lower,upper,IG // ta001,20,5,1200,1250,1240",
        "instance,IG,GA // ta001,1260,1250",
        "instance,Best // ta001,1250",
    ],
)
def test_the_users_references_replace_the_best_known(table, text):
    runs = [run("a", B, 0, 1300, best_known=1278), run("a", "x", 0, 55, best_known=50)]
    report = Report(runs, best_known=table(text))
    assert [list(row.values()) for row in report.rows("deviations")[:2]] == [
        [B, 1250, "given", 4], ["x", 50, "known", 10],
    ]  # fmt: skip
    assert "It has none for x" in report.caveats


def test_a_run_that_beats_a_reference_is_named(table):
    report = Report(RUNS, best_known=table("instance,BKS // ta001,1625 // 20_5_1,700"))
    assert "Runs beat them on ta001." in report.caveats
    assert report.rows("rpd_by_instance")[1]["ours best"] == -20


def test_factors_of_ones_own_group_the_instances(table):
    runs = runs_of({"a": [[100], [100], [100]], "b": [[110], [130], [150]]})
    path = table("instance;load;site // i1;0,5;North // i2;0,5;South // i3;0,9;South")
    report = Report(runs, factors=path)
    assert [list(row.values()) for row in report.rows("arpd_by_load")] == [
        [0.5, 2, 0, 20], [0.9, 1, 0, 50], ["average", 3, 0, 30],
    ]  # fmt: skip
    crossed = Report(runs, factors=path, by=["Site,load"]).rows("arpd_by_site_load")
    assert [row["b"] for row in crossed] == [10, 30, 50, 30]
    with pytest.raises(InputError, match="Did you mean 'load'"):
        Report(runs, factors=path, by=["lod"])


@pytest.mark.parametrize(
    "cell",
    [
        r"1290\textsuperscript{1}", r"1290\tnote{1}", r"1290\footnotemark[1]", r"1290$^*$",
        r"$\mathbf{1290}^{a,b}$", r"1290$^{\dagger}$", r"1290\phantom{0}", r"1\,290", r"1{,}290",
        r"\cellcolor{gray!20}1290", r"\textcolor[rgb]{1,0,0}{1290}", "\n  1290\n",
    ],
)  # fmt: skip
def test_a_latex_cell_is_the_number_that_it_prints(table, cell):
    text = rf"Instance & IG & GA \\ // 20x5-1 & 690.5 & 710 \\ // ta001 & {cell} & 1310 \\"
    assert means(table(text)) == MEANS


def test_an_unknown_latex_command_adds_no_digits(table):
    found, run_set = added(table(r"Instance & IG & GA \\ // ta001 & 1290\mark{1} & 1310 \\"))
    assert found == {"GA": {B: Reported(mean=1310)}}
    assert [row[2] for row in run_set.left_out] == ["IG"]


def test_latex_headings_stay_over_their_own_columns(table):
    text = (
        r"& & \multicolumn{2}{@{}c@{}}{B\&B~\cite{li2020}} & \multicolumn{2}{c}{IG} \\ // "
        r"Instance & NEH & Best & Avg & Best & Avg \\ // ta001 & 1330 & 1280 & 1285 & 1290 & 1295"
    )
    assert added(table(text))[0] == {
        "NEH": {B: Reported(mean=1330)},
        "B&B": {B: Reported(1280, 1285)},
        "IG": {B: Reported(1290, 1295)},
    }


def made_from(source, option, value):
    config = {"instance": {"source": source, option: value}}
    return run("ours", f"{source}_{option}{value}", 0, 700, config=config)


def test_a_table_may_name_an_instance_without_its_options(table):
    path, blocking = table("instance,IG // Ta1,690"), made_from(B, "buffer", 0)
    found, run_set = added(path, runs=[blocking])
    assert found == {"IG": {"ta001_buffer0": Reported(mean=690)}}
    assert "'Ta1' as ta001_buffer0" in " ".join(run_set.notes)
    found, run_set = added(path, runs=[blocking, run("ours", B, 0, 700)])
    assert found == {"IG": {B: Reported(mean=690)}}
    assert "Matched in" not in " ".join(run_set.notes)


def test_a_swept_option_may_have_a_column_and_is_never_guessed(table):
    runs = [made_from(B, "factories", count) for count in (2, 3)]
    assert added(table("instance,F,IG // ta001,3,580 // ta001,2,750"), runs=runs)[0]["IG"] == {
        "ta001_factories2": Reported(mean=750),
        "ta001_factories3": Reported(mean=580),
    }
    with pytest.raises(InputError, match="named like ta001_factories2"):
        added(table("instance,IG // ta001,750"), runs=runs)


def test_a_column_far_above_the_runs_is_doubted(table):
    found, run_set = added(table("instance,IG,GA,NFE // ta001,14033,1400,20000"))
    assert list(found) == ["IG", "GA"]
    (doubt,) = (note for note in run_set.notes if note.startswith("Doubtful"))
    assert "under 'IG'" in doubt


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("n x m,IG,GA // 20x5,0.45,1.2 // 20x10,0.8,2.1", "Averages by size cannot be used"),
        ("instance,IG // a,-0.05 // b,0.1", "far below the lower bounds"),
        ("instance,IG,GA // a,0.81,0.77 // b,0.79,0.7", "far below the lower bounds"),
        ("instance,IG HV,GA IGD+ // a,1.6,1.7", "'IG HV': it holds no fitness"),
        ("instance,IG,,GA, // ,HV,IGD,HV,IGD // a,2,2,2,2", "it holds no fitness"),
        ("algorithm,instance,hypervolume // IG,a,1.6", "'hypervolume': it holds no fitness"),
    ],
)
def test_deviations_and_indicators_are_no_fitness(table, text, cause):
    """A fitness near 1, as under cost=energy, is of their own size."""
    runs = [run("ours", name, 0, 1.6, lower_bound=1.5) for name in "ab"]
    with pytest.raises(InputError, match=cause):
        added(table(text), runs=runs)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("instance,IG // ta001,1.2", "under 'IG' in paper.csv differs"),
        ("Table 3. ARPD // instance,IG // ta001,20.5", "paper.csv says 'Table 3. ARPD'"),
    ],
)
def test_what_may_be_deviations_is_doubted_without_a_bound(table, text, doubt):
    _, run_set = added(table(text), runs=[run("ours", B, 0, 30)])
    (said,) = (note for note in run_set.notes if note.startswith("Doubtful"))
    assert doubt in said


def test_a_negative_fitness_like_that_of_the_runs_is_not_doubted(table):
    found, run_set = added(table("instance,IG // ta001,-29"), runs=[run("ours", B, 0, -30)])
    assert list(found) == ["IG"]
    assert not [note for note in run_set.notes if note.startswith("Doubtful")]
