"""Patterns and folders stand for what they match, in natural order."""

from pathlib import Path

import pytest
from instances.public_data import needs

from hfsbench.errors import InputError
from hfsbench.instances.load import expand, load
from hfsbench.tables.name_keys import natural_key


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def files(*names):
        for name in names:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text("3 1\n2\n4 5 6\n")

    return files


@pytest.mark.parametrize("source", ["j10c5a2", "ta001", "carlier/j10c5a2", "missing.csv", "oops"])
def test_one_name_stands_for_itself(source):
    assert expand(source) == [source]


def test_numbers_sort_by_value_whatever_their_leading_zeros():
    names = ["M", "M0", "m1", "M02", "M2", "M3", "M010", "M10a", "M20", "M100", "N1"]
    assert sorted(set(names), key=natural_key) == names


def test_a_pattern_matches_built_in_names(make):
    assert expand("hasani_*") == [f"hasani_{number}" for number in range(1, 11)]
    assert expand("ta0[15]1") == ["ta011", "ta051"]


def test_a_folder_gives_its_instances_and_nothing_else(make):
    make(*(f"März [2]/{name}" for name in ("w10.txt", "W9", "w1.txt", "sub/w5.txt")))
    make(*(f"März [2]/{name}" for name in (".hidden", "~$w1.xlsx", "README", "a.pdf", "LICENSE.x")))
    assert expand("März [2]") == ["März [2]/w1.txt", "März [2]/W9", "März [2]/w10.txt"]
    assert expand("März [2]/w*") == ["März [2]/w1.txt", "März [2]/w10.txt"]
    assert expand("März [2]/**/w5*") == ["März [2]/sub/w5.txt"]


def test_a_file_with_brackets_is_no_pattern(make):
    make("orders [v2].txt", "orders 2.txt")
    assert expand("orders [v2].txt") == ["orders [v2].txt"]


def test_a_matched_file_is_not_taken_for_a_built_in(make):
    make("ta001")
    assert [load(source).n_jobs for source in expand("ta*")] == [3]


def test_a_folder_named_like_a_set_is_reached_by_its_path(make, monkeypatch):
    monkeypatch.setenv("HFSBENCH_DATA", "elsewhere")
    make("carlier/j10c5a2.txt")
    assert load("carlier/j10c5a2.txt").n_jobs == 3
    assert expand("./carlier") == ["./carlier/j10c5a2.txt"]
    with pytest.raises(InputError, match=r"For the folder here, write \./carlier"):
        expand("carlier")


def test_no_match_is_an_error(make):
    make("empty/README.md")
    with pytest.raises(InputError, match="holds no instance file"):
        expand("empty")
    with pytest.raises(InputError, match="matches no file"):
        expand("*.csv")
    with pytest.raises(InputError, match="such as fv_small/instancia_10_5_1"):
        expand("fv_small/x*")


def test_load_takes_one_instance(make):
    with pytest.raises(InputError, match=r"stands for 10 instances.*such as hasani_1"):
        load("hasani_*")


@needs("carlier", "fv_small")
def test_a_set_and_a_pattern_in_it():
    assert expand("fv_small/*_10_5_*") == [f"fv_small/instancia_10_5_{n}" for n in range(1, 11)]
    assert expand("carlier") == expand("carlier/") == expand("carlier/*.txt")
    assert len(expand("carlier")) == 96
    instance = load("carlier/j10c5a2")
    assert (instance.name, instance.machine_counts) == ("carlier/j10c5a2", (3, 3, 1, 3, 3))
    assert instance.times[:3, 0].tolist() == [7, 3, 13]
    assert "the built-in of the same name is another" in instance.notes[0]
