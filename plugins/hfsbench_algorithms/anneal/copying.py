"""Copying arrays in kernels. numba's ``target[:] = source`` would allocate, and check shapes."""

import numpy as np

from hfsbench import Ints
from hfsbench.kernels import inlined


@inlined
def copy_row(source: Ints, target: Ints) -> None:
    """Copy a row to the start of another."""
    for place in range(len(source)):
        target[place] = source[place]


@inlined
def copy_array(source: Ints, target: Ints) -> None:
    """Copy a contiguous array into another of its shape."""
    flat_source, flat_target = source.flat, target.flat
    for place in range(np.uint32(source.size)):
        flat_target[place] = flat_source[place]
