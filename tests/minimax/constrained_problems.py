"""Published problems with nonlinear constraints, written from their mathematical definitions.

The numbers, starts and optima are those of Hock and Schittkowski, "Test Examples for Nonlinear
Programming Codes" (1981). Number 43 is Rosen and Suzuki's problem, and 100 is Wong's first.
"""

import numpy as np
from numpy import cos, exp, log, pi, prod, sin, sqrt

from tests.minimax.problems import INF, Problem


def _problem(number, x0, fstar, cost, *, zero=None, positive=None, bounds=None):
    """Minimise `cost` with the values of `zero` equal to 0, and those of `positive` at least 0."""
    limits = tuple(
        (lambda x, fun=fun: np.array(fun(*x)), 0, upper)
        for fun, upper in [(zero, 0), (positive, INF)]
        if fun
    )
    return Problem(
        f"HS{number}", "max", x0, lambda x: np.array([cost(*x)]), fstar, bounds, nonlinear=limits
    )


def _three_equalities(*x):
    a, b, c, d, e = x
    return [sum(v**2 for v in x) - 10, b * c - 5 * d * e, a**3 + b**3 + 1]


# fmt: off
CONSTRAINED = [
    _problem(6, [-1.2, 1], 0, lambda a, b: (1 - a)**2, zero=lambda a, b: [10 * (b - a**2)]),
    _problem(7, [2, 2], -sqrt(3), lambda a, b: log(1 + a**2) - b,
             zero=lambda a, b: [(1 + a**2)**2 + b**2 - 4]),
    _problem(8, [2, 1], -1, lambda a, b: 0 * a - 1,
             zero=lambda a, b: [a**2 + b**2 - 25, a * b - 9]),
    _problem(9, [0, 0], -0.5, lambda a, b: sin(pi * a / 12) * cos(pi * b / 16),
             zero=lambda a, b: [4 * a - 3 * b]),
    _problem(10, [-10, 10], -1, lambda a, b: a - b,
             positive=lambda a, b: [-3 * a**2 + 2 * a * b - b**2 + 1]),
    _problem(11, [4.9, 0.1], -8.498464223, lambda a, b: (a - 5)**2 + b**2 - 25,
             positive=lambda a, b: [b - a**2]),
    _problem(12, [0, 0], -30, lambda a, b: a**2 / 2 + b**2 - a * b - 7 * a - 7 * b,
             positive=lambda a, b: [25 - 4 * a**2 - b**2]),
    _problem(14, [2, 2], 9 - 2.875 * sqrt(7), lambda a, b: (a - 2)**2 + (b - 1)**2,
             zero=lambda a, b: [a - 2 * b + 1], positive=lambda a, b: [1 - a**2 / 4 - b**2]),
    _problem(15, [-2, 1], 306.5, lambda a, b: 100 * (b - a**2)**2 + (1 - a)**2,
             positive=lambda a, b: [a * b - 1, a + b**2], bounds=[(None, 0.5), (None, None)]),
    _problem(18, [2, 2], 5, lambda a, b: a**2 / 100 + b**2,
             positive=lambda a, b: [a * b - 25, a**2 + b**2 - 25], bounds=[(2, 50), (0, 50)]),
    _problem(19, [20.1, 5.84], -6961.81381, lambda a, b: (a - 10)**3 + (b - 20)**3,
             positive=lambda a, b: [(a - 5)**2 + (b - 5)**2 - 100,
                                    82.81 - (b - 5)**2 - (a - 6)**2],
             bounds=[(13, 100), (0, 100)]),
    _problem(23, [3, 1], 2, lambda a, b: a**2 + b**2,
             positive=lambda a, b: [a + b - 1, a**2 + b**2 - 1, 9 * a**2 + b**2 - 9,
                                    a**2 - b, b**2 - a],
             bounds=[(-50, 50)] * 2),
    _problem(26, [-2.6, 2, 2], 0, lambda a, b, c: (a - b)**2 + (b - c)**4,
             zero=lambda a, b, c: [(1 + b**2) * a + c**4 - 3]),
    _problem(27, [2, 2, 2], 0.04, lambda a, b, c: (a - 1)**2 / 100 + (b - a**2)**2,
             zero=lambda a, b, c: [a + c**2 + 1]),
    _problem(29, [1, 1, 1], -16 * sqrt(2), lambda a, b, c: -a * b * c,
             positive=lambda a, b, c: [48 - a**2 - 2 * b**2 - 4 * c**2]),
    _problem(34, [0, 1.05, 2.9], -log(log(10)), lambda a, b, c: -a,
             positive=lambda a, b, c: [b - exp(a), c - exp(b)],
             bounds=[(0, 100), (0, 100), (0, 10)]),
    _problem(39, [2] * 4, -1, lambda a, b, c, d: -a,
             zero=lambda a, b, c, d: [b - a**3 - c**2, a**2 - b - d**2]),
    _problem(40, [0.8] * 4, -0.25, lambda *x: -prod(x),
             zero=lambda a, b, c, d: [a**3 + b**2 - 1, a**2 * d - c, d**2 - b]),
    _problem(43, [0] * 4, -44,
             lambda a, b, c, d: a**2 + b**2 + 2 * c**2 + d**2 - 5 * a - 5 * b - 21 * c + 7 * d,
             positive=lambda a, b, c, d: [8 - a**2 - b**2 - c**2 - d**2 - a + b - c + d,
                                          10 - a**2 - 2 * b**2 - c**2 - 2 * d**2 + a + d,
                                          5 - 2 * a**2 - b**2 - c**2 - 2 * a + b + d]),
    _problem(60, [2] * 3, 0.03256820025, lambda a, b, c: (a - 1)**2 + (a - b)**2 + (b - c)**4,
             zero=lambda a, b, c: [a * (1 + b**2) + c**4 - 4 - 3 * sqrt(2)],
             bounds=[(-10, 10)] * 3),
    _problem(61, [0] * 3, -143.6461422,
             lambda a, b, c: 4 * a**2 + 2 * b**2 + 2 * c**2 - 33 * a + 16 * b - 24 * c,
             zero=lambda a, b, c: [3 * a - 2 * b**2 - 7, 4 * a - c**2 - 11]),
    _problem(63, [2] * 3, 961.7151721,
             lambda a, b, c: 1000 - a**2 - 2 * b**2 - c**2 - a * b - a * c,
             zero=lambda a, b, c: [8 * a + 14 * b + 7 * c - 56, a**2 + b**2 + c**2 - 25],
             bounds=[(0, None)] * 3),
    _problem(64, [1] * 3, 6299.842428,
             lambda a, b, c: 5 * a + 50000 / a + 20 * b + 72000 / b + 10 * c + 144000 / c,
             positive=lambda a, b, c: [1 - 4 / a - 32 / b - 120 / c], bounds=[(1e-5, None)] * 3),
    _problem(65, [-5, 5, 0], 0.9535288567,
             lambda a, b, c: (a - b)**2 + (a + b - 10)**2 / 9 + (c - 5)**2,
             positive=lambda a, b, c: [48 - a**2 - b**2 - c**2],
             bounds=[(-4.5, 4.5), (-4.5, 4.5), (-5, 5)]),
    _problem(71, [1, 5, 5, 1], 17.0140173, lambda a, b, c, d: a * d * (a + b + c) + c,
             zero=lambda *x: [sum(v**2 for v in x) - 40], positive=lambda *x: [prod(x) - 25],
             bounds=[(1, 5)] * 4),
    _problem(77, [2] * 5, 0.24150513,
             lambda a, b, c, d, e: (a - 1)**2 + (a - b)**2 + (c - 1)**2 + (d - 1)**4 + (e - 1)**6,
             zero=lambda a, b, c, d, e: [a**2 * d + sin(d - e) - 2 * sqrt(2),
                                         b + c**4 * d**2 - 8 - sqrt(2)]),
    _problem(78, [-2, 1.5, 2, -1, -1], -2.91970041, lambda *x: prod(x), zero=_three_equalities),
    _problem(80, [-2, 2, 2, -1, -1], 0.0539498478, lambda *x: exp(prod(x)), zero=_three_equalities,
             bounds=[(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3),
    _problem(100, [1, 2, 0, 4, 0, 1, 1], 680.6300573,
             lambda a, b, c, d, e, f, g: (a - 10)**2 + 5 * (b - 12)**2 + c**4 + 3 * (d - 11)**2
             + 10 * e**6 + 7 * f**2 + g**4 - 4 * f * g - 10 * f - 8 * g,
             positive=lambda a, b, c, d, e, f, g: [
                 127 - 2 * a**2 - 3 * b**4 - c - 4 * d**2 - 5 * e,
                 282 - 7 * a - 3 * b - 10 * c**2 - d + e,
                 196 - 23 * a - b**2 - 6 * f**2 + 8 * g,
                 -4 * a**2 - b**2 + 3 * a * b - 2 * c**2 - 5 * f + 11 * g]),
    # The book gives 7049.330923; this is the lower optimum that has since been found.
    _problem(106, [5000, 5000, 5000, 200, 350, 150, 225, 425], 7049.248021,
             lambda a, b, c, *_: a + b + c,
             positive=lambda a, b, c, d, e, f, g, h: [
                 1 - (d + f) / 400, 1 - (e + g - d) / 400, 1 - (h - e) / 100,
                 a * f - 833.33252 * d - 100 * a + 83333.333,
                 b * g - 1250 * e - b * d + 1250 * d,
                 c * h - 1250000 - c * e + 2500 * e],
             bounds=[(100, 1e4)] + [(1e3, 1e4)] * 2 + [(10, 1e3)] * 5),
]
# fmt: on
