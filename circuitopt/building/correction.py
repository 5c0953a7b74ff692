"""A better design from a field solver's or a measured response of the one before.

This is output space mapping (J.W. Bandler and others, "Space mapping: the state of the art", IEEE
Trans. MTT 52, 2004): what the model got wrong at the last design is added to it, and it is
optimised again nearby.
"""

import os
import warnings

import numpy as np
import skrf

from circuitopt.arrays import Floats, Numbers
from circuitopt.building.parts import with_nearby_parts
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.correction import REFERENCE
from circuitopt.circuit.elements.block import Block
from circuitopt.circuit.variables import Var, is_free
from circuitopt.errors import InputError
from circuitopt.loads.measured import Measured, make_network
from circuitopt.results.design import Design, require_design
from circuitopt.search.library.snapping import replaceable
from circuitopt.solving.board import faults, require_cascade
from circuitopt.solving.exchange import Solution, solve
from circuitopt.solving.sampling import clustered
from circuitopt.specs.specification import Specification
from circuitopt.units import Band, overlap

#: A mean difference in S above this, in the pass bands, is no error of a model.
ANOTHER_CIRCUIT = 0.35
#: The ports are swapped if that leaves less than this share of a difference of at least NOTICEABLE,
#: and of ANOTHER_CIRCUIT.
SWAPPED, NOTICEABLE = 0.4, 0.03
#: Noise can make a passive two-port amplify waves by this factor, but by no more.
PASSIVE = 1.05
#: How far the values may move, relatively, in one attempt after another. The difference is known
#: at the last design only, so a move must gain this much |rho| for each unit of its size.
MOVES, MOVE_PENALTY = (0.005, 0.01, 0.02, 0.04, 0.08, 0.16), 0.1


def correct(design: Design, two_port: skrf.Network | str | os.PathLike[str]) -> Design:
    """Improve a design from a field solver's or a measured response of it, as it was drawn.

    The result can be solved or built, and corrected again.

    Parameters
    ----------
    design : Design
        With some free values; or a board of library parts alone, which are then chosen again. It is
        not changed.
    two_port : skrf.Network or path
        The network alone, between the planes where its feeds end, with port 1 towards the source.
        It must cover the design's bands. Swapped ports are put right, with a warning.

    Returns
    -------
    Design
        Its figures and files include the difference between `two_port` and the model.

    Raises
    ------
    InputError
        If `two_port` is plainly another circuit.

    Examples
    --------
    >>> import circuitopt as co
    >>> start = co.Cascade([co.Line(co.Var(60), co.Var(90), 1e9)], source=50, load=200)
    >>> design = co.optimize(start, band="0.9-1.1 GHz")
    >>> as_built = co.Cascade([co.Line(100, 93, 1e9)]).to_network([0.8e9, 0.9e9, 1e9, 1.1e9, 1.2e9])
    >>> print(f"{co.correct(design, as_built).circuit.elements[0].degrees:.0f} degrees")
    87 degrees
    """
    model = require_cascade(require_design(design).circuit).corrected(None)
    specification, has_free_values = design.specification, any(map(is_free, model.variables))
    if not has_free_values and not (model.junctions and replaceable(model)):
        raise InputError(
            "the design has no free value to correct; to measure through fitted parts and choose "
            "them anew, use deembed"
        )
    data = Block(two_port)
    for band in specification.all_bands:
        data.measured.require_cover(*band)
    difference, size = _difference(data, model, specification)
    corrected = model.corrected(difference)
    if design.circuit.netlist.correction is not None:
        f = _probes(specification)
        surprise = np.abs(corrected.to_network(f).s - design.circuit.to_network(f).s).max()
        if surprise > NOTICEABLE:
            warnings.warn(
                f"{difference.name} is {surprise:.2f} in S from what the last correction foretold; "
                "check that it is of this design, and not of the one before",
                stacklevel=2,
            )
    found = _retuned(corrected, specification) if has_free_values else _refitted(design, corrected)
    step = f"Corrected from {difference.name}, which differed from the model by {size:.3f} in S."
    return design.continued(found, provenance=design.provenance.then(step))


def _retuned(corrected: Cascade, specification: Specification) -> Solution:
    """Return the best of the moves of the free values."""
    attempts = {move: _solved_within(corrected, specification, move) for move in MOVES}
    best = attempts[min(MOVES, key=lambda move: attempts[move].survey.score + MOVE_PENALTY * move)]
    return best._replace(circuit=corrected.with_values(best.circuit.netlist.values))


def _refitted(design: Design, corrected: Cascade) -> Solution:
    """Return a board of parts alone with other parts on its pads, if the change pays."""
    kept = solve(corrected, design.specification, warm=True)
    if (library := design.provenance.library) is None:
        warnings.warn(
            "the design has no free value and no library, so only its figures are corrected; snap "
            "it to a library to choose its parts again",
            stacklevel=3,
        )
        return kept
    other = with_nearby_parts(design, corrected, library)
    before, after = (
        np.array([float(x) for element in circuit.elements for x in element.values])
        for circuit in (corrected, other.circuit)
    )
    move = np.abs(np.log(after[after != before] / before[after != before])).max(initial=0)
    pays = other.survey.score + MOVE_PENALTY * move < kept.survey.score
    return other if pays and not faults(other.circuit) else kept


def _difference(
    data: Block, model: Cascade, specification: Specification
) -> tuple[Measured, float]:
    """Return the data less the model at the data's points, and its mean size in the pass bands."""
    name, span = data.measured.name, specification.span
    spans = [each.span for each in model.netlist.measured_data]
    lo, hi = overlap([Band(0, np.inf), *spans])
    f = np.unique(np.concatenate([data.measured.f.clip(lo, hi), span]))

    def scattering(f: Floats) -> tuple[Numbers, Numbers]:
        return Cascade([data]).to_network(f).s, model.to_network(f).s

    given, modelled = scattering(_probes(specification))
    as_given, swapped = (
        float(np.abs(s - modelled).max(axis=(1, 2)).mean()) for s in (given, given[:, ::-1, ::-1])
    )
    is_swapped = as_given > NOTICEABLE and swapped < SWAPPED * min(as_given, ANOTHER_CIRCUIT)
    if (size := swapped if is_swapped else as_given) > ANOTHER_CIRCUIT:
        raise InputError(
            f"{name} is another circuit: its S-parameters differ from the design's by {size:.2f}. "
            "Give the two-port of this design as drawn, with its reference planes where the feeds "
            "end; take off any longer feeds or connectors first"
        )
    if (
        np.linalg.matrix_norm(given, ord=2).max()
        > PASSIVE
        >= np.linalg.matrix_norm(modelled, ord=2).max()
    ):
        raise InputError(f"{name} gives out more power than it takes in; check its calibration")
    if is_swapped:
        warnings.warn(f"the ports of {name} are swapped, and were turned round", stacklevel=3)
    given, modelled = scattering(f)
    s = (given[:, ::-1, ::-1] if is_swapped else given) - modelled
    network = make_network(f, s, REFERENCE, name)
    network.params = data.network.params
    return Measured(network, 2, "a correction"), size


def _probes(specification: Specification) -> Floats:
    return np.concatenate([clustered(band, 21) for band in specification.pass_bands])


def _solved_within(circuit: Cascade, specification: Specification, move: float) -> Solution:
    """Optimise with each value held within `move` of its own; a short length counts as a radian."""
    narrowed = {}
    for var, (use, *_) in circuit.netlist.uses.items():
        radian = circuit.elements[use.position].radian(specification.centre)
        reach = move * (max(var.value, radian) if use.quantity.is_length else var.value)
        lower, upper = var.limits
        narrowed[var] = Var(var.value, max(lower, var.value - reach), min(upper, var.value + reach))
    return solve(circuit.with_variables(narrowed), specification, warm=True)
