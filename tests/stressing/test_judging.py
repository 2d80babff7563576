"""No correct program is accused, and no broken one passes."""

import resource
import shlex
import subprocess
import sys

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.search.evolve import Search
from knapnumba.search.settings import Settings
from knapnumba.stressing.run import StressTest
from knapnumba.stressing.settings import StressSettings
from tests.stressing.support import PROGRAMS, TINY, compiled, stressed, verdicts
from tests.support import run_python

WEIGHT_FIRST = {"layout": "n c / {w p /}"}


def python(name):
    return shlex.join([sys.executable, "-S", str(PROGRAMS / name)])


@pytest.mark.slow
def test_correct_programs_with_the_usual_idioms_survive():
    programs = [python("fastio.py"), python("threaded.py"), compiled("Main.java")]
    result = stressed([*programs, compiled("oneread.c")], **TINY, traps=False, memory_limit=256)
    assert verdicts(result) == ["survived"] * 4


def test_a_long_input_can_be_read_at_once():
    population = np.ones((1, 50_000, 2), int)
    kn.Evaluator(kn.Program(compiled("oneread.c")), check=True)(population, 1000)
    kn.Evaluator(kn.Program(python("fastio.py")), check=True)(population, 2)


@pytest.mark.slow
def test_a_large_local_table_and_a_remark_before_the_answer_survive():
    programs = [f"{compiled('variants.cpp')} {mode}" for mode in ("stack", "nodes-first")]
    ranges = {"items": "1..50", "weight": "1..1e5", "profit": "1..1e9", "capacity": "1..1e5"}
    before = resource.getrlimit(resource.RLIMIT_STACK)
    result = stressed(programs, **ranges, **WEIGHT_FIRST, memory_limit=512, traps=False)
    assert verdicts(result) == ["survived"] * 2
    kn.Evaluator(kn.Program(programs[0], **WEIGHT_FIRST), check=True)([[(9, 9)] * 50], 10**5)
    assert resource.getrlimit(resource.RLIMIT_STACK) == before


def test_a_crash_says_so_if_the_system_keeps_the_stack_small():
    code = f"""
import resource, knapnumba as kn
resource.setrlimit(resource.RLIMIT_STACK, (2**23, 2**23))
program = kn.Program("{compiled("variants.cpp")} stack")
print(kn.evolve(program, items=50, capacity=10**5, time_limit=0.001).finding.detail)
"""
    assert "This system limits its stack to 8 MiB" in run_python(code).stdout


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows a running program's memory")
def test_shared_memory_counts_once_and_each_childs_own_counts(script):
    own = script("""
        import os, time
        os.fork(), os.fork()
        table = b"x" * (70 << 20)
        time.sleep(30)
    """)
    single = {"items": 1, "weight": 1, "profit": 1, "capacity": 1, "memory_limit": 200}
    result = stressed([python("forks.py"), own], **single, broken=1, traps=False)
    assert verdicts(result) == ["survived", "memory"]


def test_a_timeout_that_there_is_no_time_to_confirm_is_still_reported(script, tmp_path):
    """The search ends as the confirming run begins."""
    marker = tmp_path / "ran"
    hanging = script(f"open({str(marker)!r}, 'a').write('x'); import time; time.sleep(99)")

    def stop_at_the_second_run(progress):
        if marker.exists() and len(marker.read_text()) > 1:
            raise KeyboardInterrupt

    test = StressTest(hanging, StressSettings(**TINY, timeout=0.5), tmp_path / "tests", None)
    with pytest.raises(KeyboardInterrupt):
        test.execute(stop_at_the_second_run)
    (verdict,) = test.result.verdicts
    assert (verdict.verdict, verdict.confirmed) == ("timeout", False)
    assert "unconfirmed" in verdict.detail
    assert test.result.tests[verdict.test].path.exists()


def test_evolve_keeps_a_timeout_that_the_time_limit_cuts_off(script, tmp_path):
    marker = tmp_path / "ran"
    hanging = script(f"""
        import os, time
        first = not os.path.exists({str(marker)!r})
        open({str(marker)!r}, 'a').write('x')
        time.sleep(0 if first else 99)
    """)
    run = Search(
        Settings(solver=kn.Program(hanging, timeout=0.5), evaluations=3), seed=1, threads=2
    )
    run.execute(until=lambda: marker.exists() and len(marker.read_text()) > 3)
    finding = run.result().as_dict()["finding"]
    assert (finding["kind"], finding["confirmed"]) == ("timeout", False)


@pytest.mark.slow
def test_a_program_that_has_not_finished_the_corners_is_unfinished(script, tmp_path):
    slow = script(f"""
        import os, time
        time.sleep(99 * os.path.exists({str(tmp_path / "ran")!r}))
        open({str(tmp_path / "ran")!r}, "w")
        print(1)
    """)
    assert verdicts(kn.stress(slow, **TINY, timeout=50, time_limit=2)) == ["unfinished"]


@pytest.mark.slow
def test_a_timeout_hides_no_wrong_answer():
    ranges = {"items": "1..100", "weight": "1..1e5", "profit": "1..1e9", "capacity": "1..1e5"}
    program = f"{compiled('variants.cpp')} slow-and-wrong"
    result = stressed(program, **ranges, **WEIGHT_FIRST, timeout=0.3, broken=1)
    (verdict,) = result.as_dict()["verdicts"]
    assert [one["verdict"] for one in (verdict, *verdict["also"])] == ["timeout", "wrong-answer"]
    assert len(result.tests[verdict["also"][0]["test"]].instance.weights) == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("large", "small", "wanted"),
    [("[][0]", "1 / 0", "IndexError"), ("os.kill(0, 11)", "os.kill(0, 8)", "signal 11")],
)
def test_shrinking_keeps_the_kind_of_crash(script, large, small, wanted):
    crashing = script(f"""
        import os
        n = int(input().split()[0])
        if n > 5: {large}
        if n < 4: {small}
    """)
    result = kn.evolve(kn.Program(crashing), items=12, max_weight=3, seed=1)
    assert (len(result.best), wanted in result.finding.detail) == (6, True)


def test_shrinking_keeps_a_functions_kind_of_exception():
    def crashing(weights, profits, capacity):
        return [][0] if len(weights) > 5 else 1 // 0

    run = Search(Settings(solver=crashing, items=12), seed=1, threads=1)
    with pytest.raises(IndexError):
        run.execute()
    assert len(run.result().best) == 6


def test_looking_for_another_layout_keeps_to_the_time_limit(script, tmp_path):
    tries = tmp_path / "tries"
    program = kn.Program(script(f"open({str(tries)!r}, 'a').write('x'); exit(1)"))
    assert kn.evolve(program, time_limit=0.001).finding.kind == "crash"
    assert len(tries.read_text()) <= 3


def test_an_isolated_functions_children_count_in_its_time():
    def wrapper(weights, profits, capacity):
        spinning = "import time\nwhile time.process_time() < 0.3: pass"
        return subprocess.run([sys.executable, "-S", "-c", spinning], check=True).returncode

    assert kn.evaluate([[(1, 1)]], kn.Isolated(wrapper))[0] >= 300_000


def test_an_isolated_functions_log_has_just_the_failing_calls_prints(monkeypatch):
    def wordy(weights, profits, capacity):
        import os

        print(f"weight {weights[0]}", end="" if weights[0] == 3 else "." * 999)
        return os.abort() if weights[0] == 3 else 1

    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with pytest.raises(kn.SolverFailure) as caught:
        kn.evaluate([[(1, 1)], [(2, 2)], [(3, 3)]], kn.Isolated(wordy), threads=1)
    assert caught.value.finding.output == "weight 3"


def test_an_isolated_function_works_among_many_open_files():
    code = """
import os, resource, knapnumba as kn
resource.setrlimit(resource.RLIMIT_NOFILE, (2000, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
files = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
print(kn.evaluate([[(1, 1)]], kn.Isolated(lambda *_: (7, 0))))
"""
    assert run_python(code).stdout == "[7]\n"
