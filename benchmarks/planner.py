"""How the planner's choice compares with the better engine, on random dense and sparse monomials.

    python benchmarks/planner.py [count]

A choice is good if it takes at most 3 times as long as the better engine, or at most 5 ms more.
"""

import random
import signal
import sys
import time

import sympy

import inthaar

d = sympy.Symbol("d")
MATRICES = inthaar.Unitary("g", d), inthaar.Orthogonal("g", d), inthaar.Symplectic("g", 2 * d)
PATIENCE = 5.0  # seconds


def random_monomial(rng, g):
    """Plain entries times conjugated ones, whose columns are those of the plain ones shuffled or not."""
    is_symplectic = isinstance(g, inthaar.Symplectic)
    n, reach = rng.randint(3, 10 if is_symplectic else 16), rng.choice([3, 5, 9])
    halves = (0, d) if is_symplectic else (0,)
    rows, columns = ([rng.randrange(reach) + rng.choice(halves) for _ in range(n)] for _ in range(2))
    others = rng.sample(columns, n) if rng.random() < 0.6 else columns
    return sympy.prod(g[i, j] * g[i, k].conjugate() for i, j, k in zip(rows, columns, others, strict=True))


def out_of_patience(*_):
    raise TimeoutError


def seconds(monomial, method, patience):
    """The lesser of two cold runs; `patience` if that runs out."""
    times = [patience]
    for _ in range(2):
        inthaar.clear_caches()
        try:
            signal.setitimer(signal.ITIMER_REAL, patience)
            start = time.perf_counter()
            inthaar.integrate(monomial, method=method, limits=False)
            times.append(time.perf_counter() - start)
            signal.setitimer(signal.ITIMER_REAL, 0)
        except TimeoutError:
            break
    return min(times)


def main(count):
    signal.signal(signal.SIGALRM, out_of_patience)
    rng, ratios = random.Random(0), []
    for k in range(count):
        monomial = random_monomial(rng, MATRICES[k % 3])
        auto = seconds(monomial, "auto", PATIENCE)
        best = min(seconds(monomial, method, auto) for method in ("columns", "weingarten"))
        if auto > max(3 * best, best + 0.005):
            print(f"{auto:.3f} s against {best:.3f} s: {monomial}")
        ratios.append(auto / best if auto > best + 0.005 else 1)
    print(f"{sum(ratio <= 3 for ratio in ratios)} of {count} choices are good; worst ratio {max(ratios):.1f}")
    return int(max(ratios) > 3)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 600))
