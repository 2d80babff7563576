"""How much of each range a suite reaches."""

from typing import Any

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT
from knapnumba.instances.constraints import Cases, Constraints


def coverage(
    tests: list[Cases], constraints: Constraints, layout: str
) -> tuple[dict[str, Any], ...]:
    """An entry for each range that the layout shows, as `StressResult.coverage` describes."""
    cases = [case for test in tests for case in test]
    items = np.concatenate([np.empty((0, 2), np.int64), *(case.items for case in cases)])
    ranges: list[tuple[str, str, Any]] = [
        ("cases", "[", list(map(len, tests))),
        ("items", "w", [len(case.items) for case in cases]),
        ("weight", "w", items[:, WEIGHT]),
        ("profit", "p", items[:, PROFIT]),
        ("capacity", "c", [case.capacity for case in cases]),
    ]
    return tuple(
        _entry(name, [*getattr(constraints, name)], [int(np.min(values)), int(np.max(values))])
        for name, sign, values in ranges
        if sign in layout and len(values)
    )


def _entry(name: str, allowed: list[int], reached: list[int]) -> dict[str, Any]:
    ends = {"has_bottom": reached[0] == allowed[0], "has_top": reached[1] == allowed[1]}
    return {"range": name, "allowed": allowed, "reached": reached, **ends}
