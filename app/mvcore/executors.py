"""Where the jobs of a comparison run: this machine's cores, or a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from mvcore_model.errors import InputError, ToolError

CONNECT_SECONDS = 10


@contextmanager
def local(jobs: int | None = None) -> Iterator[Executor]:
    """`jobs` processes, or one for each core. After an error, work under way is not waited for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    others = set(multiprocessing.active_children())
    # Ctrl-C reaches the workers too, and each would print a traceback.
    pool = ProcessPoolExecutor(
        jobs or cores,
        multiprocessing.get_context("spawn"),
        signal.signal,
        (signal.SIGINT, signal.SIG_IGN),
    )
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
def cluster(address: str) -> Iterator[Executor]:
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
        yield client.get_executor(pure=False)
