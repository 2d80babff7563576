"""The files of code that a command runs, found by reading it and never by running it.

Only what the command reaches counts, so that neither another program in the same folder nor a
file that this one writes makes it a new version.
"""

import ast
import os
import re
import shlex
import shutil
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from string import Template

_PYTHON = re.compile(r"(python|pypy)[\d.]*t?")
_SHELLS = {"sh", "bash", "dash", "ksh", "zsh"}
_WRAPPERS = {"env", "exec", "time", "timeout", "nice", "nohup", "stdbuf", "taskset", "prlimit"}
_KEYWORDS = {"if", "then", "elif", "else", "while", "do", "{", "!"}
_INTERPRETERS = {"node", "ruby", "perl", "php", "lua", "julia", "Rscript", "mono", "dotnet"}
_CODE = re.compile(r".+\.(py|sh|java|jar|kts?|[cm]?js|ts|rb|pl|awk|lua|jl|R|c|cc|cpp|go|rs|hs)")
_CLASS_PATH = {"-cp", "-classpath", "--class-path"}
_OWN_FOLDER = re.compile(r'\$\(dirname "?\$(0|\{0\}|\{BASH_SOURCE\[0\]\})"?\)|\$\{0%/\*\}')
_SHELL_TOKEN = re.compile(
    r"""#.*|\d*[<>]+&?|[;&|()\n]|(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|[^\s;&|()<>"'\\])+"""
)


def code_files(arguments: list[str]) -> set[Path]:
    search = _Search()
    with suppress(OSError, ValueError, RuntimeError):  # such as a script with binary data after it
        search.command(arguments, Path(), dict(os.environ))
    return {
        file
        for file in search.found - search.written
        if not (search.compiles_java and file.suffix == ".class")
    }


class _Search:
    def __init__(self) -> None:
        self.found: set[Path] = set()
        self.written: set[Path] = set()
        self.compiles_java = False

    def read(self, path: Path, size: int = -1) -> bytes:
        """Count a file in. It gives nothing if it is missing, unreadable or already counted."""
        with suppress(OSError, ValueError):
            if path.is_file() and path.resolve() not in self.found:
                with path.open("rb") as file:
                    self.found.add(path.resolve())
                    return file.read(size)
        return b""

    def command(self, words: list[str], folder: Path, variables: dict[str, str]) -> None:
        if not words:
            return
        first, *rest = words
        name, program = Path(first).name, _program(first, folder, variables)
        if assignment := re.fullmatch(r"(\w+)=(.*)", first):
            self.command(rest, folder, variables | {assignment[1]: assignment[2]})
        elif name in _WRAPPERS | _KEYWORDS or re.fullmatch(r"-.*|\d[\d.,x-]*[smh]?", first):
            self.command(rest, folder, variables)
        elif _PYTHON.fullmatch(name):
            self.python(rest, folder, variables)
        elif name in ("java", "kotlin", "scala"):
            self.java(rest, folder, variables)
        elif name in _SHELLS or first in (".", "source"):
            texts = [text for flag, text in pairwise(rest) if re.fullmatch(r"-[a-z]*c", flag)]
            if texts:
                self.shell(texts[0], folder, variables, Path())
            elif script := _first_file(rest, folder):
                self.shell(os.fsdecode(self.read(script)), folder, variables, script)
        else:
            self.compiles_java |= name == "javac"
            outputs = rest if name == "tee" else [b for a, b in pairwise(rest) if a == "-o"]
            self.written.update((folder / word).resolve() for word in outputs)
            # Any other argument may be a file that the program writes.
            for word in filter(_CODE.fullmatch, rest):
                self.read(folder / word.rpartition("=")[2], 0)
            if name in _INTERPRETERS:
                self.read(_first_file(rest, folder) or folder, 0)
            elif program and str(program.parent) not in os.defpath.split(os.pathsep):
                self.executable(program, folder, variables, follow="/" in first)

    def executable(
        self, path: Path, folder: Path, variables: dict[str, str], *, follow: bool
    ) -> None:
        """What is found on PATH is not followed: a version manager's shim is no part of it."""
        text = self.read(path, 2**20)
        if follow and text.startswith(b"#!"):
            names = re.split(r"[/\s]", os.fsdecode(text.partition(b"\n")[0]))
            if _SHELLS.intersection(names):
                self.shell(os.fsdecode(text), folder, variables, path)
            elif any(map(_PYTHON.fullmatch, names)):
                self.imports(text, path, _python_path(path.resolve().parent, folder, variables))

    def shell(self, text: str, folder: Path, variables: dict[str, str], script: Path) -> None:
        text = _OWN_FOLDER.sub("${_folder}", text.replace("\\\n", ""))
        variables = variables | {"_folder": str(script.absolute().parent)}
        words: list[str] = []
        redirection = ""
        for token in [*_SHELL_TOKEN.findall(text), ";"]:
            if token in ";&|()\n":
                if words[:1] == ["cd"]:
                    folder /= words[-1]
                elif words[:1] == ["export"] or all("=" in word for word in words):
                    variables |= dict(word.split("=", 1) for word in words if "=" in word)
                else:
                    self.command(words, folder, variables)
                words = []
            elif re.fullmatch(r"\d*[<>]+&?", token):
                redirection = token
            elif not token.startswith("#"):
                word = re.sub("^~/", "$HOME/", "".join(shlex.split(token)))
                word = Template(word).safe_substitute(variables)
                if ">" in redirection:
                    self.written.add((folder / word).resolve())
                elif not redirection:
                    words.append(word)
                redirection = ""

    def python(self, words: list[str], folder: Path, variables: dict[str, str]) -> None:
        remaining, roots = iter(words), _python_path(folder, folder, variables)
        for word in remaining:
            if word in ("-W", "-X"):
                next(remaining, "")
            elif option := re.fullmatch(r"-[bBdEiIOPqsSuv]*([cm])(.*)", word, re.DOTALL):
                value = option[2] or next(remaining, "")
                source = value if option[1] == "c" else f"import {value}.__main__"
                return self.imports(os.fsencode(source), folder / "-", roots)
            elif not word.startswith("-"):
                script = _first_file([f"{word}/__main__.py"], folder) or folder / word
                roots[0] = script.resolve().parent
                return self.imports(self.read(script), script, roots)

    def imports(self, source: bytes, path: Path, roots: list[Path]) -> None:
        waiting = [(source, path)]
        while waiting:
            source, path = waiting.pop()
            for level, name in _imported(source):
                places = list(path.absolute().parents)[level - 1 : level] if level else roots
                for file in _module_files(name, places):
                    if text := self.read(file):
                        waiting.append((text, file))

    def java(self, words: list[str], folder: Path, variables: dict[str, str]) -> None:
        class_path, main, remaining = variables.get("CLASSPATH", "."), "", words[::-1]
        while remaining and not main:
            word = remaining.pop()
            option, _, value = word.partition("=")
            if word.startswith("@"):
                with suppress(ValueError):
                    remaining += shlex.split(os.fsdecode(self.read(folder / word[1:])), True)[::-1]
            elif word == "-jar" and remaining:
                return self.jar(_first_file(remaining[::-1], folder) or folder)
            elif option in _CLASS_PATH and (value or remaining):
                class_path = value or remaining.pop()
            elif not word.startswith("-") and "=" not in word:
                main = word
        roots = [folder / entry for entry in class_path.split(os.pathsep)]
        for root in roots:
            for jar in root.parent.glob("*.[jJ][aA][rR]") if root.name == "*" else [root]:
                self.jar(jar)
        if main.endswith(".java"):
            self.read(folder / main)
        names = [main]
        while names:
            name = names.pop().replace(".", "/")
            if file := _first_file([f"{root / name}.class" for root in roots], Path()):
                names += _class_names(self.read(file))

    def jar(self, path: Path) -> None:
        if self.read(path, 1):
            with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as jar:
                manifest = re.sub(r"\r?\n ", "", os.fsdecode(jar.read("META-INF/MANIFEST.MF")))
                for entry in " ".join(re.findall(r"(?m)^Class-Path:(.*)", manifest)).split():
                    self.jar(path.parent / entry)


def _program(word: str, folder: Path, variables: dict[str, str]) -> Path | None:
    found = folder / word if "/" in word else shutil.which(word, path=variables.get("PATH"))
    return Path(found) if found else None


def _first_file(words: list[str], folder: Path) -> Path | None:
    return next(filter(os.path.isfile, (folder / word for word in words)), None)


def _python_path(first: Path, folder: Path, variables: dict[str, str]) -> list[Path]:
    entries = variables.get("PYTHONPATH", "")
    return [first, *(folder / entry for entry in entries.split(os.pathsep) if entries)]


def _imported(source: bytes) -> Iterator[tuple[int, str]]:
    """Each dotted name that may be a module, after the number of dots that lead it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((0, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield node.level, f"{node.module}.{alias.name}" if node.module else alias.name


def _module_files(name: str, places: list[Path]) -> Iterator[Path]:
    """The module, and the packages above it."""
    for part in name.split("."):
        endings = ("/__init__.py", ".py")
        files = [f"{place / part}{ending}" for place in places for ending in endings]
        if file := _first_file(files, Path()):
            yield file
        places = [place / part for place in places]


def _class_names(content: bytes) -> list[str]:
    """A class file spells each class that it uses as a constant: the byte 1, a length, the name."""
    starts = re.finditer(rb"\x01(?=\x00(.))", content, re.DOTALL)
    texts = (os.fsdecode(content[at.end() + 2 : at.end() + 2 + at[1][0]]) for at in starts)
    return [text for text in texts if re.fullmatch(r"[\w$]+([./][\w$]+)*", text)]
