"""The files of code that a command reaches, found by reading it and never by running it.

Only what it reaches counts, so that neither another program in the same folder nor a file that
this one writes makes it a new version.
"""

import ast
import os
import re
import warnings
from itertools import pairwise
from os.path import isfile  # unlike Path.is_file, it takes any word, however long
from pathlib import Path

Import = tuple[Path | None, str]  # the folder that a relative import starts in, and a dotted name

_SCRIPT = re.compile(r".+\.(py|sh|java|jar|[cm]?js|rb|pl|lua|jl|R|c|cc|cpp|go|rs)")
_CLASS_PATH_OPTIONS = ("-cp", "-classpath", "--class-path")
_BEFORE_AN_OUTPUT = ("-o", ">", ">>", "tee")


def code_files(arguments: list[str]) -> set[Path]:
    words = _words(arguments)
    names = {Path(word).name for word in words}
    written = {Path(word) for before, word in pairwise(words) if before in _BEFORE_AN_OUTPUT}
    named = [word for word in words if _SCRIPT.fullmatch(word) or _is_local_program(word)]
    files = {Path(word) for word in named if isfile(word)} - written
    for script in [file for file in files if file.suffix == ".py"]:
        files |= _modules(_imports(script), _search_path(script.parent, "PYTHONPATH"))
    for module in (word for before, word in pairwise(words) if before == "-m"):
        files |= _modules([(None, f"{module}.__main__")], _search_path(Path(), "PYTHONPATH"))
    if "java" in names and "javac" not in names:  # classes that it builds itself are no input
        files |= _classes(words)
    return {file.resolve() for file in files}


def _words(arguments: list[str]) -> list[str]:
    """The arguments, and the words of any shell text or shell script among them."""
    texts = [text for before, text in pairwise(arguments) if before == "-c"]
    for file in map(Path, filter(isfile, arguments)):
        if file.suffix == ".sh" or re.match(rb"#!.*sh\b", _read(file, 80)):
            texts.append(re.sub("#.*", "", os.fsdecode(_read(file))))
    return arguments + re.findall(r""">+|[^\s;&|()<>"'=]+""", " ".join(texts))


def _is_local_program(word: str) -> bool:
    return "/" in word and not word.startswith("/") and os.access(word, os.X_OK)


def _search_path(first: Path, variable: str) -> list[Path]:
    return [first, *map(Path, filter(None, os.getenv(variable, "").split(os.pathsep)))]


def _modules(wanted: list[Import], roots: list[Path]) -> set[Path]:
    """The files of these Python modules and of all that they import, as far as `roots` has them."""
    found, waiting = set[Path](), list(wanted)
    while waiting:
        package, name = waiting.pop()
        parts = name.split(".")
        for root in [package] if package else roots:
            for stem in (root.joinpath(*parts[: end + 1]) for end in range(len(parts))):
                for file in (stem / "__init__.py", Path(f"{stem}.py")):
                    if file not in found and isfile(file):
                        found.add(file)
                        waiting += _imports(file)
    return found


def _imports(file: Path) -> list[Import]:
    """Any name that is imported from a package may be a module too."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(_read(file))
    except (SyntaxError, ValueError, RecursionError):
        return []
    names: list[Import] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [(None, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = file.joinpath(*[".."] * node.level).resolve() if node.level else None
            names += [(package, f"{node.module or ''}.{one.name}".strip(".")) for one in node.names]
    return names


def _classes(words: list[str]) -> set[Path]:
    """The jars on the class path, the main class, and the classes that it uses."""
    given = [word for before, word in pairwise(words) if before in _CLASS_PATH_OPTIONS]
    roots = list(map(Path, (given or [os.getenv("CLASSPATH", ".")])[-1].split(os.pathsep)))
    found = {root for root in roots if root.is_file()}
    found.update(jar for root in roots if root.name == "*" for jar in root.parent.glob("*.jar"))
    waiting = list(words)
    while waiting:
        name = waiting.pop().replace(".", "/")
        for file in (root / f"{name}.class" for root in roots):
            if file not in found and isfile(file):
                found.add(file)
                waiting += _class_names(_read(file))
    return found


def _class_names(content: bytes) -> list[str]:
    """A class file spells each class that it uses as a constant: the byte 1, a length, the name."""
    starts = re.finditer(rb"\x01(?=\x00(.))", content, re.DOTALL)
    texts = (os.fsdecode(content[at.end() + 2 : at.end() + 2 + at[1][0]]) for at in starts)
    return [text for text in texts if re.fullmatch(r"[\w$]+([./][\w$]+)*", text)]


def _read(file: Path, size: int = -1) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(size)
    except OSError:
        return b""
