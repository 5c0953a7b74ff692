"""Evaluations to reach the published optima, against epigraph SLSQP with exact gradients."""

import numpy as np

from benchmarks.slsqp import epigraph_slsqp
from circuitopt import minimax
from tests.minimax.constrained_problems import CONSTRAINED
from tests.minimax.problems import PROBLEMS

#: Our first step lands on these two's optimum, the origin, by luck; GAMMA takes SLSQP thousands.
OUTLIERS = frozenset({"WF", "SPIRAL", "GAMMA"})
#: The violation up to which a point counts, for both solvers.
FEASIBLE = 1e-8


def first_hit(objectives, problem):
    return next((i for i, f in enumerate(objectives, start=1) if f <= problem.target), None)


def slsqp_count(problem):
    """Count distinct points until a feasible one reaches the target."""
    seen = {}

    def both_signs(values):
        return np.concatenate([values, -values]) if problem.kind == "abs" else values

    def fun(x):
        f = both_signs(problem.fun(x))
        feasible = problem.violation(x) <= FEASIBLE
        seen.setdefault(x.tobytes(), f.max() if feasible else np.inf)
        return f

    def jac(x):
        return both_signs(problem.jac(x))

    constraints = problem.options["constraints"]
    epigraph_slsqp(fun, problem.x0, jac, problem.bounds, constraints, ftol=1e-15)
    return first_hit(seen.values(), problem)


def compare(problems, kind, most, outliers=frozenset()):
    ratios, solved = {}, 0
    for problem in problems:
        result = minimax.minimize(problem.fdf, problem.x0, jac=True, **problem.options)
        objectives = (e.fun if e.violation <= FEASIBLE else np.inf for e in result.history)
        ours, theirs = first_hit(objectives, problem), slsqp_count(problem)
        solved += ours is not None and result.success
        if ours and theirs:
            ratios[problem.name] = ours / theirs
    yield f"{solved} of {len(problems)} published {kind} optima reached", solved == len(problems)
    for left_out in dict.fromkeys([frozenset(), outliers]):
        logs = [np.log(ratio) for name, ratio in ratios.items() if name not in left_out]
        mean = np.exp(np.mean(logs))
        but = f" without {', '.join(sorted(left_out))}" if left_out else ""
        yield (
            f"{mean:.2f} of SLSQP's evaluations on {len(logs)} problems{but} (<= {most})",
            mean <= most,
        )


def run():
    yield from compare(PROBLEMS, "minimax", 0.75, OUTLIERS)
    yield from compare(CONSTRAINED, "constrained", 1.0)
