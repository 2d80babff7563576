"""The public names as a user meets them: in help, in a notebook, together, and in a pickle."""

import copy
import copyreg
import doctest
import inspect
import io
import pickle
import re
import runpy
import typing
import warnings
from dataclasses import fields
from functools import cache, partial
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.display.terminal import errors
from knapnumba.external.loading import function_digest
from knapnumba.search.settings import Settings
from tests.support import EXAMPLES, ROOT, Screen, hopeless

PICKLES = ROOT / "tests" / "data" / "pickles"


@cache
def public_objects():
    objects = runpy.run_path(str(PICKLES / "write.py"))["public_objects"]()
    return objects | {"a_report": kn.report(objects["runs"], target="99%")}


@pytest.mark.slow
@pytest.mark.parametrize("name", kn.__all__)
def test_each_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {"kn": kn, "np": np, "Path": Path}
    examples = doctest.DocTestParser().get_doctest(getattr(kn, name).__doc__, scope, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", [name for names in kn._HOMES.values() for name in names])
def test_pythons_tools_find_the_source_and_the_hints(name):
    named = getattr(kn, name)
    assert re.search(rf"^(class|def) {name}\b", inspect.getsource(named), re.MULTILINE)
    assert typing.get_type_hints(named).keys() >= inspect.get_annotations(named).keys()
    for method in vars(named).values() if name in kn.__all__ else ():
        if inspect.isfunction(method) and not re.match("_[^_]", method.__name__):
            assert typing.get_type_hints(method).keys() == method.__annotations__.keys()


def test_help_has_the_commands_words_for_every_setting():
    words = " ".join(kn.evolve.__doc__.split())
    for setting in fields(Settings):
        assert f"): {setting.metadata['meaning']}" in words


def test_instances_of_any_sizes_keep_their_order_and_capacities():
    rng = np.random.default_rng(1)
    instances = [
        kn.Instance(*rng.integers(0, 30, (2, items)), rng.integers(20, 90))
        for items in (9, 12, 9, 7, 12)
    ]
    assert not all(one.weights.all() and one.profits.all() for one in instances)
    for capacity in (None, 40):
        solved = [
            kn.solve(one.weights, one.profits, capacity or one.capacity, "simplebranch").operations
            for one in instances
        ]
        assert kn.evaluate(instances, "simplebranch", capacity).tolist() == solved
    alone = [kn.features([one])["capacity_share"][0] for one in instances]
    assert kn.features(instances)["capacity_share"].tolist() == alone
    with pytest.raises(TypeError, match="in a list"):
        kn.evaluate(instances[0])
    with pytest.raises(ValueError, match="one size, not 7 to 12"):
        kn.mutate(instances, kn.Space(items=9), rng)


def test_a_results_instance_can_be_saved_and_searched_from(tmp_path):
    result = kn.evolve(
        "hardknap", "uncorrelated", items=9, capacity=20_000, evaluations=300, seed=1
    )
    kn.write_instances(tmp_path / "best.txt", [result.instance])
    instances = kn.read_instances(tmp_path / "best.txt")
    again = kn.evolve("hardknap", start=instances, evaluations=1)
    assert (again.fitness, again.capacity) == (result.fitness, 20_000)
    problem = kn.Problem("hardknap", "uncorrelated", items=9, capacity=20_000)
    assert problem(problem.encode(result.instance)) == problem(problem.encode(instances))[0]
    for wrong in ([result.best], result.best, result.instance, result):
        with pytest.raises(TypeError, match=r"such as \[result.instance\]"):
            kn.write_instances(tmp_path / "best.txt", wrong)
    with pytest.warns(UserWarning, match="capacities differ"):
        kn.evolve(start=[kn.Instance([5, 6], [5, 6], room) for room in (7, 8)], evaluations=2)


@pytest.mark.parametrize(("kind", "difference"), [(None, 0), ("strong", 5)])
def test_starting_instances_do_not_cap_a_larger_max_weight(kind, difference):
    start = [kn.Instance([20_000, 7], [20_000 + difference, 7 + difference], 10_003)]
    for max_weight, heaviest in [(10**6, 10**6 - difference), (20_000, 20_000)]:
        result = kn.evolve("expknap", kind, start=start, max_weight=max_weight, evaluations=1)
        assert result.settings.space.rule.heaviest == heaviest


def test_an_unknown_record_is_named():
    for read in (kn.read_instances, kn.Recipe.load):
        with pytest.raises(ValueError, match="did you mean combo/50"):
            read("record:combo/5")


def test_a_warning_points_at_the_caller():
    problem = kn.Problem(items=60, max_weight=4 * 10**9 + 8, max_work=99)
    with warnings.catch_warnings(record=True, action="always") as caught:
        kn.evaluate([hopeless()], max_work=99)
        problem(problem.encode(hopeless()))
    assert [warning.filename for warning in caught] == [__file__] * 2


@pytest.mark.slow
def test_every_public_object_prints_briefly():
    large = kn.evolve("hardknap", "strong", items=3000, evaluations=2, max_work=999)
    objects = [*public_objects().values(), large, large.instance, large.hardest]
    objects += [kn.solve([1] * 3000, [1] * 3000, 9999), kn.sweep(items=2, evaluations=1, runs=99)]
    objects += [
        public_objects()["recipe_result"].recipe,
        public_objects()["stress_result"].verdicts,
    ]
    assert [text for text in map(repr, objects) if len(text) > 400] == []


def test_a_users_text_stays_text_in_a_notebook():
    def solver(weights, profits, capacity):
        return 1

    solver.__qualname__ = "<img src=x>"
    runs = kn.sweep(solver=solver, population=[2, 3], evaluations=2, runs=1)
    for shown in (kn.evolve(solver, optimizer="recipe", evaluations=2), kn.report(runs)):
        tags, texts, parser = [], [], HTMLParser()
        parser.handle_starttag, parser.handle_data = (
            lambda tag, _, tags=tags: tags.append(tag),
            texts.append,
        )
        parser.feed(shown._repr_html_())
        assert "table" in tags
        assert "img" not in tags
        assert any("<img src=x>" in text for text in texts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("work", "text"),
    [
        (lambda **bar: kn.evolve(evaluations=900, **bar), "/900 evaluations"),
        (lambda **bar: kn.sweep(evaluations=9, runs=2, **bar), "/2 runs"),
        (
            lambda **bar: kn.stress("false", items=1, weight=1, profit=1, capacity=1, **bar),
            "/1 broken",
        ),
    ],
)
def test_progress_true_draws_a_bar_and_nothing_else_prints(work, text, monkeypatch):
    monkeypatch.setattr(errors, "_file", Screen())
    monkeypatch.setattr(errors, "_force_terminal", True)
    monkeypatch.setattr(errors, "is_interactive", True)
    monkeypatch.setattr(errors, "_environ", {"TERM": "xterm"})
    work()
    assert not errors.file.getvalue()
    work(progress=True)
    assert text in errors.file.getvalue()
    with pytest.raises(TypeError, match="progress must be"):
        work(progress="yes")


@pytest.mark.slow
def test_the_notebook_runs_and_is_saved_with_its_figures(tmp_path):
    nbformat, nbclient = map(pytest.importorskip, ["nbformat", "nbclient"])

    def figures(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert not [output for output in outputs if output.get("name") == "stderr"]
        return sum("image/png" in output.get("data", {}) for output in outputs)

    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    assert figures(notebook) == 2
    assert figures(nbclient.execute(notebook, cwd=tmp_path)) == 2


@pytest.mark.parametrize("release", ["8e9c750", "0e92a7c", "753e4ab", "this one"])
def test_a_releases_pickles_load_and_work(release):
    new = public_objects()
    file = PICKLES / f"{release}.pickle"
    old = pickle.loads(file.read_bytes() if file.exists() else pickle.dumps(new))
    assert all(old[name] is new[name] for name in kn.__all__ if name in old)
    population = new["space"].sample(5, np.random.default_rng(2))
    genomes = new["problem"].encode(population)
    assert old["evaluator"](population).tolist() == new["evaluator"](population).tolist()
    assert old["problem"](genomes).tolist() == new["problem"](genomes).tolist()
    assert old["deap"].evaluate(genomes[0]) == (-old["pymoo"].evaluate(genomes)[0, 0],)
    assert old["space"].contains(population).all()
    assert np.array_equal(old["counts"], new["counts"])
    for name in old.keys() - {*kn.__all__, "deap", "pymoo", "runs", "failure", "stress_result"}:
        assert repr(old[name]) == repr(new[name])
    for name in {"result", "recipe_result"} & old.keys():
        assert old[name].as_dict() | {"seconds": 0} == new[name].as_dict() | {"seconds": 0}
    assert kn.report(old["runs"]).cells[0]["median"] == new["runs"][0].fitness
    assert repr(old["failure"].finding) == repr(new["failure"].finding)
    if "stress_result" in old:
        assert old["stress_result"].as_dict()["verdicts"][0]["verdict"] == "crash"
        assert old["stress_result"].tests[0].instance.capacity == 1


@pytest.mark.parametrize("protocol", [2, 5])
def test_pickles_name_only_the_package(protocol, monkeypatch):
    # Dask, once imported, has its own way with exceptions, which pickles the bare class.
    monkeypatch.delitem(copyreg.dispatch_table, kn.SolverFailure, raising=False)
    modules, objects = set(), [one for one in public_objects().values() if not inspect.isclass(one)]

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickle.dumps(objects, protocol))).load()
    ours = {module for module in modules if module.startswith("knapnumba")}
    assert ours == {"knapnumba", "knapnumba.integrations.deap", "knapnumba.integrations.pymoo"}


def test_a_class_itself_is_pickled_by_a_path_that_must_go_on_loading():
    """After a move, the old path goes into `_RELEASED_PATHS`."""
    classes = pickle.loads((PICKLES / "classes.pickle").read_bytes())
    assert len(classes) == 13
    assert all(one is getattr(kn, name) for name, one in classes.items())


def test_a_users_subclass_is_copied_as_itself():
    class Mine(kn.Problem):
        pass

    twin = copy.deepcopy(Mine(items=3))
    assert (type(twin), twin.space.items) == (Mine, 3)


def test_a_solver_that_holds_our_objects_keeps_the_hash_that_its_seeds_come_from():
    held = kn.Evaluator("hardknap"), kn.Space("strong"), kn.Instance, {"solve": [kn.Space]}
    assert function_digest(partial(max, *held)) == "33cf1ec3f360a2c9"  # as 753e4ab gives
