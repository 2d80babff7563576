"""Stored runs made to order."""

from knapnumba.experiments.store import StoredRun
from knapnumba.search.settings import DEFAULTS


def runs(values, exact=True, at=1, unit="operations", **settings):
    """Each reaches its value at evaluation `at`."""
    fixed = (unit, 1000, 0, 0.1, None, 3, [1, 5], [1, 5])
    return [
        StoredRun(DEFAULTS | settings, 0, number, number, value, exact, *fixed, [[at, value]], None)
        for number, value in enumerate(values)
    ]
