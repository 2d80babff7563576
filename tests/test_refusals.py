"""The Python functions name what is wrong with an argument."""

import sys

import numpy as np
import pytest

import knapnumba as kn

RNG = np.random.default_rng(1)
REFUSALS = {
    "mutation_rate must be a number": lambda: kn.evolve(mutation_rate="high"),
    "method must be a name": lambda: kn.Evaluator(method=1),
    "check must be True or False": lambda: kn.Evaluator(check="yes"),
    "rng must be a numpy.random.Generator": lambda: kn.Space().sample(1, 7),
    "command must be a string": lambda: kn.Program(["./a"]),
    "function must be callable": lambda: kn.Isolated(7),
    "executor must be a Dask client": lambda: kn.sweep(executor="dask"),
    "one value for each individual": lambda: kn.select([[1, 2]], 1, RNG),
    "cannot encode an instance outside": lambda: kn.Problem(items=1).encode([[(2, 3)]]),
    "only the recipe optimizer": lambda: kn.Space(items=1, capacity="1..2").capacities([[(2, 2)]]),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_bad_argument_is_named(cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        REFUSALS[cause]()


def test_an_optimizer_that_exits_does_not_end_the_host():
    with pytest.raises(RuntimeError, match=r"called exit\(3\)"):
        kn.evolve(optimizer=lambda problem, seed: sys.exit(3))
