"""The indicators of fronts, against cases worked by hand, and the file of reference fronts."""

import json
from math import sqrt

import numpy as np
import pytest
from pytest import approx

from hfsbench.analysis.fronts import attainment
from hfsbench.errors import InputError
from hfsbench.records.indicators import INDICATORS, MOST_POINTS, ReferenceFront
from hfsbench.records.reference_fronts import read_fronts


def measured(front, *others):
    front = np.array(front, float)
    reference = ReferenceFront.pooled([front, *(np.array(each, float) for each in others)])
    return {name: reference.measure(front, each) for name, each in INDICATORS.items()}


def test_each_indicator_matches_a_case_worked_by_hand():
    """Normalised, the reference is (0, 1), (0.2, 0.4) and (1, 0).

    The front is (0, 1), (0.5, 0.8) and (1, 0.1). Its nearest points to the three lie 0,
    (0.3, 0.4) and (0, 0.1) away. The Manhattan distances to its own nearest points are
    0.7, 0.7 and 1.2.
    """
    front, rival = [(10, 300), (15, 260), (20, 120)], [(12, 180), (20, 100)]
    assert measured(front, rival) == approx(
        {
            "hypervolume": (0.5 * 0.1 + 0.5 * 0.3 + 0.1 * 1.0) / 1.21,
            "igd": (0 + 0.5 + 0.1) / 3,
            "igd_plus": (0 + 0.5 + 0.1) / 3,
            "epsilon": 0.4,
            "coverage": 1 / 3,
            "spacing": sqrt((2 * (1 / 6) ** 2 + (1 / 3) ** 2) / 2),
        }
    )


def test_igd_plus_counts_only_where_a_point_is_worse_and_one_point_has_no_spacing():
    """The point (0, 1) against itself and (1, 0)."""
    assert measured([(5, 9)], [(7, 3)]) == approx(
        {
            "hypervolume": 0.11 / 1.21,
            "igd": sqrt(2) / 2,
            "igd_plus": 0.5,
            "epsilon": 1,
            "coverage": 0.5,
            "spacing": None,
        }
    )


def test_the_hypervolume_of_three_objectives_is_the_union_of_boxes():
    """Three slabs of 1.1 × 0.1 × 0.1 share one cube of 0.1."""
    volume = measured([(0, 1, 1), (1, 0, 1), (1, 1, 0)])["hypervolume"]
    assert volume == approx((3 * 0.011 - 2 * 0.001) / 1.1**3)


@pytest.mark.parametrize("constant", [0, 7.3])
def test_an_objective_that_is_constant_but_for_rounding_changes_nothing(constant):
    best, middle, worst = [(10, constant * (1 + 1e-14))], [(15, constant)], [(20, constant)]
    perfect = {"hypervolume": 1, "igd": 0, "igd_plus": 0, "epsilon": 0, "coverage": 1}
    assert measured(best, middle, worst) == perfect | {"spacing": None}
    half = {"hypervolume": 0.6 / 1.1, "igd": 0.5, "igd_plus": 0.5, "epsilon": 0.5, "coverage": 0}
    assert measured(middle, best, worst) == approx(half | {"spacing": None})


def test_a_large_reference_front_is_thinned_and_keeps_its_ends():
    line = np.column_stack([np.arange(5000.0), 5000 - np.arange(5000.0)])
    points = ReferenceFront.pooled([line]).points
    assert (len(points), points[0, 0], points[-1, 0]) == (MOST_POINTS, 0, 4999)


def test_attainment_curves_are_what_a_share_of_the_runs_dominate():
    rng = np.random.default_rng(0)
    fronts = [rng.integers(12, size=(4, 2)).astype(float) for _ in range(6)]
    grid, curves = attainment(fronts, (0.25, 0.5, 0.75))
    for point in np.ndindex(12, 12):
        runs = sum((front <= point).all(axis=1).any() for front in fronts)
        drawn = (curves[:, grid <= point[0]] <= point[1]).any(axis=1)
        assert drawn.tolist() == [runs >= 2, runs >= 3, runs >= 5]


GOOD = {"instance": "x", "objectives": ["a", "b"], "points": [[1, 2]]}


@pytest.mark.parametrize(
    ("fronts", "message"),
    [
        ([], "no list 'fronts'"),
        ([{"instance": "x"}], "front 1: it needs"),
        ([GOOD | {"points": [[1, 2], [3]]}], "2 finite numbers"),
        ([GOOD | {"points": [[1, float("nan")]]}], "2 finite numbers"),
        ([GOOD | {"points": [["1", "2"]]}], "2 finite numbers"),
        ([GOOD | {"higest": [3, 3]}], "Did you mean 'highest'"),
        ([GOOD | {"highest": [0, 3]}], "'lowest' lies above"),
        ([GOOD, GOOD], "front 2: an earlier one"),
    ],
)
def test_a_bad_file_of_reference_fronts_is_refused(fronts, message, tmp_path):
    (tmp_path / "fronts.json").write_text(json.dumps({"fronts": fronts}))
    with pytest.raises(InputError, match=message):
        read_fronts(tmp_path / "fronts.json")
