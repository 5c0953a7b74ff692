"""Evaluations to reach the published optima, against epigraph SLSQP with exact gradients."""

import numpy as np

from benchmarks.slsqp import epigraph_slsqp
from circuitopt import minimax
from tests.minimax.problems import PROBLEMS

#: Our first step lands on these two's optimum, the origin, by luck; GAMMA takes SLSQP thousands.
OUTLIERS = {"WF", "SPIRAL", "GAMMA"}


def first_hit(objectives, problem):
    return next((i for i, f in enumerate(objectives, start=1) if f <= problem.target), None)


def slsqp_count(problem):
    """Count distinct points until a feasible one reaches the target."""
    seen = {}

    def both_signs(values):
        return np.concatenate([values, -values]) if problem.kind == "abs" else values

    def fun(x):
        f = both_signs(problem.fun(x))
        feasible = all(np.min(c.residual(x)) >= -1e-8 for c in problem.linear)
        seen.setdefault(x.tobytes(), f.max() if feasible else np.inf)
        return f

    def jac(x):
        return both_signs(problem.jac(x))

    epigraph_slsqp(fun, problem.x0, jac, problem.bounds, problem.linear, ftol=1e-15)
    return first_hit(seen.values(), problem)


def run():
    ratios, solved = {}, 0
    for problem in PROBLEMS:
        result = minimax.minimize(problem.fdf, problem.x0, jac=True, **problem.options)
        ours, theirs = first_hit((e.fun for e in result.history), problem), slsqp_count(problem)
        solved += ours is not None and result.success
        if ours and theirs:
            ratios[problem.name] = ours / theirs
    yield f"{solved} of {len(PROBLEMS)} published optima reached", solved == len(PROBLEMS)
    for left_out in set(), OUTLIERS:
        logs = [np.log(ratio) for name, ratio in ratios.items() if name not in left_out]
        mean, but = (
            np.exp(np.mean(logs)),
            f" without {', '.join(sorted(left_out))}" if left_out else "",
        )
        yield (
            f"{mean:.2f} of SLSQP's evaluations on {len(logs)} problems{but} (<= 0.75)",
            mean <= 0.75,
        )
