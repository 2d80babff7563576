"""The five solvers. Importing the table compiles nothing and does not load Numba."""

from typing import NamedTuple


class Solver(NamedTuple):
    """Where a solver's kernels are, as `module:function`, and what they expect."""

    walk: str
    auto: str
    partial: bool = False
    sorted_input: bool = True  # the driver puts the items in efficiency order first


_SIMPLEBRANCH = ("simplebranch.walk:walk", "simplebranch.fast:count")
_EXPKNAP = ("expknap.walk:walk", "expknap.fast:count")
_HARDKNAP = ("hardknap.rounds:run", "hardknap.rounds:run")

SOLVERS = {
    "simplebranch": Solver(*_SIMPLEBRANCH),
    "expknap": Solver(*_EXPKNAP, sorted_input=False),
    "expknap-part": Solver(*_EXPKNAP, partial=True),
    "hardknap": Solver(*_HARDKNAP),
    "hardknap-part": Solver(*_HARDKNAP, partial=True),
}
METHODS = ("auto", "walk")
