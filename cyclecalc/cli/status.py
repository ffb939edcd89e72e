"""The progress line of a terminal, which a thread redraws however slow a step is.

It is drawn with carriage returns and blanks alone, so no terminal is left in a changed state.
"""

import io
import os
import stat
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import TYPE_CHECKING, Any, BinaryIO, cast

from cyclecalc.cli.steps import Progress
from cyclecalc.core.screen import Screen, using

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_TICK = 0.1  # seconds between redrawings
_ECHO = 2  # columns that the terminal takes to echo ^C
# The reader of a pipe may print on this terminal. It gets its text in bursts, and time to print.
_BURST_SECONDS, _BURST_BYTES, _READER_SECONDS = 1.0, 16 << 20, 0.1


class StatusLine(Screen):
    """Shows the innermost step that has lasted `patience` seconds, or else the outermost."""

    def __init__(self, whole: Progress, patience: float) -> None:
        self._steps = [whole]
        self._patience = patience
        self._due = whole.began + patience
        self._drawn_at = 0.0
        self._width = 0  # of what is on the screen
        self._unfinished: set[object] = set()  # the streams that stand in the middle of a line
        self._lock = threading.RLock()
        self._process = os.getpid()
        self._encoding = sys.stderr.encoding
        # A descriptor of its own, since the readers of scans divert standard error.
        # As a file, since `os.write` would give a console of Windows UTF-8 for its own code page.
        self._terminal = os.fdopen(os.dup(sys.stderr.fileno()), "wb", buffering=0)
        self._painter: threading.Thread | None = None
        self._stop = threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        errors = cast(BinaryIO, _Shared(self, sys.stderr.buffer, pause=0))
        text = io.TextIOWrapper(errors, self._encoding, "backslashreplace", write_through=True)
        try:
            self._start()
            with using(self), redirect_stderr(text):
                yield
        finally:
            self._halt()
            self._terminal.close()

    @contextmanager
    def showing(self, step: Progress) -> Iterator[None]:
        self._steps.append(step)
        step.on_advance = lambda: self._refresh(at_once=step.done == step.total)
        try:
            self._refresh(at_once=True)
            yield
        finally:
            self._steps.remove(step)

    @contextmanager
    def sharing(self, stream: BinaryIO) -> Iterator[BinaryIO]:
        mode = os.fstat(stream.fileno()).st_mode
        if stream.isatty():
            shared = _Shared(self, stream, self._patience)
        elif stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode):
            shared = _Shared(self, stream, _READER_SECONDS, _BURST_SECONDS)
        else:
            yield stream
            return
        with shared:
            yield cast(BinaryIO, shared)

    @contextmanager
    def resting(self, label: str = "") -> Iterator[None]:
        was_running = self._halt()
        try:
            if was_running:
                self._paint(label)
            yield
        finally:
            if was_running:
                self._start()

    def write(self, stream: BinaryIO, data: bytes, pause: float) -> None:
        """Write with the line cleared, and leave it so for `pause` seconds."""
        if not self._is_ours:
            stream.write(data)
            stream.flush()
            return
        with self._lock:
            self._paint("")
            self._unfinished.add(stream)
            stream.write(data)
            stream.flush()
            if data.endswith(b"\n"):
                self._unfinished.discard(stream)
            self._due = max(self._due, time.monotonic() + pause)

    @property
    def _is_ours(self) -> bool:
        """A forked worker has a copy of the line, and must leave it alone."""
        return os.getpid() == self._process

    def _start(self) -> None:
        def keep_painting() -> None:
            while not self._stop.wait(_TICK):
                self._refresh(at_once=True)

        self._stop.clear()
        painter = threading.Thread(target=keep_painting, daemon=True)
        painter.start()
        self._painter = painter

    def _halt(self) -> bool:
        """Stop the thread and clear the line. Gives whether the thread was running."""
        if not self._is_ours:
            return False
        painter, self._painter = self._painter, None
        self._stop.set()
        if painter:
            painter.join()
        self._paint("")
        return painter is not None

    def _refresh(self, at_once: bool) -> None:
        now = time.monotonic()
        if not (self._painter and self._is_ours and (at_once or now > self._drawn_at + _TICK)):
            return
        with self._lock:
            if now >= self._due:
                steps = list(self._steps)
                lasting = [step for step in steps if now >= step.began + self._patience]
                step = (lasting or steps[:1])[-1]
                self._paint(step.describe(now, self._room(), self._encoding))
                self._drawn_at = now

    def _paint(self, text: str) -> None:
        """Put `text` in the line's place. A terminal that has gone stops nothing."""
        if text and (self._unfinished or self._is_in_background()):
            return
        if text or self._width:
            text = text[: self._room()]
            blanks = " " * min(self._width + _ECHO, self._room() + _ECHO)
            clear = f"\r{blanks}" if len(text) < self._width else ""
            # Noted first, so that an interruption leaves nothing that is not cleared.
            self._width = max(self._width, len(text))
            with suppress(OSError):
                self._terminal.write(f"{clear}\r{text}".encode(self._encoding, "replace"))
            self._width = len(text)

    def _room(self) -> int:
        """A line that wrapped could not be cleared."""
        columns = 0
        with suppress(OSError):
            columns = os.get_terminal_size(self._terminal.fileno()).columns
        return max(1, (columns or 80) - _ECHO - 1)

    def _is_in_background(self) -> bool:
        if sys.platform != "win32":
            with suppress(OSError):
                return os.tcgetpgrp(self._terminal.fileno()) != os.getpgrp()
        return False


class _Shared(io.BufferedIOBase):
    """A stream whose text may land where the line is. It writes at most every `burst` seconds."""

    def __init__(self, line: StatusLine, stream: BinaryIO, pause: float, burst: float = 0) -> None:
        self._line, self._stream, self._pause, self._burst = line, stream, pause, burst
        self._held = bytearray()
        self._due = 0.0

    def write(self, data: "ReadableBuffer", /) -> int:
        self._held += data
        if time.monotonic() >= self._due or len(self._held) > _BURST_BYTES:
            self.flush()
        return memoryview(data).nbytes

    def flush(self) -> None:
        if self._held:
            held, self._held = bytes(self._held), bytearray()
            self._line.write(self._stream, held, self._pause)
            self._due = time.monotonic() + self._burst

    def __exit__(self, kind: Any, *_: object) -> None:
        """After Ctrl-C, nothing waits for a reader that may have stopped."""
        if kind is KeyboardInterrupt:
            self._held.clear()
        self.close()

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()
