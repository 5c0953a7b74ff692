"""The root of a function of one variable.

Importing scipy.optimize for this would double the time that most commands take to start.
"""

from collections.abc import Callable


def bracketed_root(function: Callable[[float], float], a: float, b: float, error: float) -> float:
    """Return the root to within `error`, given that the signs at `a` and at `b` differ.

    The method is T.R. Chandrupatla's (Advances in Engineering Software 28, 1997): inverse
    quadratic interpolation where that is safe, and bisection where it is not.
    """
    fa, fb, share = function(a), function(b), 0.5
    while True:
        x = a + share * (b - a)
        fx = function(x)
        # The root stays between a and b. c is the point that has just dropped out.
        if (fx > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = x, fx
        best = a if abs(fa) < abs(fb) else b
        least = (error / 2 + 4e-16 * abs(best)) / abs(b - a)
        if least >= 0.5 or fa == 0 or fb == 0:
            return best
        xi, phi, share = (a - b) / (c - b), (fa - fb) / (fc - fb), 0.5
        if phi**2 < xi and (1 - phi) ** 2 < 1 - xi:
            share = fa / (fb - fa) * fc / (fb - fc)
            share += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = min(max(share, least), 1 - least)
