"""How well a circuit does against a specification, measured when first asked."""

import dataclasses
import math
from functools import cached_property

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.noise import has_noise_data
from circuitopt.errors import InputError
from circuitopt.results.realism import NotForSale, buying_remarks, with_typical_parts
from circuitopt.solving.bandwidth import bandwidth
from circuitopt.solving.corners import worst_peaks
from circuitopt.solving.peaks import highest
from circuitopt.specs.criteria import Criterion
from circuitopt.specs.goal import holds as holds
from circuitopt.specs.goals.noise import NoiseFigure, Noisiness
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import spreads
from circuitopt.units import Band, loss_db

#: A reflection above this is no rounding error: more power comes back than went in.
ACTIVE_REFLECTION = 1 + 1e-6


class Performance:
    """A circuit's true worst cases. `worst` spares the search for that one, if it is known."""

    def __init__(
        self, circuit: BaseCircuit, specification: Specification, worst: float | None = None
    ) -> None:
        self.circuit, self.specification, self._known_worst = circuit, specification, worst

    @cached_property
    def worst(self) -> float:
        """The nominal circuit's worst |rho| in the pass bands."""
        if self._known_worst is not None:
            return self._known_worst
        return highest(self.circuit, self.specification.reflection)

    @cached_property
    def worst_gain(self) -> float:
        """The nominal circuit's least transducer gain in the pass bands."""
        criterion = self.specification.inverse_gain
        criterion.measure.require_measurable(self.circuit, *self.specification.span)
        return 1 / highest(self.circuit, criterion)

    @cached_property
    def worst_corner(self) -> float:
        """The worst |rho| in the pass bands at any corner of the specification's tolerance."""
        return self._at_worst_corner(self.specification.reflection)

    @cached_property
    def worst_corner_gain(self) -> float:
        """The least transducer gain in the pass bands at any such corner."""
        return 1 / self._at_worst_corner(self.specification.inverse_gain)

    @cached_property
    def margins(self) -> tuple[float, ...]:
        """Each goal's margin in dB, at the worst corner if there is a tolerance."""
        return tuple(loss_db(max(errors)) for errors in self.goal_errors)

    def margins_in_words(self) -> list[str]:
        """Return each goal's margin in its own unit, such as dB, volts or seconds."""
        pairs = zip(self.specification.goals, self.goal_errors, strict=True)
        return [goal.margin_in_words(errors) for goal, errors in pairs]

    @cached_property
    def goal_errors(self) -> list[list[float]]:
        """The largest error of each limit of each goal, at the worst corner if there are any."""
        return [list(map(self._at_worst_corner, g.criteria)) for g in self.specification.goals]

    @cached_property
    def noise_figure(self) -> float:
        """The worst noise figure in dB: where goals limit it, or else in the pass bands."""
        specification, worst = self.specification, 0.0
        criteria = [g.criteria[0] for g in specification.goals if isinstance(g, NoiseFigure)]
        if not criteria:
            criteria = [dataclasses.replace(specification.reflection, measure=Noisiness())]
            for band in specification.pass_bands:
                Noisiness().require_measurable(self.circuit, *band)
        for criterion in criteria:
            error = highest(self.circuit, dataclasses.replace(criterion, limit=0.0))
            worst = max(worst, -loss_db(error))
        return worst

    @cached_property
    def shows_noise(self) -> bool:
        """Whether tables are to give the noise figure: it is known, and is more than the loss."""
        if any(isinstance(goal, NoiseFigure) for goal in self.specification.goals):
            return True
        try:
            return has_noise_data(self.circuit.elements) and math.isfinite(self.noise_figure)
        except InputError:  # the data does not reach the band, or another block has none
            return False

    @cached_property
    def may_oscillate(self) -> bool:
        """Whether any port shows a negative resistance in the pass bands."""
        if all(element.is_passive for element in self.circuit.elements):
            return self.worst > ACTIVE_REFLECTION
        others = (
            dataclasses.replace(self.specification.reflection, measure=Reflection(port))
            for port in range(1, self.circuit.terminations.port_count)
        )
        worst = max([self.worst, *(highest(self.circuit, each) for each in others)])
        return worst > ACTIVE_REFLECTION

    @cached_property
    def with_typical_parts(self) -> "Performance | None":
        """The same with typical parts in place of ideal ones, where that means something."""
        circuit = with_typical_parts(self.circuit, self.specification.centre)
        return None if circuit is None else Performance(circuit, self.specification)

    @cached_property
    def buying_remarks(self) -> list[NotForSale | None]:
        """For each element: None, or a mark that its value cannot be bought."""
        return buying_remarks(self.circuit, self.specification.reflection, self.worst)

    @cached_property
    def bandwidth(self) -> float:
        """The width, in Hz, of the match about the middle of the pass bands."""
        return bandwidth(self.circuit, self.specification.centre)

    @cached_property
    def states(self) -> dict[str, "Performance"]:
        """The same in each of the load's states; empty for a plain load."""
        found, ends = {}, self.circuit.terminations
        for state, name in enumerate(ends.state_names):
            efficiencies = self.specification.efficiencies[state : state + 1]
            specification = dataclasses.replace(self.specification, efficiencies=efficiencies)
            found[name] = Performance(self.circuit.between(ends.in_state(state)), specification)
        return found

    @cached_property
    def bands(self) -> dict[Band, "Performance"]:
        """The same in each pass band; empty if there is only one."""
        bands = self.specification.pass_bands
        return {
            band: Performance(self.circuit, dataclasses.replace(self.specification, bands=(band,)))
            for band in (bands if len(bands) > 1 else ())
        }

    @property
    def merit(self) -> float:
        """What designs are ranked by, in dB: the gain, the return loss or the least margin."""
        specification = self.specification
        if not specification.has_band:
            return min(self.margins)
        is_nominal = specification.tolerance is None
        if specification.objective.counts_loss:
            return -loss_db(self.worst_gain if is_nominal else self.worst_corner_gain) / 2
        return loss_db(self.worst if is_nominal else self.worst_corner)

    def _at_worst_corner(self, criterion: Criterion) -> float:
        spread = spreads(self.circuit, self.specification.tolerance)
        return float(worst_peaks(self.circuit, criterion, spread).errors[0])


def has_changed(before: Performance, after: Performance) -> bool:
    """Whether "before" is another circuit. One that was merely evaluated may be its own."""
    one, other = (
        [(type(each), *map(float, each.values)) for each in side.circuit.elements]
        for side in (before, after)
    )
    return one != other
