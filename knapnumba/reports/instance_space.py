"""Many instances as one table of features and counts, in the InstanceSpace toolkit's layout."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from knapnumba.fitness.evaluator import Evaluator
from knapnumba.instances.features import features
from knapnumba.instances.instance import Instance
from knapnumba.solvers import SOLVERS

UNKNOWN = "NaN"  # in place of a lower bound, which the toolkit would take for a count


def instance_space_rows(instances: list[Instance], **budget: Any) -> list[dict[str, Any]]:
    """As in `solve`, items without weight or profit do not count."""
    rows: list[dict[str, Any]] = [{"instances": name} for name in _distinct_names(instances)]
    by_size, evaluators = defaultdict(list), [Evaluator(name, **budget) for name in SOLVERS]
    for row, instance in zip(rows, instances, strict=True):
        items = np.column_stack([instance.weights, instance.profits])
        items = items[items.min(axis=1) > 0]
        if not len(items):
            raise ValueError(f"{instance.name} has no item with both weight and profit")
        by_size[len(items)].append((row, items, instance.capacity))
    for members in by_size.values():
        own_rows, population, capacities = zip(*members, strict=True)
        columns: dict[str, list[Any]] = {
            f"feature_{name}": [float(f"{value:.10g}") for value in values]
            for name, values in features(population, capacities).items()
        }
        for name, evaluator in zip(SOLVERS, evaluators, strict=True):
            counts, exact = evaluator.measure(population, capacities)
            columns[f"algo_{name.replace('-', '_')}"] = [
                int(count) if known else UNKNOWN for count, known in zip(counts, exact, strict=True)
            ]
        for place, row in enumerate(own_rows):
            row.update({name: values[place] for name, values in columns.items()})
    return rows


def _distinct_names(instances: list[Instance]) -> list[str]:
    uses = Counter(instance.name for instance in instances)
    return [
        f"{instance.name}#{number}" if uses[instance.name] > 1 else instance.name
        for number, instance in enumerate(instances, start=1)
    ]
