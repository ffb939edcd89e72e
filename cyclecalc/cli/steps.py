"""How far a step of a command has come, and its words on the progress line."""

import time
from collections.abc import Callable

_BAR = 30  # columns, where there is room
_TURNS = 10  # of the spinner, in a second


class Progress:
    def __init__(self, label: str, total: int | None) -> None:
        self.label, self.total = label, total
        self.done = 0
        self.began = time.monotonic()
        self.on_advance: Callable[[], None] = lambda: None
        self._skipped = 0

    def advance(self, amount: int = 1) -> None:
        self.done += amount
        self.on_advance()

    def skip(self, amount: int) -> None:
        """Count work that was done before, and so says nothing of the time that is left."""
        self._skipped += amount
        self.advance(amount)

    def reach(self, done: int, total: int) -> None:
        """For work that learns its size only as it goes."""
        self.total = total
        self.advance(done - self.done)

    def describe(self, now: float, room: int, encoding: str) -> str:
        spent = max(0.0, now - self.began)
        spinner = "|/-\\"[int(spent * _TURNS) % 4]
        head, clock = f"{spinner} {self.label}", _clock(spent)
        if not self.total or (self.total == 1 and not self.done):
            return f"{head}  {self.done:,}  {clock}" if self.done else f"{head}  {clock}"
        share = min(1.0, self.done / self.total)
        tail = f"{int(100 * share):3}%  {self.done:,}/{self.total:,}  {clock}"
        if self._skipped < self.done < self.total:
            tail += (
                f", {_clock(spent * (self.total - self.done) / (self.done - self._skipped))} left"
            )
        width = max(0, min(_BAR, room - len(head) - len(tail) - 2))
        full, empty = "\u2588\u2591" if encoding.lower().startswith("utf") else "#."
        return f"{head} {(full * int(width * share)).ljust(width, empty)} {tail}"


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )
