from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from hfsbench.errors import InputError
from hfsbench.tuning import arrays

COLUMNS = {
    "L4": [2] * 3,
    "L8": [2] * 7,
    "L9": [3] * 4,
    "L12": [2] * 11,
    "L16": [2] * 15,
    "L18": [2] + [3] * 7,
    "L25": [5] * 6,
    "L27": [3] * 13,
}


def text(rows):
    return ["".join(str(level + 1) for level in row) for row in rows]


@pytest.mark.parametrize("name", COLUMNS)
def test_every_form_of_every_array_is_balanced_and_orthogonal(name):
    assert arrays.standard(name).shape == (int(name[1:]), len(COLUMNS[name]))
    assert [len(set(column)) for column in arrays.standard(name).T] == COLUMNS[name]
    for array in [arrays.standard(name), *arrays.forms(name)]:
        for column in array.T:
            assert len(set(Counter(column).values())) == 1
        for first, second in combinations(array.T, 2):
            pairs = Counter(zip(first, second, strict=True))
            assert len(pairs) == len(set(first)) * len(set(second))
            assert len(set(pairs.values())) == 1


def test_rows_are_in_the_order_of_the_printed_tables():
    assert " ".join(text(arrays.standard("L9"))) == "1111 1222 1333 2123 2231 2312 3132 3213 3321"
    assert text(arrays.standard("L8"))[-2:] == ["2211221", "2212112"]
    assert text(arrays.standard("L27"))[-1] == "3321321213132"


@pytest.mark.parametrize(
    ("levels", "name"),
    [
        ([2] * 3, "L4"),
        ([2] * 4, "L8"),
        ([4, 2, 2, 2, 2], "L8"),
        ([3], "L9"),
        ([3] * 4, "L9"),
        ([2] * 8, "L12"),
        ([2] * 12, "L16"),
        ([4] * 5, "L16"),
        ([2, 4, 4, 2], "L16"),
        ([3] * 5, "L18"),
        ([3, 2, 3], "L18"),
        ([6, 3, 3], "L18"),
        ([5] * 6, "L25"),
        ([3] * 8, "L27"),
        ([3] * 13, "L27"),
    ],
)
def test_the_smallest_balanced_array_is_chosen(levels, name):
    assert arrays.choose([levels]) == name
    for size, column in zip(levels, arrays.fit(name, levels).rows.T, strict=True):
        assert Counter(column) == dict.fromkeys(range(size), int(name[1:]) // size)


def test_any_mixture_that_fits_recovers_additive_effects():
    """Dummy levels unbalance a column, and must still not mix two factors' effects."""
    rng, fitted = np.random.default_rng(0), 0
    for _ in range(60):
        levels = rng.integers(2, 6, rng.integers(1, 7)).tolist()
        rows = arrays.fit(arrays.choose([levels]), levels).rows
        effects = [rng.random(size) for size in levels]
        response = sum(effect[column] for effect, column in zip(effects, rows.T, strict=True))
        for effect, column in zip(effects, rows.T, strict=True):
            means = [response[column == level].mean() for level in range(len(effect))]
            assert np.diff(means) == pytest.approx(np.diff(effect))
        fitted += any(len(rows) % size for size in levels)
    assert fitted > 10


def test_four_factors_use_all_rows_of_the_l27():
    """In its first four columns they would make nine configurations, three times each."""
    assert arrays.fit("L27", [3] * 4).distinct == 27


@pytest.mark.parametrize(
    ("levels", "name", "message"),
    [
        ([3] * 14, None, "No array holds 14 factors of 3 levels"),
        ([10, 2], None, "1 factor of 10 levels"),
        ([3] * 5, "L9", "The L9 cannot hold 5 factors"),
        ([3], "L99", "Did you mean 'L9'"),
    ],
)
def test_what_does_not_fit_is_refused(levels, name, message):
    with pytest.raises(InputError, match=message):
        arrays.choose([levels], name)
