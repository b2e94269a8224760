import math

import openpyxl
import pytest

from hfsbench.errors import InputError
from hfsbench.tuning import arrays
from hfsbench.tuning.effects import Design, analyse, signal_to_noise
from hfsbench.tuning.measured import analyse_table
from hfsbench.tuning.plots import draw_main_effects

LEVELS = {"w": [0.8, 1.4, 1.8], "c1": [1.2, 1.6, 2], "c2": [1.2, 1.6, 2]}
PAPER = [1136.78, 1320.016, 1213.799, 1151.133, 1157.508, 1087.167, 996.0775, 1057.524, 1149.695]
MEANS = {
    "w": [1223.532, 1131.936, 1067.765],
    "c1": [1094.664, 1178.349, 1150.220],
    "c2": [1093.824, 1206.948, 1122.462],
}
SN = {
    "w": [-61.736, -61.073, -60.554],
    "c1": [-60.767, -61.389, -61.207],
    "c2": [-60.775, -61.615, -60.973],
}
L9, L4 = arrays.fit("L9", [3, 3, 3]), arrays.fit("L4", [2, 2])
TWO = {"a": [0, 1], "b": [0, 1]}
ROWS = [[*row.values(), y] for row, y in zip(Design(L9, LEVELS).rows, PAPER, strict=True)]
TABLE = "w,c1,c2,fitness\n" + "".join(",".join(map(str, row)) + "\n" for row in ROWS)


def assert_is_the_papers(effects):
    for name in LEVELS:
        assert effects.means[name].by_level == pytest.approx(MEANS[name], abs=6e-4)
        assert effects.sn[name].by_level == pytest.approx(SN[name], abs=6e-4)
    assert effects.by_sn == effects.by_means == {"w": 1.8, "c1": 1.2, "c2": 1.2}
    assert effects.rows[effects.best_row] == {"w": 1.8, "c1": 1.2, "c2": 2}
    assert [effect.rank for effect in effects.sn.values()] == [1, 3, 2]


def test_the_papers_responses_give_its_level_means_and_both_choices(tune):
    assert_is_the_papers(tune("tuner=tpso_l9", f"tuner.responses={PAPER}").measured)


def test_shares_of_the_variance_are_those_worked_by_hand():
    """The mean is 5, and of the squares, 16 + 4 + 1 + 25, a has 4 × 3² and b has 4 × 1.5²."""
    effects = analyse(Design(L4, TWO), [[1], [3], [6], [10]])
    assert [each.share for each in effects.means.values()] == pytest.approx([36 / 46, 9 / 46])
    assert [each.delta for each in effects.means.values()] == [6, 3]


def test_signal_to_noise_punishes_spread_that_means_do_not_see():
    assert signal_to_noise([3, 4]) == pytest.approx(-10 * math.log10(12.5))
    effects = analyse(Design(L4, TWO), [[1, 17], [1, 17], [10, 10], [10, 10]])
    assert (effects.by_means["a"], effects.by_sn["a"]) == (0, 1)


@pytest.mark.parametrize("responses", [[0, 1, 2, 3], [-9, -5, -4, -1]])
def test_means_decide_where_squares_would_mislead(responses):
    effects = analyse(Design(L4, TWO), [[each] for each in responses])
    assert (effects.sn, effects.choice) == ({}, {"a": 0, "b": 0})
    assert "S/N is undefined" in effects.notes[0]


def test_equal_responses_have_no_effect():
    effects = analyse(Design(L4, TWO), [[0.3], [0.1 + 0.2], [0.3], [0.3]])
    assert [(each.share, each.rank) for each in effects.means.values()] == [(0, 1), (0, 1)]


def test_a_failed_row_counts_as_the_worst():
    effects = analyse(Design(L4, TWO), [[], [4], [2], [8]])
    assert (effects.means["a"].by_level, effects.best_row) == ([6, 5], 2)


def test_the_plot_shows_the_level_means():
    effects = analyse(Design(L9, LEVELS), [[each] for each in PAPER])
    for sn, expected in ((False, MEANS), (True, SN)):
        for axes in draw_main_effects(effects, "", "", sn).axes:
            assert axes.lines[1].get_ydata() == pytest.approx(expected[axes.get_title()], abs=6e-4)


def saved_as():
    header, *lines = TABLE.splitlines()
    yield TABLE.encode()
    yield TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig")
    yield TABLE.replace(",", "\t").encode("utf-16")
    yield "\n".join(["Table 3", header, *reversed(lines), "", "From the laboratory"]).encode()
    yield "\n".join([f"Run,{header}", *(f"{n},{x}" for n, x in enumerate(lines))]).encode()
    yield "\n".join([header, *lines, *lines]).encode()
    twice = (f"{line},{y}" for line, y in zip(lines, PAPER, strict=True))
    yield "\n".join(["w,c1,c2,y1,y2", *twice]).encode()


@pytest.mark.parametrize("content", list(saved_as()), ids=range(7))
def test_a_table_is_read_however_it_was_saved(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    assert_is_the_papers(analyse_table(tmp_path / "t.csv"))


def test_the_command_analyses_a_workbook_and_draws_it(cli, tmp_path):
    book = openpyxl.Workbook()
    for row in [[*LEVELS, "cost"], *ROWS]:
        book.active.append(row)
    book.save(tmp_path / "my runs.xlsx")
    done = cli("tune", "tuner=taguchi", "tuner.responses=my runs.xlsx", "hydra.run.dir=out")
    assert "Best row: w=1.8, c1=1.2, c2=2 (row 7" in done.out
    assert "Main effects: w=1.8, c1=1.2, c2=1.2 (no row)" in done.out
    assert "-61.736" in done.out
    assert (tmp_path / "out/main_effects_sn.png").read_bytes().startswith(b"\x89PNG")
    assert "w,0.8,1223.53" in (tmp_path / "out/effects.csv").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("1.4,1.6", "1.8,1.6"), "no orthogonal array"),
        (TABLE.rpartition("1.8,2,")[0], "no orthogonal array"),
        (TABLE.replace("1157.508", "n/a"), "Row 6, column D must be a number"),
        (TABLE.partition("\n")[2], "must name the factors"),
        (TABLE.replace("c2", "c1"), "same heading"),
        ("a,x,z\n1,5,6\n1,7,8\n2,9,1\n2,3,4\n", "'x' has 4 levels in 4 rows"),
        ('a,y\n1,"1,136"\n2,900\n', "with a decimal point"),
        ("", "needs a heading"),
    ],
)
def test_a_damaged_table_is_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        analyse_table(tmp_path / "t.csv")
