"""The result store: one SQLite file, to which each finished run is committed.

It uses the rollback journal and not WAL, so that the one file holds every committed run, also
after a crash and on a network drive. Values are numbers and JSON: opening a store runs no code.
"""

import errno
import json
import os
import sqlite3
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import Any

from knapnumba import __version__
from knapnumba.atomic_files import check_writable
from knapnumba.display.text import counted, settings_text, with_unit
from knapnumba.errors import InputError
from knapnumba.experiments.grid import Cell, Job
from knapnumba.public import abridged, public
from knapnumba.search.settings import changed_settings

STORE_VERSION = 3
_APPLICATION_ID = int.from_bytes(b"KNAP")
_LOCK_SECONDS, _SECONDS_A_TRY = 120.0, 0.1

StoreError = sqlite3.Error  # `open_store` turns it into a message

# Closing a file drops this process's POSIX locks on it, so that must wait for any thread's write.
_file_lock = threading.Lock()

_SCHEMA = (
    "CREATE TABLE cells (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, settings TEXT NOT NULL)",
    """CREATE TABLE runs (
        cell INTEGER NOT NULL REFERENCES cells, base_seed INTEGER NOT NULL,
        number INTEGER NOT NULL, seed INTEGER NOT NULL, fitness INTEGER NOT NULL,
        exact INTEGER NOT NULL, unit TEXT NOT NULL, evaluations INTEGER NOT NULL,
        lower_bounds INTEGER NOT NULL, seconds REAL NOT NULL, stopped TEXT,
        capacity INTEGER NOT NULL, weights TEXT NOT NULL, profits TEXT NOT NULL,
        history TEXT NOT NULL, finding TEXT NOT NULL, UNIQUE (cell, base_seed, number)
    )""",
    f"PRAGMA application_id = {_APPLICATION_ID}",
)
# What takes a store from each version to the next.
_UPGRADES = (
    _SCHEMA,
    ("ALTER TABLE runs ADD COLUMN extras TEXT NOT NULL DEFAULT '{}'",),
    ("CREATE TABLE upgrade AS SELECT :last_written AS last_written",),
)


@public
@dataclass(frozen=True)
class StoredRun:
    """A finished run. The fields after `number` are those of `Result.as_dict`."""

    settings: dict[str, Any]
    base_seed: int
    number: int
    seed: int
    fitness: int
    exact: bool
    unit: str
    evaluations: int
    lower_bounds: int
    seconds: float
    stopped: str | None
    capacity: int
    weights: list[int]
    profits: list[int]
    history: list[list[int]]
    finding: dict[str, str] | None
    unchecked: int = 0
    recipe: dict[str, Any] | None = None
    # These three tell how the run came about, and not what it found.
    version: str | None = field(default=None, compare=False)  # of knapnumba; None before 0.3
    dropped: bool = field(default=False, compare=False)  # a race ended its cell with this run
    sampled: Sequence[str] = field(default=(), compare=False)  # the settings drawn from a range

    def __repr__(self) -> str:
        changed = changed_settings(self.settings)
        cell = settings_text({"solver": self.settings["solver"]} | changed)
        fitness = with_unit(self.fitness, exact=self.exact, unit=self.unit)
        return f"<Run {self.number} of {cell}: {fitness}>"


class RunList(list[StoredRun]):
    """A list that prints only its ends. It pickles and copies as a plain one."""

    def __repr__(self) -> str:
        return f"{counted(len(self), 'run')}: {abridged(self)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


# The fields with a default share one JSON column, so a later one needs no new format.
_EXTRAS = [part.name for part in fields(StoredRun) if part.default is not MISSING]
_COLUMNS = [part.name for part in fields(StoredRun) if part.name not in _EXTRAS][1:]
_JSON_COLUMNS = {"weights", "profits", "history", "finding"}
_IS_THE_RUN = "cell = (SELECT id FROM cells WHERE key = ?) AND base_seed = ? AND number = ?"


@public
def read_store(path: str | os.PathLike[str]) -> list[StoredRun]:
    """Read all the runs in a sweep's store, cell by cell. A sweep may be writing to it meanwhile.

    Args:
        path: The store.

    Returns:
        A list of runs. Each has its `settings` as a dictionary, `base_seed`, `number` and `seed`;
        its hardest instance as `weights`, `profits` and `capacity`; and `fitness`, `exact`,
        `unit`, `evaluations`, `lower_bounds`, `seconds`, `stopped`, `history`, `finding`,
        `unchecked` and `recipe` as `Result.as_dict` has them. `version` is the knapnumba that
        made it, `dropped` says that a race gave its cell no further run, and `sampled` names the
        settings that were drawn from a range.

    Examples:
        >>> _ = kn.sweep("runs.db", items=10, evaluations=500, runs=2)
        >>> [(run.number, run.fitness) for run in kn.read_store("runs.db")]
        [(0, 668), (1, 682)]
    """
    if not Path(path).exists():
        raise InputError(f"{path} does not exist")
    with open_store(Path(path), create=False) as store:
        return RunList(store.runs().values())


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self.patience = _LOCK_SECONDS  # with another process that has the store locked

    def missing(self, jobs: list[Job]) -> list[Job]:
        """Enter the jobs' cells, in order, and give the jobs that have no run yet."""
        cells = {job.cell.key: job.cell for job in jobs}
        with self._transaction():
            self._connection.executemany(
                "INSERT OR IGNORE INTO cells (key, settings) VALUES (?, ?)",
                [(key, json.dumps(cell.described)) for key, cell in cells.items()],
            )
        query = "SELECT key, base_seed, number FROM runs JOIN cells ON cell = id"
        done = set(self._execute(query))
        return [job for job in jobs if _identity(job) not in done]

    def add(self, finished: Iterable[tuple[Job, dict[str, Any]]]) -> None:
        """Commit results. One that another sweep has stored meanwhile is left as it is."""
        statement = (
            f"INSERT OR IGNORE INTO runs (cell, {', '.join(_COLUMNS)}, extras) "
            f"SELECT id{', ?' * len(_COLUMNS)}, ? FROM cells WHERE key = ?"
        )
        with self._transaction():
            for job, result in finished:
                row = {"finding": None, **result, "base_seed": job.base_seed, "number": job.number}
                row |= {"version": __version__, "sampled": job.cell.sampled}
                row.update({name: json.dumps(row[name]) for name in _JSON_COLUMNS})
                extras = json.dumps({name: row[name] for name in _EXTRAS if row.get(name)})
                self._connection.execute(statement, [*map(row.get, _COLUMNS), extras, job.cell.key])
                self._mark(job._replace(number=job.number - 1), dropped=False)

    def mark_dropped(self, last_jobs: Iterable[Job]) -> None:
        """Record that a race ended these jobs' cells with them, unless a later run is stored."""
        with self._transaction():
            for job in last_jobs:
                if self._extras(job._replace(number=job.number + 1)) is None:
                    self._mark(job, dropped=True)

    def runs(self) -> dict[tuple[str, int, int], StoredRun]:
        extras = "extras" if self._version() > 1 else "'{}'"  # reading upgrades nothing
        query = (
            f"SELECT key, settings, {extras}, {', '.join(_COLUMNS)} FROM runs "
            "JOIN cells ON cell = id ORDER BY cell, base_seed, number"
        )
        runs = {}
        for key, settings, extras, *values in self._execute(query):
            row = dict(zip(_COLUMNS, values, strict=True))
            row.update({name: json.loads(row[name]) for name in _JSON_COLUMNS})
            row["exact"] = bool(row["exact"])
            row.update(
                {name: value for name, value in json.loads(extras).items() if name in _EXTRAS}
            )
            run = StoredRun(json.loads(settings), **row)
            runs[key, run.base_seed, run.number] = run
        return runs

    def runs_of(self, jobs: list[Job]) -> list[StoredRun]:
        """The finished ones among these jobs, cell by cell."""
        wanted = set(map(_identity, jobs))
        return [run for identity, run in self.runs().items() if identity in wanted]

    def upgrade(self, last_written: float) -> None:
        """Bring a new or older store to today's format, in one transaction."""
        with self._transaction():
            for version in range(self._version(), STORE_VERSION):
                for statement in (*_UPGRADES[version], f"PRAGMA user_version = {version + 1}"):
                    self._connection.execute(statement, {"last_written": last_written})

    def last_written(self) -> float:
        """The file's modification time before it was upgraded, or 0 if it never was."""
        return self._execute("SELECT last_written FROM upgrade")[0][0]

    def keys(self) -> set[str]:
        return {key for (key,) in self._execute("SELECT key FROM cells")}

    def rename(self, old_key: str, cell: Cell) -> None:
        """Give a cell the runs of an older key, unless another sweep has entered it meanwhile."""
        with self._transaction():
            self._connection.execute(
                "UPDATE OR IGNORE cells SET key = ?, settings = ? WHERE key = ?",
                (cell.key, json.dumps(cell.described), old_key),
            )

    def _extras(self, job: Job) -> dict[str, Any] | None:
        query = f"SELECT extras FROM runs WHERE {_IS_THE_RUN}"
        row = self._connection.execute(query, _identity(job)).fetchone()
        return row and json.loads(row[0])

    def _mark(self, job: Job, *, dropped: bool) -> None:
        extras = self._extras(job)
        if extras is not None and extras.pop("dropped", False) != dropped:
            text = json.dumps(extras | {"dropped": True} if dropped else extras)
            statement = f"UPDATE runs SET extras = ? WHERE {_IS_THE_RUN}"
            self._connection.execute(statement, (text, *_identity(job)))

    def _version(self) -> int:
        return self._execute("PRAGMA user_version")[0][0]

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with _file_lock, self._connection:
            self._execute("BEGIN EXCLUSIVE")  # so that no later statement meets a lock
            yield

    def _execute(self, statement: str) -> list[Any]:
        """Waits for a lock in short tries, because a wait inside SQLite takes no Ctrl-C."""
        deadline = time.monotonic() + self.patience
        while True:
            try:
                return self._connection.execute(statement).fetchall()
            except sqlite3.OperationalError as error:
                is_locked = error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY
                if not is_locked or time.monotonic() > deadline:
                    raise


@contextmanager
def open_store(path: Path | None, *, create: bool) -> Iterator[Store]:
    """Open a store, or with no path one in memory. Any other file is refused untouched."""
    if path:
        if create:
            check_writable(path)
        _check_header(path, may_be_new=create)
        _check_locks(path)
    last_written = path.stat().st_mtime if path and path.exists() else 0.0
    address = path.resolve() if path else ":memory:"  # as a URI, a Windows share is refused
    try:
        connection = sqlite3.connect(address, timeout=_SECONDS_A_TRY, isolation_level=None)
        with closing(connection):
            store = Store(connection)
            if create:
                store.upgrade(last_written)
            yield store
    except sqlite3.OperationalError as error:
        raise OSError(f"cannot use {path}: {error}. The runs already in it are safe.") from None
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _identity(job: Job) -> tuple[str, int, int]:
    return job.cell.key, job.base_seed, job.number


def _check_header(path: Path, *, may_be_new: bool) -> None:
    """Read the bytes directly, as SQLite may write to a file merely to open it."""
    header = b""
    if path.exists():
        if not path.is_file():
            raise InputError(f"{path} is not a file")
        try:
            with _file_lock, path.open("rb") as file:
                header = file.read(100)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
    if may_be_new and not header:
        return
    version, application = int.from_bytes(header[60:64]), int.from_bytes(header[68:72])
    if not header.startswith(b"SQLite format 3\0") or application != _APPLICATION_ID:
        raise InputError(f"{path} is not a knapnumba store")
    if version > STORE_VERSION:
        raise InputError(
            f"{path} has store format {version}, and this knapnumba reads up to {STORE_VERSION}; "
            "upgrade knapnumba"
        )


def _check_locks(path: Path) -> None:
    """SQLite takes a file system without locks for a store that is busy. On macOS it does without
    them, and on Windows they are of another kind."""
    if sys.platform != "linux":
        return
    import fcntl

    folder = path.resolve().parent
    with (
        _file_lock,
        path.open("rb") if path.exists() else tempfile.TemporaryFile(dir=folder) as file,
    ):
        try:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB, 1)  # a byte that SQLite never locks
        except OSError as error:
            if error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise OSError(
                    f"cannot use {path}: its file system gives no locks ({error.strerror}), and "
                    "a store needs them. Keep the store on another disk, such as a local one."
                ) from None
