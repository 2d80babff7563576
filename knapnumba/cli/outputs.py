"""Where results are saved: a file, a folder of numbered tests with their answers, or a plot."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from knapnumba.atomic_files import check_writable, is_stream, write_atomically
from knapnumba.cli.options import FileFormat
from knapnumba.cli.summary import instances_of
from knapnumba.display import canvas
from knapnumba.display.terminal import note
from knapnumba.display.text import counted
from knapnumba.engine.optimum import DEFAULT_BUDGET, Budget, Packing, optimum
from knapnumba.errors import InputError
from knapnumba.external.suite import add_tests, answer_suffix, check_folder
from knapnumba.formats import check_format, format_for, format_instances
from knapnumba.instances.instance import Instance
from knapnumba.search.result import Result

_TEXT_SUFFIXES = {".txt", ".in", ".csv"}
_JSON = FileFormat("json", None, None)
_WORK_AFTER_INTERRUPT = 20_000_000


@dataclass(frozen=True)
class Output:
    path: Path
    is_folder: bool
    file_format: FileFormat

    def save(
        self,
        instances: list[Instance],
        result: Result | None = None,
        budget: Budget = DEFAULT_BUDGET,
    ) -> list[Path]:
        """In JSON, a run's whole `result` takes the place of its instances. `budget` is for
        finding each optimum, where one is saved. Gives the files that hold the instances."""
        if self.is_folder:
            return self._save_tests(instances, budget, result)
        if result and self.file_format.format == "json":
            write_atomically(self.path, json.dumps(result.as_dict()) + "\n")
        else:
            write_atomically(self.path, as_text(instances, self.file_format, budget))
            _save_beside(self.path, result)
        note(f"Saved {self.path}")
        return [self.path]

    def _save_tests(
        self, instances: list[Instance], budget: Budget, result: Result | None
    ) -> list[Path]:
        texts = [as_text([instance], self.file_format, budget) for instance in instances]
        tests = dict(zip(add_tests(self.path, texts), instances, strict=True))
        _save_beside(min(tests), result)
        note(f"Saved {counted(len(tests), 'test')} from {min(tests)} on; solving for the answers")
        suffix = answer_suffix(self.path)
        for test, instance in tests.items():
            if answer := _proved_optimum(instance, budget):
                write_atomically(test.with_suffix(suffix), f"{answer.profit}\n")
            else:
                note(f"{test} has no answer file: its optimum was not proved within the budget")
        return list(tests)


def save_result(result: Result, output: Output | None, file_format: FileFormat) -> None:
    """Without an `output`, a solver's failure is saved under a name of its own."""
    instances = instances_of(result)
    if output is None:
        assert result.finding
        name = _unused_name(f"{result.finding.kind}-{result.seed}")
        instances, output = instances[:1], Output(name, False, file_format)
    try:
        check_file_format(output.file_format, 1 if output.is_folder else len(instances))
    except ValueError as error:  # nobody knew beforehand that the optimizer would return more
        rest = Output(_unused_name(f"{output.path.with_suffix('')}-all", ".json"), False, _JSON)
        note(f"{output.path} gets only the best, as {error}.", "yellow")
        rest.save(instances, result)
        instances = instances[:1]
    output.save(instances, result, _answer_budget(result))


def _answer_budget(result: Result) -> Budget:
    """What to spend on each saved instance's optimum. After a Ctrl-C, nobody wants to wait."""
    if result.stopped == "interrupted":
        return DEFAULT_BUDGET._replace(max_work=_WORK_AFTER_INTERRUPT // len(result.hardest))
    return Budget(*map(max, DEFAULT_BUDGET, (result.settings.max_work, result.settings.max_memory)))


def _unused_name(stem: str, suffix: str = ".in") -> Path:
    path, copy = Path(stem + suffix), 1
    while path.exists():
        copy += 1
        path = Path(f"{stem}-{copy}{suffix}")
    return path


def _save_beside(first: Path, run: Result | None) -> None:
    """What an instance file has no place for."""
    extras = {}
    if run and run.recipe:
        extras[".recipe.json"] = recipe_text(run.recipe.as_dict())
    if run and run.finding and run.finding.kind == "crash" and run.finding.output:
        extras[".log"] = run.finding.output
    for suffix, text in extras.items():
        if not is_stream(first) and (path := first.with_suffix(suffix)) != first:
            write_atomically(path, text)
            note(f"Saved {path}")


def recipe_text(recipe: dict[str, Any]) -> str:
    return json.dumps(recipe, indent=2) + "\n"


def planned_plot(path: Path | None) -> Callable[[canvas.Drawing], None]:
    """Check, before any work, that a plot can be saved there. Give the function that saves it."""
    if path is None:
        return lambda drawing: None
    image_format = canvas.image_format(path)
    check_writable(path)

    def save(drawing: canvas.Drawing) -> None:
        image = drawing.image(image_format)
        write_atomically(path, image.data)
        note(f"Saved {path}")
        if image.undrawn:
            note(f"No installed font has {image.undrawn}, so it shows as boxes. Try an .svg.")

    return save


def planned_output(name: str, file_format: FileFormat, count: int, otherwise: str) -> Output:
    """Check, before any work, that `count` instances can be saved there.

    Without a format or a layout, the suffix decides, and if it says nothing, `otherwise`.
    """
    if name == "-":
        raise InputError("--output takes a file or a folder; --json prints the result")
    path = Path(name)
    is_folder = path.is_dir() or name.endswith(("/", os.sep))
    is_folder |= count > 1 and not path.suffix and not path.exists()
    if is_folder:
        check_folder(path)
        file_format = file_format.with_default("plain")
    else:
        check_writable(path)
        telling = path.suffix.lower() in {".json", *_TEXT_SUFFIXES}
        file_format = file_format.with_default(format_for(path) if telling else otherwise)
    check_file_format(file_format, 1 if is_folder else count)
    return Output(path, is_folder, file_format)


def check_file_format(file_format: FileFormat, count: int = 1) -> None:
    check_format(file_format.format, file_format.columns, count, layout=file_format.layout)


def as_text(
    instances: list[Instance], file_format: FileFormat, budget: Budget = DEFAULT_BUDGET
) -> str:
    if file_format.format == "pisinger":  # this format records an optimal solution
        answers = (_proved_optimum(instance, budget) for instance in instances)
        instances = [
            replace(instance, chosen=answer.chosen) if answer else instance
            for instance, answer in zip(instances, answers, strict=True)
        ]
    return format_instances(instances, **file_format._asdict())


def _proved_optimum(instance: Instance, budget: Budget) -> Packing | None:
    best = optimum(instance.weights, instance.profits, instance.capacity, budget)
    return best if best.is_optimal else None
