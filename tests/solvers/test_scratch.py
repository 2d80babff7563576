from typing import Annotated, NamedTuple

import numpy as np
import pytest
from numba import njit

from knapnumba.arrays import Integers, Narrow
from knapnumba.solvers.contract import LANE_WORDS, SCRATCH_ROWS, Workspace
from knapnumba.solvers.scratch import Rows, Words, carve, placements
from tests.support import run_python


class Arrays(NamedTuple):
    first: Annotated[Integers, Rows(2)]
    odd: Annotated[Narrow, Words(17)]
    second: Annotated[Integers, Rows()]
    last: Annotated[Narrow, Words(5)]


@pytest.mark.slow
def test_arrays_have_their_sizes_and_do_not_overlap():
    @njit
    def mark(workspace):
        arrays = carve(Arrays, workspace)
        arrays.first[:] += 1
        arrays.second[:] += 2
        arrays.odd[:] += 3
        arrays.last[:] += 4

    row, scratch, lanes = np.zeros(7, np.int64), np.zeros(25, np.int64), np.zeros(40, np.int32)
    mark(Workspace(row, row, row, row, scratch, lanes, row, row))
    assert scratch.tolist() == [1] * 14 + [2] * 7 + [0] * 4
    assert lanes.tolist() == [3] * 17 + [0] * 15 + [4] * 5 + [0] * 3


@pytest.mark.parametrize("extent", [Rows(SCRATCH_ROWS), Words(LANE_WORDS)])
def test_more_than_the_workspace_holds_is_refused(extent):
    class TooMany(NamedTuple):
        fits: Annotated[Integers, extent]
        does_not: Annotated[Integers, type(extent)(1)]

    with pytest.raises(ValueError, match=r"no room for .*does_not"):
        list(placements(TooMany))


@pytest.mark.slow
def test_bounds_checks_reach_pointers_and_vectors():
    code = """
import numpy as np
from numba import njit
from knapnumba.compiled.lanes import lane_sum, load
from knapnumba.compiled.pointers import raw

@njit
def touch(array, read, written, loaded):
    raw(array)[written] = raw(array)[read] + lane_sum(load(array, loaded))

for places in [(19, 19, 4), (20, 0, 0), (-1, 0, 0), (0, 20, 0), (0, 0, 5), (0, 0, -1)]:
    try:
        touch(np.zeros(40, np.int32)[10:30], *places)
        print("inside")
    except IndexError:
        print("outside")
"""
    assert run_python(code, NUMBA_BOUNDSCHECK="1").stdout.split() == ["inside"] + ["outside"] * 5
