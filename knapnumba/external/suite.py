"""A folder of numbered tests."""

from pathlib import Path

from knapnumba.atomic_files import check_writable, write_atomically
from knapnumba.errors import InputError


def check_folder(folder: Path) -> None:
    """Raise ValueError unless tests can be expected to be saved there."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write into {folder}: it is not a folder")
    check_writable(folder / "00.probe" if folder.exists() else folder)


def add_tests(folder: Path, texts: list[str]) -> list[Path]:
    """Write them as `.in` files, numbered on from those already there, so that none is replaced."""
    folder.mkdir(exist_ok=True)
    first = 1 + max(
        (int(file.stem) for file in folder.iterdir() if file.stem.isdecimal()), default=0
    )
    width = max(len(str(first + len(texts) - 1)), 2)
    paths = [folder / f"{number:0{width}}.in" for number in range(first, first + len(texts))]
    for path, text in zip(paths, texts, strict=True):
        write_atomically(path, text)
    return paths


def answer_suffix(folder: Path) -> str:
    """That of the answers already in the folder."""
    has_only_out = any(folder.glob("*.out")) and not any(folder.glob("*.ans"))
    return ".out" if has_only_out else ".ans"
