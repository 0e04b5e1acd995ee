"""Words in powers of one matrix among constants, at a cost that follows their number and not the degree.

Let g have the law of V g V†, for V Haar in U, O or Sp. Write each power g^k in a network as V g^k V†, and
integrate over V with g as a constant. What is left of g is a product of traces of its powers, which is a
simpler integrand.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from flint import fmpq

from inthaar._algebra.fields import Field
from inthaar._algebra.fractions import Fraction
from inthaar._algebra.polynomials import Polynomial, times
from inthaar._engines.groups import Group
from inthaar._engines.networks.chains import chains_of, has_power
from inthaar._engines.networks.elimination import LONGEST, constants_of
from inthaar._engines.networks.trails import contract_trails, trails_cost
from inthaar._engines.networks.weingarten_sum import HaarContraction
from inthaar._engines.parts import Part, Setting
from inthaar._engines.steps import Method, Reduction, Step
from inthaar._integrand.atoms import Atom, Atoms, Factors, Open, Trace
from inthaar._integrand.matrices import Form, Random
from inthaar._integrand.networks import Network, Sizes, sides
from inthaar._integrand.size_ring import SizeRing
from inthaar._integrand.words import Letter
from inthaar._invariants.invariants import frozen
from inthaar._runtime import track

Inverse = Literal["conjugate", "transpose", None]
_FRAME = "the frame"  # the name of V in a network
_STEPS_PER_LETTER = 30


class _Power(NamedTuple):
    """The name of g^exponent in a network."""

    exponent: int


class _Blocks(NamedTuple):
    network: Network  # with V and powers of g in place of g
    idle: Sizes
    traces: tuple[Atom, ...]  # of g alone, which need no V
    powers: int  # how many there are


class FramesTimesSpectrum(Method):
    """V is over the field `frames`. The conjugate or the transpose of g may be its inverse, up to J.

    `exceptional` gives the sizes at which a mean of traces of powers, of at most some degree and times
    a power of det g, may be exceptional.
    With none, every mean is a polynomial in the size.
    """

    name = "frames times spectrum"
    takes_monomials = False
    takes_determinants = True
    bytes_per_step = 25

    def __init__(
        self,
        frames: Field,
        inverse: Inverse,
        exceptional: Callable[[int, int], Iterable[int]] | None = None,
    ) -> None:
        self.haar, self.inverse, self.exceptional = HaarContraction(Group(frames)), inverse, exceptional

    def least_cost(self, part: Part) -> float:
        return 2000

    def offer(self, part: Part) -> Step | None:
        if not part.is_network or part.matrix.shape[0] == 1 or part.degree > LONGEST:
            return None
        if not has_power(part, part.matrix):
            return None
        blocks = self._blocks(part.setting, part.factors, part.matrix)
        if not blocks.powers:
            return None
        sizes = set[int]()
        if self.exceptional:
            sizes = {
                *self.exceptional(part.degree, part.det_power),
                *self.haar.weingarten.singular_sizes(blocks.powers),
            }
        # The frames are contracted once for all sizes.
        memo, key = part.setting.memo, ("cost of frames", blocks.network)
        if key not in memo:
            memo[key] = 1.5 * trails_cost(blocks.network, _FRAME, self.haar.symmetries)
        cost = memo[key] + _STEPS_PER_LETTER * part.degree
        work = Reduction(self._reduced, (part.setting, part.factors, part.determinants, part.matrix))
        return self.step(work, cost, part.exceptional(sizes))

    def _blocks(self, setting: Setting, factors: Factors, matrix: Random) -> _Blocks:
        if (self, factors) not in setting.memo:
            setting.memo[self, factors] = _with_frames(
                *setting.network(factors), matrix, self.haar.group.field
            )
        blocks: _Blocks = setting.memo[self, factors]
        return blocks

    def _reduced(
        self,
        atoms: Atoms,
        sizes: SizeRing,
        setting: Setting,
        factors: Factors,
        determinants: Factors,
        matrix: Random,
    ) -> list[tuple[Fraction, Polynomial]]:
        network, idle, traces, _ = self._blocks(setting, factors, matrix)
        if (_FRAME, network) not in setting.memo:
            setting.memo[_FRAME, network] = contract_trails(network, _FRAME, self.haar.symmetries)
        size, is_open = matrix.shape[0], any(isinstance(atom, Open) for atom, _ in factors)
        common = atoms.term([*traces, *(atom for atom, power in determinants for _ in range(power))])
        by_weight: dict[object, Polynomial] = defaultdict(lambda: defaultdict(fmpq))
        weights: dict[object, Fraction] = {}
        for (left, more), counts in track(setting.memo[_FRAME, network].items(), "spectra"):
            cycles = [part for part in left if any(isinstance(label.matrix, _Power) for label, _ in part)]
            found: list[Atom] = [*constants_of([part for part in left if part not in cycles], is_open)]
            sign, identities = 1, 0
            for turned, exponent in map(self._as_trace, cycles):
                letter = Letter(matrix).flipped(exponent < 0, exponent < 0)
                found += [Trace((letter,) * abs(exponent))] if exponent else []
                sign, identities = sign * turned, identities + (not exponent)
            key = frozen(counts), more, identities
            if key not in weights:
                mean = sizes.at(self.haar.weigh(counts, sizes.point.number(size)), size)
                weights[key] = mean * sizes.product([*idle, *more, *[size] * identities])
            by_weight[key][times(common, atoms.term(found))] += sign
        return [(weights[key], polynomial) for key, polynomial in by_weight.items()]

    def _as_trace(self, cycle: Network) -> tuple[int, int]:
        """A ring of powers of g, and of forms J, as a sign and the k of tr g^k."""
        ends = defaultdict(list)
        for place, factor in enumerate(cycle):
            for side, indices in enumerate(sides(factor)):
                ends[indices].append((place, side))
        place = entered = exponent = forms = backward_forms = 0
        for _ in cycle:
            label = cycle[place][0]
            if isinstance(label.matrix, Form):
                forms, backward_forms = forms + 1, backward_forms + entered
            elif isinstance(label.matrix, _Power):
                is_inverse = {"conjugate": label.conjugated, "transpose": entered, None: False}[self.inverse]
                exponent += -label.matrix.exponent if is_inverse else label.matrix.exponent
            leaving = place, 1 - entered
            place, entered = next(end for end in ends[sides(cycle[place])[1 - entered]] if end != leaving)
        return (-1) ** (forms // 2 + backward_forms), abs(
            exponent
        ) if self.inverse == "transpose" else exponent


def _with_frames(network: Network, idle: Sizes, matrix: Random, field: Field) -> _Blocks:
    factors, powers, rings = chains_of(matrix, network)
    fresh = max((index for _, indices in network for index in indices), default=0) + 1
    for (label, ends), length in powers:
        width = len(label.rows)
        inner = tuple(range(fresh, fresh + 2 * width))
        flags = (False, False) if field.is_real else (label.conjugated, not label.conjugated)
        left, right = (label.family(_FRAME, label.rows, label.rows, flag) for flag in flags)
        factors += [
            (left, ends[:width] + inner[:width]),
            (label.family(_Power(length), label.rows, label.rows, label.conjugated), inner),
            (right, ends[width:] + inner[width:]),
        ]
        fresh += 2 * width
    traces = tuple(Trace((Letter(matrix, label.conjugated),) * length) for (label, _), length in rings)
    return _Blocks(tuple(factors), idle, traces, len(powers))
