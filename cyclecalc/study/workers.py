"""Runs a job's numbered tasks here, on several cores, or on a Dask cluster."""

import mmap
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import cycle, islice
from typing import Any, TypeVar

from cyclecalc import __version__
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.extras import require

Done = TypeVar("Done")
Job = Callable[[int], Done]

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_TRAY_BYTES = 64 << 20
_worker: dict[str, Any] = {}  # in a worker process: its job, its trays and its state


def run_tasks(
    job: Job[Done], tasks: Iterable[int], jobs: int = 1, scheduler: str | None = None
) -> Generator[Done, None, None]:
    """Results in the order of the tasks. Only a few are held at a time."""
    if scheduler:
        yield from _on_cluster(job, tasks, scheduler)
    elif jobs > 1:
        yield from _on_cores(job, tasks, jobs)
    else:
        yield from map(job, tasks)


def _in_order(
    submit: Callable[[int], Any],
    wait: Callable[[Any], Done],
    tasks: Iterable[int],
    ahead: Callable[[], int],
) -> Iterator[Done]:
    remaining = iter(tasks)
    running: deque[Any] = deque()
    while True:
        running.extend(map(submit, islice(remaining, max(0, ahead() - len(running)))))
        if not running:
            return
        yield wait(running.popleft())


def _on_cores(job: Job[Done], tasks: Iterable[int], jobs: int) -> Iterator[Done]:
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    # Forking is quickest, but it is safe only on Linux, and before any thread has started.
    forks = sys.platform == "linux" and threading.active_count() == 1
    # Forked workers hand results back through shared memory, as a pipe is slower than solving.
    trays = [mmap.mmap(-1, _TRAY_BYTES) for _ in range(2 * jobs * forks)]
    turns = cycle(range(2 * jobs))
    context = multiprocessing.get_context("fork" if forks else "spawn")
    pool = ProcessPoolExecutor(jobs, context, initializer=_start_worker, initargs=(job, trays))

    def wait(future: Any) -> Done:
        tray, content = future.result()
        done: Done = pickle.loads(trays[tray] if content is None else content)
        return done

    try:
        yield from _in_order(
            lambda task: pool.submit(_run, task, next(turns)), wait, tasks, lambda: 2 * jobs
        )
    except BrokenProcessPool:
        raise CyclecalcError(
            "a worker process died, perhaps for lack of memory. Use fewer --jobs."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(job: Job[Any], trays: list[mmap.mmap]) -> None:
    import multiprocessing

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    def interrupt(*_: object) -> None:
        """Ctrl-C is the parent's to report. A worker only drops its tasks, to spare it the wait."""
        was_busy = _worker["busy"]
        _worker.update(busy=False, interrupted=True)
        if was_busy:
            raise KeyboardInterrupt

    _worker.update(job=job, trays=trays, busy=False, interrupted=False)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()


def _run(task: int, tray: int) -> tuple[int, bytes | None]:
    try:
        _worker["busy"] = True
        if _worker["interrupted"]:
            raise KeyboardInterrupt
        done = _worker["job"](task)
    finally:
        _worker["busy"] = False
    if trays := _worker["trays"]:
        with suppress(ValueError):  # too large for the tray
            trays[tray].seek(0)
            pickle.dump(done, trays[tray], pickle.HIGHEST_PROTOCOL)
            return tray, None
    return tray, pickle.dumps(done)


def _on_cluster(job: Job[Done], tasks: Iterable[int], address: str) -> Iterator[Done]:
    distributed = require("distributed")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise CyclecalcError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler`."
        ) from None

    def threads() -> int:
        return sum(client.nthreads().values())

    def wait(future: Any) -> Done:
        while True:
            try:
                done: Done = future.result(timeout=_WORKER_SECONDS)
                return done
            except TimeoutError:
                if not threads():
                    raise CyclecalcError("it has no worker. Start one with `dask worker`") from None

    with client:
        try:
            # A task, unlike scattered data, is made again if the worker that holds it dies.
            shared = client.submit(bytes, pickle.dumps(job), pure=False)
            yield from _in_order(
                lambda task: client.submit(_run_remotely, shared, task, __version__, pure=False),
                wait,
                tasks,
                lambda: 2 * max(1, threads()),
            )
        except Exception as failure:  # whatever a remote machine may raise
            reason = str(failure).partition("\n")[0].rstrip(".") or type(failure).__name__
            raise CyclecalcError(f"the cluster failed: {reason}. Run again to resume.") from None


def _run_remotely(job: bytes, task: int, version: str) -> Any:
    if version != __version__:
        raise CyclecalcError(f"a worker has cyclecalc {__version__}, not {version}")
    return _unpickled(job)(task)


_unpickled = lru_cache(maxsize=2)(pickle.loads)
