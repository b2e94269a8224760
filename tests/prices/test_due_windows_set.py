"""The format and the set of Pan, Ruiz and Alfaro-Fernández (2017), and its best known values."""

import csv
from dataclasses import replace

import pytest
from instances.public_data import DATA, needs

from hfsbench import InputError, Weights, load
from hfsbench.instances.load import expand
from hfsbench.instances.sets.best_known import all_best_known, best_known

TEXT = (
    "HFSDDW\n2 4 2\n0 5 1 7\n1 3 0 4\nLBCmax: 12\nRELDUE\n-1 20 2 3\n-1 9 4 5\nDDW\n18 22\n8 10\n"
)
BOTH = Weights(earliness=1, tardiness=1)
FIRST = "due_windows/Instance_50_5_5_0.2_0.2_10_Rep0"


@pytest.mark.parametrize("separator", [" ", "\t", ";", ","])
def test_a_file_gives_times_windows_and_both_weights(tmp_path, separator):
    (path := tmp_path / "mine.txt").write_text(TEXT.replace(" ", separator))
    assert load(path).times.tolist() == [[5, 5, 7, 7], [4, 4, 3, 3]]
    for shop in (load(path), load(path, machines=3, time_unit="hour")):
        assert (shop.due_from.tolist(), shop.due.tolist()) == ([18, 8], [22, 10])
        assert (shop.earliness_weight.tolist(), shop.weight.tolist()) == ([2, 4], [3, 5])


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("2 4 2", "2 5 2", "cannot share 5 machines"),
        ("2 4 2", "1 4 2", "Line 4 should start with LBCmax"),
        ("1 3 0 4", "0 3 0 4", "Line 4 must name each stage"),
        ("-1 9", "6 9", "Line 8 should be"),
        ("8 10\n", "", "cut short"),
        ("8 10\n", "8 10\n1 2\n", "Line 12 is one too many"),
        ("8 10", "10 8", "due_from of 10, after its due of 8"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, problem):
    (path := tmp_path / "mine.txt").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=problem):
        load(path)


@pytest.mark.slow
@needs("due_windows", "bounds")
def test_files_of_every_size_have_their_published_values():
    rows = csv.DictReader((DATA / "bounds" / "due_windows.csv").read_text().splitlines())
    uppers = {row["name"].replace(",", "."): int(row["upper"]) for row in rows}
    for source in expand("due_windows")[::8]:
        assert best_known(load(source), BOTH).upper == uppers[source.partition("/")[2]]


@needs("due_windows")
def test_a_value_shows_for_that_very_problem_only():
    shop = load(FIRST)
    by_path = load(DATA / "due_windows" / "Instance_50_5_5_0,2_0,2_10_Rep0.txt")
    for same in (shop, by_path, load(FIRST, add=["idle", "tariff"])):
        assert best_known(same, BOTH).upper == 6370
    for weights in ({"earliness": 0}, {"tardiness": 0}, {"earliness": 2}, {"makespan": 1}):
        assert best_known(shop, replace(BOTH, **weights)) is None
    assert best_known(shop, BOTH, "permutation") is None
    others = [load(FIRST, add="speeds"), load(FIRST, max_wait=0)]
    others += [replace(shop, weight=shop.weight + 1), replace(shop, due_from=shop.due_from + 2)]
    assert not any(best_known(other, BOTH) for other in others)


def test_speeds_lose_a_best_known_value_and_so_does_another_cost():
    assert not all_best_known(load("ta001", add="speeds"))
    shop = load("ta001", add=["windows", "idle", "tariff"])
    assert best_known(shop).upper == 1278
    for measure in ("earliness", "energy", "energy_cost"):
        assert best_known(shop, Weights(makespan=1, **{measure: 1})) is None
    assert best_known(shop, BOTH) is None
