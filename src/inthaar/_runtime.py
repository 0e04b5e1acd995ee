"""What every layer may ask of the call in progress: limits, progress bars, workers and caches."""

import gc
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Integral
from typing import Any, TypeVar, cast

from inthaar._errors import ArgumentError, LimitError

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

# A step is about a microsecond, so the limit on work is of the order of an hour.
LIMITS = {
    "steps of work": 4 * 10**9,
    "bytes of memory": 4 * 10**9,
    "characters": 10**7,
    "levels of nesting": 100,
    "as an exponent": 10**6,
    "digits": 10**6,
}
_EXCESSES = {
    "as an exponent": "has an exponent of about {}",
    "levels of nesting": "has {} or more levels of nesting",
}
_SAMPLE_INSTEAD = "use inthaar.estimate for a Monte Carlo value"
_PATIENCE = 1.0  # seconds before a progress bar appears


@dataclass
class _Call:
    limits: bool = True
    progress: bool = False
    executor: Executor | None = None
    started: float = field(default_factory=time.monotonic)


class _RareCollections:
    """While any call runs, Python looks for cycles less often: we make many objects and few cycles."""

    def __init__(self) -> None:
        self._lock, self._calls, self._usual = threading.Lock(), 0, gc.get_threshold()

    def __enter__(self) -> None:
        with self._lock:
            self._calls += 1
            if self._calls == 1:
                self._usual = gc.get_threshold()
                gc.set_threshold(self._usual[0] and max(self._usual[0], 200_000))

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                gc.set_threshold(*self._usual)


_rare_collections = _RareCollections()
_call: ContextVar[_Call | None] = ContextVar("inthaar_call", default=None)


def _current() -> _Call:
    return _call.get() or _Call()


@contextmanager
def running(limits: bool = True, progress: bool = True, executor: Executor | None = None) -> Iterator[None]:
    """Hold the options of one public call, for this thread alone."""
    token = _call.set(_Call(limits, progress and _is_watched(), executor))
    try:
        with _rare_collections:
            yield
    except RecursionError:
        raise LimitError(
            "the input is nested too deeply for Python's stack; write it flatter, "
            "or raise sys.setrecursionlimit"
        ) from None
    finally:
        _call.reset(token)


def require(what: str, amount: float, unit: str = "steps of work", advice: str = _SAMPLE_INSTEAD) -> None:
    """Refuse `what` when its estimated `amount` passes the limit for `unit`."""
    if amount > LIMITS[unit] and _current().limits:
        excess = _EXCESSES.get(unit, f"takes about {{}} {unit}").format(roughly(amount))
        raise LimitError(
            f"{what} {excess}, and the limit is {roughly(LIMITS[unit])}. "
            f"Pass limits=False (--no-limits) to try anyway, or {advice}."
        )


def whole_number(value: Any, what: str, least: int = 1) -> int:
    """A Python, NumPy or SymPy integer as an `int`; `what` names it in the error."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ArgumentError(f"{what} must be a whole number from {least} on, not {value!r}")
    return int(value)


def roughly(amount: float) -> str:
    """A count to two digits, also one beyond the range of floats."""
    if amount < 10**7:
        return f"{round(amount):,}"
    mantissa, exponent = f"{float(min(amount, 10**300)):.1e}".split("e+")
    return f"{mantissa.removesuffix('.0')}e{int(exponent)}" + " or more" * (amount >= 10**300)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Meter:
    """A count of finished work, which becomes a progress bar once the call has lasted a second."""

    def __init__(self, label: str, total: int | None = None) -> None:
        call = _current()
        self._due = call.started + _PATIENCE if call.progress and total != 1 else None
        self._label, self._total, self._done = label, total, 0
        self._bar: Any = None

    def advance(self) -> None:
        if self._due is None:
            return
        self._done += 1
        if self._bar is not None:
            self._bar.update()
        elif time.monotonic() > self._due:
            from tqdm.auto import tqdm

            self._bar = tqdm(desc=self._label, total=self._total, initial=self._done, leave=False, unit="")

    def __enter__(self) -> "Meter":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


def track(items: Collection[T], label: str) -> Iterator[T]:
    """Iterate over `items` under a progress bar."""
    with Meter(label, len(items)) as meter:
        deadline = _deadline.get()
        for item in items:
            if deadline is not None and time.thread_time() > deadline:
                raise _Overdue
            yield item
            meter.advance()


_deadline: ContextVar[float | None] = ContextVar("inthaar_deadline", default=None)


class _Overdue(Exception):
    """The work under `within` has used up its time."""


def within(seconds: float, function: Callable[..., T], *arguments: Any) -> T | None:
    """The function's value, or None if a `track` in it finds that this thread has worked for too long."""
    token = _deadline.set(time.thread_time() + seconds)
    try:
        return function(*arguments)
    except _Overdue:
        return None
    finally:
        _deadline.reset(token)


def workers() -> int:
    """How many workers the call has; a guess if its executor does not say."""
    executor = _current().executor
    return 0 if executor is None else int(getattr(executor, "_max_workers", 8))


def spread(function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], label: str) -> Iterator[T]:
    """`function(*job)` for each job, in order, on the call's executor when it has one."""
    call = _current()
    if call.executor is None or len(jobs) < 2:
        yield from (function(*job) for job in track(jobs, label))
        return
    futures = [call.executor.submit(_work, call.limits, function, job) for job in jobs]
    try:
        yield from (future.result() for future in track(futures, label))
    finally:
        for future in futures:
            future.cancel()


def _work(limits: bool, function: Callable[..., T], job: tuple[Any, ...]) -> T:
    with running(limits, progress=False):
        return function(*job)


_caches: list[Any] = []


def cached(size: int) -> Callable[[F], F]:
    """A bounded, thread-safe cache that `clear_caches` knows. Callers must not change what it returns."""

    def decorate(function: F) -> F:
        _caches.append(lru_cache(size)(function))
        return cast(F, _caches[-1])

    return decorate


def clear_caches() -> None:
    """Forget every stored Weingarten table, monomial and partition list.

    The caches are bounded, so this is never needed for correctness.

    >>> clear_caches()
    """
    for cache in _caches:
        cache.cache_clear()
