"""Reading text as people save it, and writing files whole or not at all."""

import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from enum import Enum
from pathlib import Path
from typing import BinaryIO

from cyclecalc.core.errors import CyclecalcError, DeckError, refusal
from cyclecalc.core.screen import screen
from cyclecalc.core.tapes import decode

STANDARD_STREAM = "-"
MEGABYTE = 1 << 20

_BLANKS = re.compile("[\t\xa0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b]")
# The first bytes of PDF, PNG, JPEG, and TIFF in both byte orders and both sizes.
_SCAN_MARKS = (b"%PDF-", b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GZIP_MARK = b"\x1f\x8b"
_GZIP_ENDING = 16  # bytes; more than the NULs that a gzip file can end in
_begun: dict[str, tuple[BinaryIO, bytes]] = {}  # open pipes, with the bytes taken from each


class Content(Enum):
    DECK = "deck"
    PRINTOUT = "printout"
    SCAN = "scan"
    OTHER = "other"


def source_name(path: str) -> str:
    return "<stdin>" if path == STANDARD_STREAM else path


def is_scan(path: str) -> bool:
    """Whether a file begins as a PDF, TIFF, PNG or JPEG does. A pipe keeps its bytes."""
    return begins_with(path, *_SCAN_MARKS)


def begins_with(path: str, *marks: bytes) -> bool:
    try:
        return _read(path, max(map(len, marks)), keep=True).startswith(marks)
    except (OSError, ValueError):
        return False


def read_bytes(path: str, limit: int) -> bytes:
    """The bytes of a file, a pipe or standard input, refused unread past `limit`."""
    try:
        data = _read(path, limit + 1, keep=False)
    except OSError as failure:
        raise _refusal(path, f"cannot be read: {failure.strerror}.") from None
    except ValueError:
        raise _refusal(path, "cannot be read: no file can have this name.") from None
    if len(data) > limit:
        message = f"is larger than the limit of {limit // MEGABYTE} MB. Split it into parts."
        raise _refusal(path, message)
    return data


def _read(path: str, size: int, keep: bool) -> bytes:
    """The first `size` bytes. With `keep`, a pipe gives them again when it is next read."""
    file, data = _begun.pop(path) if path in _begun else (_open(path), b"")
    try:
        # Someone may be typing, or the command that feeds this one may have a line of its own.
        with screen().resting() if path == STANDARD_STREAM or file.isatty() else nullcontext():
            data += file.read(max(0, size - len(data)))
        if keep and (path == STANDARD_STREAM or not Path(path).is_file()):
            _begun[path] = file, data
    finally:
        if path != STANDARD_STREAM and path not in _begun:
            file.close()
    return data


def _open(path: str) -> BinaryIO:
    if path == STANDARD_STREAM:
        return sys.stdin.buffer if sys.stdin else io.BytesIO()
    return Path(path).open("rb")


def _refusal(path: str, message: str) -> DeckError:
    return refusal(source_name(path), message)


def read_text(path: str, limit: int) -> str:
    """The text of a file or of standard input, which may be gzipped or the dump of a tape.

    It is refused past `limit` bytes, packed or unpacked.
    """
    data = read_bytes(path, limit)
    if data.startswith(_SCAN_MARKS):
        message = "is a scan, not text. `cyclecalc transcribe`, `diff` and `recover` read scans."
        raise _refusal(path, message)
    if data.startswith(_GZIP_MARK):
        data = _unpack(path, data, limit)
    text = decode(data)
    if text is None:
        raise _refusal(path, "is not a text file. Save it as plain text (UTF-8).")
    return text


def _unpack(path: str, packed: bytes, limit: int) -> bytes:
    import gzip
    import zlib

    # The library would take seconds to pass over a long padding.
    packed = packed[: len(packed.rstrip(b"\0")) + _GZIP_ENDING]
    try:
        with gzip.open(io.BytesIO(packed)) as file:
            data = file.read(limit + 1)
    except (OSError, EOFError, zlib.error):
        message = "is a gzip file that is damaged or cut short. Fetch or pack it again."
        raise _refusal(path, message) from None
    if len(data) > limit:
        message = f"unpacks to more than the limit of {limit // MEGABYTE} MB. Split it into parts."
        raise _refusal(path, message)
    if data.startswith(_SCAN_MARKS):
        message = "is a gzipped scan. Unpack it for `cyclecalc transcribe`, `diff` or `recover`."
        raise _refusal(path, message)
    return data


def read_start(path: str, size: int) -> str:
    """The text of a file's first `size` bytes, or nothing if they cannot be read as text."""
    import zlib

    try:
        data = _read(path, size, keep=True)
        if data.startswith(_GZIP_MARK):
            data = zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(data, size)
    except (OSError, ValueError, zlib.error):
        return ""
    return decode(data) or ""


def split_lines(text: str) -> list[str]:
    """Lines as an editor numbers them, with one kind of blank and one kind of minus."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip().removesuffix("\x1a")
    return _INVISIBLE.sub("", _BLANKS.sub(" ", text)).replace("\u2212", "-").split("\n")


@contextmanager
def open_output(path: str | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that takes its name only when it is complete."""
    to_stdout = path is None or path == STANDARD_STREAM
    try:
        if path is None or to_stdout:
            if sys.stdout is None:
                raise OSError("it is closed")
            # Our own buffer: an unbuffered stream may write only part of what it is given.
            sys.stdout.flush()
            with (
                os.fdopen(sys.stdout.fileno(), "wb", closefd=False) as file,
                screen().sharing(file) as stream,
            ):
                yield stream
        else:
            with _replacing(Path(path)) as draft, screen().sharing(draft) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as failure:
        name = "standard output" if to_stdout else path
        raise CyclecalcError(f"cannot write {name}: {failure.strerror or failure}.") from None


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and not path.is_file():
        # A device or pipe must be written to, never replaced.
        with path.open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
