"""Optimising or evaluating a circuit whose topology is given."""

import dataclasses
import warnings
from collections.abc import Iterable

from numpy.typing import ArrayLike

from circuitopt.circuit.base import as_frequencies
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.elements.block import Block
from circuitopt.circuit.variables import is_free
from circuitopt.design.posing import EfficienciesLike, parse_efficiencies
from circuitopt.errors import InputError, require_count
from circuitopt.minimax import Status
from circuitopt.minimax.objective import Callback
from circuitopt.results.board_report import board_caution
from circuitopt.results.design import Design
from circuitopt.results.report import OSCILLATION
from circuitopt.solving.exchange import MAX_EVALUATIONS, as_given, solve
from circuitopt.solving.problem import Method
from circuitopt.specs.checks import check_job, require_data
from circuitopt.specs.goals import Goal, parse_goals
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import ToleranceLike, parse_tolerance, require_spread
from circuitopt.units import BandLike, parse_bands

MAX_FREE_VARIABLES, MAX_FREQUENCIES = 200, 20_001


def optimize(
    circuit: Cascade | Design,
    *,
    band: BandLike | None = None,
    frequencies: ArrayLike | None = None,
    goals: Goal | Iterable[Goal] | None = None,
    tolerance: ToleranceLike | None = None,
    method: Method = "minimize",
    maxfun: int = MAX_EVALUATIONS,
    callback: Callback | None = None,
) -> Design:
    """Adjust a circuit's variables for the best worst case. The optimum is a local one.

    Give `band` or `frequencies`, or `goals`, or one of the first two with `goals`.

    Parameters
    ----------
    circuit : Cascade or Design
        The start, with at least one `Var`. It is not changed. A design brings its own bands or
        goals, unless others are given.
    band : (float, float), str, or a list of them, optional
        Minimise the worst |rho| over these continuous bands, in Hz or as text such as
        ``"2.4-2.5 GHz"``.
    frequencies : array_like, optional
        Minimise the worst |rho| at just these samples, in Hz.
    goals : ReturnLoss, InsertionLoss, Gain, Stability, or a list of them, optional
        With a band or samples, these are constraints. Alone, their smallest weighted margin in dB
        is maximised, while those with ``hard=True`` are held.
    tolerance : float or dict, optional
        Optimise the worst corner of the tolerance box instead of the nominal circuit. One
        fraction for all variables, or one for each kind, such as ``{"L": 0.05, "C": 0.02}``.
    method : {"minimize", "mini5w"}
        The default engine, or the method of 1981 with the controls of its report.
    maxfun : int
        The most evaluations of the circuit.
    callback : callable, optional
        Called with each `minimax.Evaluation`. It may raise `StopIteration`.

    Returns
    -------
    Design
        Never worse than the start. `design.result.success` says whether it converged, and
        `design.met` whether the goals hold.
    """
    start = _circuit(circuit, "optimize")
    if method not in ("minimize", "mini5w"):
        raise InputError(f'method must be "minimize" or "mini5w", not {method!r}')
    free = sum(map(is_free, start.variables))
    if not free:
        raise InputError(
            "the circuit has no free variable; wrap a value in Var, as in Var(50), or optimise "
            "before snapping. To centre stock or library parts, use snap with tolerance="
        )
    if free > MAX_FREE_VARIABLES:
        raise InputError(f"there are {free} free variables; the limit is {MAX_FREE_VARIABLES}")

    specification = _pose(circuit, band, frequencies, goals, tolerance)
    maxfun = require_count("maxfun", maxfun)
    found = solve(start, specification, method=method, maxfun=maxfun, callback=callback)
    if isinstance(circuit, Design):
        return _checked(circuit.continued(found, specification))
    return _checked(Design(found.circuit, circuit, found.result, specification))


def evaluate(
    circuit: Cascade | Design,
    *,
    band: BandLike | None = None,
    frequencies: ArrayLike | None = None,
    goals: Goal | Iterable[Goal] | None = None,
    efficiency: EfficienciesLike | None = None,
) -> Design:
    """Give the table, plots and files of a circuit that is already chosen. Nothing is changed.

    Parameters
    ----------
    circuit : Cascade or Design
        A design brings its own bands and goals, unless others are given.
    band, frequencies, goals : optional
        As for `optimize`, in Hz and dB.
    efficiency : float, path, or a dict or list of these, optional
        As for `design_match`.

    Returns
    -------
    Design
        Its "before" is the bare load. In `analyze_tolerance`, its plain numbers vary too.
    """
    chosen = _circuit(circuit, "evaluate")
    specification = _pose(circuit, band, frequencies, goals, None)
    if efficiency is not None:
        efficiencies = parse_efficiencies(efficiency, chosen.terminations.load)
        specification = dataclasses.replace(specification, efficiencies=efficiencies)
        require_data(chosen, specification)
    found = as_given(chosen, specification, Status.EVALUATED)
    if isinstance(circuit, Design):
        return _checked(circuit.continued(found, specification))
    return _checked(Design(chosen, chosen.on_board([], None), found.result, specification))


def _circuit(given: Cascade | Design, caller: str) -> Cascade:
    if not isinstance(given, Cascade | Design):
        raise InputError(f"{caller} takes a Cascade or a Design, not a {type(given).__name__}")
    return given.circuit if isinstance(given, Design) else given


def _checked(design: Design) -> Design:
    has_block = any(isinstance(element, Block) for element in design.circuit.elements)
    if has_block and design.after.may_oscillate:
        warnings.warn(OSCILLATION, stacklevel=3)
    if caution := board_caution(design.after):
        warnings.warn(caution, stacklevel=3)
    return design


def _pose(
    given: Cascade | Design,
    band: BandLike | None,
    frequencies: ArrayLike | None,
    goals: Goal | Iterable[Goal] | None,
    tolerance: ToleranceLike | None,
) -> Specification:
    """Turn the arguments into a specification that has been checked against the circuit."""
    circuit = given.circuit if isinstance(given, Design) else given
    if isinstance(given, Design) and all(each is None for each in (band, frequencies, goals)):
        specification = given.specification
    else:
        specification = Specification(
            bands=() if band is None else parse_bands(band),
            frequencies=() if frequencies is None else _samples(frequencies),
            goals=() if goals is None else parse_goals(goals),
            presents=isinstance(given, Design) and given.specification.presents,
        )
    nothing = not (specification.has_band or specification.goals)
    if nothing or (specification.bands and specification.frequencies):
        raise InputError(
            "give exactly one of band= and frequencies=, or goals=, or one with goals="
        )
    if tolerance is not None:
        specification = dataclasses.replace(specification, tolerance=parse_tolerance(tolerance))
        require_spread(circuit, specification.tolerance)
    check_job(circuit, specification)
    return specification


def _samples(frequencies: ArrayLike) -> tuple[float, ...]:
    f = as_frequencies(frequencies).ravel()
    if f.size > MAX_FREQUENCIES:
        raise InputError(
            f"there are {f.size:,} frequencies, and the limit is {MAX_FREQUENCIES:,}; band= covers "
            "every frequency with far fewer"
        )
    return tuple(f.tolist())
