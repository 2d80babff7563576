"""minknap and combo against their twins, Pisinger's programs, and lists in place of tables."""

import numpy as np
import pytest
from scipy.stats import spearmanr

import knapnumba as kn
from knapnumba.engine import driver
from knapnumba.instances.families import generate
from tests import reference_modern
from tests.solvers.support import solve_rows
from tests.support import data_rows, problem_of

each = pytest.mark.parametrize("solver", ["minknap", "combo", "combo-guarded"])


@pytest.mark.parametrize(
    ("solver", "least"), [("minknap", (0.95, 0.91, 0.83)), ("combo", (0.89, 0.75, 0.75))]
)
def test_optima_match_the_originals_and_counts_follow_them(solver, least):
    ours, theirs = [], []
    for row in data_rows("modern"):
        weights, profits, capacity = problem_of(row)
        solution = kn.solve(weights, profits, capacity, solver)
        assert (solution.profit, solution.exact) == (int(row["optimum"]), True)
        assert solution.weight <= capacity
        if row[solver]:
            ours.append(solution.operations)
            theirs.append(int(row[solver]))
    ours, theirs = np.array(ours), np.array(theirs)
    large = theirs > 10_000
    agreement = (
        spearmanr(ours, theirs).statistic,
        spearmanr(ours[large], theirs[large]).statistic,
        np.mean((ours <= 2 * theirs) & (theirs <= 2 * ours), where=large),
    )
    print(solver, len(ours), large.sum(), agreement)
    assert all(np.greater_equal(agreement, least))


@each
@pytest.mark.parametrize("table", ["small", "twenty", "large"])
def test_optima_match_the_papers_program(solver, table):
    for row in data_rows(table):
        weights, profits, capacity = problem_of(row)
        solution = kn.solve(weights, profits, capacity, solver)
        assert (solution.profit, solution.weight <= capacity) == (int(row["optimum"]), True)


def long_lists(items, largest, instances=24):
    """Weights in a band, nearly all with a divisor, and profits near a line: lists grow long."""
    rng = np.random.default_rng(items)
    for _ in range(instances):
        divisor, offset = (
            rng.integers(1, 5),
            rng.choice([0, 0, 1, -1, largest // 10, -largest // 10]),
        )
        weights = divisor * (rng.integers(largest // rng.choice([2, 7]), largest, items) // divisor)
        weights[: rng.integers(0, 3)] += 1
        profits = weights + offset + rng.integers(0, rng.choice([1, 1, 3]), items)
        capacity = int(weights.sum() * rng.uniform(0.2, 0.7)) // divisor * divisor - 1
        yield np.column_stack([weights, profits]), int(capacity)


@pytest.mark.slow
@each
def test_long_lists_match_the_twin_through_every_remedy(solver):
    used = set()
    for instance, capacity in [*long_lists(17, 10**15, 12), *long_lists(24, 3_000, 40)]:
        twin = reference_modern.run(instance.tolist(), capacity, solver)
        used.update(twin.used)
        for method in ("auto", "walk"):
            solution = kn.solve(*instance.T, capacity, solver, method=method)
            assert (solution.operations, solution.profit) == (twin.count, twin.best)
            assert solution.weight <= capacity
    remedies = {"pair", "bound", "divide", "sub-solve", "feasible sub-solve"}
    assert used == (set() if solver == "minknap" else remedies)


@each
@pytest.mark.parametrize(("items", "largest"), [(40, 10_000), (70, 2_000), (150, 400)])
def test_tables_give_the_lists_count_for_less_work(solver, items, largest):
    instances, capacities = map(np.array, zip(*long_lists(items, largest), strict=True))
    skewed = instances.copy()  # steep and flat rates, with total profits around the tables' limit
    skewed[::2, :, 1] *= 2**31 // (items * largest) - 1
    skewed[1::2, :, 1] = skewed[1::2, :, 1] // 7 + 1
    batch = np.concatenate([instances, skewed]), np.tile(capacities, 2)
    fast, plain = solve_rows(solver, "auto", *batch), solve_rows(solver, "walk", *batch)
    assert fast[0].tolist() == plain[0].tolist()
    assert fast[1] < 0.9 * plain[1]


@each
@pytest.mark.parametrize("method", ["auto", "walk"])
def test_an_arena_with_just_enough_room_changes_no_count(solver, method):
    instance, capacity = max(
        long_lists(40, 1_000), key=lambda one: kn.solve(*one[0].T, one[1], solver).operations
    )
    batch = instance[np.newaxis], np.array([capacity])
    (expected,), _ = solve_rows(solver, method, *batch)
    sizes, outcomes = np.geomspace(100, 1_000_000, 150).astype(int), set()
    for words in sizes:
        memory = driver.allocate(1, 40, words, cache=False)
        (count,), _ = solve_rows(solver, method, *batch, memory, may_fail=True)
        is_exact = not memory.signals[driver.INEXACT]
        assert count == expected if is_exact else count <= expected
        outcomes.add(is_exact)
    assert outcomes == {True, False}


@each
def test_items_are_recovered_after_many_more_merges_than_a_tag_holds(solver):
    for family in ("pisinger-strong", "spanner-strong", "profit-ceiling", "circle"):
        (one,) = generate(family, 1, 5, items=600, max_weight=1_000)
        best = np.zeros(one.capacity + 1, np.int64)
        for weight, profit in zip(one.weights, one.profits, strict=True):
            best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
        solution = kn.solve(one.weights, one.profits, one.capacity, solver)
        assert (solution.profit, solution.weight <= one.capacity) == (best[-1], True)


def test_the_guard_drops_states_that_can_never_fit():
    recipe, rng = kn.Recipe.load("record:combo/400"), np.random.default_rng(1)
    population, capacities = recipe.draw(5, rng, items=30, max_weight=2000, capacity=2000)
    plain, guarded = (
        kn.evaluate(population, one, capacities) for one in ("combo", "combo-guarded")
    )
    twins = map(
        reference_modern.run, population.tolist(), capacities.tolist(), ["combo-guarded"] * 5
    )
    assert guarded.tolist() == [twin.count for twin in twins]
    assert (guarded < plain).all()
