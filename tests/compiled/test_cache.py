"""The disk cache never gives old code, and damage to it costs only a recompile."""

import ast
import os
import re
import shutil
import time

import numpy as np
import pytest

from knapnumba.compiled import cache
from knapnumba.compiled.jit import as_kernel
from knapnumba.digests import dependencies
from knapnumba.instances import population
from tests.support import ROOT, run_python

SAMPLE = """
import numpy as np, knapnumba as kn
from knapnumba.instances.items import draw_population
print(kn.Space().sample(1, np.random.default_rng(0)).sum(), len(draw_population.stats.cache_hits))
"""
EDIT = "fold_bits(bits, 30)", "fold_bits(bits, 9)"


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "knapnumba"
    shutil.copytree(ROOT / "knapnumba", copy, ignore=lambda *_: ["__pycache__"])
    return copy


def sample(package, before="", **environment):
    """A sum that depends on the kernel's code, and whether the kernel came from disk."""
    environment |= {"NUMBA_CACHE_DIR": "", "PYTHONDONTWRITEBYTECODE": "1"}
    total, hits = run_python(before + SAMPLE, package.parent, **environment).stdout.split()
    return int(total), hits == "1"


def replace_in_helper(package, old, new):
    helper = package / "compiled" / "draws.py"
    helper.write_text(helper.read_text().replace(old, new))


@pytest.mark.slow
def test_an_edit_to_a_helper_takes_effect_even_if_its_first_run_could_not_save(package):
    old, _ = sample(package)
    assert sample(package) == (old, True)
    for gone in ("instances.items.renamed", "instances.removed.draw"):
        (package / "__pycache__" / f"{gone}.0123.4567.kernel").touch()
    replace_in_helper(package, *EDIT)
    new, _ = sample(package, "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (8192, 8192))")
    assert new != old
    assert [sample(package), sample(package)] == [(new, False), (new, True)]
    assert len(list((package / "__pycache__").iterdir())) == 1


@pytest.mark.slow
def test_code_edited_while_a_process_runs_is_not_saved_as_the_old_code(package):
    helper = str(package / "compiled" / "draws.py")
    editing = f"import knapnumba.digests, pathlib; p = pathlib.Path({helper!r})\n"
    edited, _ = sample(package, editing + f"p.write_text(p.read_text().replace(*{EDIT}))")
    replace_in_helper(package, *EDIT[::-1])
    assert sample(package)[0] != edited


@pytest.mark.slow
def test_a_damaged_entry_is_compiled_again(package):
    total, _ = sample(package)
    (entry,) = (package / "__pycache__").iterdir()
    whole = entry.read_bytes()
    for damaged in (b"", whole[:-100], whole[:5000] + bytes(512) + whole[5512:]):
        entry.write_bytes(damaged)
        assert sample(package) == (total, False)
    assert sample(package) == (total, True)


@pytest.mark.slow
def test_each_kind_of_cpu_has_an_entry_that_no_other_can_be_taken_for(package):
    total, _ = sample(package)
    (own,) = (package / "__pycache__").iterdir()
    assert sample(package, NUMBA_CPU_NAME="generic") == (total, False)
    assert sample(package) == (total, True)
    (generic,) = set((package / "__pycache__").iterdir()) - {own}
    generic.write_bytes(own.read_bytes())
    assert sample(package, NUMBA_CPU_NAME="generic") == (total, False)


@pytest.mark.slow
def test_a_package_that_cannot_be_written_to_uses_the_users_folder(package, tmp_path):
    (package / "__pycache__").write_text("not a folder")
    personal = {"XDG_CACHE_HOME": str(tmp_path / "personal"), "LOCALAPPDATA": ""}
    assert [sample(package, **personal)[1] for _ in range(2)] == [False, True]


@pytest.mark.slow
def test_a_cache_that_can_only_be_read_is_used(package):
    total, _ = sample(package)
    unwritable = "import knapnumba.compiled.cache as cache; cache.cache_folder = lambda: None"
    assert sample(package, unwritable) == (total, True)


def test_a_shared_folder_keeps_another_versions_kernels_while_they_are_used(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(cache, "_folders", lambda: [tmp_path])
    now, long_ago = time.time(), time.time() - 40 * 24 * 3600
    for module in ("instances.population", "instances.removed"):
        for name, read in [("used", now), ("unused", long_ago)]:
            (entry := tmp_path / f"{module}.{name}.0123.4567.kernel").touch()
            os.utime(entry, (read, long_ago))
    assert as_kernel(population._all_within)(np.ones(1, np.int64), 0, 1)
    kept = sorted(entry.name.split(".")[2] for entry in tmp_path.iterdir())
    assert kept == ["_all_within", "used", "used"]


@pytest.mark.slow
def test_only_an_edit_to_what_a_kernel_imports_compiles_it_again(package):
    total, _ = sample(package)
    for name in ("formats/table.py", "solvers/expknap/walk.py", "search/evolve.py"):
        (package / name).write_text((package / name).read_text() + "# edited\n")
    assert sample(package) == (total, True)


def test_a_kernels_key_covers_every_module_that_its_code_can_come_from():
    """Python's own parser is the twin of the pattern that finds them."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "knapnumba").rglob("*.py")
    }

    def imported(module):
        source = re.sub(r"\nif TYPE_CHECKING:(\n    .*)+", "", files[module].read_text())
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, module
                yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))

    kernels = [name for name, path in files.items() if re.search(r"@\w*kernel\n", path.read_text())]
    assert len(kernels) > 10
    for kernel in kernels:
        covered = dependencies(kernel)
        assert not any(".formats" in module for module in covered), kernel
        for module in covered - {"knapnumba"}:
            assert set(imported(module)) & files.keys() <= covered, (kernel, module)
