"""The interior of a circuit that has a netlist, for any values of its variables."""

from collections.abc import Callable

import numpy as np

from circuitopt.arrays import Floats
from circuitopt.circuit.board.stress import by_part
from circuitopt.circuit.deviation import on_board
from circuitopt.circuit.dual import Dual
from circuitopt.circuit.element import Element
from circuitopt.circuit.interior import CascadeInterior, Interior
from circuitopt.circuit.netlist import Netlist
from circuitopt.circuit.ports import Points, Ports
from circuitopt.circuit.response import Evaluator
from circuitopt.circuit.stage import ElementStage
from circuitopt.circuit.stress import Stress
from circuitopt.circuit.variables import Var


class NetlistInterior(Interior):
    """The netlist at some `points` of a sweep of `values`, as `response.Evaluator` takes them.

    `evaluator_at` prepares the same circuit for other ports.
    """

    stages: list[ElementStage]

    def __init__(
        self,
        netlist: Netlist,
        evaluator_at: Callable[[Ports], Evaluator],
        ports: Ports,
        values: Floats,
        points: Points,
        with_slopes: bool,
    ) -> None:
        ports, values = ports.at(points), values[..., points] if values.shape[-1] > 1 else values
        self._netlist, self._evaluator_at, self._values = netlist, evaluator_at, values
        self._with_slopes, shape = with_slopes, (*values.shape[1:-1], *ports.shape)
        values = values[..., None, :] if len(ports.shape) > 1 else values  # the states' axis
        seeds = np.eye(len(netlist.uses)).reshape(*[len(netlist.uses)] * 2, *[1] * len(shape))
        variables = {
            var: Dual(value, seed if with_slopes else 0)
            for var, value, seed in zip(netlist.uses, values, seeds, strict=False)
        }
        stages = [_stage(each, variables, values[len(variables) :]) for each in netlist.stages]
        super().__init__(stages, ports, shape, len(variables))

    def transmission(self, f: Floats, to: int, source: int) -> Dual:
        """Sweep the circuit again, with each point moved to its own of `f` Hz."""
        evaluator = self._evaluator_at(self.ports.retuned(f))
        if not self._with_slopes:
            return Dual(evaluator.sweep(self._values).s(to, source))
        response, slopes = evaluator.linearise(self._values)
        return Dual(response.s(to, source), slopes.s(to, source))

    def stresses(self) -> list[Stress]:
        """Return the stress of each of the elements' components, for 1 W at the first port."""
        if self._netlist.junctions is None:
            return super().stresses()
        return by_part(self._netlist, self._stresses_by_stage())


class CascadeNetlistInterior(NetlistInterior, CascadeInterior):
    """That of a `Cascade`. A correction does not say where it arose, so the states lack it."""


def _stage(element: Element, variables: dict[Var, Dual], board: Floats) -> ElementStage:
    own = [variables[x.base] * x.factor if isinstance(x, Var) else Dual(x) for x in element.values]
    if len(board):  # every corner of the board has a row of values
        own = [each * np.ones(board.shape[1:]) for each in own]
    return ElementStage(on_board(element, [], 1, board)[0], own)
