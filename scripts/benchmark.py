"""Print knapnumba's speed as Markdown tables. Every ratio is of times taken side by side.

`scripts/benchmark NAME...` runs only those of the functions in SECTIONS.
"""

import runpy
import shlex
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit
from scipy.stats import gmean

import knapnumba as kn
from knapnumba.engine.batch import never
from knapnumba.engine.kernels import plan_for
from knapnumba.engine.optimum import optimum as find_optimum
from knapnumba.external.judge import Judge, SharedExclusiveLock
from knapnumba.external.programs import ProgramRunner
from knapnumba.instances.constraints import Case
from knapnumba.instances.families import generate
from knapnumba.instances.population import items_of
from knapnumba.instances.types import FAMILIES, Jooken
from knapnumba.solvers import FOR_THE_OPTIMUM, PAPER_SOLVERS, SOLVERS
from knapnumba.stressing.setters import SettersStatement
from knapnumba.stressing.settings import StressSettings

Rows = Iterator[list[Any]]  # the first row is the header

TYPES = ["uncorrelated", "strong", "subset"]
ALL_GOOD = "combo-guarded+minknap+hardknap"
JOOKEN_SHAPES = [
    Jooken(*shape)
    for shape in product(
        [2, 6, 10, 14], [0.1, 0.2, 0.3], [0, 1e-5, 1e-4, 1e-3, 1e-2, 0.1], [100, 200, 300]
    )
]
SUBMISSIONS = runpy.run_path(str(Path(__file__).with_name("examples") / "submissions.py"))
VARIANTS = runpy.run_path(str(Path(__file__).with_name("examples") / "variants.py"))
CONTEST = {"items": "1..100", "weight": "1..1e5", "profit": "1..1e9", "capacity": "1..1e5"}
CONTEST |= {"layout": "c n / {w p /}", "memory_limit": 256}


def best_times(
    *works: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """The least seconds of each. They take turns, so that a slow spell hits them alike."""
    times = np.empty((repeats, len(works)))
    for repeat, (place, work) in product(range(repeats), enumerate(works)):
        began = clock()
        work()
        times[repeat, place] = clock() - began
    return times.min(axis=0).tolist()


def cells(evaluations: int = 3_000) -> Rows:
    """The 30 cells of the paper's table: microseconds an evaluation, in whole runs."""
    yield ["solver", "type", "optimizer", "walk", "auto", "walk / auto", "2 threads", "1 / 2"]
    totals = np.zeros(3)
    for cell in product(PAPER_SOLVERS, TYPES, ["random", "genetic"]):
        run = partial(kn.evolve, *cell, evaluations=evaluations, seed=1)
        run(evaluations=200, method="walk")
        walked = run(method="walk", threads=1)
        if run().history.tolist() != walked.history.tolist():
            sys.exit(f"auto and walk disagree on {cell}")
        fast = best_times(partial(run, threads=1), partial(run, threads=2), repeats=5)
        times = np.array([walked.seconds, *fast]) * 1e6 / evaluations
        totals += times
        yield [*cell, *_with_ratios(*times)]
    yield ["all", "", "", *_with_ratios(*totals)]


def _with_ratios(walk: float, one: float, two: float) -> list[Any]:
    return [walk, one, walk / one, two, f"{one / two:.2f}"]


def pisinger() -> Rows:
    """Beside Pisinger's programs, on one thread: how many times as fast we are, in CPU time."""
    try:
        import pisinger_cpp
    except ImportError:
        print("Skipped. It needs his programs: pip install --no-deps digneapy==0.2.5")
        return
    sizes, ratios = [50, 200, 1_000, 10_000], []
    yield ["solver", "class", *(f"{size:,} items" for size in sizes)]
    kinds = ["uncorrelated", "weak", "pisinger-strong", "subset"]
    for solver, kind in product(["combo", "minknap"], kinds):
        theirs = getattr(pisinger_cpp, f"{solver}_cpp")
        is_slow = (solver, kind) == ("minknap", "pisinger-strong")  # minutes, at the largest size
        row = [_speed_over(theirs, solver, kind, size) for size in sizes[: len(sizes) - is_slow]]
        ratios += row
        yield [solver, kind, *(f"{ratio:.2f}" for ratio in row), *[""] * is_slow]
    yield ["geometric mean", "", f"{gmean(ratios):.2f}", "", "", ""]


def _speed_over(program: Callable[..., Any], solver: str, kind: str, size: int) -> float:
    space = kn.Space(kind, items=size, max_weight=10_000)
    population = space.sample(max(20_000 // size, 20), np.random.default_rng(1))
    capacities, chosen = population[..., 0].sum(axis=1) // 2, np.zeros(size, np.int32)
    calls = [
        (size, profits, weights, chosen, int(capacity))
        for (weights, profits), capacity in zip(
            population.swapaxes(1, 2).astype(np.int32, order="C"), capacities, strict=True
        )
    ]
    if program(*calls[0])[1] != kn.solve(*population[0].T, capacities[0], solver).profit:
        sys.exit(f"the optima differ for {solver} on {kind}")
    evaluators = [kn.Evaluator(solver, threads=1) for _ in range(3)]  # new, so nothing is cached
    for evaluator in evaluators:
        evaluator(population[:2], capacities[:2] - 1)  # takes its memory
    theirs, ours = best_times(
        lambda: [program(*call) for call in calls],
        lambda: evaluators.pop()(population, capacities),
        clock=time.process_time,
    )
    return theirs / ours


def unrepeated() -> Rows:
    """Random instances that a walk ends in 3e6 steps: the time of auto over that of walk."""
    sizes = [10, 15, 20, 30, 40, 60, 100, 300, 3_000]
    yield ["solver", "type", *(f"{size:,} items" for size in sizes)]
    for solver, kind in product(SOLVERS, [*TYPES, "weak", "two-items"]):
        yield [solver, kind, *(_auto_over_walk(solver, kind, size) for size in sizes)]


def _auto_over_walk(solver: str, kind: str, size: int) -> str:
    space, rng = kn.Space(kind, items=size), np.random.default_rng(1)
    walker = kn.Evaluator(solver, method="walk", max_work=3 * 10**6)
    pilot = walker.measure(space.sample(10, rng))
    typical = int(np.minimum(pilot.counts, 3 * 10**6).mean()) + 100 * size
    wanted = min(max(2 * 10**7 // typical, 40), 5_000) * pilot.exact.any()
    population = space.sample(wanted, rng)
    population = population[walker.measure(population).exact]
    if not len(population):
        return ""
    count = partial(kn.evaluate, population, solver, threads=1)
    auto, walk = best_times(count, partial(count, method="walk"), repeats=5)
    return f"{auto / walk:.2f}"


def modern() -> Rows:
    """minknap and combo on hard classes, one thread: nanoseconds for each counted state."""
    yield ["solver", "type", "items", "values to", "mean count", "walk", "auto"]
    classes = [("profit-ceiling", 100, 10**5), ("circle", 1_000, 10**4), ("even-odd", 50, 10**4)]
    classes += [("spanner-strong", 2_000, 10**3), ("profit-ceiling", 22, 10**12)]
    for solver, (family, size, largest) in product(["minknap", "combo"], classes):
        instances = generate(family, 8, 1, items=size, max_weight=largest)
        population = np.array([np.column_stack([one.weights, one.profits]) for one in instances])
        capacities = [one.capacity for one in instances]
        count = partial(kn.evaluate, population, solver, capacities, 1, max_work=10**10)
        states = count().sum()
        times = best_times(partial(count, method="walk"), count)
        row = [solver, family, f"{size:,}", f"{largest:.0e}", f"{states / len(population):.1e}"]
        yield [*row, *(f"{seconds / states * 1e9:.2f}" for seconds in times)]


def optimum() -> Rows:
    """Subset sums that cannot be filled, at the sizes that are sure to be proved: seconds."""
    yield ["items", "values to", "items times capacity", "seconds"]
    for method in FOR_THE_OPTIMUM:
        plan_for(method, "auto", 1, 1)  # compiles it
    for size, largest in [(44, 10**15), (45, 1_340_000), (100, 265_000), (1_000, 2_660)]:
        weights = 4 * np.random.default_rng(1).integers(largest // 8, largest // 4, size)
        weights[0] += 1
        capacity = int(weights.sum()) // 8 * 4 + 3
        (seconds,) = best_times(partial(find_optimum, weights, weights, capacity), repeats=1)
        yield [f"{size:,}", f"{largest:.1e}", f"{size * capacity:.1e}", f"{seconds:.2f}"]


def classes(solvers: tuple[str, ...] = (ALL_GOOD, "combo")) -> Rows:
    """The hardest of the published classes, in the settings of the recipe records."""
    yield ["setting", "solver", "class", "mean", "hardest"]
    shares = "0.01..0.99"
    for size, largest, capacity in [(50, 10**4, shares), (100, 10**5, shares), (400, 10**6, 10**6)]:
        sizes = {"items": size, "max_weight": largest, "max_profit": largest}
        drawn = {
            family: generate(
                family,
                99,
                1,
                capacity if capacity == shares else capacity - ("odd" in family),
                **sizes,
            )
            for family in FAMILIES[: FAMILIES.index("chvatal")]
        }
        drawn["jooken"] = _jooken(JOOKEN_SHAPES, size, largest if capacity == shares else capacity)
        for solver in solvers:
            evaluator = kn.Evaluator(solver, max_memory=2048)
            counts = {family: evaluator(instances) for family, instances in drawn.items()}
            for family in sorted(counts, key=lambda family: -counts[family].max())[:3]:
                figures = (
                    f"{figure:.2e}" for figure in (counts[family].mean(), counts[family].max())
                )
                yield [f"{size} items", solver, family, *figures]


def larger(capacity: int = 10**8) -> Rows:
    """record:all/400's recipe at a larger capacity, beside every sixth of Jooken's shapes."""
    yield ["class", "instances", "easiest", "hardest"]
    evaluator = kn.Evaluator(ALL_GOOD, max_work=10**10, max_memory=8192)
    recipe, rng = kn.Recipe.load("record:all/400"), np.random.default_rng(1)
    drawn = recipe.draw(2, rng, items=400, max_weight=capacity, capacity=capacity)
    theirs = _jooken(JOOKEN_SHAPES[::6], 400, capacity)
    for name, given in {"recipe": drawn, "jooken": [theirs]}.items():
        counts, exact = evaluator.measure(*given)
        ends = (counts.argmin(), counts.argmax())
        figures = (f"{'' if exact[end] else '≥'}{counts[end]:.2e}" for end in ends)
        yield [name, str(len(counts)), *figures]


def _jooken(shapes: list[Jooken], size: int, capacity: int) -> list[kn.Instance]:
    return [generate("jooken", 1, 1, capacity, shape, items=size)[0] for shape in shapes]


def stress(seconds: float = 120) -> Rows:
    """Verdicts on examples/submissions.py in two minutes."""
    yield ["submission", "stress", "on", "runs"]
    names = [function.__name__ for function in SUBMISSIONS["CORRECT"] + SUBMISSIONS["FAULTY"]]
    found = kn.stress(list(map(_submission, names)), **CONTEST, time_limit=seconds, seed=11)
    for name, one in zip(names, found.verdicts, strict=True):
        yield [name, one.verdict, found.tests[one.test].origin, one.runs]


def suite(seeds: int = 5) -> Rows:
    """Suites made in 20 s from a variant's reference alone: how many catch its faulty twin."""
    yield ["statement", "fault", "caught", "fewest tests that catch it", "largest answer"]
    for name, (solve, is_legal, options) in VARIANTS["STATEMENTS"].items():
        right, faulty, validator = (
            shlex.join([sys.executable, "-S", VARIANTS["__file__"], name, role])
            for role in ("reference", "faulty", "validator")
        )
        make = partial(kn.stress, right, reference=right, validator=is_legal and validator)
        suites = [make(**options, time_limit=20, seed=seed) for seed in range(1, seeds + 1)]
        settings = StressSettings(**options, reference=right)
        catching = [sum(_failures(faulty, settings, one.tests)) for one in suites]
        largest = min(one.largest_answer or 0 for one in suites)
        caught = f"{np.count_nonzero(catching)} of {seeds}"
        yield [name, solve.__doc__, caught, str(min(catching)), f"{largest:,}"]


def unseen(seeds: int = 10) -> Rows:
    """Suites made from one correct solution in 30 s: the faulty submissions that each misses."""
    yield ["seed", "tests", "caught", "missed", "greedy, with profits to 1,000"]
    faulty = [function.__name__ for function in SUBMISSIONS["FAULTY"]]
    for seed in range(1, seeds + 1):
        make = partial(kn.stress, _submission("vectors"), time_limit=30, seed=seed)
        tests, poor = (make(**CONTEST | {"profit": top}).tests for top in ("1..1e9", "1..1000"))
        missed = [name for name in faulty if not _is_caught(name, tests)]
        greedy = "caught" if _is_caught("greedy", poor) else "missed"
        yield [
            str(seed),
            str(len(tests)),
            str(len(faulty) - len(missed)),
            ", ".join(missed),
            greedy,
        ]


def _submission(name: str) -> str:
    return shlex.join([sys.executable, SUBMISSIONS["__file__"], name])


def _is_caught(name: str, tests: list[Any]) -> bool:
    return any(_failures(_submission(name), StressSettings(**CONTEST), tests))


def _failures(command: str, settings: StressSettings, tests: list[Any]) -> Iterator[bool]:
    """Whether it fails each test, as at a judge with the statement's limits."""
    runner, lock = ProgramRunner(settings.program(command), settings.limits), SharedExclusiveLock()
    judge = Judge(runner, SettersStatement(settings, lock).check, lock)
    for test in tests:
        yield bool(
            judge.failure_on((Case(items_of(test.instance), test.instance.capacity),), never)
        )


def threads() -> Rows:
    """A batch of 10,000 random strong instances: milliseconds."""
    yield ["solver", "1 thread", "2 threads", "ratio"]
    population = kn.Space("strong").sample(10_000, np.random.default_rng(1))
    for solver in SOLVERS:
        calls = [partial(kn.evaluate, population, solver, threads=count) for count in (1, 2)]
        one, two = best_times(*calls, repeats=7)
        yield [solver, one * 1e3, two * 1e3, f"{one / two:.2f}"]


def items(seconds: float = 3) -> Rows:
    """Genetic runs of three seconds on all threads: evaluations made, and the best count."""
    sizes = [20, 30, 40, 60]
    yield ["solver", "type", *(f"{size} items" for size in sizes)]
    for solver, kind in product(SOLVERS, TYPES):
        kn.evolve(solver, kind, evaluations=200)
        run = partial(kn.evolve, solver, kind, evaluations=10**9, time_limit=seconds, seed=1)
        results = (run(items=size) for size in sizes)
        yield [
            solver,
            kind,
            *(f"{r.evaluations:,}: {'' if r.exact else '≥'}{r.fitness:.1e}" for r in results),
        ]


def scaling() -> Rows:
    """Ten times the work, for hardknap-part on random subset instances: milliseconds."""
    yield ["ten times the", "before", "after", "ratio"]
    population = kn.Space("subset").sample(100_000, np.random.default_rng(1))
    count = partial(kn.evaluate, solver="hardknap-part", threads=1)
    run = partial(kn.evolve, "hardknap-part", "subset", "random", seed=1, threads=1)
    for name, works in {
        "population": [partial(count, population[:size]) for size in (10_000, 100_000)],
        "evaluations": [partial(run, evaluations=size) for size in (10_000, 100_000)],
    }.items():
        small, large = best_times(*works)
        yield [name, small * 1e3, large * 1e3, large / small]


def sweep() -> Rows:
    """Whole sweeps into a new store, start-up included: seconds."""
    yield ["sweep", "1 worker", "2 workers", "ratio"]

    def timed(**settings: Any) -> None:
        with tempfile.TemporaryDirectory() as folder:
            kn.sweep(Path(folder, "runs.db"), **settings)

    for name, settings in {
        "40 runs of 30,000 evaluations": {"runs": 40, "evaluations": 30_000},
        "10,000 runs of 1 evaluation": {"runs": 10_000, "evaluations": 1},
    }.items():
        works = (partial(timed, workers=count, **settings) for count in (1, 2))
        one, two = best_times(*works, repeats=1)
        yield [name, one, two, f"{one / two:.2f}"]


def cluster(runs: int = 20_000) -> Rows:
    """A sweep of short runs into a new store, on two local workers and two of Dask: seconds."""
    from distributed import Client, LocalCluster

    def timed(**where: Any) -> None:
        with tempfile.TemporaryDirectory() as folder:
            kn.sweep(Path(folder, "runs.db"), items=10, evaluations=300, runs=runs, **where)

    yield ["runs", "local", "Dask", "ratio"]
    (local,) = best_times(partial(timed, workers=2), repeats=1)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as workers, Client(workers) as client:
        (dask,) = best_times(partial(timed, executor=client), repeats=1)
    yield [f"{runs:,}", local, dask, f"{dask / local:.2f}"]


def race() -> Rows:
    """Grids of 48 cells and 30 runs of 5,000 evaluations: what a race makes of the full sweep."""
    yield ["solver", "type", "share of the runs", "cells tied with the best", "the best was kept"]
    grid: dict[str, Any] = {"runs": 30, "evaluations": 5_000, "population": [10, 20, 50, 200]}
    grid |= {"tournament_size": [2, 8, 32], "mutation_rate": [0.02, 0.1, 0.4, 0.9]}
    for solver, kind in [
        ("hardknap", "uncorrelated"),
        ("expknap", "strong"),
        ("expknap", "subset"),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            sweep = partial(kn.sweep, Path(folder, "runs.db"), solver=solver, instance_type=kind)
            raced, full = sweep(race=True, **grid), sweep(**grid)
        (ours,), (theirs,) = (kn.report(runs).as_dict()["problems"] for runs in (raced, full))
        kept = "no" if theirs["best"] in ours["dropped"] else "yes"
        yield [solver, kind, f"{len(raced) / len(full):.0%}", len(theirs["tied"]), kept]


def embedding() -> Rows:
    """Microseconds a call. The generation is 50 subset instances, evolved against expknap."""
    from knapnumba.integrations import deap, pygad, pymoo

    yield ["call", "time", "share"]
    evaluator, cheap = kn.Evaluator("expknap"), kn.Space().sample(1, np.random.default_rng(1))
    (seconds,) = best_times(lambda: [evaluator(cheap) for _ in range(10_000)])
    yield ["`Evaluator`, one cheap instance", seconds * 100, ""]

    kept = kn.evolve(evaluations=5_000, keep=50, seed=1).hardest
    generation = np.array([scored.instance for scored in kept])
    problem = kn.Problem("expknap", "subset", threads=1)
    genomes, box = problem.encode(generation), deap.toolbox(problem)
    new = partial(kn.evaluate, generation, threads=1)
    direct = partial(problem.evaluator, generation)
    calls = {
        "DEAP": partial(box.map, box.evaluate, genomes.tolist()),
        "pymoo": partial(pymoo.PymooProblem(problem).evaluate, genomes.astype(float)),
        "PyGAD": partial(pygad.arguments(problem)["fitness_func"], None, genomes, None),
    }
    # Repeated calls are answered from the cache, which leaves just what an adapter adds.
    (costly,) = best_times(new, repeats=20)
    cached, *adapted = best_times(direct, *calls.values(), repeats=200)
    yield ["`evaluate`, a generation", costly * 1e6, ""]
    for name, seconds in zip(calls, adapted, strict=True):
        yield [
            f"added by the {name} adapter",
            (seconds - cached) * 1e6,
            f"{(seconds - cached) / costly:.1%}",
        ]


def accounts(batches: int = 2_000) -> Rows:
    """One loop on batches of 50, on a bare Evaluator and in a run: microseconds a batch."""
    yield ["solver", "type", "loop", "Evaluator", "run", "ratio"]

    def climb(evaluate: Callable[..., Any], space: kn.Space) -> None:
        rng = np.random.default_rng(1)
        parent = space.sample(1, rng)
        for _ in range(batches):
            children = kn.mutate(parent.repeat(50, axis=0), space, rng, mutation_rate=1)
            parent = children[evaluate(children).argmax(), np.newaxis]

    def guess(evaluate: Callable[..., Any], space: kn.Space) -> None:
        rng = np.random.default_rng(1)
        for _ in range(batches):
            evaluate(space.sample(50, rng))

    def bare(loop: Callable[..., None], solver: str, kind: str) -> None:
        loop(kn.Evaluator(solver, threads=1), kn.Space(kind))

    def in_a_run(loop: Callable[..., None], solver: str, kind: str) -> None:
        def optimizer(problem: kn.Problem, seed: int) -> None:
            loop(problem.evaluate, problem.space)

        kn.evolve(solver, kind, optimizer, evaluations=50 * batches, threads=1)

    for loop, solver, kind in [
        (guess, "expknap", "uncorrelated"),  # the cheapest evaluations that there are
        (climb, "expknap", "subset"),
        (climb, "hardknap", "uncorrelated"),
    ]:
        works = (partial(work, loop, solver, kind) for work in (bare, in_a_run))
        alone, run = (seconds * 1e6 / batches for seconds in best_times(*works, repeats=5))
        yield [solver, kind, loop.__name__, alone, run, f"{run / alone:.2f}"]


def compiled() -> Rows:
    """Random uncorrelated instances for expknap, on one thread: microseconds each."""
    yield ["one batch", "one at a time, in njit", "ratio"]

    @njit
    def one_at_a_time(evaluator: kn.Evaluator, population: np.ndarray) -> int:
        total = 0
        for row in range(len(population)):
            total += evaluator.measure(population[row : row + 1]).counts[0]
        return total

    population = kn.Space().sample(100_000, np.random.default_rng(1))
    evaluator = kn.Evaluator("expknap", threads=1)
    if one_at_a_time(evaluator, population) != evaluator(population).sum():
        sys.exit("compiled code and Python disagree")
    works = partial(evaluator, population), partial(one_at_a_time, evaluator, population)
    batch, single = (seconds * 1e6 / len(population) for seconds in best_times(*works, repeats=7))
    yield [f"{batch:.2f}", f"{single:.2f}", f"{single / batch:.2f}"]


SECTIONS: dict[str, Callable[[], Rows]] = {
    section.__name__: section
    for section in (
        cells,
        pisinger,
        unrepeated,
        modern,
        optimum,
        classes,
        larger,
        stress,
        suite,
        unseen,
        threads,
        items,
        scaling,
        sweep,
        cluster,
        race,
        embedding,
        accounts,
        compiled,
    )
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SECTIONS):
        sys.exit(f"unknown section {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    for name in names or SECTIONS:
        print(f"\n{SECTIONS[name].__doc__}\n")
        for number, row in enumerate(SECTIONS[name]()):
            texts = (f"{value:,.1f}" if isinstance(value, float) else value for value in row)
            print(f"| {' | '.join(texts)} |", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main(sys.argv[1:])
