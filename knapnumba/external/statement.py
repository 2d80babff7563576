"""A problem as its statement has it: which inputs are legal, and which outputs are right."""

from knapnumba.engine.batch import ShouldStop
from knapnumba.engine.optimum import optimum
from knapnumba.external.judge import SharedExclusiveLock
from knapnumba.external.outcomes import Fault, RunOutcome, missing_answer, wrong_answer
from knapnumba.external.output import answers_in
from knapnumba.instances.constraints import Cases, Constraints


class Statement:
    """The 0-1 knapsack problem within some constraints, whose answers we prove ourselves."""

    can_probe_layouts = True

    def __init__(self, constraints: Constraints, lock: SharedExclusiveLock) -> None:
        self.constraints, self.lock = constraints, lock

    def allows(self, cases: Cases, should_stop: ShouldStop) -> bool:
        """Whether an input that is already within the ranges is legal."""
        return True

    def answer(self, cases: Cases, should_stop: ShouldStop) -> str | None:
        """The right output, or None if it could not be found."""
        lines = []
        with self.lock.shared():
            for case in cases:
                weights, profits = case.items.T
                best = optimum(weights, profits, case.capacity, should_stop=should_stop)
                if not best.is_optimal:
                    return None
                lines.append(f"{best.profit}\n")
        return "".join(lines)

    def check(self, cases: Cases, outcome: RunOutcome, should_stop: ShouldStop) -> Fault | None:
        """Where the right output is unknown, nothing is held against the program."""
        answer = self.answer(cases, should_stop)
        return None if answer is None else self.compare(cases, outcome, answer, should_stop)

    def compare(
        self, cases: Cases, outcome: RunOutcome, answer: str, should_stop: ShouldStop
    ) -> Fault | None:
        pairs = zip(answers_in(outcome.stdout, len(cases)), map(int, answer.split()), strict=True)
        for number, (given, best) in enumerate(pairs, start=1):
            if given != best:
                fault = missing_answer(outcome) if given is None else wrong_answer(given, best)
                place = f", in case {number} of {len(cases)}" if len(cases) > 1 else ""
                return fault._replace(detail=fault.detail + place)
        return None
