"""Elements in a chain between a source and a load."""

import copy
import dataclasses
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Literal

import numpy as np
import skrf
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.element import Element
from circuitopt.circuit.evaluator import Evaluator
from circuitopt.circuit.junctions import Junctions
from circuitopt.circuit.netlist import Netlist
from circuitopt.circuit.terminations import (
    LoadLike,
    TerminationLike,
    Terminations,
)
from circuitopt.circuit.variables import Var
from circuitopt.errors import InputError
from circuitopt.loads.measured import Measured, make_network
from circuitopt.units import MAX_FREQUENCY

MAX_ELEMENTS = 1000
#: The most elements times frequencies in one call.
MAX_WORK = 100_000_000
#: This many frequencies are worked on at once.
BLOCK = 512
PORT_IMPEDANCE = 50.0


class Cascade:
    """A circuit: elements from the source to the load. It is never changed in place.

    Parameters
    ----------
    elements : iterable of elements
        Lines, stubs, lumped parts and blocks, the one nearest the source first.
    source, load : complex, skrf.Network, path or callable
        An impedance in ohms, a one-port, a file for `read_load`, or a function from Hz to ohms.
        The load may also be a dict or a list of these: its states, of which the worst counts.
    junctions : Junctions, optional
        Adds what happens where microstrips meet and end.
    """

    def __init__(
        self,
        elements: Iterable[Element],
        source: TerminationLike = 50,
        load: LoadLike = 50,
        *,
        junctions: Junctions | None = None,
    ) -> None:
        self.netlist = _checked(elements, junctions, None)
        self.terminations = Terminations.parse(source, load)

    @property
    def elements(self) -> tuple[Element, ...]:
        """The elements, from the source to the load."""
        return self.netlist.elements

    @property
    def junctions(self) -> Junctions | None:
        """The geometry between its strips, if that is modelled."""
        return self.netlist.junctions

    @property
    def source(self) -> Any:
        """The source: ohms, a one-port network or a function."""
        return self.terminations.source.given

    @property
    def load(self) -> Any:
        """The load: ohms, a one-port network or a function; or a dict of these, by state."""
        return self.terminations.load.given

    @property
    def variables(self) -> tuple[Var, ...]:
        """The distinct variables, in order of first appearance."""
        return tuple(self.netlist.uses)

    @property
    def designators(self) -> tuple[str, ...]:
        """Each element's name on a schematic, such as "C1"; a trap has two, as in "L2 C2"."""
        counters = defaultdict[str, Iterator[int]](lambda: itertools.count(1))
        return tuple(
            " ".join(f"{letter}{next(counters[letter])}" for letter in element.letters)
            for element in self.elements
        )

    @property
    def measured_data(self) -> list[Measured]:
        """All the tabulated data that the response depends on."""
        ends = [end.measured for end in self.terminations.all if end.measured is not None]
        return self.netlist.measured_data + ends

    def reflection(self, frequencies: ArrayLike) -> Numbers:
        """Return the complex reflection that the source sees, as a ratio of power waves.

        Parameters
        ----------
        frequencies : array_like or skrf.Frequency
            In Hz.

        Returns
        -------
        ndarray
            (Zin - conj(Zs)) / (Zin + Zs), in the shape of `frequencies`. If the load has states,
            they are one more axis, the first; so too for `transmission` and `jacobian`.
        """
        f = as_frequencies(frequencies)
        return _in_blocks(self, f, lambda block: block.sweep().reflection)

    def transmission(self, frequencies: ArrayLike) -> Numbers:
        """Return the complex transmission from source to load, as a ratio of power waves.

        Parameters
        ----------
        frequencies : array_like or skrf.Frequency
            In Hz.

        Returns
        -------
        ndarray
            In the shape of `frequencies`. Its squared modulus is the transducer gain.
        """
        f = as_frequencies(frequencies)
        return _in_blocks(self, f, lambda block: block.sweep().transmission)

    def jacobian(
        self, frequencies: ArrayLike, *, of: Literal["reflection", "transmission"] = "reflection"
    ) -> Numbers:
        """Return the response's derivatives by the adjoint-network method.

        Parameters
        ----------
        frequencies : array_like or skrf.Frequency
            In Hz.
        of : {"reflection", "transmission"}
            Which response.

        Returns
        -------
        ndarray
            Complex, with a row for each frequency and a column for each of `variables`, per unit
            of that variable (ohm, degree, H, F or m).
        """
        if of not in ("reflection", "transmission"):
            raise InputError(f'of must be "reflection" or "transmission", not {of!r}')

        def rows(block: Evaluator) -> Numbers:
            sweep, slopes = block.linearise()
            if of == "reflection":
                return slopes.reflection
            return slopes.log_transmission * sweep.transmission

        return np.moveaxis(_in_blocks(self, as_frequencies(frequencies).ravel(), rows), 0, -1)

    def to_network(self, frequencies: ArrayLike) -> skrf.Network:
        """Return the elements alone, without the source and load, as a 50 ohm two-port.

        Parameters
        ----------
        frequencies : array_like or skrf.Frequency
            In Hz.

        Returns
        -------
        skrf.Network
            Port 1 faces the source.
        """

        def scattering(block: Evaluator) -> Numbers:
            sweep = block.sweep()
            s11, s21, s22 = sweep.reflection, sweep.transmission, sweep.mirrored.reflection
            return np.array([[s11, s21 * sweep.determinant], [s21, s22]])

        f = as_frequencies(frequencies).ravel()
        alone = self.between(Terminations.parse(PORT_IMPEDANCE, PORT_IMPEDANCE))
        s = _in_blocks(alone, f, scattering).transpose(2, 0, 1)
        return make_network(f, s, PORT_IMPEDANCE, None)

    def require_cover(self, lo: float, hi: float) -> None:
        """Raise an error that gives both ranges, unless all the data covers `lo` to `hi` Hz."""
        for data in self.measured_data:
            data.require_cover(lo, hi)
        for efficiency in self.terminations.efficiencies:
            efficiency.require_cover(lo, hi)

    def evaluator(self, f: Floats) -> Evaluator:
        """Prepare for sweeps at the frequencies `f`, in Hz."""
        return Evaluator(self.netlist, self.terminations.ports(f))

    def between(self, terminations: Terminations) -> "Cascade":
        """Return the same elements between another source and load."""
        other = copy.copy(self)
        other.terminations = terminations
        return other

    def with_elements(self, elements: Iterable[Element]) -> "Cascade":
        """Return other elements between the same source and load, on the same board."""
        return self._with(_checked(elements, self.junctions, self.netlist.correction))

    def on_board(self, elements: Iterable[Element], junctions: Junctions | None) -> "Cascade":
        """Return other elements with other junctions, between the same source and load."""
        return self._with(_checked(elements, junctions, None))

    def corrected(self, difference: Measured | None) -> "Cascade":
        """Return the circuit with a difference added to its 50 ohm S-parameters, or with none."""
        return self._with(Netlist(self.elements, self.junctions, difference))

    def _with(self, netlist: Netlist) -> "Cascade":
        other = copy.copy(self)
        other.netlist = netlist
        return other

    def with_variables(self, replacements: Mapping[Var, Var]) -> "Cascade":
        """Return the circuit with some variables replaced, wherever they stand."""
        elements = []
        for element in self.elements:
            pairs = zip(element.parameters, element.values, strict=True)
            new = {n: replacements[v] for n, v in pairs if isinstance(v, Var) and v in replacements}
            elements.append(dataclasses.replace(element, **new) if new else element)
        return self.with_elements(elements)

    def with_values(self, values: Iterable[float]) -> "Cascade":
        """Return the circuit with new values for all its variables, held within their bounds."""
        return self.with_variables(
            {
                var: Var(min(max(value, var.limits[0]), var.limits[1]), var.lower, var.upper)
                for var, value in zip(self.variables, values, strict=True)
            }
        )

    def with_numbers_pinned(self) -> "Cascade":
        """Return the circuit with each plain value a pinned `Var`, so that it can be varied."""
        elements = []
        for element in self.elements:
            pairs = zip(element.parameters, element.values, strict=True)
            new = {name: Var(x, x, x) for name, x in pairs if not isinstance(x, Var)}
            elements.append(dataclasses.replace(element, **new) if new else element)
        return self.with_elements(elements)

    def __repr__(self) -> str:
        elements = "".join(f"\n    {element!r}," for element in self.elements)
        ends = f"source={self.terminations.source}, load={self.terminations.load}"
        board = "" if self.junctions is None else f", junctions={self.junctions}"
        return f"Cascade([{elements}\n], {ends}{board})"


def _checked(
    elements: Iterable[Element], junctions: Junctions | None, correction: Measured | None
) -> Netlist:
    if not isinstance(junctions, Junctions | None):
        raise InputError(f"junctions must be a Junctions(...) or None, not {junctions!r:.60}")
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
    return Netlist(checked, junctions, correction)


def as_frequencies(frequencies: Any) -> Floats:
    """Return the user's frequencies as a checked array in Hz."""
    try:
        f = np.asarray(getattr(frequencies, "f", frequencies)).astype(float, casting="same_kind")
    except (TypeError, ValueError) as error:
        raise InputError(f"frequencies must be numbers in Hz, not {frequencies!r:.60}") from error
    if not f.size or not ((f >= 0) & (f <= MAX_FREQUENCY)).all():
        raise InputError(
            f"frequencies must be one or more finite numbers from 0 to {MAX_FREQUENCY:g} Hz, "
            "none negative or NaN"
        )
    return f


def _in_blocks(circuit: Cascade, f: Floats, measure: Callable[[Evaluator], Numbers]) -> Numbers:
    """Measure at a block of frequencies at a time, so that the working memory stays small."""
    count = max(len(circuit.elements), 1)
    if f.size * count > MAX_WORK:
        raise InputError(
            f"{count} elements at {f.size:,} frequencies pass the limit of {MAX_WORK:,} for their "
            "product; use fewer frequencies"
        )
    circuit.require_cover(f.min(), f.max())
    flat = f.ravel()
    first = measure(circuit.evaluator(flat[:BLOCK]))
    whole = np.empty((*first.shape[:-1], f.size), dtype=complex)
    whole[..., :BLOCK] = first
    for start in range(BLOCK, f.size, BLOCK):
        whole[..., start : start + BLOCK] = measure(circuit.evaluator(flat[start : start + BLOCK]))
    return whole.reshape((*first.shape[:-1], *f.shape))
