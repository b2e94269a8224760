"""Made-up data fills gaps only, repeats with its seed, and is declared."""

import numpy as np
import pytest

from hfsbench.errors import InputError
from hfsbench.instances.generators.additions import Additions
from hfsbench.instances.load import load
from hfsbench.shop.build import make_instance
from hfsbench.shop.fields import NEVER_DUE


def test_all_adds_everything_in_the_documented_ranges_and_says_so():
    plain, instance = load("ta021"), load("ta021", add="all", seed=4)
    assert instance.name == "ta021+all_seed4"
    assert instance.notes[-1].endswith("instance.seed=4: due dates, power, rates, maintenance.")
    assert np.array_equal(instance.times, plain.times)
    assert (instance.due >= plain.times.sum(axis=1)).all()
    assert instance.due.max() < 2000  # below ta021's lower bound, so some job must be late
    for values, least, greatest in [
        (instance.power_kw, 1.56, 1.84),
        (instance.rates, 2, 30),
        (instance.maintenance_cost, 120, 200),
        (instance.maintenance_interval / plain.times.mean(axis=0), 6.9, 13),
    ]:
        assert least <= values.min() < values.max() <= greatest


def test_each_kind_is_the_same_alone_as_with_the_others():
    alone, together = load("ta001", add="due"), load("ta001", add=["power", "due"])
    assert (alone.name, together.name) == ("ta001+due", "ta001+due+power")
    assert np.array_equal(alone.due, together.due)
    assert np.isnan(alone.power_kw).all()


def test_the_draws_depend_on_the_seed_and_not_on_the_name():
    copy = make_instance(load("ta001").times, [1] * 5, name="mine")
    added = Additions("all").apply(copy).fingerprint
    assert added == load("ta001", add="all").fingerprint
    assert added != load("ta001", add="all", seed=1).fingerprint


def test_data_that_the_instance_has_is_kept():
    instance = load("print_shop", add="all")
    assert (instance.name, instance.fingerprint) == ("print_shop", load("print_shop").fingerprint)
    assert instance.notes[-1].startswith("Not added, since the instance has its own")


def test_gaps_are_filled_in_the_instances_own_unit():
    shop = make_instance(
        [[0.5, 0, 0], [0.25, 0.1, 0]],
        [1, 1, 1],
        time_unit="hour",
        due=[3, np.nan],
        power_kw=[40, np.nan, np.nan],
    )
    added = Additions("all").apply(shop)
    assert added.due.tolist() == [300, NEVER_DUE]
    assert added.power_kw[0] == 40
    assert 1.56 <= added.power_kw[1] <= 1.84
    assert np.array_equal(np.isnan(added.rates), shop.times == 0)
    assert 2 * 60 <= added.rates[0, 0] <= 30 * 60
    assert 70 <= added.maintenance_interval[1] <= 130
    assert added.maintenance_interval[2] > 0


def test_a_misspelt_kind_gets_a_near_match():
    with pytest.raises(InputError, match=r"cannot add 'rate'\. Did you mean 'rates'"):
        load("ta001", add=["due", "rate"])
