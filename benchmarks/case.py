"""What the runner needs to know of a case."""

from collections.abc import Callable
from typing import Any, NamedTuple

Prepared = tuple[Callable[[], Any], Callable[[Any], bool]]  # what is timed, and a check of its result
Peer = Callable[[], Callable[[], Any]]  # prepares a call of Haarpy, whose value must equal ours


class Case(NamedTuple):
    prepare: Callable[[], Prepared]
    budget: float | None = None  # in units of Y, Haarpy's time for O-4x4-1
    peer: Peer | tuple[Peer, ...] | None = None  # of several, the fastest counts
    speedup: float | None = None  # the least ratio of the peer's time to ours
