"""Connected multigraphs with loops in which every degree is even, up to isomorphism."""

from collections import Counter
from collections.abc import Iterable, Iterator

from inthaar._combinatorics.graphs import canonical_labelling
from inthaar._runtime import cached, track

Edges = tuple[tuple[int, int], ...]  # the sorted pairs (a, b) with a ≤ b, on the vertices 0, 1, …


@cached(16)
def eulerian_graphs(n: int) -> tuple[Edges, ...]:
    """One graph with n ≥ 1 edges from each class.

    Such a graph is a closed walk, so it comes from a shorter walk by a detour on one of its steps.

    >>> eulerian_graphs(2)
    (((0, 0), (0, 0)), ((0, 1), (0, 1)))
    """
    if n == 1:
        return (((0, 0),),)
    longer = {detour for edges in eulerian_graphs(n - 1) for detour in _detours(edges)}
    return tuple(sorted({_canonical(edges) for edges in track(longer, "graphs")}))


def relabelled(edges: Iterable[tuple[int, int]], labels: list[int]) -> Edges:
    renamed = ((labels[a], labels[b]) for a, b in edges)
    return tuple(sorted((a, b) if a <= b else (b, a) for a, b in renamed))


def order(edges: Edges) -> int:
    """The number of vertices."""
    return max(b for _, b in edges) + 1


def _detours(edges: Edges) -> Iterator[Edges]:
    for place, (a, b) in enumerate(edges):
        others = edges[:place] + edges[place + 1 :]
        for via in range(order(edges) + 1):
            yield tuple(sorted((*others, (min(a, via), max(a, via)), (min(b, via), max(b, via)))))


def _canonical(edges: Edges) -> Edges:
    graph: list[dict[int, int]] = [{} for _ in range(order(edges))]
    for (a, b), count in Counter(edges).items():
        graph[a][b] = graph[b][a] = count
    return relabelled(edges, canonical_labelling(graph, [near.get(v, 0) for v, near in enumerate(graph)])[1])
