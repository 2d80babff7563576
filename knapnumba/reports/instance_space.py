"""Many instances as one table of features and counts, in the InstanceSpace toolkit's layout."""

from collections import Counter
from typing import Any

from knapnumba.evaluator.evaluator import Evaluator
from knapnumba.instances.features import features
from knapnumba.instances.instance import Instance
from knapnumba.solvers import SOLVERS

UNKNOWN = "NaN"  # in place of a lower bound, which the toolkit would take for a count


def instance_space_rows(instances: list[Instance], **budget: Any) -> list[dict[str, Any]]:
    columns: dict[str, list[Any]] = {"instances": _distinct_names(instances)}
    for name, values in features(instances).items():
        rounded = [float(f"{value:.10g}") for value in values]
        if len(set(rounded)) > 1 or len(instances) == 1:  # the toolkit divides by the deviation
            columns[f"feature_{name}"] = rounded
    for name in SOLVERS:
        counts, exact = Evaluator(name, **budget).measure(instances)
        columns[f"algo_{name.replace('-', '_')}"] = [
            int(count) if known else UNKNOWN for count, known in zip(counts, exact, strict=True)
        ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _distinct_names(instances: list[Instance]) -> list[str]:
    uses = Counter(instance.name for instance in instances)
    return [
        f"{instance.name}#{number}" if uses[instance.name] > 1 else instance.name
        for number, instance in enumerate(instances, start=1)
    ]
