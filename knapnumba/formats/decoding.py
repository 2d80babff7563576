"""From a path to text with plain line ends, however the file was saved."""

import codecs
import sys
from pathlib import Path

from knapnumba.formats.errors import MalformedError, line_at

MAX_BYTES = 256 * 2**20

# Fences come along when a file is copied from Markdown. Spreadsheet errors such as #N/A are data.
COMMENT_START = r"#(?!N/A|[A-Z/0]+[!?][,;\t])|//|%(?![,;\t])|```"

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive: save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook: save it as CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it",
}


def load(path: Path | None) -> bytes:
    """The content of `path`, or of standard input for None."""
    try:
        if path is not None:
            with path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
        elif sys.stdin is None:
            raise MalformedError(None, "cannot read it: it is closed")
        else:
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
    except OSError as error:
        raise MalformedError(None, f"cannot read it: {error.strerror or error}") from None
    if len(data) > MAX_BYTES:
        raise MalformedError(None, f"larger than the limit of {MAX_BYTES // 2**20} MiB")
    return data


def decode(data: bytes) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise MalformedError(None, f"not text but {kind}")
    notes = []
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            before = data[: error.start].decode(encoding, "replace")
            raise MalformedError(
                line_at(before, len(before)), f"broken {encoding} text ({error.reason})"
            ) from None
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
            notes.append("not UTF-8, so read as Windows-1252; this can affect names, not numbers")
    # Joined files have byte-order marks inside, and DOS ends a file with Ctrl-Z.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise MalformedError(line_at(text, text.index("\0")), "not text: it holds a zero byte")
    return text, notes


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if abs(even - odd) > min(len(data), 4096) // 4:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None
