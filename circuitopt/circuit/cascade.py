"""Elements in a chain between a source and a load."""

from collections.abc import Iterable
from typing import Any, Self

from circuitopt.circuit.arrangement import Arrangement, Balanced, Fed, parse_arrangement
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.coupled import is_chainable
from circuitopt.circuit.elements.lumped import ShuntC
from circuitopt.circuit.elements.parts import ShuntPart
from circuitopt.circuit.evaluator import CascadeEvaluator
from circuitopt.circuit.junctions import Junctions
from circuitopt.circuit.netlist import Netlist
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.terminations import LoadLike, TerminationLike, Terminations
from circuitopt.errors import InputError
from circuitopt.loads.measured import Measured

MAX_ELEMENTS = 1000


class Cascade(BaseCircuit):
    """A circuit: elements from the source to the load. It is never changed in place.

    Parameters
    ----------
    elements : iterable of elements
        Lines, stubs, lumped parts and blocks, the one nearest the source first.
    source, load : complex, skrf.Network, path or callable
        An impedance in ohms, a one-port, a file for `read_load`, or a function from Hz to ohms.
        The load may also be a dict or a list of these: its states, of which the worst counts.
        Both are 50 ohm by default.
    present : complex, skrf.Network, path or callable, optional
        In place of `source`: the impedance that a device is to see, as from load-pull.
    junctions : Junctions, optional
        Adds what happens where microstrips meet and end.
    balanced : bool, optional
        The source and the load are differential. Each series element then stands in both wires,
        with its value in each, and each shunt element lies across them.
    bypass : ShuntC or ShuntPart, optional
        Makes the first shunt inductor or shorted stub a feed: its far end goes to a supply, and
        through this capacitor to ground.

    Examples
    --------
    >>> import circuitopt as co
    >>> quarter_wave = co.Cascade([co.Line(100, 90, 1e9)], source=50, load=200)
    >>> print(abs(quarter_wave.reflection([1e9, 2e9])).round(3))
    [0.  0.6]
    """

    def __init__(
        self,
        elements: Iterable[Element],
        source: TerminationLike | None = None,
        load: LoadLike = 50,
        *,
        present: TerminationLike | None = None,
        junctions: Junctions | None = None,
        balanced: bool = False,
        bypass: ShuntC | ShuntPart | None = None,
    ) -> None:
        self.netlist = _checked(elements, junctions, None, parse_arrangement(balanced, bypass))
        self.terminations = Terminations.parse(source, load, present)

    @property
    def source(self) -> Any:
        """The source: ohms, a one-port network or a function."""
        return self.terminations.source.given

    @property
    def load(self) -> Any:
        """The load: ohms, a one-port network or a function; or a dict of these, by state."""
        return self.terminations.load.given

    @property
    def balanced(self) -> bool:
        """Whether its series elements are pairs, and its shunt elements lie across."""
        return isinstance(self.netlist.arrangement, Balanced)

    @property
    def bypass(self) -> ShuntC | ShuntPart | None:
        """The capacitor at its supply, if it feeds one to the source."""
        arrangement = self.netlist.arrangement
        return arrangement.bypass if isinstance(arrangement, Fed) else None

    def evaluator_at(self, ports: Ports) -> CascadeEvaluator:
        """Prepare for sweeps at some points, each with its frequency, its source and its load."""
        return CascadeEvaluator(self.netlist, ports)

    def with_elements(self, elements: Iterable[Element]) -> Self:
        """Return other elements between the same source and load, on the same board."""
        own = self.netlist
        return self._with(_checked(elements, own.junctions, own.correction, own.arrangement))

    def on_board(self, elements: Iterable[Element], junctions: Junctions | None) -> Self:
        """Return other elements with other junctions, between the same source and load."""
        return self._with(_checked(elements, junctions, None, self.netlist.arrangement))

    def corrected(self, difference: Measured | None) -> Self:
        """Return the circuit with a difference added to its 50 ohm S-parameters, or with none."""
        return self._with(
            Netlist(self.elements, self.junctions, difference, self.netlist.arrangement)
        )

    def with_bypass(self, bypass: ShuntC | ShuntPart) -> Self:
        """Return the circuit with another capacitor at its supply."""
        arrangement = parse_arrangement(self.balanced, bypass)
        return self._with(
            _checked(self.elements, self.junctions, self.netlist.correction, arrangement)
        )

    def __repr__(self) -> str:
        elements = "".join(f"\n    {element!r}," for element in self.elements)
        ends = f"source={self.terminations.source}, load={self.terminations.load}"
        board = "" if self.junctions is None else f", junctions={self.junctions}"
        wiring = f", bypass={self.bypass}" if self.bypass else ", balanced=True" * self.balanced
        return f"Cascade([{elements}\n], {ends}{board}{wiring})"


def _checked(
    elements: Iterable[Element],
    junctions: Junctions | None,
    correction: Measured | None,
    arrangement: Arrangement,
) -> Netlist:
    if not isinstance(junctions, Junctions | None):
        raise InputError(f"junctions must be a Junctions(...) or None, not {junctions!r:.60}")
    if junctions is not None and isinstance(arrangement, Balanced):
        raise InputError("a balanced network has no layout here: a board has one strip over ground")
    if not isinstance(elements, Iterable):
        raise InputError("a Cascade takes a list of elements; put this one in brackets")
    checked = tuple(elements)
    if len(checked) > MAX_ELEMENTS:
        raise InputError(f"there are {len(checked):,} elements; the limit is {MAX_ELEMENTS:,}")
    for element in checked:
        if not isinstance(element, Element):
            raise InputError(
                f"{type(element).__name__} is not an element; use Line, SeriesL and the like, or "
                "wrap a two-port network in Block"
            )
        if not is_chainable(element):
            raise InputError(
                f"a {type(element).__name__} with {element.port_count} ports cannot stand in a "
                "Cascade; make it a branch of a Circuit"
            )
    return Netlist(checked, junctions, correction, arrangement)
