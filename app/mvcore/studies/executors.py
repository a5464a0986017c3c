"""Where the jobs of a comparison run: this machine's cores, or a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from mvcore.studies.estimation import compile_model
from mvcore_model.errors import InputError, ToolError

CONNECT_SECONDS = 10
MOST_WORKERS = 61 if os.name == "nt" else 1024


class _Pool(ProcessPoolExecutor):
    """Ctrl-C reaches the workers too, and each would print a traceback. They start in `submit`, so
    that is where it is held back."""

    def submit(self, function: Callable[..., Any], /, *values: Any, **named: Any) -> Future[Any]:
        # The mask is for the worker to inherit. Another thread can still take the signal, and the
        # handler keeps that from leaving a worker half started.
        received = []
        handler = signal.signal(signal.SIGINT, lambda number, _: received.append(number))
        _hold_ctrl_c(True)
        try:
            return super().submit(function, *values, **named)
        finally:
            _hold_ctrl_c(False)
            signal.signal(signal.SIGINT, handler)
            if received:
                signal.raise_signal(signal.SIGINT)


def _start_worker() -> None:
    # Unlike SIG_IGN, a handler is not inherited, so Ctrl-C still ends the tools that a job runs.
    signal.signal(signal.SIGINT, lambda *_: None)
    _hold_ctrl_c(False)


def _hold_ctrl_c(held: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):  # Windows has none
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])


@contextmanager
def local(jobs: int | None = None) -> Iterator[Executor]:
    """`jobs` processes, or one for each core. After an error, work under way is not waited for."""
    compile_model()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    others = set(multiprocessing.active_children())
    workers = min(jobs or cores or 1, MOST_WORKERS)
    pool = _Pool(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        if isinstance(error, BrokenExecutor):
            raise ToolError("a worker died, perhaps for lack of memory: try --jobs 1") from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def cluster(address: str, notify: Callable[[str], None]) -> Iterator[Executor]:
    """The workers of a Dask scheduler. Each needs mvcore, and the clips under the same paths."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ToolError(
            '--scheduler needs Dask: pip install ".[cluster]" in mvcore\'s folder'
        ) from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address} is not a scheduler's address: {error}") from error
    except OSError as error:
        raise ToolError(f"no Dask scheduler answers at {address}") from error
    with client:
        if not client.nthreads():
            notify(f"the scheduler at {address} has no worker yet: the jobs wait for one")
        yield client.get_executor(pure=False)
