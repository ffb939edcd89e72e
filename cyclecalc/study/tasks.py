"""Hands tasks out a few at a time, and gives their results in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

Task = TypeVar("Task")
Done = TypeVar("Done")
Job = Callable[[Task], Done]
Runner = Callable[[Iterable[Task]], Iterator[Done]]


def in_order(
    submit: Callable[[Task], Any],
    wait: Callable[[Any], Done],
    ahead: Callable[[], int],
    tasks: Iterable[Task],
) -> Iterator[Done]:
    remaining = iter(tasks)
    running: deque[Any] = deque()
    while True:
        running.extend(map(submit, islice(remaining, max(0, ahead() - len(running)))))
        if not running:
            return
        yield wait(running.popleft())
