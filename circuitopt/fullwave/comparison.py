"""A design's promises, beside what the field solver makes of its board."""

import numpy as np
import skrf

from circuitopt.circuit.correction import REFERENCE
from circuitopt.loads.measured import Measured, make_network
from circuitopt.results.design import Design
from circuitopt.results.performance import Performance
from circuitopt.solving.board import require_cascade
from circuitopt.tables import Displayable, Table
from circuitopt.units import loss_db


class Comparison(Displayable):
    """The figures of a design as `promised`, and as `solved` in the two-port `network`."""

    def __init__(self, design: Design, network: skrf.Network) -> None:
        circuit, f = require_cascade(design.circuit), network.f
        model = circuit.corrected(None)
        difference = make_network(f, network.s - model.to_network(f).s, REFERENCE, network.name)
        solved = model.corrected(Measured(difference, 2, "a field solution"))
        self.promised, self.solved = design.after, Performance(solved, design.specification)
        lowest, highest = np.transpose(design.specification.pass_bands)
        f = np.linspace(lowest, highest, 41).ravel()
        #: The largest difference in S between the two, in the pass bands.
        self.difference = float(np.abs(solved.to_network(f).s - circuit.to_network(f).s).max())

    def _blocks(self) -> list[str | Table]:
        both = self.promised, self.solved
        rows = [
            ["worst |rho|", *(f"{each.worst:.4f}" for each in both)],
            ["return loss", *(f"{loss_db(each.worst):.2f} dB" for each in both)],
            ["worst gain", *(f"{-loss_db(each.worst_gain) / 2:.2f} dB" for each in both)],
        ]
        margins = (each.margins_in_words() for each in both)
        goals = zip(self.promised.specification.goals, *margins, strict=True)
        rows += [[f"margin of {goal}", *pair] for goal, *pair in goals]
        return [
            Table(["", "promised", "field solver"], rows),
            f"In the pass bands the two differ by up to {self.difference:.3f} in S.",
        ]
