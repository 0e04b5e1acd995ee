"""A unit of work that has been chosen but not done: what a plan is made of."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from inthaar._algebra.rational import RationalFunction
from inthaar._runtime import cached, spread, track, workers

_WORTH_SHARING = 200_000  # steps; a task this heavy spreads its own states over the workers
_BATCHES = 32


class Task(NamedTuple):
    """`function(*arguments)` is a mean, as a function of the size. `cost` estimates its steps."""

    engine: str
    function: Callable[..., RationalFunction]
    arguments: tuple[Any, ...]
    cost: float


UNIT = Task("closed form", RationalFunction, (1,), 0)


@cached(1 << 12)
def perform(task: Task) -> RationalFunction:
    return task.function(*task.arguments)


def perform_all(tasks: Iterable[Task]) -> dict[Task, RationalFunction]:
    """The value of each distinct task, on the call's workers when it has any."""
    ordered = sorted(dict.fromkeys(tasks), key=lambda task: -task.cost)
    if not workers():
        return {task: perform(task) for task in track(ordered, "monomials")}
    divisible = [task for task in ordered if task.engine == "columns" and task.cost > _WORTH_SHARING]
    here = divisible if len(divisible) < _BATCHES // 4 else []
    away = [task for task in ordered if task not in here]
    batches = [away[k::_BATCHES] for k in range(min(_BATCHES, len(away)))]
    values = {task: perform(task) for task in here}
    for batch, means in zip(
        batches, spread(_perform_each, [(b,) for b in batches], "monomials"), strict=True
    ):
        values.update(zip(batch, means, strict=True))
    return values


def _perform_each(tasks: list[Task]) -> list[RationalFunction]:
    return [perform(task) for task in tasks]
