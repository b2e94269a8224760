"""Reading ``--now`` as working time."""

import pytest

from hfsbench import InputError, make_instance
from hfsbench.planning.inputs import read_now


def test_a_comma_that_may_group_thousands_is_refused():
    shop = make_instance([[1.5]], [1])
    assert read_now("1,5", shop) == read_now("1.500", shop) == 1.5 * shop.ticks_per_unit
    with pytest.raises(InputError, match=r"Write 1\.500 or 1500"):
        read_now("1,500", shop)


def test_a_date_is_rounded_as_the_shops_own_are():
    calendar = {"start": "2026-03-06", "hours": "08:00-16:00"}
    shop = make_instance([[0.333333]], [1], time_unit="hour", calendar=calendar)
    assert read_now("2026-03-06T08:20", shop) == shop.times[0, 0] == 333_333
