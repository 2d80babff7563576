"""Searches for hard instances. Importing the table of optimizers does not load Numba.

An optimizer is a generator `(settings, rng, start)`: it yields populations for ever, and is sent
the fitness of each. It knows nothing of solvers. One that also chooses capacities yields a
`Proposal`, and one whose loop is compiled yields a `GenerationLoop`.
"""

OPTIMIZERS = {
    "genetic": "genetic:genetic_algorithm",
    "random": "sampling:random_search",
    "adaptive": "adaptive:adaptive_search",
    "recipe": "recipes:recipe_search",
}
