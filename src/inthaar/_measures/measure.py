"""What the library knows of a distribution of matrices."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from inthaar._algebra.fields import Field
from inthaar._engines.groups import Group
from inthaar._engines.steps import Method
from inthaar._invariants.invariants import Listed

if TYPE_CHECKING:
    from numpy.typing import NDArray

# From a generator, a count, the rows, the columns and the whole parameters, so many standard matrices.
Sampler = Callable[..., "NDArray[Any]"]
# What a measure may take besides its name: the number of rows, or its logarithm; a size that the matrix does
# not show; a whole number that is never a symbol; and the constant matrices that shift and scale it.
Argument = Literal["size", "qubits", "count", "order", "mean", "covariance"]
UNITARY_MATRICES = frozenset(["isometry", "coisometry"])


@dataclass(frozen=True, eq=False)
class Measure:
    """`name` is what `over` calls it, and `letter` is the matrix's usual name."""

    name: str
    letter: str
    field: Field
    sample: Sampler
    methods: tuple[Method, ...] = ()  # those that are quick to make an offer come first
    properties: frozenset[str] = frozenset()  # of every matrix, as `words` names them
    layout: Literal["square", "vector", "frame", "rectangular"] = "square"
    aliases: tuple[str, ...] = ()  # other names in `over`
    other_letters: tuple[str, ...] = ()
    group: Group | None = None  # if this is its Haar measure
    has_haar_columns: bool = False  # whether a few columns are distributed as those of U, O or Sp
    is_gaussian: bool = False  # whether it is a standard Ginibre ensemble, or the Hermitian one
    commutant: Callable[[int], Listed[Any]] | None = None  # what commutes with all g^⊗k, for each k
    arguments: tuple[tuple[str, Argument], ...] = ()  # with their usual names, if not just those of the shape

    @property
    def is_symplectic(self) -> bool:
        return self.field.is_skew

    @property
    def example(self) -> str:
        """How `over` declares it."""
        usual = ["2*d" if self.is_symplectic else "d", *["k"] * (self.layout == "frame")]
        return f"{self.name}({', '.join([name for name, _ in self.arguments] or usual)})"

    def is_same(self, other: "Measure") -> bool:
        return self is other or (self.group is not None and self.group == other.group)


def real_if(field: Field) -> frozenset[str]:
    """The property that matrices with entries in this field have."""
    return frozenset(["real"] if field.is_real else [])
