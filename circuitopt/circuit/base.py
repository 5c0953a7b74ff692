"""What every kind of circuit has, which is all that optimising one and reporting on it need."""

import copy
import itertools
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, Literal, Self

import numpy as np
import skrf
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.element import Element
from circuitopt.circuit.junctions import Junctions
from circuitopt.circuit.netlist import Netlist
from circuitopt.circuit.noise_factor import two_port_noise
from circuitopt.circuit.ports import Ports
from circuitopt.circuit.response import Evaluator
from circuitopt.circuit.terminations import PORT_IMPEDANCE, Terminations
from circuitopt.circuit.variables import Var
from circuitopt.errors import InputError
from circuitopt.loads.measured import Measured, make_network
from circuitopt.units import MAX_FREQUENCY

#: The most elements times frequencies in one call.
MAX_WORK = 100_000_000
#: This many frequencies are worked on at once.
BLOCK = 512


class BaseCircuit(ABC):
    """Elements with variables, between terminations. It is never changed in place.

    A kind of circuit says how its elements are joined, by giving an evaluator.
    """

    netlist: Netlist
    terminations: Terminations

    @abstractmethod
    def evaluator_at(self, ports: Ports) -> Evaluator:
        """Prepare for sweeps at some points, each with its frequency and its terminations."""

    @abstractmethod
    def with_elements(self, elements: Iterable[Element]) -> Self:
        """Return the circuit with other elements in the places of its own."""

    @property
    def elements(self) -> tuple[Element, ...]:
        """The elements; in a cascade, from the source to the load."""
        return self.netlist.elements

    @property
    def depth(self) -> int:
        """About how many elements a wave meets on its way through, and so how many ripples."""
        return len(self.elements)

    @property
    def block(self) -> int:
        """How many frequencies are best worked on at once."""
        return BLOCK

    @property
    def junctions(self) -> Junctions | None:
        """The geometry between its strips, if that is modelled."""
        return self.netlist.junctions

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
        return _in_blocks(self, f, lambda block: block.sweep().s(0, 0))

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
        return _in_blocks(self, f, lambda block: block.sweep().s(1, 0))

    def s(self, frequencies: ArrayLike) -> Numbers:
        """Return the S-parameters, as ratios of power waves against each port's own termination.

        Parameters
        ----------
        frequencies : array_like or skrf.Frequency
            In Hz.

        Returns
        -------
        ndarray
            On the axes (frequency, to, from), with the ports counted from 0. If there are states,
            they are one more axis, the first.
        """
        ports = range(self.terminations.port_count)

        def scattering(block: Evaluator) -> Numbers:
            response = block.sweep()
            return np.array([[response.s(to, source) for source in ports] for to in ports])

        s = _in_blocks(self, as_frequencies(frequencies).ravel(), scattering)
        return np.moveaxis(s, (0, 1), (-2, -1))

    def jacobian(
        self, frequencies: ArrayLike, *, of: Literal["reflection", "transmission"] = "reflection"
    ) -> Numbers:
        """Return the response's derivatives by the adjoint-network method.

        Parameters
        ----------
        frequencies : array_like or skrf.Frequency
            In Hz.
        of : str
            Which response: "reflection" or "transmission".

        Returns
        -------
        ndarray
            Complex, with a row for each frequency and a column for each of `variables`, per unit
            of that variable (ohm, degree, H, F or m).
        """
        if of not in ("reflection", "transmission"):
            raise InputError(f'of must be "reflection" or "transmission", not {of!r}')

        f, to = as_frequencies(frequencies).ravel(), int(of == "transmission")
        return np.moveaxis(_in_blocks(self, f, lambda block: block.linearise()[1].s(to, 0)), 0, -1)

    def to_network(self, frequencies: ArrayLike) -> skrf.Network:
        """Return the elements alone, without their terminations, as a 50 ohm network.

        Parameters
        ----------
        frequencies : array_like or skrf.Frequency
            In Hz.

        Returns
        -------
        skrf.Network
            Port 1 faces the source. `s` gives the response between the circuit's own ports. An
            amplifier has its noise parameters too, wherever its blocks' noise data reaches.
        """
        f = as_frequencies(frequencies).ravel()
        s = self.between(self.terminations.standard()).s(f)
        network = make_network(f, s, PORT_IMPEDANCE, None)
        if network.nports == 2 and (noise := two_port_noise(self.elements, self.evaluator_at, f)):
            noise.attach_to(network)
        return network

    def require_cover(self, lo: float, hi: float) -> None:
        """Raise an error that gives both ranges, unless all the data covers `lo` to `hi` Hz."""
        for data in self.measured_data:
            data.require_cover(lo, hi)
        for efficiency in self.terminations.efficiencies:
            efficiency.require_cover(lo, hi)

    def evaluator(self, f: Floats) -> Evaluator:
        """Prepare for sweeps at the frequencies `f`, in Hz."""
        return self.evaluator_at(self.terminations.ports(f))

    def between(self, terminations: Terminations) -> Self:
        """Return the same elements between other terminations."""
        other = copy.copy(self)
        other.terminations = terminations
        return other

    def _with(self, netlist: Netlist) -> Self:
        other = copy.copy(self)
        other.netlist = netlist
        return other

    def with_variables(self, replacements: Mapping[Var, Var]) -> Self:
        """Return the circuit with some variables replaced, wherever they stand."""
        return self.with_elements(element.replaced(replacements) for element in self.elements)

    def with_values(self, values: Iterable[float]) -> Self:
        """Return the circuit with new values for all its variables, held within their bounds."""
        return self.with_variables(
            {
                var: Var(min(max(value, var.limits[0]), var.limits[1]), var.lower, var.upper)
                for var, value in zip(self.variables, values, strict=True)
            }
        )

    def with_multiples_untied(self, among: Collection[Var]) -> Self:
        """Return the circuit with each multiple of these variables a variable of its own."""
        own: dict[tuple[Var, float], Var] = {}
        elements = []
        for element in self.elements:
            new = {
                name: own.setdefault((x.base, x.factor), Var(x.value, x.lower, x.upper))
                for name, x in zip(element.parameters, element.values, strict=True)
                if isinstance(x, Var) and x.base is not x and x.base in among
            }
            elements.append(element.changed(**new) if new else element)
        return self.with_elements(elements) if own else self

    def with_numbers_pinned(self) -> Self:
        """Return the circuit with each plain value a pinned `Var`, so that it can be varied."""
        elements = []
        for element in self.elements:
            pairs = zip(element.parameters, element.values, strict=True)
            new = {name: Var(x, x, x) for name, x in pairs if not isinstance(x, Var)}
            elements.append(element.changed(**new) if new else element)
        return self.with_elements(elements)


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


def _in_blocks(circuit: BaseCircuit, f: Floats, measure: Callable[[Evaluator], Numbers]) -> Numbers:
    """Measure at a block of frequencies at a time, so that the working memory stays small."""
    count = max(len(circuit.elements), 1)
    if f.size * count > MAX_WORK:
        raise InputError(
            f"{count} elements at {f.size:,} frequencies pass the limit of {MAX_WORK:,} for their "
            "product; use fewer frequencies"
        )
    circuit.require_cover(f.min(), f.max())
    flat, block = f.ravel(), circuit.block
    first = measure(circuit.evaluator(flat[:block]))
    whole = np.empty((*first.shape[:-1], f.size), dtype=complex)
    whole[..., :block] = first
    for start in range(block, f.size, block):
        whole[..., start : start + block] = measure(circuit.evaluator(flat[start : start + block]))
    return whole.reshape((*first.shape[:-1], *f.shape))
