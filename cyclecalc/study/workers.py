"""Runs a job's tasks here, on several cores, or on a Dask cluster."""

import mmap
import os
import pickle
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from functools import lru_cache, partial
from itertools import cycle, islice
from typing import Any, TypeVar

import numpy as np

from cyclecalc import __version__
from cyclecalc.core import host
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.extras import require
from cyclecalc.core.screen import screen

Task = TypeVar("Task")
Done = TypeVar("Done")
Job = Callable[[Task], Done]
Runner = Callable[[Iterable[Task]], Iterator[Done]]

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_SHARED_LIBRARIES = ("dask", "distributed", "numpy")
_TRAY_BYTES = 64 << 20
_MOST_ON_WINDOWS = 61  # processes in a pool, since Windows waits on at most 63 handles at once
_worker: dict[str, Any] = {}  # in a worker process: its job, its trays and its state


class ClusterError(CyclecalcError):
    """A cluster has failed in the middle of a job."""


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
        return _on_cluster(job, scheduler)
    return _on_cores(job, jobs) if jobs > 1 else nullcontext(partial(map, job))


def _in_order(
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
            yield partial(_in_order, submit, wait, lambda: 2 * jobs)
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


@contextmanager
def _on_cluster(job: Job[Task, Done], address: str) -> Iterator[Runner[Task, Done]]:
    distributed = require("distributed")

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

    def run(tasks: Iterable[Task]) -> Iterator[Done]:
        try:
            # A task, unlike scattered data, is made again if the worker that holds it dies.
            shared = client.submit(bytes, pickle.dumps(job), pure=False)
            yield from _in_order(
                lambda task: client.submit(_run_remotely, shared, task, __version__, pure=False),
                wait,
                lambda: 2 * max(1, threads()),
                tasks,
            )
        except Exception as failure:  # whatever a remote machine may raise
            is_lost = client.status != "running" or "scheduler-connection-lost" in str(failure)
            if is_lost:
                message = f"the connection to the Dask scheduler at {address} was lost."
            else:
                message = f"the cluster failed: {_reason(failure)}."
            if was_mixed or (not is_lost and _has_other_versions(client)):
                message += f" {_same_versions(distributed)}"
            elif is_lost:
                message += " If the scheduler has stopped, start it again."
            raise ClusterError(message) from None

    with _hushed(distributed), _connect(distributed, address) as client:
        was_mixed = _has_other_versions(client)  # a machine that differs may drop out later
        yield run


@contextmanager
def _hushed(distributed: Any) -> Iterator[None]:
    """Dask logs a traceback for each failure that it also raises, and warns in tables."""
    import logging

    logger = logging.getLogger("distributed")
    silenced = [logger, *(logger.getChild(name) for name in ("client", "utils"))]
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
        for own in silenced:
            stack.callback(own.setLevel, own.level)
            own.setLevel(logging.CRITICAL)
        yield


def _connect(distributed: Any, address: str) -> Any:
    is_tls = address.startswith(("tls://", "wss://"))
    if is_tls:
        _check_certificates(distributed, address)
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, ImportError) as failure:
        message = f"{address} is not a scheduler's address: {_reason(failure)}. "
        message += "Give one such as tcp://HOST:8786."
    except Exception as failure:  # whatever the scheduler may raise
        if not isinstance(failure, OSError):
            message = f"the Dask scheduler at {address} refused this client: {_reason(failure)}. "
            message += _same_versions(distributed)
        elif "handshake" in str(failure) or "TLS" in f"{failure} {failure.__cause__}":
            message = f"{address} answers, but no connection to a Dask scheduler came of it. "
            message += "Check the port, tcp:// or tls://, any certificates, and Dask's version."
        else:
            message = f"no Dask scheduler answers at {address}. Start one with `dask scheduler`."
    raise CyclecalcError(message)


def _check_certificates(distributed: Any, address: str) -> None:
    try:
        context = distributed.Security().get_connection_args("client")["ssl_context"]
    except (OSError, ValueError) as failure:
        message = f"the TLS certificates in Dask's configuration are unusable: {_reason(failure)}."
        raise CyclecalcError(message) from None
    if context is None:
        raise CyclecalcError(
            f"{address} needs TLS certificates. In Dask's configuration, set ca-file, client.cert "
            "and client.key under distributed.comm.tls."
        )


def _has_other_versions(client: Any) -> bool:
    """Whether the cluster's machines differ in a release that their messages depend on."""
    with suppress(Exception):  # this only adds advice to the report of a failure
        found = client.get_versions()
        machines = [found["client"], found["scheduler"], *found["workers"].values()]
        releases = {
            (*own["host"]["python"].split(".")[:2], *map(own["packages"].get, _SHARED_LIBRARIES))
            for own in machines
        }
        return len(releases) > 1
    return False


def _same_versions(distributed: Any) -> str:
    python = "{}.{}".format(*sys.version_info)
    return (
        f"Give every machine the versions of this one: Python {python}, "
        f"distributed {distributed.__version__} and NumPy {np.__version__}."
    )


def _reason(failure: Exception) -> str:
    return str(failure).partition("\n")[0].rstrip(".") or type(failure).__name__


def _run_remotely(job: bytes, task: object, version: str) -> Any:
    if version != __version__:
        raise CyclecalcError(f"a worker has cyclecalc {__version__}, not {version}")
    return _unpickled(job)(task)


_unpickled = lru_cache(maxsize=2)(pickle.loads)
