"""Runs a job's tasks here, on several cores, or on a Dask cluster."""

import mmap
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from functools import partial
from itertools import cycle
from typing import Any

from cyclecalc.core import host
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.screen import screen
from cyclecalc.study.cluster import on_cluster
from cyclecalc.study.tasks import Done, Job, Runner, Task, in_order

_TRAY_BYTES = 64 << 20
_MOST_ON_WINDOWS = 61  # processes in a pool, since Windows waits on at most 63 handles at once
_worker: dict[str, Any] = {}  # in a worker process: its job, its trays and its state


def run_tasks(
    job: Job[Task, Done], tasks: Iterable[Task], jobs: int = 1, scheduler: str | None = None
) -> Generator[Done, None, None]:
    """Results in the order of the tasks. Only a few are held at a time."""
    with workers(job, jobs, scheduler) as run:
        yield from run(tasks)


def workers(
    job: Job[Task, Done], jobs: int = 1, scheduler: str | None = None
) -> AbstractContextManager[Runner[Task, Done]]:
    """As `run_tasks`, for one round of tasks after another. Each must be read to its end."""
    if scheduler:
        return on_cluster(job, scheduler)
    return _on_cores(job, jobs) if jobs > 1 else nullcontext(partial(map, job))


@contextmanager
def _on_cores(job: Job[Task, Done], jobs: int) -> Iterator[Runner[Task, Done]]:
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    def submit(task: Task) -> Any:
        with _uninterrupted():
            return pool.submit(_run, task, next(turns))

    def wait(future: Any) -> Done:
        tray, content = future.result()
        done: Done = pickle.loads(trays[tray] if content is None else content)
        return done

    jobs = min(jobs, _MOST_ON_WINDOWS) if host.IS_WINDOWS else jobs
    turns = cycle(range(2 * jobs))
    with ExitStack() as stack:
        with screen().resting():
            # Forking is quickest, but it is safe only on Linux, and while no other thread runs.
            forks = sys.platform == "linux" and threading.active_count() == 1
            # Forked workers answer through shared memory, as a pipe is slower than solving.
            trays = [mmap.mmap(-1, _TRAY_BYTES) for _ in range(2 * jobs * forks)]
            context = multiprocessing.get_context("fork" if forks else "spawn")
            bell, rope = map(stack.enter_context, context.Pipe(duplex=False))
            pool = ProcessPoolExecutor(jobs, context, _start_worker, (job, trays, bell))
            stack.callback(pool.shutdown, cancel_futures=True)
            stack.callback(rope.send, None)
            if forks:
                # Python 3.12 also counts the idle threads of Arrow and OpenBLAS, and warns. Both
                # libraries prepare for a fork themselves.
                with _uninterrupted(), warnings.catch_warnings():
                    warnings.filterwarnings("ignore", ".*is multi-threaded", DeprecationWarning)
                    pool.submit(int)  # the first task forks them all
        try:
            yield partial(in_order, submit, wait, lambda: 2 * jobs)
        except BrokenProcessPool:
            raise CyclecalcError(
                "a worker process died, perhaps for lack of memory. Use fewer --jobs."
            ) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds Ctrl-C back, also from a worker that starts meanwhile, until it is ready for it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(job: Job[Any, Any], trays: list[mmap.mmap], bell: Any) -> None:
    """The parent rings the `bell` once it wants no more results."""
    import _thread
    import multiprocessing
    from multiprocessing.connection import wait

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            if bell in wait([bell, parent.sentinel]):
                _thread.interrupt_main()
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
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])


def _run(task: object, tray: int) -> tuple[int, bytes | None]:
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
