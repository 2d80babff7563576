"""A folder of numbered tests."""

from pathlib import Path

from knapnumba.files import check_writable


def check_folder(folder: Path) -> None:
    """Raise ValueError unless tests can be expected to be saved there."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write into {folder}: it is not a folder")
    check_writable(folder / "00.probe" if folder.exists() else folder)


def new_tests(folder: Path, count: int) -> list[Path]:
    """Names numbered on from the tests already there, so that none is replaced."""
    folder.mkdir(exist_ok=True)
    first = 1 + max(
        (int(file.stem) for file in folder.iterdir() if file.stem.isdecimal()), default=0
    )
    width = max(len(str(first + count - 1)), 2)
    return [folder / f"{number:0{width}}.in" for number in range(first, first + count)]
