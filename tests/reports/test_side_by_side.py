import threading
from functools import partial

import pytest

from knapnumba.reports import side_by_side as module
from knapnumba.reports.side_by_side import side_by_side


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(module, "usable_threads", lambda _: 2)


def test_solvers_run_at_once_and_answer_in_the_order_given():
    both = threading.Barrier(2, timeout=60)

    def job(name, part):
        both.wait()
        return name, part

    found = side_by_side(["expknap", "combo"], lambda name: [partial(job, name, 0)])
    assert list(found.items()) == [("expknap", [("expknap", 0)]), ("combo", [("combo", 0)])]


def test_the_solver_that_holds_up_the_rest_is_named_with_the_option(monkeypatch):
    said, has_said = [], threading.Event()
    monkeypatch.setattr(module, "_SLOW_SECONDS", 0)
    monkeypatch.setattr(module, "note", lambda text, _: (said.append(text), has_said.set()))
    slow = [partial(has_said.wait, 60)] * 2  # one for each core
    jobs = {"simplebranch": slow, "combo": [int]}
    assert side_by_side(list(jobs), jobs.get) == {"simplebranch": [True, True], "combo": [0]}
    (advice,) = said
    assert advice.startswith("simplebranch holds up")
    assert advice.endswith("--solver combo")


def test_a_jobs_error_reaches_the_caller():
    with pytest.raises(ValueError, match="many"):
        side_by_side(["combo"], lambda _: [int, partial(int, "many")])
