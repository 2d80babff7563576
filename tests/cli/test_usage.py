"""Help, usage errors, and telling a user's mistake from ours."""

import importlib
import re
import shlex

import pytest
import typer

from knapnumba.checks import whole_number
from knapnumba.cli import app
from knapnumba.digests import PACKAGE
from knapnumba.errors import InputError
from knapnumba.origin import traceback_of
from knapnumba.workers.pool import WorkerPool

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_no_python_types_and_ends_with_examples_that_it_accepts(name, cli):
    shown = cli(f"{name} -h").stdout
    assert shown == cli(f"{name} --help").stdout
    assert not re.search(r"<(bool|int|float|str|path|list)\b", shown)
    for example in shown.split("Examples:\n")[1].strip().split("\n"):
        program, command, *arguments = shlex.split(example)
        assert (program, command) == ("knapnumba", name)
        assert COMMANDS[name].make_context(name, arguments).args == []


@pytest.mark.parametrize("name", ["evolve", "sweep", "solve"])
def test_help_leads_with_the_solver(name, cli):
    assert re.search(r"Options[^\n]*\n\W*--solver ", cli(f"{name} -h").stdout)


@pytest.mark.parametrize("line", ["solve", "inspect", "stress ./a"])
def test_a_missing_argument_or_option_is_named(line, cli):
    assert "Missing " in cli(line, code=2).output


@pytest.mark.parametrize("mistake", [int, len, {}.__getitem__, shlex.split])
def test_a_mistake_in_our_code_is_not_blamed_on_the_user(mistake, cli, monkeypatch):
    options = importlib.import_module("knapnumba.cli.options")
    monkeypatch.setattr(options, "parse_settings", lambda _: mistake(mistake("'")))
    said = " ".join(cli("generate", code=1).output.split())
    assert "fault in knapnumba" in said
    assert "Traceback" not in said
    monkeypatch.setenv("KNAPNUMBA_TRACEBACK", "1")
    assert "Traceback (most recent call last)" in cli("generate", code=1).output


def test_bad_input_is_not_called_our_fault(cli, monkeypatch):
    assert cli("generate --items x", code=2).output == "Error: --items takes a number, not 'x'\n"
    monkeypatch.setenv("KNAPNUMBA_TRACEBACK", "1")
    assert "in parse_number" in cli("generate --items x", code=2).output


def test_an_error_keeps_its_origin_on_the_way_from_a_worker():
    pool = WorkerPool(1)
    try:
        refusal = pool.submit(whole_number, "items", 0, 1, 9).exception()
        mistake = pool.submit(whole_number, "items", 0, None, 9).exception()
    finally:
        pool.close()
    assert (type(refusal), type(mistake)) == (InputError, TypeError)
    assert "in whole_number" in traceback_of(mistake)


def test_no_refusal_would_be_called_our_fault():
    plain = re.compile(r"(raise|return|=) (Value|Type)Error\b|class \w+\((Value|Type)Error")
    files = {path.name for path in PACKAGE.rglob("*.py") if plain.search(path.read_text())}
    assert files == {"errors.py", "in_numba.py"}  # the second raises in users' compiled code


@pytest.mark.parametrize(
    ("scheduler", "cause"),
    [
        ("a://b", "not a Dask scheduler's address"),
        ("absent.json", "cannot read the scheduler file absent.json"),
        ("other", "other is not a Dask scheduler file"),
        ("secure.json", "tls://127.0.0.1:0 needs certificates"),
    ],
)
def test_a_malformed_scheduler_is_bad_input(cli, tmp_path, monkeypatch, scheduler, cause):
    pytest.importorskip("distributed")
    monkeypatch.setattr("knapnumba.cli.scheduler._CONNECT_SECONDS", 0.2)
    (tmp_path / "other").write_text("[]")
    (tmp_path / "secure.json").write_text('{"address": "tls://127.0.0.1:0"}')
    assert cause in cli(f"sweep --scheduler {scheduler}", code=2).output


def test_a_missing_certificate_is_not_taken_for_a_missing_scheduler(cli):
    pytest.importorskip("distributed")
    files = {f"distributed.comm.tls.{name}": "absent.pem" for name in ("ca-file", "client.cert")}
    with importlib.import_module("dask").config.set(files):
        said = cli("sweep --scheduler tls://127.0.0.1:0", code=1).output
    assert "cannot read a certificate" in said


def test_a_silent_tls_scheduler_may_have_refused_the_certificate(cli, monkeypatch):
    def hang_up(address, timeout):
        raise OSError(f"Timed out trying to connect to {address}")

    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", hang_up)
    for protocol in ("tcp", "tls"):
        said = cli(f"sweep --scheduler {protocol}://127.0.0.1:0", code=1).output
        assert ("refuses this client's certificate" in said) == (protocol == "tls")
