"""Giving a design the parts of a library, on a board or without one."""

import dataclasses
from collections.abc import Mapping, Sequence

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.board.spacing import added_lines
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.bypass import ground_inductance, real_bypass
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.dependent import with_formulas_untied
from circuitopt.circuit.elements.parts import ShuntPart
from circuitopt.circuit.elements.traps import Trap
from circuitopt.circuit.junctions import Junctions
from circuitopt.parts.library import Library
from circuitopt.results.design import Design
from circuitopt.results.provenance import Provenance
from circuitopt.search.library.any_circuit import solve_with_options
from circuitopt.search.library.exact import EXACT_PARTS
from circuitopt.search.library.slots import Mounting, PartsInBand
from circuitopt.search.library.snapping import replaceable, solve_with_library
from circuitopt.search.library.substitutes import Substitutes
from circuitopt.search.mounting import mount
from circuitopt.solving.board import faults, require_drawable
from circuitopt.solving.exchange import Solution
from circuitopt.specs.specification import Specification


def with_library(
    design: Design, specification: Specification, library: Library, mounting: Mapping[str, float]
) -> Design:
    """Return the design with the best parts. Its board is drawn again if they need more room."""
    circuit = design.circuit
    if not (choice := PartChoice.of(design, specification, library, mounting)):
        return design
    found, provenance = choice(circuit), choice.provenance
    if circuit.junctions and faults(found.circuit) and circuit.netlist.correction is None:
        board = _board_of(circuit.junctions, circuit)  # the new pads need more room
        found, _ = mount(
            found.circuit, choice.specification, board, provenance.empty_places, choice
        )
        provenance = redrawn(provenance, circuit, found.circuit)
    require_drawable(found.circuit)
    return design.continued(found, choice.specification, provenance)


def with_nearby_parts(design: Design, circuit: BaseCircuit, library: Library) -> Solution:
    """Return a design's `circuit` with the best parts near its own, by their true scores."""
    specification = design.specification
    substitutes = Substitutes(PartsInBand(library, specification), {}, specification.centre)
    options, nearest = dict[int, Sequence[Element]](), dict[int, int]()
    for k in _to_choose(design, circuit):
        options[k], nearest[k] = substitutes.options(circuit.elements[k])
    return solve_with_options(circuit, specification, options, nearest)


def redrawn(provenance: Provenance, before: BaseCircuit, after: BaseCircuit) -> Provenance:
    """Return a provenance with the lines that a board has added, and its empty places."""
    for position in added_lines(before.elements, after.elements):
        provenance = provenance.then(f"Line {position + 1} was added, to make room.")
    assert after.junctions is not None
    return dataclasses.replace(provenance, empty_places=after.junctions.empty_places)


def _board_of(junctions: Junctions, circuit: BaseCircuit) -> Board:
    substrate = junctions.substrate_of(circuit.elements)
    assert substrate is not None
    feeds = junctions.feeds(substrate)
    return Board(substrate, via_diameter=junctions.via_diameter, feed_widths=feeds)


@dataclasses.dataclass(frozen=True)
class PartChoice:
    """Chooses library parts for a design's circuit, or for that circuit as a board has drawn it."""

    design: Design
    specification: Specification
    library: Library
    mounting: Mapping[str, float]

    @classmethod
    def of(
        cls,
        design: Design,
        specification: Specification,
        library: Library,
        mounting: Mapping[str, float],
    ) -> "PartChoice | None":
        """Return the choice, aimed at what suits lossy parts; None if there is none to make."""
        if not _to_choose(design, design.circuit):
            return None
        return cls(
            design, specification.aimed_at(design.circuit, loses_power=True), library, mounting
        )

    def __call__(self, circuit: BaseCircuit) -> Solution:
        """Return the circuit with the best parts."""
        if isinstance(circuit, Cascade) and circuit.bypass is not None:
            circuit = circuit.with_bypass(self._bypass(circuit))
        positions = _to_choose(self.design, circuit)
        return solve_with_library(
            with_formulas_untied(circuit),
            self.specification,
            self.library,
            positions=positions,
            thorough=True,
            **self.mounting,
        )

    def _bypass(self, circuit: Cascade) -> ShuntPart:
        own = {name: getattr(circuit.bypass, name, 0.0) for name in vars(Mounting())}
        bands, mounting = self.specification.pass_bands, {**own, **self.mounting}
        if circuit.junctions is not None:
            board = _board_of(circuit.junctions, circuit)
            via = ground_inductance(board.substrate, board.via_diameter, bands)
            mounting = {"via_inductance": via}
        return real_bypass(bands, self.library, **mounting)

    @property
    def provenance(self) -> Provenance:
        """The design's provenance, with this step."""
        is_exact = len(_to_choose(self.design, self.design.circuit)) <= EXACT_PARTS
        limit = f"With over {EXACT_PARTS} parts"
        if any(isinstance(element, Trap) for element in self.design.circuit.elements):
            is_exact, limit = False, "With a trap"
        if not isinstance(self.design.circuit, Cascade):
            is_exact, limit = False, "As this is no cascade"
        said = [
            f"Snapped to library parts, chosen together for {self.specification.objective.aim}. "
            "Their loss and self-resonance count, so the best values need not be the nearest.",
            *[f"{limit}, not every combination was tried."] * (not is_exact),
            *PartsInBand(self.library, self.specification).remarks,
        ]
        return dataclasses.replace(
            self.design.provenance.then(" ".join(said)), library=self.library
        )


def _to_choose(design: Design, circuit: BaseCircuit) -> list[int]:
    circuit = with_formulas_untied(circuit)
    # With no variable to choose, as from `evaluate`, the plain numbers are meant.
    return _not_fixed(design, circuit) or _not_fixed(design, circuit.with_numbers_pinned())


def _not_fixed(design: Design, circuit: BaseCircuit) -> list[int]:
    """Return the positions of the replaceable elements that the footprint did not come with."""
    positions = replaceable(circuit)
    for fixed in design.initial.elements if design.provenance.fixed_elements else ():
        same = [k for k in positions if _is_same(circuit.elements[k], fixed)]
        positions = [k for k in positions if k not in same[:1]]
    return positions


def _is_same(element: Element, other: Element) -> bool:
    """Whether two elements are of one kind and value. In a saved design they are copies."""
    alike = type(element) is type(other)
    return alike and list(map(float, element.values)) == list(map(float, other.values))
