"""The solvers. Importing the table compiles nothing and does not load Numba."""

from typing import NamedTuple

# One kernel may serve several solvers. The partial variant is the plainer: "-part", or minknap.
FULL, PARTIAL, GUARDED = range(3)


class Solver(NamedTuple):
    """Where a solver's kernels are, as `module:function`, and what they expect."""

    walk: str
    auto: str
    variant: int = FULL
    sorted_input: bool = True  # the driver puts the items in efficiency order first


_SIMPLEBRANCH = ("simplebranch.walk:walk", "simplebranch.fast:count")
_EXPKNAP = ("expknap.walk:walk", "expknap.fast:count")
_HARDKNAP = ("hardknap.rounds:run", "hardknap.rounds:run")
_COMBO = ("combo.solver:run",) * 2
_TABLE, _HALVES = ("exact.table:fill_table",) * 2, ("exact.halves:meet_in_the_middle",) * 2

PAPER_SOLVERS = {
    "simplebranch": Solver(*_SIMPLEBRANCH),
    "expknap": Solver(*_EXPKNAP, sorted_input=False),
    "expknap-part": Solver(*_EXPKNAP, PARTIAL),
    "hardknap": Solver(*_HARDKNAP),
    "hardknap-part": Solver(*_HARDKNAP, PARTIAL),
}
SOLVERS = PAPER_SOLVERS | {
    "minknap": Solver(*_COMBO, PARTIAL, sorted_input=False),
    "combo": Solver(*_COMBO, sorted_input=False),
    "combo-guarded": Solver(*_COMBO, GUARDED, sorted_input=False),
}
FOR_THE_OPTIMUM = {
    "table over capacities": Solver(*_TABLE, sorted_input=False),
    "table over profits": Solver(*_TABLE, PARTIAL, sorted_input=False),
    "meeting in the middle": Solver(*_HALVES, sorted_input=False),
    "bitset of sums": Solver(*("exact.bitset:reach_sums",) * 2, sorted_input=False),
    "combo-guarded": SOLVERS["combo-guarded"],
}
METHODS = ("auto", "walk")
