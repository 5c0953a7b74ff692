"""Library parts for a circuit that is no ladder, and so cannot be cut in two for an exact search.

A mounted part with its value changed is a good model of its neighbours in the library. So the
values are optimised and rounded as stock values are, with the parasitics of the nearest parts.
Single steps through the true parts then finish the choice. Tied places get the same part.
"""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.variables import Var
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.stock import solve_with_stock
from circuitopt.specs.specification import Specification

#: The number of the option for each set of tied places.
_Picks: TypeAlias = tuple[int, ...]
#: A value stays within this factor of the part whose parasitics it has.
REACH = 2.0
#: The most evaluations of one optimisation on the way. The last one is carried through.
EVALUATIONS = 60
#: The combinations of values that one rounding tries. The next one goes on from the best of them.
COMBINATIONS = 5000
#: A search rounds a dozen circuits, and tries this many combinations of each. More take longer in
#: proportion, and mostly find what the single steps do.
FEW_COMBINATIONS = 1100


def solve_with_options(
    circuit: BaseCircuit,
    specification: Specification,
    options: Mapping[int, Sequence[Element]],
    nearest: Mapping[int, int],
    *,
    thorough: bool = True,
) -> Solution:
    """Put the best of its ascending `options` at each position, from the `nearest` ones on."""
    choice = _Choice(circuit, specification, options)
    picks = tuple(nearest[tied[0]] for tied in choice.ties)
    tried = [picks]
    for _ in range(3):
        if (
            picks := choice.rounded(picks, COMBINATIONS if thorough else FEW_COMBINATIONS)
        ) in tried:
            break
        tried.append(picks)
    best, last = min(tried, key=choice.score), None
    while best != last:
        last, best = best, min([best, *choice.neighbours(best)], key=choice.score)
    return solve(choice.solved[best].circuit, specification, warm=True)


class _Choice:
    """The places in their `ties`, and the choices of parts that have been `solved` so far."""

    def __init__(
        self,
        circuit: BaseCircuit,
        specification: Specification,
        options: Mapping[int, Sequence[Element]],
    ) -> None:
        self._circuit, self._specification, self._options = circuit, specification, options
        ties: dict[object, list[int]] = {}
        for k in options:
            values = circuit.elements[k].values
            key = tuple((x.base, x.factor) if isinstance(x, Var) else k for x in values)
            ties.setdefault(key, []).append(k)
        self.ties = list(ties.values())
        self.solved: dict[_Picks, Solution] = {}

    def score(self, picks: _Picks) -> float:
        """Return the true score of some parts, with any other free values optimised for them."""
        if picks not in self.solved:
            circuit = self._circuit.with_elements(self._elements(picks))
            self.solved[picks] = solve(circuit, self._specification, warm=True, maxfun=EVALUATIONS)
        return self.solved[picks].survey.score

    def neighbours(self, picks: _Picks) -> list[_Picks]:
        """Return the picks that differ by one step in one place."""
        return [
            (*picks[:k], pick + step, *picks[k + 1 :])
            for k, pick in enumerate(picks)
            for step in (-1, 1)
            if 0 <= pick + step < len(self._options[self.ties[k][0]])
        ]

    def rounded(self, picks: _Picks, combinations: int) -> _Picks:
        """Return the best parts if all had the parasitics of these. A trap's stay as they are."""
        elements, values = self._elements(picks), {}
        for k, tied in enumerate(self.ties):
            if isinstance(elements[tied[0]], Mounted):
                values[k] = np.array([float(each.values[0]) for each in self._options[tied[0]]])
                own = values[k][picks[k]]
                var = Var(own, max(own / REACH, values[k][0]), min(own * REACH, values[k][-1]))
                for position in tied:
                    elements[position] = elements[position].changed(value=var)
        if not values:
            return picks

        def variable(found: Solution, k: int) -> Var:
            var = found.circuit.elements[self.ties[k][0]].values[0]
            assert isinstance(var, Var)
            return var

        start = self._circuit.with_elements(elements)
        found = solve(start, self._specification, warm=True, maxfun=EVALUATIONS)
        stocks = {variable(found, k): np.unique(own) for k, own in values.items()}
        found = solve_with_stock(found.circuit, self._specification, stocks, combinations)
        return tuple(
            pick
            if k not in values or math.isclose(values[k][pick], variable(found, k).value)
            else int(np.abs(values[k] - variable(found, k).value).argmin())
            for k, pick in enumerate(picks)
        )

    def _elements(self, picks: _Picks) -> list[Element]:
        elements = list(self._circuit.elements)
        for tied, pick in zip(self.ties, picks, strict=True):
            for position in tied:
                elements[position] = self._options[position][pick]
        return elements
