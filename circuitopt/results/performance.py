"""How well a circuit does against a specification, measured when first asked."""

from functools import cached_property

from circuitopt.circuit.cascade import Cascade
from circuitopt.solving.corners import worst_peaks
from circuitopt.solving.peaks import find_peaks
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goals import goal_criteria
from circuitopt.specs.specification import Specification, spreads
from circuitopt.units import loss_db

#: A goal that is missed by less than this, in dB, is missed by rounding alone.
MARGIN_ROUNDING = 1e-9


class Performance:
    """A circuit's true worst cases."""

    def __init__(self, circuit: Cascade, specification: Specification) -> None:
        self.circuit, self._specification = circuit, specification

    @cached_property
    def worst(self) -> float:
        """The nominal circuit's worst |rho| in the pass bands."""
        return float(find_peaks(self.circuit, self._specification.reflection).errors[0])

    @cached_property
    def worst_gain(self) -> float:
        """The nominal circuit's least transducer gain in the pass bands."""
        reflection = self._specification.reflection
        inverse = Criterion("transmission", reflection.bands, reflection.samples, power=-2)
        return float(1 / find_peaks(self.circuit, inverse).errors[0])

    @cached_property
    def worst_corner(self) -> float:
        """The worst |rho| in the pass bands at any corner of the specification's tolerance."""
        return self._at_worst_corner(self._specification.reflection)

    @cached_property
    def margins(self) -> tuple[float, ...]:
        """Each goal's margin in dB, at the worst corner if there is a tolerance."""
        return tuple(
            loss_db(max(map(self._at_worst_corner, goal_criteria(goal))))
            for goal in self._specification.goals
        )

    def _at_worst_corner(self, criterion: Criterion) -> float:
        spread = spreads(self.circuit, self._specification.tolerance)
        return float(worst_peaks(self.circuit, criterion, spread).errors[0])


def holds(margin: float) -> bool:
    """Whether a goal with this margin, in dB, is met."""
    return margin >= -MARGIN_ROUNDING
