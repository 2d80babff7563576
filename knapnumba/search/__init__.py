"""Searches for hard instances. Importing the table of optimizers does not load Numba.

An optimizer is a function `(problem, seed, **params)`, whether it is ours or the user's. It passes
populations to the `Problem`, which enters them in the accounts of its `Run`.
"""

OPTIMIZERS = {
    "genetic": "genetic:genetic_algorithm",
    "random": "sampling:random_search",
    "adaptive": "adaptive:adaptive_search",
    "recipe": "recipes:recipe_search",
}
