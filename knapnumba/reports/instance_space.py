"""Many instances as one table of features and counts, in the InstanceSpace toolkit's layout."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from knapnumba.evaluator.evaluator import Evaluator
from knapnumba.instances.features import features
from knapnumba.instances.instance import Instance
from knapnumba.reports.side_by_side import Job, side_by_side

UNKNOWN = "NaN"  # in place of a lower bound, which the toolkit would take for a count
_MOST_PARTS = 200  # for each solver: enough to share out, and too few to cost time


def instance_space_rows(
    instances: list[Instance], solvers: Sequence[str], **budget: Any
) -> list[dict[str, Any]]:
    columns: dict[str, list[Any]] = {"instances": _distinct_names(instances)}
    for name, values in features(instances).items():
        rounded = [float(f"{value:.10g}") for value in values]
        if len(set(rounded)) > 1 or len(instances) == 1:  # the toolkit divides by the deviation
            columns[f"feature_{name}"] = rounded

    size = -(-len(instances) // _MOST_PARTS)
    parts = [instances[at : at + size] for at in range(0, len(instances), size)]

    def jobs_of(solver: str) -> list[Job]:
        evaluator = Evaluator(solver, threads=1, **budget)
        return [partial(evaluator.measure, part) for part in parts]

    for name, measured in side_by_side(solvers, jobs_of).items():
        columns[f"algo_{name.replace('-', '_')}"] = [
            int(count) if known else UNKNOWN
            for part in measured
            for count, known in zip(*part, strict=True)
        ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _distinct_names(instances: list[Instance]) -> list[str]:
    uses = Counter(instance.name for instance in instances)
    return [
        f"{instance.name}#{number}" if uses[instance.name] > 1 else instance.name
        for number, instance in enumerate(instances, start=1)
    ]
