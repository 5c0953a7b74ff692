"""Optimising a circuit whose topology is given."""

import dataclasses
from collections.abc import Iterable

from numpy.typing import ArrayLike

from circuitopt.circuit.cascade import Cascade, as_frequencies
from circuitopt.circuit.variables import is_free
from circuitopt.errors import InputError, require_count
from circuitopt.minimax.objective import Callback
from circuitopt.results.design import Design, solved
from circuitopt.solving.exchange import MAX_EVALUATIONS, solve
from circuitopt.solving.problem import Method
from circuitopt.specs.goals import Goal
from circuitopt.specs.specification import (
    Specification,
    ToleranceLike,
    parse_tolerance,
    require_spread,
)
from circuitopt.units import BandLike, parse_bands

MAX_FREE_VARIABLES, MAX_FREQUENCIES, MAX_GOALS = 200, 20_001, 100
MAX_WEIGHT_RATIO = 1e6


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

    Give exactly one of `band`, `frequencies` and `goals`.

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
    goals : ReturnLoss, InsertionLoss, or a list of them, optional
        Maximise the smallest weighted margin, in dB.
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
    if not isinstance(circuit, Cascade | Design):
        raise InputError(f"optimize takes a Cascade or a Design, not a {type(circuit).__name__}")
    if method not in ("minimize", "mini5w"):
        raise InputError(f'method must be "minimize" or "mini5w", not {method!r}')
    start = circuit.circuit if isinstance(circuit, Design) else circuit
    free = sum(map(is_free, start.variables))
    if not free:
        raise InputError(
            "the circuit has no free variable; wrap a value in Var, as in Var(50), or optimise "
            "before snapping to stock values"
        )
    if free > MAX_FREE_VARIABLES:
        raise InputError(f"there are {free} free variables; the limit is {MAX_FREE_VARIABLES}")

    asked = sum(given is not None for given in (band, frequencies, goals))
    if asked == 0 and isinstance(circuit, Design):
        specification = circuit._specification
    elif asked == 1:
        specification = Specification(
            bands=() if band is None else parse_bands(band),
            frequencies=() if frequencies is None else _samples(frequencies),
            goals=() if goals is None else _goals(goals),
        )
    else:
        raise InputError("give exactly one of band=, frequencies= and goals=")
    if tolerance is not None:
        specification = dataclasses.replace(specification, tolerance=parse_tolerance(tolerance))
        require_spread(start, specification.tolerance)
    specification.check(start)

    maxfun = require_count("maxfun", maxfun)
    found = solve(start, specification, method=method, maxfun=maxfun, callback=callback)
    initial = circuit.initial if isinstance(circuit, Design) else circuit
    return solved(found, initial, specification)


def _samples(frequencies: ArrayLike) -> tuple[float, ...]:
    f = as_frequencies(frequencies).ravel()
    if f.size > MAX_FREQUENCIES:
        raise InputError(
            f"there are {f.size:,} frequencies, and the limit is {MAX_FREQUENCIES:,}; band= covers "
            "every frequency with far fewer"
        )
    return tuple(f.tolist())


def _goals(goals: Goal | Iterable[Goal]) -> tuple[Goal, ...]:
    listed = tuple(goals) if isinstance(goals, Iterable) else (goals,)
    if not 1 <= len(listed) <= MAX_GOALS or not all(isinstance(goal, Goal) for goal in listed):
        raise InputError(f"goals must be from 1 to {MAX_GOALS} ReturnLoss or InsertionLoss objects")
    weights = [goal.weight for goal in listed]
    if max(weights) > MAX_WEIGHT_RATIO * min(weights):
        raise InputError(f"the goals' weights must lie within a factor of {MAX_WEIGHT_RATIO:g}")
    return listed
