"""The processes of the program: a watcher that answers Ctrl-C, and the workers of --jobs and --scheduler."""

import gc
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress

from inthaar._errors import ArgumentError

_PR_SET_PDEATHSIG = 1
_CONNECTION_SECONDS = 10


def interruptible(program: Callable[[], int]) -> int:
    """Run the program in a child process, which Ctrl-C ends at once.

    Python handles a signal only between bytecodes, and one call into FLINT can last minutes.
    """
    gc.set_threshold(200_000)  # imports and engines make many objects and few cycles
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if not hasattr(os, "fork"):
        return program()
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    watcher, child = os.getpid(), os.fork()
    if child == 0:
        _follow(watcher)
        status = program()
        sys.stderr.flush()
        os._exit(status)  # taking SymPy apart would add a tenth to a short run

    def stop(number: int, _: object) -> None:
        with suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)
        if os.isatty(2):
            os.write(2, b"\n")  # leave the line of the progress bar
        os._exit(128 + number)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status < 0 and status != -signal.SIGINT:
        print(f"inthaar: ended by signal {-status}; memory may have run out", file=sys.stderr)
    return status if status >= 0 else 128 - status


def _follow(parent: int) -> None:
    """Make this process end silently on Ctrl-C, and on Linux also when its parent ends."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    """The executor that the options ask for, if any."""
    if scheduler is None and jobs == 1:
        yield None
        return
    with _local_processes(jobs) if scheduler is None else _cluster(scheduler) as executor:
        yield executor


@contextmanager
def _local_processes(jobs: int) -> Iterator[Executor]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context(
        "fork" if sys.platform == "linux" else None
    )  # a fork has SymPy loaded
    pool = ProcessPoolExecutor(jobs, context, initializer=_follow, initargs=(os.getpid(),))
    try:
        pool.submit(int).result()  # fork now, before a progress bar starts its thread
        yield pool
    except BaseException as error:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()  # nobody waits for what it is computing
        if isinstance(error, BrokenExecutor):
            raise OSError(
                "a worker process ended early; memory may have run out, so try fewer --jobs"
            ) from None
        raise
    finally:
        pool.shutdown()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ArgumentError('--scheduler needs Dask: pip install "inthaar[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise ArgumentError(
            f"no Dask scheduler answers at {address} ({error}); give tcp://HOST:PORT"
        ) from None
    with client:
        try:
            yield client.get_executor(pure=False)  # type: ignore[no-untyped-call]
        except KilledWorker as error:
            raise OSError(f"the cluster's workers keep ending early: {error}") from None
