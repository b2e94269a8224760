"""What we add to numba: vectors, structs, cheap callees, and compiling in the background."""

import copy
import pickle
import re
import time
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path

import numba
import numpy as np
import pytest
from numba import literal_unroll

from hfsbench import compiled
from hfsbench.kernels import compile_in_background, inlined, kernel, vector
from hfsbench.kernels.compiling import is_compiling
from hfsbench.kernels.structs import Constant, Struct


@dataclass(frozen=True, eq=False)
class Operands(Struct):
    width: Constant
    rows: np.ndarray
    table: np.ndarray


@kernel
def operate(given, out):
    a, b = vector.load(given.width, given.rows, 0), vector.load(given.width, given.rows, 1)
    vector.store(out, 0, (a + b) * 3 - (a & b | 1 << (b & 3)) >> 1)
    vector.store(out, 1, vector.where(a < b, vector.maximum(a, 0), vector.minimum(a, b)))
    vector.store(out, 2, (a == b) + (a > b) * vector.lane_numbers(given.width))
    vector.store(out, 3, vector.gather(given.table, a & 3))
    vector.store(out, 4, vector.gather_rows(given.rows, a & 1))
    vector.scatter_rows(out[5:], b & 1, vector.spread(given.width, 7))
    return vector.any_lane(a > b), vector.any_lane(a > 9)


@pytest.mark.parametrize("width", [4, 32])
def test_vectors_of_any_width_compute_what_numpy_does(width):
    rows, out, lanes = vector.zeros(width, 2), vector.zeros(width, 7), np.arange(width)
    a, b = rows[:] = np.random.default_rng(1).integers(-4, 5, (2, width))
    table = np.array([-3, 5, 8, -100], np.int8)
    assert operate(Operands(Constant(width), rows, table), out) == ((a > b).any(), False)
    expected = [
        (a + b) * 3 - (a & b | 1 << (b & 3)) >> 1,
        np.where(a < b, np.maximum(a, 0), np.minimum(a, b)),
        np.select([a == b, a > b], [-1, -lanes]),
        table[a & 3],
        rows[a & 1, lanes],
        np.where(b & 1, 0, 7),
        np.where(b & 1, 7, 0),
    ]
    np.testing.assert_array_equal(out, expected)


@dataclass(frozen=True, eq=False)
class Pair(Struct):
    first: object
    second: object


@kernel
def read(pair):
    inner = pair.first
    return inner.first[1, 2, 3], inner.second, pair.second.first, pair.second.second


def test_a_struct_holds_arrays_numbers_and_structs_and_a_copy_has_its_own():
    pair = Pair(Pair(np.arange(24.0).reshape(2, 3, 4), -0.5), Pair(True, -7))
    twin = copy.deepcopy(pair)
    pair.first.first[1, 2, 3] = 99
    assert (read(pair), read(twin)) == ((99, -0.5, True, -7), (23, -0.5, True, -7))


@pytest.mark.parametrize("field", [np.zeros(4)[::2], (1, 2.0), np.float32(1.5), "text"])
def test_a_struct_refuses_what_it_would_misread(field):
    with pytest.raises(TypeError, match="Struct"):
        Pair(field, 0)


@inlined
def scaled(value, factor=2):
    return value * factor


@kernel
def pick(values, index):
    return values[index]


@compiled
def shout(value):
    print(value)


@compiled
def positive(value):
    if value < 0:
        raise ValueError("negative")
    return np.full(2, value).sum()


@compiled
def factorial(number):
    return 1 if number < 2 else number * factorial(number - 1)


@pytest.mark.slow
def test_a_callee_gets_no_machine_code_but_can_do_all_that_numbas_can(capsys):
    @numba.njit
    def caller(value):
        shout(value)
        return scaled(value), scaled(value, factor=3), pick((1, "a"), 1), positive(value)

    assert caller(4) == (8, 12, "a", 8)
    assert capsys.readouterr().out == "4\n"
    assert scaled.signatures == positive.signatures == []
    with pytest.raises(ValueError, match="negative"):
        caller(-1)
    assert numba.njit(lambda number: factorial(number))(5) == factorial(5) == 120
    assert scaled(4) == pickle.loads(pickle.dumps(scaled))(4) == 8


@inlined
def with_a_closure(value):
    def more(step):
        return value + step

    return more(1)


@inlined
def field_of(record):
    total = 0.0
    for name in literal_unroll(("a", "b")):
        total += record[name]
    return total


@inlined
def product_of(values):
    return reduce(lambda one, other: one * other, values, 1)


def test_a_callee_keeps_what_needs_the_passes_that_most_are_spared():
    @numba.njit
    def caller(records, values):
        return with_a_closure(4), field_of(records[0]), product_of(values)

    records = np.array([(2, 0.5)], [("a", "i4"), ("b", "f8")])
    assert caller(records, np.array([2, 3, 4])) == (5, 2.5, 24)


SLOW = """
import pathlib, time, numba, hfsbench

def wait(): ...

@numba.extending.overload(wait)
def _wait():
    while not pathlib.Path(__file__).with_name("go").exists():
        time.sleep(0.01)
    return lambda: 1

@hfsbench.compiled
def slow(x):
    return x + wait()
"""


@pytest.mark.slow
def test_another_process_compiles_in_the_background_and_shows_it(tmp_path, monkeypatch):
    monkeypatch.setenv("HFSBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "slow_to_compile.py").write_text(SLOW)
    slow = import_module("slow_to_compile").slow
    assert not is_compiling()
    compile_in_background(slow, 1)
    give_up = time.monotonic() + 120
    while not is_compiling():
        assert time.monotonic() < give_up
        time.sleep(0.05)
    (tmp_path / "go").touch()
    assert slow(1) == 2
    assert slow.stats.cache_hits
    assert not is_compiling()


def test_one_module_imports_numbas_private_names():
    """``numba.core.event`` is a documented API."""
    root, private = Path(__file__).parents[2], r"numba\.(np|cpython|core(?! import event\n))\b"
    files = [*root.glob("hfsbench/**/*.py"), *root.glob("plugins/hfsbench_algorithms/**/*.py")]
    users = [path.name for path in files if re.search(private, path.read_text("utf-8"))]
    assert users == ["numba_internals.py"]


@kernel
def layout_of(pair):
    array = pair.first
    return array.shape, array.strides, array.size, array.itemsize


@pytest.mark.parametrize("dtype", ["i1", "f8", "?", [("a", "i4"), ("b", "f8")]])
def test_an_array_in_a_struct_has_numpys_layout(dtype):
    array = np.zeros((2, 3, 5), dtype)
    assert layout_of(Pair(array, 0)) == (array.shape, array.strides, array.size, array.itemsize)
