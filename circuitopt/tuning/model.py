"""A design being tuned. It needs no browser, and knows of none."""

import bisect
from collections.abc import Callable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.variables import is_free
from circuitopt.errors import InputError, require_count
from circuitopt.minimax import Status
from circuitopt.parts.library import Library
from circuitopt.solving.exchange import Solution, as_given
from circuitopt.specs.specification import Specification
from circuitopt.specs.stock import Stock
from circuitopt.tuning.controls import (
    Control,
    PartControl,
    Setting,
    StockControl,
    find_controls,
    size,
)
from circuitopt.tuning.optimizing import optimize_unlocked

DesignT = TypeVar("DesignT")


class Figure(NamedTuple):
    """A true worst case, as text. `met` is None unless it is a goal's margin."""

    name: str
    text: str
    met: bool | None = None


class Readout(NamedTuple):
    """How a circuit does, and what its user must be warned of."""

    figures: list[Figure]
    warnings: list[str]


class Tuning(Generic[DesignT]):
    """A circuit whose values are moved, locked and optimised. A refused change changes nothing.

    `circuit` is that of `design`. `measure` gives any circuit's figures, and `finish` makes a
    design of a solution, with a sentence that says how it came about.
    """

    def __init__(
        self,
        design: DesignT,
        circuit: BaseCircuit,
        specification: Specification,
        *,
        measure: Callable[[BaseCircuit], Readout],
        finish: Callable[[Solution, str], DesignT],
        stock: Mapping[str, Stock],
        library: Library | None,
    ) -> None:
        self.controls = tuple(find_controls(circuit, specification.span, stock, library))
        if not self.controls:
            raise InputError("this design has no value to tune; take one with parts or lines")
        self.start, self.start_readout = circuit, measure(circuit)
        self.specification, self._original = specification, design
        self._measure, self._finish = measure, finish
        #: None after a move by hand, until it is asked for.
        self._design: DesignT | None = design
        self.reset()

    @property
    def design(self) -> DesignT:
        """The circuit as it is now. After a move by hand it is evaluated, not converged."""
        if self._design is None:
            found = as_given(self.circuit, self.specification, Status.EVALUATED)
            self._design = self._finish(found, "Tuned by hand.")
        return self._design

    def reset(self) -> None:
        """Go back to the design that tuning began with, and to its locks."""
        self.circuit, self.readout = self.start, self.start_readout
        self._design = self._original
        #: The solver's verdict, for as long as the values are its own.
        self.verdict = ""
        #: Each slider's settings.
        self.steps = {each.name: self._steps(each) for each in self.controls}
        # What the design held fixed is locked, unless that is everything.
        fixed = {each.name for each in self.controls if not self._was_chosen(each)}
        self.locked = fixed if len(fixed) < len(self.controls) else set[str]()

    def set(self, name: str, value: Setting | str) -> None:
        """Move a value to a number in SI units, to text such as ``"2.2 pF"``, or to a part."""
        control = self.control(name)
        moved = control.moved(self.circuit, value)
        if control.setting(moved) != control.setting(self.circuit):
            self._take(moved)

    def slide(self, name: str, position: int) -> None:
        """Move a value to a position of its slider, counted from 0."""
        steps = self.steps[self.control(name).name]
        self.set(name, steps[require_count("a position", position, least=0, most=len(steps) - 1)])

    def lock(self, name: str, *, locked: bool = True) -> None:
        """Keep a value from the optimiser, or give it back. It can still be moved by hand."""
        (self.locked.add if locked else self.locked.discard)(self.control(name).name)

    def optimize(self) -> None:
        """Optimise the values that are not locked, from where they are."""
        if len(self.locked) == len(self.controls):
            raise InputError("every value is locked; unlock those that are to be optimised")
        found = optimize_unlocked(self.circuit, self.specification, self.controls, self.locked)
        held = ", ".join(each.name for each in self.controls if each.name in self.locked)
        step = f"Optimised in the tuner{held and f', with {held} locked'}."
        self._take(found.circuit)
        self._design, self.verdict = self._finish(found, step), found.result.message

    def control(self, name: str) -> Control:
        """Return the control of this name. A tied value answers to any of its names."""
        for control in self.controls:
            if name == control.name or name in control.names:
                return control
        names = ", ".join(each.name for each in self.controls)
        raise InputError(f"there is no value named {name!r:.40}; use one of {names}")

    def position(self, control: Control) -> int:
        """Return the position of a control's slider: its setting's, or the next above."""
        steps, setting = self.steps[control.name], control.setting(self.circuit)
        if setting in steps:  # parts may share a value
            return steps.index(setting)
        return bisect.bisect_left(steps, size(setting), key=size)

    def _take(self, circuit: BaseCircuit) -> None:
        self.readout = self._measure(circuit)  # first, since it may refuse the circuit
        self.circuit, self._design, self.verdict = circuit, None, ""
        for control in self.controls:  # a value that has left its slider gets a new one
            steps, setting = self.steps[control.name], control.setting(circuit)
            if not size(steps[0]) <= size(setting) <= size(steps[-1]):
                self.steps[control.name] = self._steps(control)

    def _steps(self, control: Control) -> Sequence[Setting]:
        return control.steps(self.circuit, self.specification.centre)

    def _was_chosen(self, control: Control) -> bool:
        return isinstance(control, StockControl | PartControl) or is_free(control.value(self.start))
