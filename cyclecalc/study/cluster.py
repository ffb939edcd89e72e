"""Runs a job's tasks on a Dask cluster, and says why a cluster cannot be used."""

import pickle
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from typing import Any

import numpy as np

from cyclecalc import __version__
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.extras import require
from cyclecalc.study.tasks import Done, Job, Runner, Task, in_order

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_SHARED_LIBRARIES = ("dask", "distributed", "numpy")


class ClusterError(CyclecalcError):
    """A cluster has failed in the middle of a job."""


@contextmanager
def on_cluster(job: Job[Task, Done], address: str) -> Iterator[Runner[Task, Done]]:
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
            yield from in_order(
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
