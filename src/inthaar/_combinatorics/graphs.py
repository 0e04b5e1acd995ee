"""Connected components and canonical labellings of graphs with integer weights on their edges."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")
Graph = Sequence[Mapping[int, int]]  # for each vertex, its neighbours with the weights of their edges
Certificate = tuple[tuple[int, int, int], ...]


def connected_groups(items: Iterable[T], touches: Callable[[T], Iterable[Hashable]]) -> list[list[T]]:
    """Group the items so that two that touch a common point are together, in order of appearance."""
    listed = list(items)
    parent = list(range(len(listed)))

    def root(place: int) -> int:
        while parent[place] != place:
            parent[place] = parent[parent[place]]
            place = parent[place]
        return place

    first_at: dict[Hashable, int] = {}
    for place, item in enumerate(listed):
        for point in touches(item):
            parent[root(place)] = root(first_at.setdefault(point, place))
    groups = defaultdict(list)
    for place, item in enumerate(listed):
        groups[root(place)].append(item)
    return list(groups.values())


def canonical_labelling(graph: Graph, colours: Sequence[int]) -> tuple[Certificate, list[int]]:
    """The relabelled edges and each vertex's new label; isomorphic coloured graphs get the same edges.

    This is McKay's search in its plainest form: refine the colours, single out a vertex of a class that
    is left, and repeat. Two leaves with the same edges show a symmetry, so the later branch is dropped,
    and so is any branch that the known symmetries map to one already explored.
    """
    leaves: dict[Certificate, tuple[list[int], list[int]]] = {}
    symmetries: list[list[int]] = []

    def search(colours: list[int], path: list[int]) -> int:
        """Explore below `path`, and return the depth at which the search goes on."""
        colours = _refined(graph, colours)
        crowded = [(size, colour) for colour, size in Counter(colours).items() if size > 1]
        if not crowded:
            edges = ((colours[v], colours[w], n) for v, near in enumerate(graph) for w, n in near.items())
            earlier, labels = leaves.setdefault(tuple(sorted(edges)), (path, colours))
            if earlier is not path:
                vertex_with = {label: v for v, label in enumerate(labels)}
                symmetries.append([vertex_with[label] for label in colours])
            return next((k for k, (a, b) in enumerate(zip(earlier, path, strict=True)) if a != b), len(path))
        target = min(crowded)[1]
        # Vertices with the same neighbours are interchangeable: one of them stands for all.
        candidates = {frozenset(graph[v].items()): v for v, colour in enumerate(colours) if colour == target}
        if len(candidates) == 1:
            count = len(graph)
            return search([colour * count + v * (colour == target) for v, colour in enumerate(colours)], path)
        explored: set[int] = set()
        for vertex in candidates.values():
            if explored and symmetries:
                explored = _orbit(explored, [s for s in symmetries if all(s[v] == v for v in path)])
                if vertex in explored:
                    continue
            explored.add(vertex)
            depth = search([2 * colour + (v != vertex) for v, colour in enumerate(colours)], [*path, vertex])
            if depth < len(path):
                return depth
        return len(path)

    search(list(colours), [])
    best = min(leaves)
    return best, leaves[best][1]


def _orbit(points: set[int], permutations: list[list[int]]) -> set[int]:
    fresh = points
    while fresh:
        fresh = {images[point] for images in permutations for point in fresh} - points
        points = points | fresh
    return points


def _refined(graph: Graph, colours: list[int]) -> list[int]:
    """Split colour classes by their neighbours' colours until nothing changes; colours become ranks."""
    classes = len(set(colours))
    while True:
        views = [
            (colour, *sorted([(colours[w], weight) for w, weight in near.items()]))
            for colour, near in zip(colours, graph, strict=True)
        ]
        ranks = {view: rank for rank, view in enumerate(sorted(set(views)))}
        colours = [ranks[view] for view in views]
        if len(ranks) in (classes, len(graph)):
            return colours
        classes = len(ranks)
