import shutil

import pytest

import knapnumba as kn
from knapnumba.extras import require
from knapnumba.files import check_writable, write_atomically
from tests.support import ROOT, run_python


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in kn.__all__:
        assert getattr(kn, name).__doc__
        assert f"`{name}`" in manual or f"`{name}(" in manual


def test_help_loads_no_heavy_package():
    code = """
import sys
from knapnumba.cli import app
app(["evolve", "--help"], standalone_mode=False)
print("loaded:", sorted({"numpy", "numba", "scipy"} & set(sys.modules)))
"""
    assert run_python(code).stdout.endswith("loaded: []\n")


def test_kernels_load_from_disk_until_a_helper_in_another_file_changes(tmp_path):
    shutil.copytree(ROOT / "knapnumba", tmp_path / "knapnumba", ignore=lambda *_: ["__pycache__"])
    code = """
import numpy as np, knapnumba as kn
from knapnumba.instances.items import draw_population
print(kn.Space().sample(1, np.random.default_rng(0)).sum(), len(draw_population.stats.cache_hits))
"""
    first, second = (run_python(code, tmp_path).stdout.split() for _ in range(2))
    helper = tmp_path / "knapnumba" / "compiled" / "draws.py"
    helper.write_text(helper.read_text().replace("fold_bits(bits, 30)", "fold_bits(bits, 9)"))
    third = run_python(code, tmp_path).stdout.split()
    assert (first[1], second[1], third[1]) == ("0", "1", "0")
    assert first[0] == second[0] != third[0]


def test_a_missing_extra_names_its_install_command():
    with pytest.raises(ModuleNotFoundError, match=r'pip install ".\[plot\]"'):
        require("not_installed.part", "plot")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "result.json"
    path.write_text("old")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*result\.json"):
        write_atomically(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        ("result.json", "old")
    ]


def test_unwritable_paths_are_refused(tmp_path):
    for path in (tmp_path, tmp_path / "missing" / "file"):
        with pytest.raises(ValueError, match="cannot write"):
            check_writable(path)
