"""Elements in a chain between a source and a load."""

import copy
import dataclasses
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
import skrf
from numpy.typing import ArrayLike

from circuitopt.arrays import Floats, Numbers
from circuitopt.circuit.element import Element
from circuitopt.circuit.evaluator import Evaluator
from circuitopt.circuit.netlist import Layout, Use
from circuitopt.circuit.terminations import Termination, TerminationLike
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
    """

    def __init__(
        self, elements: Iterable[Element], source: TerminationLike = 50, load: TerminationLike = 50
    ) -> None:
        self._layout = Layout(_checked(elements))
        self._ends = Termination(source, "source"), Termination(load, "load")

    @property
    def elements(self) -> tuple[Element, ...]:
        """The elements, from the source to the load."""
        return self._layout.elements

    @property
    def source(self) -> Any:
        """The source: ohms, a one-port network or a function."""
        return self._ends[0].given

    @property
    def load(self) -> Any:
        """The load: ohms, a one-port network or a function."""
        return self._ends[1].given

    @property
    def variables(self) -> tuple[Var, ...]:
        """The distinct variables, in order of first appearance."""
        return tuple(uses(self))

    def reflection(self, frequencies: ArrayLike) -> Numbers:
        """Return the complex reflection that the source sees, as a ratio of power waves.

        Parameters
        ----------
        frequencies : array_like or skrf.Frequency
            In Hz.

        Returns
        -------
        ndarray
            (Zin - conj(Zs)) / (Zin + Zs), in the shape of `frequencies`.
        """
        f = as_frequencies(frequencies)
        return _in_blocks(self, f, lambda block: block.sweep().reflection).reshape(f.shape)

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
        return _in_blocks(self, f, lambda block: block.sweep().transmission).reshape(f.shape)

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
            at = block.linearise()
            return (
                at.d_reflection if of == "reflection" else at.d_log_transmission * at.transmission
            ).T

        return _in_blocks(self, as_frequencies(frequencies), rows)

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
            s22, s12 = sweep.reverse
            return np.array([[sweep.reflection, s12], [sweep.transmission, s22]]).transpose(2, 0, 1)

        f = as_frequencies(frequencies).ravel()
        s = _in_blocks(Cascade(self.elements, PORT_IMPEDANCE, PORT_IMPEDANCE), f, scattering)
        return make_network(f, s, PORT_IMPEDANCE, None)

    def __repr__(self) -> str:
        elements = "".join(f"\n    {element!r}," for element in self.elements)
        return f"Cascade([{elements}\n], source={self._ends[0]}, load={self._ends[1]})"


def _checked(elements: Iterable[Element]) -> tuple[Element, ...]:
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
    return checked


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


def uses(circuit: Cascade) -> dict[Var, list[Use]]:
    """Map each variable to the places where it stands."""
    return circuit._layout.uses


def nominal_values(circuit: Cascade) -> Floats:
    """Return the variables' own values."""
    return circuit._layout.values


def terminations(circuit: Cascade) -> tuple[Termination, Termination]:
    """Return the source and the load."""
    return circuit._ends


def measured_data(circuit: Cascade) -> list[Measured]:
    """Return all the tabulated data that the circuit's response depends on."""
    owners: list[Element | Termination] = [*circuit.elements, *terminations(circuit)]
    return [owner.measured for owner in owners if owner.measured is not None]


def has_function(circuit: Cascade) -> bool:
    """Whether the source or the load is a function, whose features could lie anywhere."""
    return any(end.is_function for end in terminations(circuit))


def with_elements(circuit: Cascade, elements: Iterable[Element]) -> Cascade:
    """Return other elements between the same source and load."""
    other = copy.copy(circuit)
    other._layout = Layout(_checked(elements))
    return other


def with_variables(circuit: Cascade, replacements: dict[Var, Var]) -> Cascade:
    """Return the circuit with some variables replaced, wherever they stand."""
    elements = []
    for element in circuit.elements:
        pairs = zip(element.parameters, element.values, strict=True)
        changes = {n: replacements[v] for n, v in pairs if isinstance(v, Var) and v in replacements}
        elements.append(dataclasses.replace(element, **changes) if changes else element)
    return with_elements(circuit, elements)


def with_values(circuit: Cascade, values: Iterable[float]) -> Cascade:
    """Return the circuit with new values for all its variables, held within their bounds."""
    return with_variables(
        circuit,
        {
            var: Var(min(max(value, var.limits[0]), var.limits[1]), var.lower, var.upper)
            for var, value in zip(circuit.variables, values, strict=True)
        },
    )


def evaluator(circuit: Cascade, f: Floats) -> Evaluator:
    """Prepare the circuit for sweeps at the frequencies `f`, in Hz."""
    return Evaluator(circuit._layout, circuit._ends, f)


def _in_blocks(circuit: Cascade, f: Floats, measure: Callable[[Evaluator], Numbers]) -> Numbers:
    """Measure at a block of frequencies at a time, so that the working memory stays small."""
    count = max(len(circuit.elements), 1)
    if f.size * count > MAX_WORK:
        raise InputError(
            f"{count} elements at {f.size:,} frequencies pass the limit of {MAX_WORK:,} for their "
            "product; use fewer frequencies"
        )
    for data in measured_data(circuit):
        data.require_cover(f.min(), f.max())
    f = f.ravel()
    first = measure(evaluator(circuit, f[:BLOCK]))
    whole = np.empty((f.size, *first.shape[1:]), dtype=complex)
    whole[:BLOCK] = first
    for start in range(BLOCK, f.size, BLOCK):
        whole[start : start + BLOCK] = measure(evaluator(circuit, f[start : start + BLOCK]))
    return whole
