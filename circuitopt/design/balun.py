"""From a differential chip and a band to the best baluns, with the match built in."""

import dataclasses
from collections.abc import Iterable
from typing import Unpack

import numpy as np

from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.circuit.terminations import (
    PORT_IMPEDANCE,
    Load,
    LoadLike,
    PortTerminations,
    Termination,
    TerminationLike,
    parse_load,
)
from circuitopt.design.materials import Materials
from circuitopt.design.options import SearchOptions, parse_options, takes_search_options
from circuitopt.design.searching import require_found, run_search, warn_of_faults
from circuitopt.errors import InputError, require_count, require_positive
from circuitopt.results.ranking import Ranking
from circuitopt.search.balun.response import PINS
from circuitopt.search.balun.topologies import SECTIONS, Baluns, textbook_lattice
from circuitopt.search.rules import Rules
from circuitopt.specs.checks import check_job
from circuitopt.specs.goals import Balance, Goal, ReturnLoss, parse_goals
from circuitopt.specs.objectives import MostDifferentialGain
from circuitopt.specs.specification import Specification
from circuitopt.units import Band, BandLike, parse_bands

FEWEST_ELEMENTS, MAX_ELEMENTS = 2, 8


@takes_search_options
def design_balun(
    load: LoadLike | None = None,
    band: BandLike | None = None,
    *,
    source: LoadLike | None = None,
    present: TerminationLike | None = None,
    return_loss: float = 15.0,
    balance: float = 20.0,
    goals: Goal | Iterable[Goal] = (),
    max_elements: int = 6,
    **options: Unpack[SearchOptions],
) -> Ranking:
    """Search lattice and ladder baluns of inductors and capacitors, with the match built in.

    Designs hold the return loss and the balance, and are ranked by the worst share of the power
    that reaches the chip's differential mode. So reflection, imbalance and loss all count.

    Parameters
    ----------
    load : complex, skrf.Network, path, callable, or a dict or list of these
        The chip's own differential impedance in ohms, or several as its states. With `present`,
        leave it out; or, as in `design_match`, give the load that the chip is to drive.
    band : (float, float), float, str, or a list of them
        In Hz, or as text such as ``"863-928 MHz"``.
    source : complex, skrf.Network, path, callable, or a dict or list of these, optional
        What ends the unbalanced port, such as an antenna; 50 ohm by default.
    present : complex, skrf.Network, path or callable, optional
        The differential impedance that the chip is to see, as data sheets often give it.
    return_loss, balance : float
        The least return loss at the unbalanced port, and common-mode rejection, in dB.
    goals : goal or list of goals, optional
        Further limits, such as a harmonic's rejection. Port 1 is the unbalanced one.
    max_elements : int
        The most parts in a balun, up to 8.

    Returns
    -------
    Ranking
        Each design's `Circuit` has the ports "in", "p" and "n". Each pin has half of the chip's
        impedance to ground. A design's "before" is the textbook lattice. If no balun holds the
        limits, the only design is the nearest, with a warning that says by how much it misses.

    Examples
    --------
    >>> import circuitopt as co
    >>> balun = co.design_balun(35 - 20j, "863-928 MHz", max_elements=3)[0]
    >>> balun.met, list(balun.circuit.ports)
    (True, ['in', 'p', 'n'])
    """
    if band is None:
        raise InputError('a balun needs a band, as in design_balun(35 - 20j, "863-928 MHz")')
    bands, chosen = parse_bands(band), parse_options(**options)
    _require_lumped(chosen.materials)
    most = require_count("max_elements", max_elements, least=FEWEST_ELEMENTS, most=MAX_ELEMENTS)
    own = (
        ReturnLoss(bands, at_least=require_positive("return_loss, in dB,", return_loss)),
        Balance(bands, PINS, at_least=require_positive("balance, in dB,", balance)),
    )
    specification = Specification(
        bands,
        goals=(*own, *parse_goals(() if goals is None else goals)),
        objective=MostDifferentialGain(),
    )
    lattice = _lattice(_terminations(load, source, present), specification)
    check_job(lattice, specification)
    job = chosen.job(lattice, specification, Rules(), most)
    search = chosen.materials.search_among(job, Baluns)
    ranking = require_found(run_search(job, search, chosen))
    warn_of_faults(ranking[0])
    return ranking


def _require_lumped(materials: Materials) -> None:
    is_lumped = materials.library is not None or set(materials.kinds) == set(SECTIONS["trunk"])
    if not is_lumped or materials.board is not None:
        raise InputError(
            "baluns are searched among single inductors and capacitors, ideal or of a library, and "
            "are not laid out; for one of lines, write it as a Circuit and optimize that"
        )


def _terminations(
    load: LoadLike | None, source: LoadLike | None, present: TerminationLike | None
) -> PortTerminations:
    """Return the unbalanced port and the two pins."""
    if present is None:
        if load is None:
            raise InputError(
                "give the chip's own differential impedance, or as present= the one it is to see"
            )
        chip = parse_load(load, "chip")
    else:
        if load is not None and source is not None:
            raise InputError("with present=, give the unbalanced side as load or source, not both")
        chip = Load((Termination(present, "impedance to present").conjugate(),))
        source = load if source is None else source
    pin = chip._replace(states=tuple(state.scaled(0.5) for state in chip.states))
    unbalanced = parse_load(PORT_IMPEDANCE if source is None else source, "unbalanced side")
    ends = PortTerminations.of([unbalanced, pin, pin])
    return dataclasses.replace(ends, presents=present is not None)


def _lattice(ends: PortTerminations, specification: Specification) -> Circuit:
    """Return the lattice that would match the impedances' sizes, in the middle of the band."""
    if min(specification.bands).lo == 0:
        raise InputError(
            "no balun of inductors and capacitors works at 0 Hz; raise the band's edge"
        )
    f = specification.centre
    textbook_lattice(PORT_IMPEDANCE, f).between(ends).require_cover(*Band(f, f))
    source, pin, _ = (np.abs(z).mean() for z in ends.ports(np.array([f])).impedances)
    return textbook_lattice(float(np.sqrt(source * 2 * pin)), f).between(ends)
