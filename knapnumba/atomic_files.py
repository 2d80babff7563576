"""Writing users' files so that a failure never leaves half of one."""

import os
import secrets
import shutil
from pathlib import Path

from knapnumba.errors import InputError


def check_writable(path: Path) -> None:
    """Raise ValueError unless `write_atomically` can be expected to succeed on `path`."""
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if not is_stream(path):
            probe = _temporary_beside(path.resolve())
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def check_distinct(*paths: Path | None) -> None:
    """Refuse to let one of a command's files replace another."""
    files = [path.resolve() for path in paths if path and not is_stream(path)]
    for path in files:
        if files.count(path) > 1:
            raise InputError(f"cannot use {path} for two purposes at once")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` with `content` (text as UTF-8), or leave it as it was."""
    data = content.encode() if isinstance(content, str) else content
    if is_stream(path):
        with path.open("ab") as stream:
            stream.write(data)
        return
    target = path.resolve()
    temporary = _temporary_beside(target)
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def is_stream(path: Path) -> bool:
    """Whether it is a device, a pipe or /dev/stdout, which is appended to and never replaced."""
    return path.exists() and (not path.is_file() or str(path.parent) in ("/dev", "/dev/fd"))


def _temporary_beside(path: Path) -> Path:
    return path.with_name(f".knapnumba-{secrets.token_hex(6)}.tmp")
