"""Reading text as people save it, and writing files whole or not at all."""

import errno
import io
import os
import re
import stat
import sys
import time
from collections.abc import Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from enum import Enum
from pathlib import Path
from typing import BinaryIO

from cyclecalc.core import host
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
_MOST_LINKS = 40  # in a chain of symbolic links, as Linux allows
_RETRY_SECONDS = (0.05, 0.2, 0.5, 1.0)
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


def identity(path: str) -> Hashable | None:
    """Equal for all names of one file or folder. None for a device, a pipe or a missing file."""
    try:
        found = os.fstat(0) if path == STANDARD_STREAM else Path(path).stat()
    except (OSError, ValueError):
        return None
    if not (stat.S_ISREG(found.st_mode) or stat.S_ISDIR(found.st_mode)):
        return None
    if found.st_ino:
        return found.st_dev, found.st_ino
    # Some network drives of Windows give every file the number 0.
    return None if path == STANDARD_STREAM else os.path.normcase(os.path.realpath(path))


@contextmanager
def open_output(path: str | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that takes its name only when it is complete."""
    path = STANDARD_STREAM if path is None else path
    try:
        with _opened(path) as file, screen().sharing(file) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as failure:
        name = "standard output" if path == STANDARD_STREAM else path
        reason = str(failure.strerror or failure).rstrip(".")
        if host.IS_WINDOWS and isinstance(failure, PermissionError) and identity(path):
            reason += ". If another program has it open, close it there"
        raise CyclecalcError(f"cannot write {name}: {reason}.") from None


def _opened(path: str) -> AbstractContextManager[BinaryIO]:
    if path == STANDARD_STREAM:
        if sys.stdout is None:
            raise OSError("it is closed")
        sys.stdout.flush()
        return _continuing(sys.stdout.fileno())
    if (descriptor := _descriptor(path)) is not None:
        return _continuing(descriptor)
    if Path(path).exists() and not Path(path).is_file():
        return Path(path).open("wb")  # a device or pipe must be written to, never replaced
    return _replacing(Path(os.path.realpath(path)))


def _descriptor(path: str) -> int | None:
    """The open descriptor that a path such as /dev/stdout or /dev/fd/3 leads to, if any."""
    link = Path(path)
    for _ in range(0 if host.IS_WINDOWS else _MOST_LINKS):
        is_listed = os.path.realpath(link.parent) == os.path.realpath("/dev/fd")
        if is_listed and link.name.isdecimal() and link.exists():
            return int(link.name)
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return None


@contextmanager
def _continuing(descriptor: int) -> Iterator[BinaryIO]:
    """Writes where the descriptor stands, which after the shell's >> is the end of a file."""
    is_pipe = stat.S_ISFIFO(os.fstat(descriptor).st_mode)
    try:
        # Our own buffer: an unbuffered stream may write only part of what it is given.
        with os.fdopen(descriptor, "wb", closefd=False) as file:
            yield file
    except OSError as failure:
        # Windows reports a pipe with no reader as an invalid argument.
        if host.IS_WINDOWS and is_pipe and failure.errno == errno.EINVAL:
            raise BrokenPipeError from None
        raise


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if host.IS_WINDOWS:
        # Windows replaces no file that is open or read-only. That is best found before the work.
        with suppress(FileNotFoundError):
            target.open("r+b").close()
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        _rename(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _rename(draft: Path, target: Path) -> None:
    """On Windows, a virus scanner or an indexer may hold a new file open for a moment."""
    for pause in _RETRY_SECONDS if host.IS_WINDOWS else ():
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)
