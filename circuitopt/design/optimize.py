"""Optimising or evaluating a circuit whose topology is given."""

import dataclasses
import itertools
import warnings
from collections.abc import Iterable

from numpy.typing import ArrayLike

from circuitopt.circuit.base import BaseCircuit, as_frequencies
from circuitopt.circuit.cascade import Cascade
from circuitopt.circuit.variables import is_free
from circuitopt.design.lines import made_of, within_medium
from circuitopt.design.posing import EfficienciesLike, parse_efficiencies
from circuitopt.errors import InputError, require_count
from circuitopt.media.medium import MIN_WIDTH, Medium
from circuitopt.minimax import Status
from circuitopt.minimax.objective import Callback
from circuitopt.results.board_report import board_caution
from circuitopt.results.design import Design
from circuitopt.results.figures import format_gain
from circuitopt.results.performance import Performance
from circuitopt.results.report import OSCILLATION
from circuitopt.solving.exchange import MAX_EVALUATIONS, as_given, solve
from circuitopt.solving.problem import Method
from circuitopt.solving.waste import solve_for_gain_instead
from circuitopt.specs.checks import check_job, require_data
from circuitopt.specs.goals import Goal, parse_goals
from circuitopt.specs.objectives import ObjectiveName
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import ToleranceLike, parse_tolerance, require_spread
from circuitopt.units import BandLike, parse_bands

MAX_FREE_VARIABLES, MAX_FREQUENCIES = 200, 20_001


def optimize(
    circuit: BaseCircuit | Design,
    *,
    band: BandLike | None = None,
    frequencies: ArrayLike | None = None,
    goals: Goal | Iterable[Goal] | None = None,
    objective: ObjectiveName | None = None,
    tolerance: ToleranceLike | None = None,
    medium: Medium | None = None,
    min_width: float = MIN_WIDTH,
    method: Method = "minimize",
    maxfun: int = MAX_EVALUATIONS,
    callback: Callback | None = None,
) -> Design:
    """Adjust a circuit's variables for the best worst case. The optimum is a local one.

    Give `band` or `frequencies`, or `goals`, or one of the first two with `goals`.

    Parameters
    ----------
    circuit : Cascade, Circuit or Design
        The start, with at least one `Var`. It is not changed. A design brings its own bands or
        goals, unless others are given, and keeps its objective.
    band : (float, float), str, or a list of them, optional
        Optimise the worst case over these continuous bands, in Hz or as text such as
        ``"2.4-2.5 GHz"``. In a `Circuit`, the reflection is port 1's and the gain is to port 2.
    frequencies : array_like, optional
        Optimise the worst case at just these samples, in Hz.
    goals : ReturnLoss, InsertionLoss or another goal, or a list of them, optional
        With a band or samples, these are constraints. Alone, their smallest weighted margin in dB
        is maximised, while those with ``hard=True`` are held.
    objective : {"reflection", "gain"}, optional
        What is made best in the band: the worst |rho|, or the worst transducer gain.
        By default it is the gain for an amplifier, and the reflection for a passive circuit.
    tolerance : float or dict, optional
        Optimise the worst corner of the tolerance box instead of the nominal circuit. One
        fraction for all variables, or one for each kind, such as ``{"L": 0.05, "C": 0.02}``.
    medium : Medium, optional
        What the ideal lines are made of. They get its dispersion and loss, their impedances stay
        within its range, and the table gives their dimensions.
    min_width : float
        The narrowest strip, in m, if the medium is a `Substrate`.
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

    Warns
    -----
    UserWarning
        If no objective was chosen, and the least reflection was had by burning the power.

    Examples
    --------
    >>> import circuitopt as co
    >>> start = co.Cascade([co.Line(co.Var(60), 90, 1e9)], source=50, load=200)
    >>> design = co.optimize(start, band="0.9-1.1 GHz")
    >>> print(f"{design.circuit.elements[0].z0:.1f} ohm, {design.return_loss:.1f} dB")
    100.0 ohm, 18.7 dB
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

    specification = _pose(circuit, band, frequencies, goals, objective, tolerance)
    if medium is not None:
        start = made_of(within_medium(start, medium, min_width), medium, specification.span)
    maxfun = require_count("maxfun", maxfun)
    found = solve(start, specification, method=method, maxfun=maxfun, callback=callback)
    if found.result.success and (other := solve_for_gain_instead(found, start, specification)):
        gains = (Performance(each.circuit, specification).worst_gain for each in (found, other[0]))
        warnings.warn(
            "the low reflection was bought by burning power: the worst gain is {}, where {} can be "
            'had. Choose the objective "gain" for that, or "reflection" to keep this'.format(
                *map(format_gain, gains)
            ),
            stacklevel=2,
        )
    if isinstance(circuit, Design):
        return _checked(circuit.continued(found, specification))
    return _checked(Design(found.circuit, start, found.result, specification))


def evaluate(
    circuit: BaseCircuit | Design,
    *,
    band: BandLike | None = None,
    frequencies: ArrayLike | None = None,
    goals: Goal | Iterable[Goal] | None = None,
    objective: ObjectiveName | None = None,
    efficiency: EfficienciesLike | None = None,
    medium: Medium | None = None,
) -> Design:
    """Give the table, plots and files of a circuit that is already chosen. Nothing is changed.

    Parameters
    ----------
    circuit : Cascade, Circuit or Design
        A design brings its own bands and goals, unless others are given.
    band, frequencies, goals, objective : optional
        As for `optimize`, in Hz and dB. The objective is the one that later steps will keep.
    efficiency : float, path, or a dict or list of these, optional
        As for `design_match`.
    medium : Medium, optional
        What the ideal lines are made of, as for `optimize`.

    Returns
    -------
    Design
        A cascade's "before" is the bare load. In `analyze_tolerance`, plain numbers vary too.

    Examples
    --------
    >>> import circuitopt as co
    >>> chosen = co.Cascade([co.Line(100, 90, 1e9)], source=50, load=200)
    >>> print(f"{co.evaluate(chosen, band='0.9-1.1 GHz').vswr:.2f}")
    1.26
    """
    chosen = _circuit(circuit, "evaluate")
    specification = _pose(circuit, band, frequencies, goals, objective, None)
    if medium is not None:
        chosen = made_of(chosen, medium, specification.span)
        chosen = within_medium(chosen, medium, medium.widths[0])  # for a later optimisation
    if efficiency is not None:
        if not isinstance(chosen, Cascade):
            raise InputError(
                "an efficiency belongs to a Cascade's load; leave it out for a Circuit"
            )
        efficiencies = parse_efficiencies(efficiency, chosen.terminations.load)
        specification = dataclasses.replace(specification, efficiencies=efficiencies)
        require_data(chosen, specification)
    found = as_given(chosen, specification, Status.EVALUATED)
    if isinstance(circuit, Design):
        return _checked(circuit.continued(found, specification))
    before = chosen.on_board([], None) if isinstance(chosen, Cascade) else chosen
    return _checked(Design(chosen, before, found.result, specification))


def _circuit(given: BaseCircuit | Design, caller: str) -> BaseCircuit:
    if not isinstance(given, BaseCircuit | Design):
        raise InputError(
            f"{caller} takes a Cascade, a Circuit or a Design, not a {type(given).__name__}"
        )
    return given.circuit if isinstance(given, Design) else given


def _checked(design: Design) -> Design:
    if (
        not all(element.is_passive for element in design.circuit.elements)
        and design.after.may_oscillate
    ):
        warnings.warn(OSCILLATION, stacklevel=3)
    if caution := board_caution(design.after):
        warnings.warn(caution, stacklevel=3)
    return design


def _pose(
    given: BaseCircuit | Design,
    band: BandLike | None,
    frequencies: ArrayLike | None,
    goals: Goal | Iterable[Goal] | None,
    objective: ObjectiveName | None,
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
        )
        if isinstance(given, Design) and specification.has_band:
            specification = _continuing(given.specification, specification)
    nothing = not (specification.has_band or specification.goals)
    if nothing or (specification.bands and specification.frequencies):
        raise InputError(
            "give exactly one of band= and frequencies=, or goals=, or one with goals="
        )
    if tolerance is not None:
        specification = dataclasses.replace(specification, tolerance=parse_tolerance(tolerance))
        require_spread(circuit, specification.tolerance)
    check_job(circuit, specification)
    specification = specification.aimed_at(circuit, objective)
    for criterion in specification.criteria:
        criterion.measure.require_measurable(circuit, *specification.span)
    return specification


def _continuing(old: Specification, new: Specification) -> Specification:
    """Carry a design's objective over to other bands, with the efficiencies that weight it."""
    efficiencies = old.efficiencies
    try:
        for efficiency, band in itertools.product(efficiencies, new.pass_bands):
            efficiency.require_cover(*band)
    except InputError as error:
        efficiencies = ()
        warnings.warn(f"the gain now leaves the radiation efficiency out: {error}", stacklevel=4)
    return dataclasses.replace(new, objective=old.objective, efficiencies=efficiencies)


def _samples(frequencies: ArrayLike) -> tuple[float, ...]:
    f = as_frequencies(frequencies).ravel()
    if f.size > MAX_FREQUENCIES:
        raise InputError(
            f"there are {f.size:,} frequencies, and the limit is {MAX_FREQUENCIES:,}; band= covers "
            "every frequency with far fewer"
        )
    return tuple(f.tolist())
