from pathlib import Path

import pytest

from hfsbench.config.study import make_study
from hfsbench.tuning.taguchi import design_study

pytestmark = pytest.mark.slow


def factors(*words):
    return [str(factor) for factor in make_study(words).algorithms[0].factors]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([], ["population from 10 to 100", "limit from 10 to 2000 (log)"]),
        (["algo.population=20"], ["limit from 10 to 2000 (log)"]),
        (["tuner.factors.limit=null"], ["population from 10 to 100"]),
        (["tuner.factors=[limit]"], ["limit from 10 to 2000 (log)"]),
        (["tuner.factors.limit.high=50"], ["limit from 10 to 50 (log)"]),
        (["+tuner.factors.population=10,20,30"], ["population in {10, 20, 30}"]),
        (["tuner.factors={limit:[5,null]}"], ["limit in {5, null}"]),
        (["tuner.factors.population=tag(log,interval(8,64))"], ["population from 8 to 64 (log)"]),
        (["tuner.factors.budget.iterations=[5,9,20]"], ["budget.iterations in {5, 9, 20}"]),
    ],
)
def test_the_command_replaces_factors_levels_and_ranges(words, expected):
    assert factors("algo=abc", *words) == expected


def test_a_file_replaces_them_too(tmp_path):
    path = tmp_path / "my study.yaml"
    path.write_text("name: optuna\nfactors:\n  w: {low: 0.4, high: 0.9}\n  c1: [1, 2, 3]\n")
    assert factors("algo=pso", f"tuner={path}") == ["w from 0.4 to 0.9", "c1 in {1, 2, 3}"]


def test_valid_ranges_and_types_stand_in_where_nothing_is_marked(made_up):
    expected = ["share from 0 to 1", "greedy in {false, true}", "move in {swap, shift}"]
    assert factors(made_up("Unmarked")) == expected


def test_levels_are_spread_on_each_factors_own_scale(made_up):
    levels = design_study(make_study([made_up("Bowl"), "tuner=taguchi"]))[0][0].levels
    assert levels == {"x": [0, 0.5, 1], "n": [1, 5, 9], "rate": [1e-4, 0.01, 1], "mode": [*"abc"]}


def test_algorithms_with_few_and_many_factors_get_equally_many_different_rows():
    designs, warnings = design_study(make_study(["algo=abc,pso,ga", "tuner=taguchi"]))
    assert [design.array.distinct for design in designs] == [18, 18, 18]
    assert "ga has more choices than the array holds" in warnings[-1]


def test_the_papers_arrays_ship_as_configs():
    l9 = make_study(["tuner=tpso_l9"])
    assert (l9.algorithms[0].label, len(l9.seeds)) == ("pso", 5)
    assert (l9.config["algo"]["population"], l9.config["budget"]["evaluations"]) == (30, 9000)
    l27 = make_study(["tuner=hasani_l27"])
    [design], _ = design_study(l27)
    assert (l27.algorithms[0].label, design.array.distinct) == ("ga_hasani", 27)
    assert list(design.levels.values()) == [
        [50, 150, 300],
        [20, 30, 50],
        [0.7, 0.8, 0.9],
        [0.05, 0.1, 0.15],
    ]
    assert make_study(["tuner=hasani_l27", "instance=j10c5a2"]).instances[0].name == "j10c5a2"


def test_fresh_seeds_avoid_those_that_the_user_names():
    study = make_study(["seed=0,2000000,2000002", "tuner.fresh_seeds=2"])
    assert (study.seeds, study.fresh_seeds) == ([0, 2000000, 2000002], [2000001, 2000003])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["algo=random"], "has nothing to tune: no parameter declares a range"),
        (["Bare"], "has nothing to tune: it has no parameters"),
        (["algo=tlbo", "algo.population=9"], "the command fixes population"),
        (["tuner.factors.limmit=[1,2]"], "Unknown factor 'limmit' for abc. Did you mean 'limit'?"),
        (["Wide", "tuner=taguchi"], "No array holds 14 factors of 3 levels"),
        (["tuner=taguci"], "Did you mean 'taguchi'?"),
        (["tuner.trails=5"], "Did you mean 'trials'?"),
        (["tuner=taguchi", "tuner.trials=5"], "It belongs to tuner=optuna"),
        (["tuner.trials=0"], "tuner.trials must be at least 1"),
        (["algo.population=10,20"], "write 'tuner.factors.population=[10,20]'"),
        (["tuner.factors.population=10"], "two or more different levels"),
        (["tuner.factors.population=[a,b]"], "No level of the factor population is valid"),
        (["tuner.factors.limit=interval(9,3)"], "from low to high"),
        (["tuner.factors.limit=[3,9]", "algo.limit=5"], "both a factor and given one value"),
        (["tuner.held_out=j10c5b1,j10c5a2"], "j10c5a2 cannot be held out"),
        (["tuner=tpso_l9", "tuner.responses=[1,2]"], "each of its 9 rows"),
        (["resume=true"], "hydra.run.dir"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(cli, made_up, words, message):
    done = cli("tune", *(word if "=" in word else made_up(word) for word in words))
    assert done.status == 2
    assert message in done.err
    assert len(done.err.splitlines()) == 1
    assert not list(Path().iterdir())


def test_the_config_is_shown_with_the_commands_factors(cli):
    done = cli("tune", "tuner.factors.limit=[5,9,20]", "--cfg", "job", "-p", "tuner.factors")
    assert done.out == "limit:\n- 5\n- 9\n- 20\n"
