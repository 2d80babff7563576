"""Making an instance smaller while a solver still answers it wrongly."""

from collections.abc import Iterator

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.evaluation.batch import Engine, Finding, SolverFailure, Watch, new_batch

_MOST_TRIALS = 2_000


def shrink(finding: Finding, engine: Engine, watch: Watch) -> Iterator[Finding]:
    """Yield ever smaller wrong answers. Crashes and timeouts on the way do not count."""
    candidates = _smaller(finding.instance, finding.capacity)
    for _ in range(_MOST_TRIALS):
        instance, capacity = next(candidates, (None, 0))
        if instance is None or watch():
            return
        try:
            engine.fill(new_batch(instance[np.newaxis], np.array([capacity], np.int64)), watch)
        except SolverFailure as failure:
            if failure.finding.kind == finding.kind:
                yield failure.finding
                candidates = _smaller(instance, capacity)
        except Exception:  # the solver raised on an instance outside the search's space
            continue


def _smaller(instance: Integers, capacity: int) -> Iterator[tuple[Integers, int]]:
    """Bold steps first. Every candidate keeps its numbers positive."""
    items = len(instance)
    for length in (items >> shift for shift in range(1, items.bit_length())):
        for start in range(0, items, length):
            rest = np.delete(instance, slice(start, start + length), axis=0)
            yield rest, capacity
            if (freed := int(instance[start : start + length, WEIGHT].sum())) < capacity:
                yield rest, capacity - freed
    for divisor in (1000, 100, 10, 3, 2, 1.5, 1.1):
        for column in (WEIGHT, PROFIT):
            scaled = instance.copy()
            scaled[:, column] = np.maximum(instance[:, column] // divisor, 1)
            if (scaled != instance).any():
                yield scaled, max(int(capacity // divisor), 1) if column == WEIGHT else capacity
    for place, value in np.ndenumerate(instance):
        for lower in _lower_values(int(value)):
            changed = instance.copy()
            changed[place] = lower
            yield changed, capacity
    for lower in _lower_values(capacity):
        yield instance, lower


def _lower_values(value: int) -> list[int]:
    return sorted({lower for lower in (1, value // 2, value - 1) if 0 < lower < value})
