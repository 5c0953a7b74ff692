"""Coupled coils, which stand only in a `Circuit`."""

import itertools
import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from circuitopt.arrays import Floats, Numbers, Values
from circuitopt.circuit.description import Description
from circuitopt.circuit.elements.coupled import Multiport
from circuitopt.circuit.scattering import REFERENCE, Scattering, square
from circuitopt.circuit.variables import (
    COUPLING,
    INDUCTANCE,
    Value,
    Var,
)
from circuitopt.errors import InputError
from circuitopt.units import format_part

MAX_COILS = 16


@dataclass(frozen=True, init=False)
class CoupledCoils(Multiport):
    """Inductors that share their flux, as in a transformer or an NFC link.

    It takes two nodes for each coil, the dotted end first. The mutual inductance of two coils is
    k sqrt(L1 L2). For a negative one, swap a coil's nodes.

    Parameters
    ----------
    inductances : sequence of float or Var
        Each coil's own inductance, in H.
    coupling : float or Var, or a sequence of them
        The coupling coefficient k, at most 1. With more than two coils it holds for every pair,
        or there is one for each pair in the order (1, 2), (1, 3), ... (2, 3), ... A fixed one may
        be zero or negative.
    q : float, optional
        Each coil's quality factor at every frequency. Lossless by default.

    Examples
    --------
    >>> import circuitopt as co
    >>> coils = co.CoupledCoils([1e-3, 4e-3], 1)
    >>> step_up = co.Circuit([(coils, "a", "ground", "b", "c")], ports={"a": 50, ("b", "c"): 200})
    >>> print(f"{abs(step_up.s([10e6])[0, 1, 0]):.4f}")
    1.0000
    """

    inductances: tuple[Value, ...]
    coupling: tuple[Value, ...]
    q: float | None

    symbol = "coupled coils"

    def __init__(
        self,
        inductances: Iterable[Value],
        coupling: Value | Iterable[Value],
        *,
        q: float | None = None,
    ) -> None:
        coils = tuple(inductances) if isinstance(inductances, Iterable) else ()
        if not 2 <= len(coils) <= MAX_COILS:
            raise InputError(
                f"CoupledCoils takes a list of 2 to {MAX_COILS} inductances and their coupling, "
                "as in CoupledCoils([1e-6, 4e-6], 0.9)"
            )
        pairs = math.comb(len(coils), 2)
        ks = tuple(coupling) if isinstance(coupling, Iterable) else (coupling,) * pairs
        if len(ks) != pairs:
            raise InputError(f"{len(coils)} coils need 1 or {pairs} couplings, not {len(ks)}")
        vars(self).update(inductances=coils, coupling=tuple(map(_checked_coupling, ks)), q=q)
        # A fixed coupling may be zero or negative, so only the variable ones are parameters.
        named = {f"L{i + 1}": (coil, INDUCTANCE) for i, coil in enumerate(coils)}
        named |= {n: (k, COUPLING) for n, k in self._couplings.items() if isinstance(k, Var)}
        vars(self).update({name: value for name, (value, _) in named.items()})
        vars(self)["parameters"] = {name: quantity for name, (_, quantity) in named.items()}
        self.__post_init__()
        if q is not None:
            self._check_positive("q")

    @cached_property
    def _pairs(self) -> dict[str, tuple[int, int]]:
        pairs = itertools.combinations(range(len(self.inductances)), 2)
        return {f"k{i + 1}_{j + 1}": (i, j) for i, j in pairs}

    @property
    def _couplings(self) -> dict[str, Value]:
        return dict(zip(self._pairs, self.coupling, strict=True))

    def changed(self, **values: Value) -> Self:
        """Return the coils with new values for the named parameters."""
        coils = [values.get(f"L{i + 1}", coil) for i, coil in enumerate(self.inductances)]
        return type(self)(coils, [values.get(n, k) for n, k in self._couplings.items()], q=self.q)

    def scattering(self, f: Floats, *values: Values) -> Scattering:
        """Return S = I - 2 (Z + I)^-1, with a port across each coil."""
        count, shape = len(self.inductances), np.broadcast(f, *values).shape
        given: dict[str, Any] = self._couplings | dict(zip(self.parameters, values, strict=True))
        roots = [np.sqrt(2 * np.pi * f * coil / REFERENCE) for coil in values[:count]]
        own = 1j + (1 / self.q if self.q else 0)
        z = square(shape, *(tuple(own * one * other for other in roots) for one in roots))
        for name, (i, j) in self._pairs.items():
            z[i, j] = z[j, i] = 1j * np.minimum(given[name], 1) * roots[i] * roots[j]
        z, unit = np.moveaxis(z, (0, 1), (-2, -1)), np.eye(count)
        inverse = np.linalg.inv(z + unit)

        def slope(name: str) -> Numbers:
            share = np.zeros((count, count))  # each entry of Z is this power of the parameter
            if name in self._pairs:
                share[self._pairs[name]] = 1
            else:
                share[list(self.parameters).index(name)] = 0.5
            change = 2 * inverse @ (z * (share + share.T)) @ inverse
            return np.asarray(np.moveaxis(change, (-2, -1), (0, 1)) / given[name])

        return Scattering(np.moveaxis(unit - 2 * inverse, (-2, -1), (0, 1)), slope)

    def describe(self, f: float) -> Description:
        """Return the inductances and the coupling."""
        coils = " and ".join(format_part(float(coil), "H") for coil in self.inductances)
        ks = [f"{k:.4g}" for k in self.coupling]
        shown = ks[0] if len(set(ks)) == 1 else ", ".join(ks)
        return Description(f"{coils}, k {shown}", loss=f"Q {self.q:g}" if self.q else "")

    @property
    def port_count(self) -> int:
        """One across each coil."""
        return len(self.inductances)


def _checked_coupling(k: Value) -> Value:
    if not (isinstance(k, numbers.Real | Var) and -1 <= float(k) <= 1 + 1e-12):
        raise InputError(f"a coupling coefficient lies from -1 to 1, not {k!r:.40}")
    return k if isinstance(k, Var) else float(k)
