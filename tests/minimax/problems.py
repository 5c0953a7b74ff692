"""Published minimax test problems, written from their mathematical definitions.

They are from Luksan and Vlcek, report V-798 (2000). `fstar` is the published optimum, and an
upper bound: GAMMA and Watson have lower ones. Every function is analytic, so the complex step
gives its Jacobian to rounding error.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt
from scipy.optimize import LinearConstraint, NonlinearConstraint

INF = math.inf


def complex_step(fun, x):
    probes = np.asarray(x, dtype=float) + 1e-60j * np.eye(len(x))
    return np.column_stack([fun(z).imag for z in probes]) / 1e-60


def exact_constraint(fun, lower, upper):
    return NonlinearConstraint(fun, lower, upper, lambda x: complex_step(fun, x))


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise max |f_j(x)| (kind 'abs') or max f_j(x) (kind 'max')."""

    name: str
    kind: str
    x0: list
    fun: Callable
    fstar: float
    bounds: tuple | None = None
    linear: tuple = ()
    nonlinear: tuple = ()  # of (function, lower, upper)

    def jac(self, x):
        return complex_step(self.fun, x)

    def fdf(self, x):
        return self.fun(x), self.jac(x)

    @property
    def options(self):
        constraints = [*self.linear, *(exact_constraint(*limit) for limit in self.nonlinear)]
        return {"absolute": self.kind == "abs", "bounds": self.bounds, "constraints": constraints}

    def violation(self, x):
        values = [(c.A @ x, c.lb, c.ub) for c in self.linear]
        values += [(fun(x), lower, upper) for fun, lower, upper in self.nonlinear]
        return max([0, *(np.max([lower - v, v - upper]) for v, lower, upper in values)])

    @property
    def target(self):
        """The optimum to 1e-6 relative, or to 1e-10 where it is zero."""
        return self.fstar + (1e-6 * abs(self.fstar) or 1e-10)


def _table(text):
    return np.array(text.split(), dtype=float)


def _penalised(cost, constraints):
    """Minimax form of: minimise cost subject to constraints <= 0, with weight 10."""
    return cost + 10 * np.array([0, *constraints])


def _line(z, angle):
    return cos(angle), z * sin(angle), sin(angle) / z, cos(angle)


def _mismatch(sections, load):
    """Reflected over transmitted power; unit source, sections listed from the source."""
    a, b, c, d = 1, 0, 0, 1
    for p, q, r, s in sections:
        a, b, c, d = a * p - b * r, a * q + b * s, c * p + d * r, d * s - c * q
    return ((load * a - d) ** 2 + (b - load * c) ** 2) / (4 * load)


def _reflection(sections, load):
    ratio = _mismatch(sections, load)
    return sqrt(ratio / (1 + ratio))


def cb2(x):
    a, b = x
    return np.array([a**2 + b**4, (2 - a) ** 2 + (2 - b) ** 2, 2 * exp(b - a)])


def spiral(x):
    r = sqrt(x @ x)
    return (x - r * np.array([cos(r), sin(r)])) ** 2 + 0.005 * r**2


def rosen_suzuki(x):
    a, b, c, d = x
    cost = a**2 + b**2 + 2 * c**2 + d**2 - 5 * a - 5 * b - 21 * c + 7 * d
    return _penalised(cost, [
        a**2 + b**2 + c**2 + d**2 + a - b + c - d - 8,
        a**2 + 2 * b**2 + c**2 + 2 * d**2 - a - d - 10,
        a**2 + b**2 + c**2 + 2 * a - b - d - 5,
    ])


_BARD_Y = _table(".14 .18 .22 .25 .29 .32 .35 .39 .37 .58 .73 .96 1.34 2.10 4.39")


def bard(x):
    u = np.arange(1, 16)
    v = 16 - u
    return _BARD_Y - x[0] - u / (v * x[1] + np.minimum(u, v) * x[2])


_ENZYME_U = _table("4 2 1 .5 .25 .167 .125 .1 .0833 .0714 .0625")
_ENZYME_Y = _table(".1957 .1947 .1735 .16 .0844 .0627 .0456 .0342 .0323 .0235 .0246")


def kowalik_osborne(x):
    u = _ENZYME_U
    return _ENZYME_Y - x[0] * (u**2 + x[1] * u) / (u**2 + x[2] * u + x[3])


def oet5(x):
    t = np.linspace(0.25, 1, 21)
    return x[3] - (x[0] * t**2 + x[1] * t + x[2]) ** 2 - sqrt(t)


def _log_gamma_scaled(z):
    """log(Gamma(z) exp(z - 1) / z^(z - 1/2)), free of cancellation at large z."""
    if z < 15:
        return math.lgamma(z) + z - 1 - (z - 0.5) * math.log(z)
    stirling = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188)
    tail = sum(c / z ** (2 * k + 1) for k, c in enumerate(stirling))
    return math.log(2 * pi) / 2 - 1 + tail


_GAMMA_T = _table("""
    1 1.01 1.02 1.03 1.05 1.075 1.1 1.125 1.15 1.2 1.25 1.3 1.35 1.4 1.5 1.6 1.7 1.8
    1.9 2 2.1 2.2 2.3 2.5 2.75 3 3.25 3.5 4 4.5 5 5.5 6 6.5 7 7.5 8 8.5 9 10 11 12 13
    15 17.5 20 22.5 25 30 35 40 50 60 70 80 100 150 200 300 500 1e5
""")
_GAMMA_LOG = np.array([_log_gamma_scaled(t + 1) for t in _GAMMA_T])


def gamma(x):
    """Relative error of x1 |t + x2 + 1/(x3 t + x4)|^(t + 1/2) exp(-t) as Gamma(t + 1)."""
    t = _GAMMA_T
    excess = (x[1] - 1 + 1 / (x[2] * t + x[3])) / (t + 1)
    excess = np.where(excess.real < -1, -2 - excess, excess)  # |1 + excess| - 1
    return x[0] * exp((t + 0.5) * np.log1p(excess) - _GAMMA_LOG) - 1


def rational_exp(x):
    t = np.linspace(-1, 1, 21)
    return (x[0] + x[1] * t) / (1 + x[2] * t + x[3] * t**2 + x[4] * t**3) - exp(t)


def evd61(x):
    t = np.linspace(0, 5, 51)
    target = (exp(-t) / 2 - exp(-2 * t) + exp(-3 * t) / 2
              + 1.5 * exp(-1.5 * t) * sin(7 * t) + exp(-2.5 * t) * sin(5 * t))
    return x[0] * exp(-x[1] * t) * cos(x[2] * t + x[3]) + x[4] * exp(-x[5] * t) - target


_TRANSFORMER_GHZ = _table(".5 .6 .7 .77 .9 1 1.1 1.23 1.3 1.4 1.5")


def transformer(x):
    """Three lines between 1 and 10 ohm; x pairs length (quarter waves at 1 GHz) and Z."""
    angle = pi / 2 * _TRANSFORMER_GHZ
    return _reflection([_line(z, length * angle) for length, z in x.reshape(-1, 2)], 10)


def wong1(x):
    x1, x2, x3, x4, x5, x6, x7 = x
    cost = ((x1 - 10) ** 2 + 5 * (x2 - 12) ** 2 + x3**4 + 3 * (x4 - 11) ** 2 + 10 * x5**6
            + 7 * x6**2 + x7**4 - 4 * x6 * x7 - 10 * x6 - 8 * x7)
    return _penalised(cost, [
        2 * x1**2 + 3 * x2**4 + x3 + 4 * x4**2 + 5 * x5 - 127,
        7 * x1 + 3 * x2 + 10 * x3**2 + x4 - x5 - 282,
        23 * x1 + x2**2 + 6 * x6**2 - 8 * x7 - 196,
        4 * x1**2 + x2**2 - 3 * x1 * x2 + 2 * x3**2 + 5 * x6 - 11 * x7,
    ])


def polak2(x):
    rest = 1e-8 * x[0] ** 2 + x[2] ** 2 + 4 * x[3] ** 2 + x[4:] @ x[4:]
    return exp(rest + (x[1] + np.array([2, -2])) ** 2)


def watson(x):
    powers = np.vander(np.arange(1, 30) / 29, len(x), increasing=True)
    slope = powers[:, :-1] @ (np.arange(1, len(x)) * x[1:])
    return np.r_[x[0], x[1] - x[0] ** 2 - 1, slope - (powers @ x) ** 2 - 1]


def mad1(x):
    a, b = x
    return np.array([a**2 + a * b + b**2 - 1, sin(a), -cos(b)])


def mad4(x):
    a, b = x
    return np.array([-exp(a - b), np.sinh(a - 1) - 1, -log(b) - 1])


def pentagon(x):
    """Negated side lengths of a triangle; its corners are confined to a pentagon."""
    corners = np.reshape(x, (3, 2))
    return -sqrt(np.sum((corners - np.roll(corners, -1, axis=0)) ** 2, axis=1))


def antenna(x):
    """Side lobes of a symmetric 15-element array, x being positions in wavelengths."""
    u = 2 * pi * sin(np.radians(np.linspace(9, 90, 163)))
    return (1 + 2 * np.sum(cos(np.outer(u, x)), axis=1)) / 15


def wf(x):
    a, pole = x[0], 10 * x[0] / (x[0] + 0.1)
    return np.array([a + pole, pole - a, a - pole]) / 2 + x[1] ** 2


def evd52(x):
    a, b, c = x
    return np.array([
        a**2 + b**2 + c**2 - 1, a**2 + b**2 + (c - 2) ** 2, a + b + c - 1, a + b - c + 1,
        2 * a**3 + 6 * b**2 + 2 * (5 * c - a + 1) ** 2, a**2 - 9 * c,
    ])


def polak6(x):
    a = x[0] - (x[3] + 1) ** 4
    return rosen_suzuki([a, x[1] - a**4, x[2], x[3]])


def pbc3(x):
    t = np.linspace(0, 10, 21)
    y = 3 / 20 * exp(-t) + exp(-5 * t) / 52 - exp(-2 * t) / 65 * (3 * sin(2 * t) + 11 * cos(2 * t))
    return x[2] / x[1] * exp(-t * x[0]) * sin(t * x[1]) - y


def davidon2(x):
    t = 0.2 * np.arange(1, 21)
    return (x[0] + x[1] * t - exp(t)) ** 2 + (x[2] + x[3] * sin(t) - cos(t)) ** 2


def oet6(x):
    t = np.linspace(-0.5, 0.5, 21)
    return x[0] * exp(x[2] * t) + x[1] * exp(x[3] * t) - 1 / (1 + t)


def pbc1(x):
    t = np.linspace(-1, 1, 30)
    y = sqrt((8 * t - 1) ** 2 + 1) * np.arctan(8 * t) / (8 * t)
    return (x[0] + x[1] * t + x[2] * t**2) / (1 + x[3] * t + x[4] * t**2) - y


_FILTER_T = np.r_[0:0.05:6j, 0.07:0.46:14j, 0.5, 0.54:0.93:14j, 0.95:1:6j]


def digital_filter(x):
    angle = pi * _FILTER_T

    def power(a, b):
        return (a + (1 + b) * cos(angle)) ** 2 + ((1 - b) * sin(angle)) ** 2

    ratio = power(*x[0:2]) / power(*x[2:4]) * power(*x[4:6]) / power(*x[6:8])
    return x[8] * sqrt(ratio) - np.abs(1 - 2 * _FILTER_T)


def _wong_cost(x):
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x[:10]
    cost = (x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + (x3 - 10) ** 2 + 4 * (x4 - 5) ** 2
            + (x5 - 3) ** 2 + 2 * (x6 - 1) ** 2 + 5 * x7**2 + 7 * (x8 - 11) ** 2
            + 2 * (x9 - 10) ** 2 + (x10 - 7) ** 2)
    return cost, [
        3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120,
        5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40,
        (x1 - 8) ** 2 / 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30,
        x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6,
        4 * x1 + 5 * x2 - 3 * x7 + 9 * x8 - 105,
        10 * x1 - 8 * x2 - 17 * x7 + 2 * x8,
        -3 * x1 + 6 * x2 + 12 * (x9 - 8) ** 2 - 7 * x10,
        -8 * x1 + 2 * x2 + 5 * x9 - 2 * x10 - 12,
    ]


def wong2(x):
    cost, constraints = _wong_cost(x)
    return _penalised(cost + 45, constraints)


def wong3(x):
    cost, constraints = _wong_cost(x)
    x1, x2, x11, x12, x13, x14, x15, x16, x17, x18, x19, x20 = *x[:2], *x[10:]
    cost += ((x11 - 9) ** 2 + 10 * (x12 - 1) ** 2 + 5 * (x13 - 7) ** 2 + 4 * (x14 - 14) ** 2
             + 27 * (x15 - 1) ** 2 + x16**4 + (x17 - 2) ** 2 + 13 * (x18 - 2) ** 2
             + (x19 - 3) ** 2 + x20**2 + 95)
    return _penalised(cost, [
        *constraints,
        x1 + x2 + 4 * x11 - 21 * x12,
        x1**2 + 15 * x11 - 8 * x12 - 28,
        4 * x1 + 9 * x2 + 5 * x13**2 - 9 * x14 - 87,
        3 * x1 + 4 * x2 + 3 * (x13 - 6) ** 2 - 14 * x14 - 10,
        14 * x1**2 + 35 * x15 - 79 * x16 - 92,
        15 * x2**2 + 11 * x15 - 61 * x16 - 54,
        5 * x1**2 + 2 * x2 + 9 * x17**4 - x18 - 68,
        x1**2 - x2 + 19 * x19 - 20 * x20 + 19,
        7 * x1**2 + 5 * x2**2 + x19**2 - 30 * x20,
    ])


_OSBORNE_Y = _table("""
    1.366 1.191 1.112 1.013 .991 .885 .831 .847 .786 .725 .746 .679 .608 .655 .616 .606 .602
    .626 .651 .724 .649 .649 .694 .644 .624 .661 .612 .558 .533 .495 .5 .423 .395 .375 .372 .391
    .396 .405 .428 .429 .523 .562 .607 .653 .672 .708 .633 .668 .645 .632 .591 .559 .597 .625
    .739 .71 .729 .72 .636 .581 .428 .292 .162 .098 .054
""")


def osborne2(x):
    t = np.arange(65) / 10
    peaks = exp(-x[5:8] * (t[:, None] - x[8:]) ** 2) @ x[1:4]
    return _OSBORNE_Y - x[0] * exp(-x[4] * t) - peaks


def mad8(x):
    base = x.sum() - 1
    inner = [base + v * (k * v - 1) for v in x[1:-1] for k in (1, 2)]
    return np.array([base + x[0] * (x[0] - 1), *inner, base + x[-1] * (x[-1] - 1)])


def alkylation(x):
    """Hock and Schittkowski's problem 114, whose variables range from 3 to 12,000."""
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x[:9]
    cost = 5.04 * x1 + 0.035 * x2 + 10 * x3 + 3.36 * x5 - 0.063 * x4 * x7
    made = 1.12 * x1 + 0.13167 * x1 * x8 - 0.00667 * x1 * x8**2
    octane = 1.098 * x8 - 0.038 * x8**2 + 0.325 * x6 + 57.425
    acid, ratio = 98000 * x3 / (x4 * x9 + 1000 * x3) - x6, (x2 + x5) / x1 - x8
    return cost + 500 * np.array([
        0, made - x4 / 0.99, 0.99 * x4 - made, octane - x7 / 0.99, 0.99 * x7 - octane,
        acid, -acid, ratio, -ratio,
    ])


_FREE = (-INF, INF)
_E7, _E10 = np.eye(7), np.eye(10)
_WONG_X0 = [2, 3, 5, 5, 1, 2, 7, 3, 6, 10]
_PENTAGON = [np.kron(corner, [sin(angle), cos(angle)])
             for corner in np.eye(3) for angle in 2 * pi / 5 * np.arange(5)]

PROBLEMS = [
    Problem("CB2", "max", [2, 2], cb2, 1.9522245),
    Problem("WF", "max", [3, 1], wf, 0.0),
    Problem("SPIRAL", "max", [1.41831, -4.79462], spiral, 0.0),
    Problem("EVD52", "max", [1, 1, 1], evd52, 3.5997193),
    Problem("Rosen-Suzuki", "max", [0] * 4, rosen_suzuki, -44.0),
    Problem("Polak 6", "max", [0] * 4, polak6, -44.0),
    Problem("PBC3", "abs", [1, 1, 1], pbc3, 4.2021427e-3),
    Problem("Bard", "abs", [1, 1, 1], bard, 5.0816327e-2),
    Problem("Kowalik-Osborne", "abs", [0.25, 0.39, 0.415, 0.39], kowalik_osborne, 8.0843684e-3),
    Problem("Davidon 2", "abs", [25, 5, -5, -1], davidon2, 115.70644),
    Problem("OET5", "abs", [1] * 4, oet5, 2.6359735e-3),
    Problem("OET6", "abs", [1, 1, -3, -1], oet6, 2.0160753e-3),
    Problem("GAMMA", "abs", [1, 1, 10, 1], gamma, 1.2041887e-7),
    Problem("EXP", "abs", [0.5, 0, 0, 0, 0], rational_exp, 1.2237125e-4),
    Problem("PBC1", "abs", [0, -1, 10, 1, 10], pbc1, 2.2340496e-2),
    Problem("EVD61", "abs", [2, 2, 7, 0, -2, 1], evd61, 3.4904926e-2),
    Problem("Transformer", "max", [0.8, 1.5, 1.2, 3, 0.8, 6], transformer, 0.19729063),
    Problem("Filter", "abs", [0, 1, 0, -0.15, 0, -0.68, 0, -0.72, 0.37], digital_filter,
            6.1852848e-3),
    Problem("Wong 1", "max", [1, 2, 0, 4, 0, 1, 1], wong1, 680.63006),
    Problem("Wong 2", "max", _WONG_X0, wong2, 24.306209),
    Problem("Wong 3", "max", [*_WONG_X0, 2, 2, 6, 15, 1, 2, 1, 2, 1, 3], wong3, 133.72828),
    Problem("Polak 2", "max", [100] + [0.1] * 9, polak2, 54.598150),
    Problem("Watson", "abs", [0] * 20, watson, 1.4743027e-8),
    Problem("Osborne 2", "abs", [1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5], osborne2,
            4.8027401e-2),
    Problem("MAD1", "max", [1, 2], mad1, -0.38965952, linear=(LinearConstraint([1, 1], 0.5),)),
    Problem("MAD2", "max", [-2, -1], mad1, -0.33035714, linear=(LinearConstraint([-3, -1], 2.5),)),
    Problem("MAD4", "max", [-1, 0.01], mad4, -0.44891079, bounds=(_FREE, (0.01, INF)),
            linear=(LinearConstraint([0.05, -1], -0.5),)),
    Problem("MAD5", "max", [-1, 3], mad4, -0.42928061, bounds=(_FREE, (0.01, INF)),
            linear=(LinearConstraint([-0.9, 1], 1),)),
    Problem("PENTAGON", "max", [-1, 0, 0, -1, 1, 1], pentagon, -1.8596187,
            linear=(LinearConstraint(_PENTAGON, ub=1),)),
    Problem("MAD6", "abs", np.arange(1, 8) / 2, antenna, 0.10183089,
            bounds=((0.4, INF), *[_FREE] * 5, (3.5, 3.5)),
            linear=(LinearConstraint(np.diff(_E7, axis=0), 0.4),
                    LinearConstraint(_E7[5] - _E7[3], 1, 1))),
    Problem("MAD8", "abs", [100] * 20, mad8, 0.50694799,
            bounds=(*[(0.5, INF)] * 10, *[_FREE] * 10)),
    Problem("HS114", "max", [1745, 12000, 110, 3048, 1974, 89.2, 92.8, 8, 3.6, 145], alkylation,
            -1768.8070,
            bounds=((1e-5, 2000), (1e-5, 16000), (1e-5, 120), (1e-5, 5000), (1e-5, 2000), (85, 93),
                    (90, 95), (3, 12), (1.2, 4), (145, 162)),
            linear=(LinearConstraint(0.222 * _E10[9] + 0.9 * _E10[8], ub=35.82),
                    LinearConstraint(0.222 * _E10[9] + _E10[8] / 0.9, 35.82),
                    LinearConstraint(3 * _E10[6] - 0.99 * _E10[9], 133),
                    LinearConstraint(3 * _E10[6] - _E10[9] / 0.99, ub=133),
                    LinearConstraint(1.22 * _E10[3] - _E10[0] - _E10[4], 0, 0))),
]
